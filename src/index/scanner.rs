//! A stream against an index, whether that folds or not.

use std::sync::Arc;

use super::finder::{Found, Mode, Passage, PassageFinder};
use super::folded::FoldedStream;
use super::snapshot::Snapshot;
use crate::symbols::Unit;

/// Finds the passages that one stream has copied. What it reports never depends on how the text is
/// cut. Offsets are those of the stream as it came, and symbols are counted after folding.
pub(crate) struct PassageScanner {
    finder: PassageFinder,
    /// Only if the index folds. It stands between the stream and the finder.
    folded: Option<FoldedStream>,
}

impl PassageScanner {
    /// `min_length` counts symbols, and is at least 1.
    pub(crate) fn new(snapshot: Snapshot, mode: Mode, min_length: u64, unit: Unit) -> Self {
        let view = Some(snapshot.view).filter(|view| !view.changes_nothing());
        Self {
            finder: PassageFinder::new(snapshot, mode, min_length, unit),
            folded: view.map(|view| FoldedStream::new(view, mode, unit)),
        }
    }

    /// Makes it count the covered symbols [by document](Self::documents) too.
    pub(crate) fn with_documents(self) -> Self {
        Self { finder: self.finder.with_documents(), ..self }
    }

    /// Scans a prefix of `text` in bounded time, and returns its length. What it decides goes to
    /// `found`, or in [`Mode::Stop`] to `released`.
    ///
    /// While it [has a backlog](Self::has_backlog), it releases some of that and takes nothing.
    pub(crate) fn push(
        &mut self,
        text: &[u8],
        found: &mut Vec<Found>,
        released: &mut Vec<u8>,
    ) -> usize {
        match &mut self.folded {
            Some(folded) => folded.push(&mut self.finder, text, found, released),
            None => self.finder.push(text, found, released),
        }
    }

    /// Reports what was waiting for the end of the text.
    pub(crate) fn finish(&mut self, found: &mut Vec<Found>, released: &mut Vec<u8>) {
        match &mut self.folded {
            Some(folded) => folded.finish(&mut self.finder, found, released),
            None => self.finder.finish(found, released),
        }
    }

    /// Whether output is left over from the last push, or from [`Self::finish`]. Further pushes
    /// release it, and need no text.
    pub(crate) fn has_backlog(&self) -> bool {
        !self.folded.as_ref().map_or(&self.finder.backlog, |folded| &folded.backlog).is_empty()
    }

    /// The memory that grows with the length of a copy. That is none unless the index folds.
    pub(crate) fn memory_bytes(&self) -> usize {
        self.folded.as_ref().map_or(0, FoldedStream::memory_bytes)
    }

    /// The memory that it has allocated for the searched text of the stream.
    #[cfg(test)]
    pub(super) fn capacity(&self) -> usize {
        self.finder.capacity()
    }

    /// How many passages have been found so far.
    pub(crate) fn count(&self) -> u64 {
        self.finder.concluded + u64::from(self.stopped().is_some())
    }

    /// The share of symbols that lie in passages, once the stream has finished.
    pub(crate) fn covered(&self) -> f64 {
        let (covered, all) = self.symbol_counts();
        covered as f64 / all.max(1) as f64
    }

    /// How many symbols lie in passages, and how many there are, once the stream has finished.
    pub(crate) fn symbol_counts(&self) -> (u64, u64) {
        let (covered, all) = self.finder.symbol_counts();
        (covered, all.saturating_sub(self.folded.as_ref().map_or(0, |folded| folded.breaks)))
    }

    /// Each document that a passage names, with the number of symbols in those passages.
    pub(crate) fn documents(&self) -> impl Iterator<Item = (&Arc<str>, u64)> {
        self.finder.documents()
    }

    /// The copy that has ended a stream in [`Mode::Stop`].
    pub(crate) fn stopped(&self) -> Option<&Passage> {
        self.folded.as_ref().map_or(self.finder.stopped(), |folded| folded.stopped.as_ref())
    }
}
