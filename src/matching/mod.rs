//! The engines that find patterns in a text, one piece after another.
//!
//! Programs search through a [`PatternSet`](crate::PatternSet), which picks the [`Engine`]. Here
//! they can [`trace`] one, to see the work that it does.

mod aho_corasick;
mod allowance;
mod approximate;
mod auto;
mod band;
mod encoded;
mod engine;
mod exact;
mod filter;
mod frequency;
#[cfg(test)]
mod inexact_tests;
mod lanes;
mod patterns;
mod pieces;
pub(crate) mod regex;
mod shift_and;
mod single;
#[cfg(test)]
mod tests;
mod tracker;
mod trie;
mod wildcard;

pub use engine::{Engine, UnknownEngine};
pub use single::{Trace, trace};

pub(crate) use allowance::Allowance;
pub(crate) use approximate::Approximate;
pub(crate) use encoded::{Encoded, KeyKind};
pub(crate) use exact::Exact;
pub(crate) use filter::{Effort, Outlines};
pub(crate) use patterns::{Case, Codes, Hit, OnProgress, Patterns, TooLarge};
pub(crate) use wildcard::Wildcard;

/// The positions of the set bits of `bits`, ascending.
#[inline]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// Packs the lowest bit of each of eight `flags` into a byte, with the first as its lowest bit.
#[inline(always)]
pub(crate) fn pack_flags(flags: [u8; 8]) -> u8 {
    let lowest = u64::from_le_bytes(flags) & 0x0101_0101_0101_0101;
    // The product has all eight in its top byte.
    (lowest.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}
