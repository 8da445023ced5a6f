//! One index: loading its versions from the store, and committing the next.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::future::{join_all, try_join_all};
use tokio::sync::Semaphore;
use tokio::task::spawn_blocking;

use super::error::{self, detach};
use super::queue::Waiting;
use super::version::{Body, StoredPart, Version, format_for};
use crate::catalog::lock;
use crate::index::{Part, Segment, Snapshot};
use crate::memory::Budget;
use crate::pool::Pool;
use crate::store::{Blob, Error, Log};
use crate::stream::View;

/// Old manifests are cleaned up at least once in this many commits.
const COMMITS_PER_CLEAN_UP: u64 = 64;

pub(super) struct Index {
    pub(super) log: Log,
    pub(super) pool: Pool,
    pub(super) budget: Budget,
    /// The version that readers get, or `None` until one has been loaded.
    current: Mutex<Option<Arc<Version>>>,
    /// The writer's lock. Only its holder may replace `current`.
    pub(super) turn: tokio::sync::Mutex<Turn>,
    /// The small writes that the next commit will take.
    pub(super) waiting: Mutex<Vec<Waiting>>,
    /// The segments that are being merged.
    pub(super) merging: Mutex<Vec<Blob>>,
    /// Whether a heavy merge of this index is running, or waiting for its turn.
    pub(super) has_heavy_merge: AtomicBool,
    pub(super) heavy_merges: Arc<HeavyMerges>,
}

/// Where the heavy merges of all indexes run. They take turns, which bounds their memory.
pub(super) struct HeavyMerges {
    pub(super) turn: Semaphore,
    /// One may take minutes, so it has a thread of its own, for which no request waits.
    pub(super) pool: Pool,
}

/// The value inside `Index::turn`. A function that takes `&Turn` can be called only with that lock
/// held.
pub(super) struct Turn;

/// The outcome of deleting an index.
pub(super) enum Deletion {
    /// The tombstone has this version.
    Done(u64),
    NoIndex,
    ConditionFailed,
}

impl Index {
    pub(super) fn new(
        log: Log,
        pool: Pool,
        budget: Budget,
        heavy_merges: Arc<HeavyMerges>,
    ) -> Index {
        let turn = Turn.into();
        let (current, waiting, merging, has_heavy_merge) = Default::default();
        Index { log, pool, budget, current, turn, waiting, merging, has_heavy_merge, heavy_merges }
    }

    pub(super) fn current(&self) -> Option<Arc<Version>> {
        lock(&self.current).clone()
    }

    /// Loads the store's newest version, if this is not it.
    async fn refresh(self: &Arc<Self>) -> Result<Arc<Version>, Error> {
        self.catch_up(&*self.turn.lock().await).await
    }

    /// Refreshes in a task of its own, which a caller cannot cancel, and whose panic is an error.
    pub(super) async fn refresh_apart(self: Arc<Self>) -> Result<Arc<Version>, error::Error> {
        detach(async move { self.refresh().await }).await
    }

    /// Stores `segments`, all or none, and returns them mapped from the store, which frees their
    /// heap memory.
    pub(super) async fn store(
        &self,
        segments: Vec<Segment>,
        view: View,
    ) -> Result<Vec<StoredPart>, Error> {
        let store = async |segment: Segment| {
            let blob = self.log.put_blob(format_for(view), segment.into_pieces()).await?;
            Ok((self.open(&blob, view).await, blob))
        };
        let (mut entries, mut failure) = (Vec::new(), None);
        for outcome in join_all(segments.into_iter().map(store)).await {
            match outcome {
                Ok((Ok(part), blob)) => entries.push((blob, part)),
                Ok((Err(error), blob)) => {
                    self.log.discard_blob(&blob).await;
                    failure = Some(error);
                }
                Err(error) => failure = Some(error),
            }
        }
        let Some(error) = failure else {
            return Ok(entries);
        };
        self.discard_unless_in(&Version::default(), &entries).await;
        Err(error)
    }

    /// Commits a new version. `edit` gets the newest version and the `fresh` entries, which have
    /// just been stored. It returns the new version's entries, or `None` to change nothing. It is
    /// called again if another server has committed first.
    ///
    /// The entries were built with `view`. If the index has another view by now, the outcome is a
    /// conflict.
    pub(super) async fn commit<T: Send + 'static>(
        self: &Arc<Self>,
        turn: &Turn,
        view: View,
        fresh: Vec<StoredPart>,
        edit: impl Fn(&Version, &[StoredPart]) -> (Option<Vec<StoredPart>>, T) + Send + Sync + 'static,
    ) -> Result<T, Error> {
        let outcome =
            self.commit_until_newest(turn, view, fresh.as_slice().into(), Arc::new(edit)).await;
        // Discard the fresh blobs only if it is certain that no version uses them. A commit that
        // failed may have been stored, and one that timed out may be stored later.
        let settled = match &outcome {
            Ok(_) => self.current(),
            Err(Error::Unavailable(_)) => self.catch_up(turn).await.ok().and(None),
            Err(_) => self.catch_up(turn).await.ok(),
        };
        if let Some(version) = settled {
            self.discard_unless_in(&version, &fresh).await;
        }
        outcome
    }

    /// Commits a tombstone and frees the segments, if `condition` holds for the newest version.
    pub(super) async fn delete(
        self: Arc<Self>,
        condition: impl Fn(u64) -> bool,
    ) -> Result<Deletion, Error> {
        let turn = self.turn.lock().await;
        while let Some(head) = self.log.head().await?.filter(|head| !head.is_tombstone()) {
            if !condition(head.number) {
                return Ok(Deletion::ConditionFailed);
            }
            let tombstone = match self.log.delete(&head).await {
                Err(Error::Conflict) => continue,
                deleted => deleted?,
            };
            let number = tombstone.number;
            self.install(&turn, Version::new(tombstone, &Body::default(), Snapshot::default()));
            self.clone().clean().await;
            return Ok(Deletion::Done(number));
        }
        Ok(Deletion::NoIndex)
    }

    async fn commit_until_newest<T: Send + 'static>(
        self: &Arc<Self>,
        turn: &Turn,
        view: View,
        fresh: Arc<[StoredPart]>,
        edit: Arc<
            impl Fn(&Version, &[StoredPart]) -> (Option<Vec<StoredPart>>, T) + Send + Sync + 'static,
        >,
    ) -> Result<T, Error> {
        let mut base = match self.current() {
            Some(version) => version,
            None => self.catch_up(turn).await?,
        };
        loop {
            let (version, fresh, edit) = (base.clone(), fresh.clone(), edit.clone());
            let (entries, outcome) = spawn_blocking(move || edit(&version, &fresh)).await?;
            let ending = match entries {
                Some(_) if base.exists() && base.summary.view != view => Err(Error::Conflict),
                Some(entries) => match self.append(turn, &base, view, entries).await {
                    Err(Error::Conflict) => Err(Error::Conflict),
                    appended => return appended.map(|()| outcome),
                },
                None => Ok(outcome),
            };
            let newest = self.catch_up(turn).await?;
            if Arc::ptr_eq(&newest, &base) {
                return ending;
            }
            base = newest;
        }
    }

    async fn append(
        self: &Arc<Self>,
        turn: &Turn,
        base: &Version,
        view: View,
        entries: Vec<StoredPart>,
    ) -> Result<(), Error> {
        let (blobs, parts): (Vec<Blob>, Vec<Part>) = entries.into_iter().unzip();
        let snapshot = Snapshot::new(view, parts);
        let body = Body::of(&snapshot);
        let manifest =
            self.log.commit(format_for(view), base.manifest.as_ref(), &body, blobs).await?;
        self.install(turn, Version::new(manifest, &body, snapshot));
        self.start_merges();
        Ok(())
    }

    async fn catch_up(self: &Arc<Self>, turn: &Turn) -> Result<Arc<Version>, Error> {
        let known = self.current().unwrap_or_default();
        loop {
            match self.load_after(&known).await {
                Ok(None) => return Ok(lock(&self.current).get_or_insert(known).clone()),
                Ok(Some(newer)) => {
                    let newer = self.install(turn, newer);
                    // Merging is left to the server that writes. But on the first load, take up any
                    // merges that a restart cut short.
                    if known.manifest.is_none() {
                        self.start_merges();
                    }
                    return Ok(newer);
                }
                // A newer version replaced that one while it was loading, so try again.
                Err(Error::Conflict) => {}
                Err(error) => {
                    // These errors do not go away with time. Unload the index, or it would give
                    // outdated answers for good.
                    if matches!(
                        error,
                        Error::Damaged { .. } | Error::NewerFormat { .. } | Error::CacheFull { .. }
                    ) {
                        lock(&self.current).take();
                    }
                    return Err(error);
                }
            }
        }
    }

    /// The newest version, if that is not `known`. The segments of `known` are not read again.
    async fn load_after(&self, known: &Version) -> Result<Option<Version>, Error> {
        let Some(manifest) = self.log.head_after(known.summary.version).await? else {
            return Ok(None);
        };
        let body: Body = self.log.body(&manifest)?.unwrap_or_default();
        self.log.check_room(manifest.blobs.iter().filter(|blob| known.part(blob).is_none()))?;
        let load = async |(at, blob): (usize, &Blob)| {
            let part = match known.part(blob) {
                Some(part) => part.clone(),
                None => self.open(blob, body.view()).await?,
            };
            let deleted = body.deleted.get(at).cloned().unwrap_or_default();
            let part = spawn_blocking(move || part.with_deleted(deleted)).await?;
            part.map_err(|cause| self.log.damaged_blob(blob, cause))
        };
        let parts = try_join_all(manifest.blobs.iter().enumerate().map(load)).await?;
        Ok(Some(Version::new(manifest, &body, Snapshot::new(body.view(), parts))))
    }

    async fn open(&self, blob: &Blob, view: View) -> Result<Part, Error> {
        let stored = self.log.map_blob(blob).await?;
        let open = move || {
            // Opening reads the segment from end to end. Queries then jump around in it.
            let part = Segment::open(stored.clone(), view).map(Part::new);
            crate::cache::expect_random_reads(&stored);
            part
        };
        let part = spawn_blocking(open).await?;
        part.map_err(|cause| self.log.damaged_blob(blob, cause))
    }

    /// Makes `version` the one that readers get, and cleans up after the one before.
    fn install(self: &Arc<Self>, _: &Turn, version: Version) -> Arc<Version> {
        let version = Arc::new(version);
        let old = lock(&self.current).replace(version.clone());
        let has_lost = |old: &Version| old.entries().any(|(blob, _)| version.part(blob).is_none());
        let is_due = version.summary.version.is_multiple_of(COMMITS_PER_CLEAN_UP);
        if is_due || old.is_none_or(|old| has_lost(&old)) {
            tokio::spawn(self.clone().clean());
        }
        version
    }

    async fn clean(self: Arc<Self>) {
        match self.log.clean::<Body>(Duration::ZERO).await {
            Ok(()) | Err(Error::Conflict) => {}
            Err(error) => tracing::warn!(%error, "cannot clean up an index"),
        }
    }

    pub(super) async fn discard_unless_in(&self, version: &Version, entries: &[StoredPart]) {
        for (blob, _) in entries.iter().filter(|(blob, _)| version.part(blob).is_none()) {
            self.log.discard_blob(blob).await;
        }
    }
}
