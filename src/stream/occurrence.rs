//! One occurrence of a pattern, as every part of a stream hands it on.

use std::ops::Range;

/// An occurrence of a pattern.
///
/// ```
/// let set = fyke::PatternSet::new(["cat", "dog"])?;
/// let mut found = Vec::new();
/// set.scanner().push(b"hot dog", |m| found.push(m));
/// assert_eq!((found[0].index, found[0].start, found[0].end), (1, 4, 7));
/// # Ok::<(), fyke::BuildError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Match {
    /// The pattern's position in its set.
    pub index: usize,
    /// The offset of its first symbol, from the start of the stream.
    pub start: u64,
    /// The offset after its last symbol.
    pub end: u64,
    /// The edit distance from the pattern. It is 0 unless the set allows edits.
    pub edits: u32,
    /// Which set found it: 0 for the first, or the number that
    /// [`Stream::follow`](super::Stream::follow) returned.
    pub generation: u32,
    /// Whether a regex read more than the set's
    /// [`max_length`](crate::PatternSetBuilder::max_length) here without deciding. That counts as a
    /// match, so that no secret slips through.
    pub overlong: bool,
    /// Whether this only marks the end of an [overlong](super::overlong) occurrence. Callers never
    /// see such a match.
    pub(super) is_closing: bool,
}

impl Match {
    #[inline]
    pub(super) fn new(index: usize, span: Range<u64>, edits: u32, generation: u32) -> Match {
        let Range { start, end } = span;
        Match { index, start, end, edits, generation, overlong: false, is_closing: false }
    }

    /// Matches are released in this order.
    pub(super) fn order(&self) -> impl Ord + use<> {
        (self.end, self.start, self.index, self.generation)
    }

    pub(super) fn has_pattern_of(&self, other: &Match) -> bool {
        (self.generation, self.index) == (other.generation, other.index)
    }
}
