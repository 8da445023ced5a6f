//! Signs anywhere in the decoded text: a stretch of UTF-16 or UTF-32, or of binary data.
//!
//! Each sign begins with a control code that text rarely has, so ordinary text is passed over
//! many bytes at a time.

use super::bytes::utf16;
use super::{Check, Class, Finding, HIGH, LOW, Misreading, agrees};

const ZERO: Class = 0..=0;

/// Four characters of UTF-16 in either byte order, from the first high byte to the last.
const UTF_16: &[Class] = &[HIGH, LOW, HIGH, LOW, HIGH, LOW, HIGH];
/// Three characters of UTF-32, from the first pair of zeros to the last.
const UTF_32_LE: &[Class] = &[ZERO, ZERO, LOW, HIGH, ZERO, ZERO, LOW, HIGH, ZERO, ZERO];
const UTF_32_BE: &[Class] = &[ZERO, ZERO, HIGH, LOW, ZERO, ZERO, HIGH, LOW, ZERO, ZERO];

/// Data is binary if it has this many different rare codes within `BINARY_SPAN` bytes. Compressed
/// data has about nine; text that uses a few as separators has fewer, however often it does.
const BINARY_CODES: u32 = 6;
const BINARY_SPAN: u64 = 128;

#[derive(Default)]
pub(super) struct TextCheck {
    /// A bit for each rare code that has occurred since the offset `span_start`.
    codes: u32,
    span_start: u64,
}

impl TextCheck {
    /// Notes the rare `code` at `offset`, and says whether the data has turned out to be binary.
    fn note(&mut self, code: u8, offset: u64) -> bool {
        if offset - self.span_start >= BINARY_SPAN {
            (self.codes, self.span_start) = (0, offset);
        }
        self.codes |= 1 << code;
        self.codes.count_ones() >= BINARY_CODES
    }
}

impl Check for TextCheck {
    fn examine(&mut self, part: &[u8], offset: u64, is_last: bool) -> Finding {
        for at in rare_codes(part) {
            let (rest, place) = (&part[at..], offset + at as u64);
            // If the sign is in the input's first character, refuse the text from its very start.
            let start = if place < 4 { 0 } else { at };
            for sign in [UTF_16, UTF_32_LE, UTF_32_BE].into_iter().filter(|it| agrees(rest, it)) {
                // An input of two or three characters is too short for the whole sign.
                let is_whole_input = is_last && sign == UTF_16 && place < 2 && rest.len() > 2;
                if rest.len() >= sign.len() || is_whole_input {
                    let why =
                        if sign == UTF_16 { utf16(place % 2 == 1) } else { Misreading::Utf32 };
                    return Finding::Misread(start, why);
                } else if !is_last {
                    return Finding::Undecided(start);
                }
            }
            if self.note(part[at], place) {
                return Finding::Misread(at, Misreading::Binary);
            }
        }
        Finding::Sound
    }
}

/// Whether a sign may begin in `text`.
pub(super) fn has_rare_code(text: &[u8]) -> bool {
    rare_codes(text).next().is_some()
}

/// The positions of the control codes other than white space, bell, backspace and escape.
fn rare_codes(text: &[u8]) -> impl Iterator<Item = usize> {
    const BLOCK: usize = 128;
    // Without branches, the test of a block compiles to vector instructions.
    let is_rare = |byte: u8| (byte < 0x20) & (byte.wrapping_sub(7) > 6) & (byte != 0x1B);
    let has_any = move |block: &[u8]| block.iter().fold(false, |any, &byte| any | is_rare(byte));
    let blocks = text.chunks(BLOCK).enumerate().filter(move |(_, block)| has_any(block));
    let positions = blocks.flat_map(|(number, block)| (number * BLOCK..).take(block.len()));
    positions.filter(move |&at| is_rare(text[at]))
}
