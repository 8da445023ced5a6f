//! The [`Kernel`] in the vector instructions of 64-bit ARM.
//!
//! This file is compiled only for targets that always have NEON, which is what makes its calls
//! safe.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::kernel::{Block, Classes, Kernel, PACK};
use crate::stream::view::byte_set::ByteSet;

/// For the upper half of a byte: its bit in an entry of a [`ByteSet`]. For each of eight bytes: its
/// bit in a result.
const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

#[derive(Clone, Copy)]
pub(super) struct Neon;

impl Kernel for Neon {
    #[inline(always)]
    fn ascii(self, block: &Block, set: &ByteSet) -> u64 {
        // Some of a view's sets are empty.
        if set.is_empty() { 0 } else { bits(block, |bytes| members(bytes, set, 0)) }
    }

    #[inline(always)]
    fn other(self, block: &Block, set: &ByteSet) -> u64 {
        bits(block, |bytes| members(bytes, set, 0x80))
    }

    #[inline(always)]
    fn equal(self, block: &Block, byte: u8) -> u64 {
        // SAFETY: the target has NEON.
        bits(block, |bytes| unsafe { vceqq_u8(bytes, vdupq_n_u8(byte)) })
    }

    #[inline(always)]
    fn classify(self, block: &Block, classes: &Classes) -> Block {
        // SAFETY: the target has NEON, and any bits are valid as bytes and in a vector.
        unsafe {
            let [high, low] =
                transmute::<[[u8; 16]; 2], [uint8x16_t; 2]>([classes.high, classes.low]);
            transmute(quarters(block).map(|bytes| {
                let by_low = vqtbl1q_u8(low, vandq_u8(bytes, vdupq_n_u8(15)));
                vandq_u8(vqtbl1q_u8(high, vshrq_n_u8::<4>(bytes)), by_low)
            }))
        }
    }

    #[inline(always)]
    fn copy(
        self,
        block: &Block,
        white: &ByteSet,
        ignore_case: bool,
        kept: u64,
        target: &mut Block,
    ) {
        let translated = quarters(block).map(|bytes| translate(bytes, white, ignore_case));
        // SAFETY: any bits are valid as bytes.
        let translated = unsafe { transmute::<[uint8x16_t; 4], Block>(translated) };
        if kept == u64::MAX {
            return *target = translated;
        }
        let mut written = 0;
        for (&bytes, choice) in translated.as_chunks().0.iter().zip(kept.to_le_bytes()) {
            let (bytes, shuffle) = (u64::from_le_bytes(bytes), PACK[usize::from(choice)]);
            // SAFETY: the target has NEON, and any bits are valid as bytes.
            let packed: [u8; 8] =
                unsafe { transmute(vtbl1_u8(vcreate_u8(bytes), vcreate_u8(shuffle))) };
            target[written..][..8].copy_from_slice(&packed);
            written += choice.count_ones() as usize;
        }
    }
}

#[inline(always)]
fn translate(bytes: uint8x16_t, white: &ByteSet, ignore_case: bool) -> uint8x16_t {
    // SAFETY: the target has NEON.
    unsafe {
        let capitals = vcltq_u8(vsubq_u8(bytes, vdupq_n_u8(b'A')), vdupq_n_u8(26));
        let small = vorrq_u8(bytes, vandq_u8(capitals, vdupq_n_u8(u8::from(ignore_case) << 5)));
        vbslq_u8(members(bytes, white, 0), vdupq_n_u8(b' '), small)
    }
}

/// All ones in each of `bytes` that is in `set`, and whose highest bit is that of `flip`.
#[inline(always)]
fn members(bytes: uint8x16_t, set: &ByteSet, flip: u8) -> uint8x16_t {
    // SAFETY: the target has NEON.
    unsafe {
        // A look-up gives zero for an index with its highest bit set.
        let indices = vandq_u8(veorq_u8(bytes, vdupq_n_u8(flip)), vdupq_n_u8(0x8F));
        vtstq_u8(
            vqtbl1q_u8(vector(set.0), indices),
            vqtbl1q_u8(vector(BITS), vshrq_n_u8::<4>(bytes)),
        )
    }
}

/// A bit for each byte of `block` that `test` turns to all ones.
#[inline(always)]
fn bits(block: &Block, test: impl Fn(uint8x16_t) -> uint8x16_t) -> u64 {
    // SAFETY: the target has NEON.
    unsafe {
        let [a, b, c, d] = quarters(block).map(|bytes| vandq_u8(test(bytes), vector(BITS)));
        let fours = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
    }
}

#[inline(always)]
fn quarters(block: &Block) -> [uint8x16_t; 4] {
    // SAFETY: any bits are valid in a vector.
    unsafe { transmute(*block) }
}

#[inline(always)]
fn vector(bytes: [u8; 16]) -> uint8x16_t {
    // SAFETY: any bits are valid in a vector.
    unsafe { transmute(bytes) }
}
