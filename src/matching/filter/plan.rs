//! Choosing filters by the shape of a set: how many patterns, how short, and how varied.
//!
//! Every option gets an estimate in cycles per byte of text, and the cheapest wins. A wrong
//! estimate costs time but never a match, and the budget in the filter bounds even that.

use std::array;

use super::nibbles::{BUCKETS, PLACES};
use super::{Backend, LONGEST_STRIDE, WIDEST, load};
use crate::matching::patterns::Patterns;

/// A sieve, and the width of the windows that it looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::matching) enum Plan {
    One { width: usize },
    Nibbles { width: usize },
    Grams { width: usize, length: usize, stride: usize },
}

impl Plan {
    /// Every plan that can serve `count` patterns of at least `shortest` bytes.
    pub(in crate::matching) fn all(count: usize, shortest: usize) -> Vec<Plan> {
        let width = shortest.min(WIDEST);
        let mut plans = vec![Plan::Nibbles { width: width.min(PLACES) }];
        if count == 1 {
            plans.push(Plan::One { width });
        }
        for stride in 1..=LONGEST_STRIDE.min(width) {
            // A gram costs by the quad, so only whole quads and the longest gram are of interest.
            let longest = width - stride + 1;
            let lengths = (4..longest).step_by(4).chain([longest]);
            plans.extend(lengths.map(|length| Plan::Grams { width, length, stride }));
        }
        plans
    }

    pub(super) fn width(self) -> usize {
        let (Plan::One { width } | Plan::Nibbles { width } | Plan::Grams { width, .. }) = self;
        width
    }

    pub(super) fn stride(self) -> usize {
        match self {
            Plan::Grams { stride, .. } => stride,
            _ => 1,
        }
    }

    /// The expected cycles per byte for `count` patterns.
    fn cost(self, count: usize, alike: &Likeness, backend: Backend) -> f64 {
        const MARK: f64 = 15.0;
        const TEST: f64 = 6.0;
        const CANDIDATE: f64 = 50.0;
        let (count, stride) = (count as f64, self.stride() as f64);
        let vector = backend.vector_bytes() as f64;
        // The cycles to sift one sample, and the chance that it is marked.
        let (sifting, marked) = match self {
            Plan::One { width } => (0.1, alike[width]),
            Plan::Nibbles { width } => {
                let buckets = count.min(BUCKETS as f64);
                let allowed = ((count / buckets).powf(1.3) * alike[1]).min(1.0);
                ((14.0 / vector).max(0.25), buckets * allowed.powi(width as i32))
            }
            Plan::Grams { length, .. } => {
                let per_vector = 12.0 + 4.0 * length.div_ceil(4) as f64;
                (per_vector / vector.powf(0.8) * 1.8, count * stride * alike[length])
            }
        };
        let testing = marked.min(1.0) * (MARK + TEST * stride);
        (sifting + testing) / stride + count * alike[self.width()] * CANDIDATE
    }
}

/// The plans, each with the keys of its patterns, that cover `patterns` at the least cost.
///
/// One short pattern would force short windows on all, so short ones may get a filter of their own.
pub(super) fn choose(patterns: &Patterns, backend: Backend) -> Vec<(Plan, Vec<u32>)> {
    /// Beyond this many cycles per byte, any text would flood.
    const HOPELESS: f64 = 40.0;
    let alike = likeness(patterns);
    let class = |key: u32| patterns.get(key).len().min(WIDEST);
    let mut counts = [0; WIDEST + 1];
    patterns.keys().for_each(|key| counts[class(key)] += 1);

    let cheapest = |classes: std::ops::Range<usize>| {
        let shortest = classes.clone().find(|&class| counts[class] > 0)?;
        let count = counts[classes.clone()].iter().sum();
        let priced = |plan: Plan| (plan.cost(count, &alike, backend), plan, classes.clone());
        Plan::all(count, shortest).into_iter().map(priced).min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let split_at = |class| -> Vec<_> {
        cheapest(0..class).into_iter().chain(cheapest(class..WIDEST + 1)).collect()
    };
    let total = |groups: &[(f64, Plan, _)]| groups.iter().map(|group| group.0).sum::<f64>();
    let best = (1..=WIDEST).map(split_at).min_by(|a, b| total(a).total_cmp(&total(b)));
    let groups = best.filter(|groups| total(groups) < HOPELESS).unwrap_or_default();
    let members = |(_, plan, classes): (f64, Plan, std::ops::Range<usize>)| {
        (plan, patterns.keys().filter(|&key| classes.contains(&class(key))).collect())
    };
    groups.into_iter().map(members).collect()
}

/// For each length, the chance that two grams of that length are equal.
type Likeness = [f64; WIDEST + 1];

/// Estimates the [`Likeness`] of the text from a sample of the patterns.
fn likeness(patterns: &Patterns) -> Likeness {
    const SAMPLE: usize = 1024;
    const GRAMS_PER_PATTERN: usize = 8;
    // Each gram as a big-endian number, so that equal prefixes sort together, with its length.
    let mut grams = Vec::new();
    for key in patterns.keys().step_by(patterns.len().div_ceil(SAMPLE).max(1)) {
        let pattern = patterns.get(key);
        let starts = (0..pattern.len()).step_by((pattern.len() / WIDEST) | 1);
        let gram = |at| (load(pattern, at).swap_bytes(), pattern.len() - at);
        grams.extend(starts.take(GRAMS_PER_PATTERN).map(gram));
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
