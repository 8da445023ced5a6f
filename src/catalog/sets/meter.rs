//! Counting the matches of stored sets by the ids of their patterns, for the server's metrics.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use crate::PatternSet;
use crate::catalog::lock;

/// The most ids that get their own counter, in one set and in all sets together. Each is a series
/// for Prometheus.
const MAX_IDS_EACH: usize = 1_000;
const MAX_IDS: usize = 10_000;

/// The id under which the matches beyond those limits are counted.
const OTHER: &str = "(other)";

/// The counts of all sets. Clones share them.
#[derive(Clone, Default)]
pub(crate) struct Meters(Arc<Mutex<Counts>>);

#[derive(Default)]
struct Counts {
    /// The counts by set name, and then by id. A pattern without an id counts under the empty one.
    sets: BTreeMap<Arc<str>, BTreeMap<String, u64>>,
    ids: usize,
}

/// Counts the matches of one set.
#[derive(Clone)]
pub(crate) struct Meter {
    all: Meters,
    set: Arc<str>,
}

impl Meters {
    pub(crate) fn of(&self, set: &str) -> Meter {
        Meter { all: self.clone(), set: set.into() }
    }

    /// Drops the counts of a set that was deleted.
    pub(crate) fn forget(&self, set: &str) {
        let mut counts = lock(&self.0);
        counts.ids -= counts.sets.remove(set).map_or(0, |ids| ids.len());
    }

    /// Each set with each of its ids, and their count.
    pub(crate) fn read(&self) -> Vec<(String, String, u64)> {
        let counts = lock(&self.0);
        let sets = counts.sets.iter();
        sets.flat_map(|(set, ids)| {
            ids.iter().map(|(id, &count)| (set.to_string(), id.clone(), count))
        })
        .collect()
    }
}

impl Meter {
    /// Counts a match of the pattern at each of `indices`.
    pub(crate) fn count(&self, patterns: &PatternSet, indices: impl Iterator<Item = usize>) {
        if patterns.longest_id().is_none() {
            return self.add("", indices.count() as u64);
        }
        let mut counts = BTreeMap::new();
        for index in indices {
            *counts
                .entry(patterns.get(index).and_then(|pattern| pattern.id).unwrap_or_default())
                .or_default() += 1;
        }
        counts.into_iter().for_each(|(id, count)| self.add(id, count));
    }

    pub(crate) fn add(&self, id: &str, count: u64) {
        if count == 0 {
            return;
        }
        let Counts { sets, ids: all_ids } = &mut *lock(&self.all.0);
        let is_full = *all_ids >= MAX_IDS;
        let set = if is_full && !sets.contains_key(&self.set) {
            OTHER.into()
        } else {
            Arc::clone(&self.set)
        };
        let ids = sets.entry(set).or_default();
        let has_room = !is_full && ids.len() < MAX_IDS_EACH;
        let id = if has_room || ids.contains_key(id) { id } else { OTHER };
        match ids.get_mut(id) {
            Some(total) => *total += count,
            None => (_, *all_ids) = (ids.insert(id.to_owned(), count), *all_ids + 1),
        }
    }
}
