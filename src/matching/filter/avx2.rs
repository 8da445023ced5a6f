//! The sieves on 32-byte vectors.

use std::arch::x86_64::*;
use std::array;

use super::grams::{Grams, MULTIPLIERS};
use super::nibbles::{Nibbles, PLACES};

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
    let shuffles: [_; QUADS] = array::from_fn(|q| join(&grams.shuffle(q), &grams.shuffle(q)));
    let multipliers = MULTIPLIERS.map(|multiplier| _mm256_set1_epi32(multiplier as i32));
    let shifts = grams.shifts().map(|shift| _mm256_set1_epi32(shift as i32));
    let five_bits = _mm256_set1_epi32(31);
    for (index, mark) in marks.iter_mut().enumerate() {
        let mut bits = 0;
        for first in (0..64).step_by(8) {
            let four_samples = |from| &text[grams.sample(index * 64 + from)..][..12 + 4 * QUADS];
            let (lower, upper) = (four_samples(first), four_samples(first + 4));
            let mut hashes = _mm256_setzero_si256();
            for quad in 0..QUADS {
                let halves = join(&lower[4 * quad..], &upper[4 * quad..]);
                let quads = _mm256_shuffle_epi8(halves, shuffles[quad]);
                hashes = _mm256_add_epi32(hashes, _mm256_mullo_epi32(quads, multipliers[quad]));
            }
            let indices = _mm256_srlv_epi32(hashes, shifts[0]);
            // SAFETY: after that shift, any hash is an index into the words.
            let words =
                unsafe { _mm256_i32gather_epi32::<4>(grams.words().as_ptr().cast(), indices) };
            let bit_to_top = |shift| {
                let position = _mm256_and_si256(_mm256_srlv_epi32(hashes, shift), five_bits);
                _mm256_sllv_epi32(words, position)
            };
            let both = _mm256_and_si256(bit_to_top(shifts[1]), bit_to_top(shifts[2]));
            bits |= (_mm256_movemask_ps(_mm256_castsi256_ps(both)) as u64) << first;
        }
        *mark = bits;
    }
}

/// The first 16 bytes of `lower`, then those of `upper`.
#[inline]
#[target_feature(enable = "avx2")]
fn join(lower: &[u8], upper: &[u8]) -> __m256i {
    // SAFETY: both slices have 16 bytes, and the loads need no alignment.
    unsafe { _mm256_loadu2_m128i(upper[..16].as_ptr().cast(), lower[..16].as_ptr().cast()) }
}
