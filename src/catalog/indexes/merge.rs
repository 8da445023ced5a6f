//! Merging segments in the background, which also gives back the space of deleted documents.
//!
//! A merge sorts the live documents of its sources anew while writes go on. Its commit deletes from
//! the result whatever those writes have deleted from the sources.

use std::sync::Arc;
use std::time::Duration;

use super::version::{Entry, Index, Version};
use super::{Error, sorting_peak};
use crate::catalog::{catch_panic, lock};
use crate::index::{Part, Segment, Stored, plan};
use crate::store::Blob;

/// A merge of more weight than this waits for other such merges.
const HEAVY: usize = 4 << 20;

/// The sources of a merge that has failed are left alone for this long.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(if cfg!(test) { 0 } else { 30 });

impl Index {
    /// Starts every merge that is due among the segments that are not being merged.
    pub(super) fn start_merges(self: &Arc<Self>) {
        let mut merging = lock(&self.merging);
        let version = self.current().unwrap_or_default();
        let heaviest = self.heaviest_merge(&version);
        loop {
            let idle = version.entries().filter(|(blob, _)| !merging.contains(blob));
            let (blobs, parts): (Vec<_>, Vec<_>) = idle.unzip();
            let chosen = plan::choose_merge(&parts, heaviest);
            if chosen.is_empty() {
                return;
            }
            let sources: Vec<Blob> = chosen.iter().map(|&at| blobs[at].clone()).collect();
            merging.extend_from_slice(&sources);
            let is_heavy = chosen.iter().map(|&at| parts[at].weight()).sum::<usize>() > HEAVY;
            tokio::spawn(self.clone().run_merge(sources, is_heavy));
        }
    }

    /// The weight of a merge that takes a third of the memory budget.
    fn heaviest_merge(&self, version: &Version) -> usize {
        let weight = version.snapshot.parts().iter().map(Part::weight).sum::<usize>().max(1);
        let cost = sorting_peak(weight, version.summary.documents) / weight;
        self.budget.largest() / 3 / cost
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
        let documents = parts.iter().map(|part| part.documents().count()).sum();
        let peak = sorting_peak(parts.iter().map(Part::weight).sum(), documents);
        let memory = self.budget.reserve(peak).await?;
        let sort = move || {
            let mut documents = parts.iter().flat_map(Part::documents).map(Stored::share).collect();
            plan::arrange(&mut documents);
            (Segment::build(documents), parts)
        };
        let (segment, sorted) = self.pool.run_patiently(sort).await;
        let fresh = self.store(vec![segment]).await?;
        drop(memory);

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
        Ok(self.commit(&*self.turn.lock().await, fresh, edit).await?)
    }
}

/// The `sources` as `version` has them. If it lacks one, the merge is off: another server may have
/// moved its documents.
fn later_states(sources: &[Blob], version: &Version) -> Option<Vec<Part>> {
    sources.iter().map(|blob| version.part(blob).cloned()).collect()
}

#[cfg(test)]
mod tests {
    use tokio::sync::Notify;
    use tokio::time::{sleep, timeout};

    use super::*;
    use crate::catalog::indexes::Indexes;
    use crate::index::Document;
    use crate::memory::{Budget, Cache};
    use crate::pool::Pool;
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
