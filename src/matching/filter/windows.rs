//! Choosing the window that represents each pattern.
//!
//! A pattern is represented by the window whose bytes are rarest by the [model](super::model), and
//! whose triples of bytes are rarest among the patterns: what they share (`tion`, `https://`) is
//! probably common in the text too. That also spreads patterns with a common prefix over the hash
//! table.

use super::REACH;
use super::model::{Model, reachable};
use super::plan::Plan;
use crate::matching::patterns::Patterns;

/// Where a pattern's window begins.
#[derive(Clone, Copy)]
pub(super) struct WindowStart {
    pub(super) key: u32,
    pub(super) offset: u8,
}

impl WindowStart {
    /// The `width` bytes of the pattern from the window's start, or as many as are left.
    pub(super) fn bytes(self, patterns: &Patterns, width: usize) -> &[u8] {
        let rest = &patterns.get(self.key)[self.offset.into()..];
        &rest[..width.min(rest.len())]
    }
}

/// The rarest window for `plan` in each of the patterns at `keys`.
pub(super) fn rarest(
    patterns: &Patterns,
    keys: &[u32],
    plan: Plan,
    model: &Model,
) -> Vec<WindowStart> {
    let slot_bits = (keys.len() * 64).next_power_of_two().ilog2().clamp(10, 16);
    let slot = |triple: &[u8]| {
        let value = u32::from_le_bytes([triple[0], triple[1], triple[2], 0]);
        (value.wrapping_mul(0x9E37_79B1) >> (u32::BITS - slot_bits)) as usize
    };
    let mut counts = vec![0_u32; 1 << slot_bits];
    for &key in keys {
        reachable(patterns.get(key)).windows(3).for_each(|triple| counts[slot(triple)] += 1);
    }
    let in_bits = |count: u32| if count > 1 { (count as f32).log2() } else { 0.0 };
    let shared: Vec<f32> = counts.into_iter().map(in_bits).collect();

    // Rarities add along a window, so these running sums give any window's rarity by one
    // subtraction.
    let (mut bits, mut of_bytes, mut of_triples) = ([0.0; REACH], [0.0; REACH + 1], [0.0; REACH]);
    let choose = |&key: &u32| {
        let pattern = reachable(patterns.get(key));
        for (at, rarity) in model.rarities(patterns.get(key)).enumerate() {
            (bits[at], of_bytes[at + 1]) = (rarity, of_bytes[at] + rarity);
        }
        for (at, triple) in pattern.windows(3).enumerate() {
            of_triples[at + 1] = of_triples[at] + shared[slot(triple)];
        }
        let rarity = |at: usize, width: usize| {
            let triples = of_triples[at + width.saturating_sub(2)] - of_triples[at];
            of_bytes[at + width] - of_bytes[at] - 2.0 * triples
        };
        let sifted = plan.sifted_width().min(pattern.len());
        let width = plan.width().max(sifted);
        let score = |at: usize| match plan {
            Plan::Nibbles { step: step @ 2.., .. } => {
                bits[at..at + sifted].iter().step_by(step).sum()
            }
            // The bytes that the sieve tests count most, since each of its marks costs several
            // tests.
            _ if sifted < width => 4.0 * rarity(at, sifted) + rarity(at, width),
            _ => rarity(at, width),
        };
        let scores = (0..=pattern.len() - width).map(|at| (score(at), at));
        let best = scores.max_by(|one, other| one.0.total_cmp(&other.0));
        WindowStart { key, offset: best.map_or(0, |(_, at)| at as u8) }
    };
    keys.iter().map(choose).collect()
}
