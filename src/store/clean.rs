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
use serde::de::{DeserializeOwned, IgnoredAny};

use super::blob::ABANDONED_AFTER;
use super::log::KEPT_NUMBERS;
use super::{Blob, Error, Log, Medium};

/// The time before which an uncommitted file counts as abandoned. `alone_at` is a moment when no
/// other server was running, if one is known.
pub(super) fn abandoned_before(alone_at: Option<SystemTime>) -> SystemTime {
    let by_age = SystemTime::now() - ABANDONED_AFTER;
    alone_at.map_or(by_age, |alone_at| alone_at.max(by_age))
}

impl Log {
    /// Removes abandoned blobs, and the versions that were deleted, or replaced more than
    /// `keep_for` ago.
    ///
    /// Nothing at all is removed if any manifest is from a newer fyke, or if a version to keep is
    /// damaged or has a body that is not a `Body`: there is no telling what such a version needs.
    ///
    /// After [`Error::Unavailable`], the clean-up is repeated in the background.
    pub(crate) async fn clean<Body>(&self, keep_for: Duration) -> Result<(), Error>
    where
        Body: DeserializeOwned + 'static,
    {
        let outcome = self.clean_once::<Body>(keep_for).await;
        if matches!(outcome, Err(Error::Unavailable(_))) {
            self.repeat_removal(self.prefix.clone(), move |log| async move {
                log.clean_once::<Body>(keep_for).await
            });
        }
        outcome
    }

    /// Schedules a clean-up after a deletion whose outcome is unknown. If the deletion did happen,
    /// a client that repeats it finds nothing to delete, so nothing else would clean up.
    pub(super) fn clean_later_if_deleted(&self) {
        self.repeat_removal(self.prefix.clone().join("log"), |log| async move {
            match log.head().await? {
                Some(head) if head.is_tombstone() => {
                    log.clean_once::<IgnoredAny>(Duration::MAX).await
                }
                _ => Ok(()),
            }
        });
    }

    /// Removes a blob that will surely never be committed. Clean-up would, but hours later.
    pub(crate) async fn discard_blob(&self, blob: &Blob) {
        let path = self.blob_path(&blob.id);
        if self.remove(path.clone()).await.is_err() {
            self.repeat_removal(path.clone(), move |log| {
                let path = path.clone();
                async move { log.remove(path).await }
            });
        }
    }

    fn repeat_removal<Removal>(&self, path: Path, remove: impl Fn(Log) -> Removal + Send + 'static)
    where
        Removal: Future<Output = Result<(), Error>> + Send,
    {
        let log = self.clone();
        self.store.removals.repeat(path, move || remove(log.clone()));
    }

    async fn clean_once<Body: DeserializeOwned>(&self, keep_for: Duration) -> Result<(), Error> {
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
            self.remove(self.manifest_path(number)).await?;
        }
        Ok(())
    }

    async fn remove(&self, path: Path) -> Result<(), Error> {
        match self.store.objects.delete(&path).await {
            Err(object_store::Error::NotFound { .. }) => Ok(()),
            removed => Ok(removed?),
        }
    }

    async fn remove_blobs(&self, ids: HashSet<String>) -> Result<(), Error> {
        for id in ids {
            self.remove(self.blob_path(&id)).await?;
        }
        Ok(())
    }

    /// The ids of the blobs that are old enough to be abandoned, if no manifest names them.
    async fn old_blobs(&self) -> Result<HashSet<String>, Error> {
        let limit = abandoned_before(match &*self.store.medium {
            Medium::Folder(folder) => folder.alone_at,
            Medium::Remote { .. } => None,
        });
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
