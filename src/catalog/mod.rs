//! Named pattern sets and indexes.

pub(crate) mod indexes;
mod registry;
pub(crate) mod sets;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// No lock here guards more than single assignments, so a panic leaves nothing half done.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
