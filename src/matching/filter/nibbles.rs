//! The sieve for a handful of windows, known as Teddy.
//!
//! The windows are dealt into eight buckets, one for each bit of a byte. For each place in the
//! window, one table gives the buckets that allow a low half-byte there, and another does so for
//! the high half. A window may begin where some bucket survives all the look-ups. Tables of 16
//! bytes fit a vector shuffle, which looks up 32 or 64 bytes of text in one instruction.

use crate::matching::patterns::Case;

/// The most bytes in a window.
pub(super) const PLACES: usize = 4;

pub(super) const BUCKETS: usize = 8;

#[derive(Debug)]
pub(super) struct Nibbles {
    /// For each place and half-byte, the buckets that allow it.
    pub(super) low: [[u8; 16]; PLACES],
    pub(super) high: [[u8; 16]; PLACES],
}

impl Nibbles {
    /// No window is longer than [`PLACES`].
    pub(super) fn new(mut windows: Vec<&[u8]>, case: Case) -> Nibbles {
        // A bucket also admits mixtures of its windows, so similar ones should share.
        windows.sort_unstable_by_key(|&window| (window.len(), window));
        windows.dedup();
        let (mut low, mut high) = ([[0; 16]; PLACES], [[0; 16]; PLACES]);
        for (rank, window) in windows.iter().enumerate() {
            let bucket = 1 << (rank * BUCKETS / windows.len());
            for (place, (low, high)) in low.iter_mut().zip(&mut high).enumerate() {
                let Some(&own) = window.get(place) else {
                    low.iter_mut().chain(high).for_each(|buckets| *buckets |= bucket);
                    continue;
                };
                for byte in [own, own.to_ascii_uppercase()] {
                    if case.fold(byte) == own {
                        low[usize::from(byte & 15)] |= bucket;
                        high[usize::from(byte >> 4)] |= bucket;
                    }
                }
            }
        }
        Nibbles { low, high }
    }

    /// The sieve without vector instructions.
    pub(super) fn sift(&self, text: &[u8], marks: &mut [u64]) {
        let allowed = |place: usize, byte: u8| {
            self.low[place][usize::from(byte & 15)] & self.high[place][usize::from(byte >> 4)]
        };
        let passes =
            |window: &[u8]| (0..PLACES).fold(u8::MAX, |b, p| b & allowed(p, window[p])) != 0;
        for (word, mark) in marks.iter_mut().enumerate() {
            let windows = text[word * 64..][..63 + PLACES].windows(PLACES);
            *mark = windows.rfold(0, |later, window| later << 1 | u64::from(passes(window)));
        }
    }
}
