//! A subscription to the versions of a set, for the streams that follow it.

use std::sync::Arc;

use tokio::sync::watch;

use super::history::History;
use super::{Error, Set};

/// The current version of a set, and each later one.
///
/// They end with [`Error::NotFound`] when the set is deleted, and with another error when a newer
/// version cannot be loaded.
#[derive(Clone)]
pub(crate) struct Versions {
    history: Arc<History>,
    published: watch::Receiver<Result<Arc<Set>, Error>>,
}

impl Versions {
    /// Subscribes to the versions of `history`. Returns `None` unless its set is loaded.
    pub(super) fn of(history: &Arc<History>) -> Option<Versions> {
        Some(Versions { published: history.subscribe()?, history: Arc::clone(history) })
    }

    /// The set's name.
    pub(crate) fn name(&self) -> &str {
        &self.history.name
    }

    /// The current version, which then counts as seen.
    pub(crate) fn current(&mut self) -> Result<Arc<Set>, Error> {
        self.published.borrow_and_update().clone()
    }

    /// The current version, if it has not been seen yet.
    pub(crate) fn unseen(&mut self) -> Result<Option<Arc<Set>>, Error> {
        match self.published.has_changed() {
            Ok(false) => Ok(None),
            _ => self.current().map(Some),
        }
    }

    /// If the server has seen a version after `used`, a future that waits until that is loaded.
    /// Asking takes no lock.
    pub(crate) fn loading_after(
        &self,
        used: u64,
    ) -> Option<impl Future<Output = Result<(), Error>> + use<>> {
        let history = (self.history.newest() > used).then(|| Arc::clone(&self.history))?;
        Some(async move { history.current(0).await.map(drop) })
    }

    /// Waits for a version that has not been seen yet.
    pub(crate) async fn next(&mut self) -> Result<Arc<Set>, Error> {
        // The channel closes only after an error, which is then its value.
        self.published.changed().await.ok();
        self.current()
    }
}
