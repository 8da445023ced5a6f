//! Choosing filters by the shape of a set: how many patterns, how short, and how varied.
//!
//! Every option gets an estimate in cycles per byte of text, and the cheapest wins. A wrong
//! estimate costs time but never a match, and the budget in the filter bounds even that.

use std::array;
use std::ops::Range;

use super::likeness::{Likeness, likeness};
use super::nibbles::{BUCKETS, PLACES};
use super::{Backend, LONGEST_STRIDE, WIDEST};
use crate::matching::patterns::{Case, Patterns};

/// A sieve, and the width of the windows that it looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::matching) enum Plan {
    One { width: usize },
    Nibbles { width: usize, banks: usize },
    Grams { width: usize, length: usize, stride: usize },
}

impl Plan {
    /// Every plan that can serve `count` patterns of at least `shortest` bytes.
    pub(in crate::matching) fn all(count: usize, shortest: usize, case: Case) -> Vec<Plan> {
        let width = shortest.min(WIDEST);
        let worthwhile = [1, 2, 4, 6, 8].into_iter().filter(|banks| (banks - 1) * BUCKETS < count);
        let mut plans: Vec<_> =
            worthwhile.map(|banks| Plan::Nibbles { width: width.min(PLACES), banks }).collect();
        if count == 1 && case == Case::Sensitive {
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
        let (Plan::One { width } | Plan::Nibbles { width, .. } | Plan::Grams { width, .. }) = self;
        width
    }

    /// The nibble sieve needs no common width: it takes as much of each pattern as it can.
    pub(super) fn sifted_width(self) -> usize {
        match self {
            Plan::Nibbles { .. } => PLACES,
            _ => self.width(),
        }
    }

    pub(super) fn stride(self) -> usize {
        match self {
            Plan::Grams { stride, .. } => stride,
            _ => 1,
        }
    }

    /// The expected cycles per byte for `counts[length]` patterns of each length: to find the places
    /// where windows occur, and to verify those.
    fn cost(self, counts: &Counts, alike: &Likeness, backend: Backend) -> (f64, f64) {
        /// A pattern's rarest window turns up about this often, compared with an average one.
        const RARITY: f64 = 0.12;
        let (count, stride) = (counts.iter().sum::<usize>() as f64, self.stride() as f64);
        let of_length =
            |length: usize| counts[length] as f64 * alike[length.min(self.sifted_width())];
        let windows: f64 = (1..=WIDEST).map(of_length).sum();
        let speed = backend.speed();
        // The cycles to sift one sample, and the chance that an average window would mark it.
        let (sifting, marked) = match self {
            // It looks for two of the bytes, and compares the rest wherever those are.
            Plan::One { .. } => (cycles::SUBSTRING + cycles::MARK * alike[1].powi(2), windows),
            Plan::Nibbles { banks, .. } => {
                let buckets = (banks * BUCKETS) as f64;
                let sharing = (count / buckets).max(1.0);
                let mixtures = (sharing.powf(1.3) * alike[1]).min(1.0).powi(PLACES as i32);
                let sifting = speed.nibbles + speed.bank * (banks - 1) as f64;
                (sifting, windows * sharing + mixtures * count.min(buckets))
            }
            Plan::Grams { length, .. } => {
                let hashing = speed.quad * length.div_ceil(4) as f64;
                (speed.gram + hashing, count * stride * alike[length])
            }
        };
        let testing = (marked * RARITY).min(1.0) * (cycles::MARK + cycles::TEST * stride);
        ((sifting + testing) / stride, windows * RARITY * cycles::CANDIDATE)
    }
}

/// Rough costs, in processor cycles.
mod cycles {
    /// For each byte, in `memchr`'s search and in the sieve of runs.
    pub(super) const SUBSTRING: f64 = 0.25;
    pub(super) const RUNS: f64 = 1.0;
    /// For each byte and filter, to read the text again and merge the hits.
    pub(super) const PASS: f64 = 0.5;
    /// For each place that a stage passes on to the next.
    pub(super) const MARK: f64 = 15.0;
    pub(super) const TEST: f64 = 10.0;
    pub(super) const CANDIDATE: f64 = 100.0;
}

/// A filter to be built.
pub(in crate::matching) struct Choice {
    pub(in crate::matching) plan: Plan,
    /// Its patterns, none of which is shorter than the plan's window.
    pub(in crate::matching) keys: Vec<u32>,
    /// The sieve of runs is faster than the plan's while it marks at most this share of the places.
    pub(in crate::matching) most_marked: f64,
}

/// The filters that cover `patterns` at the least cost.
///
/// One short pattern would force short windows on all, so short ones may get a filter of their own.
pub(super) fn choose(patterns: &Patterns, case: Case, backend: Backend) -> Vec<Choice> {
    /// Beyond this many cycles per byte, any text would flood.
    const HOPELESS: f64 = 60.0;
    let alike = likeness(patterns);
    let class = |key: u32| patterns.get(key).len().min(WIDEST);
    let mut counts = [0; WIDEST + 1];
    patterns.keys().for_each(|key| counts[class(key)] += 1);

    let cheapest = |classes: Range<usize>| {
        let shortest = classes.clone().find(|&class| counts[class] > 0)?;
        let own: Counts =
            array::from_fn(|class| if classes.contains(&class) { counts[class] } else { 0 });
        let priced = |plan: Plan| {
            let (finding, verifying) = plan.cost(&own, &alike, backend);
            Group { classes: classes.clone(), plan, finding, cost: finding + verifying }
        };
        let plans = Plan::all(own.iter().sum(), shortest, case).into_iter();
        plans.map(priced).min_by(|a, b| a.cost.total_cmp(&b.cost))
    };
    let split_at = |class| -> Vec<_> {
        cheapest(0..class).into_iter().chain(cheapest(class..WIDEST + 1)).collect()
    };
    let total =
        |groups: &[Group]| groups.iter().map(|group| group.cost + cycles::PASS).sum::<f64>();
    let splits = (1..=WIDEST).filter(|&class| counts[class] > 0).map(split_at);
    let best = splits.min_by(|a, b| total(a).total_cmp(&total(b)));
    let groups = best.filter(|groups| total(groups) < HOPELESS).unwrap_or_default();
    let choice = |Group { classes, plan, finding, .. }| Choice {
        plan,
        keys: patterns.keys().filter(|&key| classes.contains(&class(key))).collect(),
        most_marked: (finding - cycles::RUNS) / cycles::TEST,
    };
    groups.into_iter().map(choice).collect()
}

/// The patterns of some lengths, with the cheapest plan for them.
struct Group {
    classes: Range<usize>,
    plan: Plan,
    /// The part of `cost` that goes to finding windows.
    finding: f64,
    cost: f64,
}

/// How many patterns have each length. Those longer than a window count as that long.
type Counts = [usize; WIDEST + 1];
