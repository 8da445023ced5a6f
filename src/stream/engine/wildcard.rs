//! Keys in which a wildcard stands for any one symbol.

use super::Searcher;
use crate::matching::{Allowance, Hit, Wildcard};
use crate::stream::window::Text;

impl Searcher for Wildcard {
    fn search(
        &mut self,
        text: Text,
        from: u64,
        allowance: &mut Allowance,
        hits: &mut Vec<Hit>,
    ) -> u64 {
        self.push(text.get(from..text.settled), allowance, hits);
        from
    }

    fn live_tails(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        Box::new(Wildcard::live_tails(self))
    }

    fn cost_per_byte(&self) -> usize {
        Wildcard::cost_per_byte(self)
    }

    fn usual_cost_per_byte(&self) -> Option<usize> {
        Some(Wildcard::usual_cost_per_byte(self))
    }

    fn memory_bytes(&self) -> usize {
        Wildcard::memory_bytes(self)
    }

    fn fork(&self) -> Box<dyn Searcher> {
        Box::new(self.clone())
    }
}
