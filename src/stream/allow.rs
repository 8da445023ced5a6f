//! Dropping the matches that lie wholly inside an occurrence of an `allow` pattern.
//!
//! A match waits while such an occurrence may still start at or before it. Matches are released in
//! order, so those behind it wait too.

use std::collections::VecDeque;
use std::ops::Range;

use super::Match;
use super::window::{Text, shrink_queue};

#[derive(Clone, Debug, Default)]
pub(super) struct AllowFilter {
    /// The occurrences of `allow` patterns. None lies inside another, so starts and ends ascend.
    allowed: VecDeque<Range<u64>>,
    /// The matches that are neither released nor dropped, in order.
    waiting: VecDeque<Match>,
    /// The waiting matches that no later one starts before. The first starts earliest of all.
    leftmost: VecDeque<Match>,
}

impl AllowFilter {
    /// Notes an occurrence of an `allow` pattern.
    pub(super) fn allow(&mut self, span: Range<u64>) {
        if self.covers(&span) {
            return;
        }
        let first_inside = self.allowed.partition_point(|other| other.start < span.start);
        let first_after = self.allowed.partition_point(|other| other.end <= span.end);
        self.allowed.drain(first_inside..first_after.max(first_inside));
        self.allowed.insert(first_inside, span);
    }

    /// Takes `matches`, and puts back those that are sure to stay. An `allow` pattern may yet occur
    /// from `undecided` on.
    ///
    /// Matches that will be widened to whole symbols are sorted again afterwards. With
    /// `by_symbol`, those that end in one symbol of `text` therefore leave together.
    pub(super) fn filter(
        &mut self,
        matches: &mut Vec<Match>,
        undecided: Option<u64>,
        text: Text,
        by_symbol: bool,
    ) {
        for found in matches.drain(..) {
            while self.leftmost.pop_back_if(|earlier| earlier.start > found.start).is_some() {}
            self.leftmost.push_back(found);
            self.waiting.push_back(found);
        }
        let must_wait = |found: &Match| {
            undecided.is_some_and(|start| start <= found.start)
                && !self.covers(&(found.start..found.end))
        };
        let mut count = self.waiting.iter().position(must_wait).unwrap_or(self.waiting.len());
        if let Some(first) = self.waiting.get(count).filter(|_| by_symbol) {
            let symbol_start = text.round_down(first.end - 1);
            count = self.waiting.partition_point(|found| found.end <= symbol_start);
        }
        for found in self.waiting.drain(..count) {
            self.leftmost.pop_front_if(|first| *first == found);
            matches.push(found);
        }
        matches.retain(|found| !self.covers(&(found.start..found.end)));
        shrink_queue(&mut self.waiting);
        shrink_queue(&mut self.leftmost);
    }

    /// The waiting match that ends first.
    pub(super) fn first(&self) -> Option<&Match> {
        self.waiting.front()
    }

    /// The waiting match that starts first.
    pub(super) fn leftmost(&self) -> Option<&Match> {
        self.leftmost.front()
    }

    /// Where the waiting matches that may stay start, in no order.
    pub(super) fn waiting_starts(&self) -> impl Iterator<Item = u64> {
        self.waiting.iter().map(|found| found.start)
    }

    /// Forgets the occurrences that no match from `floor` on needs, and returns how far those that
    /// start before `floor` reach.
    pub(super) fn forget_before(&mut self, floor: u64) -> u64 {
        let earlier = self.allowed.partition_point(|span| span.start < floor);
        self.allowed.drain(..earlier.saturating_sub(1));
        self.allowed.pop_front_if(|span| span.end <= floor);
        shrink_queue(&mut self.allowed);
        self.allowed.front().filter(|span| span.start < floor).map_or(0, |span| span.end)
    }

    fn covers(&self, span: &Range<u64>) -> bool {
        let first = self.allowed.partition_point(|other| other.end < span.end);
        self.allowed.get(first).is_some_and(|other| other.start <= span.start)
    }
}
