//! gzip and zstd, undone a bounded piece at a time.

use std::io::{self, Write};
use std::mem;

use bytes::{Buf, Bytes};
use flate2::write::MultiGzDecoder;
use zstd::stream::raw::{self, InBuffer, Operation, OutBuffer};

use super::InputError;

/// About the most bytes that one step produces.
const PIECE_BYTES: usize = 64 << 10;

/// How an input is compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    None,
    Gzip,
    Zstd,
}

impl Compression {
    /// The compression whose magic number `input` begins with.
    pub(crate) fn recognize(input: &[u8]) -> Compression {
        match input {
            [0x1F, 0x8B, ..] => Compression::Gzip,
            [0x28, 0xB5, 0x2F, 0xFD, ..] => Compression::Zstd,
            _ => Compression::None,
        }
    }

    /// Its name in `Content-Encoding`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Compression::None => "identity",
            Compression::Gzip => "gzip",
            Compression::Zstd => "zstd",
        }
    }
}

pub(super) enum Inflater {
    None,
    Gzip(Box<MultiGzDecoder<Vec<u8>>>),
    Zstd { decoder: raw::Decoder<'static>, between_frames: bool },
}

impl Inflater {
    pub(super) fn new(compression: Compression) -> Inflater {
        match compression {
            Compression::None => Inflater::None,
            Compression::Gzip => Inflater::Gzip(Box::new(MultiGzDecoder::new(Vec::new()))),
            Compression::Zstd => Inflater::Zstd {
                decoder: raw::Decoder::new()
                    .expect("a decoder without a dictionary only allocates"),
                between_frames: false,
            },
        }
    }

    /// Takes some of `input` and returns what it stands for, or `None` when nothing is left to do.
    pub(super) fn inflate(&mut self, input: &mut Bytes) -> Result<Option<Bytes>, InputError> {
        match self {
            Inflater::None | Inflater::Gzip(_) if input.is_empty() => Ok(None),
            Inflater::None => Ok(Some(input.split_to(input.len().min(4 * PIECE_BYTES)))),
            Inflater::Gzip(decoder) => {
                // One write fills the decoder's own buffer at most once.
                input.advance(decoder.write(input).map_err(bad_gzip)?);
                decoder.flush().map_err(bad_gzip)?;
                Ok(Some(mem::take(decoder.get_mut()).into()))
            }
            Inflater::Zstd { decoder, between_frames } => {
                let mut piece = Vec::with_capacity(PIECE_BYTES);
                let mut source = InBuffer::around(input);
                let wanted = decoder.run(&mut source, &mut OutBuffer::around(&mut piece));
                let (wanted, taken) = (wanted.map_err(bad_zstd)?, source.pos());
                if input.is_empty() && piece.is_empty() {
                    return Ok(None);
                }
                input.advance(taken);
                *between_frames = wanted == 0;
                Ok(Some(piece.into()))
            }
        }
    }

    /// Checks that the input was not cut short, and returns the last of it.
    pub(super) fn finish(&mut self) -> Result<Bytes, InputError> {
        match self {
            Inflater::Gzip(decoder) => {
                decoder.try_finish().map_err(bad_gzip)?;
                Ok(mem::take(decoder.get_mut()).into())
            }
            Inflater::Zstd { between_frames: false, .. } => {
                Err(bad_zstd(io::ErrorKind::UnexpectedEof.into()))
            }
            _ => Ok(Bytes::new()),
        }
    }
}

fn bad_gzip(cause: io::Error) -> InputError {
    InputError::Compression(Compression::Gzip.name(), cause)
}

fn bad_zstd(cause: io::Error) -> InputError {
    InputError::Compression(Compression::Zstd.name(), cause)
}
