//! Finding the places in a chunk where a rule has to be woken.
//!
//! Rules with triggers are screened by the literal engine, and each hit is tried on the DFA, which
//! rejects most within a few bytes. Rules without triggers are screened in the same way by their
//! outlines. Where that would not pay, the DFA reads all of the chunk for them, in one pass.
//!
//! An attempt that the end of the chunk cuts off may go on *sleeping*, with no VM, if it began in
//! the last few bytes, the *tail*, and if no VM is needed to tell which text it holds back. Its
//! text is then screened again with the next chunk.

use std::ops::Range;

use super::Rules;
use super::wake::{Wake, side_before};
use crate::matching::regex::{Attempts, Dfa, OutOfBudget, Stage};
use crate::matching::{Exact, ones};
use crate::stream::window::Text;

/// The most bytes in a tail. Tests lower it, so that their short attempts outgrow it too.
const TAIL: usize = if cfg!(test) { 5 } else { 32 };

/// The DFA is faster than the search for outlines on fewer bytes than this. Tests lower it too.
const SHORTEST_OUTLINED: usize = if cfg!(test) { 7 } else { 256 };

/// What is left to do in a chunk that has been screened.
#[derive(Clone, Default)]
pub(super) struct Findings {
    /// Sorted so that the next wake to run comes last.
    pub(super) wakes: Vec<Wake>,
    /// The attempts that the end of the chunk cuts off, by their starts in ascending order.
    pub(super) cut_off: Vec<(u64, Attempts)>,
}

pub(super) struct Screen<'a> {
    pub(super) rules: &'a Rules,
    pub(super) text: Text<'a>,
    pub(super) chunk: Range<u64>,
    /// Where the oldest sleeping attempt began, or else the start of the chunk.
    pub(super) oldest: u64,
    pub(super) dfa: &'a mut Dfa,
    pub(super) budget: &'a mut usize,
    pub(super) findings: &'a mut Findings,
}

impl Screen<'_> {
    /// Returns the end of the chunk, which is earlier than was asked if the budget ran out.
    pub(super) fn run(mut self, prefilter: Option<&mut Exact>) -> u64 {
        *self.budget = self.budget.saturating_sub(1);
        let length = TAIL.min(self.rules.max_length / 2) as u64;
        let tail = self.text.round_up(self.chunk.end.saturating_sub(length).max(self.oldest));
        if self.by_outlines(tail).and_then(|()| self.at_the_end(tail)).is_err() {
            self.findings.cut_off.clear();
            self.wake_leads_before(self.chunk.end, true);
        }
        if let Some(prefilter) = prefilter {
            self.by_triggers(prefilter);
        }
        self.findings.wakes.sort_unstable_by(|one, other| other.cmp(one));
        self.findings.wakes.dedup();
        self.chunk.end
    }

    /// Screens for the rules that have no triggers.
    fn by_outlines(&mut self, tail: u64) -> Result<(), OutOfBudget> {
        let (rules, bytes) = (self.rules, self.text.get(self.oldest..self.chunk.end));
        if rules.untriggered.is_empty() {
            return Ok(());
        }
        let outlines = rules.outlines.as_ref().filter(|_| bytes.len() >= SHORTEST_OUTLINED);
        let Some(Ok(fits)) = outlines.map(|outlines| outlines.search(bytes)) else {
            return self.by_dfa(self.oldest, tail);
        };
        // An attempt that the end of the chunk cuts off may not have reached its outline yet. So
        // the DFA reads as much of the end as such an attempt can span.
        let reaches = rules.untriggered.iter().map(|&rule| rules.program(rule).lead.reach(bytes));
        let earliest = self.chunk.end - reaches.max().unwrap_or(0) as u64;
        let screened = self.by_dfa(self.text.round_down(earliest.min(tail)), tail);
        for (offset, outline) in fits {
            let (rule, start) = (rules.untriggered[outline], self.oldest + offset as u64);
            let is_symbol = start < self.chunk.end && self.text.round_down(start) == start;
            if is_symbol && self.may_match(rule, start) {
                self.wake(rule, self.text.round_up(start + 1));
            }
        }
        screened
    }

    /// Screens with the DFA for the rules that have no triggers, from `start` on. Shortens the
    /// chunk if the budget runs out.
    fn by_dfa(&mut self, start: u64, tail: u64) -> Result<(), OutOfBudget> {
        let (bytes, before) = (self.text.get(start..self.chunk.end), side_before(self.text, start));
        let screened = self.dfa.screen(bytes, (tail - start) as usize, before, self.budget);
        self.chunk.end = self.chunk.start.max(start + screened.length as u64);
        screened.ends.into_iter().for_each(|(at, rule)| self.wake(rule, start + at as u64));
        for &(rule, _) in screened.old_attempts?.as_deref().unwrap_or_default() {
            self.wake(rule, self.chunk.end);
        }
        Ok(())
    }

    fn by_triggers(&mut self, prefilter: &mut Exact) {
        let mut hits = Vec::new();
        prefilter.push(self.text.get(self.chunk.clone()), &mut hits);
        for hit in hits {
            let (rule, at) =
                (self.rules.triggered[hit.key as usize], self.chunk.start + u64::from(hit.end));
            // An eager rule's attempts from before `oldest` are awake already.
            let is_eager = self.rules.is_eager(self.rules.program(rule));
            let earliest = if is_eager { self.oldest } else { self.text.start };
            let start = at - u64::from(hit.length);
            if start >= earliest && self.may_match(rule, start) {
                self.findings.wakes.push(Wake { rule, at, earliest });
            }
        }
    }

    /// Finds the attempts that begin in the `tail` and are cut off, and wakes those that cannot
    /// sleep.
    fn at_the_end(&mut self, tail: u64) -> Result<(), OutOfBudget> {
        let (rules, end) = (self.rules, self.chunk.end);
        if tail > self.oldest
            && rules.eager_lead.reach(self.text.get(tail - 1..end)) as u64 > end - tail
        {
            self.wake_leads_before(tail, false);
        }
        let hopeful =
            self.dfa.hopeful_starts(self.text.get(tail..end), side_before(self.text, tail));
        let (text, starts) = (self.text, ones(hopeful).map(|at| tail + at as u64));
        for start in starts.filter(|&start| text.round_down(start) == start) {
            let (rest, before) = (text.get(start..end), side_before(text, start));
            if let Some(attempts) = self.dfa.attempts_from(rest, before, self.budget)? {
                *self.budget = self.budget.saturating_sub(attempts.len());
                for &(rule, stage) in attempts.iter() {
                    // Only a VM knows where a group starts or ends.
                    let needs_group = || rules.program(rule).starts_with_group(rules.max_length);
                    if stage == Stage::Ended || stage == Stage::InGroup && needs_group() {
                        self.wake(rule, end);
                    }
                }
                self.findings.cut_off.push((start, attempts));
            }
        }
        Ok(())
    }

    /// Wakes the eager rules whose lead may begin before `limit` and reach to the end of the chunk.
    fn wake_leads_before(&mut self, limit: u64, with_untriggered: bool) {
        let (rules, end) = (self.rules, self.chunk.end);
        let text = self.text.get(limit.saturating_sub(1).max(self.oldest)..end);
        for &rule in rules.eager.iter() {
            let program = rules.program(rule);
            let is_meant = with_untriggered || !program.triggers.is_empty();
            if is_meant && end - (program.lead.reach(text) as u64) < limit {
                self.wake(rule, end);
            }
        }
    }

    /// Wakes an eager `rule`.
    fn wake(&mut self, rule: u32, at: u64) {
        self.findings.wakes.push(Wake { rule, at, earliest: self.oldest });
    }

    /// Whether `rule` may have a match whose trigger or outline starts at `start`.
    fn may_match(&mut self, rule: u32, start: u64) -> bool {
        let (rest, before) = (self.text.get(start..self.chunk.end), side_before(self.text, start));
        self.dfa.may_match(rule, rest, before, self.budget)
    }
}
