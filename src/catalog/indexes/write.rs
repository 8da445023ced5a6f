//! Putting and removing documents.
//!
//! A write makes new segments and marks what they replace as deleted; it rebuilds nothing. A large
//! one is sorted before its turn comes. Small ones that arrive during a commit share the next, and
//! its one segment. A write with a condition commits alone, since it may be refused by then.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use bytes::Bytes;
use tokio::sync::oneshot;

use super::version::{Entry, Index, Turn, Version};
use super::{Error, detach, sorting_peak};
use crate::catalog::lock;
use crate::index::{Document, Segment, plan};
use crate::memory::Reservation;
use crate::store;

/// The heaviest write that shares a commit.
const SMALL: usize = 256 << 10;

pub(super) enum Write {
    /// Documents, with the memory for sorting and storing them.
    Put(Vec<Document>, Reservation),
    Remove(Bytes),
}

/// Whether a write may go ahead, given the version that it would change, or nothing if there is no
/// such index. It is asked again whenever another write has come first, and may read documents.
pub(crate) type Condition = Arc<dyn Fn(Option<&Version>) -> bool + Send + Sync>;

/// The outcome of a write.
#[derive(Clone, Copy)]
pub(crate) struct Written {
    /// Whether any of its ids was there before.
    pub(crate) was_there: bool,
    /// The first version of the index that has it.
    pub(crate) version: u64,
}

/// A small write, and where its outcome goes.
pub(super) type Waiting = (Write, oneshot::Sender<Result<Written, store::Error>>);

/// What a write does, without the texts.
struct Effect {
    ids: Vec<Bytes>,
    adds: bool,
}

impl Index {
    pub(super) async fn put(
        self: Arc<Self>,
        documents: Vec<Document>,
        condition: Option<Condition>,
        mut memory: Reservation,
    ) -> Result<Written, Error> {
        let weight = documents.iter().map(Document::weight).sum();
        memory.resize(sorting_peak(weight, documents.len())).await?;
        if condition.is_none() && weight <= SMALL {
            return self.share_commit(Write::Put(documents, memory)).await;
        }
        let sort = move || (Effect::of_put(&documents), plan::build(documents), memory);
        let (effect, segments, memory) = self.pool.run(sort).await.map_err(|_| Error::Busy)?;
        self.commit_alone(effect, segments, memory, condition).await
    }

    pub(super) async fn remove(
        self: Arc<Self>,
        id: Bytes,
        condition: Option<Condition>,
    ) -> Result<Written, Error> {
        if condition.is_none() {
            return self.share_commit(Write::Remove(id)).await;
        }
        let memory = self.budget.reservation();
        self.commit_alone(Effect { ids: vec![id], adds: false }, Vec::new(), memory, condition)
            .await
    }

    async fn commit_alone(
        self: Arc<Self>,
        effect: Effect,
        segments: Vec<Segment>,
        memory: Reservation,
        condition: Option<Condition>,
    ) -> Result<Written, Error> {
        let outcomes = detach(async move {
            let fresh = self.store(segments).await?;
            drop(memory);
            self.apply(&*self.turn.lock().await, vec![effect], fresh, condition).await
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
        let mut fresh = Vec::new();
        if !remaining.is_empty() {
            let sort = || plan::build(remaining.into_values().collect());
            fresh = self.store(self.pool.run_patiently(sort).await).await?;
        }
        self.apply(turn, effects, fresh, None).await
    }

    /// Commits `effects`, in order, given the segments of the documents that they leave. Gives
    /// an outcome for each, or none at all if `condition` does not hold.
    async fn apply(
        self: &Arc<Self>,
        turn: &Turn,
        effects: Vec<Effect>,
        fresh: Vec<Entry>,
        condition: Option<Condition>,
    ) -> Result<Vec<Written>, store::Error> {
        let edit = move |version: &Version, fresh: &[Entry]| {
            let existing = version.exists().then_some(version);
            if condition.as_ref().is_some_and(|holds| !holds(existing)) {
                return (None, Vec::new());
            }
            let were_there = were_there(&effects, version);
            let adds = effects.iter().any(|effect| effect.adds && !effect.ids.is_empty());
            let changes = adds || were_there.contains(&true);
            let ids: Vec<&Bytes> = effects.iter().flat_map(|effect| &effect.ids).collect();
            let entries = version.entries();
            let kept = entries.filter_map(|(blob, part)| Some((blob.clone(), part.without(&ids)?)));
            let version = version.summary.version + u64::from(changes);
            let outcomes = were_there.into_iter().map(|was_there| Written { was_there, version });
            (changes.then(|| kept.chain(fresh.iter().cloned()).collect()), outcomes.collect())
        };
        self.commit(turn, fresh, edit).await
    }
}

impl Effect {
    /// The ids are copied, since they may share the upload's memory and keep it from being freed.
    fn of_put(documents: &[Document]) -> Effect {
        let ids = documents.iter().map(|one| Bytes::copy_from_slice(&one.id)).collect();
        Effect { ids, adds: true }
    }
}

/// For each of `effects`, whether any of its ids is there when its turn comes.
fn were_there(effects: &[Effect], version: &Version) -> Vec<bool> {
    let mut changed = HashMap::new();
    let was_there = |(at, effect): (usize, &Effect)| {
        let is_there = |id: &Bytes| {
            changed.get(id).copied().unwrap_or_else(|| version.snapshot.document(id).is_some())
        };
        let any = effect.ids.iter().any(is_there);
        if at + 1 < effects.len() {
            changed.extend(effect.ids.iter().map(|id| (id.clone(), effect.adds)));
        }
        any
    };
    effects.iter().enumerate().map(was_there).collect()
}
