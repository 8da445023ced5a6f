//! The other forms in which programs print a secret, for the option `encodings`.
//!
//! Escapes are not listed here, since any subset of a secret's bytes may have one. The engine
//! reads them in the text.

use base64::Engine as _;
use base64::prelude::{BASE64_STANDARD_NO_PAD, BASE64_URL_SAFE_NO_PAD};
use serde_json::Value;

use crate::symbols::Unit;

/// A shorter line or JSON string of a secret would be found in too much other text.
const SHORTEST_PART: usize = 8;

/// The distinct *values* of `secret`, which are its parts that may be printed alone: the whole, the
/// whole trimmed, its lines, and if it is JSON, its strings and their lines.
pub(super) fn values(secret: &[u8]) -> Vec<Vec<u8>> {
    let mut strings = Vec::new();
    let is_json = secret.trim_ascii_start().first().is_some_and(|first| b"{[\"".contains(first));
    let mut unread = Vec::from_iter(is_json.then(|| serde_json::from_slice(secret).ok()).flatten());
    while let Some(value) = unread.pop() {
        match value {
            Value::String(string) => strings.push(string),
            Value::Array(elements) => unread.extend(elements),
            Value::Object(fields) => unread.extend(fields.into_values()),
            _ => {}
        }
    }
    let strings = strings.iter().map(String::as_bytes);
    let lines =
        strings.clone().chain([secret]).flat_map(|text| text.split(|byte| b"\r\n".contains(byte)));
    let parts = strings
        .flat_map(|string| [string, string.trim_ascii()])
        .chain(lines.map(<[u8]>::trim_ascii));
    let parts = parts.filter(|part| Unit::Char.measure(part) >= SHORTEST_PART);
    distinct([secret, secret.trim_ascii()].into_iter().chain(parts).map(<[u8]>::to_vec))
}

/// `value` in hexadecimal of either case, and in both alphabets of Base64 wherever it starts in a
/// group of three bytes. A digit that also depends on the bytes around the value is left out.
pub(super) fn digits(value: &[u8]) -> Vec<Vec<u8>> {
    let hex = |digits: &[u8; 16]| {
        value
            .iter()
            .flat_map(|byte| [byte >> 4, byte & 15].map(|half| digits[usize::from(half)]))
            .collect()
    };
    let base64 = |before: usize| {
        let bytes = [&[0; 2][..before], value].concat();
        let own = (8 * before).div_ceil(6)..8 * bytes.len() / 6;
        [BASE64_STANDARD_NO_PAD, BASE64_URL_SAFE_NO_PAD]
            .map(|alphabet| alphabet.encode(&bytes).as_bytes()[own.clone()].to_vec())
    };
    distinct(
        [b"0123456789abcdef", b"0123456789ABCDEF"]
            .map(hex)
            .into_iter()
            .chain((0..3).flat_map(base64)),
    )
}

/// Upper bounds on the number of keys that `secret` gives the engine, and on their total bytes.
#[cfg(feature = "server")]
pub(crate) fn encoded_size(secret: &[u8]) -> (usize, usize) {
    const KEYS: usize = 10;
    const BYTES_PER_BYTE: usize = 14;
    let values = values(secret);
    (KEYS * values.len(), BYTES_PER_BYTE * values.iter().map(Vec::len).sum::<usize>())
}

/// `forms`, sorted, without duplicates and without empty ones.
pub(super) fn distinct(forms: impl Iterator<Item = Vec<u8>>) -> Vec<Vec<u8>> {
    let mut forms: Vec<_> = forms.filter(|form| !form.is_empty()).collect();
    forms.sort_unstable();
    forms.dedup();
    forms
}
