//! The original documents of an index that folds, and the mapping from folded offsets back to them.
//!
//! Such an index searches the folded texts. A symbol *counts* if folding does not skip it. Folding
//! can restart at any such symbol, so only a few of them are recorded, the *anchors*. To find where
//! a folded byte came from, the original is folded again from the last anchor before it.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use bytes::Bytes;

use super::array::{Array, Malformed};
use super::texts::{Joiner, Texts};
use crate::stream::{Step, View};
use crate::symbols::{self, Symbol};
use crate::work;

/// Every symbol that counts starts less than this many bytes after an anchor.
const ANCHOR_BYTES: usize = 128;

/// Stands for a break in a folded document. A view that skips anything gives only valid UTF-8, so
/// no folded query has this byte, and no occurrence reaches across it.
const BREAK: u8 = 0xFF;

pub(super) struct Originals {
    view: View,
    pub(super) texts: Texts,
    /// In ascending order. Each document's first symbol that counts is an anchor.
    anchors: Array<Anchor>,
}

/// An anchor: the positions of its image in the folded text, and its position in the original.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Anchor {
    image_start: u32,
    image_end: u32,
    original: u32,
}

/// Originals that are being joined.
pub(super) struct OriginalsBuilder {
    view: View,
    texts: Joiner,
    anchors: Vec<Anchor>,
}

/// The byte that stands for a break in documents that are read through `view`, if they can have any.
pub(super) fn break_marker(view: View) -> Option<u8> {
    (!view.folds().is_empty()).then_some(BREAK)
}

/// An upper bound on the length of both `text` and its folded form. It is quicker than folding.
pub(super) fn folded_bound(view: View, text: &[u8]) -> usize {
    if view.changes_nothing() || text.is_ascii() {
        return text.len();
    }
    let mut folder = view.folder();
    let widest = |symbol: Symbol| match symbol {
        Symbol::Char('\0'..='\x7F') => 1,
        _ => folder.widest_image(symbol).max(symbol.width()),
    };
    symbols::symbols(text).map(widest).sum()
}

impl OriginalsBuilder {
    pub(super) fn new(view: View, bytes: usize) -> OriginalsBuilder {
        OriginalsBuilder { view, texts: Joiner::with_capacity(bytes), anchors: Vec::new() }
    }

    /// Keeps `text`, and appends its folded form to all the `folded` texts.
    pub(super) fn push(&mut self, text: &[u8], folded: &mut Vec<u8>) {
        self.texts.push(|all| all.extend_from_slice(text));
        let mut position = self.texts.bytes.len() - text.len();
        let (mut folder, mut next_anchor) = (self.view.folder(), 0);
        for symbol in symbols::symbols(text) {
            match folder.read(symbol) {
                Step::Counted(image) => {
                    if position >= next_anchor {
                        work::steps(ANCHOR_BYTES);
                        self.anchors.push(Anchor {
                            image_start: folded.len() as u32,
                            image_end: (folded.len() + image.len()) as u32,
                            original: position as u32,
                        });
                        next_anchor = position + ANCHOR_BYTES;
                    }
                    folded.extend_from_slice(image);
                }
                Step::Break => folded.push(BREAK),
                Step::Attached | Step::Skipped => {}
            }
            position += symbol.width();
        }
    }

    pub(super) fn finish(self) -> Originals {
        Originals { view: self.view, texts: self.texts.finish(), anchors: self.anchors.into() }
    }
}

impl Originals {
    pub(super) fn arrays(&self) -> [Bytes; 4] {
        let [bytes, starts, milestones] = self.texts.arrays();
        [bytes, starts, milestones, self.anchors.bytes()]
    }

    pub(super) fn open(arrays: [Bytes; 4], view: View) -> Result<Originals, Malformed> {
        let [texts @ .., anchors] = arrays;
        Ok(Originals { view, texts: Texts::open(texts)?, anchors: Array::open(anchors)? })
    }

    /// Maps the non-empty range `folded` to a range of the original document `number`: from the
    /// first symbol that counted to the last, with that one's accents.
    pub(super) fn unfold(&self, number: usize, folded: Range<usize>) -> Range<usize> {
        let span = self.texts.span(number);
        let [first, last] = [folded.start, folded.end.saturating_sub(1)]
            .map(|at| self.symbol_at(at, span.clone()).unwrap_or(span.end..span.end));
        first.start - span.start..last.end.max(first.start) - span.start
    }

    /// The original positions of the symbol whose image holds the folded position `at`, with its
    /// accents. Returns `None` if that is outside `document`, as only in a damaged segment.
    fn symbol_at(&self, at: usize, document: Range<usize>) -> Option<Range<usize>> {
        let later = self.anchors.partition_point(|anchor| anchor.image_start as usize <= at);
        let anchor = self.anchors[later.checked_sub(1)?];
        let start = Some(anchor.original as usize).filter(|start| document.contains(start))?;
        let mut rest = symbols::symbols(&self.texts.bytes[start..document.end]);
        let mut folder = self.view.folder();

        // Out of its context the anchor's own image may differ, but the state after it does not.
        let first = rest.next()?;
        folder.read(first);
        let (mut found, mut image_end) = (start..start + first.width(), anchor.image_end as usize);
        for symbol in rest {
            let next = found.end..found.end + symbol.width();
            match folder.read(symbol) {
                Step::Attached => found.end = next.end,
                _ if image_end > at => break,
                Step::Counted(image) => (found, image_end) = (next, image_end + image.len()),
                Step::Skipped | Step::Break => found = next,
            }
        }
        Some(found)
    }
}
