//! Aho-Corasick: every occurrence of many patterns in one pass.
//!
//! A trie finds the patterns that begin at one position of the text. Trying it at every position
//! would read each byte many times, so each node also has a *failure link* to the node of its
//! longest proper suffix that is in the trie.
//!
//! **Invariant.** The state is the longest suffix of the text read so far that is in the trie. The
//! patterns that end here are suffixes of it, and hang in one list from the state.
//!
//! **Bound.** An edge deepens the state by one and a failure link makes it shallower, so `n` bytes
//! take at most `2n` steps, plus one for each occurrence.

use std::array;
use std::hint::select_unpredictable;
use std::iter::successors;

use super::patterns::{Case, Hit, Patterns, TooLarge};
use super::trie::{self, NOBODY, ROOT};
use crate::cache::prefetch;
use crate::work;

/// The trie of a list of patterns, with its failure links.
#[derive(Debug)]
pub(crate) struct Automaton {
    /// A double array: see [`trie`]. It reaches 256 slots past every base.
    nodes: Vec<Node>,
    depths: Vec<u32>,
    /// The cells of the linked lists that [`Endings`] point to. Lists share their tails, and cell 0
    /// ends a list.
    cells: Vec<Cell>,
    /// For each byte of text: the edge label that it is read as, and whether any pattern has that
    /// label.
    labels: [(u8, bool); 256],
    shortest: usize,
    most_hits: usize,
}

/// A node of an [`Automaton`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct State(u32);

impl State {
    /// The state before any text.
    pub(crate) const START: State = State(ROOT);

    /// The node's index in the double array, which is below [`Automaton::slot_count`].
    pub(super) fn slot(self) -> usize {
        self.0 as usize
    }
}

/// The patterns that end at a state, longest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Endings(u32);

impl Endings {
    pub(super) const NONE: Endings = Endings(0);
}

/// An edge whose slot is being prefetched, and which has not been tested yet.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub(super) state: State,
    fail: u32,
    slot: u32,
}

#[derive(Clone, Copy, Debug)]
#[repr(align(16))]
struct Node {
    base: u32,
    parent: u32,
    fail: u32,
    endings: Endings,
}

#[derive(Clone, Copy, Debug)]
#[repr(align(16))]
struct Cell {
    key: u32,
    length: u32,
    /// The length of the list from here on.
    count: u32,
    rest: Endings,
}

impl Automaton {
    /// Builds the automaton in time linear in the patterns, once they are sorted.
    pub(crate) fn new(patterns: &Patterns) -> Result<Automaton, TooLarge> {
        let vacant = Node { base: 0, parent: NOBODY, fail: ROOT, endings: Endings::NONE };
        let (mut nodes, mut depths) = (Vec::new(), Vec::new());
        let mut cells = Vec::with_capacity(patterns.len() + 1);
        cells.push(Cell { key: 0, length: 0, count: 0, rest: Endings::NONE });
        trie::lay_out(patterns, |trie::Node { slot, parent, base, depth, keys }| {
            let reach = base as usize + 256;
            if nodes.len() < reach {
                nodes.resize(reach + 16, vacant);
                depths.resize(reach + 16, 0);
            }
            let endings = keys.iter().rfold(Endings::NONE, |rest, &key| {
                cells.push(Cell { key, length: depth, count: 0, rest });
                Endings(cells.len() as u32 - 1)
            });
            nodes[slot as usize] = Node { base, parent, fail: ROOT, endings };
            depths[slot as usize] = depth;
        })?;
        nodes.shrink_to_fit();
        depths.shrink_to_fit();
        let mut labels = array::from_fn(|byte| (byte as u8, false));
        patterns.iter().flatten().for_each(|&byte| labels[usize::from(byte)].1 = true);
        let shortest = patterns.iter().map(<[u8]>::len).min().unwrap_or(1);
        let mut automaton = Automaton { nodes, depths, cells, labels, shortest, most_hits: 0 };
        automaton.link_failures();
        Ok(automaton)
    }

    pub(super) fn with_case(self, case: Case) -> Automaton {
        Automaton { labels: self.labels.map(|(label, _)| self.label(case.fold(label))), ..self }
    }

    /// The edge label that `byte` is read as, and whether any pattern has that label.
    #[inline(always)]
    pub(super) fn label(&self, byte: u8) -> (u8, bool) {
        self.labels[usize::from(byte)]
    }

    /// The length of the shortest pattern.
    pub(super) fn shortest(&self) -> usize {
        self.shortest
    }

    /// The state after `byte`.
    #[inline]
    pub(crate) fn next(&self, state: State, byte: u8) -> State {
        self.next_counted(state, byte, &mut || {})
    }

    /// The state after `byte`, with a call to `count` for each edge tried.
    #[inline]
    pub(crate) fn next_counted(&self, state: State, byte: u8, count: &mut impl FnMut()) -> State {
        let (mut slot, label) = (state.0, self.label(byte).0);
        loop {
            count();
            let node = self.nodes[slot as usize];
            let child = node.base + u32::from(label);
            if self.nodes[child as usize].parent == slot {
                return State(child);
            }
            if slot == ROOT {
                return State::START;
            }
            slot = node.fail;
        }
    }

    /// Starts to fetch the slot where the edge from `state` by `label` would be.
    #[inline(always)]
    pub(super) fn probe(&self, state: State, label: u8) -> Probe {
        let node = &self.nodes[state.0 as usize];
        let slot = node.base + u32::from(label);
        prefetch(&self.nodes, slot as usize);
        Probe { state, fail: node.fail, slot }
    }

    /// One turn of the loop in [`next`](Self::next), with no branch to mispredict: the new state,
    /// whether the byte was consumed and, if it was, the patterns that end with it.
    #[inline(always)]
    pub(super) fn take_step(&self, Probe { state, fail, slot }: Probe) -> (State, bool, Endings) {
        let child = &self.nodes[slot as usize];
        let is_edge = child.parent == state.0;
        (
            State(select_unpredictable(is_edge, slot, fail)),
            is_edge | (state == State::START),
            select_unpredictable(is_edge, child.endings, Endings::NONE),
        )
    }

    /// Prefetches the first cell of `endings`.
    #[inline(always)]
    pub(super) fn prepare(&self, endings: Endings) {
        prefetch(&self.cells, endings.0 as usize);
    }

    /// Reads `text[from..]`, and reports the hits that end there.
    pub(super) fn walk(&self, state: &mut State, text: &[u8], from: usize, hits: &mut Vec<Hit>) {
        let mut current = *state;
        for (at, &byte) in text.iter().enumerate().skip(from) {
            current = self.next(current, byte);
            self.report(self.endings(current), at + 1, hits);
        }
        *state = current;
    }

    #[inline]
    pub(super) fn endings(&self, state: State) -> Endings {
        self.nodes[state.0 as usize].endings
    }

    /// Adds a hit that ends at `end` for each of `endings`.
    #[inline]
    pub(super) fn report(&self, mut endings: Endings, end: usize, hits: &mut Vec<Hit>) {
        while endings != Endings::NONE {
            let cell = self.cells[endings.0 as usize];
            hits.push(Hit::exact(end, cell.length as usize, cell.key));
            endings = cell.rest;
        }
    }

    /// Does what [`report`](Self::report) does for each of `lists`, with no branch that depends on
    /// their lengths: it writes the first hit of each in its place, then the second, and so on.
    pub(super) fn report_all(
        &self,
        lists: impl ExactSizeIterator<Item = (Endings, usize)>,
        hits: &mut Vec<Hit>,
    ) {
        let mut unfinished = vec![(Endings::NONE, 0, 0); lists.len()];
        let (mut count, mut total) = (0, 0);
        for (endings, end) in lists {
            unfinished[count] = (endings, end as u32, total);
            count += usize::from(endings != Endings::NONE);
            total += self.cells[endings.0 as usize].count;
        }
        let first = hits.len();
        hits.resize(first + total as usize, Hit::exact(0, 0, 0));
        let hits = &mut hits[first..];
        while count > 0 {
            for nth in 0..std::mem::take(&mut count) {
                let (endings, end, place) = unfinished[nth];
                let Cell { key, length, rest, .. } = self.cells[endings.0 as usize];
                hits[place as usize] = Hit { end, length, key, edits: 0 };
                self.prepare(rest);
                unfinished[count] = (rest, end, place + 1);
                count += usize::from(rest != Endings::NONE);
            }
        }
    }

    /// The length of the suffix of the text that `state` stands for.
    #[inline]
    pub(super) fn depth(&self, state: State) -> usize {
        self.depths[state.0 as usize] as usize
    }

    /// The lengths of the tails of the text that more text can turn into a pattern, longest first.
    pub(super) fn live_tails(&self, state: State) -> impl Iterator<Item = usize> {
        self.live_states(state).map(|state| self.depth(state))
    }

    /// The states that stand for the [live tails](Self::live_tails), deepest first.
    #[inline]
    pub(super) fn live_states(&self, state: State) -> impl Iterator<Item = State> {
        successors(Some(state), |state| Some(State(self.nodes[state.slot()].fail)))
            .take_while(|&state| state != State::START)
            .filter(|&state| self.has_children(state))
    }

    /// The end of the trie's edge from `state` by `byte`, if there is one.
    #[inline]
    pub(super) fn child(&self, state: State, byte: u8) -> Option<State> {
        let child = self.nodes[state.slot()].base + u32::from(self.label(byte).0);
        (self.nodes[child as usize].parent == state.0).then_some(State(child))
    }

    #[inline]
    pub(super) fn has_children(&self, state: State) -> bool {
        self.nodes[state.slot()].base != 0
    }

    /// The patterns that equal the whole path from the root to `state`, and not just a suffix of
    /// it.
    #[inline]
    pub(super) fn own_keys(&self, state: State) -> impl Iterator<Item = u32> {
        let cell =
            |endings: Endings| (endings != Endings::NONE).then(|| self.cells[endings.0 as usize]);
        successors(cell(self.endings(state)), move |last| cell(last.rest))
            .take_while(move |cell| cell.length as usize == self.depth(state))
            .map(|cell| cell.key)
    }

    pub(super) fn slot_count(&self) -> usize {
        self.nodes.len()
    }

    /// The most suffixes of one text that can be in the trie at once.
    pub(super) fn most_tails(&self) -> usize {
        let mut tails = vec![0u32; self.nodes.len()];
        for slot in self.slots_by_depth() {
            tails[slot as usize] = 1 + tails[self.nodes[slot as usize].fail as usize];
        }
        tails.into_iter().max().unwrap_or(0) as usize
    }

    /// The most patterns that can end at one byte.
    pub(super) fn most_hits(&self) -> usize {
        self.most_hits
    }

    pub(super) fn memory_bytes(&self) -> usize {
        size_of_val(&*self.nodes) + size_of_val(&*self.depths) + size_of_val(&*self.cells)
    }

    /// Sets the failure links. A node's link is found by following its own label from its parent's
    /// link. The target is shallower, so in order of depth it is always finished first.
    fn link_failures(&mut self) {
        for slot in self.slots_by_depth() {
            work::step();
            let Node { parent, endings: own, .. } = self.nodes[slot as usize];
            let Node { base, fail: parent_fail, .. } = self.nodes[parent as usize];
            let fail = match parent {
                ROOT => State::START,
                _ => self.next(State(parent_fail), (slot - base) as u8),
            };
            let inherited = self.endings(fail);
            let node = &mut self.nodes[slot as usize];
            node.fail = fail.0;
            if own == Endings::NONE {
                node.endings = inherited;
                continue;
            }
            // Its own cells lie side by side, the last of the list first.
            let (first, mut last) = (own.0 as usize, own.0 as usize);
            while self.cells[last].rest != Endings::NONE {
                last -= 1;
            }
            self.cells[last].rest = inherited;
            let counts = self.cells[inherited.0 as usize].count + 1..;
            self.cells[last..=first].iter_mut().zip(counts).for_each(|(cell, n)| cell.count = n);
        }
        self.most_hits = self.cells.iter().map(|cell| cell.count as usize).max().unwrap_or(0);
    }

    /// All nodes but the root, shallow ones first, by a counting sort.
    fn slots_by_depth(&self) -> Vec<u32> {
        let nodes = || (0u32..).zip(&self.depths).filter(|&(_, &depth)| depth > 0);
        let deepest = self.depths.iter().copied().max().unwrap_or(0);
        let mut places = vec![0; deepest as usize + 1];
        nodes().for_each(|(_, &depth)| places[depth as usize] += 1);
        let mut total = 0;
        for place in &mut places {
            (*place, total) = (total, total + *place);
        }
        let mut slots = vec![ROOT; total];
        for (slot, &depth) in nodes() {
            slots[places[depth as usize]] = slot;
            places[depth as usize] += 1;
        }
        slots
    }
}
