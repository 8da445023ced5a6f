//! The sieves on 32-byte vectors.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::READ_AHEAD;
use super::grams::{Grams, MULTIPLIERS, Samples, Stretch};
use super::nibbles::{Nibbles, PLACES};
use crate::cache::prefetch;

/// Proof that the processor has AVX2.
#[derive(Clone, Copy, Debug)]
pub(in crate::matching) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Avx2> {
        is_x86_feature_detected!("avx2").then_some(Avx2(()))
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

#[target_feature(enable = "avx2")]
fn sift_nibbles(nibbles: &Nibbles, text: &[u8], marks: &mut [u64]) {
    let low = nibbles.low.map(|table| join(&table, &table));
    let high = nibbles.high.map(|table| join(&table, &table));
    let half = _mm256_set1_epi8(15);
    for (index, mark) in marks.iter_mut().enumerate() {
        let mut empty = 0;
        for first in [0, 32] {
            let text = &text[index * 64 + first..][..31 + PLACES];
            prefetch(text, READ_AHEAD);
            let mut buckets = _mm256_set1_epi8(-1);
            for place in 0..PLACES {
                let bytes = join(&text[place..], &text[place + 16..]);
                let by_low = _mm256_shuffle_epi8(low[place], _mm256_and_si256(bytes, half));
                let high_halves = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), half);
                let by_high = _mm256_shuffle_epi8(high[place], high_halves);
                buckets = _mm256_and_si256(buckets, _mm256_and_si256(by_low, by_high));
            }
            let is_empty = _mm256_cmpeq_epi8(buckets, _mm256_setzero_si256());
            empty |= u64::from(_mm256_movemask_epi8(is_empty) as u32) << first;
        }
        *mark = !empty;
    }
}

#[target_feature(enable = "avx2")]
fn sift_grams<const QUADS: usize>(grams: &Grams, text: &[u8], marks: &mut [u64]) {
    let shuffle = join(&grams.shuffle(), &grams.shuffle());
    let masks = grams.masks().map(|mask| _mm256_set1_epi32(mask as i32));
    let multipliers = MULTIPLIERS.map(|multiplier| _mm256_set1_epi32(multiplier as i32));
    let shifts = grams.shifts().map(|shift| _mm256_set1_epi32(shift as i32));
    let (one, five_bits, stride) = (_mm256_set1_epi32(1), _mm256_set1_epi32(31), grams.stride());
    let hash = |stretch: &Stretch, samples: &mut Samples| {
        for group in 0..8 {
            let mut hashes = _mm256_setzero_si256();
            for quad in 0..QUADS {
                let at = |sample: usize| &stretch[(group * 8 + sample) * stride + 4 * quad..];
                let quads = _mm256_shuffle_epi8(join(at(0), at(4)), shuffle);
                let quads = _mm256_and_si256(quads, masks[quad]);
                hashes = _mm256_add_epi32(hashes, _mm256_mullo_epi32(quads, multipliers[quad]));
            }
            let position =
                |nth: usize| _mm256_and_si256(_mm256_srlv_epi32(hashes, shifts[nth]), five_bits);
            let bit = |nth| _mm256_sllv_epi32(one, position(nth));
            let bits = _mm256_or_si256(_mm256_or_si256(bit(1), bit(2)), bit(3));
            samples.words.as_chunks_mut().0[group] = numbers(_mm256_srlv_epi32(hashes, shifts[0]));
            samples.bits.as_chunks_mut().0[group] = numbers(bits);
        }
    };
    let test = |samples: &Samples| {
        let mut marks = 0;
        for group in 0..8 {
            let bits = vector(samples.bits.as_chunks().0[group]);
            let present = _mm256_and_si256(vector(samples.words.as_chunks().0[group]), bits);
            let passed = _mm256_castsi256_ps(_mm256_cmpeq_epi32(present, bits));
            marks |= (_mm256_movemask_ps(passed) as u64) << (8 * group);
        }
        marks
    };
    // SAFETY: `hash` shifts every index by the first of the shifts.
    unsafe { grams.sift_with(text, marks, hash, test) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn numbers(vector: __m256i) -> [u32; 8] {
    // SAFETY: the types have the same size, and any bits are valid in both.
    unsafe { transmute(vector) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn vector(numbers: [u32; 8]) -> __m256i {
    // SAFETY: the types have the same size, and any bits are valid in both.
    unsafe { transmute(numbers) }
}

/// The first 16 bytes of `lower`, then those of `upper`.
#[inline]
#[target_feature(enable = "avx2")]
fn join(lower: &[u8], upper: &[u8]) -> __m256i {
    // SAFETY: both slices have 16 bytes, and the loads need no alignment.
    unsafe { _mm256_loadu2_m128i(upper[..16].as_ptr().cast(), lower[..16].as_ptr().cast()) }
}
