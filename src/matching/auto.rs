//! The tuned path: filters for the bulk of a piece of text, the automaton for its edges.
//!
//! A filter (a prefilter that also verifies its candidates) is many times faster than the
//! automaton, but it sees one piece at a time and its worst case is slow. So the automaton keeps
//! the stream's state, and each piece goes like this:
//!
//! 1. The automaton reads until its state no longer reaches back into earlier pieces.
//! 2. The filters find the occurrences that lie wholly inside the piece.
//! 3. The automaton reads the last few bytes, from the root, to get the state for the next piece.
//!
//! Filters work on a budget proportional to the text. When too many candidates use the budget up,
//! the automaton does step 2 as well, and keeps the job for a while. Time is linear on any input.

use std::slice;
use std::sync::Arc;

use super::aho_corasick::{Automaton, State};
use super::filter::{self, Backend, Effort, Filter, Filters, Flood};
use super::lanes;
use super::patterns::{Case, Hit, OnProgress, Patterns, TooLarge};

/// Shorter text goes to the automaton alone, since its edges would be most of the work.
const SHORTEST_FILTERED: usize = 96;

/// How many bytes the automaton reads alone after a *flood*, when a filter has run out of budget.
const REST_AFTER_FLOOD: usize = 64 * 1024;

/// How many bytes the usual filters read after the filter on trial has given up.
const REST_AFTER_TRIAL: usize = 512 * 1024;

/// A search on the tuned path. Clones share the tables.
#[derive(Clone, Debug)]
pub(crate) struct Auto {
    tables: Arc<Tables>,
    state: State,
    /// How many more bytes are read before the filters are tried again, and before the filter on
    /// trial is tried again.
    resting: usize,
    trial_resting: usize,
}

#[derive(Debug)]
struct Tables {
    automaton: Automaton,
    filters: Filters,
    /// The filters may miss an occurrence that has fewer than this many of its bytes in the piece.
    reach: usize,
}

impl Auto {
    pub(super) fn new(
        patterns: &Arc<Patterns>,
        case: Case,
        backend: Backend,
        effort: Effort,
    ) -> Result<Auto, TooLarge> {
        let automaton = Automaton::new(patterns)?.with_case(case);
        Ok(Auto::assemble(automaton, Filters::choose(patterns, case, backend, effort), patterns))
    }

    pub(super) fn assemble(automaton: Automaton, filters: Filters, all: &Patterns) -> Auto {
        let reach = all.longest().min(filter::REACH);
        let tables = Arc::new(Tables { automaton, filters, reach });
        Auto { tables, state: State::START, resting: 0, trial_resting: 0 }
    }

    pub(super) fn push(&mut self, text: &[u8], hits: &mut Vec<Hit>, on_progress: OnProgress) {
        let Auto { tables, state, resting, trial_resting } = self;
        let automaton = &tables.automaton;
        if text.len() < SHORTEST_FILTERED || *resting > 0 || tables.filters.usual.is_empty() {
            *resting = resting.saturating_sub(text.len());
            return lanes::walk(automaton, state, text, 0, hits);
        }

        let mut read = 0;
        while automaton.depth(*state) > read {
            let Some(&byte) = text.get(read) else { return };
            *state = automaton.next(*state, byte);
            read += 1;
            automaton.report(automaton.endings(*state), read, hits);
        }

        *trial_resting = trial_resting.saturating_sub(text.len());
        let on_trial = tables.filters.on_trial.as_ref().filter(|_| *trial_resting == 0);
        let mut run = |filters| tables.filter(filters, text, read, hits, on_progress);
        let tried = on_trial.map(|one| run(slice::from_ref(one)));
        if let Some(Err(Flood)) = tried {
            *trial_resting = REST_AFTER_TRIAL;
        }
        let tried = tried.filter(Result::is_ok);
        match tried.unwrap_or_else(|| run(&tables.filters.usual)) {
            Ok(tail) => {
                let next = |state, &byte| automaton.next(state, byte);
                *state = text[tail..].iter().fold(State::START, next);
            }
            Err(Flood) => {
                *resting = REST_AFTER_FLOOD;
                lanes::walk(automaton, state, text, read, hits);
            }
        }
    }

    pub(super) fn position(&self) -> (&Automaton, State) {
        (&self.tables.automaton, self.state)
    }

    pub(super) fn memory_bytes(&self) -> usize {
        self.tables.automaton.memory_bytes() + self.tables.filters.memory_bytes()
    }
}

impl Tables {
    /// Reports the hits inside `text` that end after `read`. Returns a position at or before the
    /// start of every occurrence that the end of `text` cuts short. A flood adds no hits.
    fn filter(
        &self,
        filters: &[Filter],
        text: &[u8],
        read: usize,
        hits: &mut Vec<Hit>,
        on_progress: OnProgress,
    ) -> Result<usize, Flood> {
        let reported = hits.len();
        let mut tail = text.len().saturating_sub(self.reach - 1);
        for filter in filters {
            let cut_short = filter.search(text, read, hits, on_progress);
            tail = tail.min(cut_short.inspect_err(|_| hits.truncate(reported))?);
        }
        if filters.len() > 1 {
            hits[reported..].sort_by_key(Hit::order);
        }
        Ok(tail)
    }
}
