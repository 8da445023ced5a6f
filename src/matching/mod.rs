//! The engines that find patterns in a text, one piece after another.
//!
//! Programs search through a [`PatternSet`](crate::PatternSet), which picks the [`Engine`]. Here
//! they can [`trace`] one, to see the work that it does.

mod aho_corasick;
mod approximate;
mod auto;
mod band;
mod engine;
mod exact;
mod filter;
mod lanes;
mod patterns;
pub(crate) mod regex;
mod single;
#[cfg(test)]
mod tests;
mod trie;
mod wildcard;

pub use engine::{Engine, UnknownEngine};
pub use single::{Trace, trace};

pub(crate) use approximate::Approximate;
pub(crate) use exact::Exact;
pub(crate) use patterns::{Case, Codes, Hit, Patterns, TooLarge};
pub(crate) use wildcard::Wildcard;

/// The positions of the set bits of `bits`, ascending.
#[inline]
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
