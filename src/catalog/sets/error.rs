//! Why a request about a set fails.

use crate::memory::Shortage;
use crate::pool::Busy;
use crate::{BuildError, store};

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("no such set")]
    NotFound,
    #[error("the version never was, has expired, or belongs to a deleted set of the same name")]
    NoSuchVersion,
    #[error("version {least} is wanted, and the newest is {newest}")]
    Behind { least: u64, newest: u64 },
    #[error("the write's condition does not hold for version {0:?}")]
    ConditionFailed(Option<u64>),
    #[error("pattern {0} does not fit in the set: {1:?}")]
    Refused(usize, Refusal),
    #[error("a symbol of text may take {cost} steps with these edits, and the limit is {limit}")]
    TooCostly { cost: usize, limit: usize },
    #[error(transparent)]
    Build(#[from] BuildError),
    #[error("{}", Busy)]
    Busy,
    #[error(transparent)]
    Memory(#[from] Shortage),
    #[error("loading the set hit a bug")]
    Panicked,
    #[error(transparent)]
    Store(#[from] store::Error),
}

/// Why an entry was not added to a list. Each variant but the first holds the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Empty,
    LongPattern(usize),
    LongId(usize),
    LongMask(usize),
    TooMany(usize),
    TooManyRegexes(usize),
    TooManyBytes(usize),
}

impl From<Busy> for Error {
    fn from(_: Busy) -> Error {
        Error::Busy
    }
}
