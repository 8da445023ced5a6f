//! Suffix arrays, suffix trees, subword graphs and pattern automata.
//!
//! A text is a slice of any ordered symbols: bytes, characters or numbers. Positions count symbols
//! from 0, and a suffix sorts before any longer one that it begins. Each structure has one
//! canonical form, so all the algorithms that build it give equal values.
//!
//! The symbols are first replaced by their ranks, in O(n log σ) for n symbols of which σ differ.
//! The bounds stated for each algorithm come on top of that.
//!
//! ```
//! use fyke::suffix::{SubwordGraph, SuffixArray, SuffixTree};
//!
//! let array = SuffixArray::new(b"banana")?;
//! assert_eq!(array.order(), [5, 3, 1, 0, 4, 2]);
//! assert_eq!(SuffixTree::new(b"banana")?.suffix_array(), array);
//! assert_eq!(SubwordGraph::new(b"banana")?.states().len(), 10);
//! # Ok::<(), fyke::suffix::TooLarge>(())
//! ```
//!
//! # Errors
//!
//! Every builder refuses an input of more than [`MAX_LEN`] symbols.

mod array;
mod automaton;
mod doubling;
mod edges;
mod graph;
mod ranks;
mod repeats;
mod skew;
#[cfg(test)]
mod tests;
mod tree;
mod trie;

pub use array::{ArrayAlgorithm, SuffixArray};
pub use automaton::{AutomatonAlgorithm, AutomatonState, PatternAutomaton};
pub(crate) use edges::Rows;
pub use graph::{GraphAlgorithm, GraphState, SubwordGraph};
pub(crate) use ranks::{Ranked, counting_sort, name_by};
pub use repeats::{CommonSubstring, Occurrences, Repeat, longest_common_substring, longest_repeat};
pub use tree::{SuffixTree, TreeAlgorithm, TreeNode};
pub(crate) use trie::TrieLinks;

/// The most symbols in an input. It lets every position, node and edge have a 32-bit number.
pub const MAX_LEN: usize = (1 << 30) - 1;

/// An input or a result is larger than it may be.
///
/// ```
/// use fyke::suffix::{AutomatonAlgorithm, PatternAutomaton};
///
/// let error = PatternAutomaton::build(&["abc"], AutomatonAlgorithm::Auto, 2).unwrap_err();
/// assert_eq!(error.limit, 2);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{what} is over the limit of {limit}: give a smaller input")]
#[non_exhaustive]
pub struct TooLarge {
    /// The size in question.
    pub what: &'static str,
    /// The most that it may be.
    pub limit: usize,
}

/// Checks that an input whose parts have these lengths has at most [`MAX_LEN`] symbols.
pub(crate) fn check_length(lengths: impl IntoIterator<Item = usize>) -> Result<(), TooLarge> {
    match lengths.into_iter().fold(0, usize::saturating_add) {
        ..=MAX_LEN => Ok(()),
        _ => Err(TooLarge { what: "the length", limit: MAX_LEN }),
    }
}

/// Stands for a missing position, node or edge.
const NONE: u32 = u32::MAX;

/// The node or state of the empty word.
const ROOT: u32 = 0;

/// Converts a stored number for the public types: [`NONE`] becomes `None`.
fn present(number: u32) -> Option<usize> {
    (number != NONE).then_some(number as usize)
}
