//! Merging segments in the background, which also gives back the space of deleted documents.
//!
//! A merge sorts the live documents of its sources anew while writes go on. Its commit deletes from
//! the result whatever those writes have deleted from the sources.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::error::Error;
use super::footprint::{SORTING_COST, sorting_peak};
use super::index::Index;
use super::version::{StoredPart, Version};
use crate::catalog::{catch_panic, lock};
use crate::index::{Document, Part, Segment, StoredDocument, plan};
use crate::pool::Pool;
use crate::store::Blob;
use crate::stream::View;

/// A merge of more weight than this is *heavy*. Heavy merges run one at a time.
const HEAVY: usize = 4 << 20;

/// The sources of a merge that has failed are left alone for this long.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(if cfg!(test) { 0 } else { 30 });

impl Index {
    /// Starts every merge that is due among the segments that are not being merged.
    ///
    /// While one is heavy, no other heavy one is planned. So all that is written meanwhile can go
    /// into the next, and is sorted fewer times.
    pub(super) fn start_merges(self: &Arc<Self>) {
        let mut merging = lock(&self.merging);
        let version = self.current().unwrap_or_default();
        let heaviest = self.heaviest_merge(&version);
        loop {
            let idle = version.entries().filter(|(blob, _)| !merging.contains(blob));
            let (blobs, parts): (Vec<_>, Vec<_>) = idle.unzip();
            let is_only_light = self.has_heavy_merge.load(Relaxed);
            let chosen = plan::choose_merge(
                &parts,
                heaviest,
                if is_only_light { HEAVY } else { usize::MAX },
            );
            if chosen.is_empty() {
                return;
            }
            let sources: Vec<Blob> = chosen.iter().map(|&at| blobs[at].clone()).collect();
            merging.extend_from_slice(&sources);
            let is_heavy = chosen.iter().map(|&at| parts[at].weight()).sum::<usize>() > HEAVY;
            self.has_heavy_merge.fetch_or(is_heavy, Relaxed);
            tokio::spawn(self.clone().run_merge(sources, is_heavy));
        }
    }

    /// The greatest weight to merge at once: what fits in a third of the memory budget, and in half
    /// the free disk cache.
    fn heaviest_merge(&self, version: &Version) -> usize {
        let weight = version.snapshot.parts().iter().map(Part::weight).sum::<usize>().max(1);
        let cost = sorting_peak(weight, version.summary.documents) / weight;
        let room = usize::try_from(self.log.free_cache_bytes()).unwrap_or(usize::MAX);
        let fitting = (room / 2 / SORTING_COST).max(HEAVY);
        (self.budget.largest() / 3 / cost).min(fitting).clamp(1, plan::HEAVIEST)
    }

    async fn run_merge(self: Arc<Self>, sources: Vec<Blob>, is_heavy: bool) {
        let heavy_turn = if is_heavy { self.heavy_merges.turn.acquire().await.ok() } else { None };
        let pool = if is_heavy { &self.heavy_merges.pool } else { &self.pool };
        let merged = catch_panic(self.merge(sources.clone(), pool)).await;
        drop(heavy_turn);
        let merged = merged.map(|outcome| outcome.map_err(|error| error.to_string()));
        if let Err(error) = merged.unwrap_or_else(|| Err("it hit a bug".to_owned())) {
            tracing::warn!(%error, "cannot merge segments");
            tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
        }
        self.has_heavy_merge.fetch_and(!is_heavy, Relaxed);
        lock(&self.merging).retain(|busy| !sources.contains(busy));
        self.start_merges();
    }

    async fn merge(self: &Arc<Self>, sources: Vec<Blob>, pool: &Pool) -> Result<(), Error> {
        let version = self.current().unwrap_or_default();
        let Some(parts) = later_states(&sources, &version) else {
            return Ok(());
        };
        // A segment from an upload, or from a larger server, may be too heavy to be sorted whole.
        let (view, heaviest) = (version.summary.view, 2 * self.heaviest_merge(&version));
        drop(version);
        let cut = move || {
            parts.iter().for_each(Part::read_texts_ahead);
            let mut documents =
                parts.iter().flat_map(Part::documents).map(StoredDocument::share).collect();
            plan::arrange(&mut documents);
            (plan::cut(documents, view, 1, heaviest.min(plan::HEAVIEST)), parts)
        };
        let (pieces, sorted) = pool.run_patiently(cut).await;
        let fresh = self.sort_and_store(pieces, view, pool).await?;

        let edit = move |version: &Version, fresh: &[StoredPart]| {
            let entries = later_states(&sources, version).map(|now| {
                let deleted = sorted.iter().zip(&now).flat_map(|(then, now)| then.deleted_by(now));
                let ids: Vec<&str> = deleted.map(StoredDocument::id).collect();
                let merged = fresh.iter();
                let merged =
                    merged.filter_map(|(blob, part)| Some((blob.clone(), part.without(&ids)?)));
                let others = version.entries().filter(|(blob, _)| !sources.contains(blob));
                others.map(|(blob, part)| (blob.clone(), part.clone())).chain(merged).collect()
            });
            (entries, ())
        };
        Ok(self.commit(&*self.turn.lock().await, view, fresh, edit).await?)
    }

    /// Makes a segment of each of `pieces` in turn, and stores all or none.
    async fn sort_and_store(
        &self,
        pieces: Vec<Vec<Document>>,
        view: View,
        pool: &Pool,
    ) -> Result<Vec<StoredPart>, Error> {
        let sort_and_store = async |piece: Vec<Document>| {
            let weigh = move || (piece.iter().map(|one| one.weight_in(view)).sum(), piece);
            let (weight, piece): (usize, Vec<_>) = pool.run_patiently(weigh).await;
            let _memory = self.budget.reserve(sorting_peak(weight, piece.len())).await?;
            let segment = pool.run_patiently(move || Segment::build(piece, view)).await;
            Ok(self.store(vec![segment], view).await?)
        };
        let mut fresh = Vec::new();
        for piece in pieces {
            match sort_and_store(piece).await {
                Ok(stored) => fresh.extend(stored),
                Err(error) => {
                    self.discard_unless_in(&Version::default(), &fresh).await;
                    return Err(error);
                }
            }
        }
        Ok(fresh)
    }
}

/// The parts that `sources` have in `version`, with the latest deletions. Returns `None` if one is
/// gone, which calls the merge off: another server may have moved its documents.
fn later_states(sources: &[Blob], version: &Version) -> Option<Vec<Part>> {
    sources.iter().map(|blob| version.part(blob).cloned()).collect()
}

#[cfg(test)]
mod tests {
    use tokio::sync::Notify;
    use tokio::time::{sleep, timeout};

    use super::*;
    use crate::catalog::indexes::Indexes;
    use crate::memory::{Budget, Cache};
    use crate::store::Store;

    /// Makes whoever is short of memory panic, and tells of it.
    struct Trap(Arc<Notify>);

    impl Cache for Trap {
        fn idle_bytes(&self) -> usize {
            self.0.notify_one();
            panic!("a bug");
        }

        fn unload(&self, _: usize) {}
    }

    #[tokio::test]
    async fn the_sources_of_a_merge_that_panics_are_merged_later() {
        let [for_merges, for_writes] = [(); 2].map(|()| Budget::new(1 << 30, Duration::ZERO));
        let has_panicked = Arc::new(Notify::new());
        for_merges.set_cache(Trap(Arc::clone(&has_panicked)));
        let mut all_memory = for_merges.reservation();
        all_memory.settle(for_merges.limit());

        let folder = tempfile::tempdir().unwrap();
        let (store, pool) = (Store::folder(folder.path()).unwrap(), Pool::new(1, 1).unwrap());
        let indexes = Indexes::new(store, pool, for_merges, Duration::from_secs(3600));
        for id in ["a", "b", "c", "d"] {
            let document = Document { id: id.into(), ..Document::default() };
            indexes.put("texts", vec![document], None, for_writes.reservation()).await.unwrap();
        }
        has_panicked.notified().await;
        drop(all_memory);

        let merged = async {
            while indexes.get("texts", None).await.unwrap().summary.segments > 1 {
                sleep(Duration::from_millis(10)).await;
            }
        };
        timeout(Duration::from_secs(60), merged).await.unwrap();
    }
}
