//! Running the engine of a base and that of the added patterns as if they were one engine.

use std::iter;
use std::sync::Arc;

use super::removed::Removed;
use super::sorted::SortedKeys;
use crate::matching::{Allowance, Hit};
use crate::stream::engine::Searcher;
use crate::stream::pass::Plan;
use crate::stream::view::InPlace;
use crate::stream::window::Text;

/// The engine of a patched pass. A hit's key is the pattern's index in the patched set. Both inner
/// engines are exact, and neither reads any text twice.
#[derive(Clone)]
pub(super) struct Patched {
    base: Part,
    added: Option<Part>,
    removed: Arc<Removed>,
    dropped: Option<Arc<Dropped>>,
    /// The last bytes of the text, as many as the longest dropped key has, in the same case as the
    /// keys.
    recent: Vec<u8>,
}

/// An engine, and the pass that it was built for.
#[derive(Clone)]
struct Part {
    searcher: Box<dyn Searcher>,
    plan: Arc<Plan>,
}

/// The keys that the base's engine still looks for, although their patterns were removed.
pub(super) struct Dropped {
    keys: SortedKeys,
    longest: usize,
    /// All keys of that engine.
    all: Arc<SortedKeys>,
}

impl Dropped {
    /// Returns `None` if one of `keys` has more than `limit` bytes.
    pub(super) fn new(all: &Arc<SortedKeys>, keys: &[u32], limit: usize) -> Option<Dropped> {
        let longest = keys.iter().map(|&key| all.get(key).len()).max()?;
        (longest <= limit).then(|| Dropped {
            keys: all.subset(keys),
            longest,
            all: Arc::clone(all),
        })
    }

    /// Whether more text can turn the live `tail` only into dropped keys.
    fn is_dead_end(&self, tail: &[u8]) -> bool {
        let dropped = self.keys.count_extensions(tail);
        dropped > 0 && dropped == self.all.count_extensions(tail)
    }
}

impl Patched {
    pub(super) fn new(
        base: &Arc<Plan>,
        removed: &Arc<Removed>,
        dropped: Option<Dropped>,
        added: Option<&Arc<Plan>>,
    ) -> Patched {
        let part = |plan: &Arc<Plan>| Part { searcher: plan.searcher.clone(), plan: plan.clone() };
        Patched {
            base: part(base),
            added: added.map(part),
            removed: Arc::clone(removed),
            dropped: dropped.map(Arc::new),
            recent: Vec::new(),
        }
    }

    fn searchers(&self) -> impl Iterator<Item = &dyn Searcher> {
        iter::once(&self.base).chain(&self.added).map(|part| &*part.searcher)
    }

    /// Appends `text` to the recent bytes.
    fn remember(&mut self, text: &[u8]) {
        let Some(dropped) = &self.dropped else { return };
        let new = &text[text.len().saturating_sub(dropped.longest)..];
        self.recent.drain(..(self.recent.len() + new.len()).saturating_sub(dropped.longest));
        match self.base.searcher.in_place() != InPlace::Never && self.base.plan.view.ignore_case {
            true => self.recent.extend(new.iter().map(u8::to_ascii_lowercase)),
            false => self.recent.extend_from_slice(new),
        }
    }

    fn is_dead_end(&self, length: usize) -> bool {
        let tail = self.recent.len().checked_sub(length).map(|start| &self.recent[start..]);
        self.dropped.as_ref().zip(tail).is_some_and(|(dropped, tail)| dropped.is_dead_end(tail))
    }
}

impl Part {
    /// Searches, and replaces each hit's key by `renumber` of its pattern's index. A hit for which
    /// that gives `None` is dropped.
    fn search(
        &mut self,
        text: Text,
        from: u64,
        allowance: &mut Allowance,
        hits: &mut Vec<Hit>,
        renumber: impl Fn(u32) -> Option<u32>,
    ) -> u64 {
        let (origin, plan) = (self.searcher.search(text, from, allowance, hits), &*self.plan);
        hits.retain_mut(|hit| renumber(plan.index_of(hit.key)).map(|key| hit.key = key).is_some());
        if plan.indices.is_some() {
            // Two spellings of one pattern can match in the same place.
            hits.dedup();
        }
        origin
    }
}

impl Searcher for Patched {
    fn search(
        &mut self,
        text: Text,
        from: u64,
        allowance: &mut Allowance,
        hits: &mut Vec<Hit>,
    ) -> u64 {
        let removed = &*self.removed;
        let origin = self.base.search(text, from, allowance, hits, |index| removed.renumber(index));
        if let Some(added) = &mut self.added {
            let mut more = Vec::new();
            added.search(text, from, allowance, &mut more, |index| Some(index + removed.kept()));
            merge(hits, &more);
        }
        self.remember(text.get(from..self.reach(text)));
        origin
    }

    fn live_tails(&self) -> Box<dyn Iterator<Item = usize> + '_> {
        let kept = self.base.searcher.live_tails().filter(|&tail| !self.is_dead_end(tail));
        let added = self.added.iter().flat_map(|added| added.searcher.live_tails());
        let (mut kept, mut added) = (kept.peekable(), added.peekable());
        Box::new(iter::from_fn(move || {
            let longest = kept.peek().max(added.peek()).copied()?;
            kept.next_if_eq(&longest);
            added.next_if_eq(&longest);
            Some(longest)
        }))
    }

    fn cost_per_byte(&self) -> usize {
        self.searchers().map(Searcher::cost_per_byte).sum()
    }

    fn memory_bytes(&self) -> usize {
        self.searchers().map(Searcher::memory_bytes).sum()
    }

    fn state_bytes(&self) -> usize {
        self.searchers().map(Searcher::state_bytes).sum()
    }

    fn fork(&self) -> Box<dyn Searcher> {
        Box::new(self.clone())
    }

    fn reach(&self, text: Text) -> u64 {
        self.base.searcher.reach(text)
    }

    fn in_place(&self) -> InPlace {
        self.searchers().map(Searcher::in_place).min().unwrap_or(InPlace::Never)
    }
}

/// Merges the `few` into `hits`. Both are in order. It works from the back, and moves each hit once.
fn merge(hits: &mut Vec<Hit>, few: &[Hit]) {
    let mut unmoved = hits.len();
    hits.extend_from_slice(few);
    for (before, hit) in few.iter().enumerate().rev() {
        let place = hits[..unmoved].partition_point(|other| other.order() < hit.order());
        hits.copy_within(place..unmoved, place + before + 1);
        (hits[place + before], unmoved) = (*hit, place);
    }
}
