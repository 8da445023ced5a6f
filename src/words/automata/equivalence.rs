//! Equivalence of two automata, by union-find (Hopcroft and Karp).
//!
//! Suppose that the start states are equivalent. Then so are the states that each symbol leads
//! them to, and so on. Either some such pair plainly differs, or the supposition is consistent and
//! therefore true. There may be n² pairs, but equivalence is transitive: keep the states supposed
//! equivalent in classes, and skip a pair that is already in one. Every other pair joins two
//! classes, so fewer than n are examined.

use std::iter;

use super::{Automaton, Trimmed};
use crate::work;

impl<T: Ord + Copy> Automaton<T> {
    /// A word that exactly one of the two accepts, or `None` if they are equivalent.
    /// O(m α(n)) for n states and m edges.
    ///
    /// ```
    /// use fyke::words::Automaton;
    ///
    /// // They accept the runs of a's whose length is a multiple of two, and of three.
    /// let two = Automaton::new(0, [0], [[('a', 1)], [('a', 0)]])?;
    /// let three = Automaton::new(0, [0], [[('a', 1)], [('a', 2)], [('a', 0)]])?;
    /// assert_eq!(two.witness(&three), Some(vec!['a', 'a']));
    /// # Ok::<(), fyke::words::Error>(())
    /// ```
    pub fn witness(&self, other: &Automaton<T>) -> Option<Vec<T>> {
        let sides = [self, other].map(Trimmed::new);
        let offset = self.edges.len();
        let mut classes = Classes::new(offset + other.edges.len());
        // The queue of a breadth-first search. Finished pairs stay in it, each with the pair and
        // symbol that led to it, so that the witness can be traced back.
        let mut pairs = vec![([self.start, other.start], None)];
        let mut current = 0;
        while let Some(&(states, _)) = pairs.get(current) {
            if classes.join(states[0], offset + states[1]) {
                if let Some(ending) = plain_difference(&sides, states) {
                    let way_back =
                        iter::successors(pairs[current].1, |&(pair, _): &(usize, T)| pairs[pair].1);
                    let mut word: Vec<T> = way_back.map(|(_, symbol)| symbol).collect();
                    word.reverse();
                    word.extend(ending);
                    return Some(word);
                }
                let both = iter::zip(sides[0].edges.row(states[0]), sides[1].edges.row(states[1]));
                pairs.extend(both.map(|(one, other)| ([one.1, other.1], Some((current, one.0)))));
            }
            current += 1;
        }
        None
    }
}

/// A word that tells two states apart, if only one accepts or only one has an edge for some symbol.
fn plain_difference<T: Ord + Copy>(sides: &[Trimmed<T>; 2], states: [usize; 2]) -> Option<Vec<T>> {
    if sides[0].accepts(states[0]) != sides[1].accepts(states[1]) {
        return Some(Vec::new());
    }
    let rows = [0, 1].map(|side| sides[side].edges.row(states[side]));
    let shared = iter::zip(rows[0], rows[1]).take_while(|(one, other)| one.0 == other.0);
    let shared = shared.count();
    // The rows are sorted, so the lesser of the next two symbols is missing from the other row.
    let unshared = (0..2).filter_map(|side| Some((*rows[side].get(shared)?, side)));
    let ((symbol, mut state), side) = unshared.min()?;
    let Trimmed { edges, distances } = &sides[side];
    let mut word = vec![symbol];
    while let Some(&(symbol, nearer)) =
        edges.row(state).iter().find(|&&(_, target)| distances[target] < distances[state])
    {
        work::step();
        word.push(symbol);
        state = nearer;
    }
    Some(word)
}

/// Disjoint sets, with union by size and path halving.
struct Classes {
    parents: Vec<usize>,
    sizes: Vec<usize>,
}

impl Classes {
    fn new(members: usize) -> Classes {
        Classes { parents: (0..members).collect(), sizes: vec![1; members] }
    }

    /// Puts two members in one class, and returns whether they were apart.
    fn join(&mut self, one: usize, other: usize) -> bool {
        work::step();
        let mut roots = [self.root(one), self.root(other)];
        roots.sort_by_key(|&root| self.sizes[root]);
        let [smaller, larger] = roots;
        if smaller != larger {
            self.parents[smaller] = larger;
            self.sizes[larger] += self.sizes[smaller];
        }
        smaller != larger
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            work::step();
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }
}
