//! The documents of a segment, in the order of their ids.
//!
//! Their texts are joined, with a zero byte before each that is not empty. A document may hold
//! zeros too, so the table of starts is the truth. But a comparison with a word that holds none
//! stops at that byte by itself, and need not consult the table.

use std::ops::Range;

use bytes::Bytes;

use super::Malformed;
use super::array::Array;
use crate::symbols::{self, Unit};

/// Offsets in characters and in UTF-16 are recorded once in this many bytes.
const MILESTONE_BYTES: usize = 1 << 10;

/// A document on its way into a segment.
#[derive(Clone, Debug, Default)]
pub(crate) struct Document {
    /// UTF-8.
    pub(crate) id: Bytes,
    pub(crate) text: Bytes,
    /// Kept and never looked at.
    pub(crate) metadata: Bytes,
}

/// A document in a segment.
#[derive(Clone, Copy)]
pub(crate) struct Stored<'a> {
    pub(super) table: &'a Table,
    pub(super) number: usize,
}

/// Some bytes of a document.
#[derive(Clone)]
pub(crate) struct Occurrence<'a> {
    pub(crate) document: Stored<'a>,
    pub(crate) bytes: Range<usize>,
}

pub(super) struct Table {
    pub(super) text: Bytes,
    /// Where in `text` each document begins, with its zero; and last the length of `text`.
    starts: Array<u32>,
    /// Each document's id, then its metadata.
    labels: Bytes,
    label_starts: Array<u32>,
    /// The length in characters and in UTF-16 of the whole symbols before each milestone.
    milestones: Array<[u32; 2]>,
}

impl Document {
    /// The most bytes in a text, or in metadata. Positions in a segment have 31 bits.
    pub(crate) const MAX_BYTES: usize = 2_000_000_000;

    pub(crate) const MAX_ID_BYTES: usize = 512;

    /// Its size, as far as the size of segments goes.
    pub(crate) fn weight(&self) -> usize {
        1 + self.id.len() + self.text.len() + self.metadata.len()
    }
}

impl<'a> Stored<'a> {
    pub(crate) fn id(self) -> &'a str {
        str::from_utf8(&self.table.labels[self.label(0)]).expect("ids are checked on opening")
    }

    pub(crate) fn metadata(self) -> &'a [u8] {
        &self.table.labels[self.label(1)]
    }

    pub(crate) fn text(self) -> &'a [u8] {
        &self.table.text[self.span()]
    }

    /// The document without a borrow. No bytes are copied.
    pub(crate) fn share(self) -> Document {
        Document {
            id: self.table.labels.slice(self.label(0)),
            text: self.table.text.slice(self.span()),
            metadata: self.table.labels.slice(self.label(1)),
        }
    }

    /// Where its text lies in the table's.
    pub(super) fn span(self) -> Range<usize> {
        let [start, end] = [0, 1].map(|next| self.table.starts[self.number + next] as usize);
        (start + 1).min(end)..end
    }

    fn label(self, which: usize) -> Range<usize> {
        let starts = &self.table.label_starts[2 * self.number + which..];
        starts[0] as usize..starts[1] as usize
    }
}

impl Occurrence<'_> {
    /// Its bytes, widened to whole symbols unless `unit` counts bytes.
    pub(crate) fn rounded(&self, unit: Unit) -> Range<usize> {
        let (text, Range { start, end }) = (self.document.text(), self.bytes.clone());
        match unit {
            Unit::Byte => start..end,
            _ => symbols::round_down(text, start)..symbols::round_up(text, end),
        }
    }

    /// Its start and end in `unit`, in constant time.
    pub(crate) fn offsets(&self, unit: Unit) -> Range<usize> {
        let (table, base) = (self.document.table, self.document.span().start);
        let origin = table.measure(base, unit);
        let offset = |at: usize| table.measure(base + at, unit).saturating_sub(origin);
        let bytes = self.rounded(unit);
        offset(bytes.start)..offset(bytes.end)
    }
}

impl Table {
    /// Joins `documents`, freeing them, and lends the joined text to `sort` before it is frozen.
    pub(super) fn build<T>(
        documents: Vec<Document>,
        sort: impl FnOnce(&mut [u8]) -> T,
    ) -> (Table, T) {
        let mut text = Vec::with_capacity(documents.iter().map(|one| one.text.len() + 1).sum());
        let (mut starts, mut labels, mut label_starts) = (vec![0], Vec::new(), vec![0]);
        for document in documents {
            if !document.text.is_empty() {
                text.push(0);
                text.extend_from_slice(&document.text);
            }
            starts.push(text.len() as u32);
            for label in [document.id, document.metadata] {
                labels.extend_from_slice(&label);
                label_starts.push(labels.len() as u32);
            }
        }
        let sorted = sort(&mut text);
        let table = Table {
            milestones: milestones(&text).into(),
            text: text.into(),
            starts: starts.into(),
            labels: labels.into(),
            label_starts: label_starts.into(),
        };
        (table, sorted)
    }

    pub(super) fn arrays(&self) -> [Bytes; 5] {
        let Table { text, starts, labels, label_starts, milestones } = self;
        [text.clone(), starts.bytes(), labels.clone(), label_starts.bytes(), milestones.bytes()]
    }

    pub(super) fn open(arrays: [Bytes; 5]) -> Result<Table, Malformed> {
        let [text, starts, labels, label_starts, milestones] = arrays;
        let table = Table {
            text,
            starts: Array::open(starts)?,
            labels,
            label_starts: Array::open(label_starts)?,
            milestones: Array::open(milestones)?,
        };
        let divides = |starts: &[u32], all: &[u8]| {
            let ends = starts.first().zip(starts.last());
            starts.is_sorted() && ends.is_some_and(|(&a, &z)| a == 0 && z as usize == all.len())
        };
        let fits = divides(&table.starts, &table.text)
            && divides(&table.label_starts, &table.labels)
            && table.label_starts.len() == 2 * table.len() + 1
            && table.milestones.len() == table.text.len() / MILESTONE_BYTES + 1;
        Malformed::unless(fits, "its table does not fit its documents")?;
        let has_id =
            |document: Stored<'_>| str::from_utf8(&table.labels[document.label(0)]).is_ok();
        Malformed::unless(table.documents().all(has_id), "an id is not UTF-8")?;
        Ok(table)
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn document(&self, number: usize) -> Stored<'_> {
        Stored { table: self, number }
    }

    pub(super) fn documents(&self) -> impl Iterator<Item = Stored<'_>> {
        (0..self.len()).map(|number| self.document(number))
    }

    /// The number of the first document whose id is not below `id`.
    pub(super) fn first_from(&self, id: &[u8]) -> usize {
        super::lookup::partition(0..self.len(), |number| {
            self.labels[self.document(number).label(0)] < *id
        })
    }

    /// The document that holds the byte before `end`.
    pub(super) fn ending_at(&self, end: usize) -> Stored<'_> {
        self.document(self.starts.partition_point(|&start| (start as usize) < end) - 1)
    }

    /// How many bytes of its document lie before `end`.
    pub(super) fn depth(&self, end: usize) -> usize {
        end - self.ending_at(end).span().start
    }

    /// The `length` bytes before `end`, which are in one document.
    pub(super) fn occurrence(&self, end: usize, length: usize) -> Occurrence<'_> {
        let document = self.ending_at(end);
        let end = end - document.span().start;
        Occurrence { document, bytes: end.saturating_sub(length)..end }
    }

    /// The length of the text before `at`, which lies between symbols unless `unit` counts bytes.
    fn measure(&self, at: usize, unit: Unit) -> usize {
        let [chars, utf16] = self.milestones[at / MILESTONE_BYTES];
        let before = match unit {
            Unit::Byte => return at,
            Unit::Char => chars,
            Unit::Utf16 => utf16,
        };
        let milestone = symbols::round_down(&self.text, at - at % MILESTONE_BYTES);
        before as usize + unit.measure(&self.text[milestone..at])
    }
}

fn milestones(text: &[u8]) -> Vec<[u32; 2]> {
    let (mut from, mut chars, mut utf16) = (0, 0, 0);
    let milestone = |at| {
        let to = symbols::round_down(text, at);
        chars += Unit::Char.measure(&text[from..to]) as u32;
        utf16 += Unit::Utf16.measure(&text[from..to]) as u32;
        from = to;
        [chars, utf16]
    };
    (0..=text.len()).step_by(MILESTONE_BYTES).map(milestone).collect()
}
