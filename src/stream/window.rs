//! The recent text of a stream, addressed by stream offsets.

use std::collections::VecDeque;
use std::ops::Range;

use crate::symbols::{self, Symbol};

/// A buffer with the last part of the text received so far. It always begins between two symbols.
#[derive(Clone, Debug)]
pub(super) struct Window {
    bytes: Vec<u8>,
    start: u64,
}

/// A borrowed part of a stream's text, addressed by stream offsets. It begins between two symbols
/// and reaches to the last byte received.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    bytes: &'a [u8],
    pub(super) start: u64,
    /// Where whole symbols end. Any bytes after it begin a character that is not finished yet.
    pub(super) settled: u64,
    /// Whether the stream ends with it.
    pub(super) is_last: bool,
}

impl Window {
    pub(super) fn starting_at(start: u64) -> Window {
        Window { bytes: Vec::new(), start }
    }

    pub(super) fn text(&self) -> Text<'_> {
        Text::new(&self.bytes, self.start)
    }

    /// The text at the end of the stream, where the bytes of an unfinished character are symbols.
    pub(super) fn last_text(&self) -> Text<'_> {
        self.text().ended()
    }

    pub(super) fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    pub(super) fn memory_bytes(&self) -> usize {
        self.bytes.capacity()
    }

    /// Appends `slice` to the text, in one or two parts, and calls `read` after each. `read`
    /// returns the offset from which it will need the text again.
    ///
    /// A few bytes into a long slice, the older text is seldom needed any more. The rest of the
    /// slice is then read in place, and only its needed end is copied.
    #[inline]
    pub(super) fn feed(&mut self, slice: &[u8], mut read: impl FnMut(Text) -> u64) {
        /// The first part is this much longer than the kept text, since a search that looks back so
        /// far will do so again.
        const HEAD: usize = 16;
        /// A slice of this length or more is read in two parts. Tests lower it, so that their short
        /// texts are too.
        const LONG: usize = if cfg!(test) { HEAD + 8 } else { 4096 };
        let slice_start = self.end();
        let head = if slice.len() < LONG { usize::MAX } else { HEAD + self.bytes.len() };
        let (head, rest) = slice.split_at(head.min(slice.len()));
        self.bytes.extend_from_slice(head);
        let mut needed = read(self.text());
        if !rest.is_empty() && needed >= slice_start {
            let text = Text::new(&slice[(needed - slice_start) as usize..], needed);
            needed = read(text);
            self.start = needed;
            self.bytes.clear();
            self.bytes.extend_from_slice(text.get(needed..text.end()));
        } else if !rest.is_empty() {
            self.bytes.extend_from_slice(rest);
            needed = read(self.text());
        }
        // Shift the buffer only when at least half of it can be dropped, which keeps the total cost
        // linear.
        let dead = (needed - self.start) as usize;
        if dead >= self.bytes.len() - dead {
            self.bytes.drain(..dead);
            self.start = needed;
            release_spare(&mut self.bytes);
        }
    }
}

/// Gives back the room that a large piece of text left in `buffer`, so that idle streams are small.
pub(super) fn release_spare<T>(buffer: &mut Vec<T>) {
    if buffer.capacity() > 4 * buffer.len() + 1024 / size_of::<T>() {
        buffer.shrink_to_fit();
    }
}

/// As [`release_spare`], for a queue. It keeps room to grow, since most pieces add to it again.
pub(super) fn shrink_queue<T>(queue: &mut VecDeque<T>) {
    queue.shrink_to(4 * queue.len() + 16);
}

impl<'a> Text<'a> {
    fn new(bytes: &'a [u8], start: u64) -> Text<'a> {
        let settled = start + (bytes.len() - symbols::unfinished(bytes)) as u64;
        Text { bytes, start, settled, is_last: false }
    }

    /// A text whose last symbol is whole, even if it is a byte that could begin a character.
    #[inline]
    pub(super) fn of_whole_symbols(bytes: &'a [u8], start: u64, is_last: bool) -> Text<'a> {
        Text { bytes, start, settled: start + bytes.len() as u64, is_last }
    }

    /// The same text, with nothing to come after it.
    pub(super) fn ended(self) -> Text<'a> {
        Text::of_whole_symbols(self.bytes, self.start, true)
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

    /// The symbol that holds the byte at `at`, if the text has all of it.
    #[inline]
    pub(super) fn symbol(self, at: u64) -> Option<Symbol> {
        let is_known = (self.start..self.settled).contains(&at);
        is_known.then(|| Symbol::at(self.bytes, self.index(at)))?
    }

    #[inline]
    fn index(self, at: u64) -> usize {
        (at - self.start) as usize
    }
}
