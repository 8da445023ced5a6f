//! The documents of a segment, in the order of their ids.
//!
//! A document's *searched* text is what the index's view makes of it. If the index does not fold,
//! that is the document itself, and no original is kept beside it.

use std::ops::Range;

use bytes::Bytes;

use super::array::{Array, Malformed};
use super::compare::partition;
use super::originals::{Originals, OriginalsBuilder, folded_bound};
use super::texts::{Joiner, Texts, divides};
use crate::stream::View;
use crate::symbols::{self, Unit};

/// A document on its way into a segment.
#[derive(Clone, Debug, Default)]
pub(crate) struct Document {
    /// UTF-8.
    pub(crate) id: Bytes,
    pub(crate) text: Bytes,
    /// Opaque bytes, which are stored and returned but never searched.
    pub(crate) metadata: Bytes,
}

/// A document in a segment.
#[derive(Clone, Copy)]
pub(crate) struct StoredDocument<'a> {
    table: &'a DocumentTable,
    pub(super) number: usize,
}

/// A place where something was found.
#[derive(Clone)]
pub(crate) struct Occurrence<'a> {
    pub(crate) document: StoredDocument<'a>,
    /// Its bytes in the document's searched text.
    pub(crate) searched: Range<usize>,
}

pub(super) struct DocumentTable {
    pub(super) searched: Texts,
    /// Only if the index folds.
    pub(super) originals: Option<Originals>,
    /// Each document's id, then its metadata.
    labels: Bytes,
    label_starts: Array<u32>,
}

impl Document {
    /// The most bytes in a text, folded or not, or in metadata. Positions in a segment have 31 bits.
    pub(crate) const MAX_BYTES: usize = 2_000_000_000;

    pub(crate) const MAX_ID_BYTES: usize = 512;

    /// Its weight in an index that does not fold: the size by which segments are cut and merged.
    pub(crate) fn weight(&self) -> usize {
        1 + self.id.len() + self.text.len() + self.metadata.len()
    }

    /// An upper bound on the length of its text when that is folded through `view`.
    pub(crate) fn folded_bound(&self, view: View) -> usize {
        folded_bound(view, &self.text)
    }

    /// Its [weight](Document::weight) in an index with this `view`.
    pub(crate) fn weight_in(&self, view: View) -> usize {
        match view.changes_nothing() {
            true => self.weight(),
            false => self.folded_weight(self.folded_bound(view)),
        }
    }

    /// Its weight if it folds to `folded` bytes. The original is kept too, but is not sorted.
    fn folded_weight(&self, folded: usize) -> usize {
        self.weight() + folded.saturating_sub(self.text.len()) + self.text.len() / 4
    }
}

impl<'a> StoredDocument<'a> {
    pub(crate) fn id(self) -> &'a str {
        str::from_utf8(&self.table.labels[self.label(0)]).expect("ids are checked on opening")
    }

    pub(crate) fn metadata(self) -> &'a [u8] {
        &self.table.labels[self.label(1)]
    }

    /// Its text as it was written.
    pub(crate) fn text(self) -> &'a [u8] {
        let written = self.table.written();
        &written.bytes[written.span(self.number)]
    }

    /// Its text as it is searched.
    pub(crate) fn searched(self) -> &'a [u8] {
        &self.table.searched.bytes[self.span()]
    }

    /// An owned handle on the document. No bytes are copied.
    pub(crate) fn share(self) -> Document {
        let written = self.table.written();
        Document {
            id: self.table.labels.slice(self.label(0)),
            text: written.bytes.slice(written.span(self.number)),
            metadata: self.table.labels.slice(self.label(1)),
        }
    }

    pub(super) fn weight(self) -> usize {
        match self.table.originals {
            None => self.share().weight(),
            Some(_) => self.share().folded_weight(self.span().len()),
        }
    }

    /// Where its searched text lies in the table's.
    pub(super) fn span(self) -> Range<usize> {
        self.table.searched.span(self.number)
    }

    fn label(self, which: usize) -> Range<usize> {
        let starts = &self.table.label_starts[2 * self.number + which..];
        starts[0] as usize..starts[1] as usize
    }
}

impl Occurrence<'_> {
    /// Its bytes in the document as that was written. They are widened to whole symbols if the
    /// index folds, or if `unit` does not count bytes.
    pub(crate) fn bytes(&self, unit: Unit) -> Range<usize> {
        let (document, Range { start, end }) = (self.document, self.searched.clone());
        match (&document.table.originals, unit) {
            (Some(originals), _) => {
                let base = document.span().start;
                originals.unfold(document.number, base + start..base + end)
            }
            (None, Unit::Byte) => start..end,
            (None, _) => {
                symbols::round_down(document.text(), start)..symbols::round_up(document.text(), end)
            }
        }
    }

    /// The start and end of [those bytes](Occurrence::bytes) in `unit`, in constant time.
    pub(crate) fn offsets(&self, unit: Unit) -> Range<usize> {
        let written = self.document.table.written();
        let base = written.span(self.document.number).start;
        let origin = written.measure(base, unit);
        let offset = |at: usize| written.measure(base + at, unit).saturating_sub(origin);
        let bytes = self.bytes(unit);
        offset(bytes.start)..offset(bytes.end)
    }
}

impl DocumentTable {
    /// Builds the table from `documents`, freeing each as it goes. `sort` is called on the joined
    /// searched texts while they can still be changed, and its result is returned too.
    pub(super) fn build<T>(
        documents: Vec<Document>,
        view: View,
        sort: impl FnOnce(&mut Joiner) -> T,
    ) -> (DocumentTable, T) {
        let room = |view| documents.iter().map(|one| one.folded_bound(view) + 1).sum();
        let mut searched = Joiner::with_capacity(room(view));
        let mut originals =
            (!view.changes_nothing()).then(|| OriginalsBuilder::new(view, room(View::default())));
        let (mut labels, mut label_starts) = (Vec::new(), vec![0]);
        for document in documents {
            searched.push(|all| match &mut originals {
                Some(originals) => originals.push(&document.text, all),
                None => all.extend_from_slice(&document.text),
            });
            for label in [document.id, document.metadata] {
                labels.extend_from_slice(&label);
                label_starts.push(labels.len() as u32);
            }
        }
        let sorted = sort(&mut searched);
        let table = DocumentTable {
            searched: searched.finish(),
            originals: originals.map(OriginalsBuilder::finish),
            labels: labels.into(),
            label_starts: label_starts.into(),
        };
        (table, sorted)
    }

    /// Its stored form, without the originals.
    pub(super) fn arrays(&self) -> [Bytes; 5] {
        let [text, starts, milestones] = self.searched.arrays();
        [text, starts, self.labels.clone(), self.label_starts.bytes(), milestones]
    }

    pub(super) fn open(
        [text, starts, labels, label_starts, milestones]: [Bytes; 5],
        originals: Option<Originals>,
    ) -> Result<DocumentTable, Malformed> {
        let searched = Texts::open([text, starts, milestones])?;
        let table =
            DocumentTable { searched, originals, labels, label_starts: Array::open(label_starts)? };
        let fits = divides(&table.label_starts, &table.labels)
            && table.label_starts.len() == 2 * table.len() + 1
            && table.written().len() == table.len();
        Malformed::unless(fits, "its table does not fit its documents")?;
        let has_id =
            |document: StoredDocument<'_>| str::from_utf8(&table.labels[document.label(0)]).is_ok();
        Malformed::unless(table.documents().all(has_id), "an id is not UTF-8")?;
        Ok(table)
    }

    pub(super) fn len(&self) -> usize {
        self.searched.len()
    }

    pub(super) fn document(&self, number: usize) -> StoredDocument<'_> {
        StoredDocument { table: self, number }
    }

    pub(super) fn documents(&self) -> impl Iterator<Item = StoredDocument<'_>> {
        (0..self.len()).map(|number| self.document(number))
    }

    /// The number of the first document whose id is not below `id`.
    pub(super) fn first_from(&self, id: &[u8]) -> usize {
        partition(0..self.len(), |number| self.labels[self.document(number).label(0)] < *id)
    }

    /// The document that holds the searched byte before `end`.
    pub(super) fn ending_at(&self, end: usize) -> StoredDocument<'_> {
        self.document(self.searched.ending_at(end))
    }

    /// The `length` searched bytes before `end`, which are in one document.
    pub(super) fn occurrence(&self, end: usize, length: usize) -> Occurrence<'_> {
        let document = self.ending_at(end);
        let end = end - document.span().start;
        Occurrence { document, searched: end.saturating_sub(length)..end }
    }

    /// The texts as they were written.
    pub(super) fn written(&self) -> &Texts {
        self.originals.as_ref().map_or(&self.searched, |originals| &originals.texts)
    }
}
