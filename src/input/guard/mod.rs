//! Refusing a text in which masking would miss a secret, because it is not read as it was written.
//!
//! Masking hands the text back. If that text is really UTF-16 or gzip data, no pattern matches, and
//! every secret comes back with it. A [`Guard`] watches for the signs of this in two places: in the
//! bytes before they are decoded (`bytes.rs`), and in the decoded text (`text.rs`).
//!
//! A sign is a few bytes long. The guard holds back only bytes that may be the beginning of one,
//! so a live log is not delayed, and whether a text is refused never depends on how it is cut.

mod bytes;
mod text;

use std::mem;
use std::ops::RangeInclusive;

use ::bytes::Bytes;

use self::bytes::ByteCheck;
use self::text::TextCheck;
use super::{Compression, Encoding, InputError};

/// When a sign is found, the bytes before it are still passed on, unless it is within this many
/// bytes of the input's start. Those are more likely part of the misread text.
const SHORTEST_SOUND_START: usize = 512;

/// Why a text cannot be masked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Misreading {
    #[error("the input is {} data: decompress it, or name that in Content-Encoding", .0.name())]
    Compressed(Compression),
    #[error("the input is {0} data: unpack it")]
    Packed(&'static str),
    #[error("the input looks like compressed or binary data: turn it into text")]
    Binary,
    #[error("the input looks like UTF-16: save it as UTF-8, or say charset={0}")]
    Utf16(&'static str),
    #[error("the input looks like UTF-32, a charset that is not supported: save it as UTF-8")]
    Utf32,
    #[error("the input looks like UTF-8, not {0}: leave the charset out, or save it as UTF-8")]
    Utf8(&'static str),
}

/// Watches one input that is to be masked.
pub(crate) struct Guard {
    bytes: Gate<ByteCheck>,
    text: Gate<TextCheck>,
}

impl Guard {
    pub(crate) fn new(encoding: Encoding) -> Guard {
        Guard { bytes: Gate::new(ByteCheck::new(encoding)), text: Gate::new(TextCheck::default()) }
    }

    /// Checks the next piece of a text that is neither decoded nor held back, such as a frame.
    pub(crate) fn inspect(&mut self, piece: &Bytes, is_last: bool) -> Result<(), InputError> {
        // Most frames have nothing to examine, and are counted without being passed along.
        if self.bytes.is_clear()
            && self.text.is_clear()
            && self.bytes.check.is_over()
            && !text::has_rare_code(piece)
        {
            self.bytes.offset += piece.len() as u64;
            self.text.offset += piece.len() as u64;
        } else {
            self.pass(piece.clone(), is_last, |piece| piece);
        }
        self.verdict()
    }

    /// Takes the next piece of input, and returns the text that is now known to be sound.
    pub(super) fn pass(
        &mut self,
        piece: Bytes,
        is_last: bool,
        decode: impl FnOnce(Bytes) -> Bytes,
    ) -> Bytes {
        let text = decode(self.bytes.pass(piece, is_last));
        self.text.pass(text, is_last)
    }

    /// Fails once a sign has been seen.
    pub(super) fn verdict(&self) -> Result<(), InputError> {
        self.text.refusal.or(self.bytes.refusal).map_or(Ok(()), |why| Err(why.into()))
    }
}

/// Looks for signs in consecutive parts of an input.
trait Check {
    /// Examines `part`, which begins at `offset`. What it leaves undecided begins the next part.
    fn examine(&mut self, part: &[u8], offset: u64, is_last: bool) -> Finding;
}

/// What a [`Check`] says of a part.
enum Finding {
    Sound,
    /// The bytes from this position on may be the beginning of a sign.
    Undecided(usize),
    /// There is a sign at this position.
    Misread(usize, Misreading),
}

/// Passes on the bytes that a check finds sound, and keeps the undecided ones.
struct Gate<C> {
    check: C,
    held: Vec<u8>,
    /// How many bytes have passed.
    offset: u64,
    refusal: Option<Misreading>,
}

impl<C: Check> Gate<C> {
    fn new(check: C) -> Gate<C> {
        Gate { check, held: Vec::new(), offset: 0, refusal: None }
    }

    /// Whether the start of the input has passed, and nothing is held.
    fn is_clear(&self) -> bool {
        self.offset > 0 && self.held.is_empty()
    }

    fn pass(&mut self, mut part: Bytes, is_last: bool) -> Bytes {
        if !self.held.is_empty() {
            self.held.extend_from_slice(&part);
            part = mem::take(&mut self.held).into();
        }
        match self.check.examine(&part, self.offset, is_last) {
            Finding::Sound => {}
            Finding::Undecided(at) => self.held = part.split_off(at).to_vec(),
            Finding::Misread(at, why) => {
                self.refusal = Some(why);
                part.truncate(if self.offset == 0 && at < SHORTEST_SOUND_START { 0 } else { at });
            }
        }
        self.offset += part.len() as u64;
        part
    }
}

/// The values that one byte of a sign may have.
type Class = RangeInclusive<u8>;

/// In UTF-16, Latin, Greek, Cyrillic, Hebrew and Arabic letters all have one of these as their high
/// byte. In UTF-8 they are control codes that text hardly ever has.
const HIGH: Class = 0..=6;
/// The low byte of nearly all those letters.
const LOW: Class = 7..=255;

/// Whether `bytes` agree with `sign`, as far as both go.
fn agrees(bytes: &[u8], sign: &[Class]) -> bool {
    bytes.iter().zip(sign).all(|(byte, class)| class.contains(byte))
}
