//! The sieves on 32-byte vectors.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::READ_AHEAD;
use super::grams::{BIT_FIELDS, Grams, MULTIPLIERS, Round, Stretch};
use super::nibbles::{Bank, Nibbles, PLACES};
use crate::cache::prefetch;

/// Proof that the processor has AVX2, and the bit instructions beside it.
#[derive(Clone, Copy, Debug)]
pub(in crate::matching) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Avx2> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2")).then_some(Avx2(()))
    }

    pub(super) fn sift_nibbles(self, nibbles: &Nibbles, text: &[u8], marks: &mut [u64]) {
        // SAFETY: `self` exists only if the processor has the instructions.
        unsafe {
            // The tables of a single bank can stay in registers.
            match nibbles.banks[..] {
                [only] => sift_nibbles([only], text, marks),
                ref banks => sift_nibbles(banks, text, marks),
            }
        }
    }

    pub(super) fn sift_grams<const QUADS: usize>(
        self,
        grams: &Grams,
        text: &[u8],
        marks: &mut [u64],
        round: &mut Round,
    ) {
        // SAFETY: `self` exists only if the processor has the instructions.
        unsafe { sift_grams::<QUADS>(grams, text, marks, round) }
    }
}

#[target_feature(enable = "avx2")]
fn sift_nibbles(banks: impl AsRef<[Bank]>, text: &[u8], marks: &mut [u64]) {
    let half = _mm256_set1_epi8(15);
    for (index, mark) in marks.iter_mut().enumerate() {
        let mut empty = 0;
        for first in [0, 32] {
            let text = &text[index * 64 + first..][..31 + PLACES];
            prefetch(text, READ_AHEAD);
            let halves: [_; PLACES] = std::array::from_fn(|place| {
                let bytes = join(&text[place..], &text[place + 16..]);
                [bytes, _mm256_srli_epi16::<4>(bytes)].map(|bytes| _mm256_and_si256(bytes, half))
            });
            let mut any = _mm256_setzero_si256();
            for Bank { low, high } in banks.as_ref() {
                let mut buckets = _mm256_set1_epi8(-1);
                for (place, [lows, highs]) in halves.into_iter().enumerate() {
                    let by_low = _mm256_shuffle_epi8(join(&low[place], &low[place]), lows);
                    let by_high = _mm256_shuffle_epi8(join(&high[place], &high[place]), highs);
                    buckets = _mm256_and_si256(buckets, _mm256_and_si256(by_low, by_high));
                }
                any = _mm256_or_si256(any, buckets);
            }
            let is_empty = _mm256_cmpeq_epi8(any, _mm256_setzero_si256());
            empty |= u64::from(_mm256_movemask_epi8(is_empty) as u32) << first;
        }
        *mark = !empty;
    }
}

/// Each step runs a few stretches ahead of the next, which so never waits for a store.
#[target_feature(enable = "avx2,bmi2")]
fn sift_grams<const QUADS: usize>(
    grams: &Grams,
    text: &[u8],
    marks: &mut [u64],
    round: &mut Round,
) {
    const AHEAD: usize = 4;
    for (first, marks) in (0..).step_by(AHEAD).zip(marks.chunks_mut(AHEAD)) {
        let hashes = &mut round.hashes.as_chunks_mut().0[..marks.len()];
        for (index, hashes) in (first..).zip(&mut *hashes) {
            hash::<QUADS>(grams, grams.stretch(text, index), hashes);
        }
        grams.look_up(hashes.as_flattened().as_chunks().0, round.words.as_chunks_mut().0);
        for ((mark, hashes), words) in marks.iter_mut().zip(&*hashes).zip(round.words.as_chunks().0)
        {
            *mark = test(grams, hashes, words);
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn hash<const QUADS: usize>(grams: &Grams, stretch: &Stretch, hashes: &mut [u32; 64]) {
    let shuffle = join(&grams.shuffle, &grams.shuffle);
    for (group, hashes) in hashes.as_chunks_mut().0.iter_mut().enumerate() {
        let product = |nth: usize| {
            let at = |sample: usize| &stretch[(group * 8 + sample) * grams.stride() + 4 * nth..];
            let quads = _mm256_shuffle_epi8(join(at(0), at(4)), shuffle);
            let quads = _mm256_and_si256(quads, splat(grams.masks()[nth]));
            _mm256_mullo_epi32(quads, splat(MULTIPLIERS[nth]))
        };
        *hashes =
            numbers((1..QUADS).fold(product(0), |sum, nth| _mm256_add_epi32(sum, product(nth))));
    }
}

/// Which of `words` have all the bits of their hash.
#[inline]
#[target_feature(enable = "avx2")]
fn test(grams: &Grams, hashes: &[u32; 64], words: &[u32; 64]) -> u64 {
    let groups = hashes.as_chunks().0.iter().zip(words.as_chunks().0);
    groups.rfold(0, |later, (&hashes, &words)| {
        let fields = _mm256_sllv_epi32(vector(hashes), splat(grams.index_bits()));
        let lowered = |nth: usize| {
            let bit =
                _mm256_and_si256(_mm256_srlv_epi32(fields, splat(BIT_FIELDS[nth])), splat(31));
            _mm256_srlv_epi32(vector(words), bit)
        };
        let all = _mm256_and_si256(_mm256_and_si256(lowered(0), lowered(1)), lowered(2));
        later << 8 | _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_slli_epi32::<31>(all))) as u64
    })
}

#[inline]
#[target_feature(enable = "avx2")]
fn splat(number: u32) -> __m256i {
    _mm256_set1_epi32(number.cast_signed())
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
