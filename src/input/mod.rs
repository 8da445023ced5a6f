//! Input as people save it: compressed, marked, in a code page, with any line ends.
//!
//! Nothing here does I/O. A [`Reader`] is fed the pieces of a body or a file, and gives back UTF-8
//! in constant memory. What comes out never depends on where the input was cut.

mod compression;
mod encoding;

use bytes::Bytes;

pub(crate) use compression::Compression;
use compression::Inflater;
use encoding::Decoder;
pub(crate) use encoding::{Charset, Doubt, Encoding};

/// Input that cannot be read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum InputError {
    #[error("the input is not whole {0} data ({1}): compress it again, or send it as it is")]
    Compression(&'static str, std::io::Error),
    #[error("{0}")]
    Undecodable(Doubt),
    #[error("the input is larger than {0} bytes once decoded")]
    TooLarge(usize),
}

/// Decompresses and decodes one input.
pub(crate) struct Reader {
    inflater: Inflater,
    decoder: Decoder,
    unread: Bytes,
}

impl Reader {
    pub(crate) fn new(compression: Compression, encoding: Encoding) -> Reader {
        Reader {
            inflater: Inflater::new(compression),
            decoder: Decoder::new(encoding),
            unread: Bytes::new(),
        }
    }

    /// Takes the next piece of input. [`Reader::read`] must have used up the one before.
    pub(crate) fn feed(&mut self, piece: Bytes) {
        debug_assert!(self.unread.is_empty());
        self.unread = piece;
    }

    /// A bounded amount of text, which may be empty, or `None` when more input is needed.
    pub(crate) fn read(&mut self) -> Result<Option<Bytes>, InputError> {
        let inflated = self.inflater.inflate(&mut self.unread)?;
        Ok(inflated.map(|piece| self.decoder.decode(piece, false)))
    }

    /// The text that was waiting for the end of the input.
    pub(crate) fn finish(&mut self) -> Result<Bytes, InputError> {
        Ok(self.decoder.decode(self.inflater.finish()?, true))
    }

    /// Why the text may not be what its author meant. Final once the reader has finished.
    pub(crate) fn doubt(&self) -> Option<Doubt> {
        self.decoder.doubt()
    }
}

/// Reads a whole input that has to be text, such as a list or JSON, and refuses any doubt.
///
/// Since no text begins like gzip or zstd data, those are recognized without being declared.
pub(crate) fn read_text(
    input: Bytes,
    charset: Option<Charset>,
    limit: usize,
) -> Result<String, InputError> {
    let encoding = charset.map_or(Encoding::Unknown, Encoding::Declared);
    let mut reader = Reader::new(Compression::recognize(&input), encoding);
    let mut text = Vec::with_capacity(input.len());
    reader.feed(input);
    while let Some(piece) = reader.read()? {
        crate::work::steps(piece.len());
        if text.len() + piece.len() > limit {
            return Err(InputError::TooLarge(limit));
        }
        text.extend_from_slice(&piece);
    }
    text.extend_from_slice(&reader.finish()?);
    match reader.doubt() {
        Some(doubt) => Err(InputError::Undecodable(doubt)),
        None => Ok(String::from_utf8(text).expect("the decoder doubts invalid UTF-8")),
    }
}

/// The entries of a list with one on each line: trimmed, and without the blank ones.
///
/// Byte-order marks are trimmed too, since joining saved files leaves them at the start of lines.
pub(crate) fn list_entries(list: &str) -> impl Iterator<Item = &str> {
    list.split(['\n', '\r'])
        .map(|line| line.trim_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}'))
        .filter(|line| !line.is_empty())
}

#[cfg(test)]
mod tests;
