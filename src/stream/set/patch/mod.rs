//! Changing a few patterns of a large set without compiling it again.
//!
//! A *patched* set shares the tables of its *base*, a set that was compiled whole. Beside them it
//! has the indices that were removed, and a small set of the patterns that were added.
//!
//! **Invariant.** It has the passes that compiling its patterns whole would give, in that order,
//! and each finds the same hits and live tails. So its streams give the same output at the same
//! moments, and the same tokens.
//!
//! **Bound.** A patch compiles only the added patterns, and sets a bit for each pattern of the base.

mod removed;
mod searcher;
mod sorted;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use removed::Removed;
use searcher::{Dropped, Patched};
use sorted::SortedKeys;

use super::compile::{Origin, is_ragged};
use super::{Action, Compiled, Listing, Pattern, PatternSet};
use crate::matching::Effort;
use crate::stream::pass::Plan;

/// The longest key that a patch can remove. Each stream keeps that many recent bytes, and may
/// compare each suffix of them with the removed keys.
const LONGEST_REMOVED_KEY: usize = 1 << 10;

/// A set that was compiled whole, with its patterns and keys sorted for patches to find them.
pub(crate) struct Patchable {
    set: PatternSet,
    texts: Arc<SortedKeys>,
    /// For each pass, its keys if they can be removed.
    keys: Vec<Option<Arc<SortedKeys>>>,
}

/// The patterns of a patched set: those that its base has kept, and then those that were added.
pub(super) struct Changes {
    base: PatternSet,
    removed: Arc<Removed>,
    added: PatternSet,
}

impl Patchable {
    /// Returns `None` for a set that is itself patched, or whose options allow only a few patterns.
    pub(crate) fn new(set: &PatternSet) -> Option<Patchable> {
        let (Listing::Whole { texts, .. }, options) = (&set.0.listing, set.options()) else {
            return None;
        };
        let is_exact = options.wildcard.is_none() && options.max_edits.is_none();
        (is_exact && options.engine.takes_many_patterns()).then(|| {
            let sorted = Arc::new(SortedKeys::new(texts, texts.keys()));
            let sort = |origin: &Origin| match origin.keys.as_ref()? {
                keys if Arc::ptr_eq(keys, texts) => Some(Arc::clone(&sorted)),
                keys => Some(Arc::new(SortedKeys::new(keys, keys.keys()))),
            };
            let keys = set.0.origins.iter().map(sort).collect();
            Patchable { set: set.clone(), texts: sorted, keys }
        })
    }

    pub(crate) fn set(&self) -> &PatternSet {
        &self.set
    }

    /// The memory of the sorted tables, not counting the set itself.
    pub(crate) fn memory_bytes(&self) -> usize {
        let own = self.keys.iter().flatten().filter(|keys| !Arc::ptr_eq(keys, &self.texts));
        own.chain([&self.texts]).map(|keys| keys.memory_bytes()).sum()
    }

    /// The indices of the patterns with this `text`.
    pub(crate) fn indices_of(&self, text: &[u8]) -> &[u32] {
        self.texts.equal_to(text)
    }

    /// The set without the patterns at the ascending indices `removed`, and with `added` after the
    /// rest.
    ///
    /// Returns `None` if the set has to be compiled whole instead: if `added` is invalid, if a
    /// regex is added or removed, or if a removed literal is very long or has encodings.
    pub(crate) fn patched<'a>(
        &self,
        removed: &[u32],
        added: impl IntoIterator<Item = Pattern<'a>>,
    ) -> Option<PatternSet> {
        let (base, options) = (&self.set, *self.set.options());
        // Each patch compiles these again, and the base takes most of the time to scan.
        let added =
            options.build_with(added, Effort::Quick).ok().filter(|added| !added.has_regexes())?;
        let removed = Arc::new(Removed::new(removed, base.len()));
        let changes = Changes { base: base.clone(), removed, added: added.clone() };
        let plans = self.plans(&changes).filter(|plans| !plans.is_empty())?;

        let (old, new) = (&*base.0, &*added.0);
        let keeps = |has: fn(Pattern) -> bool| {
            let all = (0..base.len() as u32).map(|index| (index, index));
            changes.keeps_any(changes.removed.indices(), all, |index| {
                base.get(index as usize).is_some_and(has)
            })
        };
        let is_stop = |pattern: Pattern| pattern.action == Some(Action::Stop);
        let longest_mask = old.longest_mask.filter(|_| keeps(|pattern| pattern.mask.is_some()));
        let longest_id = old.longest_id.filter(|_| keeps(|pattern| pattern.id.is_some()));
        Some(PatternSet(Arc::new(Compiled {
            options,
            plans,
            origins: Vec::new(),
            fingerprint: OnceLock::new(),
            has_stops: new.has_stops || old.has_stops && keeps(is_stop),
            has_regexes: old.has_regexes,
            is_context_free: old.is_context_free && new.is_context_free,
            longest_mask: longest_mask.max(new.longest_mask),
            longest_id: longest_id.max(new.longest_id),
            longest_match: old.longest_match.max(new.longest_match),
            memory_bytes: old.memory_bytes + new.memory_bytes + changes.removed.memory_bytes(),
            listing: Listing::Patched(changes),
        })))
    }

    /// The passes that have patterns after `changes`, in the order of their first patterns.
    fn plans(&self, changes: &Changes) -> Option<Vec<Arc<Plan>>> {
        let Changes { base, removed, added } = changes;
        let mut new: Vec<_> = added.0.origins.iter().zip(added.plans()).collect();
        new.retain(|_| !added.is_empty());
        let mut plans = Vec::new();
        for ((origin, plan), keys) in base.0.origins.iter().zip(base.plans()).zip(&self.keys) {
            let gone = removed.indices().iter().flat_map(|&index| keys_of(plan, origin, index));
            let gone: Vec<u32> = gone.collect();
            let dropped = match gone.is_empty() {
                true => None,
                false => Some(Dropped::new(keys.as_ref()?, &gone, LONGEST_REMOVED_KEY)?),
            };
            let Some(first) = indices(plan, origin).find_map(|index| removed.renumber(index))
            else {
                continue;
            };
            let alike = new.extract_if(.., |(other, _)| other.role == origin.role).next();
            let alike = alike.map(|(_, plan)| plan);
            let keeps_ragged = |all: &SortedKeys| {
                let keys = (0..).zip(indices(plan, origin));
                changes.keeps_any(&gone, keys, |key| is_ragged(all.get(key)))
            };
            let is_ragged = alike.is_some_and(|alike| alike.is_ragged)
                || plan.is_ragged && keys.as_deref().is_none_or(keeps_ragged);
            let patched = match plan.is_late() {
                true => renumbered(plan, indices(plan, origin).filter_map(|i| removed.renumber(i))),
                false => {
                    let searcher = Box::new(Patched::new(plan, removed, dropped, alike));
                    Plan { searcher, indices: None, is_ragged, ..**plan }
                }
            };
            plans.push((first, origin.role.1, patched));
        }
        for (origin, plan) in new {
            let mut indices = indices(plan, origin).map(|index| index + removed.kept()).peekable();
            plans.push((*indices.peek()?, origin.role.1, renumbered(plan, indices)));
        }
        plans.sort_by_key(|&(first, nth, _)| (first, nth));
        Some(plans.into_iter().map(|(.., plan)| Arc::new(plan)).collect())
    }
}

impl Changes {
    pub(super) fn len(&self) -> usize {
        self.removed.kept() as usize + self.added.len()
    }

    /// The set that has the pattern at `index`, and its index there.
    pub(super) fn locate(&self, index: usize) -> (&PatternSet, usize) {
        match index.checked_sub(self.removed.kept() as usize) {
            Some(nth) => (&self.added, nth),
            None => (&self.base, self.removed.in_base(index as u32) as usize),
        }
    }

    /// Whether some item (a key or a pattern) that is kept satisfies `has`, given that some item of
    /// the base does. `all` gives every item with the index of its pattern. It is read only if one
    /// of the items that are `gone` satisfies `has`.
    fn keeps_any(
        &self,
        gone: &[u32],
        mut all: impl Iterator<Item = (u32, u32)>,
        has: impl Fn(u32) -> bool,
    ) -> bool {
        !gone.iter().any(|&item| has(item))
            || all.any(|(item, index)| self.removed.renumber(index).is_some() && has(item))
    }
}

/// The index of the pattern of each key of `plan`.
fn indices(plan: &Plan, origin: &Origin) -> impl Iterator<Item = u32> {
    (0..origin.key_count).map(|key| plan.index_of(key))
}

/// The keys that stand for the pattern `index` in `plan`.
fn keys_of(plan: &Plan, origin: &Origin, index: u32) -> Range<u32> {
    let Some(indices) = &plan.indices else { return index..origin.key_count.min(index + 1) };
    let before = |limit| indices.partition_point(|&other| other < limit) as u32;
    before(index)..before(index + 1)
}

/// `plan`, with its keys standing for the patterns at other `indices`.
fn renumbered(plan: &Plan, indices: impl Iterator<Item = u32>) -> Plan {
    Plan { searcher: plan.searcher.clone(), indices: Some(indices.collect()), ..*plan }
}
