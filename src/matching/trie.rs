//! The layout of a trie as a double array.
//!
//! A table with 256 entries for every node follows an edge in one load, but takes a kilobyte a
//! node. A sorted list of children is small, but must be searched. A double array has the speed of
//! the first and the size of the second: all nodes share one array, the child by byte `b` of a node
//! lies at slot `base + b`, and each node's `base` is chosen so that its children fall into the
//! gaps that others left. A slot names its parent, which tells a real edge from a neighbour's.

use std::collections::VecDeque;

use super::patterns::{Patterns, TooLarge};
use crate::work;

/// A node of a trie, and the slot that it lies in.
pub(super) struct Node<'a> {
    pub(super) slot: u32,
    /// The slot of its parent. The root's is [`NOBODY`].
    pub(super) parent: u32,
    /// Its children lie at `base + byte`. It is 0 exactly for a leaf.
    pub(super) base: u32,
    pub(super) depth: u32,
    /// The patterns that end at this node, in ascending order.
    pub(super) keys: &'a [u32],
}

/// The slot of the root.
pub(super) const ROOT: u32 = 0;

/// The parent of the root and of vacant slots. No node lies in this slot.
pub(super) const NOBODY: u32 = u32::MAX;

/// About as many nodes as a second-level cache holds.
const TOP_SLOTS: usize = 1 << 16;

/// Gives every node of the trie of `patterns` a slot, and shows each to `visit`.
///
/// The first nodes are placed breadth first, so the busy top of the trie shares few cache lines.
/// The rest are placed depth first, so the unshared tail of a pattern lies in neighbouring slots.
pub(super) fn lay_out(patterns: &Patterns, mut visit: impl FnMut(Node)) -> Result<(), TooLarge> {
    let sorted = sorted_keys(patterns);
    let mut slots = Slots::new();
    let mut labels = Vec::new();
    let mut groups = Vec::new();
    // In sorted order the patterns below a node are a range, and those that end in it come first.
    let mut unvisited = VecDeque::from([(ROOT, NOBODY, 0, &sorted[..])]);
    while let Some((slot, parent, depth, below)) =
        if slots.frontier < TOP_SLOTS { unvisited.pop_front() } else { unvisited.pop_back() }
    {
        work::step();
        let next_byte = |&key: &u32| patterns.get(key).get(depth as usize).copied();
        let (keys, mut longer) = below.split_at(run_length(below, |key| next_byte(key).is_none()));
        while let Some(label) = longer.first().and_then(next_byte) {
            let group;
            (group, longer) = longer.split_at(run_length(longer, |k| next_byte(k) == Some(label)));
            labels.push(label);
            groups.push(group);
        }
        let base = slots.claim(&labels)?;
        visit(Node { slot, parent, base, depth, keys });
        for (label, group) in labels.drain(..).zip(groups.drain(..)).rev() {
            unvisited.push_back((base + u32::from(label), slot, depth + 1, group));
        }
    }
    Ok(())
}

/// How many of the first `keys` pass `test`, given that none passes after one has failed.
#[inline]
fn run_length(keys: &[u32], test: impl Fn(&u32) -> bool) -> usize {
    if keys.len() > 16 {
        keys.partition_point(test)
    } else {
        keys.iter().take_while(|key| test(key)).count()
    }
}

/// The keys of `patterns` in the order of their bytes, copies in ascending order.
fn sorted_keys(patterns: &Patterns) -> Vec<u32> {
    // Most comparisons are settled by the first eight bytes, without a visit to the pattern.
    let prefix = |key| (super::filter::load(patterns.get(key), 0) as u64).swap_bytes();
    let mut order: Vec<_> = patterns.keys().map(|key| (prefix(key), key)).collect();
    order.sort_unstable_by_key(|&(prefix, _)| prefix);
    for alike in order.chunk_by_mut(|a, b| a.0 == b.0) {
        alike.sort_unstable_by_key(|&(_, key)| (patterns.get(key), key));
    }
    order.into_iter().map(|(_, key)| key).collect()
}

/// Which slots are taken.
struct Slots {
    /// One bit a slot.
    taken: Vec<u64>,
    /// The search for free slots starts here. Gaps before it stay unused.
    first_open: usize,
    /// No slot from here on is taken.
    frontier: usize,
}

impl Slots {
    /// How far behind the frontier gaps are still tried, which bounds the time for one node.
    const LOOKBACK: usize = 512;

    fn new() -> Slots {
        Slots { taken: vec![1 << ROOT], first_open: 1, frontier: 1 }
    }

    /// Takes the slots `base + label` for the first base at which all are open. `labels` ascend.
    fn claim(&mut self, labels: &[u8]) -> Result<u32, TooLarge> {
        let Some(&least) = labels.first() else {
            return Ok(0);
        };
        let mut base = self.first_open.saturating_sub(least.into()).max(1);
        loop {
            let blocked = |all, &label| all | self.taken_from(base + usize::from(label));
            let skipped = labels.iter().fold(0, blocked).trailing_ones();
            base += skipped as usize;
            if skipped < u64::BITS {
                break;
            }
        }
        if base + 256 >= NOBODY as usize {
            return Err(TooLarge);
        }
        for &label in labels {
            self.take(base + usize::from(label));
        }
        self.first_open = self.first_open.max(self.frontier.saturating_sub(Self::LOOKBACK));
        self.first_open += self.taken_from(self.first_open).trailing_ones() as usize;
        Ok(base as u32)
    }

    fn take(&mut self, slot: usize) {
        if slot / 64 >= self.taken.len() {
            self.taken.resize(slot / 64 + 1, 0);
        }
        self.taken[slot / 64] |= 1 << (slot % 64);
        self.frontier = self.frontier.max(slot + 1);
    }

    /// The bits of the 64 slots from `slot` on.
    #[inline]
    fn taken_from(&self, slot: usize) -> u64 {
        let word = |index: usize| u128::from(self.taken.get(index).copied().unwrap_or(0));
        ((word(slot / 64) | word(slot / 64 + 1) << 64) >> (slot % 64)) as u64
    }
}
