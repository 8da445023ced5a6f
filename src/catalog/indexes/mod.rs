//! Named indexes.

use crate::pool::Pool;
use crate::store::Store;

/// All indexes of a store. Clones share them.
#[derive(Clone)]
pub(crate) struct Indexes {
    store: Store,
    pool: Pool,
}

impl Indexes {
    /// Reads nothing yet: an index is loaded by its first use.
    pub(crate) fn new(store: Store, pool: Pool) -> Indexes {
        Indexes { store, pool }
    }
}
