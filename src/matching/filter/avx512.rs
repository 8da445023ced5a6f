//! The sieves on 64-byte vectors.

use std::arch::x86_64::*;
use std::array;

use super::grams::{Grams, MULTIPLIERS};
use super::nibbles::{Nibbles, PLACES};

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
    let shuffles: [_; QUADS] = array::from_fn(|quad| repeat(grams.shuffle(quad)));
    let multipliers = MULTIPLIERS.map(|multiplier| _mm512_set1_epi32(multiplier as i32));
    let shifts = grams.shifts().map(|shift| _mm512_set1_epi32(shift as i32));
    for (index, mark) in marks.iter_mut().enumerate() {
        let mut bits = 0;
        for first in [0, 16, 32, 48] {
            let text = &text[grams.sample(index * 64 + first)..][..60 + 4 * QUADS];
            let mut hashes = _mm512_setzero_si512();
            for quad in 0..QUADS {
                let quarters = _mm512_permutexvar_epi32(spread, load(&text[4 * quad..]));
                let quads = _mm512_shuffle_epi8(quarters, shuffles[quad]);
                hashes = _mm512_add_epi32(hashes, _mm512_mullo_epi32(quads, multipliers[quad]));
            }
            let indices = _mm512_srlv_epi32(hashes, shifts[0]);
            // SAFETY: after that shift, any hash is an index into the words.
            let words =
                unsafe { _mm512_i32gather_epi32::<4>(indices, grams.words().as_ptr().cast()) };
            let both = _mm512_and_si512(
                _mm512_rolv_epi32(words, _mm512_srlv_epi32(hashes, shifts[1])),
                _mm512_rolv_epi32(words, _mm512_srlv_epi32(hashes, shifts[2])),
            );
            bits |= u64::from(_mm512_cmplt_epi32_mask(both, _mm512_setzero_si512())) << first;
        }
        *mark = bits;
    }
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
