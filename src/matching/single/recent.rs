//! The last bytes of a stream, for the engines that look back.

use std::collections::VecDeque;

use super::Comparer;

/// The stream's last bytes, at most as many as the pattern has.
#[derive(Clone, Debug, Default)]
pub(super) struct Recent(VecDeque<u8>);

impl Recent {
    #[inline]
    pub(super) fn push(&mut self, byte: u8, pattern: &[u8]) {
        if self.0.len() == pattern.len() {
            self.0.pop_front();
        }
        self.0.push_back(byte);
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether the bytes `part` of the pattern match the stream, when the ends of the two are
    /// aligned.
    pub(super) fn agrees(
        &self,
        pattern: &[u8],
        mut part: std::ops::Range<usize>,
        comparer: &mut impl Comparer,
    ) -> bool {
        self.0.len() == pattern.len() && part.all(|at| comparer.equal(pattern[at], self.0[at]))
    }
}
