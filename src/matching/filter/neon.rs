//! The sieves on the 16-byte vectors of 64-bit ARM.
//!
//! NEON has no instruction that takes one bit from each byte, as x86's movemask does. So four
//! vectors are tested together, and are turned into a word of marks only if some byte is not zero.

use std::arch::aarch64::*;
use std::array;
use std::mem::transmute;

use super::grams::{BIT_FIELDS, Grams, MULTIPLIERS, Round, Stretch};
use super::nibbles::{Bank, Nibbles, PLACES};
use super::places::Places;
use super::probes::Probes;

/// Proof that the processor has NEON.
#[derive(Clone, Copy, Debug)]
pub(in crate::matching) struct Neon(());

impl Neon {
    /// The casts between bytes and numbers here assume the usual, little-endian order.
    pub(super) fn detect() -> Option<Neon> {
        let is_supported = std::arch::is_aarch64_feature_detected!("neon");
        (is_supported && cfg!(target_endian = "little")).then_some(Neon(()))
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

#[target_feature(enable = "neon")]
fn sift_probes(probes: &Probes, text: &[u8], words: usize, places: &mut Places) {
    let Probes { bytes, mask, .. } = *probes;
    probes.sift_with(text, words, places, |texts| {
        nonzero(array::from_fn(|quarter| {
            let differ =
                |nth: usize| veorq_u8(load(&texts[nth][16 * quarter..]), vdupq_n_u8(bytes[nth]));
            let any = (1..texts.len()).fold(differ(0), |any, nth| vorrq_u8(any, differ(nth)));
            vceqzq_u8(vandq_u8(any, vdupq_n_u8(mask)))
        }))
    });
}

/// Without `WITH_HIGHS`, only the low half-bytes are looked up, which marks more places.
#[target_feature(enable = "neon")]
fn sift_nibbles<const WITH_HIGHS: bool>(
    banks: impl AsRef<[Bank]>,
    step: usize,
    text: &[u8],
    marks: &mut [u64],
) {
    for (index, mark) in marks.iter_mut().enumerate() {
        let text = Nibbles::reach(text, index);
        *mark = nonzero(array::from_fn(|quarter| {
            let halves: [_; PLACES] = array::from_fn(|place| {
                let bytes = load(&text[16 * quarter + place * step..]);
                (vandq_u8(bytes, vdupq_n_u8(15)), vshrq_n_u8::<4>(bytes))
            });
            let mut any = vdupq_n_u8(0);
            for Bank { low, high } in banks.as_ref() {
                let mut buckets = vdupq_n_u8(u8::MAX);
                for (place, (lows, highs)) in halves.into_iter().enumerate() {
                    let by_low = vqtbl1q_u8(load(&low[place]), lows);
                    buckets = vandq_u8(buckets, by_low);
                    if WITH_HIGHS {
                        buckets = vandq_u8(buckets, vqtbl1q_u8(load(&high[place]), highs));
                    }
                }
                any = vorrq_u8(any, buckets);
            }
            any
        }));
    }
}

#[target_feature(enable = "neon")]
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
#[target_feature(enable = "neon")]
fn hash<const QUADS: usize>(grams: &Grams, stretch: &Stretch, hashes: &mut [u32; 64]) {
    for (group, hashes) in hashes.as_chunks_mut().0.iter_mut().enumerate() {
        let add_product = |sum, nth: usize| {
            let bytes = load(&stretch[4 * group * grams.stride() + 4 * nth..]);
            let quads = vreinterpretq_u32_u8(vqtbl1q_u8(bytes, load(&grams.shuffle)));
            vmlaq_n_u32(sum, vandq_u32(quads, vdupq_n_u32(grams.masks()[nth])), MULTIPLIERS[nth])
        };
        *hashes = numbers((0..QUADS).fold(vdupq_n_u32(0), add_product));
    }
}

/// A bit for each of `words` that has all three bits that its hash selects.
#[inline]
#[target_feature(enable = "neon")]
fn test(grams: &Grams, hashes: &[u32; 64], words: &[u32; 64]) -> u64 {
    // The lowest bit of each lane says whether one sample passed.
    let verdicts = |group: usize| {
        let (hashes, words) =
            (vector(hashes.as_chunks().0[group]), vector(words.as_chunks().0[group]));
        let fields = vshlq_u32(hashes, vdupq_n_s32(grams.index_bits() as i32));
        let lowered = |nth: usize| {
            // A negative count shifts to the right.
            let field = vshlq_u32(fields, vdupq_n_s32(-(BIT_FIELDS[nth] as i32)));
            vshlq_u32(words, vnegq_s32(vreinterpretq_s32_u32(vandq_u32(field, vdupq_n_u32(31)))))
        };
        vreinterpretq_u8_u32(vandq_u32(vandq_u32(lowered(0), lowered(1)), lowered(2)))
    };
    nonzero(array::from_fn(|quarter| {
        let halved = |first| vuzp1q_u8(verdicts(first), verdicts(first + 1));
        vandq_u8(vuzp1q_u8(halved(4 * quarter), halved(4 * quarter + 2)), vdupq_n_u8(1))
    }))
}

/// A bit for each of the 64 bytes that is not zero.
#[inline]
#[target_feature(enable = "neon")]
fn nonzero([a, b, c, d]: [uint8x16_t; 4]) -> u64 {
    if vmaxvq_u32(vreinterpretq_u32_u8(vorrq_u8(vorrq_u8(a, b), vorrq_u8(c, d)))) == 0 {
        return 0;
    }
    let weights = load(&array::from_fn::<u8, 16, _>(|at| 1 << (at % 8)));
    let [a, b, c, d] = [a, b, c, d].map(|bytes| vandq_u8(vtstq_u8(bytes, bytes), weights));
    let fours = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
    vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
}

#[inline]
fn numbers(vector: uint32x4_t) -> [u32; 4] {
    // SAFETY: the types have the same size, and any bits are valid in both.
    unsafe { transmute(vector) }
}

#[inline]
fn vector(numbers: [u32; 4]) -> uint32x4_t {
    // SAFETY: the types have the same size, and any bits are valid in both.
    unsafe { transmute(numbers) }
}

/// The first 16 bytes.
#[inline]
#[target_feature(enable = "neon")]
fn load(bytes: &[u8]) -> uint8x16_t {
    // SAFETY: the slice has 16 bytes, and the load needs no alignment.
    unsafe { vld1q_u8(bytes[..16].as_ptr()) }
}
