//! The sieves on 64-byte vectors.

use std::arch::x86_64::*;
use std::array;
use std::mem::transmute;

use super::grams::{BIT_FIELDS, Grams, MULTIPLIERS, Round, Stretch};
use super::nibbles::{Bank, Nibbles, PLACES};
use super::places::Places;
use super::probes::Probes;
use super::singles::{self, Singles};

/// Proof that the processor has AVX-512 with byte instructions, BMI1, BMI2 and POPCNT.
#[derive(Clone, Copy, Debug)]
pub(in crate::matching) struct Avx512(());

/// Proof that the processor has the VBMI instructions too.
#[derive(Clone, Copy, Debug)]
pub(in crate::matching) struct Vbmi(pub(super) Avx512);

impl Vbmi {
    pub(super) fn detect() -> Option<Vbmi> {
        Avx512::detect().filter(|_| is_x86_feature_detected!("avx512vbmi")).map(Vbmi)
    }

    pub(super) fn sift_singles(self, singles: &Singles, text: &[u8], marks: &mut [u64]) {
        let shift = singles.coding.shift;
        // SAFETY: `self` exists only if the processor has the instructions.
        unsafe {
            // The tables of a known number of banks can stay in registers.
            match singles.banks[..] {
                [a, b] => sift_singles([a, b], shift, text, marks),
                [a, b, c] => sift_singles([a, b, c], shift, text, marks),
                [a, b, c, d] => sift_singles([a, b, c, d], shift, text, marks),
                ref banks => sift_singles(banks, shift, text, marks),
            }
        }
    }
}

impl Avx512 {
    pub(super) fn detect() -> Option<Avx512> {
        let supported = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        supported.then_some(Avx512(()))
    }

    pub(super) fn sift_probes(
        self,
        probes: &Probes,
        text: &[u8],
        words: usize,
        places: &mut Places,
    ) {
        // SAFETY: `self` exists only if the processor has the instructions.
        unsafe { sift_probes(probes, text, words, places) }
    }

    pub(super) fn sift_nibbles(self, nibbles: &Nibbles, text: &[u8], marks: &mut [u64]) {
        // SAFETY: `self` exists only if the processor has the instructions.
        unsafe {
            // The tables of a single bank can stay in registers.
            match (&nibbles.banks[..], nibbles.step()) {
                (&[only], step) if nibbles.lows_are_enough => {
                    sift_nibbles::<false>([only], step, text, marks)
                }
                (&[only], step) => sift_nibbles::<true>([only], step, text, marks),
                (banks, step) => sift_nibbles::<true>(banks, step, text, marks),
            }
        }
    }

    pub(super) fn list_marks(self, marks: &[u64], stride: usize, places: &mut Places) {
        // SAFETY: `self` exists only if the processor has the instructions.
        unsafe { list_marks(marks, stride, places) }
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
fn sift_probes(probes: &Probes, text: &[u8], words: usize, places: &mut Places) {
    let (bytes, mask) = (probes.bytes, _mm512_set1_epi8(probes.mask as i8));
    probes.sift_with(text, words, places, |texts| {
        let differ =
            |nth: usize| _mm512_xor_si512(load(texts[nth]), _mm512_set1_epi8(bytes[nth] as i8));
        _mm512_testn_epi8_mask(
            (1..texts.len()).fold(differ(0), |any, nth| _mm512_or_si512(any, differ(nth))),
            mask,
        )
    });
}

#[target_feature(enable = "avx512f,bmi1")]
fn list_marks(marks: &[u64], stride: usize, places: &mut Places) {
    places.of_sparse(marks, stride, |&eight| {
        // SAFETY: the types have the same size, and any bits are valid in both.
        let words = unsafe { transmute::<[u64; 8], __m512i>(eight) };
        _mm512_test_epi64_mask(words, words).into()
    });
}

/// Without `WITH_HIGHS`, only the low half-bytes are looked up, which marks more places.
#[target_feature(enable = "avx512f,avx512bw")]
fn sift_nibbles<const WITH_HIGHS: bool>(
    banks: impl AsRef<[Bank]>,
    step: usize,
    text: &[u8],
    marks: &mut [u64],
) {
    for (index, mark) in marks.iter_mut().enumerate() {
        let text = Nibbles::reach(text, index);
        let halves: [_; PLACES] = array::from_fn(|place| {
            let bytes = load(&text[place * step..]);
            (_mm512_and_si512(bytes, _mm512_set1_epi8(15)), high_halves(bytes))
        });
        let mut any = _mm512_setzero_si512();
        for Bank { low, high } in banks.as_ref() {
            let mut buckets = _mm512_set1_epi8(-1);
            for (place, (lows, highs)) in halves.into_iter().enumerate() {
                let by_low = _mm512_shuffle_epi8(repeat(low[place]), lows);
                buckets = _mm512_and_si512(buckets, by_low);
                if WITH_HIGHS {
                    let by_high = _mm512_shuffle_epi8(repeat(high[place]), highs);
                    buckets = _mm512_and_si512(buckets, by_high);
                }
            }
            any = _mm512_or_si512(any, buckets);
        }
        *mark = _mm512_test_epi8_mask(any, any);
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn sift_singles(banks: impl AsRef<[singles::Bank]>, shift: u8, text: &[u8], marks: &mut [u64]) {
    /// The truth table that takes each bit from the second vector where the first has a one, and
    /// else from the third.
    const SELECT: i32 = 0xCA;
    for (index, mark) in marks.iter_mut().enumerate() {
        let text = Singles::reach(text, index);
        // A look-up ignores the two bits above the code.
        let codes: [_; singles::PLACES] = array::from_fn(|place| {
            let bytes = load(&text[place..]);
            let shifted = _mm512_srlv_epi32(bytes, splat(shift.into()));
            _mm512_ternarylogic_epi32::<SELECT>(_mm512_set1_epi8(31), bytes, shifted)
        });
        let mut any = _mm512_setzero_si512();
        for singles::Bank(tables) in banks.as_ref() {
            let mut buckets = _mm512_set1_epi8(-1);
            for (codes, table) in codes.into_iter().zip(tables) {
                buckets = _mm512_and_si512(buckets, _mm512_permutexvar_epi8(codes, load(table)));
            }
            any = _mm512_or_si512(any, buckets);
        }
        *mark = _mm512_test_epi8_mask(any, any);
    }
}

/// A sample is *plausible* if its first quad has no foreign byte. The hashes of the plausible
/// samples are packed together and looked up in the Bloom filter. Each result is then scattered back
/// to its sample's bit in `marks`.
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

/// Returns a bit for each of 64 samples that is plausible, and packs their hashes into `kept`.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,popcnt")]
fn hash<const QUADS: usize>(grams: &Grams, stretch: &Stretch, kept: &mut [u32]) -> u64 {
    // A byte shuffle stays within 16 bytes, so each quarter of the vector first gets its own text.
    let quarter = _mm512_set_epi32(3, 3, 3, 3, 2, 2, 2, 2, 1, 1, 1, 1, 0, 0, 0, 0);
    let first_quads = _mm512_mullo_epi32(quarter, splat(grams.stride() as u32));
    let spread = _mm512_add_epi32(first_quads, _mm512_set4_epi32(3, 2, 1, 0));
    // All text is loaded before any hash is stored. A store's address is known late, and the
    // processor may make later loads wait for it.
    let mut groups = [(0, _mm512_setzero_si512()); 4];
    for (group, result) in groups.iter_mut().enumerate() {
        let quads = |nth: usize| {
            let bytes = load(&stretch[group * 16 * grams.stride() + 4 * nth..]);
            let quarters = _mm512_permutexvar_epi32(spread, bytes);
            let quads = _mm512_shuffle_epi8(quarters, repeat(grams.shuffle));
            _mm512_and_si512(quads, splat(grams.masks()[nth]))
        };
        let product = |nth| _mm512_mullo_epi32(quads(nth), splat(MULTIPLIERS[nth]));
        let hashes = (1..QUADS).fold(product(0), |sum, nth| _mm512_add_epi32(sum, product(nth)));
        *result = (has_own_bytes(grams, quads(0)), hashes);
    }
    let (kept, mut count, mut marks) = (&mut kept[..64], 0, 0);
    for (group, (plausible, hashes)) in groups.into_iter().enumerate() {
        kept[count..][..16]
            .copy_from_slice(&numbers(_mm512_maskz_compress_epi32(plausible, hashes)));
        count += plausible.count_ones() as usize;
        marks |= u64::from(plausible) << (16 * group);
    }
    marks
}

/// A bit for each of `quads` that has no [foreign](Grams::foreign) byte.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn has_own_bytes(grams: &Grams, quads: __m512i) -> u16 {
    // A shuffle gives zero for a byte past ASCII, so none of those counts as foreign.
    let foreign_highs = _mm512_shuffle_epi8(repeat(grams.foreign), quads);
    let as_bit = repeat(array::from_fn(|high| 1 << (high % 8)));
    _mm512_testn_epi32_mask(_mm512_shuffle_epi8(as_bit, high_halves(quads)), foreign_highs)
}

/// A bit for each of `words` that has all three bits that its hash selects.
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
