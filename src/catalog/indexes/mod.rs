//! Named indexes.
//!
//! Readers take the current [`Version`] and never wait for a writer. Writers of one index take
//! turns (`write.rs`), and each commit may start merges in the background (`merge.rs`).

mod error;
mod footprint;
mod index;
mod merge;
mod queue;
mod version;
mod write;

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use tokio::sync::Semaphore;

pub(crate) use self::error::Error;
use self::error::detach;
pub(crate) use self::footprint::SORTING_COST;
use self::index::{Deletion, HeavyMerges, Index};
pub(crate) use self::queue::Written;
pub(crate) use self::version::{Summary, Version};
pub(crate) use self::write::Condition;
use super::registry::Registry;
use crate::index::Document;
use crate::memory::{Budget, Reservation};
use crate::pool::Pool;
use crate::store::{self, Kind, Store};
use crate::stream::View;

/// All indexes of a store. Clones share them.
#[derive(Clone)]
pub(crate) struct Indexes {
    store: Store,
    pool: Pool,
    budget: Budget,
    refresh_interval: Duration,
    open: Registry<Index>,
    heavy_merges: Arc<HeavyMerges>,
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
        let heavy_merges = Arc::new(HeavyMerges {
            turn: Semaphore::new(1),
            pool: Pool::new(1, 0).unwrap_or_else(|_| pool.clone()),
        });
        let indexes =
            Indexes { store, pool, budget, refresh_interval, open: Registry::new(), heavy_merges };
        tokio::spawn(indexes.clone().load_all());
        indexes
    }

    /// The loaded version of the index. If that is below `min_version`, the newest is loaded from
    /// the store first.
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

    /// Creates an empty index that reads through `view`, unless there is one with that view.
    /// Says whether it did so, and describes the index.
    pub(crate) async fn create(
        &self,
        name: &str,
        view: View,
        condition: Condition,
    ) -> Result<(bool, Summary), Error> {
        self.index(name).create(view, condition).await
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

    /// Like [`Indexes::index`], but fails for a name that was never written, so that such names
    /// take no memory.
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

    /// Polls the store for the writes of other servers. While the store is unreachable, the index
    /// keeps its version. The task ends, and drops the index from the registry, once that is
    /// deleted or not loaded.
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
