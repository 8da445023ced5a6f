//! `accents`: reading letters without the marks that Latin, Greek, Cyrillic, Arabic and Hebrew add.
//!
//! The marks of Thai, the Indic scripts and kana stay, since they make another sound or word.

use icu_properties::props::{EnumeratedProperty, Script};
use unicode_normalization::char::decompose_canonical;

use super::Folding;
use crate::unicode;

pub(super) struct Accents;

impl Folding for Accents {
    fn read(&self, character: char, _: &mut u16, image: &mut Vec<char>) {
        let (first, mut has_changed) = (image.len(), false);
        decompose_canonical(character, |part| match without_accent(part) {
            Some(plain) => {
                image.extend(plain.chars());
                has_changed = true;
            }
            None => image.push(part),
        });
        // A character with no accent stays whole, even if it has parts, as a Korean syllable has.
        if !has_changed {
            image.truncate(first);
            image.push(character);
        }
    }

    fn skips_attachments(&self) -> bool {
        true
    }
}

/// What a character with no decomposition is read as, unless it stays as it is.
fn without_accent(character: char) -> Option<&'static str> {
    Some(match character {
        'ł' => "l",
        'Ł' => "L",
        'đ' => "d",
        'Đ' => "D",
        'ø' => "o",
        'Ø' => "O",
        'ı' => "i",
        'ß' => "ss",
        'ẞ' => "SS",
        'æ' => "ae",
        'Æ' => "AE",
        'œ' => "oe",
        'Œ' => "OE",
        _ => return is_accent(character).then_some(""),
    })
}

fn is_accent(character: char) -> bool {
    // Marks that several scripts share have no script of their own, so they are found by block.
    let is_shared = matches!(
        character,
        '\u{300}'..='\u{36F}'
            | '\u{483}'..='\u{489}'
            | '\u{64B}'..='\u{670}'
            | '\u{1AB0}'..='\u{1AFF}'
            | '\u{1DC0}'..='\u{1DFF}'
            | '\u{FE20}'..='\u{FE2F}'
    );
    let scripts = [Script::Greek, Script::Cyrillic, Script::Arabic, Script::Hebrew];
    unicode::is_mark(character) && (is_shared || scripts.contains(&Script::for_char(character)))
}
