//! The numbered manifests of one set or index.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::SystemTime;

use bytes::Bytes;
use futures_util::TryStreamExt;
use object_store::path::Path;
use object_store::{ObjectStoreExt, PutMode};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};
use uuid::Uuid;

use super::{Blob, Error, Format, Kind, Medium, Store, object};

/// Clean-up removes a manifest, which frees its number, only when the head is at least this far
/// past it.
pub(super) const KEPT_NUMBERS: u64 = 64;

/// The length of a manifest's name.
pub(super) const NUMBER_DIGITS: usize = 20;

/// The history of one name. Its numbers start at 1 and go on through deletions.
#[derive(Clone, Debug)]
pub(crate) struct Log {
    pub(super) store: Store,
    pub(super) kind: Kind,
    pub(super) prefix: Path,
    /// Clean-up has already removed the unneeded blobs of the manifests below this number.
    pub(super) cleaned_below: Arc<AtomicU64>,
}

/// One version of a set or index, or the tombstone that deletes it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Manifest {
    /// The format that it was committed in. This is stored in the object's header.
    #[serde(skip)]
    pub(crate) format: Format,
    pub(crate) number: u64,
    /// The first number after the last tombstone. Versions below it belong to a deleted set or
    /// index of the same name.
    pub(crate) since: u64,
    /// Everything that this version needs, in the order given to [`Log::commit`].
    pub(crate) blobs: Vec<Blob>,
    /// Random, so that a writer can tell its own manifest from an equal one.
    attempt: String,
    /// Absent in a tombstone.
    body: Option<Box<RawValue>>,
}

impl Manifest {
    /// A random string that no other manifest has.
    pub(crate) fn nonce(&self) -> &str {
        &self.attempt
    }

    pub(crate) fn is_tombstone(&self) -> bool {
        self.body.is_none()
    }
}

impl Log {
    pub(super) fn new(store: Store, kind: Kind, prefix: Path) -> Log {
        Log { store, kind, prefix, cleaned_below: Arc::default() }
    }

    /// The newest manifest, or `None` if the name was never written.
    pub(crate) async fn head(&self) -> Result<Option<Manifest>, Error> {
        self.head_after(0).await
    }

    /// The newest manifest, if it is newer than `known`. When it is not, this costs one listing.
    pub(crate) async fn head_after(&self, known: u64) -> Result<Option<Manifest>, Error> {
        let mut vanished = known;
        while let Some(&(number, _)) = self.numbers_after(vanished).await?.last() {
            match self.read(number).await? {
                None => vanished = number,
                head => return Ok(head),
            }
        }
        Ok(None)
    }

    /// The highest number above `known`, whether or not its manifest can be read.
    pub(crate) async fn newest_after(&self, known: u64) -> Result<Option<u64>, Error> {
        Ok(self.numbers_after(known).await?.last().map(|&(number, _)| number))
    }

    /// The manifest `number`, unless it was never written or has been cleaned up.
    pub(crate) async fn read(&self, number: u64) -> Result<Option<Manifest>, Error> {
        let path = self.manifest_path(number);
        let stored = async { self.store.objects.get(&path).await?.bytes().await };
        let (format, content) = match stored.await {
            Err(object_store::Error::NotFound { .. }) => return Ok(None),
            stored => object::unseal(&path, stored?)?,
        };
        match serde_json::from_slice::<Manifest>(&content) {
            Ok(manifest) if manifest.number == number => Ok(Some(Manifest { format, ..manifest })),
            Ok(_) => Err(Error::damaged(path, "it holds another number")),
            Err(cause) => Err(Error::unreadable(path, cause)),
        }
    }

    /// What was committed as the body of `manifest`, or `None` for a tombstone.
    ///
    /// `T` must deny unknown fields, so that a newer fyke's are reported and never ignored.
    pub(crate) fn body<T: DeserializeOwned>(
        &self,
        manifest: &Manifest,
    ) -> Result<Option<T>, Error> {
        let body = manifest.body.as_ref();
        body.map(|body| serde_json::from_str(body.get()))
            .transpose()
            .map_err(|cause| Error::unreadable(self.manifest_path(manifest.number), cause))
    }

    /// Durably commits the version after `base`, which must be the head, tombstone or not.
    /// `format` is the oldest one that can hold `body` and `blobs`.
    ///
    /// Each of `blobs` is either in `base` or has never been committed. If this future is dropped
    /// the commit may still happen, so run it in a task of its own.
    pub(crate) async fn commit(
        &self,
        format: Format,
        base: Option<&Manifest>,
        body: &impl Serialize,
        blobs: Vec<Blob>,
    ) -> Result<Manifest, Error> {
        self.store.check_writable(format)?;
        let inherited = base.iter().flat_map(|base| &base.blobs);
        let inherited: HashSet<&str> = inherited.map(|blob| blob.id.as_str()).collect();
        let is_new = |blob: &&Blob| !inherited.contains(blob.id.as_str());
        if blobs.iter().filter(is_new).any(Blob::is_overdue) {
            let cause = "the write took so long that clean-up may have removed a part of it";
            return Err(Error::Unavailable(cause.into()));
        }
        let body = to_raw_value(body).expect("a manifest's body is plain data");
        self.append(format, base, Some(body), blobs).await
    }

    /// Commits a tombstone after `base`, as [`Log::commit`] does a version. Any fyke can read it.
    pub(crate) async fn delete(&self, base: &Manifest) -> Result<Manifest, Error> {
        let outcome = self.append(Format::V1, Some(base), None, Vec::new()).await;
        if matches!(outcome, Err(Error::Unavailable(_))) {
            self.clean_later_if_deleted();
        }
        outcome
    }

    async fn append(
        &self,
        format: Format,
        base: Option<&Manifest>,
        body: Option<Box<RawValue>>,
        blobs: Vec<Blob>,
    ) -> Result<Manifest, Error> {
        let number = base.map_or(0, |base| base.number) + 1;
        if !self.numbers_after(number - 1).await?.is_empty() {
            return Err(Error::Conflict);
        }
        let since = match body {
            Some(_) => base.map_or(number, |base| base.since),
            None => number + 1,
        };
        let attempt = Uuid::new_v4().simple().to_string();
        let manifest = Manifest { format, number, since, blobs, attempt, body };
        self.claim(&manifest).await.map(|()| manifest)
    }

    /// Stores `manifest`, and succeeds only if no other manifest ever had its number.
    ///
    /// A create-only write is not enough, since clean-up frees old numbers. But it frees only those
    /// [`KEPT_NUMBERS`] behind the head. So if the head is nearer than that afterwards, the number
    /// was never freed, however long this writer slept. If it is not, a second creation is
    /// harmless: nobody is told of it, and readers take the highest number.
    pub(super) async fn claim(&self, manifest: &Manifest) -> Result<(), Error> {
        let created = self.create(manifest).await;
        if matches!(created, Ok(()) | Err(Error::Conflict)) {
            let far_ahead = self.numbers_after(manifest.number + KEPT_NUMBERS - 1).await?;
            if !far_ahead.is_empty() {
                let cause = "other writers overtook this one, so its outcome is unknown";
                return Err(Error::Unavailable(cause.into()));
            }
        }
        created
    }

    pub(super) async fn create(&self, manifest: &Manifest) -> Result<(), Error> {
        let json = serde_json::to_vec(manifest).expect("a manifest is plain data");
        let payload = object::seal(manifest.format, vec![Bytes::from(json)]);
        let path = self.manifest_path(manifest.number);
        let create_only = PutMode::Create.into();
        match self.store.objects.put_opts(&path, payload, create_only).await {
            Ok(_) => Ok(()),
            // A client that repeats a request whose reply was lost runs into its own object.
            Err(object_store::Error::AlreadyExists { .. }) => {
                match self.read(manifest.number).await? {
                    Some(found) if found.attempt == manifest.attempt => Ok(()),
                    _ => Err(Error::Conflict),
                }
            }
            Err(error) => Err(error.into()),
        }
    }

    /// The numbers above `known`, ascending, each with the time it was written.
    pub(super) async fn numbers_after(&self, known: u64) -> Result<Vec<(u64, SystemTime)>, Error> {
        let folder = self.prefix.clone().join("log");
        if let Medium::Folder(store) = &*self.store.medium {
            return store.numbers_after(&folder, known).await;
        }
        let offset = self.manifest_path(known);
        let mut listing = self.store.objects.list_with_offset(Some(&folder), &offset);
        let mut numbers = Vec::new();
        while let Some(entry) = listing.try_next().await? {
            let number = entry.location.filename().and_then(|name| name.parse().ok());
            if let Some(number) = number.filter(|&n| self.manifest_path(n) == entry.location) {
                numbers.push((number, entry.last_modified.into()));
            }
        }
        numbers.sort_unstable();
        Ok(numbers)
    }

    /// Numbers are padded so that they sort as text.
    pub(super) fn manifest_path(&self, number: u64) -> Path {
        let folder = self.prefix.clone().join("log");
        folder.join(format!("{number:0NUMBER_DIGITS$}"))
    }
}
