//! A segment: some documents, and all their prefixes in order.
//!
//! A prefix is named by the position in the table's text where it ends. Prefixes are compared from
//! right to left, and one that runs out of its document first is the lesser. For each byte of text
//! a segment takes 6.14 bytes: the byte, 4 for its prefix, 1/2 for keys, 1/4 for the cover and 3/8
//! for the sieve. If the index folds, the original and its anchors take 1.1 more.

use bytes::Bytes;
use libsais::{SmallAlphabet, SuffixArrayConstruction};

use super::array::{self, Array, Malformed};
use super::cover::{self, Cover};
use super::keys::PrefixKeys;
use super::originals::Originals;
use super::sieve::Sieve;
use super::table::{Document, DocumentTable};
use super::texts::Joiner;
use crate::cache::large_vec;
use crate::stream::View;
use crate::work;

/// A segment that was stored without a sieve gets one in memory, if its text is no longer than this.
const MAX_SIEVED_ON_OPENING: usize = 1 << 20;

pub(crate) struct Segment {
    pub(super) table: DocumentTable,
    /// The ends of the non-empty prefixes, in their order. An index into this is a *rank*.
    pub(super) ends: Array<u32>,
    pub(super) keys: PrefixKeys,
    pub(super) cover: Cover,
    /// Absent only in a large segment of fyke 0.1.0.
    pub(super) sieve: Option<Sieve>,
}

impl Segment {
    /// Indexes `documents` in linear time, as `view` reads them. Their ids ascend, and together
    /// they are hardly larger than [`Document::MAX_BYTES`], folded or not.
    pub(crate) fn build(documents: Vec<Document>, view: View) -> Segment {
        Segment::with_cover(documents, view, cover::ROOT)
    }

    pub(super) fn with_cover(documents: Vec<Document>, view: View, root: usize) -> Segment {
        let (table, (ends, has_zero)) = DocumentTable::build(documents, view, sort_prefixes);
        let keys = PrefixKeys::build(&table.searched, &ends, has_zero);
        let cover = Cover::build(&table.searched, &ends, root);
        let sieve = Some(Sieve::build(&table.searched.bytes));
        Segment { table, ends: ends.into(), keys, cover, sieve }
    }

    /// The pieces of its stored form. No bytes are copied.
    pub(crate) fn into_pieces(self) -> Vec<Bytes> {
        let [text, starts, labels, label_starts, milestones] = self.table.arrays();
        let (ends, keys) = (self.ends.bytes(), self.keys.array());
        let [root, ranks, shared] = self.cover.arrays();
        let mut pieces = array::pack([
            text,
            starts,
            labels,
            label_starts,
            milestones,
            ends,
            keys,
            root,
            ranks,
            shared,
        ]);
        pieces.extend(self.table.originals.iter().flat_map(|all| array::pack(all.arrays())));
        pieces.extend(self.sieve.iter().flat_map(|sieve| array::pack([sieve.array()])));
        pieces
    }

    /// Reads the stored form in place. It must be aligned to 16 bytes, and built with `view`.
    pub(crate) fn open(mut stored: Bytes, view: View) -> Result<Segment, Malformed> {
        let [table @ .., ends, keys, root, ranks, shared] = array::unpack::<10>(&mut stored)?;
        let originals = match view.changes_nothing() {
            true => None,
            false => Some(Originals::open(array::unpack(&mut stored)?, view)?),
        };
        let table = DocumentTable::open(table, originals)?;
        let text = &table.searched.bytes;
        let sieve = if stored.is_empty() {
            (text.len() <= MAX_SIEVED_ON_OPENING).then(|| Sieve::build(text))
        } else {
            let [words] = array::unpack(&mut stored)?;
            Some(Sieve::open(words)?)
        };
        let ends = Array::<u32>::open(ends)?;
        let highest = ends.iter().fold(0, |highest, end| end.wrapping_sub(1).max(highest));
        let fits = ends.is_empty() || (highest as usize) < text.len();
        Malformed::unless(fits, "a prefix lies outside its text")?;
        Ok(Segment {
            keys: PrefixKeys::open(keys, ends.len())?,
            cover: Cover::open([root, ranks, shared], text.len())?,
            sieve,
            table,
            ends,
        })
    }
}

/// The ends of the prefixes of `texts` in their order, and whether any text holds a zero.
fn sort_prefixes(Joiner { bytes, starts }: &mut Joiner) -> (Vec<u32>, bool) {
    let separators = starts.array_windows().filter(|[start, end]| start < end).count();
    let has_zero = memchr::memchr_iter(0, bytes).nth(separators).is_some();
    work::steps(bytes.len());
    let suffixes = match has_zero {
        false => sort_reversed(bytes),
        true => sort(&widen_reversed(bytes, starts)),
    };
    work::steps(bytes.len());
    // The separators sort first. A suffix of the reversed text is a prefix of the text.
    let ends = suffixes.into_iter().skip(separators);
    (ends.map(|start| bytes.len() as u32 - start.cast_unsigned()).collect(), has_zero)
}

/// The suffix array of `text`, in which each zero is a separator of its own.
fn sort<T: SmallAlphabet>(text: &[T]) -> Vec<i32>
where
    i32: libsais::IsValidOutputFor<T>,
{
    let mut suffixes = large_vec(text.len());
    suffixes.resize(text.len(), 0i32);
    let sorter = SuffixArrayConstruction::for_text(text).in_borrowed_buffer(&mut suffixes);
    let sorted = sorter.single_threaded().generalized_suffix_array().run();
    sorted.expect("libsais fails only when memory runs out");
    suffixes
}

fn sort_reversed(text: &mut [u8]) -> Vec<i32> {
    text.reverse();
    let suffixes = sort(text);
    text.reverse();
    suffixes
}

/// The reversed text with one added to every byte of a document, so that only separators are zero.
fn widen_reversed(text: &[u8], starts: &[u32]) -> Vec<u16> {
    let mut wide: Vec<u16> = text.iter().map(|&byte| u16::from(byte) + 1).collect();
    for &[start, _] in starts.array_windows().filter(|[start, end]| start < end) {
        wide[start as usize] = 0;
    }
    wide.reverse();
    wide
}
