//! Knuth-Morris-Pratt.
//!
//! This is Morris-Pratt, except that a mismatch skips the borders that the same byte of the pattern
//! follows: they would fail in the same way. The longest of the others is the *strong* border.
//!
//! There are still at most 2n comparisons. By the periodicity lemma, the prefixes that one byte
//! tries shrink at least as fast as the Fibonacci numbers, so no byte costs more than O(log m).

use super::{Algorithm, Comparer};
use crate::words;

#[derive(Debug)]
pub(super) struct KnuthMorrisPratt {
    pub(super) pattern: Box<[u8]>,
    strong_borders: Vec<isize>,
}

impl KnuthMorrisPratt {
    pub(super) fn new(pattern: &[u8]) -> KnuthMorrisPratt {
        KnuthMorrisPratt { pattern: pattern.into(), strong_borders: words::strong_borders(pattern) }
    }

    /// The strong border of the prefix of this length. Every border of the whole pattern is strong.
    #[inline]
    pub(super) fn strong_border(&self, length: usize) -> Option<usize> {
        self.strong_borders[length].try_into().ok()
    }
}

impl Algorithm for KnuthMorrisPratt {
    type State = usize;

    #[inline]
    fn read(&self, matched: &mut usize, byte: u8, comparer: &mut impl Comparer) -> bool {
        while !comparer.equal(self.pattern[*matched], byte) {
            let Some(border) = self.strong_border(*matched) else {
                *matched = 0;
                return false;
            };
            *matched = border;
        }
        *matched += 1;
        let found = *matched == self.pattern.len();
        if found {
            *matched = self.strong_border(*matched).unwrap_or(0);
        }
        found
    }

    fn live_bound(&self, matched: &usize) -> usize {
        *matched
    }

    fn memory_bytes(&self) -> usize {
        self.pattern.len() + size_of_val(&*self.strong_borders)
    }
}
