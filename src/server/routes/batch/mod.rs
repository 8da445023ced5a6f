//! What the batch routes share: their input, its limits, and replies made on the pool.

mod input;
mod reply;
mod text;

use std::fmt::Display;

pub(super) use input::{Input, List, load, request};
pub(super) use reply::{JSON, Output, json, stream};
pub(super) use text::{Alphabet, Text};

use crate::server::limits::Limits;
use crate::server::problem::Problem;
use crate::suffix;

/// The part of the limit on batch input that a kind of work gets: one in this many symbols.
#[derive(Clone, Copy)]
pub(super) struct Share(pub usize);

impl Share {
    pub(super) const LINEAR: Share = Share(1);
    pub(super) const N_LOG_N: Share = Share(4);

    /// The flag that sets every share.
    pub(super) const FLAG: &str = "--max-batch-symbols";

    pub(super) fn limit(self, limits: &Limits) -> usize {
        // Whatever the flag says, two texts and a separator must fit in one suffix array.
        (limits.max_batch_symbols.min(suffix::MAX_LEN / 2)).div_ceil(self.0)
    }

    /// Refuses a `size` that is over this share.
    pub(super) fn check(
        self,
        limits: &Limits,
        what: impl Display,
        size: usize,
    ) -> Result<(), Problem> {
        match self.limit(limits) {
            limit if size > limit => Err(Problem::too_large(what, limit, Share::FLAG)),
            _ => Ok(()),
        }
    }
}
