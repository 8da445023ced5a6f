//! `show`: the text of a match.

use super::sets::Sets;
use crate::symbols;

/// A longer match is cut, since every overlapping match repeats its text.
const MAX_BYTES: usize = 4 << 10;

/// The text of a match as it stood in the input, given with [`show`](crate::StreamOptions::show).
///
/// ```
/// use fyke::{Output, PatternSet, Stream, StreamOptions};
///
/// let set = PatternSet::builder().ignore_case(true).build(["oslo"])?;
/// let mut options = StreamOptions::default();
/// options.show = true;
/// let mut output = Output::default();
/// Stream::new(&set, options)?.push_all(b"to OSLO!", &mut output);
/// assert_eq!(output.excerpts[0].text, b"OSLO");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excerpt {
    /// The match's bytes, cut after 4 KiB.
    pub text: Vec<u8>,
    /// Whether `text` may be only the start of the match: it was cut, or the match is
    /// [overlong](crate::Match::overlong).
    pub is_truncated: bool,
}

impl Excerpt {
    /// The excerpt of a match with the text `matched`. With `goes_on`, the match continues past
    /// that text.
    pub(crate) fn new(matched: &[u8], goes_on: bool) -> Excerpt {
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
