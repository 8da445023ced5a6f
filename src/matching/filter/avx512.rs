//! The sieves on 64-byte vectors.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::READ_AHEAD;
use super::grams::{Grams, MULTIPLIERS, Samples, Stretch};
use super::nibbles::{Nibbles, PLACES};
use crate::cache::prefetch;

/// Proof that the processor has AVX-512 with byte instructions.
#[derive(Clone, Copy, Debug)]
pub(in crate::matching) struct Avx512(());

impl Avx512 {
    pub(super) fn detect() -> Option<Avx512> {
        let supported = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw");
        supported.then_some(Avx512(()))
    }

    pub(super) fn sift_nibbles(self, nibbles: &Nibbles, text: &[u8], marks: &mut [u64]) {
        // SAFETY: `self` exists only if the processor has the instructions.
        unsafe { sift_nibbles(nibbles, text, marks) }
    }

    pub(super) fn sift_grams<const QUADS: usize>(
        self,
        grams: &Grams,
        text: &[u8],
        marks: &mut [u64],
    ) {
        // SAFETY: `self` exists only if the processor has the instructions.
        unsafe { sift_grams::<QUADS>(grams, text, marks) }
    }
}

#[target_feature(enable = "avx512f,avx512bw")]
fn sift_nibbles(nibbles: &Nibbles, text: &[u8], marks: &mut [u64]) {
    let low = nibbles.low.map(|table| repeat(table));
    let high = nibbles.high.map(|table| repeat(table));
    let half = _mm512_set1_epi8(15);
    for (index, mark) in marks.iter_mut().enumerate() {
        let text = &text[index * 64..][..63 + PLACES];
        prefetch(text, READ_AHEAD);
        let mut buckets = _mm512_set1_epi8(-1);
        for place in 0..PLACES {
            let bytes = load(&text[place..]);
            let by_low = _mm512_shuffle_epi8(low[place], _mm512_and_si512(bytes, half));
            let high_halves = _mm512_and_si512(_mm512_srli_epi16::<4>(bytes), half);
            let by_high = _mm512_shuffle_epi8(high[place], high_halves);
            buckets = _mm512_and_si512(buckets, _mm512_and_si512(by_low, by_high));
        }
        *mark = _mm512_test_epi8_mask(buckets, buckets);
    }
}

#[target_feature(enable = "avx512f,avx512bw")]
fn sift_grams<const QUADS: usize>(grams: &Grams, text: &[u8], marks: &mut [u64]) {
    // A byte shuffle stays within 16 bytes, so each quarter of the vector first gets its own text.
    let quarter = _mm512_set_epi32(3, 3, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 0, 0, 0, 0);
    let spread = _mm512_add_epi32(
        _mm512_mullo_epi32(quarter, _mm512_set1_epi32(grams.stride() as i32)),
        _mm512_set4_epi32(3, 2, 1, 0),
    );
    let shuffle = repeat(grams.shuffle());
    let masks = grams.masks().map(|mask| _mm512_set1_epi32(mask as i32));
    let multipliers = MULTIPLIERS.map(|multiplier| _mm512_set1_epi32(multiplier as i32));
    let shifts = grams.shifts().map(|shift| _mm512_set1_epi32(shift as i32));
    let (one, stride) = (_mm512_set1_epi32(1), grams.stride());
    let hash = |stretch: &Stretch, samples: &mut Samples| {
        for group in 0..4 {
            let mut hashes = _mm512_setzero_si512();
            for quad in 0..QUADS {
                let bytes = load(&stretch[group * 16 * stride + 4 * quad..]);
                let quads = _mm512_shuffle_epi8(_mm512_permutexvar_epi32(spread, bytes), shuffle);
                let quads = _mm512_and_si512(quads, masks[quad]);
                hashes = _mm512_add_epi32(hashes, _mm512_mullo_epi32(quads, multipliers[quad]));
            }
            let bit = |nth: usize| _mm512_rolv_epi32(one, _mm512_srlv_epi32(hashes, shifts[nth]));
            let bits = _mm512_or_si512(_mm512_or_si512(bit(1), bit(2)), bit(3));
            samples.words.as_chunks_mut().0[group] = numbers(_mm512_srlv_epi32(hashes, shifts[0]));
            samples.bits.as_chunks_mut().0[group] = numbers(bits);
        }
    };
    let test = |samples: &Samples| {
        let mut marks = 0;
        for group in 0..4 {
            let words = vector(samples.words.as_chunks().0[group]);
            let missing = _mm512_andnot_si512(words, vector(samples.bits.as_chunks().0[group]));
            marks |= u64::from(_mm512_testn_epi32_mask(missing, missing)) << (16 * group);
        }
        marks
    };
    // SAFETY: `hash` shifts every index by the first of the shifts.
    unsafe { grams.sift_with(text, marks, hash, test) }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn numbers(vector: __m512i) -> [u32; 16] {
    // SAFETY: the types have the same size, and any bits are valid in both.
    unsafe { transmute(vector) }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn vector(numbers: [u32; 16]) -> __m512i {
    // SAFETY: the types have the same size, and any bits are valid in both.
    unsafe { transmute(numbers) }
}

/// The first 64 bytes.
#[inline]
#[target_feature(enable = "avx512f")]
fn load(bytes: &[u8]) -> __m512i {
    // SAFETY: the slice has 64 bytes, and the load needs no alignment.
    unsafe { _mm512_loadu_si512(bytes[..64].as_ptr().cast()) }
}

/// Four copies of `bytes`.
#[inline]
#[target_feature(enable = "avx512f")]
fn repeat(bytes: [u8; 16]) -> __m512i {
    load([bytes; 4].as_flattened())
}
