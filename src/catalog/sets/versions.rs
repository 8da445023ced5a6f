//! A set as a stream that follows it sees it: one version after another.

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
    pub(super) fn new(
        history: Arc<History>,
        published: watch::Receiver<Result<Arc<Set>, Error>>,
    ) -> Versions {
        Versions { history, published }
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

    /// Waits for a version that has not been seen yet.
    pub(crate) async fn next(&mut self) -> Result<Arc<Set>, Error> {
        // The channel closes only after an error, which is then its value.
        self.published.changed().await.ok();
        self.current()
    }
}
