//! Leftmost-longest selection, on matches that arrive in the order of their ends.
//!
//! **Invariant.** `chosen` is what the selection would be if the text ended here. A new match ends
//! no earlier than any of them, so if it is chosen it covers, and replaces, all that start after
//! it; and nothing that they had ruled out becomes eligible again.

use std::collections::VecDeque;

use crate::stream::Match;
use crate::stream::merge::Undecided;
use crate::stream::window::shrink_queue;

#[derive(Clone, Debug)]
pub(super) struct Longest {
    chosen: VecDeque<Match>,
    /// Where the last released match ends.
    pub(super) released_until: u64,
}

impl Longest {
    pub(super) fn new(released_until: u64) -> Longest {
        Longest { chosen: VecDeque::new(), released_until }
    }

    pub(super) fn offer(&mut self, found: Match) {
        let place = self.chosen.partition_point(|chosen| chosen.start < found.start);
        let before = place.checked_sub(1).map(|before| self.chosen[before]);
        let free_from = before.map_or(self.released_until, |before| before.end);
        let is_copy = |chosen: &Match| (chosen.start, chosen.end) == (found.start, found.end);
        if found.start >= free_from && !self.chosen.get(place).is_some_and(is_copy) {
            self.chosen.truncate(place);
            self.chosen.push_back(found);
        }
    }

    /// Releases the choices that no later match can replace.
    pub(super) fn release(&mut self, mut undecided: Undecided, released: &mut Vec<Match>) {
        while let Some(first) =
            self.chosen.pop_front_if(|c| !undecided.any_within(self.released_until, c.start))
        {
            self.released_until = first.end;
            released.push(first);
        }
        shrink_queue(&mut self.chosen);
    }

    pub(super) fn oldest_generation(&self) -> Option<u32> {
        self.chosen.front().map(|chosen| chosen.generation)
    }
}
