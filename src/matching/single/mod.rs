//! The engines for one pattern.
//!
//! Each is an [`Algorithm`]: immutable tables, a small state, and a rule for reading one byte.
//! Since no engine ever sees more than that byte, none can depend on where a stream was cut.

mod automaton;
mod constant_space;
mod frugal;
mod kmp;
mod mp;
mod realtime;
mod recent;
#[cfg(test)]
mod tests;
mod trace;

use std::fmt::Debug;
use std::sync::Arc;

use trace::{Comparer, StepCount};
pub use trace::{Trace, trace};

use super::Engine;

/// One stream's search for one pattern. A clone shares the tables, and goes on by itself.
#[derive(Debug)]
pub(crate) struct Single(Box<dyn AnyRunning>);

impl Single {
    /// Compiles a non-empty pattern, unless `engine` is one of those for many patterns.
    pub(crate) fn new(engine: Engine, pattern: &[u8]) -> Option<Single> {
        debug_assert!(!pattern.is_empty());
        Some(match engine {
            Engine::Auto | Engine::AhoCorasick => return None,
            Engine::Mp => Single::start(mp::MorrisPratt::new(pattern)),
            Engine::Kmp => Single::start(kmp::KnuthMorrisPratt::new(pattern)),
            Engine::Realtime => Single::start(realtime::Realtime::new(pattern)),
            Engine::Automaton => Single::start(automaton::Automaton::new(pattern)),
            Engine::Frugal => Single::start(frugal::Frugal::new(pattern)),
            Engine::ConstantSpace => Single::start(constant_space::ConstantSpace::new(pattern)),
        })
    }

    /// Reads the next piece of the stream. Gives the end of each occurrence, as an offset in `text`.
    pub(crate) fn push(&mut self, text: &[u8], mut found: impl FnMut(usize)) {
        self.0.push(text, &mut found);
    }

    /// An upper bound on the longest tail of the stream that is a proper prefix of the pattern. It
    /// is less than the pattern's length, and at most the stream's.
    pub(crate) fn live_bound(&self) -> usize {
        self.0.live_bound()
    }

    /// The size of the pattern and its tables.
    pub(crate) fn memory_bytes(&self) -> usize {
        self.0.memory_bytes()
    }

    fn start<S: Algorithm>(search: S) -> Single {
        let (search, state) = (Arc::new(search), S::State::default());
        Single(Box::new(Running { search, state }))
    }
}

impl Clone for Single {
    fn clone(&self) -> Single {
        self.0.fork()
    }
}

/// An algorithm that finds one pattern in a stream.
trait Algorithm: Debug + Send + Sync + 'static {
    /// All that a stream remembers.
    type State: Clone + Debug + Default + Send + Sync;

    /// Reads one byte, and tells whether an occurrence ends with it.
    fn read(&self, state: &mut Self::State, byte: u8, comparer: &mut impl Comparer) -> bool;

    /// See [`Single::live_bound`].
    fn live_bound(&self, state: &Self::State) -> usize;

    /// See [`Single::memory_bytes`].
    fn memory_bytes(&self) -> usize;
}

#[derive(Debug)]
struct Running<S: Algorithm> {
    search: Arc<S>,
    state: S::State,
}

/// Hides which [`Algorithm`] a [`Running`] runs, at one indirect call for each piece of text.
trait AnyRunning: Debug + Send + Sync {
    fn push(&mut self, text: &[u8], found: &mut dyn FnMut(usize));
    fn read_counted(&mut self, byte: u8, count: &mut StepCount) -> bool;
    fn live_bound(&self) -> usize;
    fn memory_bytes(&self) -> usize;
    fn fork(&self) -> Single;
}

impl<S: Algorithm> AnyRunning for Running<S> {
    fn push(&mut self, text: &[u8], found: &mut dyn FnMut(usize)) {
        // A local state can live in registers.
        let (search, mut state) = (&*self.search, std::mem::take(&mut self.state));
        for (at, &byte) in text.iter().enumerate() {
            if search.read(&mut state, byte, &mut ()) {
                found(at + 1);
            }
        }
        self.state = state;
    }

    fn read_counted(&mut self, byte: u8, count: &mut StepCount) -> bool {
        self.search.read(&mut self.state, byte, count)
    }

    fn live_bound(&self) -> usize {
        self.search.live_bound(&self.state)
    }

    fn memory_bytes(&self) -> usize {
        self.search.memory_bytes()
    }

    fn fork(&self) -> Single {
        let (search, state) = (Arc::clone(&self.search), self.state.clone());
        Single(Box::new(Running { search, state }))
    }
}
