//! The smallest equivalent automaton, by refining a partition of the states (Hopcroft).
//!
//! At first only accepting states are apart from the others. A block must split when some symbol
//! leads part of it, but not all, into a certain block, the *splitter*. When no block splits any
//! other, the blocks are the states of the smallest automaton.
//!
//! Every block serves as a splitter once. If it splits after that, only one of its parts need
//! serve again, since what leads into the other follows from the two. Choosing the smaller part
//! means that a state serves at most log n + 1 times. Only the edges that exist are read, so a
//! large alphabet costs no more than sorting them.

use std::ops::Range;

use super::{Automaton, Trimmed, reversed};
use crate::suffix::Rows;
use crate::work;

impl<T: Ord + Copy> Automaton<T> {
    /// The equivalent automaton with the fewest states, in O(m log n) for n states and m edges.
    ///
    /// It has no state that always rejects, unless that is its only one. States are numbered
    /// breadth first in symbol order, so equivalent automata give equal results.
    ///
    /// ```
    /// // Both states accept every run of a's.
    /// let all = fyke::words::Automaton::new(0, [0, 1], [[('a', 1)], [('a', 0)]])?;
    /// assert_eq!(all.minimized().edges().len(), 1);
    /// # Ok::<(), fyke::words::Error>(())
    /// ```
    pub fn minimized(&self) -> Automaton<T> {
        let edges = Trimmed::new(self).edges;
        let incoming = reversed(&edges);
        let mut partition = Partition::new(edges.len());
        partition.split_off(self.accepting());
        let mut splitter = 0;
        let mut entering: Vec<(T, usize)> = Vec::new();
        while let Some(block) = partition.blocks.get(splitter) {
            let members = &partition.states[block.places.clone()];
            entering.clear();
            entering.extend(members.iter().flat_map(|&state| incoming.row(state)));
            entering.sort_unstable_by_key(|&(symbol, _)| symbol);
            for same_symbol in entering.chunk_by(|one, other| one.0 == other.0) {
                partition.split_off(same_symbol.iter().map(|&(_, source)| source));
            }
            splitter += 1;
        }

        // The first state found in each block stands for that block.
        let mut speakers = vec![self.start];
        let mut numbers = vec![None; partition.blocks.len()];
        numbers[partition.block_of[self.start]] = Some(0);
        let (mut rows, mut row) = (Rows::new(), Vec::new());
        while let Some(&speaker) = speakers.get(rows.len()) {
            work::step();
            let renumber = |&(symbol, target): &(T, usize)| {
                let number = numbers[partition.block_of[target]].get_or_insert_with(|| {
                    speakers.push(target);
                    speakers.len() - 1
                });
                (symbol, *number)
            };
            row.clear();
            row.extend(edges.row(speaker).iter().map(renumber));
            rows.push(&row);
        }
        Automaton {
            start: 0,
            accepts: speakers.iter().map(|&state| self.accepts[state]).collect(),
            edges: rows,
        }
    }
}

/// The states, arranged so that each block is a range.
struct Partition {
    states: Vec<usize>,
    place_of: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Block>,
}

struct Block {
    places: Range<usize>,
    /// During a split, this many of its first states are the chosen ones.
    chosen: usize,
}

impl Partition {
    fn new(states: usize) -> Partition {
        Partition {
            states: (0..states).collect(),
            place_of: (0..states).collect(),
            block_of: vec![0; states],
            blocks: vec![Block::new(0..states)],
        }
    }

    /// Separates the `chosen` states, all different, from the others of their blocks, in time
    /// linear in their number. The smaller part of each block becomes a new one.
    fn split_off(&mut self, chosen: impl Iterator<Item = usize>) {
        let mut touched = Vec::new();
        for state in chosen {
            work::step();
            let block = &mut self.blocks[self.block_of[state]];
            if block.chosen == 0 {
                touched.push(self.block_of[state]);
            }
            let (from, to) = (self.place_of[state], block.places.start + block.chosen);
            block.chosen += 1;
            self.place_of.swap(state, self.states[to]);
            self.states.swap(from, to);
        }
        for block in touched {
            let Block { places, chosen } = &self.blocks[block];
            let middle = places.start + chosen;
            let mut parts = [places.start..middle, middle..places.end];
            parts.sort_by_key(Range::len);
            let [smaller, larger] = parts;
            self.blocks[block] = Block::new(larger);
            if !smaller.is_empty() {
                for &state in &self.states[smaller.clone()] {
                    self.block_of[state] = self.blocks.len();
                }
                self.blocks.push(Block::new(smaller));
            }
        }
    }
}

impl Block {
    fn new(places: Range<usize>) -> Block {
        Block { places, chosen: 0 }
    }
}
