//! `tally`: how many selected matches each pattern has.

use std::collections::{BTreeMap, HashMap};

use xxhash_rust::xxh3::xxh3_128;

use super::sets::Sets;
use crate::stream::{Match, PatternSet};

/// One entry of [`Stream::tally`](crate::Stream::tally), which has an example.
///
/// If the stream has changed its set, a pattern with the same text and id in several sets has one
/// entry. That names the last set in which it had a match.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TallyEntry {
    /// The pattern's position in its set.
    pub index: usize,
    /// The [`generation`](Match::generation) of that set.
    pub generation: u32,
    /// The pattern's id, if it has one.
    pub id: Option<String>,
    /// How many of its matches were selected.
    pub count: u64,
}

#[derive(Clone)]
pub(super) struct Tally {
    /// The counts in the sets that are still in use, by generation and index.
    counts: BTreeMap<(u32, usize), u64>,
    /// The entries of the sets that the stream has left behind.
    retired: HashMap<Identity, TallyEntry>,
}

/// Identifies a pattern across sets: the hash of its text, its id, and how many equal patterns with
/// matches come before it.
type Identity = (u128, Option<String>, usize);

impl Tally {
    /// Starts from the counts of a checkpoint, by index.
    pub(super) fn new(saved: &[(usize, u64)]) -> Tally {
        let counts = saved.iter().map(|&(index, count)| ((0, index), count)).collect();
        Tally { counts, retired: HashMap::new() }
    }

    pub(super) fn add(&mut self, found: &Match) {
        *self.counts.entry((found.generation, found.index)).or_default() += 1;
    }

    pub(super) fn memory_bytes(&self) -> usize {
        const PER_COUNT: usize = 48;
        self.counts.len() * PER_COUNT
            + self.retired.capacity() * size_of::<(Identity, TallyEntry)>()
    }

    /// The counts by index, in a stream that has had one set.
    pub(super) fn save(&self) -> Vec<(usize, u64)> {
        self.counts.iter().map(|(&(_, index), &count)| (index, count)).collect()
    }

    /// Moves the counts of `set` to `retired`. It must be the oldest set in use, and have no more
    /// matches to come.
    pub(super) fn retire(&mut self, generation: u32, set: &PatternSet) {
        let mut copies = HashMap::new();
        let counts = self.counts.extract_if(..=(generation, usize::MAX), |_, _| true);
        for ((_, index), count) in counts {
            let pattern = set.get(index).expect("a match names a pattern of its set");
            let (hash, id) = (xxh3_128(pattern.text), pattern.id.map(str::to_owned));
            let copy = copies.entry((hash, pattern.id)).and_modify(|n| *n += 1).or_insert(0);
            let identity = (hash, id.clone(), *copy);
            let count = count + self.retired.get(&identity).map_or(0, |earlier| earlier.count);
            self.retired.insert(identity, TallyEntry { index, generation, id, count });
        }
    }

    /// The most frequent first, and on a tie the earlier set and the lower index.
    pub(super) fn entries(&self, sets: &Sets) -> Vec<TallyEntry> {
        let mut all = self.clone();
        sets.iter().for_each(|(generation, set)| all.retire(*generation, set));
        let mut entries: Vec<_> = all.retired.into_values().collect();
        entries.sort_unstable_by_key(|one| (u64::MAX - one.count, one.generation, one.index));
        entries
    }
}
