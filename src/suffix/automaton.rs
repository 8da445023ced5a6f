//! The complete automaton of a list of patterns (Aho and Corasick), built in two ways.
//!
//! Its states are the prefixes of the patterns, and a text leads to its longest suffix that is one.
//! A state's *failure* is the longest proper suffix of it that is a state too. A state has the edges
//! of its failure, except where the trie of the patterns goes on, and breadth-first order finishes
//! each failure before it is needed. The two constructions differ in how they find the failures.

use super::edges::Rows;
use super::ranks::counting_sort;
use super::trie::{Trie, failure_links};
use super::{NONE, ROOT, TooLarge, check_length};
use crate::work;

/// How a pattern automaton is built. Each takes O(n log σ) for n symbols in all patterns, plus the
/// size of the result.
///
/// ```
/// use fyke::suffix::{AutomatonAlgorithm, PatternAutomaton};
///
/// let build = |algorithm| PatternAutomaton::build(&["he", "she"], algorithm, 1000);
/// assert_eq!(build(AutomatonAlgorithm::FailureLinks)?, build(AutomatonAlgorithm::Direct)?);
/// # Ok::<(), fyke::suffix::TooLarge>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AutomatonAlgorithm {
    /// The fastest.
    #[default]
    Auto,
    /// First all failures, by following earlier ones in the trie, and then the edges.
    FailureLinks,
    /// In one pass, which reads each failure from the edges that are already finished.
    Direct,
}

/// The automaton that reads a text and knows, after each symbol, which patterns end there.
///
/// States are numbered breadth first, with edges in symbol order. Edges to state 0 are left out.
///
/// ```
/// use fyke::suffix::{AutomatonAlgorithm, PatternAutomaton};
///
/// let automaton = PatternAutomaton::build(&["ab", "b"], AutomatonAlgorithm::Direct, 1000)?;
/// assert!(automaton.edges(1).eq([(b'a', 1), (b'b', 3)]));
/// let after_ab = automaton.state(3).unwrap();
/// assert_eq!((after_ab.fail, after_ab.matches), (2, &[0, 1][..]));
/// # Ok::<(), fyke::suffix::TooLarge>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatternAutomaton<T> {
    alphabet: Vec<T>,
    failures: Vec<u32>,
    matches: Rows<u32>,
    edges: Rows<(u32, u32)>,
}

/// One state of a [`PatternAutomaton`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AutomatonState<'a> {
    /// The state of the longest proper suffix that has one. That of state 0 is 0.
    pub fail: usize,
    /// The index of every pattern that ends here, ascending.
    pub matches: &'a [u32],
}

impl<T: Ord + Copy> PatternAutomaton<T> {
    /// Builds the automaton of `patterns` by `algorithm`.
    ///
    /// # Errors
    ///
    /// Every state may have an edge for every symbol, so the result can be quadratic in the input.
    /// If edges and matches together would number more than `max_size`, none is built.
    pub fn build(
        patterns: &[impl AsRef<[T]>],
        algorithm: AutomatonAlgorithm,
        max_size: usize,
    ) -> Result<PatternAutomaton<T>, TooLarge> {
        check_length(patterns.iter().map(|pattern| pattern.as_ref().len()))?;
        let Trie { alphabet, edges: trie, ends } = Trie::new(patterns);
        let limit = max_size.min(NONE as usize);
        let at_most = trie.len().saturating_mul(alphabet.len() + patterns.len());
        if at_most > limit && size(&trie, &ends) > limit as u64 {
            return Err(TooLarge { what: "the automaton's number of edges and matches", limit });
        }

        let by_state = counting_sort(0..ends.len() as u32, trie.len(), |pattern| ends[pattern]);
        let mut by_state = by_state.into_iter().peekable();
        let direct = algorithm != AutomatonAlgorithm::FailureLinks;
        let mut failures = if direct { vec![ROOT] } else { failure_links(&trie) };

        let (mut edges, mut matches) = (Rows::new(), Rows::new());
        let (mut edge_row, mut match_row) = (Vec::new(), Vec::new());
        for state in 0..trie.len() {
            let failure = (state > 0).then(|| failures[state]);
            if direct {
                // A child fails to where its symbol would have led if the child were not there.
                let displaced = |symbol| edges.target(failure?, symbol);
                let children = trie.row(state).iter();
                failures.extend(children.map(|&(symbol, _)| displaced(symbol).unwrap_or(ROOT)));
            }

            edge_row.extend(trie.row(state));
            while let Some(pattern) = by_state.next_if(|&p| ends[p as usize] as usize == state) {
                match_row.push(pattern);
            }
            if let Some(failure) = failure {
                edge_row.extend(edges.row(failure as usize));
                match_row.extend(matches.row(failure as usize));
            }
            // Each row is two sorted runs, which a stable sort merges with the trie's edge first.
            edge_row.sort_by_key(|&(symbol, _)| symbol);
            edge_row.dedup_by_key(|&mut (symbol, _)| symbol);
            match_row.sort();

            work::steps(edge_row.len() + match_row.len());
            edges.push(&edge_row);
            matches.push(&match_row);
            edge_row.clear();
            match_row.clear();
        }
        Ok(PatternAutomaton { alphabet, failures, matches, edges })
    }

    /// All states, breadth first.
    ///
    /// ```
    /// use fyke::suffix::{AutomatonAlgorithm, PatternAutomaton};
    ///
    /// let automaton = PatternAutomaton::build(&["aa"], AutomatonAlgorithm::Auto, 1000)?;
    /// assert!(automaton.states().map(|state| state.fail).eq([0, 0, 1]));
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    pub fn states(
        &self,
    ) -> impl ExactSizeIterator<Item = AutomatonState<'_>> + DoubleEndedIterator {
        (0..self.failures.len()).map(|number| self.describe(number))
    }

    /// The state with this number, if there is one.
    ///
    /// ```
    /// use fyke::suffix::{AutomatonAlgorithm, PatternAutomaton};
    ///
    /// let automaton = PatternAutomaton::build(&["aa"], AutomatonAlgorithm::Auto, 1000)?;
    /// assert_eq!(automaton.state(2).unwrap().matches, [0]);
    /// assert!(automaton.state(3).is_none());
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    pub fn state(&self, number: usize) -> Option<AutomatonState<'_>> {
        (number < self.failures.len()).then(|| self.describe(number))
    }

    /// The symbol and target of each edge that leaves the state with this number and does not lead
    /// to state 0, in symbol order.
    ///
    /// ```
    /// use fyke::suffix::{AutomatonAlgorithm, PatternAutomaton};
    ///
    /// let automaton = PatternAutomaton::build(&["aa"], AutomatonAlgorithm::Auto, 1000)?;
    /// assert!(automaton.edges(2).eq([(b'a', 2)]));
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    pub fn edges(&self, state: usize) -> impl ExactSizeIterator<Item = (T, usize)> {
        self.edges.spelled(state, &self.alphabet)
    }

    fn describe(&self, number: usize) -> AutomatonState<'_> {
        AutomatonState { fail: self.failures[number] as usize, matches: self.matches.row(number) }
    }
}

/// How many edges and matches the automaton has, without building any. A state has those of its
/// failure, its own patterns, and one more edge for each child that displaces none.
fn size(trie: &Rows<(u32, u32)>, ends: &[u32]) -> u64 {
    let failures = failure_links(trie);
    let mut sizes = vec![0; trie.len()];
    for &end in ends {
        sizes[end as usize] += 1;
    }
    for state in 0..trie.len() {
        let new = trie.row(state).iter().filter(|&&(_, child)| failures[child as usize] == ROOT);
        let inherited = if state == 0 { 0 } else { sizes[failures[state] as usize] };
        sizes[state] += inherited + new.count() as u64;
    }
    sizes.into_iter().sum()
}
