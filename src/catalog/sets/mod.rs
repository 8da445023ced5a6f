//! Named pattern sets: stored as their patterns, compiled when first used, and unloaded when they
//! are idle and memory is short.

mod delta;
mod error;
mod footprint;
#[cfg(test)]
pub(crate) mod fuzz;
mod history;
mod list;
mod loads;
mod meter;
mod options;
mod patching;
mod regex;
mod reserve;
mod set;
mod stored;
mod summary;
mod versions;
mod warnings;

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use delta::Delta;
pub(crate) use delta::Patch;
pub(crate) use error::{Error, Refusal};
use footprint::Sizes;
use history::History;
pub(crate) use list::{ListBuilder, MAX_LABEL_BYTES, PatternList, SetLimits};
pub(crate) use meter::{Meter, Meters};
pub(crate) use options::SetOptions;
pub(crate) use regex::RegexFields;
pub(crate) use set::Set;
pub(crate) use summary::Summary;
pub(crate) use versions::Versions;

use super::registry::Registry;
use crate::BuildError;
use crate::memory::{Budget, Cache, Reservation};
use crate::pool::Pool;
use crate::store::{self, Kind, Manifest, Store};
use crate::stream::Fingerprint;

/// All sets of a store.
pub(crate) struct Sets {
    store: Store,
    pool: Pool,
    budget: Budget,
    limits: SetLimits,
    refresh_interval: Duration,
    histories: Registry<History>,
}

/// Decides whether a write may go ahead. It gets the set's version, or `None` if there is no such
/// set.
pub(crate) trait Condition: Fn(Option<u64>) -> bool + Send + Sync + 'static {}

impl<F: Fn(Option<u64>) -> bool + Send + Sync + 'static> Condition for F {}

impl Sets {
    /// Does no I/O: a set is read from the store when it is first used.
    pub(crate) fn new(
        store: Store,
        pool: Pool,
        budget: Budget,
        limits: SetLimits,
        refresh_interval: Duration,
    ) -> Sets {
        let histories = Registry::new();
        budget.set_cache(histories.clone());
        Sets { store, pool, budget, limits, refresh_interval, histories }
    }

    /// Compiles a set that is not to be stored.
    pub(crate) async fn compile(
        &self,
        list: PatternList,
        options: SetOptions,
    ) -> Result<Set, Error> {
        self.compile_within(list, options, Set::compile, &mut self.budget.reservation()).await
    }

    /// The current version of `name`. The store is asked if this server has none, or one that is
    /// outdated or below `least`.
    pub(crate) async fn get(&self, name: &str, least: Option<u64>) -> Result<Arc<Set>, Error> {
        self.existing(name).await?.current(least.unwrap_or(0)).await
    }

    /// Like [`Sets::get`], but also subscribes to later versions.
    pub(crate) async fn follow(&self, name: &str, least: Option<u64>) -> Result<Versions, Error> {
        let history = self.existing(name).await?;
        loop {
            let _current = history.current(least.unwrap_or(0)).await?;
            if let Some(versions) = Versions::of(&history) {
                return Ok(versions);
            }
        }
    }

    /// A version of `name` that may have been replaced, or just been written by another server.
    /// This may compile it, so check the request against [`Sets::identify`] first.
    pub(crate) async fn version(&self, name: &str, number: u64) -> Result<Arc<Set>, Error> {
        self.existing(name).await?.version(number).await
    }

    /// The options of a kept version of `name`, and the fingerprints that its tokens may have.
    /// Nothing is compiled.
    pub(crate) async fn identify(
        &self,
        name: &str,
        number: u64,
    ) -> Result<(SetOptions, [Fingerprint; 2]), Error> {
        self.existing(name).await?.identify(number).await
    }

    /// The summary of the version that [`Sets::get`] would give. Nothing is compiled.
    pub(crate) async fn current_summary(
        &self,
        name: &str,
        least: Option<u64>,
    ) -> Result<Summary, Error> {
        match self.histories.get(name).and_then(|history| history.compiled(history.newest())) {
            Some(set) if Some(set.version) >= least => Ok(set.summary()),
            _ => Ok(self.summary(name).await?.ok_or(Error::NotFound)?.1),
        }
    }

    /// Every name that a set has or had, in order.
    pub(crate) async fn names(&self) -> Result<Vec<String>, store::Error> {
        self.store.names(Kind::Set).await
    }

    /// The newest version of `name` in the store, without compiling it.
    pub(crate) async fn summary(&self, name: &str) -> Result<Option<(u64, Summary)>, store::Error> {
        let log = self.store.log(Kind::Set, name);
        let head = match self.histories.get(name) {
            Some(history) => history.head().await?,
            None => log.head().await?,
        };
        let Some(head) = head else {
            return Ok(None);
        };
        Ok(log.body(&head)?.map(|summary| (head.number, summary)))
    }

    /// Creates or replaces `name`, and says whether it is new. `memory` is the reservation for
    /// `list`.
    pub(crate) async fn put(
        &self,
        name: &str,
        list: PatternList,
        options: SetOptions,
        condition: impl Condition,
        mut memory: Reservation,
    ) -> Result<(Arc<Set>, bool), Error> {
        memory.settle(list.encoded().len());
        // Take the writer's lock before compiling. Otherwise a compiled set could hold memory while
        // it waits for a writer that waits for that memory.
        let history = self.history(name);
        let turn = history.take_turn().await;
        let set =
            self.compile_within(list.clone(), options, Set::compile_base, &mut memory).await?;
        to_the_end(async move {
            let _memory = memory;
            let mut head = history.head().await?;
            check(&condition, head.as_ref())?;
            let blob = history.log.put_blob(set.format(), vec![list.encoded().clone()]).await?;
            loop {
                let replaced = check(&condition, head.as_ref());
                if replaced.is_err() {
                    // The blob may hold secrets, so remove it now and not in a later sweep.
                    history.log.discard_blob(&blob).await;
                }
                let replaced = replaced?;
                match history.commit(head.as_ref(), &set, vec![blob.clone()], &turn).await {
                    Err(store::Error::Conflict) => head = history.head().await?,
                    committed => return Ok((committed?, replaced.is_none())),
                }
            }
        })
        .await
    }

    /// Applies `patch` to the newest version of `name`, whoever wrote that. `memory` is the
    /// reservation of `patch`.
    pub(crate) async fn patch(
        &self,
        name: &str,
        patch: Patch,
        condition: impl Condition,
        mut memory: Reservation,
    ) -> Result<Arc<Set>, Error> {
        let history = self.existing(name).await?;
        loop {
            let turn = history.take_turn().await;
            let head = history.head().await?.filter(|head| !head.is_tombstone());
            let head = head.ok_or(Error::NotFound)?;
            check(&condition, Some(&head))?;
            let old = history.current(head.number).await?;
            if old.version != head.number {
                continue;
            }
            let held = memory.bytes();
            let (set, kept, content) = match self.apply_as_delta(&old, &patch, &mut memory).await? {
                Some((set, delta)) => (set, old.list_blob.clone(), delta),
                None => {
                    let (set, list) = self.apply_whole(old, &head, &patch, &mut memory).await?;
                    (set, None, list)
                }
            };

            let (history, content_memory) =
                (Arc::clone(&history), memory.split(memory.bytes() - held));
            let commit = to_the_end(async move {
                let _memory = content_memory;
                let blob = history.log.put_blob(set.format(), vec![content]).await?;
                let blobs = kept.into_iter().chain([blob.clone()]).collect();
                let committed = history.commit(Some(&head), &set, blobs, &turn).await;
                if matches!(committed, Err(store::Error::Conflict)) {
                    history.log.discard_blob(&blob).await;
                }
                committed
            });
            match commit.await {
                Err(store::Error::Conflict) => {}
                committed => return Ok(committed?),
            }
        }
    }

    /// Deletes `name`, and removes the patterns of all its versions from the store.
    pub(crate) async fn delete(&self, name: &str, condition: impl Condition) -> Result<(), Error> {
        let history = self.existing(name).await?;
        let turn = history.take_turn().await;
        to_the_end(async move {
            loop {
                let head = history.head().await?.filter(|head| !head.is_tombstone());
                let head = head.ok_or(Error::NotFound)?;
                check(&condition, Some(&head))?;
                match history.delete(&head, &turn).await {
                    Err(store::Error::Conflict) => {}
                    deleted => break deleted?,
                }
            }
            // The store repeats a removal that fails.
            history.log.clean::<Summary>(Duration::MAX).await.ok();
            Ok(())
        })
        .await
    }

    /// Removes from the store the versions that were replaced more than `keep_for` ago.
    pub(crate) async fn sweep(&self, keep_for: Duration) {
        for name in self.names().await.unwrap_or_default() {
            if let Err(error) = self.store.log(Kind::Set, &name).clean::<Summary>(keep_for).await {
                tracing::warn!(set = name, %error, "cannot remove old versions");
            }
        }
    }

    /// The memory that the current versions of the loaded sets take.
    pub(crate) fn memory_bytes(&self) -> usize {
        self.histories
            .all()
            .iter()
            .filter_map(|history| Some(history.published()?.summary().memory_bytes))
            .sum()
    }

    /// How many loaded sets may be out of date, since the store could not be read.
    pub(crate) fn stale(&self) -> usize {
        self.histories.all().iter().filter(|history| history.is_stale()).count()
    }

    /// Applies `patch` to `old` as a delta on the same base. Returns the new set and the encoded
    /// delta, or `None` if the set has to be compiled whole.
    async fn apply_as_delta(
        &self,
        old: &Arc<Set>,
        patch: &Patch,
        memory: &mut Reservation,
    ) -> Result<Option<(Set, Bytes)>, Error> {
        if self.store.check_writable(Delta::FORMAT).is_err() {
            return Ok(None);
        }
        let (set, patch, limits) = (Arc::clone(old), patch.clone(), self.limits);
        let size = patch.bytes() + old.delta.as_ref().map_or(0, |delta| delta.bytes());
        let next = move || {
            let delta = set.next_delta(&patch, limits)?;
            Some((delta.compiling_peak(&set.options), delta))
        };
        let Some((peak, delta)) = self.pool.run_linear(size, next).await? else { return Ok(None) };
        memory.grow(peak + delta.bytes()).await?;
        let (own, old, cost) = (memory.split(peak), Arc::clone(old), delta.cost());
        let compile = move || Some((delta.encode(), old.with_delta(delta)?.holding(own)));
        Ok(self.pool.run_linear(cost, compile).await?.map(|(encoded, set)| (set, encoded)))
    }

    /// Applies `patch` to `old`, whose manifest is `head`, and compiles the result whole. Returns
    /// the new set and its encoded list.
    async fn apply_whole(
        &self,
        old: Arc<Set>,
        head: &Manifest,
        patch: &Patch,
        memory: &mut Reservation,
    ) -> Result<(Set, Bytes), Error> {
        let old_bytes: u64 = head.blobs.iter().map(|blob| blob.bytes).sum();
        memory.grow(old_bytes as usize + patch.add.encoded().len()).await?;
        let (patch, limits, options) = (patch.clone(), self.limits, old.options);
        let size = old.summary().memory_bytes + patch.bytes();
        let apply = move || patch.apply(old.patterns.patterns(), limits);
        let list = self.pool.run_linear(size, apply).await??;
        let set = self.compile_within(list.clone(), options, Set::compile_base, memory).await?;
        Ok((set, list.encoded().clone()))
    }

    /// Runs `compile` for a request that holds `memory`. The set gets a reservation of its own.
    async fn compile_within(
        &self,
        list: PatternList,
        options: SetOptions,
        compile: fn(&PatternList, SetOptions) -> Result<Set, BuildError>,
        memory: &mut Reservation,
    ) -> Result<Set, Error> {
        let (held, listed) = (memory.bytes(), list.clone());
        let measure = move || Sizes::of(&listed, &options.matching);
        let mut sizes = self.pool.run_linear(list.encoded().len(), measure).await?;
        // A closer estimate takes time, which is worth it only where the budget is tight.
        if sizes.compiling_peak(&options) > self.budget.largest() / 2 {
            memory.grow(sizes.counting_peak()).await?;
            let listed = list.clone();
            sizes = self.pool.run(move || sizes.count_shared_prefixes(&listed)).await?;
        }
        let peak = sizes.compiling_peak(&options);
        memory.resize(held + peak).await?;
        let (own, cost) = (memory.split(peak), Set::cost(&list));
        let compile = move || compile(&list, options).map(|set| set.holding(own));
        let set = self.pool.run_linear(cost, compile).await??;
        // Loading a stored set does not check this limit, so that whatever was once accepted still
        // opens.
        match (set.patterns.cost_per_byte(), options.matching.max_edits) {
            (cost, Some(_)) if cost > self.limits.edit_cost => {
                Err(Error::TooCostly { cost, limit: self.limits.edit_cost })
            }
            _ => Ok(set),
        }
    }

    /// The history of `name`. It fails for a name that was never written, so that such names take
    /// no memory.
    async fn existing(&self, name: &str) -> Result<Arc<History>, Error> {
        if self.histories.get(name).is_none() {
            self.store.log(Kind::Set, name).head().await?.ok_or(Error::NotFound)?;
        }
        Ok(self.history(name))
    }

    fn history(&self, name: &str) -> Arc<History> {
        let new = || {
            let log = self.store.log(Kind::Set, name);
            let history = Arc::new(History::new(name, log, self.pool.clone(), self.budget.clone()));
            let all = self.histories.clone();
            tokio::spawn(Arc::clone(&history).keep_fresh(all, self.refresh_interval));
            history
        };
        self.histories.get_or_insert(name, new)
    }
}

/// Lets the budget unload the sets that no stream or request is using, the least recently used
/// first.
impl Cache for Registry<History> {
    fn idle_bytes(&self) -> usize {
        self.all().iter().filter_map(|history| history.idle()).map(|(_, bytes)| bytes).sum()
    }

    fn unload(&self, mut bytes: usize) {
        let all = self.all();
        let mut idle: Vec<_> = all.iter().filter_map(|one| Some((one.idle()?.0, one))).collect();
        idle.sort_by_key(|&(last_used, _)| last_used);
        for (_, history) in idle {
            if bytes > 0 {
                bytes = bytes.saturating_sub(history.unload_idle());
            }
        }
    }
}

/// The version that `head` stands for, if `condition` holds for it.
fn check(condition: &impl Condition, head: Option<&Manifest>) -> Result<Option<u64>, Error> {
    let version = head.filter(|head| !head.is_tombstone()).map(|head| head.number);
    condition(version).then_some(version).ok_or(Error::ConditionFailed(version))
}

/// Runs `write` to its end even if its client leaves, so that what is stored is also published.
async fn to_the_end<T: Send + 'static>(write: impl Future<Output = T> + Send + 'static) -> T {
    tokio::spawn(write).await.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()))
}
