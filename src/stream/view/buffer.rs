//! The memory for a folded copy of a text.
//!
//! A large piece needs a large buffer only while it is searched, and an idle stream must be small.
//! So each thread keeps one such buffer, and lends it to the reader that is at work. Getting and
//! zeroing new memory for every piece would take half as long as folding it.

use std::cell::Cell;
use std::mem;

/// A buffer of up to this many bytes stays with its reader.
const SMALL: usize = if cfg!(test) { 70 } else { 1 << 10 };

/// A thread keeps no larger buffer than this.
const LARGEST_SPARE: usize = 256 << 10;

thread_local!(static SPARE: Cell<Vec<u8>> = const { Cell::new(Vec::new()) });

/// Bytes of which only the first few are in use. The owner knows how many, and reads no others:
/// those may be left from another text.
#[derive(Clone, Debug, Default)]
pub(super) struct Buffer(pub(super) Vec<u8>);

impl Buffer {
    /// Makes it at least `length` bytes long, and keeps the first `used`.
    #[inline]
    pub(super) fn make_room(&mut self, used: usize, length: usize) {
        if self.0.len() < length {
            self.grow(used, length);
        }
    }

    /// Whether it is far larger than these `live` bytes need.
    pub(super) fn is_too_large_for(&self, live: usize) -> bool {
        self.0.len() > 4 * live + SMALL
    }

    /// Drops the first `dead` of the bytes that are `used`, and gives back any room that is too large.
    pub(super) fn drop_start(&mut self, dead: usize, used: usize) {
        if !self.is_too_large_for(used - dead) {
            return self.0.copy_within(dead..used, 0);
        }
        let live = self.0[dead..used].to_vec();
        let large = mem::replace(&mut self.0, live);
        if large.capacity() <= LARGEST_SPARE {
            SPARE.try_with(|spare| spare.set(large)).ok();
        }
    }

    fn grow(&mut self, used: usize, length: usize) {
        let spare = (length > SMALL && length > 2 * used).then(|| SPARE.try_with(Cell::take).ok());
        if let Some(mut spare) = spare.flatten().filter(|spare| spare.len() > self.0.len()) {
            spare[..used].copy_from_slice(&self.0[..used]);
            self.0 = spare;
        }
        self.0.resize(self.0.len().max(length), 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_buffer_passes_from_reader_to_reader_and_their_bytes_stay() {
        let (mut one, mut other) = (Buffer(b"abcd".to_vec()), Buffer(b"xyz".to_vec()));
        one.make_room(4, 5_000);
        let large = one.0.as_ptr();
        one.drop_start(1, 4);
        other.make_room(3, 1_000);
        assert_eq!((&one.0[..], &other.0[..3]), (&b"bcd"[..], &b"xyz"[..]));
        assert_eq!(other.0.as_ptr(), large);
        assert!(other.is_too_large_for(1_000) && !one.is_too_large_for(3));
    }
}
