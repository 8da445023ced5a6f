//! Deterministic finite automata: whether two are equivalent, and the smallest equivalent one.

mod equivalence;
mod minimize;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, VecDeque};

use super::error::Error;
use crate::work;

/// A deterministic automaton whose states are numbered from 0. A missing edge rejects.
///
/// ```
/// use fyke::words::Automaton;
///
/// // Both accept an even number of a's, and nothing else.
/// let two = Automaton::new(0, [0], [[('a', 1)], [('a', 0)]])?;
/// let four = Automaton::new(0, [0, 2], [[('a', 1)], [('a', 2)], [('a', 3)], [('a', 0)]])?;
/// assert_eq!(two.witness(&four), None);
/// assert_eq!(four.minimized(), two);
/// # Ok::<(), fyke::words::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Automaton<T> {
    start: usize,
    accepts: Vec<bool>,
    /// For each state, its symbols in order, each with its target.
    edges: Vec<Vec<(T, usize)>>,
}

impl<T: Ord + Copy> Automaton<T> {
    /// An automaton with one state for each item of `edges`, which lists symbols and their targets.
    /// If a state lists a symbol twice, the last counts.
    ///
    /// # Errors
    ///
    /// Every state that is named must exist.
    pub fn new(
        start: usize,
        accepting: impl IntoIterator<Item = usize>,
        edges: impl IntoIterator<Item = impl IntoIterator<Item = (T, usize)>>,
    ) -> Result<Automaton<T>, Error> {
        let edges: Vec<Vec<_>> =
            (edges.into_iter()).map(|row| BTreeMap::from_iter(row).into_iter().collect()).collect();
        let targets = edges.iter().flatten().map(|&(_, target)| target);
        if let Some(missing) = targets.chain([start]).find(|&state| state >= edges.len()) {
            return Err(Error::NoSuchState(missing));
        }
        let mut accepts = vec![false; edges.len()];
        for state in accepting {
            *accepts.get_mut(state).ok_or(Error::NoSuchState(state))? = true;
        }
        Ok(Automaton { start, accepts, edges })
    }

    /// The state in which reading starts.
    pub fn start(&self) -> usize {
        self.start
    }

    /// The accepting states, ascending.
    pub fn accepting(&self) -> impl Iterator<Item = usize> {
        (0..self.accepts.len()).filter(|&state| self.accepts[state])
    }

    /// For each state, its symbols in order, each with its target.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = &[(T, usize)]> {
        self.edges.iter().map(Vec::as_slice)
    }
}

/// An automaton without the edges that can only lead to rejection. Then a missing edge is the only
/// way to reject for good, and equivalent states have edges for the same symbols.
struct Trimmed<T> {
    edges: Vec<Vec<(T, usize)>>,
    /// The length of the shortest word that each state accepts.
    distances: Vec<Option<usize>>,
}

impl<T: Ord + Copy> Trimmed<T> {
    fn new(automaton: &Automaton<T>) -> Trimmed<T> {
        let incoming = reversed(&automaton.edges);
        let mut distances = vec![None; incoming.len()];
        let mut queue: VecDeque<_> = automaton.accepting().map(|state| (state, 0)).collect();
        while let Some((state, distance)) = queue.pop_front() {
            work::step();
            if distances[state].is_none() {
                distances[state] = Some(distance);
                queue.extend(incoming[state].iter().map(|&(_, source)| (source, distance + 1)));
            }
        }
        let mut edges = automaton.edges.clone();
        for row in &mut edges {
            row.retain(|&(_, target)| distances[target].is_some());
        }
        Trimmed { edges, distances }
    }

    fn accepts(&self, state: usize) -> bool {
        self.distances[state] == Some(0)
    }
}

/// For each state, the symbol and source of each edge that enters it.
fn reversed<T: Copy>(edges: &[Vec<(T, usize)>]) -> Vec<Vec<(T, usize)>> {
    let mut incoming = vec![Vec::new(); edges.len()];
    for (source, row) in edges.iter().enumerate() {
        work::steps(row.len() + 1);
        for &(symbol, target) in row {
            incoming[target].push((symbol, source));
        }
    }
    incoming
}
