//! Immutable blobs: storing, reading and mapping them.

use std::fs::File;
use std::io;
use std::time::SystemTime;

use bytes::Bytes;
use futures_util::TryStreamExt;
use memmap2::Mmap;
use object_store::path::Path;
use object_store::{ObjectStoreExt, PutPayload, WriteMultipart};
use serde::{Deserialize, Serialize};
use tokio::io::AsyncWriteExt;
use tokio::task::spawn_blocking;
use uuid::Uuid;

use super::clean::ABANDONED_AFTER;
use super::{Error, Format, Log, Place, object};

/// A bucket takes only so much in one request, so a larger blob goes in parts of this size.
const PART_BYTES: usize = 256 << 20;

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
        let payload = spawn_blocking(move || object::seal(format, parts)).await?;
        self.upload(&self.blob_path(&blob.id), payload).await?;
        Ok(blob)
    }

    /// The checked content of `blob`, mapped into memory and aligned to 32 bytes. It stays
    /// readable after clean-up has removed the blob.
    ///
    /// [`Error::Conflict`] means that the blob went with a version that has been replaced.
    pub(crate) async fn map_blob(&self, blob: &Blob) -> Result<Bytes, Error> {
        let path = self.blob_path(&blob.id);
        let Some(file) = self.open(&path).await? else {
            let is_needed = self.head().await?.is_some_and(|m| m.blobs.contains(blob));
            return Err(match is_needed {
                true => Error::damaged(path, "it is missing"),
                false => Error::Conflict,
            });
        };
        spawn_blocking(move || {
            // SAFETY: nothing writes to a blob once it has its name, or to a finished cache file.
            let map = unsafe { Mmap::map(&file) }?;
            object::unseal(&path, Bytes::from_owner(map)).map(|(_, content)| content)
        })
        .await?
    }

    /// Removes a blob that will surely never be committed. Clean-up would, but hours later.
    pub(crate) async fn discard_blob(&self, blob: &Blob) {
        self.remove(&self.blob_path(&blob.id)).await.ok();
    }

    /// The error for a blob whose checksum is right but whose content makes no sense.
    pub(crate) fn damaged_blob(&self, blob: &Blob, cause: impl std::fmt::Display) -> Error {
        Error::damaged(self.blob_path(&blob.id), cause)
    }

    pub(super) fn blob_path(&self, id: &str) -> Path {
        self.prefix.clone().join("blobs").join(id)
    }

    async fn upload(&self, path: &Path, payload: PutPayload) -> object_store::Result<()> {
        let objects = &self.store.objects;
        let is_local = matches!(*self.store.place, Place::Folder(_));
        if is_local || payload.content_length() <= PART_BYTES {
            return objects.put(path, payload).await.map(drop);
        }
        let upload = objects.put_multipart(path).await?;
        let mut writer = WriteMultipart::new_with_chunk_size(upload, PART_BYTES);
        payload.into_iter().for_each(|part| writer.put(part));
        writer.finish().await.map(drop)
    }

    /// The object itself in a folder. For a bucket, a nameless copy that goes with its last use.
    async fn open(&self, path: &Path) -> Result<Option<File>, Error> {
        match &*self.store.place {
            Place::Folder(folder) => {
                let file = folder.objects.path_to_filesystem(path)?;
                match tokio::fs::File::open(file).await {
                    Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
                    file => Ok(Some(file?.into_std().await)),
                }
            }
            Place::Remote { cache } => {
                let mut download = match self.store.objects.get(path).await {
                    Err(object_store::Error::NotFound { .. }) => return Ok(None),
                    found => found?.into_stream(),
                };
                let mut copy = tokio::fs::File::from_std(tempfile::tempfile_in(cache)?);
                while let Some(piece) = download.try_next().await? {
                    copy.write_all(&piece).await?;
                }
                copy.flush().await?;
                Ok(Some(copy.into_std().await))
            }
        }
    }
}
