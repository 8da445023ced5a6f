//! The sieve for many windows: sampled grams in a Bloom filter.
//!
//! A window of `length + stride - 1` bytes holds `stride` overlapping grams of `length` bytes.
//! Wherever it lies in the text, one of them begins at a sampled position, if every `stride`th is
//! sampled. So all of them go into the filter, and only the samples are looked up. A longer stride
//! means fewer look-ups, but shorter grams and more of them, and so more false alarms.
//!
//! A gram sets two bits of one 32-bit word, so a look-up is one load, and a vector gather makes
//! 8 or 16 of them at once.

use std::array;

use super::{first_bytes, load};

/// A gram is read as up to four 32-bit numbers, its *quads*. Its hash is the sum of their products
/// with these odd constants.
pub(super) const MULTIPLIERS: [u32; 4] = [0x9E37_79B1, 0x85EB_CA6B, 0xC2B2_AE35, 0x27D4_EB2F];

#[derive(Debug)]
pub(super) struct Grams {
    /// Their number is a power of two.
    words: Vec<u32>,
    length: usize,
    stride: usize,
}

impl Grams {
    pub(super) fn new<'a>(
        windows: impl ExactSizeIterator<Item = &'a [u8]>,
        length: usize,
        stride: usize,
    ) -> Grams {
        let words = vec![0; words_for(windows.len() * stride)];
        let mut grams = Grams { words, length, stride };
        for window in windows {
            for start in 0..stride {
                let hash = hash::<4>(load(window, start) & first_bytes(length));
                let [word, first, second] = grams.shifts().map(|shift| hash >> shift);
                grams.words[word as usize] |= TOP.rotate_right(first) | TOP.rotate_right(second);
            }
        }
        grams
    }

    /// The sieve without vector instructions.
    pub(super) fn sift<const QUADS: usize>(&self, text: &[u8], marks: &mut [u64]) {
        let (mask, shifts) = (first_bytes(self.length), self.shifts());
        for (index, mark) in marks.iter_mut().enumerate() {
            let samples = &text[self.sample(index * 64)..][..63 * self.stride + 16];
            let mut later = 0;
            for sample in (0..64).rev() {
                let hash = hash::<QUADS>(load(samples, sample * self.stride) & mask);
                let [word, first, second] = shifts.map(|shift| hash >> shift);
                let word = self.words[word as usize];
                let both = word.rotate_left(first) & word.rotate_left(second);
                later = later << 1 | u64::from(both >> 31);
            }
            *mark = later;
        }
    }

    /// Where the gram for mark `index` begins: at the last window start that the mark stands for.
    #[inline]
    pub(super) fn sample(&self, index: usize) -> usize {
        index * self.stride + self.stride - 1
    }

    pub(super) fn quads(&self) -> usize {
        self.length.div_ceil(4)
    }

    pub(super) fn words(&self) -> &[u32] {
        &self.words
    }

    /// Shifted right by the first of these, any hash is an index into [`words`](Self::words).
    /// Shifted by the others, its low five bits count the two bits from the top of that word.
    #[inline]
    pub(super) fn shifts(&self) -> [u32; 3] {
        let word = u32::BITS - self.words.len().ilog2();
        [word, word - 5, word - 10]
    }

    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    pub(super) fn stride(&self) -> usize {
        self.stride
    }

    /// The byte shuffle that picks quad `quad` of four neighbouring samples out of the 16 bytes
    /// that begin with the first of them, and clears the bytes past the gram's end.
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    pub(super) fn shuffle(&self, quad: usize) -> [u8; 16] {
        const CLEAR: u8 = 0x80;
        array::from_fn(|at| match 4 * quad + at % 4 < self.length {
            true => (at / 4 * self.stride + at % 4) as u8,
            false => CLEAR,
        })
    }
}

const TOP: u32 = 1 << 31;

#[inline(always)]
fn hash<const QUADS: usize>(gram: u128) -> u32 {
    let product = |quad: usize| ((gram >> (32 * quad)) as u32).wrapping_mul(MULTIPLIERS[quad]);
    (0..QUADS).map(product).fold(0, u32::wrapping_add)
}

/// A roomy filter raises fewer false alarms, but is worth it only while it stays in a fast cache.
fn words_for(grams: usize) -> usize {
    const FIRST_LEVEL: usize = 16 * 1024 / 4;
    const SECOND_LEVEL: usize = 256 * 1024 / 4;
    /// The hash must have ten bits left for the positions in a word.
    const MOST: usize = 1 << 22;
    let words = (grams * 8).min(FIRST_LEVEL).max(grams.min(SECOND_LEVEL)).max(grams / 4);
    words.next_power_of_two().clamp(2, MOST)
}
