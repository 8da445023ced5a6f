//! The end of a stream that a tracker still needs, in bounded memory.
//!
//! That end is the current copy and the bytes after it, and a copy may be as long as a document.
//! But the index holds the same bytes. So only the last few are kept here, and the rest are read
//! from the index.

use std::ops::Range;

use bytes::Bytes;

use crate::symbols;

/// At least this many of a copy's last bytes are kept, and never fewer than a key of a segment has.
/// Tests lower it, so that their short copies are read from the index too.
const KEPT_BYTES: usize = if cfg!(test) { super::keys::KEY_BYTES } else { 4 << 10 };

/// Positions count bytes from the start of the stream.
#[derive(Default)]
pub(super) struct Tail {
    /// The bytes before `recent`. This shares the text of a segment.
    indexed: Bytes,
    recent: Vec<u8>,
    /// The position of `recent`, which is between two symbols.
    recent_start: u64,
}

/// A stretch of the stream in two pieces, each of whole symbols. `indexed` comes first.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    pub(super) indexed: &'a [u8],
    pub(super) recent: &'a [u8],
}

impl Tail {
    pub(super) fn append(&mut self, text: &[u8]) {
        self.recent.extend_from_slice(text);
    }

    /// Forgets the bytes from `position` on, which must not be before the end of the copy.
    pub(super) fn truncate(&mut self, position: u64) {
        self.recent.truncate(self.index(position));
    }

    /// The bytes from `position` on, which must not be before the end of the copy.
    pub(super) fn since(&self, position: u64) -> &[u8] {
        &self.recent[self.index(position)..]
    }

    /// Frees the bytes before `copy`, and its own bytes of all but the copy's end, if that halves
    /// the buffer. `in_index` gives the whole copy as a slice of a segment's text.
    pub(super) fn compact(&mut self, copy: Range<u64>, in_index: impl FnOnce() -> Bytes) {
        let before_kept = self.index(copy.end).saturating_sub(KEPT_BYTES);
        let dropped = symbols::round_down(&self.recent, before_kept).max(self.index(copy.start));
        if dropped <= self.recent.len() / 2 {
            return;
        }
        self.recent.drain(..dropped);
        self.recent_start += dropped as u64;
        self.indexed = match (self.recent_start - copy.start) as usize {
            0 => Bytes::new(),
            length => in_index().slice(..length),
        };
    }

    /// The stream between two positions that have not been forgotten.
    #[inline]
    pub(super) fn get(&self, Range { start, end }: Range<u64>) -> Stretch<'_> {
        let in_indexed = |position: u64| {
            self.indexed.len() - self.recent_start.saturating_sub(position) as usize
        };
        Stretch {
            indexed: &self.indexed[in_indexed(start)..in_indexed(end)],
            recent: &self.recent[self.index(start)..self.index(end)],
        }
    }

    /// A handle on `indexed`, which is from [`Tail::get`], that outlives this tail's next change.
    pub(super) fn share(&self, indexed: &[u8]) -> Bytes {
        self.indexed.slice_ref(indexed)
    }

    /// The memory that it has allocated.
    #[cfg(test)]
    pub(super) fn capacity(&self) -> usize {
        self.recent.capacity()
    }

    /// Where `position` is in `recent`, or 0 if it is before that.
    #[inline]
    fn index(&self, position: u64) -> usize {
        position.saturating_sub(self.recent_start) as usize
    }
}

impl Stretch<'_> {
    /// The first boundary between symbols that is at least `bytes` into it.
    pub(super) fn round_up(self, bytes: usize) -> usize {
        match bytes.checked_sub(self.indexed.len()) {
            Some(at) => self.indexed.len() + symbols::round_up(self.recent, at),
            None => symbols::round_up(self.indexed, bytes),
        }
    }
}
