//! The sieve for a few windows, known as Teddy.
//!
//! The windows are dealt into eight buckets, one for each bit of a byte. For each place in the
//! window, one table gives the buckets that allow a low half-byte there, and another does so for
//! the high half. A window may begin where some bucket survives all the look-ups. Tables of 16
//! bytes fit a vector shuffle, which looks up 16 to 64 bytes of text in one instruction.
//!
//! The four places that are looked at may be a *step* apart. In Russian a step of two passes over
//! the first byte of each letter, which says next to nothing.
//!
//! Eight buckets with their tables are a *bank*. Further banks give room for a few hundred windows,
//! which pays where those are too short for any other sieve to skip text.

use std::array;

use super::READ_AHEAD;
pub(super) use super::buckets::PLACES;
use super::buckets::{Bucket, deal, members};
use crate::cache::prefetch;
use crate::matching::patterns::Case;

/// The longest step between tested places. It is enough for characters of three bytes.
pub(super) const LONGEST_STEP: usize = 3;

/// How many bytes the tested places span, from the first to the last.
pub(super) const fn span(step: usize) -> usize {
    (PLACES - 1) * step + 1
}

/// The text that 64 marks depend on.
type Reach = [u8; 64 + (PLACES - 1) * LONGEST_STEP];

pub(super) const BUCKETS: usize = 8;

/// Below this share of marked places, the false marks cost less than looking up the high
/// half-bytes.
const RARE_ENOUGH: f32 = 1.0 / 1000.0;

#[derive(Debug)]
pub(super) struct Nibbles {
    pub(super) banks: Vec<Bank>,
    step: usize,
    /// Whether the low half-bytes alone mark so few places that vector sieves skip the high halves.
    pub(super) lows_are_enough: bool,
    /// The portable sieve's tables. For each bank and byte value, byte `n` of the entry has the
    /// buckets that allow that value at place `n`.
    whole: Vec<[u32; 256]>,
}

/// For each place and half-byte, the buckets that allow it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bank {
    pub(super) low: [[u8; 16]; PLACES],
    pub(super) high: [[u8; 16]; PLACES],
}

impl Nibbles {
    pub(super) fn new<'a>(
        windows: impl Iterator<Item = &'a [u8]>,
        bank_count: usize,
        step: usize,
        case: Case,
    ) -> Nibbles {
        let places = |window: &[u8]| window.iter().step_by(step).take(PLACES).copied().collect();
        let windows = windows.map(places).collect();
        Nibbles::of_buckets(&deal(windows, bank_count * BUCKETS, case), step)
    }

    pub(super) fn of_buckets(buckets: &[Bucket], step: usize) -> Nibbles {
        let mut banks = vec![Bank::default(); buckets.len().div_ceil(BUCKETS)];
        for (number, bucket) in buckets.iter().enumerate() {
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
        let lows_are_enough = buckets.iter().map(Bucket::chance_by_lows).sum::<f32>() < RARE_ENOUGH;
        Nibbles { whole: banks.iter().map(by_byte).collect(), banks, step, lows_are_enough }
    }

    /// The clamp changes nothing, but tells the compiler that the places stay inside a [`Reach`].
    #[inline(always)]
    pub(super) fn step(&self) -> usize {
        self.step.min(LONGEST_STEP)
    }

    /// The text for word `index` of the marks.
    #[inline(always)]
    pub(super) fn reach(text: &[u8], index: usize) -> &Reach {
        prefetch(text, index * 64 + READ_AHEAD);
        text[index * 64..].first_chunk().expect("the text goes on for OVERREAD bytes")
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.banks) + size_of_val(&*self.whole)
    }

    /// The sieve without vector instructions: Shift-And, from right to left, for all buckets at
    /// once.
    #[inline(never)]
    pub(super) fn sift(&self, text: &[u8], marks: &mut [u64]) {
        let last_place = 0xFF << (BUCKETS * (PLACES - 1));
        marks.fill(0);
        for whole in &self.whole {
            for (word, mark) in marks.iter_mut().enumerate() {
                let (text, step) = (Nibbles::reach(text, word), self.step);
                // The text is `step` interleaved sequences of bytes, which are read in turn.
                for first in 0..step {
                    let (mut alive, mut bits) = (0, 0);
                    for &byte in text[first..64 + (PLACES - 1) * step].iter().step_by(step).rev() {
                        alive = (alive >> BUCKETS | last_place) & whole[usize::from(byte)];
                        bits = bits << step | u64::from(alive as u8 != 0);
                    }
                    *mark |= bits << first;
                }
            }
        }
    }
}
