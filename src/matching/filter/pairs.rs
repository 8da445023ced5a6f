//! The sieve for some hundreds of windows of mixed lengths, known as FDR.
//!
//! The windows are [dealt](super::deal) into eight buckets, one for each bit of a byte. The text is
//! read in pairs of bytes. For each pair, a table tells which buckets rule it out at each of eight
//! places in a window. A window may begin where some bucket is ruled out by none of the four pairs
//! that it would cover.
//!
//! A short window allows any pair after its end. So all lengths share one pass over the text, where
//! the [grams](super::grams) would need one for each range of lengths.

use super::BATCH;
use super::deal::{Admitted, CODES, Coding, Dealt, deal};
use super::model::Model;
use crate::matching::ones;

/// How many bytes of a window are looked at. Place `n` is the pair that ends with byte `n`.
pub(super) const SPAN: usize = 8;

/// The verdict on a window is known this many bytes after its start.
const DELAY: usize = SPAN - 2;

const BUCKETS: usize = 8;

/// Room for the table indices of each 16 bytes of a batch, and of the text just after. Four indices
/// share a word, since the number of loads is what limits the vector sieve.
#[repr(align(64))]
pub(super) struct Indices(pub(super) [[u64; 2]; BATCH / 16 + 2]);

#[derive(Debug)]
pub(super) struct Pairs {
    /// For each pair of codes: one byte for each place, the last place lowest, with a bit for each
    /// bucket that rules the pair out.
    pub(super) table: Box<[u64; CODES * CODES]>,
    pub(super) coding: Coding,
    /// The estimated share of the places in ordinary text that the sieve marks.
    pub(super) marked: f32,
}

impl Pairs {
    /// Each of `windows` is a pattern, and the offset at which its window begins.
    pub(super) fn new<'a>(
        windows: impl Iterator<Item = (&'a [u8], usize)>,
        model: &Model,
    ) -> Pairs {
        let Dealt { coding, groups, marked } = deal(windows, BUCKETS, model, passing);
        let mut table = Box::new([u64::MAX; CODES * CODES]);
        for Admitted { place, codes: [firsts, seconds], buckets } in groups {
            let admitting = buckets << (BUCKETS * (SPAN - 1 - place));
            for second in ones(seconds) {
                ones(firsts).for_each(|first| table[second * CODES + first] &= !admitting);
            }
        }
        Pairs { table, coding, marked }
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.table)
    }

    /// The sieve without vector instructions: Shift-Or, for all buckets at once.
    #[inline(never)]
    pub(super) fn sift(&self, text: &[u8], marks: &mut [u64]) {
        let mut ruled_out = 0;
        let mut verdicts = |block: usize| {
            let mut open = 0;
            for (nth, &[one, other]) in text[64 * block..][..64].as_chunks().0.iter().enumerate() {
                let entry = self.table[self.coding.code(other) * CODES + self.coding.code(one)];
                ruled_out = ruled_out >> (2 * BUCKETS) | entry;
                let [first, second, ..] = ruled_out.to_le_bytes().map(|all| u64::from(all != 0xFF));
                open |= (first | second << 1) << (2 * nth);
            }
            open
        };
        // A verdict lags its window's start, so one more block is read than `marks` has words.
        let mut earlier = verdicts(0);
        for (block, mark) in (1..).zip(marks) {
            let later = verdicts(block);
            (*mark, earlier) = (earlier >> DELAY | later << (64 - DELAY), later);
        }
    }
}

/// The chance that a bucket with these `chances` marks a place. A window is tested at its even
/// places or at its odd places, depending on where it starts in the text.
fn passing(chances: [f32; SPAN]) -> f32 {
    let tested = |first: usize| chances[first..].iter().step_by(2).map(|one| one.clamp(0.0, 1.0));
    (tested(0).product::<f32>() + tested(1).product::<f32>()) / 2.0
}
