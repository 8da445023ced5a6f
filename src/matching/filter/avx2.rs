//! The sieves on 32-byte vectors.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::BATCH;
use super::grams::{BIT_FIELDS, Grams, MULTIPLIERS, Round, Stretch};
use super::nibbles::{Bank, Nibbles, PLACES};
use super::pairs::{Indices, Pairs};
use super::places::Places;
use super::probes::Probes;
use crate::cache::prefetch;

/// Proof that the processor has AVX2, BMI1 and BMI2.
#[derive(Clone, Copy, Debug)]
pub(in crate::matching) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Avx2> {
        let has_bmi = is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("bmi2");
        (is_x86_feature_detected!("avx2") && has_bmi).then_some(Avx2(()))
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
            // The tables of a single bank can stay in registers, if a constant step leaves room.
            match (&nibbles.banks[..], nibbles.step()) {
                (&[only], step) if nibbles.lows_are_enough => {
                    sift_nibbles::<false>([only], || step, text, marks)
                }
                (&[only], 1) => sift_nibbles::<true>([only], || 1, text, marks),
                (&[only], 2) => sift_nibbles::<true>([only], || 2, text, marks),
                (&[only], 3) => sift_nibbles::<true>([only], || 3, text, marks),
                (banks, step) => sift_nibbles::<true>(banks, || step, text, marks),
            }
        }
    }

    pub(super) fn sift_pairs(
        self,
        pairs: &Pairs,
        text: &[u8],
        marks: &mut [u64],
        indices: &mut Indices,
    ) {
        // SAFETY: `self` exists only if the processor has the instructions.
        unsafe { sift_pairs(pairs, text, marks, indices) }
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

#[target_feature(enable = "avx2")]
fn sift_probes(probes: &Probes, text: &[u8], words: usize, places: &mut Places) {
    let (bytes, mask) = (probes.bytes, _mm256_set1_epi8(probes.mask as i8));
    probes.sift_with(text, words, places, |texts| {
        let half = |first: usize| {
            let differ = |nth: usize| {
                _mm256_xor_si256(load(&texts[nth][first..]), _mm256_set1_epi8(bytes[nth] as i8))
            };
            let any =
                (1..texts.len()).fold(differ(0), |any, nth| _mm256_or_si256(any, differ(nth)));
            let agree = _mm256_cmpeq_epi8(_mm256_and_si256(any, mask), _mm256_setzero_si256());
            u64::from(_mm256_movemask_epi8(agree) as u32) << first
        };
        half(0) | half(32)
    });
}

#[target_feature(enable = "avx2,bmi1")]
fn list_marks(marks: &[u64], stride: usize, places: &mut Places) {
    places.of_sparse(marks, stride, |&eight| {
        // SAFETY: the types have the same size, and any bits are valid in both.
        let halves = unsafe { transmute::<[u64; 8], [__m256i; 2]>(eight) };
        let empty = |half| _mm256_castsi256_pd(_mm256_cmpeq_epi64(half, _mm256_setzero_si256()));
        let [first, second] = halves.map(|half| _mm256_movemask_pd(empty(half)) as u64);
        0xFF ^ (first | second << 4)
    });
}

/// Without `WITH_HIGHS`, only the low half-bytes are looked up, which marks more places.
#[target_feature(enable = "avx2")]
fn sift_nibbles<const WITH_HIGHS: bool>(
    banks: impl AsRef<[Bank]>,
    step: impl Fn() -> usize,
    text: &[u8],
    marks: &mut [u64],
) {
    let half = _mm256_set1_epi8(15);
    for (index, mark) in marks.iter_mut().enumerate() {
        let mut empty = 0;
        let text = Nibbles::reach(text, index);
        for first in [0, 32] {
            let halves: [_; PLACES] = std::array::from_fn(|place| {
                let bytes = load(&text[first + place * step()..]);
                [bytes, _mm256_srli_epi16::<4>(bytes)].map(|bytes| _mm256_and_si256(bytes, half))
            });
            let mut any = _mm256_setzero_si256();
            for Bank { low, high } in banks.as_ref() {
                let mut buckets = _mm256_set1_epi8(-1);
                for (place, [lows, highs]) in halves.into_iter().enumerate() {
                    let by_low = _mm256_shuffle_epi8(join(&low[place], &low[place]), lows);
                    buckets = _mm256_and_si256(buckets, by_low);
                    if WITH_HIGHS {
                        let by_high = _mm256_shuffle_epi8(join(&high[place], &high[place]), highs);
                        buckets = _mm256_and_si256(buckets, by_high);
                    }
                }
                any = _mm256_or_si256(any, buckets);
            }
            let is_empty = _mm256_cmpeq_epi8(any, _mm256_setzero_si256());
            empty |= u64::from(_mm256_movemask_epi8(is_empty) as u32) << first;
        }
        *mark = !empty;
    }
}

/// Two loops are faster than one, whose steps would wait for each other. The first turns each pair of
/// bytes into its index in the table. The second looks the indices up, 16 bytes of text at a time.
#[target_feature(enable = "avx2,bmi2")]
fn sift_pairs(pairs: &Pairs, text: &[u8], marks: &mut [u64], Indices(indices): &mut Indices) {
    let shift = _mm_cvtsi32_si128(pairs.coding.shift.into());
    let indices = &mut indices[..4 * marks.len() + 2];
    let halves = &text.as_chunks::<32>().0[..indices.len() / 2];
    for (half, indices) in halves.iter().zip(indices.as_chunks_mut().0) {
        let bytes = load(half);
        let sixth = _mm256_and_si256(_mm256_srl_epi16(bytes, shift), _mm256_set1_epi8(32));
        let codes = _mm256_or_si256(_mm256_and_si256(bytes, _mm256_set1_epi8(31)), sixth);
        let joined = _mm256_maddubs_epi16(codes, _mm256_set1_epi16(64 << 8 | 1));
        // SAFETY: the types have the same size, and any bits are valid in both.
        *indices = unsafe { transmute::<__m256i, [[u64; 2]; 2]>(joined) };
    }

    let entry = |four: u64, nth: usize| {
        // SAFETY: an index is made of two codes, and the table has an entry for every pair of them.
        unsafe { *pairs.table.get_unchecked(usize::from((four >> (16 * nth)) as u16)) as i64 }
    };
    // An entry speaks of eight bytes, so the entries of two pairs that are so far apart fill a vector.
    let entries = |[earlier, later]: [u64; 2]| -> [__m128i; 4] {
        std::array::from_fn(|nth| _mm_set_epi64x(entry(later, nth), entry(earlier, nth)))
    };
    let mut own = entries(indices[0]);
    for (block, (mark, quarters)) in
        marks.iter_mut().zip(indices[1..].as_chunks::<4>().0).enumerate()
    {
        prefetch(text, 64 * block + BATCH);
        let mut by_all = 0;
        for (nth, &quarter) in quarters.iter().enumerate() {
            let next = entries(quarter);
            let ruled_out = _mm_or_si128(
                _mm_or_si128(
                    _mm_alignr_epi8::<6>(next[0], own[0]),
                    _mm_alignr_epi8::<4>(next[1], own[1]),
                ),
                _mm_or_si128(_mm_alignr_epi8::<2>(next[2], own[2]), own[3]),
            );
            let bits = _mm_movemask_epi8(_mm_cmpeq_epi8(ruled_out, _mm_set1_epi8(-1)));
            (by_all, own) = (by_all | (bits as u64) << (16 * nth), next);
        }
        *mark = !by_all;
    }
}

#[target_feature(enable = "avx2,bmi2")]
fn sift_grams<const QUADS: usize>(
    grams: &Grams,
    text: &[u8],
    marks: &mut [u64],
    round: &mut Round,
) {
    grams.sift_in_steps(
        text,
        marks,
        round,
        |stretch, hashes| hash::<QUADS>(grams, stretch, hashes),
        |hashes, words| test(grams, hashes, words),
    );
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

/// A bit for each of `words` that has all three bits that its hash selects.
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

/// The first 32 bytes.
#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8]) -> __m256i {
    // SAFETY: the slice has 32 bytes, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
}

/// The first 16 bytes of `lower`, then those of `upper`.
#[inline]
#[target_feature(enable = "avx2")]
fn join(lower: &[u8], upper: &[u8]) -> __m256i {
    // SAFETY: both slices have 16 bytes, and the loads need no alignment.
    unsafe { _mm256_loadu2_m128i(upper[..16].as_ptr().cast(), lower[..16].as_ptr().cast()) }
}
