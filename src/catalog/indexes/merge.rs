//! Merging segments in the background, which also gives back the space of deleted documents.
//!
//! A merge sorts the live documents of its sources anew while writes go on. Its commit deletes from
//! the result whatever those writes have deleted from the sources.

use std::sync::Arc;
use std::time::Duration;

use super::version::{Entry, Index, Version};
use crate::catalog::{catch_panic, lock};
use crate::index::{Part, Segment, Stored, plan};
use crate::store::{Blob, Error};

/// A merge of more weight than this waits for other such merges.
const HEAVY: usize = 4 << 20;

/// The sources of a merge that has failed are left alone for this long.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(30);

impl Index {
    /// Starts every merge that is due among the segments that are not being merged.
    pub(super) fn start_merges(self: &Arc<Self>) {
        let mut merging = lock(&self.merging);
        let version = self.current().unwrap_or_default();
        loop {
            let idle = version.entries().filter(|(blob, _)| !merging.contains(blob));
            let (blobs, parts): (Vec<_>, Vec<_>) = idle.unzip();
            let chosen = plan::choose_merge(&parts);
            if chosen.is_empty() {
                return;
            }
            let sources: Vec<Blob> = chosen.iter().map(|&at| blobs[at].clone()).collect();
            merging.extend_from_slice(&sources);
            let is_heavy = chosen.iter().map(|&at| parts[at].weight()).sum::<usize>() > HEAVY;
            tokio::spawn(self.clone().run_merge(sources, is_heavy));
        }
    }

    async fn run_merge(self: Arc<Self>, sources: Vec<Blob>, is_heavy: bool) {
        let heavy_turn = if is_heavy { self.heavy_merges.acquire().await.ok() } else { None };
        let merged = catch_panic(self.merge(sources.clone())).await;
        drop(heavy_turn);
        let merged = merged.map(|outcome| outcome.map_err(|error| error.to_string()));
        if let Err(error) = merged.unwrap_or_else(|| Err("it hit a bug".to_owned())) {
            tracing::warn!(%error, "cannot merge segments");
            tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
        }
        lock(&self.merging).retain(|busy| !sources.contains(busy));
        self.start_merges();
    }

    async fn merge(self: &Arc<Self>, sources: Vec<Blob>) -> Result<(), Error> {
        let Some(parts) = later_states(&sources, &self.current().unwrap_or_default()) else {
            return Ok(());
        };
        let sort = move || {
            let mut documents = parts.iter().flat_map(Part::documents).map(Stored::share).collect();
            plan::arrange(&mut documents);
            (Segment::build(documents), parts)
        };
        let (segment, sorted) = self.pool.run_patiently(sort).await;
        let fresh = self.store(vec![segment]).await?;

        let edit = move |version: &Version, fresh: &[Entry]| {
            let entries = later_states(&sources, version).map(|now| {
                let deleted = sorted.iter().zip(&now).flat_map(|(then, now)| then.deleted_by(now));
                let ids: Vec<&str> = deleted.map(Stored::id).collect();
                let merged = fresh.iter();
                let merged =
                    merged.filter_map(|(blob, part)| Some((blob.clone(), part.without(&ids)?)));
                let others = version.entries().filter(|(blob, _)| !sources.contains(blob));
                others.map(|(blob, part)| (blob.clone(), part.clone())).chain(merged).collect()
            });
            (entries, ())
        };
        self.commit(&*self.turn.lock().await, fresh, edit).await
    }
}

/// The `sources` as `version` has them. If it lacks one, the merge is off: another server may have
/// moved its documents.
fn later_states(sources: &[Blob], version: &Version) -> Option<Vec<Part>> {
    sources.iter().map(|blob| version.part(blob).cloned()).collect()
}
