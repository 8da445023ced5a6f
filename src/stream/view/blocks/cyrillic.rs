//! Folding the case of Cyrillic text with a few vector shuffles for each block.
//!
//! The capitals of Russian and its neighbours fill three rows of 16 characters, and differ from
//! their small letters in fixed bits. Which bits to flip in a byte follows from the halves of that
//! byte and of its neighbours. That is several times faster than looking up each character.

use super::dispatch::dispatch;
use super::kernel::{BLOCK, Block, Classes, Kernel, Work};
use crate::symbols::round_down;

const ANY: &str = "0123456789ABCDEF";

/// The first and the second bytes of eight classes of characters. Class `0x01` has the capitals
/// whose small letters begin with 0xD1, and the others have all that may fold in another way. The
/// usual punctuation of Russian is in none: it begins with 0xC2, or with 0xE2 0x80.
const FIRSTS: Classes = Classes::NONE
    .with(0x01, "D", "0")
    .with(0x02, "D", "1")
    .with(0x04, "C", "2")
    .with(0x08 | 0x10, "E", "2")
    .with(0x20, "DF", "2")
    .with(0x40, "EF", "01")
    .with(0x80, "CDEF", "3456789ABCDEF");
const SECONDS: Classes = Classes::NONE
    .with(0x01, "8A", ANY)
    .with(0x02, "AB", ANY)
    .with(0x04, "B", "5") // The micro sign.
    .with(0x08, "9AB", ANY)
    .with(0x10, ANY, "123456789ABCDEF")
    .with(0x20 | 0x40 | 0x80, ANY, ANY);
const TO_NEXT_FIRST: u8 = 0x01;

/// The bit to flip in a byte after 0xD0, in the row of Ѐ and in those of А and Р. The two other
/// classes are the capitals of ASCII.
const CAPITALS: Classes = Classes::NONE
    .with(0x10, "8", ANY)
    .with(0x20, "9A", ANY)
    .with(0x40, "4", "123456789ABCDEF")
    .with(0x80, "5", "0123456789A");

/// Folds the start of `text` into `folded`, which is no shorter, and returns how many bytes that
/// was. It stops before the end, and before any block with a character that may fold in another
/// way.
#[inline]
pub(super) fn fold_case(text: &[u8], folded: &mut [u8]) -> usize {
    let &[first, second, ..] = text else { return 0 };
    let pair = FIRSTS.of(first) & SECONDS.of(second);
    if text.len() < BLOCK + 2 || pair > TO_NEXT_FIRST {
        return 0;
    }
    folded[0] = image(0, first, CAPITALS.of(first), pair);
    dispatch(AfterFirstByte { text, folded })
}

struct AfterFirstByte<'a> {
    text: &'a [u8],
    folded: &'a mut [u8],
}

impl Work for AfterFirstByte<'_> {
    type Output = usize;

    #[inline(always)]
    fn run_with(self, kernel: impl Kernel) -> usize {
        let AfterFirstByte { text, folded } = self;
        let blocks = |from: usize| text[from..].as_chunks::<BLOCK>().0.iter();
        let neighbours = blocks(0).zip(blocks(1)).zip(blocks(2));
        let mut done = 1;
        for (((before, own), after), target) in neighbours.zip(folded[1..].as_chunks_mut().0) {
            let (firsts, seconds) =
                (kernel.classify(own, &FIRSTS), kernel.classify(after, &SECONDS));
            let capitals = kernel.classify(own, &CAPITALS);
            let (mut images, mut is_unusual): (Block, _) = ([0; BLOCK], false);
            for at in 0..BLOCK {
                let pair = firsts[at] & seconds[at];
                images[at] = image(before[at], own[at], capitals[at], pair);
                is_unusual |= pair > TO_NEXT_FIRST;
            }
            if is_unusual {
                break;
            }
            (*target, done) = (images, done + BLOCK);
        }
        round_down(text, done)
    }
}

/// What `byte` becomes, given the byte `before` it, its classes among the [`CAPITALS`], and those of
/// the `pair` that it begins.
#[inline(always)]
fn image(before: u8, byte: u8, capitals: u8, pair: u8) -> u8 {
    let of_cyrillic = if before == 0xD0 { capitals & 0x30 } else { 0 };
    let of_ascii = if capitals >= 0x40 { 0x20 } else { 0 };
    byte ^ of_cyrillic ^ of_ascii ^ pair
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::unicode;

    #[test]
    fn it_folds_each_character_as_unicode_does_or_stops_before_it() {
        for (character, before) in ('\0'..'\u{2200}').zip((0..70).cycle()) {
            let text = format!("{}{character}{}", "Z".repeat(before), "Я".repeat(70));
            let mut folded = vec![0; text.len()];
            let width = fold_case(text.as_bytes(), &mut folded);
            let expected: String = text[..width].chars().map(unicode::fold_case).collect();
            assert_eq!(&folded[..width], expected.as_bytes(), "{character}");
            assert!(width > 2 * BLOCK - 2 || !('Ѐ'..='џ').contains(&character));
        }
    }
}
