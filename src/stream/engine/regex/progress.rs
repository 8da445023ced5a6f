//! How far the rules have got in one stream, and the loop that takes them further.

use std::collections::BTreeMap;

use super::Rules;
use super::screen::{Findings, Screen};
use super::tools::Tools;
use super::track::{Job, Track};
use super::wake::Wake;
use crate::matching::Exact;
use crate::matching::regex::{Outlook, Scratch};
use crate::stream::window::Text;

#[derive(Clone)]
pub(super) struct Progress {
    /// The literal engine that looks for the rules' triggers, if they have any.
    pub(super) prefilter: Option<Exact>,
    /// Matches that start before this offset are not needed.
    pub(super) floor: u64,
    /// The end of the last chunk that was screened.
    pub(super) screened: u64,
    /// What is left to do in that chunk.
    pub(super) findings: Findings,
    /// The outlook of the attempts that were left asleep at the end of that chunk.
    pub(super) sleeping: Outlook,
    /// The rules that are awake or have something to remember, by number.
    pub(super) tracks: BTreeMap<u32, Track>,
    /// The end of the last overlong attempt that has ended.
    pub(super) overlong_end: u64,
}

impl Progress {
    pub(super) fn new(rules: &Rules) -> Progress {
        Progress {
            prefilter: rules.prefilter.clone(),
            floor: 0,
            screened: 0,
            findings: Findings::default(),
            sleeping: Outlook::clear(0),
            tracks: BTreeMap::new(),
            overlong_end: 0,
        }
    }

    /// Screens and reads the rest of `text`. Returns false if the budget ends first.
    pub(super) fn catch_up(
        &mut self,
        rules: &Rules,
        text: Text,
        tools: &mut Tools,
        budget: &mut usize,
    ) -> bool {
        loop {
            while let Some(&wake) = self.findings.wakes.last() {
                let (track, earliest) = (self.tracks.entry(wake.rule).or_default(), self.floor);
                let job = Job { rules, wake, earliest, until: self.screened };
                if !track.run(&job, text, tools, budget) {
                    return false;
                }
                self.findings.wakes.pop();
            }
            self.note_sleeping(rules);
            if self.screened >= text.settled {
                return true;
            }
            if *budget == 0 {
                return false;
            }
            let start = self.screened;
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
    fn note_sleeping(&mut self, rules: &Rules) {
        for (start, attempts) in self.findings.cut_off.drain(..) {
            for &(rule, _) in attempts.iter() {
                if self.sleeping.start <= start {
                    break;
                }
                if self.tracks.get(&rule).is_some_and(|track| track.has_seen(start)) {
                    continue;
                }
                self.sleeping.attempt = self.sleeping.attempt.min(start);
                if !rules.program(rule).starts_with_group(rules.max_length) {
                    self.sleeping.start = start;
                }
            }
        }
    }

    /// Decides what can be decided at the end of `text`. Returns the outlook of the rest, or `None`
    /// if the budget ends first.
    pub(super) fn settle(
        &mut self,
        rules: &Rules,
        text: Text,
        scratch: &mut Scratch,
        budget: &mut usize,
    ) -> Option<Outlook> {
        if text.is_last {
            self.sleeping = Outlook::clear(self.screened);
        }
        let mut outlook = self.sleeping;
        for (&rule, track) in &mut self.tracks {
            outlook.join(track.settle(rules, rule, text, scratch, budget)?);
            self.overlong_end = self.overlong_end.max(track.overlong_end());
        }
        // A rule whose occurrence comes after its trigger sleeps through the start of an attempt.
        let tail = text.get(self.floor.clamp(text.start, self.screened)..self.screened);
        let unseen = self.screened - rules.late_lead.reach(tail) as u64;
        outlook.attempt = outlook.attempt.min(unseen);
        Some(outlook)
    }
}
