//! The choice among the engines that match bytes exactly.

use std::sync::Arc;

use super::Engine;
use super::aho_corasick::{Automaton, State};
use super::auto::Auto;
use super::filter::{Backend, Effort};
use super::patterns::{Case, Hit, OnProgress, Patterns, TooLarge};
use super::single::Single;

/// A search that can be resumed at any byte. Clones share the tables and go on independently.
#[derive(Clone, Debug)]
pub(crate) enum Exact {
    Auto(Auto),
    AhoCorasick(Arc<Automaton>, State),
    /// An engine for one pattern, and that pattern's length.
    Single(Single, usize),
}

impl Exact {
    /// No pattern may be empty, and an engine for one pattern must be given exactly one. Those
    /// engines ignore `case`, and always compare exactly.
    pub(crate) fn new(
        engine: Engine,
        patterns: &Arc<Patterns>,
        case: Case,
    ) -> Result<Exact, TooLarge> {
        Exact::with_effort(engine, patterns, case, Effort::Full)
    }

    pub(crate) fn with_effort(
        engine: Engine,
        patterns: &Arc<Patterns>,
        case: Case,
        effort: Effort,
    ) -> Result<Exact, TooLarge> {
        let single = |only| Some(Exact::Single(Single::new(engine, only)?, only.len()));
        Ok(match patterns.iter().next().and_then(single) {
            Some(single) => single,
            None if engine == Engine::Auto => {
                Exact::Auto(Auto::new(patterns, case, Backend::best(), effort)?)
            }
            None => Exact::AhoCorasick(
                Arc::new(Automaton::new(patterns)?.with_case(case)),
                State::START,
            ),
        })
    }

    /// Reads the next piece of the text, and reports the hits that end in it.
    pub(crate) fn push(&mut self, text: &[u8], hits: &mut Vec<Hit>) {
        self.push_with(text, hits, &mut |_| {});
    }

    /// Like [`push`](Self::push), and may call `on_progress`.
    pub(crate) fn push_with(&mut self, text: &[u8], hits: &mut Vec<Hit>, on_progress: OnProgress) {
        match self {
            Exact::Auto(auto) => auto.push(text, hits, on_progress),
            Exact::AhoCorasick(automaton, state) => automaton.walk(state, text, 0, hits),
            Exact::Single(single, length) => {
                single.push(text, |end| hits.push(Hit::exact(end, *length, 0)));
            }
        }
    }

    /// The lengths of the tails of the text that more text can turn into a hit, longest first.
    /// The engines for one pattern may list tails that cannot.
    pub(crate) fn live_tails(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        match self {
            Exact::Auto(auto) => {
                let (automaton, state) = auto.position();
                Box::new(automaton.live_tails(state))
            }
            Exact::AhoCorasick(automaton, state) => Box::new(automaton.live_tails(*state)),
            Exact::Single(single, _) => Box::new((1..=single.live_bound()).rev()),
        }
    }

    /// The automaton of an engine for many patterns, and its state.
    #[inline]
    pub(super) fn position(&self) -> Option<(&Automaton, State)> {
        match self {
            Exact::Auto(auto) => Some(auto.position()),
            Exact::AhoCorasick(automaton, state) => Some((automaton, *state)),
            Exact::Single(..) => None,
        }
    }

    /// A test of whether some pattern contains a byte. Returns `None` for the engines for one
    /// pattern.
    pub(crate) fn used_bytes(&self) -> Option<impl Fn(u8) -> bool> {
        self.position().map(|(automaton, _)| |byte| automaton.label(byte).1)
    }

    /// The most work that one byte can cause on average, in steps or hits.
    pub(crate) fn cost_per_byte(&self) -> usize {
        match self {
            Exact::Auto(auto) => auto.position().0.most_hits(),
            Exact::AhoCorasick(automaton, _) => automaton.most_hits(),
            Exact::Single(..) => 1,
        }
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        match self {
            Exact::Auto(auto) => auto.memory_bytes(),
            Exact::AhoCorasick(automaton, _) => automaton.memory_bytes(),
            Exact::Single(single, _) => single.memory_bytes(),
        }
    }
}
