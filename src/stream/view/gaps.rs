//! `gaps`: skipping all white space, for values that were wrapped or indented.

use super::Folding;
use crate::unicode;

pub(super) struct Gaps;

impl Folding for Gaps {
    fn read(&self, character: char, _: &mut u16, image: &mut Vec<char>) {
        if !unicode::is_white_space(character) {
            image.push(character);
        }
    }
}
