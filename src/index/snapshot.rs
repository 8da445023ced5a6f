//! An index at one moment.

use std::sync::Arc;

use super::lookup::Needle;
use super::part::Part;
use super::segment::Segment;
use super::table::StoredDocument;
use crate::stream::View;

/// The parts that make up an index. No live id is in two of them. Clones are cheap, and no later
/// write changes them.
///
/// Its queries take words that have been [folded](Snapshot::fold).
#[derive(Clone, Default)]
pub(crate) struct Snapshot {
    /// The view through which documents, queries and streams are folded. Every part was built with
    /// it.
    pub(super) view: View,
    pub(super) parts: Arc<[Part]>,
}

/// Why a query cannot be looked for in an index that folds.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Unsearchable {
    #[error("has only symbols that this index skips: give one that counts")]
    FoldsToNothing,
    #[error("has over 1,024 bytes in a row that this index skips: leave them out")]
    HasBreak,
}

impl Snapshot {
    pub(crate) fn new(view: View, parts: Vec<Part>) -> Snapshot {
        Snapshot { view, parts: parts.into() }
    }

    pub(crate) fn view(&self) -> View {
        self.view
    }

    /// Folds a non-empty `query` as the documents were folded.
    pub(crate) fn fold(&self, query: Vec<u8>) -> Result<Vec<u8>, Unsearchable> {
        if self.view.changes_nothing() {
            return Ok(query);
        }
        let folded = self.view.fold_bytes(&query).ok_or(Unsearchable::HasBreak)?;
        if folded.is_empty() { Err(Unsearchable::FoldsToNothing) } else { Ok(folded) }
    }

    pub(crate) fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub(crate) fn document_count(&self) -> usize {
        self.parts.iter().map(|part| part.segment.table.len() - part.deleted().len()).sum()
    }

    /// The length of all texts together, as they were written.
    pub(crate) fn bytes(&self) -> usize {
        self.parts.iter().map(Part::bytes).sum()
    }

    /// The length of all texts together, as they are searched.
    pub(crate) fn searched_bytes(&self) -> usize {
        self.parts.iter().map(|part| part.count(0..part.segment.ends.len())).sum()
    }

    pub(crate) fn document(&self, id: &[u8]) -> Option<StoredDocument<'_>> {
        self.parts.iter().find_map(|part| part.document(id))
    }

    /// The first `limit` documents whose ids are above `after`, in order.
    pub(crate) fn documents(&self, after: &str, limit: usize) -> Vec<StoredDocument<'_>> {
        let from = [after.as_bytes(), &[0]].concat();
        let firsts = self.parts.iter().flat_map(|part| part.documents_from(&from).take(limit));
        let mut documents: Vec<StoredDocument<'_>> = firsts.collect();
        documents.sort_by_key(|document| document.id());
        documents.truncate(limit);
        documents
    }

    /// `word`, to be looked for in each segment.
    pub(super) fn needles<'a>(&self, word: &'a [u8]) -> Vec<(&Segment, Needle<'a>)> {
        let needle = Needle::new(word);
        self.parts.iter().map(|part| (&*part.segment, needle)).collect()
    }
}
