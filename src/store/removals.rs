//! Removals that failed because the store was unreachable, and are repeated in the background.
//!
//! What they remove may be the patterns of a deleted secret set, which must not wait for a sweep.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use object_store::path::Path;
use tokio::task::AbortHandle;

use super::Error;

/// The pause before the first repeat. It doubles up to [`LONGEST_PAUSE`].
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(15);

/// After this long, a removal is left to the next regular clean-up.
const GIVE_UP_AFTER: Duration = Duration::from_hours(6);

/// The tasks that repeat removals, each under the path of the log or blob that it is for.
#[derive(Debug, Default)]
pub(super) struct Removals(Mutex<HashMap<Path, AbortHandle>>);

impl Removals {
    /// Calls `remove` again and again, with growing pauses, until the store answers. This replaces
    /// an earlier removal for `path`, so that a long outage piles up no tasks.
    pub(super) fn repeat<Removal>(&self, path: Path, remove: impl Fn() -> Removal + Send + 'static)
    where
        Removal: Future<Output = Result<(), Error>> + Send,
    {
        let task = tokio::spawn(async move {
            let (begun, mut pause) = (Instant::now(), FIRST_PAUSE);
            while begun.elapsed() < GIVE_UP_AFTER {
                tokio::time::sleep(pause).await;
                if !matches!(remove().await, Err(Error::Unavailable(_))) {
                    return;
                }
                pause = LONGEST_PAUSE.min(pause * 2);
            }
        });
        let mut tasks = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        tasks.retain(|_, task| !task.is_finished());
        if let Some(earlier) = tasks.insert(path, task.abort_handle()) {
            earlier.abort();
        }
    }
}
