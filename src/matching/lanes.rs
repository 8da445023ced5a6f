//! Walking several parts of a text through the automaton at once.
//!
//! One walk through a large automaton is a chain of cache misses, so the processor mostly
//! waits. Here a block is cut into parts, and one loop takes a branch-free step in each, so their
//! loads overlap. The speed depends little on how many matches there are.
//!
//! Every part but the first starts from the root, as if nothing came before it. That is wrong only
//! while the true state reaches back before the part, so afterwards the true walk goes on over each
//! seam until the two agree. No byte is read more than twice.

use std::array;

use super::aho_corasick::{Automaton, Endings, State};
use super::patterns::Hit;

const LANES: usize = 16;
const BLOCK: usize = 8192;

/// Shorter text is not worth cutting.
const SHORTEST_BLOCK: usize = 512;

/// A smaller automaton stays in the cache, where one walk does less work and waits no longer.
/// Tests lower the limit, so that their small sets take both ways.
const SMALLEST_AUTOMATON: usize = if cfg!(test) { 6 << 10 } else { 1 << 20 };

/// Does what [`Automaton::walk`] does.
pub(super) fn walk(
    automaton: &Automaton,
    state: &mut State,
    text: &[u8],
    mut from: usize,
    hits: &mut Vec<Hit>,
) {
    while text.len() - from >= SHORTEST_BLOCK && automaton.memory_bytes() >= SMALLEST_AUTOMATON {
        let block = &text[from..text.len().min(from + BLOCK)];
        let mut endings = [Endings::NONE; BLOCK];
        *state = walk_block(automaton, *state, block, &mut endings);
        for (group, endings) in endings[..block.len()].chunks(64).enumerate() {
            let is_some = |bits, &list| bits << 1 | u64::from(list != Endings::NONE);
            for at in super::ones(endings.iter().rfold(0, is_some)) {
                automaton.report(endings[at], from + group * 64 + at + 1, hits);
            }
        }
        from += block.len();
    }
    automaton.walk(state, text, from, hits);
}

/// Notes the patterns that end with each byte of `block`, and returns the state after it.
fn walk_block(
    automaton: &Automaton,
    start: State,
    block: &[u8],
    endings: &mut [Endings; BLOCK],
) -> State {
    let seam = |lane: usize| block.len() * lane / LANES;
    let mut positions: [usize; LANES] = array::from_fn(seam);
    let first_state = |lane| if lane == 0 { start } else { State::START };
    let mut probes: [_; LANES] =
        array::from_fn(|l| automaton.probe(first_state(l), block[seam(l)]));

    // A step consumes at most one byte and looks at the next, so fewer than this many keep every
    // lane inside its part.
    let room = |positions: &[usize; LANES]| (0..LANES).map(|l| seam(l + 1) - positions[l]).min();
    while let Some(steps @ 2..) = room(&positions) {
        for _ in 1..steps {
            for (probe, at) in probes.iter_mut().zip(&mut positions) {
                let (state, consumed, found) = automaton.follow(*probe);
                automaton.prepare(found);
                endings[*at % BLOCK] = found;
                *at += usize::from(consumed);
                *probe = automaton.probe(state, block[*at]);
            }
        }
    }

    let mut state = start;
    for lane in 0..LANES {
        let mut at = seam(lane);
        while at < seam(lane + 1) {
            let agree = lane == 0 || automaton.depth(state) <= at - seam(lane);
            if agree && at < positions[lane] {
                (state, at) = (probes[lane].state, positions[lane]);
            } else {
                state = automaton.next(state, block[at]);
                endings[at] = automaton.endings(state);
                at += 1;
            }
        }
    }
    state
}
