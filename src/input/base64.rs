//! Base64, as people and programs write it.

use base64::Engine as _;
use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

/// Decodes either alphabet, padded or not, with line breaks, and with the spaces that an unescaped
/// `+` becomes in a query. The error does not quote the input.
pub(crate) fn decode_base64(encoded: &str) -> Result<Vec<u8>, &'static str> {
    const LENIENT: GeneralPurpose = GeneralPurpose::new(
        &STANDARD,
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
    );
    let standard = encoded.bytes().filter_map(|byte| match byte {
        b'\r' | b'\n' => None,
        b'-' | b' ' => Some(b'+'),
        b'_' => Some(b'/'),
        _ => Some(byte),
    });
    let decoded = LENIENT.decode(standard.collect::<Vec<u8>>());
    decoded.map_err(|_| "`base64` is not valid base64: encode the bytes as RFC 4648 says")
}
