//! A model of the text that is to be searched: how often it will have a given few bytes.
//!
//! The text is unknown, so two guesses are combined. A byte is as common as it is in
//! [ordinary text](crate::matching::frequency), or as it is in the patterns, whichever is more.

use std::array;

use super::nibbles::{LONGEST_STEP, span};
use super::{LONGEST_STRIDE, REACH, WIDEST};
use crate::matching::frequency::rarities;
use crate::matching::patterns::{Case, Patterns};

pub(in crate::matching) struct Model {
    /// The rarity of each byte among the patterns, in bits.
    in_patterns: [f32; 256],
    pub(super) case: Case,
    /// The weight of each bit of a gram's rarity after the first few. In natural language, the
    /// bytes so far make the next byte predictable. In random tokens or DNA they hardly do.
    discount: f32,
}

/// The expected occurrences of some patterns' rarest windows, per byte of text.
#[derive(Clone, Copy, Default)]
pub(super) struct Chances {
    pub(super) patterns: f32,
    /// Indexed by `stride - 1`, then by the length of a gram. With stride 1, a gram is a whole
    /// window.
    pub(super) grams: [[f32; WIDEST + 1]; LONGEST_STRIDE],
    /// For the four bytes that the nibble sieve tests, indexed by `step - 1`.
    pub(super) places: [f32; LONGEST_STEP],
}

impl Model {
    pub(in crate::matching) fn new(patterns: &Patterns, case: Case) -> Model {
        let mut counts = [0_u32; 256];
        for key in patterns.keys().step_by(patterns.len().div_ceil(1024).max(1)) {
            reachable(patterns.get(key)).iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        }
        let total: u32 = counts.iter().sum();
        let distinct = counts.iter().filter(|&&count| count > 0).count() as u32;
        let is_random = distinct <= 20 && total >= 4 * distinct;
        let share = |count: u32| match is_random {
            true => count.max(total / distinct.max(1)) as f32 / total as f32,
            // A byte that occurs just a few times in a short list is weak evidence that it is
            // common.
            false => count.saturating_sub(1) as f32 / (total + 48) as f32,
        };
        let rarity = |count| -share(count).log2();
        Model {
            in_patterns: counts.map(rarity),
            case,
            discount: if is_random { 0.9 } else { 0.65 },
        }
    }

    /// The rarity in bits of each byte of `pattern` that a window can reach.
    pub(super) fn rarities<'a>(&'a self, pattern: &'a [u8]) -> impl Iterator<Item = f32> + 'a {
        let ordinary = rarities(pattern, self.case);
        let with_patterns =
            |(&byte, bits): (&u8, f32)| bits.min(self.in_patterns[usize::from(byte)]);
        reachable(pattern).iter().zip(ordinary).map(with_patterns)
    }

    /// The chance of a gram whose bytes have so many `bits` of rarity in all.
    pub(super) fn chance(&self, bits: f32) -> f32 {
        const UNDISCOUNTED: f32 = 8.0;
        (-bits.min(UNDISCOUNTED + self.discount * (bits - UNDISCOUNTED))).exp2()
    }

    /// The chances of the patterns at `keys`, estimated from a sample. The patterns must be of
    /// about one length, or all at least as long as the widest window.
    pub(super) fn chances(&self, patterns: &Patterns, keys: &[u32]) -> Chances {
        const SAMPLE: usize = 48;
        let sample = keys.iter().step_by(keys.len().div_ceil(SAMPLE).max(1));
        let weight = keys.len() as f32 / sample.len() as f32;
        let mut all = Chances::default();
        sample.for_each(|&key| all.add(&self.chances_of(patterns.get(key)), weight));
        all
    }

    fn chances_of(&self, pattern: &[u8]) -> Chances {
        let mut bits = Vec::with_capacity(REACH);
        bits.extend(self.rarities(pattern));
        let mut own = Chances { patterns: 1.0, ..Chances::default() };
        // The rarity of the gram of the current length at each offset, and its chance.
        let (mut sums, mut grams) = ([0.0; REACH], [0.0; REACH]);
        for length in 1..=WIDEST.min(bits.len()) {
            let lasts = &bits[length - 1..];
            for ((sum, gram), last) in sums.iter_mut().zip(&mut grams).zip(lasts) {
                *sum += last;
                *gram = self.chance(*sum);
            }
            let grams = &grams[..lasts.len()];
            for (by_length, stride) in own.grams.iter_mut().zip(1..) {
                by_length[length] =
                    grams.windows(stride).map(|all| all.iter().sum()).fold(1.0, f32::min);
            }
        }
        own.places = array::from_fn(|less_one| {
            let spans = bits.windows(bits.len().min(span(less_one + 1)));
            let rarities = spans.map(|span| span.iter().step_by(less_one + 1).sum());
            self.chance(rarities.fold(0.0, f32::max))
        });
        own
    }
}

impl Chances {
    /// Adds `weight` times the `other` patterns.
    pub(super) fn add(&mut self, other: &Chances, weight: f32) {
        self.patterns += weight * other.patterns;
        let ours = self.grams.as_flattened_mut().iter_mut().chain(&mut self.places);
        let theirs = other.grams.as_flattened().iter().chain(&other.places);
        ours.zip(theirs).for_each(|(sum, chance)| *sum += weight * chance);
    }
}

/// The start of `pattern`, in which its window lies.
pub(super) fn reachable(pattern: &[u8]) -> &[u8] {
    &pattern[..pattern.len().min(REACH)]
}
