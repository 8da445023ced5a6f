//! Named indexes.
//!
//! Readers take the current [`Version`] and never wait for a writer. Writers of one index take
//! turns (`write.rs`), and each commit may start merges in the background (`merge.rs`).

mod merge;
mod version;
mod write;

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use tokio::sync::Semaphore;

use self::version::{Deletion, Index};
pub(crate) use self::version::{Summary, Version};
pub(crate) use self::write::{Condition, Written};
use super::registry::Registry;
use crate::index::Document;
use crate::memory::{Budget, Reservation, Shortage};
use crate::pool::{Busy, Pool};
use crate::store::{self, Kind, Store};

/// The most memory that making a segment takes for each byte of its documents, they included.
pub(crate) const SORTING_COST: usize = 8;

/// All indexes of a store. Clones share them.
#[derive(Clone)]
pub(crate) struct Indexes {
    store: Store,
    pool: Pool,
    budget: Budget,
    refresh_interval: Duration,
    open: Registry<Index>,
    /// Heavy merges take turns, which bounds their memory and leaves the pool to requests.
    heavy_merges: Arc<Semaphore>,
}

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("there is no index `{0}`: an index is created by its first document")]
    NotFound(String),
    #[error("the index `{name}` is at version {newest}, not {wanted}")]
    Behind { name: String, wanted: u64, newest: u64 },
    #[error("the write's condition does not hold")]
    ConditionFailed,
    #[error("{}", Busy)]
    Busy,
    #[error(transparent)]
    Memory(#[from] Shortage),
    #[error(transparent)]
    Store(#[from] store::Error),
}

impl Indexes {
    /// Starts loading the indexes in the background; one that is wanted sooner is loaded then.
    /// Each looks for the writes of other servers once in `refresh_interval`.
    pub(crate) fn new(
        store: Store,
        pool: Pool,
        budget: Budget,
        refresh_interval: Duration,
    ) -> Indexes {
        let heavy_merges = Arc::new(Semaphore::new(1));
        let indexes =
            Indexes { store, pool, budget, refresh_interval, open: Registry::new(), heavy_merges };
        tokio::spawn(indexes.clone().load_all());
        indexes
    }

    /// The index as this server knows it, or as the store does if that is below `min_version`.
    pub(crate) async fn get(
        &self,
        name: &str,
        min_version: Option<u64>,
    ) -> Result<Arc<Version>, Error> {
        let (index, wanted) = (self.existing(name).await?, min_version.unwrap_or(0));
        let version = match index.current() {
            Some(version) if version.exists() && version.summary.version >= wanted => version,
            _ => index.refresh_apart().await?,
        };
        match version.summary.version {
            _ if !version.exists() => Err(Error::NotFound(name.to_owned())),
            newest if newest < wanted => {
                Err(Error::Behind { name: name.to_owned(), wanted, newest })
            }
            _ => Ok(version),
        }
    }

    /// The first `limit` indexes whose names are above `after`. None is loaded for this.
    pub(crate) async fn list(
        &self,
        after: &str,
        limit: usize,
    ) -> Result<Vec<(String, Result<Summary, store::Error>)>, Error> {
        let mut listed = Vec::new();
        for name in self.store.names(Kind::Index).await? {
            if name.as_str() > after && listed.len() < limit {
                let summary = Summary::read(&self.store.log(Kind::Index, &name)).await;
                listed.extend(summary.transpose().map(|summary| (name, summary)));
            }
        }
        Ok(listed)
    }

    /// Adds or replaces `documents`, all or none. They are [arranged](crate::index::plan::arrange),
    /// and `memory` is their reservation.
    pub(crate) async fn put(
        &self,
        name: &str,
        documents: Vec<Document>,
        condition: Option<Condition>,
        memory: Reservation,
    ) -> Result<Written, Error> {
        self.index(name).put(documents, condition, memory).await
    }

    /// Deletes a document, if it is there.
    pub(crate) async fn remove(
        &self,
        name: &str,
        id: Bytes,
        condition: Option<Condition>,
    ) -> Result<Written, Error> {
        self.get(name, None).await?;
        self.index(name).remove(id, condition).await
    }

    /// Deletes an index, even one with a damaged segment, if `condition` holds for its version.
    /// Gives the tombstone's version.
    pub(crate) async fn delete(
        &self,
        name: &str,
        condition: impl Fn(u64) -> bool + Send + 'static,
    ) -> Result<u64, Error> {
        match detach(self.existing(name).await?.delete(condition)).await? {
            Deletion::Done(version) => Ok(version),
            Deletion::NoIndex => Err(Error::NotFound(name.to_owned())),
            Deletion::ConditionFailed => Err(Error::ConditionFailed),
        }
    }

    async fn load_all(self) {
        for name in self.store.names(Kind::Index).await.unwrap_or_default() {
            if let Err(error) = self.index(&name).refresh_apart().await {
                tracing::error!(index = name, %error, "cannot load an index");
            }
        }
    }

    /// Like [`Indexes::index`], but a name that was never written takes no memory.
    async fn existing(&self, name: &str) -> Result<Arc<Index>, Error> {
        if let Some(index) = self.open.get(name) {
            return Ok(index);
        }
        match self.store.log(Kind::Index, name).head().await? {
            Some(_) => Ok(self.index(name)),
            None => Err(Error::NotFound(name.to_owned())),
        }
    }

    fn index(&self, name: &str) -> Arc<Index> {
        let new = || {
            let log = self.store.log(Kind::Index, name);
            let index = Arc::new(Index::new(
                log,
                self.pool.clone(),
                self.budget.clone(),
                self.heavy_merges.clone(),
            ));
            tokio::spawn(self.clone().keep_fresh(index.clone(), name.to_owned()));
            index
        };
        self.open.get_or_insert(name, new)
    }

    /// Follows the writes of other servers. While the store is away, the index keeps what it has.
    /// One that is deleted or not loaded is forgotten: each request looks it up in the store.
    async fn keep_fresh(self, index: Arc<Index>, name: String) {
        let is_loaded = |index: &Index| index.current().is_some_and(|version| version.exists());
        let mut was_failing = false;
        loop {
            tokio::time::sleep(self.refresh_interval).await;
            if is_loaded(&index) {
                let failure = index.clone().refresh_apart().await.err();
                if let Some(error) = failure.as_ref().filter(|_| !was_failing) {
                    tracing::warn!(index = name, %error, "cannot refresh an index");
                }
                was_failing = failure.is_some();
            } else if self.open.forget(&name, &index, |index| !is_loaded(index)) {
                return;
            }
        }
    }
}

impl Index {
    /// Refreshes in a task of its own, which a caller cannot cancel, and whose panic is an error.
    async fn refresh_apart(self: Arc<Self>) -> Result<Arc<Version>, Error> {
        detach(async move { self.refresh().await }).await
    }
}

/// The most memory that making segments takes for `documents` of this total `weight`.
fn sorting_peak(weight: usize, documents: usize) -> usize {
    const PER_DOCUMENT: usize = 160;
    weight * SORTING_COST + documents * PER_DOCUMENT
}

/// Runs `work` to its end even if the caller leaves, so that memory and store stay in step.
async fn detach<T: Send + 'static>(
    work: impl Future<Output = Result<T, store::Error>> + Send + 'static,
) -> Result<T, Error> {
    Ok(tokio::spawn(work).await.map_err(store::Error::from)??)
}
