//! Creating an index, and putting and removing documents.
//!
//! A write makes new segments and marks what they replace as deleted; it rebuilds nothing. A large
//! one is sorted before its turn comes. Small ones that arrive during a commit share the next, and
//! its one segment. A write with a condition commits alone, since it may be refused by then.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use bytes::Bytes;
use tokio::sync::oneshot;

use super::error::{Error, detach};
use super::footprint::sorting_peak;
use super::index::{Index, Turn};
use super::queue::{Write, Written};
use super::version::{StoredPart, Summary, Version};
use crate::catalog::lock;
use crate::index::{Document, Segment, plan};
use crate::memory::Reservation;
use crate::store;
use crate::stream::View;

/// The heaviest write that shares a commit.
const SMALL: usize = 256 << 10;

/// Decides whether a write may go ahead. It gets the version that the write would change, or `None`
/// if there is no such index. It is called again whenever another write has come first, and may
/// read documents.
pub(crate) type Condition = Arc<dyn Fn(Option<&Version>) -> bool + Send + Sync>;

/// The ids that a write adds or removes, without the documents' texts.
struct Effect {
    ids: Vec<Bytes>,
    adds: bool,
}

impl Index {
    /// Creates the index with `view` and no documents, unless it exists. Says whether it did so, and
    /// gives the version that it leaves.
    pub(super) async fn create(
        self: Arc<Self>,
        view: View,
        condition: Condition,
    ) -> Result<(bool, Summary), Error> {
        let edit = move |version: &Version, _: &[StoredPart]| {
            let existing = version.exists().then_some(version);
            if !condition(existing) {
                return (None, Err(Error::ConditionFailed));
            }
            let new = Summary { version: version.summary.version + 1, view, ..Summary::default() };
            match existing.map(|version| version.summary) {
                None => (Some(Vec::new()), Ok((true, new))),
                Some(old) if old.view == view => (None, Ok((false, old))),
                Some(old) => (None, Err(Error::OtherView(old.view))),
            }
        };
        detach(async move { self.commit(&*self.turn.lock().await, view, Vec::new(), edit).await })
            .await?
    }

    pub(super) async fn put(
        self: Arc<Self>,
        documents: Vec<Document>,
        condition: Option<Condition>,
        mut memory: Reservation,
    ) -> Result<Written, Error> {
        let view = self.view().await?;
        let (documents, weight) = self.weigh(documents, view).await?;
        memory.resize(sorting_peak(weight, documents.len())).await?;
        if condition.is_none() && weight <= SMALL {
            return self.share_commit(Write::Put(documents, memory)).await;
        }
        let sort = move || (Effect::of_put(&documents), plan::build(documents, view), memory);
        let (effect, segments, memory) = self.pool.run(sort).await.map_err(|_| Error::Busy)?;
        self.commit_alone(effect, segments, view, memory, condition).await
    }

    pub(super) async fn remove(
        self: Arc<Self>,
        id: Bytes,
        condition: Option<Condition>,
    ) -> Result<Written, Error> {
        if condition.is_none() {
            return self.share_commit(Write::Remove(id)).await;
        }
        let view = self.view().await?;
        let memory = self.budget.reservation();
        self.commit_alone(
            Effect { ids: vec![id], adds: false },
            Vec::new(),
            view,
            memory,
            condition,
        )
        .await
    }

    /// The view for a write that begins now. An index that does not exist gets the default one.
    async fn view(self: &Arc<Self>) -> Result<View, Error> {
        match self.current().filter(|version| version.exists()) {
            Some(version) => Ok(version.summary.view),
            None => Ok(self.clone().refresh_apart().await?.summary.view),
        }
    }

    /// Finds the weight of `documents` in an index with `view`, and gives them back.
    async fn weigh(
        &self,
        documents: Vec<Document>,
        view: View,
    ) -> Result<(Vec<Document>, usize), Error> {
        let unfolded = documents.iter().map(Document::weight).sum();
        if view.changes_nothing() {
            return Ok((documents, unfolded));
        }
        let weigh = move || {
            let weight_of = |document: &Document| match document.weight_in(view) {
                heavy
                    if heavy > Document::MAX_BYTES
                        && document.folded_bound(view) > Document::MAX_BYTES =>
                {
                    Err(Error::FoldsTooLarge(String::from_utf8_lossy(&document.id).into()))
                }
                weight => Ok(weight),
            };
            let weight: Result<usize, Error> = documents.iter().map(weight_of).sum();
            Ok((documents, weight?))
        };
        self.pool.run_linear(unfolded, weigh).await.map_err(|_| Error::Busy)?
    }

    async fn commit_alone(
        self: Arc<Self>,
        effect: Effect,
        segments: Vec<Segment>,
        view: View,
        memory: Reservation,
        condition: Option<Condition>,
    ) -> Result<Written, Error> {
        let outcomes = detach(async move {
            let fresh = self.store(segments, view).await?;
            drop(memory);
            self.apply(&*self.turn.lock().await, view, vec![effect], fresh, condition).await
        });
        outcomes.await?.pop().ok_or(Error::ConditionFailed)
    }

    async fn share_commit(self: Arc<Self>, write: Write) -> Result<Written, Error> {
        let (reply, outcome) = oneshot::channel();
        let is_first = {
            let mut waiting = lock(&self.waiting);
            waiting.push((write, reply));
            waiting.len() == 1
        };
        if is_first {
            tokio::spawn(self.commit_waiting());
        }
        Ok(outcome.await.expect("a commit answers all its writes")?)
    }

    /// Waits for a turn, and commits all the writes that have gathered by then.
    async fn commit_waiting(self: Arc<Self>) {
        let turn = self.turn.lock().await;
        let (writes, replies): (Vec<_>, Vec<_>) = lock(&self.waiting).drain(..).unzip();
        let outcomes = self.commit_together(&turn, writes).await;
        for (at, reply) in replies.into_iter().enumerate() {
            reply.send(outcomes.as_ref().map(|all| all[at]).map_err(Clone::clone)).ok();
        }
    }

    async fn commit_together(
        self: &Arc<Self>,
        turn: &Turn,
        writes: Vec<Write>,
    ) -> Result<Vec<Written>, store::Error> {
        let (mut effects, mut reservations) = (Vec::new(), Vec::new());
        let mut remaining = BTreeMap::new();
        for write in writes {
            match write {
                Write::Put(documents, memory) => {
                    reservations.push(memory);
                    effects.push(Effect::of_put(&documents));
                    remaining.extend(documents.into_iter().map(|one| (one.id.clone(), one)));
                }
                Write::Remove(id) => {
                    remaining.remove(&id);
                    effects.push(Effect { ids: vec![id], adds: false });
                }
            }
        }
        let (view, mut fresh) = (self.current().unwrap_or_default().summary.view, Vec::new());
        if !remaining.is_empty() {
            let sort = move || plan::build(remaining.into_values().collect(), view);
            fresh = self.store(self.pool.run_patiently(sort).await, view).await?;
        }
        self.apply(turn, view, effects, fresh, None).await
    }

    /// Commits `effects`, in order, given the segments of the documents that they leave. Gives
    /// an outcome for each, or none at all if `condition` does not hold.
    async fn apply(
        self: &Arc<Self>,
        turn: &Turn,
        view: View,
        effects: Vec<Effect>,
        fresh: Vec<StoredPart>,
        condition: Option<Condition>,
    ) -> Result<Vec<Written>, store::Error> {
        let edit = move |version: &Version, fresh: &[StoredPart]| {
            let existing = version.exists().then_some(version);
            if condition.as_ref().is_some_and(|holds| !holds(existing)) {
                return (None, Vec::new());
            }
            let were_there = were_there(&effects, version);
            let adds = effects.iter().any(|effect| effect.adds && !effect.ids.is_empty());
            let changes = adds || were_there.iter().any(|&count| count > 0);
            let ids: Vec<&Bytes> = effects.iter().flat_map(|effect| &effect.ids).collect();
            let entries = version.entries();
            let kept = entries.filter_map(|(blob, part)| Some((blob.clone(), part.without(&ids)?)));
            let version = version.summary.version + u64::from(changes);
            let outcomes = were_there.into_iter().map(|existing| Written { existing, version });
            (changes.then(|| kept.chain(fresh.iter().cloned()).collect()), outcomes.collect())
        };
        self.commit(turn, view, fresh, edit).await
    }
}

impl Effect {
    /// The ids are copied, since they may share the upload's memory and keep it from being freed.
    fn of_put(documents: &[Document]) -> Effect {
        let ids = documents.iter().map(|one| Bytes::copy_from_slice(&one.id)).collect();
        Effect { ids, adds: true }
    }
}

/// For each of `effects`, how many of its ids exist in `version` once the effects before it are
/// applied.
fn were_there(effects: &[Effect], version: &Version) -> Vec<usize> {
    let mut changed = HashMap::new();
    let was_there = |(at, effect): (usize, &Effect)| {
        let is_there = |id: &Bytes| {
            changed.get(id).copied().unwrap_or_else(|| version.snapshot.document(id).is_some())
        };
        let count = effect.ids.iter().filter(|id| is_there(id)).count();
        if at + 1 < effects.len() {
            changed.extend(effect.ids.iter().map(|id| (id.clone(), effect.adds)));
        }
        count
    };
    effects.iter().enumerate().map(was_there).collect()
}
