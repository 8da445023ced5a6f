//! Resume tokens as clients see them: the stream's own token, tied to a version of its set.
//!
//! In base64url: the version, the stream's token, and the XXH3 hash of both. The numbers are 64
//! bits, little-endian. The version of patterns that are not stored is 0.

use base64::Engine as _;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use xxhash_rust::xxh3::xxh3_64;

use crate::StreamError;

pub(crate) struct Token {
    pub version: u64,
    pub stream: Vec<u8>,
}

impl Token {
    pub(super) fn encode(&self) -> String {
        let mut bytes = [&self.version.to_le_bytes(), &self.stream[..]].concat();
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        BASE64_URL_SAFE_NO_PAD.encode(bytes)
    }

    pub(super) fn decode(text: &str) -> Result<Token, StreamError> {
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(text).unwrap_or_default();
        let checked =
            bytes.split_last_chunk().filter(|(rest, hash)| xxh3_64(rest).to_le_bytes() == **hash);
        let (version, stream) =
            checked.and_then(|(rest, _)| rest.split_first_chunk()).ok_or(StreamError::Damaged)?;
        Ok(Token { version: u64::from_le_bytes(*version), stream: stream.to_vec() })
    }
}
