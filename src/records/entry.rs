//! What `mode=matches` gives for a record that has matches.

use std::cmp::Reverse;
use std::sync::Arc;

use super::counts::Counts;
use super::target::Found;
use crate::symbols::round_down;

/// The most bytes of a record that `show` gives.
pub(crate) const MAX_SHOWN_BYTES: usize = 16 << 10;

/// A record with this many matches waiting outputs them before its end, so that they take bounded
/// memory. Tests lower the limit, so that their short records reach it too.
pub(super) const MAX_WAITING: usize = if cfg!(test) { 3 } else { 16 << 10 };

const MAX_SOURCES: usize = 5;

/// What is reported about a record apart from its matches.
pub(crate) struct Entry {
    /// The record's number, counted from 1.
    pub(crate) record: u64,
    /// The value of `id_field`, in JSON.
    pub(crate) id: Option<String>,
    /// With `show`: the start of the record, and whether the rest was cut off.
    pub(crate) text: Option<(Vec<u8>, bool)>,
    /// Against an index: the share of its symbols that lie in passages, in all and by document.
    pub(crate) covered: f64,
    pub(crate) sources: Vec<(Arc<str>, f64)>,
}

/// One match of a record.
pub(crate) struct Item {
    pub(crate) entry: Arc<Entry>,
    /// Whether the previous item belongs to the same record.
    pub(crate) continues: bool,
    /// The JSON Pointer to the value that the match lies in.
    pub(crate) path: Option<Arc<str>>,
    pub(crate) found: Found,
}

impl Entry {
    /// `counts` are those of this record alone.
    pub(super) fn new(
        record: u64,
        id: Option<String>,
        text: Option<&[u8]>,
        counts: &Counts,
    ) -> Arc<Entry> {
        let mut documents: Vec<_> = counts.documents.iter().collect();
        documents.sort_unstable_by_key(|&(document, covered)| (Reverse(covered), document));
        let sources = documents.into_iter().take(MAX_SOURCES);
        let cut = |text: &[u8]| {
            let length = round_down(text, text.len().min(MAX_SHOWN_BYTES));
            (text[..length].to_vec(), length < text.len())
        };
        Arc::new(Entry {
            record,
            id,
            text: text.map(cut),
            covered: counts.share(counts.covered),
            sources: sources
                .map(|(document, &covered)| (Arc::clone(document), counts.share(covered)))
                .collect(),
        })
    }
}
