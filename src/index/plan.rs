//! Which documents go into which segment: cutting an upload, and choosing what to merge.

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use super::{Document, Part, Segment};
use crate::work::Cancel;

/// No segment is made heavier than this, unless one document is. It bounds the memory of a merge.
const HEAVIEST: usize = 128 << 20;

/// An upload is not cut finer than this, since each query visits each segment.
const LIGHTEST_PIECE: usize = 8 << 20;

/// A merged segment weighs at least this many times each of its sources. So a byte is merged a
/// logarithmic number of times, and the lighter segments are logarithmically few.
const GROWTH: usize = 4;

/// Lighter segments count as this heavy: merging them costs less than the commit does.
const NEGLIGIBLE: usize = 64 << 10;

/// A segment is rewritten once one part in this many of it is deleted.
const WASTE_SHARE: usize = 5;

/// Puts `documents` in the order of their ids, and keeps the last of each id.
pub(crate) fn arrange(documents: &mut Vec<Document>) {
    documents.reverse();
    documents.sort_by(|one, other| one.id.cmp(&other.id));
    documents.dedup_by(|later, kept| later.id == kept.id);
}

/// Indexes arranged `documents`. If they are many, each core sorts a segment of them.
pub(crate) fn build(documents: Vec<Document>) -> Vec<Segment> {
    let cores = rayon::current_num_threads();
    let pieces = cut(documents, cores);
    // On the shared threads, short jobs would wait for these long ones.
    let own_threads = || ThreadPoolBuilder::new().num_threads(cores.min(pieces.len())).build().ok();
    let Some(threads) = (pieces.len() > 1).then(own_threads).flatten() else {
        return pieces.into_iter().map(Segment::build).collect();
    };
    let cancel = Cancel::current();
    // Whoever cancels does not look at the result.
    let sort = |piece| cancel.run(|| Segment::build(piece)).ok();
    threads.install(|| pieces.into_par_iter().filter_map(sort).collect())
}

/// Which of `parts` to merge next: none, one with much waste, or several of similar weight that
/// together weigh at most `heaviest`.
pub(crate) fn choose_merge(parts: &[&Part], heaviest: usize) -> Vec<usize> {
    let weight = |&at: &usize| parts[at].weight().max(NEGLIGIBLE);
    let mut lightest: Vec<usize> = (0..parts.len()).collect();
    lightest.sort_by_key(weight);
    let (mut total, mut chosen) = (0, 0);
    for (before, at) in lightest.iter().enumerate() {
        total += weight(at);
        if (GROWTH * weight(at)..=heaviest.min(HEAVIEST)).contains(&total) {
            chosen = before + 1;
        }
    }
    if chosen > 0 {
        return lightest[..chosen].to_vec();
    }
    let is_wasteful = |part: &Part| part.waste() * WASTE_SHARE >= part.weight() + part.waste();
    lightest.into_iter().filter(|&at| is_wasteful(parts[at])).take(1).collect()
}

/// Cuts `documents` into runs of about equal weight, which keep `cores` equally busy.
pub(super) fn cut(documents: Vec<Document>, cores: usize) -> Vec<Vec<Document>> {
    let total: usize = documents.iter().map(Document::weight).sum();
    let busy_cores = (total / LIGHTEST_PIECE).clamp(1, cores);
    let share = total.div_ceil(total.div_ceil(HEAVIEST).max(1).next_multiple_of(busy_cores));
    let mut pieces: Vec<Vec<Document>> = Vec::new();
    let mut last_weight = 0;
    for document in documents {
        let weight = document.weight();
        if pieces.is_empty() || last_weight >= share || last_weight + weight > HEAVIEST {
            pieces.push(Vec::new());
            last_weight = 0;
        }
        last_weight += weight;
        pieces.last_mut().expect("one was just made").push(document);
    }
    pieces
}
