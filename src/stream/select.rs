//! Leftmost-longest selection, on matches that arrive in the order of their ends.
//!
//! **Invariant.** `chosen` is what the selection would be if the text ended here. A new match ends
//! no earlier than any of them, so if it is chosen it covers, and replaces, all that start after
//! it; and nothing that they had ruled out becomes eligible again.

use std::collections::VecDeque;

use super::Match;
use super::matcher::Undecided;
use super::window::shrink_queue;

#[derive(Clone, Debug, Default)]
pub(super) struct Longest {
    chosen: VecDeque<Match>,
}

impl Longest {
    /// Considers `found`, given that the matches already released end at `cursor`.
    pub(super) fn offer(&mut self, found: Match, cursor: u64) {
        let place = self.chosen.partition_point(|chosen| chosen.start < found.start);
        let free_from = place.checked_sub(1).map_or(cursor, |before| self.chosen[before].end);
        let is_copy = |chosen: &Match| (chosen.start, chosen.end) == (found.start, found.end);
        if found.start >= free_from && !self.chosen.get(place).is_some_and(is_copy) {
            self.chosen.truncate(place);
            self.chosen.push_back(found);
        }
    }

    /// Releases the choices that no later match can replace, and moves `cursor` past them.
    pub(super) fn release(
        &mut self,
        mut undecided: Undecided,
        cursor: &mut u64,
        released: &mut Vec<Match>,
    ) {
        while let Some(first) =
            self.chosen.pop_front_if(|c| !undecided.any_within(*cursor, c.start))
        {
            *cursor = first.end;
            released.push(first);
        }
        shrink_queue(&mut self.chosen);
    }

    pub(super) fn oldest_generation(&self) -> Option<u32> {
        self.chosen.front().map(|chosen| chosen.generation)
    }
}
