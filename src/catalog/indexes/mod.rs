//! Named indexes.
//!
//! Readers take the current [`Version`] and never wait for a writer. Writers of one index take
//! turns (`write.rs`), and each commit may start merges in the background (`merge.rs`).

mod merge;
mod version;
mod write;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytes::Bytes;
use tokio::sync::Semaphore;

use self::version::Index;
pub(crate) use self::version::{Summary, Version};
use self::write::Write;
use crate::index::Document;
use crate::pool::{Busy, Pool};
use crate::store::{self, Kind, Store};

/// All indexes of a store. Clones share them.
#[derive(Clone)]
pub(crate) struct Indexes {
    store: Store,
    pool: Pool,
    open: Arc<Mutex<HashMap<String, Arc<Index>>>>,
    /// Heavy merges take turns, which bounds their memory and leaves the pool to requests.
    heavy_merges: Arc<Semaphore>,
}

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("there is no index `{0}`: an index is created by its first document")]
    NotFound(String),
    #[error("{}", Busy)]
    Busy,
    #[error(transparent)]
    Store(#[from] store::Error),
}

impl Indexes {
    /// Starts loading the indexes in the background. One that is wanted sooner is loaded then.
    pub(crate) fn new(store: Store, pool: Pool) -> Indexes {
        let heavy_merges = Arc::new(Semaphore::new(1));
        let indexes = Indexes { store, pool, open: Arc::default(), heavy_merges };
        tokio::spawn(indexes.clone().refresh());
        indexes
    }

    /// Brings every index up to the store's newest version. Whatever fails keeps what it has.
    pub(crate) async fn refresh(self) {
        for name in self.store.names(Kind::Index).await.unwrap_or_default() {
            if let Err(error) = self.index(&name).refresh().await {
                tracing::error!(index = name, %error, "cannot load an index");
            }
        }
    }

    /// The index as it is now.
    pub(crate) async fn get(&self, name: &str) -> Result<Arc<Version>, Error> {
        let index = self.existing(name).await?;
        let version = match index.current() {
            Some(version) => version,
            None => detach(async move { index.refresh().await }).await?,
        };
        if version.exists() { Ok(version) } else { Err(Error::NotFound(name.to_owned())) }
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

    /// Adds or replaces `documents`, all or none. They are [arranged](crate::index::plan::arrange).
    /// Says whether any was there before.
    pub(crate) async fn put(&self, name: &str, documents: Vec<Document>) -> Result<bool, Error> {
        if documents.is_empty() {
            return Ok(false);
        }
        self.index(name).put(documents).await
    }

    /// Deletes a document, and says whether it was there.
    pub(crate) async fn remove(&self, name: &str, id: Bytes) -> Result<bool, Error> {
        self.get(name).await?;
        self.index(name).share_commit(Write::Remove(id)).await
    }

    /// Deletes an index, even one with a damaged segment.
    pub(crate) async fn delete(&self, name: &str) -> Result<(), Error> {
        match detach(self.existing(name).await?.delete()).await? {
            true => Ok(()),
            false => Err(Error::NotFound(name.to_owned())),
        }
    }

    /// Like [`Indexes::index`], but a name that was never written takes no memory.
    async fn existing(&self, name: &str) -> Result<Arc<Index>, Error> {
        if let Some(index) = lock(&self.open).get(name) {
            return Ok(index.clone());
        }
        match self.store.log(Kind::Index, name).head().await? {
            Some(_) => Ok(self.index(name)),
            None => Err(Error::NotFound(name.to_owned())),
        }
    }

    fn index(&self, name: &str) -> Arc<Index> {
        let new = || {
            let log = self.store.log(Kind::Index, name);
            Arc::new(Index::new(log, self.pool.clone(), self.heavy_merges.clone()))
        };
        lock(&self.open).entry(name.to_owned()).or_insert_with(new).clone()
    }
}

/// Runs `work` to its end even if the caller leaves, so that memory and store stay in step.
async fn detach<T: Send + 'static>(
    work: impl Future<Output = Result<T, store::Error>> + Send + 'static,
) -> Result<T, Error> {
    Ok(tokio::spawn(work).await.map_err(store::Error::from)??)
}

/// No lock here guards more than single assignments, so a panic leaves nothing half done.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
