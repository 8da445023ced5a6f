//! How often the text will repeat a gram, guessed from the patterns, which probably resemble it.

use std::array;

use super::{WIDEST, load};
use crate::matching::patterns::Patterns;

/// For each length, the chance that two grams of that length are equal.
pub(super) type Likeness = [f64; WIDEST + 1];

/// Estimates the [`Likeness`] of the text from a sample of the patterns.
pub(super) fn likeness(patterns: &Patterns) -> Likeness {
    const SAMPLE: usize = 1024;
    let grams_per_pattern = (64 / patterns.len().max(1)).max(8);
    // Each gram as a big-endian number, so that equal prefixes sort together, with its length.
    let mut grams = Vec::new();
    for key in patterns.keys().step_by(patterns.len().div_ceil(SAMPLE).max(1)) {
        let pattern = patterns.get(key);
        let starts = (0..pattern.len()).step_by((pattern.len() / WIDEST) | 1);
        let gram = |at| (load(pattern, at).swap_bytes(), pattern.len() - at);
        grams.extend(starts.take(grams_per_pattern).map(gram));
    }
    grams.sort_unstable();

    let observed: Likeness = array::from_fn(|length| {
        let long_enough = grams.iter().filter(|gram| gram.1 >= length.max(1));
        let prefixes: Vec<_> = long_enough.map(|g| g.0 >> (128 - 8 * length.max(1))).collect();
        let pairs = |count: usize| (count * count.saturating_sub(1)) as f64;
        let equal: f64 = prefixes.chunk_by(|a, b| a == b).map(|run| pairs(run.len())).sum();
        // A few patterns are weak evidence, so ordinary text gets a say as well.
        const PRIOR_PAIRS: f64 = 500.0;
        let prior = 0.06f64.powi(length as i32);
        (equal + PRIOR_PAIRS * prior) / (pairs(prefixes.len()) + PRIOR_PAIRS)
    });
    // Long grams are too rare to be seen twice in a sample. Real text repeats itself more than
    // independent bytes would, so each further byte counts for less than the first.
    let mut alike = observed;
    for length in 2..=WIDEST {
        alike[length] = observed[length].max(alike[length - 1] * observed[1].powf(0.8));
    }
    alike
}
