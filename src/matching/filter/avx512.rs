//! The sieves on 64-byte vectors.

use std::arch::x86_64::*;
use std::array;
use std::mem::transmute;

use super::READ_AHEAD;
use super::grams::{BIT_FIELDS, Grams, MULTIPLIERS, Round, Stretch};
use super::nibbles::{Bank, Nibbles, PLACES};
use crate::cache::prefetch;

/// Proof that the processor has AVX-512 with byte instructions, and the bit instructions beside it.
#[derive(Clone, Copy, Debug)]
pub(in crate::matching) struct Avx512(());

impl Avx512 {
    pub(super) fn detect() -> Option<Avx512> {
        let supported = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        supported.then_some(Avx512(()))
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

#[target_feature(enable = "avx512f,avx512bw")]
fn sift_nibbles(banks: impl AsRef<[Bank]>, text: &[u8], marks: &mut [u64]) {
    for (index, mark) in marks.iter_mut().enumerate() {
        let text = &text[index * 64..][..63 + PLACES];
        prefetch(text, READ_AHEAD);
        let halves: [_; PLACES] = array::from_fn(|place| {
            let bytes = load(&text[place..]);
            (_mm512_and_si512(bytes, _mm512_set1_epi8(15)), high_halves(bytes))
        });
        let mut any = _mm512_setzero_si512();
        for Bank { low, high } in banks.as_ref() {
            let mut buckets = _mm512_set1_epi8(-1);
            for (place, (lows, highs)) in halves.into_iter().enumerate() {
                let by_low = _mm512_shuffle_epi8(repeat(low[place]), lows);
                let by_high = _mm512_shuffle_epi8(repeat(high[place]), highs);
                buckets = _mm512_and_si512(buckets, _mm512_and_si512(by_low, by_high));
            }
            any = _mm512_or_si512(any, buckets);
        }
        *mark = _mm512_test_epi8_mask(any, any);
    }
}

/// In most text, most samples have a byte that no gram has. Only the hashes of the others are kept,
/// side by side, and looked up. Their verdicts are then dealt back to their places.
#[target_feature(enable = "avx512f,avx512bw,bmi2,popcnt")]
fn sift_grams<const QUADS: usize>(
    grams: &Grams,
    text: &[u8],
    marks: &mut [u64],
    round: &mut Round,
) {
    for (first, marks) in (0..).step_by(Round::MARKS).zip(marks.chunks_mut(Round::MARKS)) {
        let mut kept = 0;
        for (index, mark) in (first..).zip(&mut *marks) {
            *mark = hash::<QUADS>(grams, grams.stretch(text, index), &mut round.hashes[kept..]);
            kept += mark.count_ones() as usize;
        }
        let hashes = &round.hashes.as_chunks().0[..kept.div_ceil(16)];
        let words = round.words.as_chunks_mut().0;
        grams.look_up(hashes, words);

        let mut verdicts = [[0; 2]; 4 * Round::MARKS + 8];
        for ((verdict, &hashes), &words) in verdicts.iter_mut().zip(hashes).zip(&*words) {
            *verdict = test(grams, vector(hashes), vector(words)).to_le_bytes();
        }
        let mut dealt = 0;
        for mark in marks {
            let next = super::load(verdicts.as_flattened(), dealt / 8) >> (dealt % 8);
            dealt += mark.count_ones() as usize;
            *mark = _pdep_u64(next as u64, *mark);
        }
    }
}

/// Marks those of 64 samples whose first quad has no foreign byte, and puts their hashes in `kept`.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,popcnt")]
fn hash<const QUADS: usize>(grams: &Grams, stretch: &Stretch, kept: &mut [u32]) -> u64 {
    // A byte shuffle stays within 16 bytes, so each quarter of the vector first gets its own text.
    let quarter = _mm512_set_epi32(3, 3, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 0, 0, 0, 0);
    let first_quads = _mm512_mullo_epi32(quarter, splat(grams.stride() as u32));
    let spread = _mm512_add_epi32(first_quads, _mm512_set4_epi32(3, 2, 1, 0));
    let as_bit = repeat(array::from_fn(|high| 1 << (high % 8)));
    let (kept, mut count, mut marks) = (&mut kept[..64], 0, 0);
    for group in 0..4 {
        let quads = |nth: usize| {
            let bytes = load(&stretch[group * 16 * grams.stride() + 4 * nth..]);
            let quarters = _mm512_permutexvar_epi32(spread, bytes);
            let quads = _mm512_shuffle_epi8(quarters, repeat(grams.shuffle));
            _mm512_and_si512(quads, splat(grams.masks()[nth]))
        };
        let product = |nth| _mm512_mullo_epi32(quads(nth), splat(MULTIPLIERS[nth]));
        let hashes = (1..QUADS).fold(product(0), |sum, nth| _mm512_add_epi32(sum, product(nth)));

        // A shuffle gives zero for a byte past ASCII, so none of those counts as foreign.
        let foreign_highs = _mm512_shuffle_epi8(repeat(grams.foreign), quads(0));
        let highs = _mm512_shuffle_epi8(as_bit, high_halves(quads(0)));
        let plausible = _mm512_testn_epi32_mask(highs, foreign_highs);
        kept[count..][..16]
            .copy_from_slice(&numbers(_mm512_maskz_compress_epi32(plausible, hashes)));
        count += plausible.count_ones() as usize;
        marks |= u64::from(plausible) << (16 * group);
    }
    marks
}

/// Which of `words` have all the bits of their hash.
#[inline]
#[target_feature(enable = "avx512f")]
fn test(grams: &Grams, hashes: __m512i, words: __m512i) -> u16 {
    let fields = _mm512_sllv_epi32(hashes, splat(grams.index_bits()));
    let lowered =
        |nth: usize| _mm512_rorv_epi32(words, _mm512_srlv_epi32(fields, splat(BIT_FIELDS[nth])));
    let all = _mm512_and_si512(_mm512_and_si512(lowered(0), lowered(1)), lowered(2));
    _mm512_test_epi32_mask(all, splat(1))
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn high_halves(bytes: __m512i) -> __m512i {
    _mm512_and_si512(_mm512_srli_epi16::<4>(bytes), _mm512_set1_epi8(15))
}

#[inline]
#[target_feature(enable = "avx512f")]
fn splat(number: u32) -> __m512i {
    _mm512_set1_epi32(number.cast_signed())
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
    // SAFETY: the types have the same size, and any bits are valid in both.
    _mm512_broadcast_i32x4(unsafe { transmute::<[u8; 16], __m128i>(bytes) })
}
