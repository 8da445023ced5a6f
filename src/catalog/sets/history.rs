//! The versions of one name: in the store, and compiled in memory.
//!
//! The store decides. A writer reads the newest manifest, and starts again if another server's
//! commit comes before its own. Readers take what was last published here, and never wait for a
//! writer.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::Duration;

use tokio::sync::{OwnedMutexGuard, watch};

use super::{Error, PatternList, Set, Summary};
use crate::catalog::lock;
use crate::catalog::registry::Registry;
use crate::pool::Pool;
use crate::store::{self, Blob, Format, Log, Manifest};

/// The current version of a set, and each later one. The channel closes when the set is deleted.
pub(crate) type Versions = watch::Receiver<Arc<Set>>;

/// The right to load and to commit versions, which one task has at a time.
pub(super) type Turn = OwnedMutexGuard<()>;

pub(super) struct History {
    pub(super) log: Log,
    pool: Pool,
    turn: Arc<tokio::sync::Mutex<()>>,
    /// Nothing if the set is deleted or has not been loaded.
    life: Mutex<Option<Life>>,
    /// Whether the last look at the store failed.
    is_stale: AtomicBool,
}

/// A set from its creation to its deletion.
struct Life {
    /// Its first version.
    since: u64,
    current: watch::Sender<Arc<Set>>,
    /// The versions that streams may still be using.
    compiled: HashMap<u64, Weak<Set>>,
}

impl History {
    pub(super) fn new(log: Log, pool: Pool) -> History {
        History {
            log,
            pool,
            turn: Arc::default(),
            life: Mutex::default(),
            is_stale: AtomicBool::new(false),
        }
    }

    pub(super) async fn take_turn(&self) -> Turn {
        Arc::clone(&self.turn).lock_owned().await
    }

    pub(super) fn published(&self) -> Option<Versions> {
        self.life().as_ref().map(|life| life.current.subscribe())
    }

    pub(super) fn current(&self) -> Option<Arc<Set>> {
        self.life().as_ref().map(|life| Arc::clone(&life.current.borrow()))
    }

    pub(super) fn is_stale(&self) -> bool {
        self.is_stale.load(Relaxed)
    }

    /// Keeps a loaded set up with the writes of other servers. While the store cannot be read, the
    /// set stays as it is. One that is deleted or not loaded is taken out of `all`.
    pub(super) async fn keep_fresh(
        self: Arc<Self>,
        all: Registry<History>,
        name: String,
        interval: Duration,
    ) {
        loop {
            tokio::time::sleep(interval).await;
            if all.forget(&name, &self, |history| history.current().is_none()) {
                return;
            }
            let failure =
                self.poll_store().await.err().filter(|error| !matches!(error, Error::NotFound));
            match (self.is_stale.swap(failure.is_some(), Relaxed), failure) {
                (false, Some(error)) => tracing::warn!(set = name, %error, "cannot refresh a set"),
                (true, None) => tracing::info!(set = name, "a set is up to date again"),
                _ => {}
            }
        }
    }

    /// Takes no turn unless there is news, so that a slow store holds up nobody.
    async fn poll_store(&self) -> Result<(), Error> {
        if let Some(known) = self.current().map(|set| set.version)
            && self.log.head_after(known).await?.is_some()
        {
            self.refresh(&self.take_turn().await).await?;
        }
        Ok(())
    }

    /// Catches up with the store, and returns its newest manifest and version.
    pub(super) async fn refresh(&self, _: &Turn) -> Result<(Manifest, Arc<Set>), Error> {
        loop {
            let Some(head) = self.log.head().await?.filter(|head| !head.is_tombstone()) else {
                *self.life() = None;
                return Err(Error::NotFound);
            };
            match self.load(&head).await {
                Err(Error::Store(store::Error::Conflict)) => {}
                Err(error) => return Err(error),
                Ok(set) => {
                    self.publish(head.since, &set);
                    return Ok((head, set));
                }
            }
        }
    }

    /// A version of the published set, if it is still kept.
    pub(super) async fn version(&self, number: u64, _: &Turn) -> Result<Arc<Set>, Error> {
        let since = self.life().as_ref().ok_or(Error::NotFound)?.since;
        let manifest = self.log.read(number).await?.filter(|manifest| manifest.since == since);
        let set = match self.load(&manifest.ok_or(Error::NoSuchVersion)?).await {
            Err(Error::Store(store::Error::Conflict)) => return Err(Error::NoSuchVersion),
            loaded => loaded?,
        };
        if let Some(life) = &mut *self.life() {
            life.compiled.insert(number, Arc::downgrade(&set));
        }
        Ok(set)
    }

    /// A version that is in memory.
    pub(super) fn compiled(&self, number: u64) -> Option<Arc<Set>> {
        self.life().as_ref()?.compiled.get(&number)?.upgrade()
    }

    /// Commits `set` as the version after `head`. It is durable when it is published.
    pub(super) async fn commit(
        &self,
        head: Option<&Manifest>,
        set: &Set,
        blob: &Blob,
        _: &Turn,
    ) -> Result<Arc<Set>, store::Error> {
        let manifest =
            self.log.commit(Format::V1, head, &set.summary(), vec![blob.clone()]).await?;
        let set = Arc::new(set.as_version(manifest.number));
        self.publish(manifest.since, &set);
        Ok(set)
    }

    pub(super) async fn delete(&self, head: &Manifest, _: &Turn) -> Result<(), store::Error> {
        self.log.delete(head).await?;
        *self.life() = None;
        Ok(())
    }

    async fn load(&self, manifest: &Manifest) -> Result<Arc<Set>, Error> {
        if let Some(set) = self.compiled(manifest.number) {
            return Ok(set);
        }
        let (Some(Summary { options, .. }), [blob]) =
            (self.log.body(manifest)?, &manifest.blobs[..])
        else {
            return Err(Error::NoSuchVersion);
        };
        let stored = self.log.map_blob(blob).await?;
        let compile = move || {
            let list = PatternList::decode(stored).ok_or("it is not a list of patterns")?;
            Set::compile(&list, options).map_err(|error| error.to_string())
        };
        let set = self.pool.run_patiently(compile).await;
        let set = set.map_err(|cause| self.log.damaged_blob(blob, cause))?;
        Ok(Arc::new(set.as_version(manifest.number)))
    }

    fn publish(&self, since: u64, set: &Arc<Set>) {
        let mut life = self.life();
        life.take_if(|life| life.since != since);
        let life = life.get_or_insert_with(|| Life {
            since,
            current: watch::Sender::new(Arc::clone(set)),
            compiled: HashMap::new(),
        });
        life.compiled.retain(|_, set| set.strong_count() > 0);
        life.compiled.insert(set.version, Arc::downgrade(set));
        if life.current.borrow().version != set.version {
            life.current.send_replace(Arc::clone(set));
        }
    }

    fn life(&self) -> MutexGuard<'_, Option<Life>> {
        lock(&self.life)
    }
}
