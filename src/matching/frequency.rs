//! How rare bytes are in ordinary text: prose, logs and source code, in UTF-8.
//!
//! Rarity is measured in bits: what has a rarity of `n` is found at one place in `2^n`. A pattern
//! is taken to be in the script of the text. The first byte of a Cyrillic or Chinese character is
//! then very common, since most characters of a script share it.

use std::sync::LazyLock;

use super::patterns::Case;
use crate::symbols::{Symbol, symbols};
use crate::unicode;

/// The rarity of `bytes`, if each were independent of the others.
pub(super) fn rarity(bytes: &[u8]) -> f32 {
    rarities(bytes, Case::Sensitive).sum()
}

/// The rarity of each of `bytes`, given the character that it is in.
pub(super) fn rarities(bytes: &[u8], case: Case) -> impl Iterator<Item = f32> {
    let of_symbol = move |symbol| match symbol {
        Symbol::Stray(byte) => [of_byte(byte), 0.0, 0.0, 0.0],
        Symbol::Char(ascii @ ..'\u{80}') => [of_byte(case.fold(ascii as u8)), 0.0, 0.0, 0.0],
        // Accented Latin letters are rare even in the languages that use them.
        Symbol::Char(..'\u{370}') => [5.0, 7.0, 0.0, 0.0],
        Symbol::Char(capital @ ..'\u{800}') if unicode::fold_case(capital) != capital => {
            [1.0, 8.5, 0.0, 0.0]
        }
        Symbol::Char(..'\u{800}') => [1.0, 4.2, 0.0, 0.0],
        // An alphabet, kana, or the punctuation of Chinese: a few dozen characters, side by side.
        Symbol::Char(..'\u{3400}' | '\u{FF00}'..'\u{10000}') => [1.5, 2.5, 6.0, 0.0],
        Symbol::Char(..'\u{FF00}') => [4.0, 6.0, 6.5, 0.0],
        Symbol::Char(_) => [7.0, 1.0, 3.0, 6.0],
    };
    symbols(bytes).flat_map(move |symbol| of_symbol(symbol).into_iter().take(symbol.width()))
}

/// The estimated share of `byte` in ordinary text.
#[inline]
pub(super) fn share_of_byte(byte: u8) -> f32 {
    static SHARES: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|byte| (-of_byte(byte as u8)).exp2()));
    SHARES[usize::from(byte)]
}

/// The rarity of `byte`, with nothing known of its neighbours.
fn of_byte(byte: u8) -> f32 {
    /// The rarities of `a` to `z`, in half bits.
    const LETTERS: [u8; 26] = [
        8, 13, 11, 10, 7, 11, 12, 10, 9, 19, 15, 10, 11, 9, 8, 12, 20, 9, 9, 8, 11, 14, 13, 17, 13,
        20,
    ];
    match byte {
        b' ' | b'\0' => 2.5,
        b'a'..=b'z' => f32::from(LETTERS[usize::from(byte - b'a')]) / 2.0,
        b'A'..=b'Z' => f32::from(LETTERS[usize::from(byte - b'A')]) / 4.0 + 6.0,
        b'0'..=b'2' | b'\n' | b'.' | b',' => 5.5,
        b'3'..=b'9' | b'-' | b'_' | b'"' | b'\'' | b'(' | b')' | b':' | b'=' => 6.5,
        b'/' | b'\t' | b'\r' => 7.0,
        0x21..=0x7E => 8.5,
        0x80..0xC0 => 6.0,
        0xC0..0xF0 => 3.0,
        _ => 11.0,
    }
}
