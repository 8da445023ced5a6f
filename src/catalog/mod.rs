//! Named pattern sets and indexes.

pub(crate) mod indexes;
mod registry;
pub(crate) mod sets;

use std::panic::AssertUnwindSafe;
use std::sync::{Mutex, MutexGuard, PoisonError};

use futures_util::FutureExt;

/// Locks `mutex`, ignoring poison. The locks here guard only single assignments, so a panic leaves
/// nothing half done.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The output of `work`, or `None` if it panics. Work that others depend on runs in this, so that a
/// bug fails one attempt and not all later ones. The panic hook has logged the cause.
async fn catch_panic<T>(work: impl Future<Output = T>) -> Option<T> {
    AssertUnwindSafe(work).catch_unwind().await.ok()
}
