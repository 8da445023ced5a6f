//! Finding the places in a chunk where a rule has to be woken.
//!
//! Rules with triggers are screened by the literal engine, and each hit is tried on the DFA, which
//! rejects most within a few bytes. The others are screened by the DFA alone, all in one pass.

use std::collections::VecDeque;
use std::ops::Range;

use super::Rules;
use super::track::side_before;
use crate::matching::Exact;
use crate::matching::regex::Dfa;
use crate::stream::window::Text;

/// An order for a rule's VM: read at least up to `at`, and see every attempt that gets there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wake {
    pub(super) rule: u32,
    pub(super) at: u64,
    /// Those attempts start no earlier than this.
    pub(super) earliest: u64,
}

impl Wake {
    /// For a rule that is awake at `at`.
    pub(super) fn going_on(rule: u32, at: u64) -> Wake {
        Wake { rule, at, earliest: at }
    }
}

pub(super) struct Screen<'a> {
    pub(super) rules: &'a Rules,
    pub(super) text: Text<'a>,
    pub(super) chunk: Range<u64>,
    pub(super) dfa: &'a mut Dfa,
    pub(super) budget: &'a mut usize,
}

impl Screen<'_> {
    /// Returns the end of the chunk, which is earlier than was asked if the budget ran out.
    pub(super) fn find_wakes(
        mut self,
        prefilter: Option<&mut Exact>,
        wakes: &mut VecDeque<Wake>,
    ) -> u64 {
        *self.budget = self.budget.saturating_sub(1);
        if !self.rules.untriggered.is_empty() {
            self.by_dfa(wakes);
        }
        if let Some(prefilter) = prefilter {
            self.by_triggers(prefilter, wakes);
            self.at_the_end(prefilter, wakes);
        }
        self.chunk.end
    }

    fn by_dfa(&mut self, wakes: &mut VecDeque<Wake>) {
        let start = self.chunk.start;
        let (bytes, before) = (self.text.get(self.chunk.clone()), side_before(self.text, start));
        let (length, ends) = self.dfa.screen(bytes, before, self.budget);
        self.chunk.end = start + length as u64;
        let wake = |(at, rule)| Wake { rule, at: start + at as u64, earliest: start };
        wakes.extend(ends.into_iter().map(wake));
    }

    fn by_triggers(&mut self, prefilter: &mut Exact, wakes: &mut VecDeque<Wake>) {
        let mut hits = Vec::new();
        prefilter.push(self.text.get(self.chunk.clone()), &mut hits);
        for hit in hits {
            let (rule, at) =
                (self.rules.triggered[hit.key as usize], self.chunk.start + u64::from(hit.end));
            // The earlier attempts of an eager rule are awake already.
            let is_eager = self.rules.is_eager(self.rules.program(rule));
            let earliest = if is_eager { self.chunk.start } else { self.text.start };
            let start = at - u64::from(hit.length);
            if start >= earliest && self.may_match(rule, start) {
                wakes.push_back(Wake { rule, at, earliest });
            }
        }
    }

    /// Wakes the eager rules that may have an attempt that the chunk cuts off before its trigger ends.
    fn at_the_end(&mut self, prefilter: &Exact, wakes: &mut VecDeque<Wake>) {
        let (rules, Range { start, end }) = (self.rules, self.chunk.clone());
        let wake = |rule| Wake { rule, at: end, earliest: start };
        for tail in prefilter.live_tails().filter(|&tail| tail as u64 <= end - start) {
            let tail = self.text.get(end - tail as u64..end);
            for &rule in &rules.by_first_byte[usize::from(tail[0].to_ascii_lowercase())] {
                if self.may_match(rule, end - tail.len() as u64) {
                    wakes.push_back(wake(rule));
                }
            }
        }
        let last_byte = self.text.get(end - 1..end);
        let may_lead = |&&rule: &&u32| rules.program(rule).lead.reach(last_byte) > 0;
        wakes.extend(rules.prefixed.iter().filter(may_lead).map(|&rule| wake(rule)));
    }

    /// Whether `rule` may have a match whose trigger starts at `start`.
    fn may_match(&mut self, rule: u32, start: u64) -> bool {
        let (rest, before) = (self.text.get(start..self.chunk.end), side_before(self.text, start));
        self.dfa.may_match(rule, rest, before, self.budget)
    }
}
