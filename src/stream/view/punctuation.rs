//! `punctuation`: skipping Unicode's general category P. Signs such as `+` and `$` are not in it.

use icu_properties::props::GeneralCategoryGroup;

use super::Folding;
use crate::unicode;

pub(super) struct Punctuation;

impl Folding for Punctuation {
    fn read(&self, character: char, _: &mut u16, image: &mut Vec<char>) {
        if !unicode::is_in(GeneralCategoryGroup::Punctuation, character) {
            image.push(character);
        }
    }
}
