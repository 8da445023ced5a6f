//! Morris-Pratt in at most 3n/2 comparisons (Apostolico and Crochemore).
//!
//! Write the pattern as a^k b w, where b differs from a. The search looks for b w alone, and checks
//! the run of a's only behind a whole b w, and only where no earlier comparison has settled it.
//!
//! Charge each byte of the text with one comparison, and count the rest. Once b has matched, no
//! occurrence can start before the next byte, so the pattern's next move is by more than k. That
//! move pays for a mismatch in w. Or it pays for j ≤ k bytes of the run that are compared again,
//! together with the j moves by one that those bytes caused when they were not b. Either way the
//! pattern moves at least two places for each extra comparison, and it never passes the end of the
//! stream. So the bound holds after every byte.
//!
//! A pattern a^m has no b. With k = 0 and strong borders it takes one comparison for each byte.

use super::kmp::KnuthMorrisPratt;
use super::recent::Recent;
use super::{Algorithm, Comparer};

#[derive(Debug)]
pub(super) struct Frugal {
    tables: KnuthMorrisPratt,
    /// The length k of the opening run.
    run: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// How many bytes of the stream lie under the pattern at its current position. Those past the
    /// run are known to match.
    covered: usize,
    /// How many bytes at the start of the run are known to agree too.
    known: usize,
    recent: Recent,
}

impl Frugal {
    pub(super) fn new(pattern: &[u8]) -> Frugal {
        let run = pattern.iter().position(|&byte| byte != pattern[0]);
        Frugal { tables: KnuthMorrisPratt::new(pattern), run: run.unwrap_or(0) }
    }

    /// Moves the pattern to the strong border of the covered part, if there is one. A border lies
    /// wholly past the run, so it is known to agree.
    #[inline]
    fn fall_back(&self, state: &mut State) -> bool {
        let border = self.tables.strong_border(state.covered);
        state.covered = border.unwrap_or(0);
        state.known = state.covered.min(self.run);
        border.is_some()
    }
}

impl Algorithm for Frugal {
    type State = State;

    #[inline]
    fn read(&self, state: &mut State, byte: u8, comparer: &mut impl Comparer) -> bool {
        let pattern = &*self.tables.pattern;
        state.recent.push(byte, pattern);
        while state.covered >= self.run && !comparer.equal(pattern[state.covered], byte) {
            if state.covered == self.run {
                // This is no b, so the pattern moves by one.
                state.known = state.known.saturating_sub(1);
                return false;
            }
            if !self.fall_back(state) {
                return false;
            }
        }
        state.covered += 1;
        if state.covered < pattern.len() {
            return false;
        }
        let found = state.recent.agrees(pattern, state.known..self.run, comparer);
        self.fall_back(state);
        found
    }

    fn live_bound(&self, state: &State) -> usize {
        state.covered
    }

    fn memory_bytes(&self) -> usize {
        self.tables.memory_bytes()
    }
}
