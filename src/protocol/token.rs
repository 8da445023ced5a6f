//! Resume tokens as clients see them: the stream's own token, tied to a version of its set.
//!
//! In base64url: the version, the stream's token, and the XXH3 hash of both. The numbers are 64
//! bits, little-endian. The version of patterns that are not stored is 0.
//!
//! A stream's token begins with its format. That of a stream of records is format 3: this number,
//! the length of the token of a stream that has read nothing, that token, and the records' state.

use base64::Engine as _;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use xxhash_rust::xxh3::xxh3_64;

use super::Object;
use crate::StreamError;

const RECORDS_FORMAT: [u8; 8] = 3u64.to_le_bytes();

pub(crate) struct Token {
    pub version: u64,
    pub stream: Vec<u8>,
    pub records: Option<Vec<u8>>,
}

impl Token {
    /// Adds the field `checkpoint` to `answer`, with this token and the offset `from` which to send
    /// the text again.
    pub(super) fn write(&self, from: u64, answer: &mut Object<'_>) {
        Object::new(answer.name("checkpoint")).field("from", from).field("token", self.encode());
    }

    pub(crate) fn encode(&self) -> String {
        let mut bytes = self.version.to_le_bytes().to_vec();
        if self.records.is_some() {
            bytes.extend([RECORDS_FORMAT, (self.stream.len() as u64).to_le_bytes()].as_flattened());
        }
        bytes.extend(self.stream.iter().chain(self.records.iter().flatten()));
        bytes.extend(xxh3_64(&bytes).to_le_bytes());
        BASE64_URL_SAFE_NO_PAD.encode(bytes)
    }

    pub(crate) fn decode(text: &str) -> Result<Token, StreamError> {
        Token::of_bytes(&BASE64_URL_SAFE_NO_PAD.decode(text).unwrap_or_default())
            .ok_or(StreamError::Damaged)
    }

    fn of_bytes(bytes: &[u8]) -> Option<Token> {
        let (content, _) = bytes
            .split_last_chunk()
            .filter(|(rest, hash)| xxh3_64(rest).to_le_bytes() == **hash)?;
        let (&version, stream) = content.split_first_chunk()?;
        let mut token =
            Token { version: u64::from_le_bytes(version), stream: stream.to_vec(), records: None };
        if let Some(rest) = stream.strip_prefix(&RECORDS_FORMAT) {
            let (&length, rest) = rest.split_first_chunk()?;
            let (stream, records) =
                rest.split_at_checked(u64::from_le_bytes(length).try_into().ok()?)?;
            (token.stream, token.records) = (stream.to_vec(), Some(records.to_vec()));
        }
        Some(token)
    }
}
