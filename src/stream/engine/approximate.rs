//! Keys that may occur with a few edits.

use std::any::Any;
use std::iter;

use super::{Precision, Searcher};
use crate::matching::{Allowance, Approximate, Codes, Hit, TooLarge};
use crate::stream::window::Text;
use crate::symbols::{MAX_WIDTH, Symbol, Unit, symbols};

/// The approximate engine, with the length of the text that it may have to read backwards.
#[derive(Clone)]
pub(in crate::stream) struct WithEdits {
    engine: Approximate,
    /// The symbols and the bytes of the tail in which the next hit may start.
    tail: (usize, usize),
}

impl WithEdits {
    pub(in crate::stream) fn new(keys: Vec<Codes>, max_edits: u32) -> Result<WithEdits, TooLarge> {
        Ok(WithEdits { engine: Approximate::new(keys, max_edits)?, tail: (0, 0) })
    }

    /// Moves the tail on over the text after `from`, in time linear in that text.
    fn move_tail(&mut self, text: Text, from: u64) {
        let (longest, new) = (self.engine.longest_hit(), text.get(from..text.settled));
        let all = text.get(from - self.tail.1 as u64..text.settled);
        // So many new bytes are sure to replace the whole tail, and need not all be counted.
        let counted = &new[new.len().saturating_sub(3 * MAX_WIDTH * longest)..];
        let count = self.tail.0 + Unit::Char.measure(counted);
        let excess = count.saturating_sub(longest);
        let bytes = match excess < longest {
            true => all.len() - symbols(all).take(excess).map(Symbol::width).sum::<usize>(),
            false => symbols(all).rev().take(longest).map(Symbol::width).sum(),
        };
        self.tail = (count - excess, bytes);
    }
}

impl Searcher for WithEdits {
    fn search(
        &mut self,
        text: Text,
        from: u64,
        allowance: &mut Allowance,
        hits: &mut Vec<Hit>,
    ) -> u64 {
        let known = text.get(from - self.tail.1 as u64..text.settled);
        self.engine.push(known, known.len() - self.tail.1, text.is_last, allowance, hits);
        self.move_tail(text, from);
        from
    }

    /// Only the longest live tail. Every shorter tail is live too, but no caller needs those.
    fn live_tails(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        Box::new(iter::once(self.tail.1))
    }

    fn cost_per_byte(&self) -> usize {
        self.engine.cost_per_byte()
    }

    fn usual_cost_per_byte(&self) -> Option<usize> {
        Some(self.engine.usual_cost_per_byte())
    }

    fn memory_bytes(&self) -> usize {
        self.engine.memory_bytes()
    }

    fn fork(&self) -> Box<dyn Searcher> {
        Box::new(self.clone())
    }

    fn precision(&self) -> Precision {
        Precision::Approximate
    }

    fn keep_best_only(&mut self) {
        self.engine.keep_best_only();
    }

    fn take_over(&mut self, old: Option<&dyn Searcher>, history: Text) {
        let old = old.and_then(|old| (old as &dyn Any).downcast_ref::<WithEdits>());
        let known = history.get(history.start..history.settled);
        self.engine.take_over(old.map(|old| &old.engine), known);
        self.move_tail(history, history.start);
    }
}
