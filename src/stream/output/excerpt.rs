//! `show`: the text of a match.

use super::sets::Sets;
use crate::symbols;

/// A longer match is cut, since every overlapping match repeats its text.
const MAX_BYTES: usize = 4 << 10;

/// The text of a match, as the stream had it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excerpt {
    /// At most its first 4 KiB.
    pub text: Vec<u8>,
    /// Whether the match is longer than that, or is overlong and so may be.
    pub is_truncated: bool,
}

impl Excerpt {
    /// The excerpt of a match that is `matched`, or that `goes_on` after that.
    pub(in crate::stream) fn new(matched: &[u8], goes_on: bool) -> Excerpt {
        let length = symbols::round_down(matched, matched.len().min(MAX_BYTES));
        Excerpt {
            text: matched[..length].to_vec(),
            is_truncated: goes_on || length < matched.len(),
        }
    }
}

/// The most bytes in the excerpt of a match of `sets`.
pub(super) fn longest(sets: &Sets) -> usize {
    sets.iter().map(|(_, set)| set.longest_replay().min(MAX_BYTES)).max().unwrap_or(0)
}
