//! The versions of one name: in the store, and compiled in memory.
//!
//! The store decides. A writer reads the newest manifest, and starts again if another server's
//! commit comes before its own. Readers take the version that was last *published* here, and do
//! not wait for a writer's compile.
//!
//! **Invariant.** A reader never gets a version below the newest that this server had seen in the
//! store when the reader asked. It waits while that one loads. If it cannot be loaded, the set is
//! unloaded, and its followers get the reason.

use std::collections::HashMap;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::time::{Duration, Instant};

use tokio::sync::{OwnedMutexGuard, watch};

use super::loads::{Loads, Wanted};
use super::set::secret_fingerprint;
use super::stored::StoredVersion;
use super::{Error, Set, SetOptions};
use crate::catalog::registry::Registry;
use crate::catalog::{catch_panic, lock};
use crate::memory::Budget;
use crate::pool::Pool;
use crate::store::{self, Blob, Log, Manifest};
use crate::stream::Fingerprint;

/// A replaced version stays in memory for this long after it was loaded, so that a client that
/// gave up waiting finds it when it tries again.
const KEEP_RESUMED: Duration = Duration::from_secs(60);

/// The writer's lock: the right to commit versions of one set, which one task has at a time.
pub(super) type Turn = OwnedMutexGuard<()>;

pub(super) struct History {
    pub(super) name: String,
    pub(super) log: Log,
    pool: Pool,
    budget: Budget,
    turn: Arc<tokio::sync::Mutex<()>>,
    /// Held from before a manifest is stored until its version is published, so that this server
    /// does not load a version that it has just compiled.
    committing: tokio::sync::Mutex<()>,
    /// The highest number seen in the store. It may be that of a tombstone.
    newest: AtomicU64,
    /// `None` if the set is deleted or is not loaded.
    loaded: Mutex<Option<Loaded>>,
    loads: Loads,
    /// Whether the last look at the store failed.
    is_stale: AtomicBool,
}

/// A set that is in memory.
struct Loaded {
    /// The number of the set's first version. Lower numbers belong to a deleted set of the same
    /// name.
    since: u64,
    current: Arc<Set>,
    /// Tells the streams that follow the set of each version, and last of why there are no more.
    followers: watch::Sender<Result<Arc<Set>, Error>>,
    /// The versions that streams may still be using.
    compiled: HashMap<u64, Weak<Set>>,
    /// The old version that was last loaded to resume a stream, and when. See [`KEEP_RESUMED`].
    resumed: Option<(Arc<Set>, Instant)>,
    last_used: Instant,
}

impl History {
    pub(super) fn new(name: &str, log: Log, pool: Pool, budget: Budget) -> History {
        History {
            name: name.to_owned(),
            log,
            pool,
            budget,
            turn: Arc::default(),
            committing: tokio::sync::Mutex::default(),
            newest: AtomicU64::new(0),
            loaded: Mutex::default(),
            loads: Loads::default(),
            is_stale: AtomicBool::new(false),
        }
    }

    pub(super) async fn take_turn(&self) -> Turn {
        Arc::clone(&self.turn).lock_owned().await
    }

    /// The highest version that this server has seen in the store.
    pub(super) fn newest(&self) -> u64 {
        self.newest.load(SeqCst)
    }

    /// The published version, even if it is outdated.
    pub(super) fn published(&self) -> Option<Arc<Set>> {
        self.loaded().as_ref().map(|loaded| Arc::clone(&loaded.current))
    }

    /// The published version and those to come, if the set is loaded.
    pub(super) fn subscribe(&self) -> Option<watch::Receiver<Result<Arc<Set>, Error>>> {
        Some(self.loaded().as_ref()?.followers.subscribe())
    }

    /// The version `number`, if it is in memory. Returns `None` while a newer version is known but
    /// not loaded, since that may be a deletion.
    pub(super) fn compiled(&self, number: u64) -> Option<Arc<Set>> {
        let loaded = self.loaded();
        let loaded = loaded.as_ref().filter(|loaded| loaded.current.version >= self.newest())?;
        loaded.compiled.get(&number)?.upgrade()
    }

    pub(super) fn is_stale(&self) -> bool {
        self.is_stale.load(SeqCst)
    }

    /// When the set was last used, and how much [`History::unload_idle`] would free.
    pub(super) fn idle(&self) -> Option<(Instant, usize)> {
        self.loaded().as_ref().map(|loaded| (loaded.last_used, loaded.idle_bytes()))
    }

    /// Unloads what nobody is using, and says how much memory that frees.
    pub(super) fn unload_idle(&self) -> usize {
        let mut guard = self.loaded();
        let bytes = guard.as_ref().map_or(0, Loaded::idle_bytes);
        let resumed = guard.as_mut().and_then(|loaded| loaded.resumed.take());
        let unloaded = guard.take_if(|loaded| loaded.is_idle());
        // Freeing a large set takes a while, so the lock goes first.
        drop((guard, resumed, unloaded));
        bytes
    }

    /// The current version. The store is asked if none is loaded, or if the loaded one is outdated
    /// or below `least`.
    pub(super) async fn current(self: &Arc<Self>, least: u64) -> Result<Arc<Set>, Error> {
        let wanted = least.max(self.newest());
        let published = || {
            let mut loaded = self.loaded();
            let loaded = loaded.as_mut().filter(|loaded| loaded.current.version >= wanted)?;
            loaded.last_used = Instant::now();
            Some(Arc::clone(&loaded.current))
        };
        if let Some(set) = published() {
            return Ok(set);
        }
        // A load that is under way may have read the store before the wanted version was there.
        if let Some(earlier) = self.loads.running(Wanted::Newest) {
            match earlier.await {
                Ok(set) if set.version >= wanted => return Ok(set),
                Ok(_) | Err(Error::NotFound) => {}
                Err(error) => return published().ok_or(error),
            }
        }
        match self.loads.share(Wanted::Newest, Arc::clone(self).catch_up()).await? {
            set if set.version < least => Err(Error::Behind { least, newest: set.version }),
            set => Ok(set),
        }
    }

    /// A version that may have been replaced, if it is still kept. No version is given while the
    /// newest cannot be loaded.
    pub(super) async fn version(self: &Arc<Self>, number: u64) -> Result<Arc<Set>, Error> {
        let _current = match self.current(number).await {
            Ok(current) if current.version == number => return Ok(current),
            Err(Error::Behind { .. }) => return Err(Error::NoSuchVersion),
            current => current?,
        };
        match self.compiled(number) {
            Some(set) => Ok(set),
            None => {
                let load = Arc::clone(self).load_replaced(number);
                self.loads.share(Wanted::Replaced(number), load).await
            }
        }
    }

    /// Reads the store's newest manifest, and updates `newest`. All reads of it go through here for
    /// that reason.
    pub(super) async fn head(&self) -> Result<Option<Manifest>, store::Error> {
        let seen = self.newest();
        // Listing only the last numbers keeps a long history from slowing each write.
        let head = match self.log.head_after(seen.saturating_sub(1)).await {
            Ok(None) if seen > 1 => self.log.head().await,
            head => head,
        };
        match head.as_ref().map(|head| head.as_ref().map_or(0, |head| head.number)) {
            Ok(number) if number >= seen => _ = self.newest.fetch_max(number, SeqCst),
            // An operator has removed a manifest, so its number may be used again.
            Ok(number) => {
                self.unload_below(u64::MAX, &store::Error::Conflict.into());
                self.newest.store(number, SeqCst);
            }
            Err(store::Error::Unavailable(_)) => {}
            // The manifest is unreadable, but a listing still gives its number.
            Err(_) => _ = self.look_for_newer().await,
        }
        head
    }

    /// The manifest of version `number`, unless that is no longer kept or belongs to a deleted set
    /// of the same name.
    pub(super) async fn manifest(&self, number: u64) -> Result<Manifest, Error> {
        let head = self.head().await?.filter(|head| !head.is_tombstone());
        match head.ok_or(Error::NotFound)? {
            head if head.number == number => Ok(head),
            head if (head.since..head.number).contains(&number) => {
                self.log.read(number).await?.ok_or(Error::NoSuchVersion)
            }
            _ => Err(Error::NoSuchVersion),
        }
    }

    /// The options of a kept version, and the fingerprints that its tokens may have. This reads
    /// its patterns if it is not in memory, which costs far less than compiling them.
    pub(super) async fn identify(
        &self,
        number: u64,
    ) -> Result<(SetOptions, [Fingerprint; 2]), Error> {
        if let Some(set) = self.compiled(number) {
            return Ok((set.options, set.fingerprints(&self.pool).await?));
        }
        let manifest = self.manifest(number).await?;
        let stored = match StoredVersion::read(&self.log, &manifest, &self.pool).await {
            Err(Error::Store(store::Error::Conflict)) => return Err(Error::NoSuchVersion),
            read => read?,
        };
        let (options, size) = (stored.summary.options, stored.bytes());
        let hash = move || Fingerprint::new(&options.matching, stored.entries());
        Ok((options, [secret_fingerprint(&manifest), self.pool.run_linear(size, hash).await?]))
    }

    /// Commits `set` as the version after `head`. It is durable when it is published.
    pub(super) async fn commit(
        &self,
        head: Option<&Manifest>,
        set: &Set,
        blobs: Vec<Blob>,
        _: &Turn,
    ) -> Result<Arc<Set>, store::Error> {
        let _committing = self.committing.lock().await;
        let manifest = self.log.commit(set.format(), head, &set.summary(), blobs).await?;
        let set = Arc::new(set.as_version(&manifest));
        self.publish(manifest.since, &set);
        Ok(set)
    }

    pub(super) async fn delete(&self, head: &Manifest, _: &Turn) -> Result<(), store::Error> {
        let tombstone = self.log.delete(head).await?;
        self.newest.fetch_max(tombstone.number, SeqCst);
        self.unload_below(tombstone.number, &Error::NotFound);
        Ok(())
    }

    /// Polls the store for the writes of other servers. While the store cannot be listed, the set
    /// stays as it is. The task ends, and removes the set from `all`, once that is deleted or not
    /// loaded.
    pub(super) async fn keep_fresh(self: Arc<Self>, all: Registry<History>, interval: Duration) {
        let set = &self.name;
        loop {
            tokio::time::sleep(interval).await;
            if all.forget(set, &self, |history| history.loaded().is_none()) {
                return;
            }
            let looked = match self.tidy() {
                true => catch_panic(self.look_for_newer()).await.unwrap_or(Ok(())),
                false => Ok(()),
            };
            match (self.is_stale.swap(looked.is_err(), SeqCst), looked) {
                (false, Err(error)) => tracing::warn!(set, %error, "cannot refresh a set"),
                (true, Ok(())) => tracing::info!(set, "a set is up to date again"),
                _ => {}
            }
            if self.published().is_some_and(|set| set.version < self.newest()) {
                // A failure is logged where the set is unloaded.
                self.current(0).await.ok();
            }
        }
    }

    /// Updates `last_used` if streams are using the set, and drops `resumed` once it has expired.
    /// Returns whether the set is loaded.
    fn tidy(&self) -> bool {
        let Some(loaded) = &mut *self.loaded() else {
            return false;
        };
        loaded.resumed.take_if(|(_, since)| since.elapsed() > KEEP_RESUMED);
        if !loaded.is_idle() {
            loaded.last_used = Instant::now();
        }
        true
    }

    async fn look_for_newer(&self) -> Result<(), store::Error> {
        let newer = self.log.newest_after(self.newest()).await?;
        self.newest.fetch_max(newer.unwrap_or(0), SeqCst);
        Ok(())
    }

    /// Publishes the store's newest version. If that fails, an older one is unloaded.
    async fn catch_up(self: Arc<Self>) -> Result<Arc<Set>, Error> {
        loop {
            drop(self.committing.lock().await);
            let (number, outcome) = match self.head().await {
                Ok(Some(head)) => (head.number, self.load_head(&head).await),
                Ok(None) => return Err(Error::NotFound),
                Err(error) => (self.newest(), Err(error.into())),
            };
            match outcome {
                // A newer version replaced that one while it was loading, so try again.
                Err(Error::Store(store::Error::Conflict)) => {}
                outcome => return outcome.inspect_err(|error| self.unload_below(number, error)),
            }
        }
    }

    async fn load_head(&self, head: &Manifest) -> Result<Arc<Set>, Error> {
        if head.is_tombstone() {
            return Err(Error::NotFound);
        }
        drop(self.committing.lock().await);
        if let Some(set) = self.published().filter(|set| set.version >= head.number) {
            return Ok(set);
        }
        Ok(self.publish(head.since, &self.load(head).await?))
    }

    async fn load_replaced(self: Arc<Self>, number: u64) -> Result<Arc<Set>, Error> {
        let manifest = self.manifest(number).await?;
        let set = match self.load(&manifest).await {
            Err(Error::Store(store::Error::Conflict)) => return Err(Error::NoSuchVersion),
            loaded => loaded?,
        };
        if let Some(loaded) = self.loaded().as_mut().filter(|now| now.since == manifest.since) {
            loaded.compiled.insert(number, Arc::downgrade(&set));
            loaded.resumed = Some((Arc::clone(&set), Instant::now()));
        }
        Ok(set)
    }

    /// Compiles a version, or only its delta if the published version has the same base.
    async fn load(&self, manifest: &Manifest) -> Result<Arc<Set>, Error> {
        let (log, pool, budget) = (&self.log, &self.pool, &self.budget);
        let load = super::stored::load(log, manifest, self.published(), pool, budget);
        let set = catch_panic(load).await.ok_or(Error::Panicked)??;
        Ok(Arc::new(set.as_version(manifest)))
    }

    /// Makes `set` the version that readers get, unless a later one is published already. Returns
    /// the published version.
    fn publish(&self, since: u64, set: &Arc<Set>) -> Arc<Set> {
        let mut loaded = self.loaded();
        if let Some(later) = loaded.as_ref().filter(|now| now.current.version >= set.version) {
            return Arc::clone(&later.current);
        }
        if let Some(deleted) = loaded.take_if(|loaded| loaded.since != since) {
            deleted.end(Error::NotFound);
        }
        let loaded = loaded.get_or_insert_with(|| Loaded {
            since,
            current: Arc::clone(set),
            followers: watch::Sender::new(Ok(Arc::clone(set))),
            compiled: HashMap::new(),
            resumed: None,
            last_used: Instant::now(),
        });
        (loaded.current, loaded.last_used) = (Arc::clone(set), Instant::now());
        loaded.compiled.retain(|_, set| set.strong_count() > 0);
        loaded.compiled.insert(set.version, Arc::downgrade(set));
        loaded.followers.send_modify(|published| *published = Ok(Arc::clone(set)));
        self.newest.fetch_max(set.version, SeqCst);
        Arc::clone(set)
    }

    /// Unloads the set if its version is below `number`. `reason` says why that version cannot be
    /// loaded, and goes to the followers.
    fn unload_below(&self, number: u64, reason: &Error) {
        let Some(outdated) = self.loaded().take_if(|loaded| loaded.current.version < number) else {
            return;
        };
        if !matches!(reason, Error::NotFound) {
            tracing::error!(set = self.name, %reason, "cannot load the newest version of a set");
        }
        outdated.end(reason.clone());
    }

    fn loaded(&self) -> MutexGuard<'_, Option<Loaded>> {
        lock(&self.loaded)
    }
}

impl Loaded {
    /// Whether only `current` and `followers` refer to the current version.
    fn is_idle(&self) -> bool {
        self.followers.receiver_count() == 0 && Arc::strong_count(&self.current) == 2
    }

    fn idle_bytes(&self) -> usize {
        let resumed = self.resumed.iter().map(|(set, _)| set);
        let unused = resumed.filter(|set| Arc::strong_count(set) == 1);
        unused.chain(self.is_idle().then_some(&self.current)).map(|set| set.reserved_bytes()).sum()
    }

    /// Tells the followers why there are no more versions.
    fn end(self, reason: Error) {
        self.followers.send_modify(|published| *published = Err(reason));
    }
}
