//! Folding the case of Cyrillic text by arithmetic, which compilers vectorize.
//!
//! The capitals of Russian and its neighbours fill three rows of 16 characters, and each row lies
//! at a fixed distance from its small letters. That makes this several times faster than tables.

use super::kernel::{BLOCK, Block};
use crate::symbols::round_down;

/// Folds the start of `text` into `folded`, which is no shorter, and returns how many bytes that
/// was. It stops before the end, and before any block with a character that may fold in another
/// way.
#[inline(always)]
pub(super) fn fold_case(text: &[u8], folded: &mut [u8]) -> usize {
    let &[first, second, ..] = text else { return 0 };
    if text.len() < BLOCK + 2 || is_unusual(first, second) {
        return 0;
    }
    folded[0] = image(0, first, second);
    let blocks = |from: usize| text[from..].as_chunks::<BLOCK>().0.iter();
    let neighbours = blocks(0).zip(blocks(1)).zip(blocks(2));
    let mut done = 1;
    for (((before, own), after), target) in neighbours.zip(folded[1..].as_chunks_mut().0) {
        let (mut images, mut unusual): (Block, _) = ([0; BLOCK], false);
        for at in 0..BLOCK {
            images[at] = image(before[at], own[at], after[at]);
            unusual |= is_unusual(own[at], after[at]);
        }
        if unusual {
            break;
        }
        (*target, done) = (images, done + BLOCK);
    }
    round_down(text, done)
}

/// What `byte` becomes between its neighbours. All Cyrillic capitals here begin with 0xD0.
#[inline(always)]
fn image(before: u8, byte: u8, after: u8) -> u8 {
    let when = |holds: bool, addend: u8| u8::from(holds).wrapping_neg() & addend;
    let row = byte & 0xF0;
    // The rows that start at Ѐ, А and Р. The small letters of the first and last begin with 0xD1.
    let to_small = when(row == 0x80, 0x10) | when(row == 0x90, 0x20) | when(row == 0xA0, 0xE0);
    let to_next_lead = when((byte == 0xD0) & (after & 0xD0 == 0x80), 1);
    let to_small_ascii = when(byte.wrapping_sub(b'A') < 26, 0x20);
    byte.wrapping_add(when(before == 0xD0, to_small) | to_next_lead | to_small_ascii)
}

/// Whether a character that begins with these bytes may fold in a way that [`image`] does not know.
#[inline(always)]
fn is_unusual(byte: u8, after: u8) -> bool {
    let is_cyrillic = (byte == 0xD0) | (byte == 0xD1) & (after < 0xA0);
    // Quotation marks, dashes and the no-break space. The micro sign is left out, since it folds.
    let is_sign = (byte == 0xC2) & (after != 0xB5) | (byte == 0xE2) & (after == 0x80);
    (byte >= 0xC2) & !(is_cyrillic | is_sign)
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
