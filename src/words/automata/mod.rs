//! Deterministic finite automata: whether two are equivalent, and the smallest equivalent one.

mod equivalence;
mod minimize;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use super::error::{Error, check};
use crate::suffix::{MAX_LEN, Rows, counting_sort};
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
    edges: Rows<(T, usize)>,
}

impl<T: Ord + Copy> Automaton<T> {
    /// An automaton with one state for each item of `edges`, which lists symbols and their targets.
    /// If a state lists a symbol twice, the last counts.
    ///
    /// # Errors
    ///
    /// Every state that is named must exist, and there may be at most [`MAX_LEN`] states and edges.
    ///
    /// # Examples
    ///
    /// ```
    /// use fyke::words::Automaton;
    ///
    /// // It accepts "ab" and nothing else.
    /// let edges = [vec![('a', 1)], vec![('b', 2)], vec![]];
    /// assert!(Automaton::new(0, [2], edges.clone()).is_ok());
    /// assert!(Automaton::new(0, [3], edges).is_err());
    /// ```
    pub fn new(
        start: usize,
        accepting: impl IntoIterator<Item = usize>,
        edges: impl IntoIterator<Item = impl IntoIterator<Item = (T, usize)>>,
    ) -> Result<Automaton<T>, Error> {
        let (mut rows, mut row) = (Rows::new(), Vec::new());
        let mut greatest = start;
        for listed in edges {
            row.clear();
            row.extend(listed);
            row.reverse();
            row.sort_by_key(|&(symbol, _)| symbol);
            row.dedup_by_key(|&mut (symbol, _)| symbol);
            greatest = row.iter().map(|&(_, target)| target).fold(greatest, usize::max);
            check("the automaton's size", rows.len() + rows.total() + row.len(), MAX_LEN - 1)?;
            rows.push(&row);
        }
        if greatest >= rows.len() {
            return Err(Error::NoSuchState(greatest));
        }
        let mut accepts = vec![false; rows.len()];
        for state in accepting {
            *accepts.get_mut(state).ok_or(Error::NoSuchState(state))? = true;
        }
        Ok(Automaton { start, accepts, edges: rows })
    }

    /// The state in which reading starts.
    ///
    /// ```
    /// let even = fyke::words::Automaton::new(0, [0], [[('a', 1)], [('a', 0)]])?;
    /// assert_eq!(even.start(), 0);
    /// # Ok::<(), fyke::words::Error>(())
    /// ```
    pub fn start(&self) -> usize {
        self.start
    }

    /// The accepting states, ascending.
    ///
    /// ```
    /// let even = fyke::words::Automaton::new(0, [0], [[('a', 1)], [('a', 0)]])?;
    /// assert!(even.accepting().eq([0]));
    /// # Ok::<(), fyke::words::Error>(())
    /// ```
    pub fn accepting(&self) -> impl Iterator<Item = usize> {
        (0..self.accepts.len()).filter(|&state| self.accepts[state])
    }

    /// For each state, its symbols in order, each with its target.
    ///
    /// ```
    /// let even = fyke::words::Automaton::new(0, [0], [[('a', 1)], [('a', 0)]])?;
    /// assert_eq!(even.edges().next(), Some(&[('a', 1)][..]));
    /// # Ok::<(), fyke::words::Error>(())
    /// ```
    pub fn edges(&self) -> impl ExactSizeIterator<Item = &[(T, usize)]> {
        (0..self.edges.len()).map(|state| self.edges.row(state))
    }
}

/// An automaton without the edges that can only lead to rejection. Then a missing edge is the only
/// way to reject for good, and equivalent states have edges for the same symbols.
struct Trimmed<T> {
    edges: Rows<(T, usize)>,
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
                queue.extend(incoming.row(state).iter().map(|&(_, source)| (source, distance + 1)));
            }
        }
        let (mut edges, mut live) = (Rows::new(), Vec::new());
        for row in automaton.edges() {
            live.clear();
            live.extend(row.iter().filter(|&&(_, target)| distances[target].is_some()));
            edges.push(&live);
        }
        Trimmed { edges, distances }
    }

    fn accepts(&self, state: usize) -> bool {
        self.distances[state] == Some(0)
    }
}

/// For each state, the symbol and source of each edge that enters it.
fn reversed<T: Copy>(edges: &Rows<(T, usize)>) -> Rows<(T, usize)> {
    let leaving = |source| edges.row(source).iter().map(move |&(symbol, to)| (to, symbol, source));
    let all: Vec<_> = (0..edges.len()).flat_map(leaving).collect();
    let order = counting_sort(0..all.len() as u32, edges.len(), |edge| all[edge].0 as u32);
    let mut by_target = order.into_iter().map(|edge| all[edge as usize]).peekable();
    let (mut incoming, mut row) = (Rows::new(), Vec::new());
    for state in 0..edges.len() {
        row.clear();
        while let Some((_, symbol, source)) = by_target.next_if(|edge| edge.0 == state) {
            row.push((symbol, source));
        }
        incoming.push(&row);
    }
    incoming
}
