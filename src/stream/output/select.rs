//! Leftmost-longest selection, on matches that arrive in the order of their ends.
//!
//! **Invariant.** `chosen` is what the selection would be if the text ended here. A new match ends
//! no earlier than any of them, so if it is chosen it covers, and replaces, all that start after
//! it; and nothing that they had ruled out becomes eligible again.
//!
//! An [overlong](crate::stream::overlong) occurrence competes with only the span of its opening.
//! Once chosen, it grows with the text until it closes, and so rules out all that comes in between.

use std::collections::VecDeque;

use crate::stream::Match;
use crate::stream::merge::Undecided;
use crate::stream::window::shrink_queue;

#[derive(Clone, Debug)]
pub(super) struct Longest {
    /// The chosen matches, each with its end so far. That differs from `Match::end` only for an
    /// overlong occurrence.
    chosen: VecDeque<(Match, u64)>,
    /// Where the last released match ends.
    pub(super) released_until: u64,
    /// The opening of the last choice, if that is overlong and has not closed.
    growing: Option<Match>,
    /// The closing of an overlong occurrence whose opening has been released. It is released next.
    closing: Option<Match>,
}

impl Longest {
    pub(super) fn new(released_until: u64) -> Longest {
        Longest { chosen: VecDeque::new(), released_until, growing: None, closing: None }
    }

    pub(super) fn offer(&mut self, found: Match) {
        if let Some(opening) = self.growing {
            let end = self.chosen.back_mut().map_or(&mut self.released_until, |(_, end)| end);
            *end = found.end;
            if found.is_closing && found.has_pattern_of(&opening) {
                self.growing = None;
                self.closing = self.closing.or(self.chosen.is_empty().then_some(found));
            }
        }
        let place = self.chosen.partition_point(|(chosen, _)| chosen.start < found.start);
        let free_from =
            place.checked_sub(1).map_or(self.released_until, |before| self.chosen[before].1);
        let is_copy =
            |&(chosen, end): &(Match, u64)| (chosen.start, end) == (found.start, found.end);
        if !found.is_closing
            && found.start >= free_from
            && !self.chosen.get(place).is_some_and(is_copy)
        {
            self.chosen.truncate(place);
            self.chosen.push_back((found, found.end));
            self.growing = found.overlong.then_some(found);
        }
    }

    /// Releases the choices that no later match can replace.
    pub(super) fn release(&mut self, mut undecided: Undecided, released: &mut Vec<Match>) {
        released.extend(self.closing.take());
        while let Some((first, end)) = self
            .chosen
            .pop_front_if(|(first, _)| !undecided.any_within(self.released_until, first.start))
        {
            self.released_until = end;
            released.push(first);
            if first.overlong && self.growing != Some(first) {
                released.push(Match { start: end - 1, end, is_closing: true, ..first });
            }
        }
        shrink_queue(&mut self.chosen);
    }

    pub(super) fn oldest_generation(&self) -> Option<u32> {
        self.chosen.front().map(|(chosen, _)| chosen.generation)
    }

    pub(super) fn memory_bytes(&self) -> usize {
        self.chosen.capacity() * size_of::<(Match, u64)>()
    }
}
