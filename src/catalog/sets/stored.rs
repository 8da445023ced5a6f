//! Reading a version from the store, and compiling it.
//!
//! A manifest names a list of patterns, and may name a [delta](super::delta) to that list.

use std::sync::Arc;

use super::delta::Delta;
use super::footprint::loading_peak;
use super::{Error, PatternList, Set, SetLimits, Summary};
use crate::Pattern;
use crate::memory::Budget;
use crate::pool::Pool;
use crate::store::{Blob, Log, Manifest};

/// The patterns of a version, not compiled.
pub(super) struct StoredVersion {
    pub(super) summary: Summary,
    list: PatternList,
    delta: Arc<Delta>,
}

impl StoredVersion {
    pub(super) async fn read(
        log: &Log,
        manifest: &Manifest,
        pool: &Pool,
    ) -> Result<StoredVersion, Error> {
        let (Some(summary), [blob, deltas @ ..]) = (log.body(manifest)?, &manifest.blobs[..])
        else {
            return Err(Error::NoSuchVersion);
        };
        let delta = match deltas {
            [] => Arc::default(),
            [delta] => read_delta(log, delta).await?,
            _ => return Err(log.damaged_blob(blob, "it has more than one delta").into()),
        };
        let (stored, checked) = (log.map_blob(blob).await?, Arc::clone(&delta));
        let decode =
            move || PatternList::decode(stored).filter(|list| checked.fits(list.entries().count()));
        let damaged = || log.damaged_blob(blob, "it is not the list of patterns of this version");
        Ok(StoredVersion {
            summary,
            list: pool.run_patiently(decode).await.ok_or_else(damaged)?,
            delta,
        })
    }

    pub(super) fn bytes(&self) -> usize {
        self.list.encoded().len() + self.delta.bytes()
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = Pattern<'_>> {
        self.delta.entries(self.list.entries())
    }
}

/// Compiles the version that `manifest` stores. If the `known` version has the same base, only the
/// delta is read and compiled.
pub(super) async fn load(
    log: &Log,
    manifest: &Manifest,
    known: Option<Arc<Set>>,
    pool: &Pool,
    budget: &Budget,
) -> Result<Set, Error> {
    if let Some(known) = known.filter(|known| known.list_blob.as_ref() == manifest.blobs.first())
        && let (Some(Summary { .. }), [_, delta]) = (log.body(manifest)?, &manifest.blobs[..])
        && let Some(set) = apply(known, read_delta(log, delta).await?, pool, budget).await?
    {
        return Ok(set);
    }
    let stored = StoredVersion::read(log, manifest, pool).await?;
    let StoredVersion { summary, list, delta } = &stored;
    let (summary, delta) = (*summary, Arc::clone(delta));
    let compile = async |list: PatternList| {
        let memory = budget.reserve(loading_peak(&summary)).await?;
        let compile =
            move || Set::compile_base(&list, summary.options).map(|set| set.holding(memory));
        let set = pool.run_patiently(compile).await;
        set.map_err(|cause| Error::from(log.damaged_blob(&manifest.blobs[0], cause)))
    };
    let base = compile(list.clone()).await?;
    if manifest.blobs.len() == 1 {
        return Ok(base);
    }
    if let Some(set) = apply(Arc::new(base), delta, pool, budget).await? {
        return Ok(set);
    }
    // The server that wrote the delta could apply it to the base, and this one cannot. So compile
    // the version whole, and with no base, so that the next patch is compiled whole too.
    let list = pool.run_patiently(move || PatternList::of(stored.entries(), SetLimits::NONE));
    Ok(Set { base: None, ..compile(list.await?).await? })
}

async fn read_delta(log: &Log, blob: &Blob) -> Result<Arc<Delta>, Error> {
    let delta = Delta::decode(&log.map_blob(blob).await?);
    Ok(Arc::new(delta.ok_or_else(|| log.damaged_blob(blob, "it is not the delta of a set"))?))
}

/// Applies `delta` to the base of `known`. Returns `None` if the result has to be compiled whole.
async fn apply(
    known: Arc<Set>,
    delta: Arc<Delta>,
    pool: &Pool,
    budget: &Budget,
) -> Result<Option<Set>, Error> {
    let (measured, options) = (Arc::clone(&delta), known.options);
    let peak = pool.run_patiently(move || measured.compiling_peak(&options)).await;
    let memory = budget.reserve(peak).await?;
    Ok(pool.run_patiently(move || Some(known.with_delta(delta)?.holding(memory))).await)
}
