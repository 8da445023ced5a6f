//! A segment less its deleted documents.
//!
//! Their prefixes stay in the segment until it is rewritten. A bit for each rank says whether it is
//! live, and running totals of those bits count a range, or find the next live rank, quickly.

use std::ops::Range;
use std::sync::Arc;

use super::array::Malformed;
use super::segment::Segment;
use super::table::StoredDocument;
use crate::cache::read_ahead;

const WORD_BITS: usize = u64::BITS as usize;

/// A deletion asks the disk for this many ranks at a time, since all of them may not fit in memory.
/// Tests lower it, so that their small segments take several turns too.
const RANKS_READ_AHEAD: usize = WORD_BITS << if cfg!(test) { 1 } else { 15 };

/// The live documents of a segment. Clones are cheap.
#[derive(Clone)]
pub(crate) struct Part {
    pub(super) segment: Arc<Segment>,
    deleted: Option<Arc<Deleted>>,
    /// The size of all the segment's documents.
    full_size: Size,
}

struct Deleted {
    /// The documents' numbers, ascending.
    numbers: Vec<u32>,
    size: Size,
    live: Vec<u64>,
    /// For each word of `live`, the number of set bits before it. The last entry is the total.
    live_before: Vec<u32>,
}

/// Totals over some documents.
#[derive(Clone, Copy, Default)]
struct Size {
    weight: usize,
    /// The length of their texts as they were written.
    bytes: usize,
}

impl Size {
    fn plus(self, document: StoredDocument<'_>) -> Size {
        Size { weight: self.weight + document.weight(), bytes: self.bytes + document.text().len() }
    }
}

impl Part {
    pub(crate) fn new(segment: Segment) -> Part {
        let full_size = segment.table.documents().fold(Size::default(), Size::plus);
        Part { segment: Arc::new(segment), deleted: None, full_size }
    }

    /// This part with exactly the documents `numbers` deleted. They must ascend, and include
    /// [`Part::deleted`]. If any is new, this reads all the segment's ranks once.
    pub(crate) fn with_deleted(&self, numbers: Vec<u32>) -> Result<Part, Malformed> {
        let table = &self.segment.table;
        let fits = numbers.is_sorted_by(|one, next| one < next)
            && numbers.last().is_none_or(|&last| (last as usize) < table.len());
        Malformed::unless(fits, "its deleted documents are not in it")?;
        let documents = numbers.iter().map(|&number| table.document(number as usize));
        let fresh: Vec<StoredDocument<'_>> = documents.filter(|&one| self.holds(one)).collect();
        if fresh.is_empty() {
            return Ok(self.clone());
        }
        let live = self.live_without(&fresh);
        let mut live_before = vec![0];
        for word in &live {
            live_before.push(live_before[live_before.len() - 1] + word.count_ones());
        }
        let size = fresh.into_iter().fold(self.deleted_size(), Size::plus);
        let deleted = Deleted { numbers, size, live, live_before };
        Ok(Part { deleted: Some(Arc::new(deleted)), ..self.clone() })
    }

    /// This part without the documents that have these ids, or `None` if no document would be left.
    pub(crate) fn without(&self, ids: &[impl AsRef<[u8]>]) -> Option<Part> {
        let found = ids.iter().filter_map(|id| self.document(id.as_ref()));
        let mut numbers: Vec<u32> = found.map(|document| document.number as u32).collect();
        numbers.extend(self.deleted());
        numbers.sort();
        numbers.dedup();
        let is_any_left = numbers.len() < self.segment.table.len();
        is_any_left.then(|| self.with_deleted(numbers).expect("the numbers are the segment's own"))
    }

    /// The numbers of the deleted documents, ascending.
    pub(crate) fn deleted(&self) -> &[u32] {
        self.deleted.as_ref().map_or(&[], |deleted| &deleted.numbers)
    }

    /// The live documents, in the order of their ids.
    pub(crate) fn documents(&self) -> impl Iterator<Item = StoredDocument<'_>> {
        self.documents_from(b"")
    }

    /// Starts to read the documents' texts from the disk, for a caller that will need them all.
    pub(crate) fn read_texts_ahead(&self) {
        read_ahead(&self.segment.table.written().bytes);
    }

    /// The live documents that `later`, a later state of the same segment, has deleted.
    pub(crate) fn deleted_by<'a>(
        &'a self,
        later: &'a Part,
    ) -> impl Iterator<Item = StoredDocument<'a>> {
        let numbers = later.deleted().iter();
        let documents = numbers.map(|&number| self.segment.table.document(number as usize));
        documents.filter(|&document| self.holds(document))
    }

    pub(super) fn documents_from(
        &self,
        id: &[u8],
    ) -> impl Iterator<Item = StoredDocument<'_>> + use<'_> {
        let table = &self.segment.table;
        let documents = (table.first_from(id)..table.len()).map(|number| table.document(number));
        documents.filter(|&document| self.holds(document))
    }

    pub(super) fn document(&self, id: &[u8]) -> Option<StoredDocument<'_>> {
        let table = &self.segment.table;
        let document = table.document(table.first_from(id));
        let is_it = document.number < table.len() && document.id().as_bytes() == id;
        (is_it && self.holds(document)).then_some(document)
    }

    pub(super) fn holds(&self, document: StoredDocument<'_>) -> bool {
        self.deleted().binary_search(&(document.number as u32)).is_err()
    }

    /// The weight of the live documents.
    pub(crate) fn weight(&self) -> usize {
        self.full_size.weight - self.waste()
    }

    /// The weight of the deleted documents.
    pub(super) fn waste(&self) -> usize {
        self.deleted_size().weight
    }

    /// The length of the live documents' texts as they were written.
    pub(super) fn bytes(&self) -> usize {
        self.full_size.bytes - self.deleted_size().bytes
    }

    fn deleted_size(&self) -> Size {
        self.deleted.as_ref().map_or_else(Size::default, |deleted| deleted.size)
    }

    /// How many of `ranks` are live.
    pub(super) fn count(&self, ranks: Range<usize>) -> usize {
        self.live_before(ranks.end) - self.live_before(ranks.start)
    }

    /// The last live rank before `rank`, and the first from it on.
    pub(super) fn live_around(&self, rank: usize) -> [Option<usize>; 2] {
        let before = self.live_before(rank);
        [before.checked_sub(1).and_then(|last| self.nth_live(last)), self.nth_live(before)]
    }

    #[inline]
    pub(super) fn is_live(&self, rank: usize) -> bool {
        self.deleted.as_ref().is_none_or(|deleted| has_bit(&deleted.live, rank))
    }

    #[inline]
    fn live_before(&self, rank: usize) -> usize {
        let Some(deleted) = &self.deleted else {
            return rank;
        };
        let word = deleted.live.get(rank / WORD_BITS).unwrap_or(&0);
        let earlier_bits = word & ((1 << (rank % WORD_BITS)) - 1);
        (deleted.live_before[rank / WORD_BITS] + earlier_bits.count_ones()) as usize
    }

    #[inline]
    fn nth_live(&self, n: usize) -> Option<usize> {
        let Some(deleted) = &self.deleted else {
            return (n < self.segment.ends.len()).then_some(n);
        };
        let at = deleted.live_before.partition_point(|&before| before as usize <= n) - 1;
        let skipped = deleted.live_before[at] as usize..n;
        let word = skipped.fold(*deleted.live.get(at)?, |word, _| word & (word - 1));
        Some(at * WORD_BITS + word.trailing_zeros() as usize)
    }

    /// The new value of `Deleted::live` when `documents`, which ascend, are deleted too.
    fn live_without(&self, documents: &[StoredDocument<'_>]) -> Vec<u64> {
        // A prefix belongs to these documents if its last byte does. A range check rules out most
        // prefixes before the bitmap is read.
        let first_end = documents[0].span().start as u32 + 1;
        let near = documents[documents.len() - 1].span().end as u32 + 1 - first_end;
        let mut theirs = vec![0u64; (near as usize).div_ceil(WORD_BITS)];
        for last_byte in documents.iter().flat_map(|document| document.span()) {
            let bit = last_byte + 1 - first_end as usize;
            theirs[bit / WORD_BITS] |= 1 << (bit % WORD_BITS);
        }
        let live_word = |(at, ends): (usize, &[u32])| {
            let all = u64::MAX >> (WORD_BITS - ends.len());
            let mut word = self.deleted.as_ref().map_or(all, |deleted| deleted.live[at]);
            let offsets = ends.iter().map(|end| end.wrapping_sub(first_end));
            if offsets.clone().fold(false, |any, offset| any | (offset < near)) {
                for (bit, offset) in offsets.enumerate().filter(|&(_, offset)| offset < near) {
                    word &= !(u64::from(has_bit(&theirs, offset as usize)) << bit);
                }
            }
            word
        };
        let mut live = Vec::with_capacity(self.segment.ends.len().div_ceil(WORD_BITS));
        for ends in self.segment.ends.chunks(RANKS_READ_AHEAD) {
            read_ahead(ends);
            live.extend((live.len()..).zip(ends.chunks(WORD_BITS)).map(live_word));
        }
        live
    }
}

#[inline]
fn has_bit(words: &[u64], bit: usize) -> bool {
    words[bit / WORD_BITS] >> (bit % WORD_BITS) & 1 == 1
}
