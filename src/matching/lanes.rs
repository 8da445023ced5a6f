//! Walking several parts of a text through the automaton at once.
//!
//! One walk through a large automaton is a chain of cache misses, so the processor mostly
//! waits. Here a block is cut into parts, and one loop takes a branch-free step in each, so their
//! loads overlap. The speed depends little on how many matches there are.
//!
//! A byte that is in no pattern leads to the root from any state. So the block is first reduced to
//! its *runs* of other bytes, less those too short for a pattern. Each run starts from the root,
//! which spares the failure links that the end of every word would otherwise follow.
//!
//! Every part but the first starts from the root too, as if nothing came before it. That is wrong
//! only while the true state reaches back before the part, so afterwards the true walk goes on over
//! each seam until the two agree. No byte is walked more than twice.

use std::array;
use std::hint::select_unpredictable;

use super::aho_corasick::{Automaton, Endings, State};
use super::patterns::Hit;

const LANES: usize = 16;
const BLOCK: usize = 8192;

/// Shorter text is walked in one lane, since splitting it would not pay.
const SHORTEST_BLOCK: usize = 512;

/// An automaton of fewer bytes stays in the cache, where a single walk is faster. Tests lower the
/// limit, so that some of their small sets use lanes.
const SMALLEST_AUTOMATON: usize = if cfg!(test) { 6 << 10 } else { 1 << 20 };

/// A byte of a run.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Step {
    label: u8,
    begins_run: bool,
    /// Where it lies in the block.
    at: u16,
}

impl Step {
    /// The state in which to read this byte, if the byte before led to `state`.
    #[inline(always)]
    fn origin(self, state: State) -> State {
        select_unpredictable(self.begins_run, State::START, state)
    }
}

/// Like [`Automaton::walk`], but in lanes when the text and the automaton are large enough.
pub(super) fn walk(
    automaton: &Automaton,
    state: &mut State,
    text: &[u8],
    from: usize,
    hits: &mut Vec<Hit>,
) {
    if text.len() - from < SHORTEST_BLOCK || automaton.memory_bytes() < SMALLEST_AUTOMATON {
        return automaton.walk(state, text, from, hits);
    }
    let (mut steps, mut endings) = ([Step::default(); BLOCK], [Endings::NONE; BLOCK]);
    let length = (text.len() - from).div_ceil((text.len() - from).div_ceil(BLOCK));
    for (base, block) in (from..).step_by(length).zip(text[from..].chunks(length)) {
        let count = reduce(automaton, block, &mut steps);
        *state = walk_steps(automaton, *state, &steps, count, &mut endings);
        if !automaton.label(block[block.len() - 1]).1 {
            *state = State::START;
        }
        let ends = steps.iter().map(|step| base + usize::from(step.at) + 1);
        automaton.report_all(endings[..count].iter().copied().zip(ends), hits);
    }
}

/// Puts the runs of `block` first in `steps`, and returns their total length.
#[inline(never)]
fn reduce(automaton: &Automaton, block: &[u8], steps: &mut [Step; BLOCK]) -> usize {
    let (mut count, mut is_in_run) = (0, true);
    for (first, bytes) in (0..).step_by(64).zip(block.chunks(64)) {
        let is_used = |later, &byte| later << 1 | u64::from(automaton.label(byte).1);
        // Count the bytes past the block as used, since its last run may continue there.
        let used = bytes.iter().rfold(u64::MAX, is_used);
        let beginnings = used & !(used << 1 | u64::from(is_in_run));
        is_in_run = used >> 63 == 1;
        let kept = long_runs(used, automaton.shortest()) & u64::MAX >> (64 - bytes.len());
        for nth in super::ones(kept) {
            let (label, begins_run) = (automaton.label(bytes[nth]).0, beginnings >> nth & 1 == 1);
            steps[count % BLOCK] = Step { label, begins_run, at: first + nth as u16 };
            count += 1;
        }
    }
    count
}

/// `bits` without the runs of ones that are shorter than `length`. A run at either edge is kept,
/// since it may continue in the next word.
#[inline]
fn long_runs(bits: u64, length: usize) -> u64 {
    let shifts = 1..length.min(8);
    let starts = shifts.clone().fold(bits, |starts, shift| starts & !(!bits >> shift));
    let first_run = bits & !bits.wrapping_add(1);
    shifts.fold(starts, |runs, shift| runs | starts << shift) | first_run
}

/// Notes the patterns that end with each of the first `count` steps, and returns the last state.
#[inline(never)]
fn walk_steps(
    automaton: &Automaton,
    start: State,
    steps: &[Step; BLOCK],
    count: usize,
    endings: &mut [Endings; BLOCK],
) -> State {
    let seam = |lane: usize| count * lane / LANES;
    let probe = |state, at: usize| {
        let step = steps[at % BLOCK];
        automaton.probe(step.origin(state), step.label)
    };
    let mut positions: [usize; LANES] = array::from_fn(seam);
    let mut probes: [_; LANES] =
        array::from_fn(|lane| probe(if lane == 0 { start } else { State::START }, seam(lane)));

    // A turn takes at most one step and looks at the next, so fewer than this many keep every
    // lane inside its part.
    let room = |positions: &[usize; LANES]| (0..LANES).map(|l| seam(l + 1) - positions[l]).min();
    while let Some(turns @ 2..) = room(&positions) {
        for _ in 1..turns {
            for (pending, at) in probes.iter_mut().zip(&mut positions) {
                let (state, consumed, found) = automaton.take_step(*pending);
                automaton.prepare(found);
                endings[*at % BLOCK] = found;
                *at += usize::from(consumed);
                *pending = probe(state, *at);
            }
        }
    }

    let mut state = start;
    for lane in 0..LANES {
        let mut at = seam(lane);
        while at < seam(lane + 1) {
            state = steps[at].origin(state);
            let agree = lane == 0 || automaton.depth(state) <= at - seam(lane);
            if agree && at < positions[lane] {
                (state, at) = (probes[lane].state, positions[lane]);
            } else {
                state = automaton.next(state, steps[at].label);
                endings[at] = automaton.endings(state);
                at += 1;
            }
        }
    }
    state
}
