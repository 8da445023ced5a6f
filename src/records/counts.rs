//! What a stream of records has counted.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

/// The counts of some records. Those of a record that is still being read are kept apart, since a
/// resumed stream reads it again.
#[derive(Clone, Default)]
pub(super) struct Counts {
    pub(super) records: u64,
    pub(super) matches: u64,
    /// The lines of JSON Lines that were not JSON.
    pub(super) not_json: u64,
    /// A bit for each `field` that some record had.
    pub(super) fields_seen: u64,
    /// Against an index: the symbols that lie in passages, and all that were searched.
    pub(super) covered: u64,
    pub(super) symbols: u64,
    /// The covered symbols by document, in one record.
    pub(super) documents: HashMap<Arc<str>, u64>,
    /// With `tally`: by the pattern's index, or with `follow` by a hash of its text and id.
    pub(super) tally: BTreeMap<u128, TallyLine>,
}

/// How many matches one pattern has had.
#[derive(Clone)]
pub(crate) struct TallyLine {
    /// The last version of the set in which the pattern had a match, and its index there.
    pub(crate) version: u64,
    pub(crate) index: usize,
    pub(crate) id: Option<String>,
    pub(crate) count: u64,
}

impl Counts {
    pub(super) fn add(&mut self, later: Counts) {
        self.records += later.records;
        self.matches += later.matches;
        self.not_json += later.not_json;
        self.fields_seen |= later.fields_seen;
        self.covered += later.covered;
        self.symbols += later.symbols;
        for (key, line) in later.tally {
            let earlier = self.tally.get(&key).map_or(0, |earlier| earlier.count);
            self.tally.insert(key, TallyLine { count: earlier + line.count, ..line });
        }
    }

    /// `count` as a share of all the symbols searched.
    pub(super) fn share(&self, count: u64) -> f64 {
        count as f64 / self.symbols.max(1) as f64
    }

    pub(super) fn memory_bytes(&self) -> usize {
        const PER_ENTRY: usize = 160;
        (self.tally.len() + self.documents.len()) * PER_ENTRY
    }
}
