//! Which documents go into which segment: cutting an upload, and choosing what to merge.

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use super::part::Part;
use super::segment::Segment;
use super::table::Document;
use crate::stream::View;
use crate::work::Cancel;

/// The greatest weight of a segment, unless it is a single document. Positions in a segment have 31
/// bits.
pub(crate) const HEAVIEST: usize = 1 << 30;

/// An upload is not cut into segments lighter than this, since each query visits each segment.
const LIGHTEST_PIECE: usize = 8 << 20;

/// A merged segment weighs at least this many times each of its sources. So a byte is merged a
/// logarithmic number of times, and the lighter segments are logarithmically few.
const GROWTH: usize = 4;

/// With at least this many segments, a merge that gives over half the greatest weight allowed need
/// only grow by half. Without that, segments could stay at a quarter of that weight for good.
const MANY: usize = 4;

/// Lighter segments count as this heavy: merging them costs less than the commit does.
const NEGLIGIBLE: usize = 64 << 10;

/// A segment is rewritten once 1 / `WASTE_SHARE` of its weight is deleted.
const WASTE_SHARE: usize = 5;

/// Puts `documents` in the order of their ids, and keeps the last of each id.
pub(crate) fn arrange(documents: &mut Vec<Document>) {
    documents.reverse();
    documents.sort_by(|one, other| one.id.cmp(&other.id));
    documents.dedup_by(|later, kept| later.id == kept.id);
}

/// Builds the segments for `documents`, which have been through [`arrange`]. A large upload gives a
/// segment for each core.
pub(crate) fn build(documents: Vec<Document>, view: View) -> Vec<Segment> {
    let cores = rayon::current_num_threads();
    let pieces = cut(documents, view, cores, HEAVIEST);
    // On the shared threads, short jobs would wait for these long ones.
    let own_threads = || ThreadPoolBuilder::new().num_threads(cores.min(pieces.len())).build().ok();
    let Some(threads) = (pieces.len() > 1).then(own_threads).flatten() else {
        return pieces.into_iter().map(|piece| Segment::build(piece, view)).collect();
    };
    let cancel = Cancel::current();
    // A cancelled job's result is never read, so missing segments do no harm.
    let sort = |piece| cancel.run(|| Segment::build(piece, view)).ok();
    threads.install(|| pieces.into_par_iter().filter_map(sort).collect())
}

/// Chooses the indices of the `parts` to merge next. That is several of similar weight that
/// together weigh at most `heaviest`; or else one to rewrite, because much of it is deleted or it
/// has no sieve; or else none. The chosen parts never weigh more than `most` together.
pub(crate) fn choose_merge(parts: &[&Part], heaviest: usize, most: usize) -> Vec<usize> {
    let weight = |&at: &usize| parts[at].weight().max(NEGLIGIBLE);
    let mut lightest: Vec<usize> = (0..parts.len()).collect();
    lightest.sort_by_key(weight);
    let (mut total, mut chosen) = (0, 0);
    for (before, at) in lightest.iter().enumerate() {
        total += weight(at);
        let is_last_merge = parts.len() >= MANY && total > heaviest / 2;
        let least = if is_last_merge { weight(at) * 3 / 2 } else { weight(at) * GROWTH };
        if (least..=heaviest.min(most)).contains(&total) {
            chosen = before + 1;
        }
    }
    if chosen > 0 {
        return lightest[..chosen].to_vec();
    }
    let is_wasteful = |part: &Part| part.waste() * WASTE_SHARE >= part.weight() + part.waste();
    let is_due = |&at: &usize| is_wasteful(parts[at]) || parts[at].segment.sieve.is_none();
    lightest.into_iter().filter(|&at| parts[at].weight() <= most).filter(is_due).take(1).collect()
}

/// Cuts `documents` into runs of about equal weight, which keep `cores` equally busy. None weighs
/// over `heaviest`, unless it is one document.
pub(crate) fn cut(
    documents: Vec<Document>,
    view: View,
    cores: usize,
    heaviest: usize,
) -> Vec<Vec<Document>> {
    let weights: Vec<usize> = documents.iter().map(|one| one.weight_in(view)).collect();
    let total: usize = weights.iter().sum();
    let busy_cores = (total / LIGHTEST_PIECE).clamp(1, cores);
    let share = total.div_ceil(total.div_ceil(heaviest).max(1).next_multiple_of(busy_cores));
    let mut pieces: Vec<Vec<Document>> = Vec::new();
    let mut last_weight = 0;
    for (document, weight) in documents.into_iter().zip(weights) {
        if pieces.is_empty() || last_weight >= share || last_weight + weight > heaviest {
            pieces.push(Vec::new());
            last_weight = 0;
        }
        last_weight += weight;
        pieces.last_mut().expect("one was just made").push(document);
    }
    pieces
}
