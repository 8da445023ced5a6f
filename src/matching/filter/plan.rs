//! Choosing filters by the shape of a set: how many patterns, how short, and how common.
//!
//! Every option gets an estimate in cycles per byte of text, and the cheapest wins. A wrong
//! estimate costs time but never a match, and the budget in the filter bounds even that.

use super::model::{Chances, Model};
use super::nibbles::{BUCKETS, LONGEST_STEP, PLACES, span};
use super::pairs::SPAN;
use super::{Backend, LONGEST_STRIDE, WIDEST, singles};
use crate::matching::patterns::Patterns;

/// A sieve, and the width of the windows that it looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::matching) enum Plan {
    Probes { width: usize },
    Nibbles { width: usize, banks: usize, step: usize },
    Singles { width: usize, banks: usize },
    Pairs { width: usize },
    Grams { width: usize, length: usize, stride: usize },
}

impl Plan {
    /// Every plan for `count` patterns of at least `shortest` bytes whose cost can be estimated.
    pub(in crate::matching) fn all(count: usize, shortest: usize) -> Vec<Plan> {
        let widest = shortest.min(WIDEST);
        let mut plans = Vec::from_iter((count == 1).then_some(Plan::Probes { width: widest }));
        for step in 1..=LONGEST_STEP {
            let span = span(step);
            let worthwhile = [1, 2, 3, 4, 6, 8].into_iter().filter(|n| (n - 1) * BUCKETS < count);
            let plan = |banks| Plan::Nibbles { width: widest.min(span), banks, step };
            plans.extend(worthwhile.filter(|_| step == 1 || span <= widest).map(plan));
        }
        for stride in 1..=LONGEST_STRIDE.min(widest) {
            // A gram costs by the quad, so only whole quads and the longest gram are of interest.
            let longest = widest - stride + 1;
            for length in (4..longest).step_by(4).chain([longest]) {
                // A narrower window leaves more choice among the grams, and is tested sooner.
                let narrow = Some((length + stride - 1).max(8)).filter(|&width| width < widest);
                let widths = narrow.into_iter().chain([widest]);
                plans.extend(widths.map(|width| Plan::Grams { width, length, stride }));
            }
        }
        plans
    }

    /// The other plans for such patterns. Their marks are hard to estimate, so they are only ever
    /// put on trial.
    pub(in crate::matching) fn for_trial(count: usize, shortest: usize) -> Vec<Plan> {
        /// More patterns than these fill a sieve's tables, so that it rules out too little.
        const MOST_PAIRED: usize = 2048;
        const MOST_IN_A_BANK: usize = 16 * singles::BUCKETS;
        let with_room = [2, 3, 4, 6].into_iter().filter(|banks| count <= banks * MOST_IN_A_BANK);
        let singles = |banks| Plan::Singles { width: shortest.min(singles::PLACES), banks };
        let pairs = (count <= MOST_PAIRED).then_some(Plan::Pairs { width: shortest.min(SPAN) });
        with_room.map(singles).chain(pairs).collect()
    }

    pub(super) fn width(self) -> usize {
        let (Plan::Probes { width }
        | Plan::Nibbles { width, .. }
        | Plan::Singles { width, .. }
        | Plan::Pairs { width }
        | Plan::Grams { width, .. }) = self;
        width
    }

    /// How many bytes from the start of a window the sieve looks at. The sieves with buckets need no
    /// common width: they take as much of each pattern as they can.
    pub(super) fn sifted_width(self) -> usize {
        match self {
            Plan::Probes { width } => width,
            Plan::Nibbles { step, .. } => span(step),
            Plan::Singles { .. } => singles::PLACES,
            Plan::Pairs { .. } => SPAN,
            Plan::Grams { length, stride, .. } => length + stride - 1,
        }
    }

    pub(super) fn stride(self) -> usize {
        match self {
            Plan::Grams { stride, .. } => stride,
            _ => 1,
        }
    }

    /// The expected cycles per byte: to find the places where windows occur, and to verify those.
    fn cost(self, chances: &Chances, backend: Backend) -> (f32, f32) {
        let (count, stride, speed) = (chances.patterns, self.stride() as f32, backend.speed());
        let windows = chances.grams[0][self.width()];
        // The cycles to sift one sample, the chance that it is marked, and that of a candidate.
        let (sifting, marked, candidates) = match self {
            // A mark costs this sieve more than the others, since it branches on each.
            Plan::Probes { width } => (speed.probes, 4.0 * chances.grams[0][width.min(3)], windows),
            Plan::Nibbles { width, banks, step } => {
                let (own, buckets) = (chances.places[step - 1], (banks * BUCKETS) as f32);
                let sharing = (count / buckets).max(1.0);
                // A bucket also admits every mixture of its windows' half-bytes.
                let byte = (chances.grams[0][width.min(2)] / count).powf(1.0 / width.min(2) as f32);
                let mixtures = (sharing.powf(1.2) * byte).min(1.0).powi(PLACES as i32);
                let sifting = speed.nibbles + speed.bank * (banks - 1) as f32;
                // The hash table tests only as many bytes as the shortest pattern has.
                let marked = own * sharing + mixtures * count.min(buckets);
                (
                    sifting,
                    marked,
                    if width < PLACES { own.max(marked * windows.min(1.0)) } else { windows },
                )
            }
            Plan::Singles { .. } | Plan::Pairs { .. } => (f32::INFINITY, 0.0, 0.0),
            Plan::Grams { length, stride: step, .. } => {
                let hashing = speed.quad * length.div_ceil(4) as f32;
                let fetching = if count * stride > MOST_CACHED_GRAMS { cycles::FETCH } else { 0.0 };
                (speed.gram + hashing + fetching, chances.grams[step - 1][length], windows)
            }
        };
        let test = if self.width() > 8 { cycles::WIDE_TEST } else { cycles::TEST };
        let testing = marked.min(1.0) * (cycles::MARK + test * stride);
        ((sifting + testing) / stride, candidates * cycles::CANDIDATE)
    }
}

/// The Bloom filter for more grams than this outgrows the fastest cache.
const MOST_CACHED_GRAMS: f32 = 8192.0;

/// Rough costs, in processor cycles.
mod cycles {
    /// For each sample, if the Bloom filter has outgrown the fastest cache.
    pub(super) const FETCH: f32 = 1.0;
    /// For each place that the sieve of runs marks.
    pub(super) const RUN_MARK: f32 = 12.0;
    /// For each byte and filter, to read the text again and merge the hits.
    pub(super) const PASS: f32 = 0.1;
    /// For each place that a stage passes on to the next.
    pub(super) const MARK: f32 = 15.0;
    pub(super) const TEST: f32 = 9.0;
    pub(super) const WIDE_TEST: f32 = 11.0;
    pub(super) const CANDIDATE: f32 = 100.0;
    /// For each mark of a sieve on trial, with the candidates that come of it.
    pub(super) const TRIAL_MARK: f32 = 45.0;
}

/// A filter to be built.
pub(in crate::matching) struct Choice {
    pub(in crate::matching) plan: Plan,
    /// The filter's patterns, none of which is shorter than the plan's window.
    pub(in crate::matching) keys: Vec<u32>,
    /// The sieve of runs is faster than the plan's while it marks at most this share of the places.
    pub(in crate::matching) most_marked: f32,
}

/// The patterns of one length. All that are longer than the widest window count as that long.
struct Class {
    length: usize,
    keys: Vec<u32>,
    chances: Chances,
}

/// The cheapest way to cover the classes from some class on.
#[derive(Clone, Copy)]
struct Cover {
    cost: f32,
    /// The first filter's plan, the part of its cost that goes to finding windows, and the first
    /// class that it leaves to other filters.
    plan: Plan,
    finding: f32,
    next: usize,
}

/// The filters that cover `patterns` at the least cost, and that cost.
///
/// One short pattern would force short windows on all, so each range of lengths may get a filter of
/// its own. Dynamic programming finds the ranges.
pub(super) fn choose(patterns: &Patterns, model: &Model, backend: Backend) -> (Vec<Choice>, f32) {
    /// Beyond this many cycles per byte, any text would flood.
    const HOPELESS: f32 = 60.0;
    let classes = classes(patterns, model);
    let mut covers: Vec<Option<Cover>> = vec![None; classes.len() + 1];
    for first in (0..classes.len()).rev() {
        let mut chances = Chances::default();
        for (class, next) in classes[first..].iter().zip(first + 1..) {
            chances.add(&class.chances, 1.0);
            let rest = cycles::PASS + covers[next].map_or(0.0, |cover| cover.cost);
            for plan in Plan::all(chances.patterns.round() as usize, classes[first].length) {
                let (finding, verifying) = plan.cost(&chances, backend);
                let cost = finding + verifying + rest;
                if covers[first].is_none_or(|best| cost < best.cost) {
                    covers[first] = Some(Cover { cost, plan, finding, next });
                }
            }
        }
    }
    let (mut choices, mut first) = (Vec::new(), 0);
    while let Some(Cover { cost: ..HOPELESS, plan, finding, next }) = covers[first] {
        let keys: Vec<_> =
            classes[first..next].iter().flat_map(|class| &class.keys).copied().collect();
        choices.push(Choice { plan, keys, most_marked: most_in_runs(finding, backend) });
        first = next;
    }
    (choices, covers[0].map_or(0.0, |cover| cover.cost.min(HOPELESS)))
}

/// The filter for all `patterns` that is likeliest to beat filters of this `cost`, if any may, and
/// the largest share of places that it can mark and still beat them. `build` makes a filter, and
/// estimates the share that it marks in ordinary text.
pub(super) fn trial<Filter>(
    patterns: &Patterns,
    cost: f32,
    backend: Backend,
    build: impl Fn(&Choice) -> (Filter, f32),
) -> Option<(Filter, f32)> {
    /// More marks than this mean short patterns, and with those most marks become candidates.
    const MOST_MARKED: f32 = 1.0 / 25.0;
    let speed = backend.speed();
    let rate = |plan| {
        let sifting = match plan {
            Plan::Singles { banks, .. } => {
                speed.singles.map(|[own, bank]| own + bank * banks as f32)?
            }
            _ => speed.pairs,
        };
        let room = Some(cost - cycles::PASS - sifting).filter(|&room| room > 0.0)?;
        let most = (room / cycles::TRIAL_MARK).min(MOST_MARKED);
        // A sieve that has no vector code can be slower than that of runs, which then goes first.
        let most_marked = match speed.runs.is_some_and(|runs| runs < sifting) {
            true => most_in_runs(sifting + most * cycles::TRIAL_MARK, backend),
            false => 0.0,
        };
        let (filter, share) = build(&Choice { plan, keys: patterns.keys().collect(), most_marked });
        // The test is lenient, since the real text may suit the filter better than ordinary text.
        (share < 2.0 * most).then_some((sifting + share * cycles::TRIAL_MARK, filter, most))
    };
    let plans = Plan::for_trial(patterns.len(), patterns.iter().map(<[u8]>::len).min()?);
    let best = plans.into_iter().filter_map(rate).min_by(|one, other| one.0.total_cmp(&other.0));
    best.map(|(_, filter, most)| (filter, most))
}

/// The largest share of places that the sieve of runs can mark, and still cost less than `finding`.
fn most_in_runs(finding: f32, backend: Backend) -> f32 {
    backend.speed().runs.map_or(0.0, |sifting| (finding - sifting) / cycles::RUN_MARK)
}

/// The classes that have patterns, shortest first.
fn classes(patterns: &Patterns, model: &Model) -> Vec<Class> {
    let mut by_length = vec![Vec::new(); WIDEST + 1];
    patterns.keys().for_each(|key| by_length[patterns.get(key).len().min(WIDEST)].push(key));
    let used = by_length.into_iter().enumerate().filter(|(_, keys)| !keys.is_empty());
    let class = |(length, keys): (usize, Vec<u32>)| Class {
        length,
        chances: model.chances(patterns, &keys),
        keys,
    };
    used.map(class).collect()
}
