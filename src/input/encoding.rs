//! From byte-order marks and code pages to UTF-8.
//!
//! Only what an input marks or its sender declares is decoded. Anything else passes unchanged,
//! and if it does not look like UTF-8 the decoder has a [`Doubt`]: it never guesses.

use std::str::FromStr;
use std::{fmt, mem};

use bytes::Bytes;
use encoding_rs::{DecoderResult, UTF_8};

use super::{Compression, Container};
use crate::symbols;

/// How much of the start of an input is kept, to tell what it looks like.
const SAMPLE_BYTES: usize = 512;

const MARKS: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];
pub(super) const UTF_32_MARKS: [&[u8]; 2] = [b"\xFF\xFE\0\0", b"\0\0\xFE\xFF"];

/// What the sender says about an input.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Encoding {
    /// Bytes, to be taken as they are.
    Binary,
    /// Text, in UTF-8 unless it has a byte-order mark.
    Unknown,
    /// Text, in this character set unless it has a byte-order mark.
    Declared(Charset),
}

/// A character set of the WHATWG Encoding Standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Charset(pub(super) &'static encoding_rs::Encoding);

impl FromStr for Charset {
    type Err = String;

    /// Knows the standard's labels, also as Python spells them (`utf_16_le`, `latin-1`).
    fn from_str(label: &str) -> Result<Charset, String> {
        let dashed = label.to_ascii_lowercase().replace('_', "-");
        let joined = dashed.replace('-', "").replace("utf16", "utf-16");
        [label, &dashed, joined.trim_end_matches("sig")]
            .iter()
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()))
            .map(Charset)
            .ok_or_else(|| {
                format!(
                    "unknown charset {label:?}: use one such as utf-8, utf-16le, windows-1252, \
                     iso-8859-2, koi8-r or shift_jis, or save the text as UTF-8"
                )
            })
    }
}

/// A reason to think that a text was misread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    NotUtf8 { at: u64 },
    Malformed(Charset),
    UnmarkedUtf16 { label: &'static str },
    Utf32,
    Compressed(Compression),
    Container(Container),
}

impl fmt::Display for Doubt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Doubt::NotUtf8 { at } => write!(
                formatter,
                "the input is not valid UTF-8 at byte {at}: save it as UTF-8, or name its \
                 encoding with charset, such as charset=windows-1252"
            ),
            Doubt::Malformed(Charset(encoding)) => write!(
                formatter,
                "the input is not valid {}: check its charset, or save it as UTF-8",
                encoding.name()
            ),
            Doubt::UnmarkedUtf16 { label } => write!(
                formatter,
                "the input looks like UTF-16 without a byte-order mark: save it as UTF-8, or \
                 say charset={label}"
            ),
            Doubt::Utf32 => formatter.write_str(
                "the input looks like UTF-32, a charset that is not supported: save it as UTF-8",
            ),
            Doubt::Compressed(compression) => write!(
                formatter,
                "the input is not valid UTF-8 and looks compressed: send it with \
                 Content-Encoding: {}, or name its charset",
                compression.name()
            ),
            Doubt::Container(container) => container.fmt(formatter),
        }
    }
}

pub(super) struct Decoder {
    state: State,
    sample: Vec<u8>,
    /// The first fault that was met.
    fault: Option<Doubt>,
}

enum State {
    Binary,
    /// The bytes so far may be the beginning of a byte-order mark.
    Start(Vec<u8>, Charset),
    /// The text passes unchanged, and is only checked.
    Utf8 {
        checked: u64,
        unfinished: Vec<u8>,
    },
    Transcoding(Box<encoding_rs::Decoder>),
}

impl Decoder {
    pub(super) fn new(encoding: Encoding) -> Decoder {
        let state = match encoding {
            Encoding::Binary => State::Binary,
            Encoding::Unknown => State::Start(Vec::new(), Charset(UTF_8)),
            Encoding::Declared(charset) => State::Start(Vec::new(), charset),
        };
        Decoder { state, sample: Vec::new(), fault: None }
    }

    pub(super) fn decode(&mut self, piece: Bytes, last: bool) -> Bytes {
        let room = SAMPLE_BYTES - self.sample.len();
        self.sample.extend(piece.iter().take(room));
        self.convert(piece, last)
    }

    pub(super) fn doubt(&self) -> Option<Doubt> {
        let compression = Compression::recognize(&self.sample);
        match self.state {
            State::Binary => None,
            _ if UTF_32_MARKS.iter().any(|mark| self.sample.starts_with(mark)) => {
                Some(Doubt::Utf32)
            }
            _ if compression != Compression::None => Some(Doubt::Compressed(compression)),
            // A list may begin with a magic number, so that alone is no reason for doubt.
            State::Utf8 { .. } => unmarked_utf16(&self.sample)
                .or(self.fault)
                .map(|doubt| self.container().map_or(doubt, Doubt::Container)),
            _ => self.fault,
        }
    }

    pub(super) fn container(&self) -> Option<Container> {
        Container::recognize(&self.sample)
    }

    fn convert(&mut self, piece: Bytes, last: bool) -> Bytes {
        match &mut self.state {
            State::Binary => piece,
            State::Start(start, Charset(declared)) => {
                start.extend_from_slice(&piece);
                let undecided = |mark: &&[u8]| mark.len() > start.len() && mark.starts_with(start);
                if !last && MARKS.iter().any(undecided) {
                    return Bytes::new();
                }
                let (encoding, mark) =
                    encoding_rs::Encoding::for_bom(start).unwrap_or((declared, 0));
                let text = Bytes::from(mem::take(start)).slice(mark..);
                self.state = if encoding == UTF_8 {
                    State::Utf8 { checked: 0, unfinished: Vec::new() }
                } else {
                    State::Transcoding(Box::new(encoding.new_decoder_without_bom_handling()))
                };
                self.convert(text, last)
            }
            State::Utf8 { checked, unfinished } => {
                if self.fault.is_none() {
                    self.fault = check_utf8(checked, unfinished, &piece, last).err();
                }
                piece
            }
            State::Transcoding(decoder) => {
                let (text, malformed) = transcode(decoder, &piece, last);
                if malformed {
                    self.fault = Some(Doubt::Malformed(Charset(decoder.encoding())));
                }
                text.into()
            }
        }
    }
}

/// Checks that the `unfinished` character of the last piece, followed by `piece`, is UTF-8. Leaves
/// in `unfinished` any character that `piece` cuts short.
fn check_utf8(
    checked: &mut u64,
    unfinished: &mut Vec<u8>,
    mut piece: &[u8],
    last: bool,
) -> Result<(), Doubt> {
    let mut check = |text: &[u8]| match simdutf8::compat::from_utf8(text) {
        Ok(_) => {
            *checked += text.len() as u64;
            Ok(())
        }
        Err(error) => Err(Doubt::NotUtf8 { at: *checked + error.valid_up_to() as u64 }),
    };
    while symbols::unfinished(unfinished) > 0 {
        match piece.split_off_first() {
            Some(&byte) => unfinished.push(byte),
            None if last => break,
            None => return Ok(()),
        }
    }
    check(unfinished)?;
    let waiting = if last { 0 } else { symbols::unfinished(piece) };
    let (whole, rest) = piece.split_at(piece.len() - waiting);
    rest.clone_into(unfinished);
    check(whole)
}

/// Decodes `piece`, with U+FFFD for what is malformed, and says whether anything was.
fn transcode(decoder: &mut encoding_rs::Decoder, mut piece: &[u8], last: bool) -> (String, bool) {
    let (mut text, mut malformed) = (String::new(), false);
    loop {
        text.reserve(piece.len() + symbols::MAX_WIDTH);
        let (result, taken) = decoder.decode_to_string_without_replacement(piece, &mut text, last);
        piece = &piece[taken..];
        match result {
            DecoderResult::InputEmpty => return (text, malformed),
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => {
                text.push(char::REPLACEMENT_CHARACTER);
                malformed = true;
            }
        }
    }
}

/// Guesses whether `sample` is UTF-16 without a byte-order mark. There, alphabetic scripts put a
/// control code in nearly every high byte and in few low ones.
fn unmarked_utf16(sample: &[u8]) -> Option<Doubt> {
    let pairs = sample.as_chunks::<2>().0;
    let controls = |side: usize| pairs.iter().filter(|pair| pair[side] < b'\t').count();
    let is_high = |side: usize| {
        pairs.len() >= 2 && 2 * controls(side) > pairs.len() && 4 * controls(1 - side) < pairs.len()
    };
    let side = (0..2).find(|&side| is_high(side))?;
    let label = ["utf-16be", "utf-16le"][side];
    Some(Doubt::UnmarkedUtf16 { label })
}
