//! Matching with no table, through the pattern's maximal suffix.
//!
//! Write the pattern as u v, where v is its greatest suffix. Every prefix of v is its own greatest
//! suffix. When the next byte of such a word breaks its period, the new period is the whole length.
//! So Morris-Pratt can search for v with one number, the period of the matched part, as its table.
//!
//! The word v occurs only once in the pattern. So u need only be checked behind an occurrence of v
//! that comes more than |u| bytes after the last one, and no byte is checked twice.
//!
//! A text of n bytes costs at most 2n comparisons with v, n with u, and 2n to keep the period.

use super::recent::Recent;
use super::{Algorithm, Comparer};
use crate::words;

#[derive(Debug)]
pub(super) struct ConstantSpace {
    pattern: Box<[u8]>,
    /// Where v starts.
    split: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// The longest proper prefix of v that ends the stream.
    matched: Prefix,
    /// The bytes read since v last occurred.
    gap: usize,
    recent: Recent,
}

/// A prefix of v, with its least period.
#[derive(Clone, Debug, Default)]
struct Prefix {
    length: usize,
    period: usize,
}

impl ConstantSpace {
    pub(super) fn new(pattern: &[u8]) -> ConstantSpace {
        ConstantSpace { pattern: pattern.into(), split: words::maximal_suffix(pattern).start }
    }
}

impl Algorithm for ConstantSpace {
    type State = State;

    #[inline]
    fn read(&self, state: &mut State, byte: u8, comparer: &mut impl Comparer) -> bool {
        let State { matched, gap, recent } = state;
        recent.push(byte, &self.pattern);
        *gap = gap.saturating_add(1);

        let suffix = &self.pattern[self.split..];
        while !comparer.equal(suffix[matched.length], byte) {
            if matched.length == 0 {
                return false;
            }
            matched.shrink_to_border(suffix, comparer);
        }
        matched.grow(suffix, comparer);
        if matched.length < suffix.len() {
            return false;
        }
        matched.shrink_to_border(suffix, comparer);
        std::mem::take(gap) > self.split && recent.agrees(&self.pattern, 0..self.split, comparer)
    }

    fn live_bound(&self, state: &State) -> usize {
        state.recent.len().min(self.split + state.matched.length)
    }

    fn memory_bytes(&self) -> usize {
        self.pattern.len()
    }
}

impl Prefix {
    #[inline]
    fn grow(&mut self, word: &[u8], comparer: &mut impl Comparer) {
        let next = self.length;
        self.length += 1;
        if next == 0 || !comparer.equal(word[next], word[next - self.period]) {
            self.period = self.length;
        }
    }

    /// A border that still holds a whole period keeps it. A shorter one has its period found
    /// afresh, in fewer steps than the pattern has just moved.
    #[inline]
    fn shrink_to_border(&mut self, word: &[u8], comparer: &mut impl Comparer) {
        let border = self.length - self.period;
        self.length = if border >= self.period { border } else { 0 };
        while self.length < border {
            self.grow(word, comparer);
        }
    }
}
