//! Input as people save it: compressed, with a byte-order mark, in a code page, with any line ends.
//!
//! Nothing here does I/O. A [`Reader`] is fed the pieces of a body or a file, and gives back UTF-8
//! in constant memory. What comes out never depends on where the input was cut.

mod base64;
mod compression;
mod container;
mod encoding;
mod guard;

use bytes::Bytes;

pub(crate) use self::base64::decode_base64;
pub(crate) use compression::Compression;
use compression::Inflater;
pub(crate) use container::Container;
use encoding::Decoder;
pub(crate) use encoding::{Charset, Doubt, Encoding};
pub(crate) use guard::{Guard, Misreading};

/// Input that cannot be read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum InputError {
    #[error("the input is not whole {0} data ({1}): compress it again, or send it as it is")]
    Compression(&'static str, std::io::Error),
    #[error("{0}")]
    Undecodable(Doubt),
    #[error(
        "{0}. Masking would miss the secrets in it; to mask the bytes as they are, say \
         binary=true (on the command line, --binary)"
    )]
    Misread(#[from] Misreading),
    #[error("the input is larger than {0} bytes once decoded")]
    TooLarge(usize),
}

/// What one step of a [`Reader`] gives.
pub(crate) enum Progress {
    /// A bounded amount of text, which may be empty.
    Piece(Bytes),
    /// Call [`Reader::feed`] or [`Reader::finish`].
    NeedsInput,
    /// The next zstd frame makes the reader's memory grow to this many bytes in all, which it keeps
    /// until it is dropped. Nothing has been allocated yet: read on to allow it, or stop to refuse.
    NeedsMemory(usize),
}

/// Decompresses and decodes one input.
pub(crate) struct Reader {
    inflater: Inflater,
    decoder: Decoder,
    guard: Option<Box<Guard>>,
    unread: Bytes,
}

impl Reader {
    pub(crate) fn new(compression: Compression, encoding: Encoding) -> Reader {
        Reader {
            inflater: Inflater::new(compression),
            decoder: Decoder::new(encoding),
            guard: None,
            unread: Bytes::new(),
        }
    }

    /// A reader for a text that is to be masked. It fails with [`InputError::Misread`] rather than
    /// give text in which no secret could be found.
    pub(crate) fn guarded(compression: Compression, encoding: Encoding) -> Reader {
        Reader { guard: Some(Box::new(Guard::new(encoding))), ..Reader::new(compression, encoding) }
    }

    /// Takes the next piece of input. [`Reader::read`] must have used up the one before.
    pub(crate) fn feed(&mut self, piece: Bytes) {
        debug_assert!(self.unread.is_empty());
        self.unread = piece;
    }

    /// Takes one step, of bounded time.
    pub(crate) fn read(&mut self) -> Result<Progress, InputError> {
        self.verdict()?;
        Ok(match self.inflater.inflate(&mut self.unread)? {
            Progress::Piece(piece) => Progress::Piece(self.decode(piece, false)),
            need => need,
        })
    }

    /// The text that was waiting for the end of the input.
    pub(crate) fn finish(&mut self) -> Result<Bytes, InputError> {
        let last = self.inflater.finish()?;
        let text = self.decode(last, true);
        self.verdict().map(|()| text)
    }

    /// Why the text may not be what its author meant. Final once the reader has finished.
    pub(crate) fn doubt(&self) -> Option<Doubt> {
        self.decoder.doubt()
    }

    /// The format that the input's first bytes show, if it is one that fyke cannot open.
    pub(crate) fn container(&self) -> Option<Container> {
        self.decoder.container()
    }

    fn decode(&mut self, piece: Bytes, is_last: bool) -> Bytes {
        let mut decode = |piece| self.decoder.decode(piece, is_last);
        match &mut self.guard {
            Some(guard) => guard.pass(piece, is_last, decode),
            None => decode(piece),
        }
    }

    fn verdict(&self) -> Result<(), InputError> {
        self.guard.as_deref().map_or(Ok(()), Guard::verdict)
    }
}

/// Reads a whole input that has to be text, such as a list or JSON, and fails if there is any
/// [`Doubt`] about its encoding.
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
    loop {
        match reader.read()? {
            Progress::Piece(piece) if text.len() + piece.len() > limit => {
                return Err(InputError::TooLarge(limit));
            }
            Progress::Piece(piece) => {
                crate::work::steps(1 + piece.len());
                text.extend_from_slice(&piece);
            }
            Progress::NeedsMemory(_) => {}
            Progress::NeedsInput => break,
        }
    }
    text.extend_from_slice(&reader.finish()?);
    match reader.doubt() {
        Some(doubt) => Err(InputError::Undecodable(doubt)),
        None => Ok(String::from_utf8(text).expect("the decoder doubts invalid UTF-8")),
    }
}

#[cfg(test)]
mod tests;
