//! `spaces`: reading the first character of a run of white space as a space, and skipping the rest.

use super::Folding;
use crate::unicode;

pub(super) struct Spaces;

impl Folding for Spaces {
    /// The state is 1 after white space, and else 0.
    fn read(&self, character: char, state: &mut u16, image: &mut Vec<char>) {
        let is_white = unicode::is_white_space(character);
        if !is_white {
            image.push(character);
        } else if *state == 0 {
            image.push(' ');
        }
        *state = u16::from(is_white);
    }
}
