//! Why an algorithm on words refuses its input.

use crate::suffix::TooLarge;

/// An input that has no answer, or one too large to compute.
///
/// ```
/// use fyke::words::{Error, families};
///
/// assert!(matches!(families::fibonacci(usize::MAX), Err(Error::TooLarge { .. })));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A size is beyond what the algorithm can represent.
    #[error("{what} is over the limit of {limit}: give a smaller one")]
    TooLarge {
        /// The size in question.
        what: &'static str,
        /// The most that it may be.
        limit: usize,
    },
    /// An automaton refers to a state that it does not have.
    #[error("there is no state {0}: states count from 0, and each needs an entry in the edges")]
    NoSuchState(usize),
    /// A morphism has no rule for this symbol, or several.
    #[error("the symbol {0:?} needs exactly one rule")]
    NotOneRule(char),
    /// A morphism does not make a word as long as was asked.
    #[error(
        "the morphism never grows past a length of {0}: the start symbol's rule must begin with \
         that symbol and go on with some that are never erased"
    )]
    NeverGrows(usize),
}

impl From<TooLarge> for Error {
    fn from(TooLarge { what, limit }: TooLarge) -> Error {
        Error::TooLarge { what, limit }
    }
}

pub(super) fn check(what: &'static str, size: usize, limit: usize) -> Result<(), Error> {
    if size > limit {
        return Err(Error::TooLarge { what, limit });
    }
    Ok(())
}
