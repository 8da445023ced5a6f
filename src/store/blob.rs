//! Immutable blobs: storing, reading and mapping them.

use std::time::SystemTime;

use bytes::Bytes;
use memmap2::Mmap;
use object_store::ObjectStoreExt;
use object_store::path::Path;
use serde::{Deserialize, Serialize};
use tokio::task::spawn_blocking;
use uuid::Uuid;

use super::cache::Reservation;
use super::clean::ABANDONED_AFTER;
use super::{Error, Format, Kind, Log, Place, object, transfer};

/// The name of a stored blob. It is random, so no two writers ever share one.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Blob {
    pub(super) id: String,
    /// The length of its content.
    pub(crate) bytes: u64,
    /// When this process began to store it.
    #[serde(skip)]
    pub(super) begun: Option<SystemTime>,
}

/// A mapped blob, with the room that it takes in the cache if it is a copy.
struct Mapped {
    map: Mmap,
    _room: Option<Reservation>,
}

impl AsRef<[u8]> for Mapped {
    fn as_ref(&self) -> &[u8] {
        &self.map
    }
}

impl PartialEq for Blob {
    fn eq(&self, other: &Blob) -> bool {
        self.id == other.id
    }
}

impl Blob {
    /// Whether it is too late for its first commit. The other half of the time that clean-up
    /// waits is the margin for clocks that disagree.
    pub(super) fn is_overdue(&self) -> bool {
        let age = self.begun.and_then(|begun| begun.elapsed().ok());
        age.is_some_and(|age| age > ABANDONED_AFTER / 2)
    }
}

impl Log {
    /// Durably stores `parts`, joined, for a commit to come. They are written in `format`.
    pub(crate) async fn put_blob(&self, format: Format, parts: Vec<Bytes>) -> Result<Blob, Error> {
        self.store.check_writable(format)?;
        let blob = Blob {
            id: Uuid::new_v4().simple().to_string(),
            bytes: parts.iter().map(|part| part.len() as u64).sum(),
            begun: Some(SystemTime::now()),
        };
        self.check_room([&blob])?;
        let payload = spawn_blocking(move || object::seal(format, parts)).await?;
        let (objects, path) = (&*self.store.objects, self.blob_path(&blob.id));
        match &*self.store.place {
            Place::Folder(folder) => {
                objects.put(&path, payload).await?;
                // Opening the blob makes it read-only.
                folder.open_blob(&path).await?;
            }
            Place::Remote { uploads, .. } => uploads.put(objects, &path, payload).await?,
        }
        Ok(blob)
    }

    /// The checked content of `blob`, mapped into memory and aligned to 32 bytes. It stays
    /// readable after clean-up has removed the blob.
    ///
    /// [`Error::Conflict`] means that the blob went with a version that has been replaced.
    pub(crate) async fn map_blob(&self, blob: &Blob) -> Result<Bytes, Error> {
        let path = self.blob_path(&blob.id);
        let room = self.reserve([blob])?;
        let file = match &*self.store.place {
            Place::Folder(folder) => folder.open_blob(&path).await?,
            Place::Remote { cache, .. } => {
                transfer::download(&*self.store.objects, &path, cache).await?
            }
        };
        let Some(file) = file else {
            let is_needed = self.head().await?.is_some_and(|m| m.blobs.contains(blob));
            return Err(match is_needed {
                true => Error::damaged(path, "it is missing"),
                false => Error::Conflict,
            });
        };
        spawn_blocking(move || {
            // SAFETY: nothing writes to a blob once it has its name, or to a finished cache file.
            let map = unsafe { Mmap::map(&file) }?;
            let mapped = Bytes::from_owner(Mapped { map, _room: room });
            object::unseal(&path, mapped).map(|(_, content)| content)
        })
        .await?
    }

    /// Fails if the cache has no room for `blobs`. Ask before mapping several, so that none of them
    /// is downloaded in vain.
    pub(crate) fn check_room<'a>(
        &self,
        blobs: impl IntoIterator<Item = &'a Blob>,
    ) -> Result<(), Error> {
        self.reserve(blobs).map(drop)
    }

    /// The error for a blob whose checksum is right but whose content makes no sense.
    pub(crate) fn damaged_blob(&self, blob: &Blob, cause: impl std::fmt::Display) -> Error {
        Error::damaged(self.blob_path(&blob.id), cause)
    }

    pub(super) fn blob_path(&self, id: &str) -> Path {
        self.prefix.clone().join("blobs").join(id)
    }

    /// Room in the cache for copies of `blobs`. A folder has no cache, and needs none.
    fn reserve<'a>(
        &self,
        blobs: impl IntoIterator<Item = &'a Blob>,
    ) -> Result<Option<Reservation>, Error> {
        let Place::Remote { cache, .. } = &*self.store.place else {
            return Ok(None);
        };
        let sizes = blobs.into_iter().map(|blob| blob.bytes + object::HEADER_BYTES as u64);
        match (self.kind, sizes.sum()) {
            (_, 0) => Ok(None),
            (Kind::Index, bytes) => cache.reserve(bytes).map(Some),
            // A set's blob is there only while it is compiled, and indexes must not keep it out.
            (Kind::Set, bytes) => Ok(Some(cache.reserve_anyway(bytes))),
        }
    }
}
