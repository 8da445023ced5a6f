//! `mode=stop`: the text up to the start of the match that ends first.

use super::{Output, pass_on};
use crate::stream::Match;
use crate::stream::window::Text;

#[derive(Clone, Debug)]
pub(super) struct Stopper {
    /// The text before this offset has gone out.
    pub(super) written: u64,
}

impl Stopper {
    /// Writes the text up to the `first` match or, while there is none, up to `held`. Returns the
    /// match that ends the stream.
    pub(super) fn write(
        &mut self,
        text: Text,
        first: Option<Match>,
        held: u64,
        output: &mut Output,
    ) -> Option<Match> {
        pass_on(text, first.map_or(held, |found| found.start), &mut self.written, output);
        first
    }
}
