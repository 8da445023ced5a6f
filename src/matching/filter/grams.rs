//! The sieve for many windows: sampled grams in a Bloom filter.
//!
//! A window of `length + stride - 1` bytes holds `stride` overlapping *grams* of `length` bytes. A
//! *sample* is the gram at every `stride`th position of the text. Wherever the window lies, one of
//! its grams is a sample. So all its grams go into the filter, and only the samples are looked up.
//! A longer stride means fewer look-ups, but shorter grams and more of them, and so more false
//! alarms.
//!
//! A gram sets three bits of one 32-bit word, so a look-up is one load. Vectors hash and test 4 to
//! 16 samples at once, but the loads in between are scalar: on the many processors whose microcode
//! guards against gather data sampling, a gather instruction takes twice as long as scalar loads.
//!
//! With AVX-512, the samples with a byte that no gram has are dropped before that load.

use std::{array, ptr};

use super::{LONGEST_STRIDE, OVERREAD, READ_AHEAD, load, significant};
use crate::cache::prefetch;
use crate::matching::patterns::Case;

/// A gram is read as up to four 32-bit numbers, its *quads*. Its hash is the sum of their products
/// with these odd constants.
pub(super) const MULTIPLIERS: [u32; 4] = [0x9E37_79B1, 0x85EB_CA6B, 0xC2B2_AE35, 0x27D4_EB2F];

/// The top bits of a hash are the index of its word. Once they are shifted out, the five bits at
/// each of these offsets select a bit in that word.
pub(super) const BIT_FIELDS: [u32; 3] = [27, 22, 17];

#[derive(Debug)]
pub(super) struct Grams {
    /// The Bloom filter. Its length is a power of two.
    words: Vec<u32>,
    length: usize,
    stride: usize,
    /// The bits of a [`load`] that belong to the gram.
    mask: u128,
    /// Picks the first quad of four neighbouring samples from the 16 bytes that begin with them.
    pub(super) shuffle: [u8; 16],
    /// The *foreign* bytes: the ASCII bytes that no gram has in its first quad. Each is bit `high`
    /// of entry `low`, for its high and low half-bytes.
    pub(super) foreign: [u8; 16],
}

/// The text from the first of 64 samples on. Its fixed size spares the sieves their bounds checks.
pub(super) type Stretch = [u8; OVERREAD];

/// Buffers for the samples that a vector sieve is working on.
#[repr(align(64))]
pub(super) struct Round {
    pub(super) hashes: [u32; 64 * Round::MARKS + 16],
    /// The filter's word for each hash.
    pub(super) words: [u32; 64 * Round::MARKS + 16],
}

impl Round {
    /// How many words of marks the buffers have room for.
    pub(super) const MARKS: usize = 16;

    pub(super) const fn new() -> Round {
        Round { hashes: [0; _], words: [0; _] }
    }
}

impl Grams {
    pub(super) fn new<'a>(
        windows: impl ExactSizeIterator<Item = &'a [u8]>,
        length: usize,
        stride: usize,
        case: Case,
    ) -> Grams {
        let mut grams = Grams {
            words: vec![0; words_for(windows.len() * stride)],
            length,
            stride,
            mask: significant(length, case),
            shuffle: array::from_fn(|at| (at / 4 * stride + at % 4) as u8),
            foreign: [u8::MAX; 16],
        };
        for window in windows {
            for start in 0..stride {
                let gram = load(window, start) & grams.mask;
                let (word, bits) = grams.place::<4>(gram);
                grams.words[word] |= bits;
                for byte in (gram as u32).to_le_bytes().into_iter().filter(u8::is_ascii) {
                    grams.foreign[usize::from(byte & 15)] &= !(1 << (byte >> 4));
                }
            }
        }
        grams
    }

    /// The sieve without vector instructions.
    #[inline(never)]
    pub(super) fn sift<const QUADS: usize>(&self, text: &[u8], marks: &mut [u64]) {
        for (index, mark) in marks.iter_mut().enumerate() {
            let stretch = self.stretch(text, index);
            *mark = (0..64).rfold(0, |later, sample| {
                // The remainder changes nothing, but spares a bounds check.
                let gram = load(stretch, sample * self.stride() % 256) & self.mask;
                let (word, bits) = self.place::<QUADS>(gram);
                later << 1 | u64::from(self.words[word] & bits == bits)
            });
        }
    }

    /// The sieve for vectors that can `hash` 64 samples, and `test` the hashes against their words.
    /// Each step runs on a few stretches before the next step starts, so no load waits for a store.
    #[inline(always)]
    pub(super) fn sift_in_steps(
        &self,
        text: &[u8],
        marks: &mut [u64],
        round: &mut Round,
        hash: impl Fn(&Stretch, &mut [u32; 64]),
        test: impl Fn(&[u32; 64], &[u32; 64]) -> u64,
    ) {
        const AHEAD: usize = 4;
        for (first, marks) in (0..).step_by(AHEAD).zip(marks.chunks_mut(AHEAD)) {
            let hashes = &mut round.hashes.as_chunks_mut().0[..marks.len()];
            for (index, hashes) in (first..).zip(&mut *hashes) {
                hash(self.stretch(text, index), hashes);
            }
            self.look_up(hashes.as_flattened().as_chunks().0, round.words.as_chunks_mut().0);
            let words = round.words.as_chunks().0;
            for ((mark, hashes), words) in marks.iter_mut().zip(&*hashes).zip(words) {
                *mark = test(hashes, words);
            }
        }
    }

    /// Fetches the filter's word for each hash. This is inlined into the vector sieves, and must
    /// stay scalar.
    #[inline(always)]
    pub(super) fn look_up(&self, hashes: &[[u32; 16]], words: &mut [[u32; 16]]) {
        let (all, shift) = (&self.words[..], u32::BITS - self.index_bits());
        for (hashes, words) in hashes.iter().zip(words) {
            for (hash, word) in hashes.iter().zip(words) {
                // SAFETY: the shift leaves an index below `all.len()`, and `word` is a reference.
                // The write is volatile so that the loop is not compiled to gathers.
                unsafe { ptr::write_volatile(word, *all.get_unchecked((hash >> shift) as usize)) };
            }
        }
    }

    /// The stretch for word `index` of the marks. A sample lies at the last window start that its
    /// mark stands for.
    #[inline(always)]
    pub(super) fn stretch<'a>(&self, text: &'a [u8], index: usize) -> &'a Stretch {
        let rest = &text[(index * 64 + 1) * self.stride - 1..];
        for line in 0..LONGEST_STRIDE {
            prefetch(rest, READ_AHEAD + 64 * line);
        }
        rest.first_chunk().expect("the text goes on for OVERREAD bytes")
    }

    pub(super) fn quads(&self) -> usize {
        self.length.div_ceil(4)
    }

    /// The clamp changes nothing, but tells the compiler that samples stay inside a [`Stretch`].
    #[inline(always)]
    pub(super) fn stride(&self) -> usize {
        self.stride.min(LONGEST_STRIDE)
    }

    /// How many bits of a hash are the index of its word.
    #[inline(always)]
    pub(super) fn index_bits(&self) -> u32 {
        self.words.len().trailing_zeros()
    }

    /// The bits of each quad that belong to the gram.
    pub(super) fn masks(&self) -> [u32; 4] {
        array::from_fn(|quad| (self.mask >> (32 * quad)) as u32)
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.words)
    }

    /// The index of the word for `gram`, and its bits there.
    #[inline(always)]
    fn place<const QUADS: usize>(&self, gram: u128) -> (usize, u32) {
        let shifted = u64::from(hash::<QUADS>(gram)) * self.words.len() as u64;
        let with_bit = |bits, field: &u32| bits | 1u32.wrapping_shl((shifted >> field) as u32);
        ((shifted >> u32::BITS) as usize, BIT_FIELDS.iter().fold(0, with_bit))
    }
}

#[inline(always)]
fn hash<const QUADS: usize>(gram: u128) -> u32 {
    let product = |quad: usize| ((gram >> (32 * quad)) as u32).wrapping_mul(MULTIPLIERS[quad]);
    (0..QUADS).map(product).fold(0, u32::wrapping_add)
}

/// The size in words of the filter for so many `grams`. A larger filter raises fewer false alarms,
/// but pays only while it stays in a fast cache.
fn words_for(grams: usize) -> usize {
    const FIRST_LEVEL: usize = 16 * 1024 / 4;
    const SECOND_LEVEL: usize = 128 * 1024 / 4;
    /// The hash must have bits left for the positions in a word.
    const MOST: usize = 1 << 22;
    let words = (grams * 4).min(FIRST_LEVEL).max((grams / 2).min(SECOND_LEVEL)).max(grams / 4);
    words.next_power_of_two().clamp(2, MOST)
}
