//! A queue of matches that always knows which of them starts first.

use std::collections::VecDeque;

use super::Match;
use super::window::shrink_queue;

#[derive(Clone, Debug, Default)]
pub(super) struct MatchQueue {
    /// In the order in which they are released.
    matches: VecDeque<Match>,
    /// The matches that start no later than any behind them in the queue. So the front one starts
    /// earliest of all.
    leftmost: VecDeque<Match>,
}

impl MatchQueue {
    pub(super) fn matches(&self) -> &VecDeque<Match> {
        &self.matches
    }

    pub(super) fn leftmost(&self) -> Option<&Match> {
        self.leftmost.front()
    }

    pub(super) fn extend(&mut self, matches: impl IntoIterator<Item = Match>) {
        for found in matches {
            while self.leftmost.pop_back_if(|earlier| earlier.start > found.start).is_some() {}
            self.leftmost.push_back(found);
            self.matches.push_back(found);
        }
    }

    /// How many matches end at or before `offset`.
    pub(super) fn count_until(&self, offset: u64) -> usize {
        self.matches.partition_point(|found| found.end <= offset)
    }

    /// Moves the first `count` to the end of `released`.
    pub(super) fn release(&mut self, count: usize, released: &mut Vec<Match>) {
        for found in self.matches.drain(..count) {
            self.leftmost.pop_front_if(|first| *first == found);
            released.push(found);
        }
        shrink_queue(&mut self.matches);
        shrink_queue(&mut self.leftmost);
    }

    pub(super) fn memory_bytes(&self) -> usize {
        (self.matches.capacity() + self.leftmost.capacity()) * size_of::<Match>()
    }
}
