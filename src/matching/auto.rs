//! The tuned path: filters for the bulk of a piece of text, the automaton for its edges.
//!
//! A filter is many times faster than the automaton, but it sees one piece at a time and its worst
//! case is slow. So the automaton keeps the stream's state, and each piece goes like this:
//!
//! 1. The automaton reads until its state no longer reaches back into earlier pieces.
//! 2. The filters find the occurrences that lie wholly inside the piece.
//! 3. The automaton reads the last few bytes, from the root, to get the state for the next piece.
//!
//! Filters work on a budget proportional to the text. When candidates flood and it runs out, the
//! automaton does step 2 as well, and keeps the job for a while. Time is linear on any input.

use std::sync::Arc;

use super::aho_corasick::{Automaton, State};
use super::filter::{self, Backend, Filter, Flood};
use super::lanes;
use super::patterns::{Case, Hit, Patterns, TooLarge};

/// For less text than this, the edges are most of the work.
const SHORTEST_FILTERED: usize = 96;

/// How many bytes the automaton reads after a flood before the filters get another try.
const REST_AFTER_FLOOD: usize = 64 * 1024;

/// A search on the tuned path. Clones share the tables.
#[derive(Clone, Debug)]
pub(crate) struct Auto {
    tables: Arc<Tables>,
    state: State,
    /// How many more bytes the filters sit out.
    resting: usize,
}

#[derive(Debug)]
struct Tables {
    automaton: Automaton,
    /// Between them they cover every pattern. There are none if any filter would flood.
    filters: Vec<Filter>,
    /// A pattern that has fewer of its bytes in a piece may escape the filters' notice.
    reach: usize,
}

impl Auto {
    pub(super) fn new(
        patterns: &Arc<Patterns>,
        case: Case,
        backend: Backend,
    ) -> Result<Auto, TooLarge> {
        let automaton = Automaton::new(patterns)?.with_case(case);
        Ok(Auto::assemble(automaton, filter::choose(patterns, case, backend), patterns))
    }

    pub(super) fn assemble(automaton: Automaton, filters: Vec<Filter>, all: &Patterns) -> Auto {
        let reach = all.longest().min(filter::REACH);
        let tables = Arc::new(Tables { automaton, filters, reach });
        Auto { tables, state: State::START, resting: 0 }
    }

    pub(super) fn push(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        let Auto { tables, state, resting } = self;
        let automaton = &tables.automaton;
        if text.len() < SHORTEST_FILTERED || *resting > 0 || tables.filters.is_empty() {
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

        let reported = hits.len();
        match tables.filter(text, read, hits) {
            Ok(tail) => {
                let next = |state, &byte| automaton.next(state, byte);
                *state = text[tail..].iter().fold(State::START, next);
            }
            Err(Flood) => {
                hits.truncate(reported);
                *resting = REST_AFTER_FLOOD;
                lanes::walk(automaton, state, text, read, hits);
            }
        }
    }

    pub(super) fn position(&self) -> (&Automaton, State) {
        (&self.tables.automaton, self.state)
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let filters: usize = self.tables.filters.iter().map(Filter::memory_bytes).sum();
        self.tables.automaton.memory_bytes() + filters
    }
}

impl Tables {
    /// Reports the hits inside `text` that end after `read`. Returns a position at or before the
    /// start of every occurrence that the end of `text` cuts short.
    fn filter(&self, text: &[u8], read: usize, hits: &mut Vec<Hit>) -> Result<usize, Flood> {
        let reported = hits.len();
        let mut tail = text.len().saturating_sub(self.reach - 1);
        for filter in &self.filters {
            tail = tail.min(filter.search(text, read, hits)?);
        }
        if self.filters.len() > 1 {
            hits[reported..].sort_by_key(Hit::order);
        }
        Ok(tail)
    }
}
