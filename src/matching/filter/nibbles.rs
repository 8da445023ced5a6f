//! The sieve for a few windows, known as Teddy.
//!
//! The windows are dealt into eight buckets, one for each bit of a byte. For each place in the
//! window, one table gives the buckets that allow a low half-byte there, and another does so for
//! the high half. A window may begin where some bucket survives all the look-ups. Tables of 16
//! bytes fit a vector shuffle, which looks up 32 or 64 bytes of text in one instruction.
//!
//! Eight buckets with their tables are a *bank*. Further banks give room for a few hundred windows,
//! which pays where those are too short for any other sieve to skip text.

use std::array;

use super::buckets::{deal, members};
use crate::matching::patterns::Case;

/// The most bytes in a window.
pub(super) const PLACES: usize = 4;

pub(super) const BUCKETS: usize = 8;

#[derive(Debug)]
pub(super) struct Nibbles {
    pub(super) banks: Vec<Bank>,
    /// For each bank and whole byte, the buckets that allow it, with each place in a byte of its own.
    whole: Vec<[u32; 256]>,
}

/// For each place and half-byte, the buckets that allow it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bank {
    pub(super) low: [[u8; 16]; PLACES],
    pub(super) high: [[u8; 16]; PLACES],
}

impl Nibbles {
    /// No window is longer than [`PLACES`].
    pub(super) fn new(windows: Vec<&[u8]>, bank_count: usize, case: Case) -> Nibbles {
        let mut banks = vec![Bank::default(); bank_count];
        for (number, bucket) in deal(windows, bank_count * BUCKETS, case).into_iter().enumerate() {
            let (bank, bit) = (&mut banks[number / BUCKETS], 1 << (number % BUCKETS));
            let tables = bank.low.iter_mut().chain(&mut bank.high);
            for (table, halves) in tables.zip(bucket.low.into_iter().chain(bucket.high)) {
                members(halves).for_each(|half| table[usize::from(half)] |= bit);
            }
        }
        let by_byte = |Bank { low, high }: &Bank| {
            let allowing =
                |byte: usize| array::from_fn(|at| low[at][byte & 15] & high[at][byte >> 4]);
            array::from_fn(|byte| u32::from_le_bytes(allowing(byte)))
        };
        Nibbles { whole: banks.iter().map(by_byte).collect(), banks }
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.banks) + size_of_val(&*self.whole)
    }

    /// The sieve without vector instructions: Shift-And, from right to left, for all buckets at once.
    #[inline(never)]
    pub(super) fn sift(&self, text: &[u8], marks: &mut [u64]) {
        let last_place = 0xFF << (BUCKETS * (PLACES - 1));
        marks.fill(0);
        for whole in &self.whole {
            for (word, mark) in marks.iter_mut().enumerate() {
                let (mut alive, mut bits) = (0, 0);
                for &byte in text[word * 64..][..63 + PLACES].iter().rev() {
                    alive = (alive >> BUCKETS | last_place) & whole[usize::from(byte)];
                    bits = bits << 1 | u64::from(alive as u8 != 0);
                }
                *mark |= bits;
            }
        }
    }
}
