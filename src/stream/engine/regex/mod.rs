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
mod progress;
mod rules;
mod screen;
mod tools;
mod track;
mod wake;

use std::sync::Arc;

pub(in crate::stream) use filter::Filter;
use progress::Progress;
pub(in crate::stream) use rules::{Rule, Rules};
use track::Track;
use wake::Wake;

use super::{Phase, Precision, Searcher};
use crate::matching::regex::Outlook;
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
    progress: Progress,
    /// What was undecided when the search last caught up with the text.
    outlook: Outlook,
    is_behind: bool,
}

impl Regexes {
    pub(in crate::stream) fn new(rules: Rules) -> Regexes {
        let progress = Progress::new(&rules);
        Regexes { rules: Arc::new(rules), progress, outlook: Outlook::clear(0), is_behind: false }
    }
}

impl Searcher for Regexes {
    fn search(&mut self, text: Text, _: u64, _: &mut Allowance, hits: &mut Vec<Hit>) -> u64 {
        let (rules, progress, mut budget) = (&*self.rules, &mut self.progress, BUDGET);
        let outlook = rules.with_tools(|tools| {
            let has_read_all = progress.catch_up(rules, text, tools, &mut budget);
            has_read_all.then(|| progress.settle(rules, text, &mut tools.scratch, &mut budget))
        });
        work::steps(BUDGET - budget);
        let Some(mut outlook) = outlook.flatten() else {
            self.is_behind = true;
            return 0;
        };
        let origin =
            self.progress.tracks.values().filter_map(Track::earliest_ready).min().unwrap_or(0);
        let horizon = outlook.end;
        for (&rule, track) in &mut self.progress.tracks {
            track.release(rule, horizon, origin, hits);
            outlook.start =
                track.earliest_ready().map_or(outlook.start, |at| at.min(outlook.start));
        }
        hits.sort_by_key(Hit::order);
        release_spare(&mut self.progress.findings.wakes);
        (self.outlook, self.is_behind) = (outlook, false);
        origin
    }

    fn live_tails(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        Box::new(std::iter::empty())
    }

    /// The cost of the prefilter alone. The rules' work is charged to the budget as it is done.
    fn cost_per_byte(&self) -> usize {
        self.progress.prefilter.as_ref().map_or(1, Exact::cost_per_byte)
    }

    fn memory_bytes(&self) -> usize {
        self.rules.memory_bytes()
    }

    fn state_bytes(&self) -> usize {
        let tracks = self.progress.tracks.values().map(Track::memory_bytes);
        self.progress.findings.wakes.capacity() * size_of::<Wake>() + tracks.sum::<usize>()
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
        let decided = self.progress.tracks.values().filter_map(|track| track.match_start_for(held));
        let earliest = decided.fold(self.outlook.attempt.min(held), u64::min);
        Some(earliest.saturating_sub(self.rules.longest_look_back).max(self.progress.floor))
    }

    fn forget_before(&mut self, floor: u64) {
        self.progress.floor = self.progress.floor.max(floor);
        self.progress.tracks.retain(|_, track| track.forget_before(floor));
    }

    fn phases(&self) -> Vec<Phase> {
        let phase = |(&rule, track): (&u32, &Track)| {
            let skip = track.match_end_across(self.progress.floor)? - self.progress.floor;
            Some(Phase { rule: self.rules.rules[rule as usize].identity, skip })
        };
        self.progress.tracks.iter().filter_map(phase).collect()
    }

    fn can_resume(&self) -> bool {
        let is_overlong = self.progress.floor < self.progress.overlong_end
            || self.progress.tracks.values().any(Track::is_overlong);
        !self.is_behind
            && !is_overlong
            && (self.progress.tracks.len() <= MAX_PHASES || self.phases().len() <= MAX_PHASES)
    }

    fn begin(&mut self, text: Text, floor: u64, phases: &[Phase]) {
        (self.progress.floor, self.progress.screened) = (floor, floor.max(text.start));
        self.outlook = Outlook::clear(self.progress.screened);
        self.progress.sleeping = self.outlook;
        for (number, rule) in (0..).zip(&self.rules.rules).filter(|_| !phases.is_empty()) {
            let own = phases.iter().filter(|phase| phase.rule == rule.identity);
            if let Some(skip) = own.map(|phase| phase.skip).max() {
                self.progress.tracks.insert(number, Track::after_match(floor.saturating_add(skip)));
            }
        }
    }

    fn begin_next_text(&mut self) -> bool {
        self.progress.prefilter.clone_from(&self.rules.prefilter);
        true
    }
}
