//! What the batch routes share: their input, its limits, and replies made on the pool.

mod input;
mod reply;
mod text;

use std::fmt::Display;
use std::sync::Arc;

pub(super) use input::{Input, List, request};
pub(super) use reply::{JSON, ReplyWriter};
pub(super) use text::{Alphabet, LoadedInput};

use crate::memory::Reservation;
use crate::protocol::problem::Problem;
use crate::server::App;
use crate::server::limits::Limits;
use crate::suffix;

/// A batch request on its way to the pool.
pub(super) struct Batch {
    pub app: Arc<App>,
    /// The reservation of its input, and later of its job.
    memory: Reservation,
    /// At most how many symbols its inputs have together.
    symbols: usize,
}

/// The most memory that a job takes for each symbol of its input, in bytes. Each is the highest
/// measured on one letter, on two and on thousands, and rounded up.
#[derive(Clone, Copy)]
pub(super) struct BytesPerSymbol(pub usize);

impl Batch {
    /// A request whose body holds `memory`.
    pub(super) fn new(app: Arc<App>, memory: Reservation) -> Batch {
        Batch { app, memory, symbols: 0 }
    }

    /// Notes an input of at most `symbols`, which will be refused if it is over `share`.
    pub(super) fn count_input(&mut self, symbols: usize, share: Share) {
        self.symbols += symbols.min(share.limit(&self.app.limits));
    }
}

/// A fraction of the limit on batch input: a kind of work with `Share(n)` may have 1/n as many
/// symbols.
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
