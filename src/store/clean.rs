//! Removing what no version needs. Any number of servers may do so while others write.
//!
//! A commit names only blobs of the head and new ones. So a blob that one manifest names and the
//! next does not is never needed again, and can go at once. A blob that no manifest names may be
//! about to be committed; it goes only when it is so old that its writer would refuse to.

use std::collections::HashSet;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, SystemTime};

use futures_util::TryStreamExt;
use object_store::ObjectStoreExt;
use object_store::path::Path;
use serde::de::DeserializeOwned;

use super::log::KEPT_NUMBERS;
use super::{Error, Log, Place};

/// The age at which a blob that was never committed counts as abandoned.
pub(super) const ABANDONED_AFTER: Duration = Duration::from_hours(6);

impl Log {
    /// Removes abandoned blobs, and the versions that were deleted, or replaced more than
    /// `keep_for` ago.
    ///
    /// Nothing at all is removed if any manifest is from a newer fyke, or if a version to keep is
    /// damaged or has a body that is not a `Body`: there is no telling what such a version needs.
    pub(crate) async fn clean<Body: DeserializeOwned>(
        &self,
        keep_for: Duration,
    ) -> Result<(), Error> {
        // Blobs are listed first, so that every commit made before then is seen below.
        let mut unneeded = self.old_blobs().await?;
        let numbers = self.numbers_after(0).await?;
        let Some(&(newest, _)) = numbers.last() else {
            return self.remove_blobs(unneeded).await;
        };
        let head = self.read(newest).await?.ok_or(Error::Conflict)?;
        let is_expired = |&(number, _): &(u64, _), &(_, replaced): &(_, SystemTime)| {
            number < head.since || replaced.elapsed().unwrap_or_default() >= keep_for
        };
        let pairs = numbers.windows(2);
        let expired = pairs.take_while(|pair| is_expired(&pair[0], &pair[1]));
        let (expired, kept) = numbers.split_at(expired.count());

        let cleaned_below = self.cleaned_below.load(Relaxed);
        for &(number, _) in expired.iter().filter(|old| old.0 >= cleaned_below) {
            match self.read(number).await {
                Ok(Some(old)) => unneeded.extend(old.blobs.into_iter().map(|blob| blob.id)),
                Ok(None) | Err(Error::Damaged { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        let freed = &expired[..expired.partition_point(|old| old.0 + KEPT_NUMBERS <= newest)];
        for &(number, _) in kept.iter().rev() {
            if unneeded.is_empty() && freed.is_empty() {
                break;
            }
            let manifest = self.read(number).await?.ok_or(Error::Conflict)?;
            self.body::<Body>(&manifest)?;
            for blob in manifest.blobs {
                unneeded.remove(&blob.id);
            }
        }
        self.remove_blobs(unneeded).await?;
        self.cleaned_below.fetch_max(kept[0].0, Relaxed);

        for &(number, _) in freed {
            self.remove(&self.manifest_path(number)).await?;
        }
        Ok(())
    }

    pub(super) async fn remove(&self, path: &Path) -> Result<(), Error> {
        match self.store.objects.delete(path).await {
            Err(object_store::Error::NotFound { .. }) => Ok(()),
            removed => Ok(removed?),
        }
    }

    async fn remove_blobs(&self, ids: HashSet<String>) -> Result<(), Error> {
        for id in ids {
            self.remove(&self.blob_path(&id)).await?;
        }
        Ok(())
    }

    /// The blobs that are too old for a first commit.
    async fn old_blobs(&self) -> Result<HashSet<String>, Error> {
        let mut limit = SystemTime::now() - ABANDONED_AFTER;
        if let Place::Folder(folder) = &*self.store.place {
            limit = limit.max(folder.alone_at.unwrap_or(limit));
        }
        let folder = self.prefix.clone().join("blobs");
        let mut listing = self.store.objects.list(Some(&folder));
        let mut old = HashSet::new();
        while let Some(entry) = listing.try_next().await? {
            if SystemTime::from(entry.last_modified) < limit {
                old.extend(entry.location.filename().map(str::to_owned));
            }
        }
        Ok(old)
    }
}
