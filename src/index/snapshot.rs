//! An index at one moment.

use std::sync::Arc;

use rayon::prelude::*;

use super::lookup::{Needle, ranges_of};
use super::{Part, Segment, Stored};
use crate::work::Cancel;

/// A core takes this many queries of a batch at a time.
const QUERIES_PER_TURN: usize = 1 << 10;

/// Parts that have no live id in common. Clones are cheap, and no later write changes them.
#[derive(Clone, Default)]
pub(crate) struct Snapshot {
    pub(super) parts: Arc<[Part]>,
}

impl Snapshot {
    pub(crate) fn new(parts: Vec<Part>) -> Snapshot {
        Snapshot { parts: parts.into() }
    }

    pub(crate) fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub(crate) fn document_count(&self) -> usize {
        self.parts.iter().map(|part| part.segment.table.len() - part.deleted().len()).sum()
    }

    /// The length of all texts together.
    pub(crate) fn bytes(&self) -> usize {
        self.parts.iter().map(|part| part.count(0..part.segment.ends.len())).sum()
    }

    pub(crate) fn document(&self, id: &[u8]) -> Option<Stored<'_>> {
        self.parts.iter().find_map(|part| part.document(id))
    }

    /// The first `limit` documents whose ids are above `after`, in order.
    pub(crate) fn documents(&self, after: &str, limit: usize) -> Vec<Stored<'_>> {
        let from = [after.as_bytes(), &[0]].concat();
        let firsts = self.parts.iter().flat_map(|part| part.documents_from(&from).take(limit));
        let mut documents: Vec<Stored<'_>> = firsts.collect();
        documents.sort_by_key(|document| document.id());
        documents.truncate(limit);
        documents
    }

    /// How often `word` occurs inside documents, overlaps included.
    pub(crate) fn count(&self, word: &[u8], ignore_case: bool) -> usize {
        if !ignore_case {
            let ranges = ranges_of(&self.needles(word));
            return self.parts.iter().zip(ranges).map(|(part, ranks)| part.count(ranks)).sum();
        }
        let count = |part: &Part| {
            part.spellings(word, true).into_iter().map(|one| part.count(one.ranks)).sum::<usize>()
        };
        self.parts.iter().map(count).sum()
    }

    /// The count of each of `words`. Many are spread over the cores.
    pub(crate) fn count_each(&self, words: &[Vec<u8>], ignore_case: bool) -> Vec<usize> {
        let cancel = Cancel::current();
        let count_all = |words: &[Vec<u8>]| {
            let counts = || words.iter().map(|word| self.count(word, ignore_case)).collect();
            // Whoever cancels does not look at the result.
            cancel.run::<Vec<usize>>(counts).unwrap_or_default()
        };
        words.par_chunks(QUERIES_PER_TURN).flat_map_iter(count_all).collect()
    }

    /// `word`, to be looked for in each segment.
    pub(super) fn needles<'a>(&self, word: &'a [u8]) -> Vec<(&Segment, Needle<'a>)> {
        let needle = Needle::new(word);
        self.parts.iter().map(|part| (&*part.segment, needle)).collect()
    }
}
