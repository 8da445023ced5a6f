//! Storing the blobs of a log, and mapping them into memory.

use std::time::SystemTime;

use bytes::Bytes;
use memmap2::Mmap;
use object_store::ObjectStoreExt;
use object_store::path::Path;
use tokio::task::spawn_blocking;
use uuid::Uuid;

use super::cache::CacheRoom;
use super::{Blob, Error, Format, Kind, Log, Medium, object, transfer};

/// A mapped blob, with the room that it takes in the cache if it is a copy.
struct Mapped {
    map: Mmap,
    _room: Option<CacheRoom>,
}

impl AsRef<[u8]> for Mapped {
    fn as_ref(&self) -> &[u8] {
        &self.map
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
        match &*self.store.medium {
            Medium::Folder(folder) => {
                objects.put(&path, payload).await?;
                // Opening the blob makes it read-only.
                folder.open_blob(&path).await?;
            }
            Medium::Remote { uploads, .. } => uploads.put(objects, &path, payload).await?,
        }
        Ok(blob)
    }

    /// The checked content of `blob`, mapped into memory and aligned to 32 bytes. It stays
    /// readable after clean-up has removed the blob.
    ///
    /// [`Error::Conflict`] means that the blob is gone because its version has been replaced.
    pub(crate) async fn map_blob(&self, blob: &Blob) -> Result<Bytes, Error> {
        let path = self.blob_path(&blob.id);
        let room = self.reserve([blob])?;
        let file = match &*self.store.medium {
            Medium::Folder(folder) => folder.open_blob(&path).await?,
            Medium::Remote { cache, .. } => {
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

    /// How many more bytes of blobs can be mapped. A folder has no cache, and so no limit.
    pub(crate) fn free_cache_bytes(&self) -> u64 {
        match &*self.store.medium {
            Medium::Folder(_) => u64::MAX,
            Medium::Remote { cache, .. } => cache.free(),
        }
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
    ) -> Result<Option<CacheRoom>, Error> {
        let Medium::Remote { cache, .. } = &*self.store.medium else {
            return Ok(None);
        };
        let sizes = blobs.into_iter().map(|blob| blob.bytes + object::HEADER_BYTES as u64);
        match (self.kind, sizes.sum()) {
            (_, 0) => Ok(None),
            (Kind::Index, bytes) => cache.reserve(bytes).map(Some),
            // A set's blob is cached only while it is compiled, and a cache full of indexes must
            // not block that.
            (Kind::Set, bytes) => Ok(Some(cache.reserve_anyway(bytes))),
        }
    }
}
