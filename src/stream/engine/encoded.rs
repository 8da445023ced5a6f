//! Keys that may occur with escapes, and Base64 that may be wrapped.

use super::Searcher;
use crate::matching::{Allowance, Encoded, Hit};
use crate::stream::window::Text;

impl Searcher for Encoded {
    fn search(&mut self, text: Text, from: u64, _: &mut Allowance, hits: &mut Vec<Hit>) -> u64 {
        self.push(text.get(from..text.end()), hits);
        from
    }

    fn live_tails(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        Encoded::live_tails(self)
    }

    fn cost_per_byte(&self) -> usize {
        Encoded::cost_per_byte(self)
    }

    fn memory_bytes(&self) -> usize {
        Encoded::memory_bytes(self)
    }

    fn state_bytes(&self) -> usize {
        Encoded::state_bytes(self)
    }

    fn fork(&self) -> Box<dyn Searcher> {
        Box::new(self.clone())
    }

    /// This engine compares bytes, so it can stop inside a character.
    fn reach(&self, text: Text) -> u64 {
        text.end()
    }
}
