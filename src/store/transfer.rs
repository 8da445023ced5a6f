//! Moving blobs to and from a bucket.

use std::fs::File;

use futures_util::{StreamExt, TryStreamExt, stream};
use object_store::path::Path;
use object_store::{MultipartUpload, ObjectStore, ObjectStoreExt, PutPayload};
use tokio::io::AsyncWriteExt;
use tokio::sync::Semaphore;

use super::Error;
use super::cache::DiskCache;

/// How many large requests may upload at once. More would only share the same link, until each is
/// so slow that the bucket drops it.
const UPLOADS_IN_FLIGHT: usize = 4;

/// An upload up to this size is over quickly, and does not wait for larger ones.
const SMALL_BYTES: usize = 256 << 10;

/// A larger blob goes in parts of this size. So a fault costs one part, and blobs take turns.
const PART_BYTES: usize = 16 << 20;

/// The queue of all uploads to a bucket.
#[derive(Debug)]
pub(super) struct Uploads {
    places: Semaphore,
}

impl Uploads {
    pub(super) fn new() -> Uploads {
        Uploads { places: Semaphore::new(UPLOADS_IN_FLIGHT) }
    }

    /// Stores `payload` at `path`, which nothing else writes to.
    pub(super) async fn put(
        &self,
        objects: &dyn ObjectStore,
        path: &Path,
        payload: PutPayload,
    ) -> object_store::Result<()> {
        if payload.content_length() <= SMALL_BYTES {
            return objects.put(path, payload).await.map(drop);
        }
        if payload.content_length() <= PART_BYTES {
            return self.in_turn(objects.put(path, payload)).await.map(drop);
        }
        let mut upload = objects.put_multipart(path).await?;
        let mut outcome = self.put_parts(&mut *upload, payload).await;
        if outcome.is_ok() {
            outcome = upload.complete().await.map(drop);
            // If only the reply was lost, the repeated request finds no upload left to complete.
            if outcome.is_err() && objects.head(path).await.is_ok() {
                return Ok(());
            }
        }
        if outcome.is_err() {
            upload.abort().await.ok();
        }
        outcome
    }

    async fn put_parts(
        &self,
        upload: &mut dyn MultipartUpload,
        payload: PutPayload,
    ) -> object_store::Result<()> {
        let requests = parts(payload).into_iter().map(|part| self.in_turn(upload.put_part(part)));
        let requests = stream::iter(Vec::from_iter(requests));
        requests.buffer_unordered(UPLOADS_IN_FLIGHT).try_collect().await
    }

    /// Runs `request` once fewer than [`UPLOADS_IN_FLIGHT`] are running. Its deadlines start only
    /// then.
    async fn in_turn<T>(&self, request: impl Future<Output = T>) -> T {
        let _place = self.places.acquire().await;
        request.await
    }
}

/// Copies the object at `path`, if there is one, to a new file in `cache`.
pub(super) async fn download(
    objects: &dyn ObjectStore,
    path: &Path,
    cache: &DiskCache,
) -> Result<Option<File>, Error> {
    let mut pieces = match objects.get(path).await {
        Err(object_store::Error::NotFound { .. }) => return Ok(None),
        found => found?.into_stream(),
    };
    let mut copy = tokio::fs::File::from_std(cache.new_file()?);
    while let Some(piece) = pieces.try_next().await? {
        copy.write_all(&piece).await?;
    }
    copy.flush().await?;
    Ok(Some(copy.into_std().await))
}

/// `payload` in parts of [`PART_BYTES`] and a last one that may be shorter. No byte is copied.
fn parts(payload: PutPayload) -> Vec<PutPayload> {
    let (mut parts, mut part, mut room) = (Vec::new(), Vec::new(), PART_BYTES);
    for mut piece in payload {
        while piece.len() > room {
            part.push(piece.split_to(room));
            parts.push(part.drain(..).collect());
            room = PART_BYTES;
        }
        room -= piece.len();
        part.push(piece);
    }
    parts.push(part.into_iter().collect());
    parts
}
