//! The subword graph, and the canonical form that both its builders end in.

mod online;
mod skeleton;

use super::edges::{Edges, Rows};
use super::ranks::{Ranked, inverse};
use super::{NONE, TooLarge, check_length, present};
use crate::work;

/// How a subword graph is built.
///
/// ```
/// use fyke::suffix::{GraphAlgorithm, SubwordGraph};
///
/// let build = |algorithm| SubwordGraph::build(b"banana", algorithm);
/// assert_eq!(build(GraphAlgorithm::Online)?, build(GraphAlgorithm::Skeleton)?);
/// # Ok::<(), fyke::suffix::TooLarge>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GraphAlgorithm {
    /// The fastest.
    #[default]
    Auto,
    /// A symbol at a time (Blumer et al.), in O(n log σ).
    Online,
    /// By completing the skeleton that the reversed text's suffix tree gives, in O(n log σ).
    Skeleton,
}

/// The smallest automaton that accepts the suffixes of a text, also called its DAWG.
///
/// The paths from state 0 spell the substrings. Two of them lead to one state when they end at the
/// same places in the text. A text of n ≥ 3 symbols has at most 2n - 1 states and 3n - 4 edges.
/// States are numbered breadth first, with edges in symbol order.
///
/// ```
/// use fyke::suffix::SubwordGraph;
///
/// let graph = SubwordGraph::new(b"abb")?;
/// assert!(graph.edges(0).eq([(b'a', 1), (b'b', 2)]));
/// let accepts: Vec<_> = graph.states().map(|state| state.accepts).collect();
/// assert_eq!(accepts, [true, false, true, false, true]); // "", a, b, ab, and abb with bb
/// # Ok::<(), fyke::suffix::TooLarge>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SubwordGraph<T> {
    alphabet: Vec<T>,
    states: Vec<State>,
    accepts: Vec<bool>,
    edges: Rows<(u32, u32)>,
}

/// One state of a [`SubwordGraph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphState {
    /// The length of the longest word that leads here.
    pub length: usize,
    /// The state of that word's longest suffix that leads elsewhere; `None` for state 0.
    pub link: Option<usize>,
    /// Whether the words that lead here are suffixes of the text.
    pub accepts: bool,
}

impl<T: Ord + Copy> SubwordGraph<T> {
    /// Builds the graph of `text` in the fastest way.
    ///
    /// ```
    /// let graph = fyke::suffix::SubwordGraph::new(b"banana")?;
    /// let step = |state, symbol| graph.edges(state).find(|edge| edge.0 == symbol).map(|edge| edge.1);
    /// assert!("nan".bytes().try_fold(0, step).is_some());
    /// assert!("nab".bytes().try_fold(0, step).is_none());
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `text` has more than [`MAX_LEN`](crate::suffix::MAX_LEN) symbols.
    pub fn new(text: &[T]) -> Result<SubwordGraph<T>, TooLarge> {
        SubwordGraph::build(text, GraphAlgorithm::Auto)
    }

    /// Builds the graph of `text` by `algorithm`. See [`GraphAlgorithm`] for an example.
    ///
    /// # Errors
    ///
    /// If `text` has more than [`MAX_LEN`](crate::suffix::MAX_LEN) symbols.
    pub fn build(text: &[T], algorithm: GraphAlgorithm) -> Result<SubwordGraph<T>, TooLarge> {
        check_length([text.len()])?;
        let Ranked { alphabet, text } = Ranked::new(text.iter().copied());
        let draft = match algorithm {
            GraphAlgorithm::Auto | GraphAlgorithm::Online => online::build(&text),
            GraphAlgorithm::Skeleton => skeleton::build(&text)?,
        };

        let (order, edges) = draft.edges.breadth_first();
        let numbers = inverse(&order);
        let renumbered = order.iter().map(|&old| {
            let State { length, link } = draft.states[old as usize];
            let link = present(link).map_or(NONE, |link| numbers[link]);
            State { length, link }
        });
        let states: Vec<State> = renumbered.collect();

        let mut accepts = vec![false; states.len()];
        let mut suffix = states.iter().position(|s| s.length as usize == text.len());
        while let Some(state) = suffix {
            work::step();
            accepts[state] = true;
            suffix = present(states[state].link);
        }
        Ok(SubwordGraph { alphabet, states, accepts, edges })
    }

    /// All states, breadth first.
    ///
    /// ```
    /// let graph = fyke::suffix::SubwordGraph::new(b"ab")?;
    /// assert!(graph.states().map(|state| state.length).eq([0, 1, 2]));
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    pub fn states(&self) -> impl ExactSizeIterator<Item = GraphState> + DoubleEndedIterator {
        (0..self.states.len()).map(|number| self.describe(number))
    }

    /// The state with this number, if there is one.
    ///
    /// ```
    /// let graph = fyke::suffix::SubwordGraph::new(b"ab")?;
    /// assert!(graph.state(2).unwrap().accepts);
    /// assert!(graph.state(3).is_none());
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    pub fn state(&self, number: usize) -> Option<GraphState> {
        (number < self.states.len()).then(|| self.describe(number))
    }

    /// The symbol and target of each edge that leaves the state with this number, in symbol order.
    ///
    /// ```
    /// let graph = fyke::suffix::SubwordGraph::new(b"ab")?;
    /// assert!(graph.edges(1).eq([(b'b', 2)]));
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    pub fn edges(&self, state: usize) -> impl ExactSizeIterator<Item = (T, usize)> {
        self.edges.spelled(state, &self.alphabet)
    }

    fn describe(&self, number: usize) -> GraphState {
        GraphState {
            length: self.states[number].length as usize,
            link: present(self.states[number].link),
            accepts: self.accepts[number],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct State {
    length: u32,
    link: u32,
}

/// A graph under construction. Its first state is that of the empty word.
#[derive(Default)]
struct Draft {
    states: Vec<State>,
    edges: Edges,
}

impl Draft {
    fn add_state(&mut self, length: u32, link: u32) -> u32 {
        self.states.push(State { length, link });
        self.edges.add_node()
    }

    fn state(&self, number: u32) -> State {
        self.states[number as usize]
    }

    /// Follows links from `state`, giving an edge to `target` to each state that has none for
    /// `symbol`. Returns the first state that has one, and where that edge leads.
    fn add_missing_edges(
        &mut self,
        mut state: u32,
        symbol: u32,
        target: u32,
    ) -> Option<(u32, u32)> {
        while state != NONE {
            if let Some(existing) = self.edges.get(state, symbol) {
                return Some((state, existing));
            }
            self.edges.set(state, symbol, target);
            state = self.state(state).link;
        }
        None
    }
}
