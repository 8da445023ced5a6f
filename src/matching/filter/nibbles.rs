//! The sieve for a handful of windows, known as Teddy.
//!
//! The windows are dealt into eight buckets, one for each bit of a byte. For each place in the
//! window, one table gives the buckets that allow a low half-byte there, and another does so for
//! the high half. A window may begin where some bucket survives all the look-ups. Tables of 16
//! bytes fit a vector shuffle, which looks up 32 or 64 bytes of text in one instruction.

use std::array;

use crate::matching::patterns::Case;

/// The most bytes in a window.
pub(super) const PLACES: usize = 4;

pub(super) const BUCKETS: usize = 8;

#[derive(Debug)]
pub(super) struct Nibbles {
    /// For each place and half-byte, the buckets that allow it.
    pub(super) low: [[u8; 16]; PLACES],
    pub(super) high: [[u8; 16]; PLACES],
    /// The same for whole bytes, with the buckets of each place in a byte of their own.
    whole: [u32; 256],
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
        let allowing = |byte: usize| array::from_fn(|at| low[at][byte & 15] & high[at][byte >> 4]);
        Nibbles { low, high, whole: array::from_fn(|byte| u32::from_le_bytes(allowing(byte))) }
    }

    /// The sieve without vector instructions: Shift-And, from right to left, for all buckets at once.
    #[inline(never)]
    pub(super) fn sift(&self, text: &[u8], marks: &mut [u64]) {
        let last_place = 0xFF << (BUCKETS * (PLACES - 1));
        for (word, mark) in marks.iter_mut().enumerate() {
            let (mut alive, mut bits) = (0, 0);
            for &byte in text[word * 64..][..63 + PLACES].iter().rev() {
                alive = (alive >> BUCKETS | last_place) & self.whole[usize::from(byte)];
                bits = bits << 1 | u64::from(alive as u8 != 0);
            }
            *mark = bits;
        }
    }
}
