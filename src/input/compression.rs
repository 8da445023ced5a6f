//! gzip and zstd, undone a bounded piece at a time.

use std::io::{self, Write};
use std::mem;

use bytes::{Buf, Bytes};
use flate2::write::GzDecoder;
use zstd::stream::raw::{self, DParameter, InBuffer, Operation, OutBuffer};
use zstd::zstd_safe::{self, FrameHeaderStatus};

use super::{InputError, Progress};

/// About the most bytes that one step produces.
const PIECE_BYTES: usize = 64 << 10;

/// The largest window that zstd can write is 2 to this power, as with `zstd --long=31`.
const MAX_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

/// What a zstd decoder needs beside its window: its tables, and buffers for three blocks.
const DECODER_BYTES: usize = 512 << 10;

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
            // The second is a skippable frame, with which `pzstd` begins.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Compression::Zstd,
            _ => Compression::None,
        }
    }

    /// Whether more bytes after `start` could complete a magic number.
    pub(crate) fn is_undecided(start: &[u8]) -> bool {
        match start {
            [] | [0x1F] => true,
            [0x28, rest @ ..] => [0xB5, 0x2F].starts_with(rest),
            [0x50..=0x5F, rest @ ..] => [0x2A, 0x4D].starts_with(rest),
            _ => false,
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
    Gzip(Gzip),
    Zstd(Zstd),
}

impl Inflater {
    pub(super) fn new(compression: Compression) -> Inflater {
        match compression {
            Compression::None => Inflater::None,
            Compression::Gzip => Inflater::Gzip(Gzip { member: Some(Gzip::new_member()) }),
            Compression::Zstd => Inflater::Zstd(Zstd::default()),
        }
    }

    /// Consumes some of `input`, and returns the decompressed bytes.
    pub(super) fn inflate(&mut self, input: &mut Bytes) -> Result<Progress, InputError> {
        match self {
            Inflater::None | Inflater::Gzip(_) if input.is_empty() => Ok(Progress::NeedsInput),
            Inflater::None => Ok(Progress::Piece(input.split_to(input.len().min(4 * PIECE_BYTES)))),
            Inflater::Gzip(gzip) => gzip.inflate(input).map(Progress::Piece).map_err(bad_gzip),
            Inflater::Zstd(zstd) => zstd.inflate(input).map_err(bad_zstd),
        }
    }

    /// Checks that the input was not cut short, and returns the last of it.
    pub(super) fn finish(&mut self) -> Result<Bytes, InputError> {
        match self {
            Inflater::Gzip(gzip) => gzip.finish_member().map_err(bad_gzip),
            Inflater::Zstd(zstd) if !zstd.is_whole => {
                Err(bad_zstd(io::ErrorKind::UnexpectedEof.into()))
            }
            _ => Ok(Bytes::new()),
        }
    }
}

/// Reads gzip members one after another. Zeros may follow each, as tapes and `dd` pad them.
pub(super) struct Gzip {
    /// `None` between two members.
    member: Option<Box<GzDecoder<Vec<u8>>>>,
}

impl Gzip {
    fn new_member() -> Box<GzDecoder<Vec<u8>>> {
        Box::new(GzDecoder::new(Vec::new()))
    }

    fn inflate(&mut self, input: &mut Bytes) -> io::Result<Bytes> {
        let Some(member) = &mut self.member else {
            let padding = input.iter().take(PIECE_BYTES).take_while(|&&byte| byte == 0).count();
            input.advance(padding);
            self.member = (padding == 0).then(Gzip::new_member);
            return Ok(Bytes::new());
        };
        // One write fills the decoder's own buffer at most once, and takes nothing past the member.
        match member.write(input)? {
            0 => self.finish_member(),
            taken => {
                input.advance(taken);
                member.flush()?;
                Ok(mem::take(member.get_mut()).into())
            }
        }
    }

    fn finish_member(&mut self) -> io::Result<Bytes> {
        self.member.take().map_or(Ok(Bytes::new()), |member| Ok(member.finish()?.into()))
    }
}

/// Reads zstd frames one after another.
///
/// The library allocates a frame's window as soon as it sees the frame's header. So each header is
/// gathered here first, and passed on only once the owner has been told what it will cost.
#[derive(Default)]
pub(super) struct Zstd {
    /// Made for the first frame.
    decoder: Option<raw::Decoder<'static>>,
    /// The next frame's header, as far as it has arrived.
    header: Vec<u8>,
    is_in_frame: bool,
    /// Whether the input so far is one or more whole frames.
    is_whole: bool,
    /// The memory that the owner has been told of. The library reuses it for later frames.
    announced: usize,
}

impl Zstd {
    fn inflate(&mut self, input: &mut Bytes) -> io::Result<Progress> {
        if self.is_in_frame {
            let had_input = !input.is_empty();
            let piece = self.run(input)?;
            let is_stuck = !had_input && piece.is_empty();
            return Ok(if is_stuck { Progress::NeedsInput } else { Progress::Piece(piece) });
        }
        let Some(window) = self.gather_header(input)? else {
            return Ok(Progress::NeedsInput);
        };
        if window + DECODER_BYTES > self.announced {
            self.announced = window + DECODER_BYTES;
            return Ok(Progress::NeedsMemory(self.announced));
        }
        let mut header = mem::take(&mut self.header).into();
        self.run(&mut header).map(Progress::Piece)
    }

    /// Moves bytes from `input` to the header. Once that is complete, returns the window's size.
    fn gather_header(&mut self, input: &mut Bytes) -> io::Result<Option<usize>> {
        let named = |code| io::Error::other(zstd_safe::get_error_name(code));
        loop {
            match zstd_safe::get_frame_header(&self.header).map_err(named)? {
                FrameHeaderStatus::Incomplete { .. } if input.is_empty() => return Ok(None),
                FrameHeaderStatus::Incomplete { src_size } => {
                    let length = input.len().min(src_size - self.header.len());
                    self.header.extend_from_slice(&input.split_to(length));
                    self.is_whole = false;
                }
                FrameHeaderStatus::Complete(header) if header.windowSize > 1 << MAX_WINDOW_LOG => {
                    return Err(io::Error::other("its window is too large"));
                }
                // An unknown content size is the largest number.
                FrameHeaderStatus::Complete(header) => {
                    return Ok(Some(header.windowSize.min(header.frameContentSize) as usize));
                }
            }
        }
    }

    /// Lets the library take some of `input`. It stops at the end of a frame.
    fn run(&mut self, input: &mut Bytes) -> io::Result<Bytes> {
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            none => {
                let decoder = none.insert(raw::Decoder::new()?);
                decoder.set_parameter(DParameter::WindowLogMax(MAX_WINDOW_LOG))?;
                decoder
            }
        };
        let mut piece = Vec::with_capacity(PIECE_BYTES);
        let mut source = InBuffer::around(input);
        let wanted = decoder.run(&mut source, &mut OutBuffer::around(&mut piece))?;
        input.advance(source.pos());
        (self.is_in_frame, self.is_whole) = (wanted > 0, wanted == 0);
        Ok(piece.into())
    }
}

fn bad_gzip(cause: io::Error) -> InputError {
    InputError::Compression(Compression::Gzip.name(), cause)
}

fn bad_zstd(cause: io::Error) -> InputError {
    InputError::Compression(Compression::Zstd.name(), cause)
}
