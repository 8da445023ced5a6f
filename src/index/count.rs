//! Counting a word: in all, in batches, and document by document.

use rayon::prelude::*;

use super::lookup::ranges_of;
use super::part::Part;
use super::snapshot::Snapshot;
use super::table::StoredDocument;
use crate::work::{self, Cancel};

/// A core takes this many queries of a batch at a time.
const QUERIES_PER_TURN: usize = 1 << 10;

/// The searches for this many queries are interleaved, so that their waits for memory overlap.
const QUERIES_AT_ONCE: usize = 4;

/// How the occurrences of a word are spread over the documents.
#[derive(Default)]
pub(crate) struct Spread<'a> {
    pub(crate) occurrences: usize,
    /// How many documents have any.
    pub(crate) documents: usize,
    /// One page of those documents, in the order of their ids, each with its count.
    pub(crate) page: Vec<(StoredDocument<'a>, usize)>,
}

impl Snapshot {
    /// How often `word` occurs inside documents, overlaps included.
    pub(crate) fn count(&self, word: &[u8], ignore_case: bool) -> usize {
        if !ignore_case {
            return self.count_exactly(&[word])[0];
        }
        let count = |part: &Part| {
            part.spellings(word, true).into_iter().map(|one| part.count(one.ranks)).sum::<usize>()
        };
        self.parts.iter().map(count).sum()
    }

    /// The count of each of `words`. A large batch is spread over the cores.
    pub(crate) fn count_each(&self, words: &[Vec<u8>], ignore_case: bool) -> Vec<usize> {
        let cancel = Cancel::current();
        let count_all = |words: &[Vec<u8>]| {
            let counts = || match ignore_case {
                true => words.iter().map(|word| self.count(word, true)).collect(),
                false => {
                    words.chunks(QUERIES_AT_ONCE).flat_map(|few| self.count_exactly(few)).collect()
                }
            };
            // A cancelled job's result is never read, so an empty one will do.
            cancel.run::<Vec<usize>>(counts).unwrap_or_default()
        };
        words.par_chunks(QUERIES_PER_TURN).flat_map_iter(count_all).collect()
    }

    /// The count of each of a few `words`, with case heeded.
    fn count_exactly(&self, words: &[impl AsRef<[u8]>]) -> Vec<usize> {
        let needles: Vec<_> = words.iter().flat_map(|word| self.needles(word.as_ref())).collect();
        let mut ranges = ranges_of(&needles).into_iter();
        let of_next_word =
            |_| self.parts.iter().zip(&mut ranges).map(|(part, ranks)| part.count(ranks)).sum();
        words.iter().map(of_next_word).collect()
    }

    /// Counts `word` in each document, and lists up to `limit` documents whose ids are above
    /// `after`. It visits every occurrence, and needs a `u32` for each document of one segment.
    pub(crate) fn count_by_document(
        &self,
        word: &[u8],
        ignore_case: bool,
        after: &str,
        limit: usize,
    ) -> Spread<'_> {
        let mut spread = Spread::default();
        for part in self.parts() {
            let table = &part.segment.table;
            let mut counts = Vec::new();
            for spelling in part.spellings(word, ignore_case) {
                counts.resize(table.len(), 0u32);
                for start in part.starts(&spelling) {
                    work::step();
                    counts[table.ending_at(start + spelling.bytes).number] += 1;
                    spread.occurrences += 1;
                }
            }
            let counted = table.documents().zip(counts).filter(|&(_, count)| count > 0);
            let mut room = limit;
            for (document, count) in counted {
                spread.documents += 1;
                if room > 0 && document.id() > after {
                    spread.page.push((document, count as usize));
                    room -= 1;
                }
            }
        }
        spread.page.sort_by_key(|(document, _)| document.id());
        spread.page.truncate(limit);
        spread
    }
}
