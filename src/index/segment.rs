//! A segment: some documents, and all their prefixes in order.
//!
//! A prefix is named by the position in the table's text where it ends. Prefixes are compared from
//! right to left, and one that runs out of its document first is the lesser. For each byte of text
//! a segment takes 5.76: the byte, 4 for its prefix, 1/2 for keys and 1/4 for the cover.

use bytes::Bytes;
use libsais::{SmallAlphabet, SuffixArrayConstruction};

use super::Malformed;
use super::array::{self, Array};
use super::cover::{self, Cover};
use super::keys::Keys;
use super::table::{Document, Table};
use crate::work;

pub(crate) struct Segment {
    pub(super) table: Table,
    /// The ends of the non-empty prefixes, in their order. An index into this is a *rank*.
    pub(super) ends: Array<u32>,
    pub(super) keys: Keys,
    pub(super) cover: Cover,
}

impl Segment {
    /// Indexes `documents` in linear time. Their ids ascend, and together they are hardly larger
    /// than [`Document::MAX_BYTES`].
    pub(crate) fn build(documents: Vec<Document>) -> Segment {
        Segment::with_cover(documents, cover::ROOT)
    }

    pub(super) fn with_cover(documents: Vec<Document>, root: usize) -> Segment {
        let separators = documents.iter().filter(|one| !one.text.is_empty()).count();
        let has_zero = documents.iter().any(|one| memchr::memchr(0, &one.text).is_some());
        let lengths: Vec<usize> = documents.iter().map(|one| one.text.len()).collect();
        let (table, ends) = Table::build(documents, |text| {
            work::steps(text.len());
            let suffixes = match has_zero {
                false => sort_reversed(text),
                true => sort(&widen_reversed(text, &lengths)),
            };
            work::steps(text.len());
            // The separators sort first. A suffix of the reversed text is a prefix of the text.
            let ends = suffixes.into_iter().skip(separators);
            ends.map(|start| text.len() as u32 - start.cast_unsigned()).collect::<Vec<u32>>()
        });
        let keys = Keys::build(&table, &ends, has_zero);
        let cover = Cover::build(&table, &ends, root);
        Segment { table, ends: ends.into(), keys, cover }
    }

    /// The pieces of its stored form. No bytes are copied.
    pub(crate) fn into_pieces(self) -> Vec<Bytes> {
        let [text, starts, labels, label_starts, milestones] = self.table.arrays();
        let (ends, keys) = (self.ends.bytes(), self.keys.array());
        let [root, ranks, shared] = self.cover.arrays();
        array::pack([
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
        ])
    }

    /// Reads the stored form in place. It must be aligned to 16 bytes.
    pub(crate) fn open(stored: Bytes) -> Result<Segment, Malformed> {
        let [table @ .., ends, keys, root, ranks, shared] = array::unpack::<10>(stored)?;
        let table = Table::open(table)?;
        let ends = Array::<u32>::open(ends)?;
        let highest = ends.iter().fold(0, |highest, end| end.wrapping_sub(1).max(highest));
        let fits = ends.is_empty() || (highest as usize) < table.text.len();
        Malformed::unless(fits, "a prefix lies outside its text")?;
        Ok(Segment {
            keys: Keys::open(keys, ends.len())?,
            cover: Cover::open([root, ranks, shared], table.text.len())?,
            table,
            ends,
        })
    }
}

/// The suffix array of `text`, in which each zero is a separator of its own.
fn sort<T: SmallAlphabet>(text: &[T]) -> Vec<i32>
where
    i32: libsais::IsValidOutputFor<T>,
{
    let sorter = SuffixArrayConstruction::for_text(text).in_owned_buffer32().single_threaded();
    let sorted = sorter.generalized_suffix_array().run();
    sorted.expect("libsais fails only when memory runs out").into_vec()
}

fn sort_reversed(text: &mut [u8]) -> Vec<i32> {
    text.reverse();
    let suffixes = sort(text);
    text.reverse();
    suffixes
}

/// The reversed text with one added to every byte of a document, so that only separators are zero.
fn widen_reversed(text: &[u8], lengths: &[usize]) -> Vec<u16> {
    let mut wide: Vec<u16> = text.iter().map(|&byte| u16::from(byte) + 1).collect();
    let mut separator = 0;
    for length in lengths.iter().filter(|&&length| length > 0) {
        wide[separator] = 0;
        separator += 1 + length;
    }
    wide.reverse();
    wide
}
