//! One index: loading its versions from the store, and committing the next.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::future::{join_all, try_join_all};
use serde::{Deserialize, Serialize};
use tokio::sync::Semaphore;
use tokio::task::spawn_blocking;

use super::write::Waiting;
use crate::catalog::lock;
use crate::index::{Part, Segment, Snapshot};
use crate::memory::Budget;
use crate::pool::Pool;
use crate::store::{Blob, Error, Format, Log, Manifest};

/// Old manifests are cleaned up at least once in this many commits.
const COMMITS_PER_CLEAN_UP: u64 = 64;

pub(super) struct Index {
    pub(super) log: Log,
    pub(super) pool: Pool,
    pub(super) budget: Budget,
    /// Nothing until it has been loaded.
    current: Mutex<Option<Arc<Version>>>,
    /// Held by whoever may replace `current`.
    pub(super) turn: tokio::sync::Mutex<Turn>,
    /// The small writes that the next commit will take.
    pub(super) waiting: Mutex<Vec<Waiting>>,
    /// The segments that are being merged.
    pub(super) merging: Mutex<Vec<Blob>>,
    pub(super) heavy_merges: Arc<Semaphore>,
}

/// Proof that it is the caller's turn.
pub(super) struct Turn;

/// An index as of one commit.
#[derive(Default)]
pub(crate) struct Version {
    /// Its parts are those in the manifest's blobs, in their order.
    pub(crate) snapshot: Snapshot,
    pub(crate) summary: Summary,
    manifest: Option<Manifest>,
}

/// What came of deleting an index.
pub(super) enum Deletion {
    /// The tombstone has this version.
    Done(u64),
    NoIndex,
    ConditionFailed,
}

/// A part, and where its segment is stored.
pub(super) type Entry = (Blob, Part);

/// The size of an index.
#[derive(Clone, Copy, Default)]
pub(crate) struct Summary {
    pub(crate) version: u64,
    pub(crate) documents: usize,
    pub(crate) bytes: usize,
    pub(crate) segments: usize,
    pub(crate) stored_bytes: u64,
}

/// What a manifest says beside naming the segments.
#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Body {
    documents: usize,
    bytes: usize,
    /// For each segment, the numbers of its deleted documents.
    deleted: Vec<Vec<u32>>,
}

impl Summary {
    /// That of the head of `log`, unless there is no such index.
    pub(super) async fn read(log: &Log) -> Result<Option<Summary>, Error> {
        let Some(head) = log.head().await? else {
            return Ok(None);
        };
        Ok(log.body(&head)?.map(|body| Summary::new(&head, &body)))
    }

    fn new(manifest: &Manifest, body: &Body) -> Summary {
        Summary {
            version: manifest.number,
            documents: body.documents,
            bytes: body.bytes,
            segments: manifest.blobs.len(),
            stored_bytes: manifest.blobs.iter().map(|blob| blob.bytes).sum(),
        }
    }
}

impl Version {
    pub(super) fn exists(&self) -> bool {
        self.manifest.as_ref().is_some_and(|manifest| !manifest.is_tombstone())
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (&Blob, &Part)> {
        self.manifest.iter().flat_map(|manifest| &manifest.blobs).zip(self.snapshot.parts())
    }

    pub(super) fn part(&self, blob: &Blob) -> Option<&Part> {
        self.entries().find(|(stored, _)| *stored == blob).map(|(_, part)| part)
    }

    fn new(manifest: Manifest, body: &Body, snapshot: Snapshot) -> Version {
        Version { snapshot, summary: Summary::new(&manifest, body), manifest: Some(manifest) }
    }
}

impl Index {
    pub(super) fn new(log: Log, pool: Pool, budget: Budget, heavy_merges: Arc<Semaphore>) -> Index {
        let turn = Turn.into();
        let (current, waiting, merging) = Default::default();
        Index { log, pool, budget, current, turn, waiting, merging, heavy_merges }
    }

    pub(super) fn current(&self) -> Option<Arc<Version>> {
        lock(&self.current).clone()
    }

    /// Loads the store's newest version, if this is not it.
    pub(super) async fn refresh(self: &Arc<Self>) -> Result<Arc<Version>, Error> {
        self.catch_up(&*self.turn.lock().await).await
    }

    /// Stores `segments`, all or none, and trades their memory for maps of what was stored.
    pub(super) async fn store(&self, segments: Vec<Segment>) -> Result<Vec<Entry>, Error> {
        let store = async |segment: Segment| {
            let blob = self.log.put_blob(Format::V1, segment.into_pieces()).await?;
            Ok((self.open(&blob).await, blob))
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

    /// Commits the entries that `edit` makes of the newest version and of `fresh`, which have just
    /// been stored. If it makes none, nothing changes. It is called again if the version was stale.
    pub(super) async fn commit<T: Send + 'static>(
        self: &Arc<Self>,
        turn: &Turn,
        fresh: Vec<Entry>,
        edit: impl Fn(&Version, &[Entry]) -> (Option<Vec<Entry>>, T) + Send + Sync + 'static,
    ) -> Result<T, Error> {
        let outcome = self.commit_until_newest(turn, fresh.as_slice().into(), Arc::new(edit)).await;
        // A commit that fails may have happened, and one that a bucket has not answered still may.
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
        fresh: Arc<[Entry]>,
        edit: Arc<impl Fn(&Version, &[Entry]) -> (Option<Vec<Entry>>, T) + Send + Sync + 'static>,
    ) -> Result<T, Error> {
        let mut base = match self.current() {
            Some(version) => version,
            None => self.catch_up(turn).await?,
        };
        loop {
            let (version, fresh, edit) = (base.clone(), fresh.clone(), edit.clone());
            let (entries, outcome) = spawn_blocking(move || edit(&version, &fresh)).await?;
            let ending = match entries {
                Some(entries) => match self.append(turn, &base, entries).await {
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
        entries: Vec<Entry>,
    ) -> Result<(), Error> {
        let (blobs, parts): (Vec<Blob>, Vec<Part>) = entries.into_iter().unzip();
        let deleted = parts.iter().map(|part| part.deleted().to_vec()).collect();
        let snapshot = Snapshot::new(parts);
        let body = Body { documents: snapshot.document_count(), bytes: snapshot.bytes(), deleted };
        let manifest = self.log.commit(Format::V1, base.manifest.as_ref(), &body, blobs).await?;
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
                    // Merging is left to the server that writes, unless it was cut short.
                    if known.manifest.is_none() {
                        self.start_merges();
                    }
                    return Ok(newer);
                }
                // Yet another version has replaced that one.
                Err(Error::Conflict) => {}
                Err(error) => {
                    // Waiting does not mend these, so old answers would be given for good.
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
                None => self.open(blob).await?,
            };
            let deleted = body.deleted.get(at).cloned().unwrap_or_default();
            let part = spawn_blocking(move || part.with_deleted(deleted)).await?;
            part.map_err(|cause| self.log.damaged_blob(blob, cause))
        };
        let parts = try_join_all(manifest.blobs.iter().enumerate().map(load)).await?;
        Ok(Some(Version::new(manifest, &body, Snapshot::new(parts))))
    }

    async fn open(&self, blob: &Blob) -> Result<Part, Error> {
        let stored = self.log.map_blob(blob).await?;
        let part = spawn_blocking(|| Segment::open(stored).map(Part::new)).await?;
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

    async fn discard_unless_in(&self, version: &Version, entries: &[Entry]) {
        for (blob, _) in entries.iter().filter(|(blob, _)| version.part(blob).is_none()) {
            self.log.discard_blob(blob).await;
        }
    }
}
