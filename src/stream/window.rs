//! The recent text of a stream, addressed by stream offsets.

use std::ops::Range;

use crate::symbols::{self, MAX_WIDTH, Symbol};

/// The end of the text received so far. It always begins between two symbols.
#[derive(Clone, Debug)]
pub(super) struct Window {
    bytes: Vec<u8>,
    start: u64,
    closed: bool,
}

/// A run of a stream's bytes that begins between two symbols and reaches the last byte received.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    bytes: &'a [u8],
    pub(super) start: u64,
    /// Where whole symbols end. Any bytes after it begin a character that is not finished yet.
    pub(super) settled: u64,
}

impl Window {
    pub(super) fn starting_at(start: u64) -> Window {
        Window { bytes: Vec::new(), start, closed: false }
    }

    pub(super) fn text(&self) -> Text<'_> {
        let text = Text::new(&self.bytes, self.start);
        Text { settled: if self.closed { text.end() } else { text.settled }, ..text }
    }

    pub(super) fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    pub(super) fn append(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// Appends `text`, but copies little more than the part from `needed` on.
    pub(super) fn append_from(&mut self, text: Text, needed: u64) {
        // The symbol before the needed text is kept as its context.
        match needed.checked_sub(MAX_WIDTH as u64).filter(|&cut| cut > text.start) {
            Some(cut) => {
                self.start = text.round_down(cut);
                self.bytes.clear();
                self.append(text.get(self.start..text.end()));
            }
            None => self.append(text.bytes),
        }
    }

    /// Marks the end of the stream, which makes symbols of the bytes of an unfinished character.
    pub(super) fn close(&mut self) {
        self.closed = true;
    }

    pub(super) fn is_closed(&self) -> bool {
        self.closed
    }

    /// Lets go of the text before the boundary `at`.
    pub(super) fn discard_before(&mut self, at: u64) {
        // Moving the rest only when as much is dropped keeps the total cost linear.
        let dead = at.saturating_sub(self.start) as usize;
        if dead >= self.bytes.len() - dead {
            self.bytes.drain(..dead);
            self.start += dead as u64;
            super::scanner::release_spare(&mut self.bytes);
        }
    }
}

impl<'a> Text<'a> {
    /// `bytes`, which begin at the boundary `start` of a stream that may go on.
    pub(super) fn new(bytes: &'a [u8], start: u64) -> Text<'a> {
        Text { bytes, start, settled: start + (bytes.len() - symbols::unfinished(bytes)) as u64 }
    }

    #[inline]
    pub(super) fn end(self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    #[inline]
    pub(super) fn get(self, range: Range<u64>) -> &'a [u8] {
        &self.bytes[self.index(range.start)..self.index(range.end)]
    }

    /// The last boundary between whole symbols at or before `at`.
    #[inline]
    pub(super) fn round_down(self, at: u64) -> u64 {
        self.start + symbols::round_down(self.bytes, self.index(at.min(self.settled))) as u64
    }

    /// The first boundary between symbols at or after `at`, as far as the text shows.
    #[inline]
    pub(super) fn round_up(self, at: u64) -> u64 {
        self.start + symbols::round_up(self.bytes, self.index(at)) as u64
    }

    /// Whether the byte at `at` is known to belong to a word symbol.
    pub(super) fn is_word(self, at: u64) -> bool {
        (self.start..self.settled).contains(&at)
            && Symbol::at(self.bytes, self.index(at)).is_some_and(Symbol::is_word)
    }

    #[inline]
    fn index(self, at: u64) -> usize {
        (at - self.start) as usize
    }
}
