//! One rule in one stream: its VM while it is awake, and its matches until nothing needs them.

use std::collections::VecDeque;
use std::mem;
use std::ops::Range;

use super::Rules;
use super::tools::Tools;
use super::wake::{Wake, side_before};
use crate::matching::Hit;
use crate::matching::regex::{Event, Found, Outlook, Scratch, Vm, character};
use crate::stream::window::{Text, shrink_queue};
use crate::symbols::Symbol;

/// A VM may go to sleep if its attempts have read at most this many bytes, which a later wake may
/// then read again.
const MAX_REREAD: u64 = 16;

/// Matches go through the three queues in turn, and each queue is in order.
#[derive(Clone, Default)]
pub(super) struct Track {
    vm: Option<Vm>,
    /// No new attempt starts before this offset: the VM has read that far, or a match ends there.
    not_before: u64,
    /// The events that the VM has decided and the filter has not yet tested.
    untested: VecDeque<Event>,
    /// The occurrences that wait for the *horizon*, the earliest end that an undecided occurrence
    /// of any rule can have. Each comes with the value for [`Hit::edits`].
    ready: VecDeque<(Range<u64>, u32)>,
    /// All matches that end after the floor. A replay has to find them again, or step over them.
    recent: VecDeque<Found>,
    /// The end of the match that was under way where the stream was resumed.
    stepped_over: u64,
    overlong_end: u64,
}

/// A wake, and the text that its VM may read.
pub(super) struct Job<'a> {
    pub(super) rules: &'a Rules,
    pub(super) wake: Wake,
    pub(super) earliest: u64,
    pub(super) until: u64,
}

impl Track {
    /// The track of a rule whose last match began before the floor, and ends at `end`.
    pub(super) fn after_match(end: u64) -> Track {
        Track { not_before: end, stepped_over: end, ..Track::default() }
    }

    pub(super) fn is_awake(&self) -> bool {
        self.vm.is_some()
    }

    /// Whether the rule's VM has dealt with the attempt that begins at `start`, or is at work on
    /// it.
    pub(super) fn has_seen(&self, start: u64) -> bool {
        self.is_awake() || start < self.not_before
    }

    pub(super) fn is_overlong(&self) -> bool {
        self.vm.as_ref().is_some_and(Vm::is_overlong)
    }

    pub(super) fn overlong_end(&self) -> u64 {
        self.overlong_end
    }

    /// Reads until the VM has dealt with the attempts that the wake is for, or reaches the end of
    /// the chunk. Later attempts have wakes of their own. Returns false if the budget ends first.
    pub(super) fn run(
        &mut self,
        job: &Job,
        text: Text,
        Tools { dfa, scratch }: &mut Tools,
        budget: &mut usize,
    ) -> bool {
        let Job { rules, wake, earliest, until } = *job;
        let program = rules.program(wake.rule);
        if self.vm.is_none() && self.not_before < wake.at {
            let earliest =
                earliest.max(wake.earliest).max(self.not_before).max(text.start).min(wake.at);
            // The lead is a rough bound on where the attempts begin, and the DFA gives a close one.
            let first =
                text.round_up(wake.at - program.lead.reach(text.get(earliest..wake.at)) as u64);
            let lead = text.get(first..text.round_down(wake.at).max(first));
            let start =
                first + dfa.skippable(wake.rule, lead, side_before(text, first), budget) as u64;
            self.vm = Some(Vm::new(start, side_before(text, start), rules.max_length));
        }
        let Some(vm) = &mut self.vm else { return true };
        let mut rest = text.get(vm.at.min(until)..until);
        while (vm.at < wake.at || !vm.is_idle())
            && let Some(symbol) = Symbol::first(rest)
        {
            if *budget == 0 {
                return false;
            }
            let (read, width) = (character(symbol), symbol.width());
            vm.read((&rules.nfa, program), Some((read, width)), scratch, &mut self.untested);
            *budget = budget.saturating_sub(1 + mem::take(&mut scratch.steps));
            rest = &rest[width..];
            // Some regexes begin an attempt at nearly every symbol, and so are never idle.
            let later = vm.restart_point().filter(|&at| at >= wake.at && vm.at - at <= MAX_REREAD);
            if let Some(at) = later.filter(|_| !rest.is_empty()) {
                (self.vm, self.not_before) = (None, at);
                return true;
            }
        }
        self.sleep_if_idle();
        true
    }

    /// Decides and tests what it can at the end of `text`. Returns what is left undecided, unless
    /// the budget ends first.
    pub(super) fn settle(
        &mut self,
        rules: &Rules,
        rule: u32,
        text: Text,
        scratch: &mut Scratch,
        budget: &mut usize,
    ) -> Option<Outlook> {
        let (program, mut outlook) =
            ((&*rules.nfa, rules.program(rule)), Outlook::clear(text.settled));
        match &mut self.vm {
            Some(vm) if text.is_last => vm.read(program, None, scratch, &mut self.untested),
            Some(vm) => outlook = vm.pause(program, scratch, &mut self.untested),
            None => {}
        }
        scratch.steps = 0;
        if self.is_overlong() && rules.reports_overlong {
            // The attempt's end is yet to be reported, as a hit on its last byte.
            outlook.join(Outlook {
                attempt: text.settled,
                start: text.settled - 1,
                end: text.settled,
            });
        }
        self.sleep_if_idle();

        while let Some(event) = self.untested.front() {
            if *budget == 0 {
                return None;
            }
            match event {
                Event::Match(found) => {
                    let filter = &rules.rules[rule as usize].filter;
                    let Some(passes) = filter.passes(text, found, budget) else {
                        outlook.include(found);
                        break;
                    };
                    self.ready.extend(found.span.clone().filter(|_| passes).map(|span| (span, 0)));
                    self.recent.push_back(found.clone());
                }
                Event::Overlong(span) if rules.reports_overlong => {
                    self.ready.push_back((span.clone(), Hit::OVERLONG));
                }
                Event::Overlong(_) => {}
                &Event::OverlongEnd(end) => {
                    self.overlong_end = end;
                    let last = rules.reports_overlong.then_some((end - 1..end, Hit::OVERLONG_END));
                    self.ready.extend(last);
                }
            }
            self.untested.pop_front();
        }
        shrink_queue(&mut self.untested);
        Some(outlook)
    }

    /// Where the first of the occurrences that wait for the horizon starts.
    pub(super) fn earliest_ready(&self) -> Option<u64> {
        // Starts ascend, except that the entry after the end of an overlong attempt may start
        // earlier.
        self.ready.iter().take(2).map(|(span, _)| span.start).min()
    }

    /// Hands over the occurrences that end before `horizon`, with ends that count from `origin`.
    pub(super) fn release(&mut self, key: u32, horizon: u64, origin: u64, hits: &mut Vec<Hit>) {
        while let Some((span, edits)) = self.ready.pop_front_if(|(span, _)| span.end < horizon) {
            let (end, length) = ((span.end - origin) as u32, (span.end - span.start) as u32);
            hits.push(Hit { end, length, key, edits });
        }
        shrink_queue(&mut self.ready);
    }

    /// The start of the match that begins before `held`, if its occurrence starts at `held` or
    /// later.
    pub(super) fn match_start_for(&self, held: u64) -> Option<u64> {
        let found = self.match_across(held)?;
        found.span.as_ref().is_some_and(|span| span.start >= held).then_some(found.whole.start)
    }

    /// The end of the match that begins before `floor` and ends after it.
    pub(super) fn match_end_across(&self, floor: u64) -> Option<u64> {
        let found = self.match_across(floor).map(|found| found.whole.end);
        found.or(Some(self.stepped_over).filter(|&end| end > floor))
    }

    /// Forgets what lies before `floor`, and returns whether the track is still needed.
    pub(super) fn forget_before(&mut self, floor: u64) -> bool {
        while self.recent.pop_front_if(|found| found.whole.end <= floor).is_some() {}
        shrink_queue(&mut self.recent);
        let queued = self.untested.len() + self.ready.len() + self.recent.len();
        self.is_awake() || queued > 0 || self.not_before > floor
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let entries = self.untested.capacity() + self.ready.capacity() + self.recent.capacity();
        size_of::<Track>()
            + entries * size_of::<Event>()
            + self.vm.as_ref().map_or(0, Vm::memory_bytes)
    }

    fn match_across(&self, at: u64) -> Option<&Found> {
        let first = self.recent.partition_point(|found| found.whole.end <= at);
        self.recent.get(first).filter(|found| found.whole.start < at)
    }

    fn sleep_if_idle(&mut self) {
        if let Some(vm) = self.vm.take_if(|vm| vm.is_idle()) {
            self.not_before = vm.at;
        }
    }
}
