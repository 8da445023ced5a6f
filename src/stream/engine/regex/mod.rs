//! Regular expressions, any number of them in one pass.
//!
//! Each regex is a *rule*, and sleeps for as long as it can. The text is taken a chunk at a time:
//!
//! 1. `screen` finds the few places where a rule may match, or has an attempt under way at the
//!    end of the chunk that cannot be left asleep. Each is a *wake*.
//! 2. For each wake, the rule's VM reads from a little before that place until it is idle again.
//!    A VM that reaches the end of the chunk stays awake for the next.
//! 3. `filter` tests each match, and the rule's `track` keeps it until no earlier end can turn up.
//!
//! A VM reads at most a few bytes again for each wake, so the time is linear in the text and the
//! size of the rules. That product can be large. So a search stops when its budget is spent, and
//! [is behind](Searcher::is_behind) until later calls have caught up.

mod filter;
mod rules;
mod screen;
mod track;
mod wake;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(in crate::stream) use filter::Filter;
pub(in crate::stream) use rules::{Rule, Rules};
use screen::{Findings, Screen};
use track::Track;
use wake::Wake;

use super::{Phase, Precision, Searcher};
use crate::matching::regex::{Outlook, Scratch};
use crate::matching::{Allowance, Exact, Hit};
use crate::stream::window::{Text, release_spare};
use crate::work;

/// The most steps in one search. Tests lower it, so that their short texts are interrupted too.
const BUDGET: usize = if cfg!(test) { 150 } else { 128 * 1024 };

/// The most phases in a resume token, which has to fit in a URL.
const MAX_PHASES: usize = 1_000;

#[derive(Clone)]
pub(in crate::stream) struct Regexes {
    rules: Arc<Rules>,
    /// The literal engine that looks for the rules' triggers, if they have any.
    prefilter: Option<Exact>,
    /// Matches that start before this offset are not needed.
    floor: u64,
    /// The end of the last chunk that was screened.
    screened: u64,
    /// What is left to do in that chunk.
    findings: Findings,
    /// The outlook of the attempts that were left asleep at the end of that chunk.
    sleeping: Outlook,
    /// The rules that are awake or have something to remember, by number.
    tracks: BTreeMap<u32, Track>,
    /// What was undecided when the search last caught up with the text.
    outlook: Outlook,
    is_behind: bool,
    /// The end of the last overlong attempt that has ended.
    overlong_end: u64,
}

impl Regexes {
    pub(in crate::stream) fn new(rules: Rules) -> Regexes {
        Regexes {
            prefilter: rules.prefilter.clone(),
            rules: Arc::new(rules),
            floor: 0,
            screened: 0,
            findings: Findings::default(),
            sleeping: Outlook::clear(0),
            tracks: BTreeMap::new(),
            outlook: Outlook::clear(0),
            is_behind: false,
            overlong_end: 0,
        }
    }

    /// Screens and reads the rest of `text`. Returns false if the budget ends first.
    fn catch_up(&mut self, text: Text, tools: &mut rules::Tools, budget: &mut usize) -> bool {
        loop {
            while let Some(&wake) = self.findings.wakes.last() {
                let (track, earliest) = (self.tracks.entry(wake.rule).or_default(), self.floor);
                let job = track::Job { rules: &self.rules, wake, earliest, until: self.screened };
                if !track.run(&job, text, tools, budget) {
                    return false;
                }
                self.findings.wakes.pop();
            }
            self.note_sleeping();
            if self.screened >= text.settled {
                return true;
            }
            if *budget == 0 {
                return false;
            }
            let (rules, start) = (&*self.rules, self.screened);
            let oldest = self.sleeping.attempt.max(self.floor).max(text.start).min(start);
            let awake = self.tracks.iter().filter(|(_, track)| track.is_awake());
            let findings = &mut self.findings;
            // The text from `oldest` is screened again, and a wake in it may put a VM to sleep before
            // this one comes up. This wake must then reach back to the attempts of that VM.
            findings.wakes.extend(awake.map(|(&rule, _)| Wake {
                rule,
                at: start,
                earliest: oldest,
            }));
            let (chunk, dfa) = (start..rules.chunk_end(text, oldest, start), &mut tools.dfa);
            let screen = Screen { rules, text, chunk, oldest, dfa, budget, findings };
            self.screened = screen.run(self.prefilter.as_mut());
            self.sleeping = Outlook::clear(self.screened);
        }
    }

    /// Adds to `sleeping` the attempts that the last chunk cut off, except those that a VM has
    /// seen.
    fn note_sleeping(&mut self) {
        for (start, attempts) in self.findings.cut_off.drain(..) {
            for &(rule, _) in attempts.iter() {
                if self.sleeping.start <= start {
                    break;
                }
                if self.tracks.get(&rule).is_some_and(|track| track.has_seen(start)) {
                    continue;
                }
                self.sleeping.attempt = self.sleeping.attempt.min(start);
                if !self.rules.program(rule).starts_with_group(self.rules.max_length) {
                    self.sleeping.start = start;
                }
            }
        }
    }

    /// Decides what can be decided at the end of `text`. Returns the outlook of the rest, or `None`
    /// if the budget ends first.
    fn settle(&mut self, text: Text, scratch: &mut Scratch, budget: &mut usize) -> Option<Outlook> {
        if text.is_last {
            self.sleeping = Outlook::clear(self.screened);
        }
        let mut outlook = self.sleeping;
        for (&rule, track) in &mut self.tracks {
            outlook.join(track.settle(&self.rules, rule, text, scratch, budget)?);
            self.overlong_end = self.overlong_end.max(track.overlong_end());
        }
        // A rule whose occurrence comes after its trigger sleeps through the start of an attempt.
        let tail = text.get(self.floor.clamp(text.start, self.screened)..self.screened);
        let unseen = self.screened - self.rules.late_lead.reach(tail) as u64;
        outlook.attempt = outlook.attempt.min(unseen);
        Some(outlook)
    }
}

impl Searcher for Regexes {
    fn search(&mut self, text: Text, _: u64, _: &mut Allowance, hits: &mut Vec<Hit>) -> u64 {
        let (mut tools, mut budget) = (self.rules.take_tools(), BUDGET);
        let has_read_all = self.catch_up(text, &mut tools, &mut budget);
        let outlook = has_read_all.then(|| self.settle(text, &mut tools.scratch, &mut budget));
        self.rules.give_back(tools);
        work::steps(BUDGET - budget);
        let Some(mut outlook) = outlook.flatten() else {
            self.is_behind = true;
            return 0;
        };
        let origin = self.tracks.values().filter_map(Track::earliest_ready).min().unwrap_or(0);
        let horizon = outlook.end;
        for (&rule, track) in &mut self.tracks {
            track.release(rule, horizon, origin, hits);
            outlook.start =
                track.earliest_ready().map_or(outlook.start, |at| at.min(outlook.start));
        }
        hits.sort_by_key(Hit::order);
        release_spare(&mut self.findings.wakes);
        (self.outlook, self.is_behind) = (outlook, false);
        origin
    }

    fn live_tails(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        Box::new(std::iter::empty())
    }

    /// The cost of the prefilter alone. The rules' work is charged to the budget as it is done.
    fn cost_per_byte(&self) -> usize {
        self.prefilter.as_ref().map_or(1, Exact::cost_per_byte)
    }

    fn memory_bytes(&self) -> usize {
        self.rules.memory_bytes()
    }

    fn state_bytes(&self) -> usize {
        let tracks = self.tracks.values().map(Track::memory_bytes);
        self.findings.wakes.capacity() * size_of::<Wake>() + tracks.sum::<usize>()
    }

    fn fork(&self) -> Box<dyn Searcher> {
        Box::new(self.clone())
    }

    fn precision(&self) -> Precision {
        Precision::Late
    }

    fn is_behind(&self) -> bool {
        self.is_behind
    }

    fn earliest_start(&self) -> Option<u64> {
        Some(self.outlook.start)
    }

    fn earliest_end(&self) -> Option<u64> {
        Some(self.outlook.end)
    }

    fn needed_from(&self, held: u64) -> Option<u64> {
        let decided = self.tracks.values().filter_map(|track| track.match_start_for(held));
        let earliest = decided.fold(self.outlook.attempt.min(held), u64::min);
        Some(earliest.saturating_sub(self.rules.longest_look_back).max(self.floor))
    }

    fn forget_before(&mut self, floor: u64) {
        self.floor = self.floor.max(floor);
        self.tracks.retain(|_, track| track.forget_before(floor));
    }

    fn phases(&self) -> Vec<Phase> {
        let phase = |(&rule, track): (&u32, &Track)| {
            let skip = track.match_end_across(self.floor)? - self.floor;
            Some(Phase { rule: self.rules.rules[rule as usize].identity, skip })
        };
        self.tracks.iter().filter_map(phase).collect()
    }

    fn can_resume(&self) -> bool {
        let is_overlong =
            self.floor < self.overlong_end || self.tracks.values().any(Track::is_overlong);
        !self.is_behind
            && !is_overlong
            && (self.tracks.len() <= MAX_PHASES || self.phases().len() <= MAX_PHASES)
    }

    fn begin(&mut self, text: Text, floor: u64, phases: &[Phase]) {
        (self.floor, self.screened) = (floor, floor.max(text.start));
        self.outlook = Outlook::clear(self.screened);
        self.sleeping = self.outlook;
        for (number, rule) in (0..).zip(&self.rules.rules).filter(|_| !phases.is_empty()) {
            let own = phases.iter().filter(|phase| phase.rule == rule.identity);
            if let Some(skip) = own.map(|phase| phase.skip).max() {
                self.tracks.insert(number, Track::after_match(floor.saturating_add(skip)));
            }
        }
    }

    fn begin_next_text(&mut self) -> bool {
        self.prefilter.clone_from(&self.rules.prefilter);
        true
    }
}
