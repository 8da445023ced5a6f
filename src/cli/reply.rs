//! Reading the fields of a server's JSON. One that is missing counts as empty.

use serde_json::Value;

use crate::protocol::wire;

/// The entries of the array in a reply's `field`.
pub(super) fn entries<'a>(reply: &'a Value, field: &str) -> &'a [Value] {
    reply[field].as_array().map_or(&[], Vec::as_slice)
}

/// The string in a reply's `field`.
pub(super) fn string<'a>(reply: &'a Value, field: &str) -> &'a str {
    reply[field].as_str().unwrap_or_default()
}

/// The exact bytes of a reply's `field`, which are in its `base64` twin if they are not UTF-8.
pub(super) fn bytes(reply: &Value, field: &str, base64: &str) -> Vec<u8> {
    let exact = reply[base64].as_str().and_then(|encoded| wire::decode_base64(encoded).ok());
    exact.unwrap_or_else(|| string(reply, field).into())
}

/// The number in a reply's `field`.
pub(super) fn number(reply: &Value, field: &str) -> u64 {
    reply[field].as_u64().unwrap_or_default()
}
