//! Choosing the window that represents each pattern.
//!
//! The text is unknown, but it is likely to resemble the patterns: what they share (`tion`,
//! `https://`) is probably common in it too. So the patterns serve as the sample of the language,
//! and each is represented by the window whose bytes and triples of bytes are rarest among them.
//! That also spreads patterns with a common prefix over the hash table.

use super::REACH;
use crate::matching::patterns::Patterns;

/// Where a pattern's window begins.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) key: u32,
    pub(super) offset: u8,
}

impl Window {
    pub(super) fn bytes(self, patterns: &Patterns, width: usize) -> &[u8] {
        let rest = &patterns.get(self.key)[self.offset.into()..];
        &rest[..width.min(rest.len())]
    }
}

/// The rarest window of `width` bytes in each of the patterns at `keys`. A shorter pattern is its
/// own window.
pub(super) fn rarest(patterns: &Patterns, keys: &[u32], width: usize) -> Vec<Window> {
    let reachable = |key| {
        let pattern = patterns.get(key);
        &pattern[..pattern.len().min(REACH)]
    };
    let bits = (keys.len() * 16).next_power_of_two().ilog2().clamp(8, 16);
    let slot = |triple: &[u8]| {
        let value = u32::from_le_bytes([triple[0], triple[1], triple[2], 0]);
        (value.wrapping_mul(0x9E37_79B1) >> (u32::BITS - bits)) as usize
    };
    let mut bytes = vec![0; 256];
    let mut triples = vec![0; 1 << bits];
    for &key in keys {
        reachable(key).iter().for_each(|&byte| bytes[usize::from(byte)] += 1);
        reachable(key).windows(3).for_each(|triple| triples[slot(triple)] += 1);
    }
    // A word list says nothing of the spaces between its words, nor of padding.
    let commonest = bytes.iter().copied().max().unwrap_or(0);
    for filler in [b' ', b'\0'] {
        bytes[usize::from(filler)] = commonest * 2;
    }
    let (bytes, triples) = (logarithms(bytes), logarithms(triples));

    let (mut byte_sums, mut triple_sums) = ([0; REACH + 1], [0; REACH + 1]);
    let choose = |&key: &u32| {
        let pattern = reachable(key);
        let width = width.min(pattern.len());
        for (at, &byte) in pattern.iter().enumerate() {
            byte_sums[at + 1] = byte_sums[at] + bytes[usize::from(byte)];
        }
        for (at, triple) in pattern.windows(3).enumerate() {
            triple_sums[at + 1] = triple_sums[at] + triples[slot(triple)];
        }
        let commonness = |&at: &usize| {
            let of_triples = triple_sums[at + width.saturating_sub(2)] - triple_sums[at];
            byte_sums[at + width] - byte_sums[at] + 2 * of_triples
        };
        let offset = (0..=pattern.len() - width).min_by_key(commonness).unwrap_or(0);
        Window { key, offset: offset as u8 }
    };
    keys.iter().map(choose).collect()
}

/// Frequencies multiply along a window, so their logarithms add. These are in fixed point.
fn logarithms(counts: Vec<u32>) -> Vec<u32> {
    let logarithm = |count: u32| ((count as f32).ln_1p() * 16.0) as u32;
    counts.into_iter().map(logarithm).collect()
}
