//! The pattern's automaton with sparse edges (Simon).
//!
//! State q means that the stream ends with the first q bytes of the pattern, and with no more. Its
//! edges are the one forward, and those of its longest border for all other bytes. Edges to state 0
//! are left out. That leaves at most 2m, on any alphabet, since no two that lead back move the
//! pattern by the same distance.
//!
//! A state lists its edges from the farthest target to the nearest. Each failed comparison then
//! moves the pattern forward, so n bytes cost at most 2n, and no byte more than the pattern has
//! distinct bytes.

use super::{Algorithm, Comparer};
use crate::words;

#[derive(Debug)]
pub(super) struct Automaton {
    /// The edges of state q are `edges[bounds[q]..bounds[q + 1]]`.
    bounds: Vec<usize>,
    edges: Vec<Edge>,
    /// The longest border of the whole pattern, which has the same edges as state m.
    restart: usize,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    byte: u8,
    target: usize,
}

impl Automaton {
    pub(super) fn new(pattern: &[u8]) -> Automaton {
        let borders = words::prefix_function(pattern);
        let (mut bounds, mut edges) = (vec![0], Vec::new());
        for (state, &byte) in pattern.iter().enumerate() {
            edges.push(Edge { byte, target: state + 1 });
            if let Some(&border) = borders[..state].last() {
                for inherited in bounds[border]..bounds[border + 1] {
                    if edges[inherited].byte != byte {
                        edges.push(edges[inherited]);
                    }
                }
            }
            bounds.push(edges.len());
        }
        bounds.shrink_to_fit();
        edges.shrink_to_fit();
        let restart = borders[pattern.len() - 1];
        Automaton { bounds, edges, restart }
    }
}

impl Algorithm for Automaton {
    type State = usize;

    #[inline]
    fn read(&self, state: &mut usize, byte: u8, comparer: &mut impl Comparer) -> bool {
        let edges = &self.edges[self.bounds[*state]..self.bounds[*state + 1]];
        let edge = edges.iter().find(|edge| comparer.equal(edge.byte, byte));
        let target = edge.map_or(0, |edge| edge.target);
        let found = target == self.bounds.len() - 1;
        *state = if found { self.restart } else { target };
        found
    }

    fn live_bound(&self, state: &usize) -> usize {
        *state
    }

    fn memory_bytes(&self) -> usize {
        size_of_val(&*self.bounds) + size_of_val(&*self.edges)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::words::samples::{all_words, long_words};

    #[test]
    fn there_are_fewer_than_2m_edges() {
        let ruler = (1..1024u32).map(|n| n.trailing_zeros() as u8).collect();
        for pattern in
            all_words(b"abc", 7).into_iter().skip(1).chain(long_words(1000)).chain([ruler])
        {
            assert!(Automaton::new(&pattern).edges.len() < 2 * pattern.len());
        }
        assert_eq!(Automaton::new(b"abbbb").edges.len(), 9);
    }
}
