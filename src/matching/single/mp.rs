//! Morris-Pratt.
//!
//! The state is the length of the longest proper prefix of the pattern that ends the stream. The
//! next longest is its longest border, and so on, so a byte tries them in turn until it extends one.
//!
//! A byte ends with its first successful comparison, and each failed one moves the pattern forward:
//! n bytes cost at most 2n comparisons. But one byte can cost m, as b does after a^(m-1) for a^m.

use super::{Algorithm, Comparer};
use crate::words;

#[derive(Debug)]
pub(super) struct MorrisPratt {
    pub(super) pattern: Box<[u8]>,
    prefix_function: Vec<usize>,
}

impl MorrisPratt {
    pub(super) fn new(pattern: &[u8]) -> MorrisPratt {
        MorrisPratt { pattern: pattern.into(), prefix_function: words::prefix_function(pattern) }
    }

    /// The longest border of the prefix of this length. The empty prefix has none.
    #[inline]
    pub(super) fn border(&self, length: usize) -> Option<usize> {
        Some(self.prefix_function[length.checked_sub(1)?])
    }

    /// Whether the whole pattern is matched. If so, goes on from its longest border.
    #[inline]
    pub(super) fn completes(&self, matched: &mut usize) -> bool {
        let found = *matched == self.pattern.len();
        if found {
            *matched = self.prefix_function[*matched - 1];
        }
        found
    }
}

impl Algorithm for MorrisPratt {
    type State = usize;

    #[inline]
    fn read(&self, matched: &mut usize, byte: u8, comparer: &mut impl Comparer) -> bool {
        while !comparer.equal(self.pattern[*matched], byte) {
            match self.border(*matched) {
                Some(border) => *matched = border,
                None => return false,
            }
        }
        *matched += 1;
        self.completes(matched)
    }

    fn live_bound(&self, matched: &usize) -> usize {
        *matched
    }

    fn memory_bytes(&self) -> usize {
        self.pattern.len() + size_of_val(&*self.prefix_function)
    }
}
