//! The sieve for many windows: sampled grams in a Bloom filter.
//!
//! A window of `length + stride - 1` bytes holds `stride` overlapping grams of `length` bytes.
//! Wherever it lies in the text, one of them begins at a sampled position, if every `stride`th is
//! sampled. So all of them go into the filter, and only the samples are looked up. A longer stride
//! means fewer look-ups, but shorter grams and more of them, and so more false alarms.
//!
//! A gram sets three bits of one 32-bit word, so a look-up is one load. Vectors hash and test 8 or
//! 16 samples at once, but the loads between are scalar: on the many processors whose microcode
//! guards against gather data sampling, a gather instruction takes twice as long as they do.

use std::array;

use super::{LONGEST_STRIDE, OVERREAD, READ_AHEAD, load, significant};
use crate::cache::prefetch;
use crate::matching::patterns::Case;

/// A gram is read as up to four 32-bit numbers, its *quads*. Its hash is the sum of their products
/// with these odd constants.
pub(super) const MULTIPLIERS: [u32; 4] = [0x9E37_79B1, 0x85EB_CA6B, 0xC2B2_AE35, 0x27D4_EB2F];

#[derive(Debug)]
pub(super) struct Grams {
    /// Their number is a power of two.
    words: Vec<u32>,
    length: usize,
    stride: usize,
    /// The bits of a [`load`] that belong to the gram.
    mask: u128,
    /// Shifted right by the first of these, any hash is an index into `words`. Shifted by the
    /// others, its low five bits name the bits in that word.
    shifts: [u32; 4],
    /// Picks the first quad of four neighbouring samples from the 16 bytes that begin with them.
    shuffle: [u8; 16],
}

/// The 64 samples behind one word of marks.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Samples {
    /// The index of each sample's word, and then the word itself.
    pub(super) words: [u32; 64],
    /// The bits that the word must have.
    pub(super) bits: [u32; 64],
}

/// The text from the first of 64 samples on. Its fixed size spares the sieves their bounds checks.
pub(super) type Stretch = [u8; OVERREAD];

impl Grams {
    pub(super) fn new<'a>(
        windows: impl ExactSizeIterator<Item = &'a [u8]>,
        length: usize,
        stride: usize,
        case: Case,
    ) -> Grams {
        let mask = significant(length, case);
        let mut words = vec![0; words_for(windows.len() * stride)];
        let word_shift = u32::BITS - words.len().ilog2();
        let shifts = [0, 5, 10, 15].map(|lower| word_shift.saturating_sub(lower));
        for window in windows {
            for start in 0..stride {
                let (word, bits) = place::<4>(load(window, start) & mask, shifts);
                words[word] |= bits;
            }
        }
        let shuffle = array::from_fn(|at| (at / 4 * stride + at % 4) as u8);
        Grams { words, length, stride, mask, shifts, shuffle }
    }

    /// The sieve without vector instructions.
    pub(super) fn sift<const QUADS: usize>(&self, text: &[u8], marks: &mut [u64]) {
        for (index, mark) in marks.iter_mut().enumerate() {
            let stretch = self.stretch(text, index);
            *mark = (0..64).rfold(0, |later, sample| {
                let gram = load(stretch, sample * self.stride()) & self.mask;
                let (word, bits) = place::<QUADS>(gram, self.shifts);
                later << 1 | u64::from(self.words[word] & bits == bits)
            });
        }
    }

    /// The sieve around two vector routines: `hash` fills in the samples of a stretch, and `test`
    /// gives their marks. Each step runs a few stretches ahead of the next, which so never waits
    /// for a store.
    ///
    /// # Safety
    ///
    /// Every index that `hash` gives is a number shifted right by the first of the shifts.
    #[inline(always)]
    pub(super) unsafe fn sift_with(
        &self,
        text: &[u8],
        marks: &mut [u64],
        hash: impl Fn(&Stretch, &mut Samples),
        test: impl Fn(&Samples) -> u64,
    ) {
        const ROUND: usize = 4;
        let mut round = [Samples { words: [0; 64], bits: [0; 64] }; ROUND];
        for (first, marks) in (0..).step_by(ROUND).zip(marks.chunks_mut(ROUND)) {
            let round = &mut round[..marks.len()];
            for (index, samples) in (first..).zip(&mut *round) {
                hash(self.stretch(text, index), samples);
            }
            // SAFETY: the caller vouches for the indices.
            unsafe { self.look_up(round) };
            for (mark, samples) in marks.iter_mut().zip(&*round) {
                *mark = test(samples);
            }
        }
    }

    pub(super) fn quads(&self) -> usize {
        self.length.div_ceil(4)
    }

    /// The clamp changes nothing, but tells the compiler that samples stay inside a [`Stretch`].
    #[inline(always)]
    pub(super) fn stride(&self) -> usize {
        self.stride.min(LONGEST_STRIDE)
    }

    pub(super) fn shifts(&self) -> [u32; 4] {
        self.shifts
    }

    pub(super) fn shuffle(&self) -> [u8; 16] {
        self.shuffle
    }

    /// The bits of each quad that belong to the gram.
    pub(super) fn masks(&self) -> [u32; 4] {
        array::from_fn(|quad| (self.mask >> (32 * quad)) as u32)
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.words)
    }

    /// The stretch for word `index` of the marks. A sample lies at the last window start that its
    /// mark stands for.
    #[inline(always)]
    fn stretch<'a>(&self, text: &'a [u8], index: usize) -> &'a Stretch {
        let rest = &text[(index * 64 + 1) * self.stride - 1..];
        for line in 0..LONGEST_STRIDE {
            prefetch(rest, READ_AHEAD + 64 * line);
        }
        rest.first_chunk().expect("the text goes on for OVERREAD bytes")
    }

    /// Replaces each index by its word.
    ///
    /// # Safety
    ///
    /// Each index is a number shifted right by the first of the shifts.
    #[inline(never)] // Inlined into a vector sieve, the loop would be compiled to gathers.
    unsafe fn look_up(&self, round: &mut [Samples]) {
        let words = &self.words[..];
        for samples in round {
            for index in &mut samples.words {
                // SAFETY: after that shift, any number is less than the number of words.
                *index = unsafe { *words.get_unchecked(*index as usize) };
            }
        }
    }
}

/// The index of the word for `gram`, and its bits there.
#[inline(always)]
fn place<const QUADS: usize>(gram: u128, shifts: [u32; 4]) -> (usize, u32) {
    let product = |quad: usize| ((gram >> (32 * quad)) as u32).wrapping_mul(MULTIPLIERS[quad]);
    let hash = (0..QUADS).map(product).fold(0, u32::wrapping_add);
    let [word, bits @ ..] = shifts.map(|shift| hash >> shift);
    (word as usize, bits.into_iter().fold(0, |all, bit| all | 1u32.rotate_left(bit)))
}

/// A roomy filter raises fewer false alarms, but is worth it only while it stays in a fast cache.
fn words_for(grams: usize) -> usize {
    const FIRST_LEVEL: usize = 16 * 1024 / 4;
    const SECOND_LEVEL: usize = 128 * 1024 / 4;
    /// The hash must have bits left for the positions in a word.
    const MOST: usize = 1 << 22;
    let words = (grams * 4).min(FIRST_LEVEL).max((grams / 2).min(SECOND_LEVEL)).max(grams / 4);
    words.next_power_of_two().clamp(2, MOST)
}
