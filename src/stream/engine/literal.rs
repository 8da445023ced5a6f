//! Keys that must occur byte for byte.

use super::Searcher;
use crate::matching::{Allowance, Exact, Hit, OnProgress};
use crate::stream::view::InPlace;
use crate::stream::window::Text;

impl Searcher for Exact {
    fn search(&mut self, text: Text, from: u64, _: &mut Allowance, hits: &mut Vec<Hit>) -> u64 {
        self.push(text.get(from..text.end()), hits);
        from
    }

    fn search_with(&mut self, text: Text, from: u64, hits: &mut Vec<Hit>, on_progress: OnProgress) {
        self.push_with(text.get(from..text.end()), hits, on_progress);
    }

    fn live_tails(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        Exact::live_tails(self)
    }

    fn cost_per_byte(&self) -> usize {
        Exact::cost_per_byte(self)
    }

    fn memory_bytes(&self) -> usize {
        Exact::memory_bytes(self)
    }

    fn fork(&self) -> Box<dyn Searcher> {
        Box::new(self.clone())
    }

    /// This engine compares bytes, so it can stop inside a character.
    fn reach(&self, text: Text) -> u64 {
        text.end()
    }

    fn in_place(&self) -> InPlace {
        self.used_bytes().map_or(InPlace::Never, InPlace::for_keys)
    }
}
