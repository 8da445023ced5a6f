//! Dropping the matches that lie wholly inside an occurrence of an `allow` pattern.
//!
//! A match waits while such an occurrence may still start at or before it. Matches are released in
//! order, so those behind it wait too. An overlong occurrence is never dropped.

use std::collections::VecDeque;
use std::ops::Range;

use super::Match;
use super::queue::MatchQueue;
use super::window::{Text, shrink_queue};

#[derive(Clone, Debug, Default)]
pub(super) struct AllowFilter {
    /// The occurrences of `allow` patterns. None lies inside another, so starts and ends ascend.
    allowed: VecDeque<Range<u64>>,
    /// The matches that are neither released nor dropped.
    pub(super) waiting: MatchQueue,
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

    /// Filters `matches` in place: drops the allowed ones, queues those that an `allow` pattern may
    /// still cover, and adds queued ones that are now safe. `undecided` is the earliest offset at
    /// which an `allow` pattern may still start.
    ///
    /// Matches that will be widened to whole symbols are sorted again afterwards. With `by_symbol`,
    /// those that end in the same symbol of `text` are therefore released together.
    pub(super) fn filter(
        &mut self,
        matches: &mut Vec<Match>,
        undecided: Option<u64>,
        text: Text,
        by_symbol: bool,
    ) {
        self.waiting.extend(matches.drain(..));
        let is_dropped = |found: &Match| !found.overlong && self.covers(&(found.start..found.end));
        let must_wait = |found: &Match| {
            undecided.is_some_and(|start| start <= found.start)
                && !found.overlong
                && !is_dropped(found)
        };
        let waiting = self.waiting.matches();
        let mut count = waiting.iter().position(must_wait).unwrap_or(waiting.len());
        if let Some(first) = waiting.get(count).filter(|_| by_symbol) {
            count = self.waiting.count_until(text.round_down(first.end - 1));
        }
        self.waiting.release(count, matches);
        matches.retain(|found| found.overlong || !self.covers(&(found.start..found.end)));
    }

    /// Forgets the `allow` occurrences that matter neither to a match that starts at `held` or
    /// later, nor to a replay from `floor`. Returns the furthest end of those that start before
    /// `held`.
    pub(super) fn forget_before(&mut self, held: u64, floor: u64) -> u64 {
        let earlier = self.allowed.partition_point(|span| span.start < held);
        self.allowed.drain(..earlier.saturating_sub(1));
        self.allowed.pop_front_if(|span| span.end <= floor);
        shrink_queue(&mut self.allowed);
        self.allowed.front().filter(|span| span.start < held).map_or(0, |span| span.end)
    }

    fn covers(&self, span: &Range<u64>) -> bool {
        let first = self.allowed.partition_point(|other| other.end < span.end);
        self.allowed.get(first).is_some_and(|other| other.start <= span.start)
    }
}
