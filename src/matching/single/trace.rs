//! Counting what an engine does.

use super::Single;
use crate::matching::aho_corasick::{Automaton, State};
use crate::matching::{Engine, Patterns};
use crate::words::Error;
use crate::work;

/// What an engine found in a text, and what that cost. Compiling the pattern is not counted.
///
/// A step compares two bytes or, in the automaton for many patterns, looks a byte up in one state.
///
/// ```
/// let trace = fyke::matching::trace(fyke::Engine::Kmp, b"ab", b"aab")?;
/// assert_eq!(trace.starts, [1]);
/// assert_eq!((trace.comparisons, trace.max_delay), (4, 2));
/// # Ok::<(), fyke::words::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trace {
    /// Where each occurrence starts, in bytes.
    pub starts: Vec<usize>,
    /// The steps spent on the whole text.
    pub comparisons: u64,
    /// The most steps spent on one byte.
    pub max_delay: u32,
    /// The steps spent on each byte of the text.
    pub steps: Vec<u32>,
}

/// Runs `engine` over `text`, as a stream would, and counts its work.
///
/// [`Engine::Auto`] is traced as its automaton, without the filters that let it skip text. An empty
/// pattern occurs at every position, at no cost.
///
/// ```
/// use fyke::Engine;
/// use fyke::matching::trace;
///
/// assert_eq!(trace(Engine::Mp, b"aaaa", b"aaab")?.steps, [1, 1, 1, 4]);
/// assert_eq!(trace(Engine::Kmp, b"aaaa", b"aaab")?.steps, [1, 1, 1, 1]);
/// # Ok::<(), fyke::words::Error>(())
/// ```
///
/// # Errors
///
/// As in a set, the pattern may have at most 1 GiB.
pub fn trace(engine: Engine, pattern: &[u8], text: &[u8]) -> Result<Trace, Error> {
    let too_large = |_| Error::TooLarge { what: "the pattern's size", limit: Patterns::MAX_BYTES };
    let mut patterns = Patterns::default();
    patterns.push(pattern).map_err(too_large)?;
    if pattern.is_empty() {
        let mut trace = Trace::record(text, 0, |_, _| true);
        trace.starts.insert(0, 0);
        return Ok(trace);
    }
    if let Some(mut single) = Single::new(engine, pattern) {
        let read = |byte, count: &mut StepCount| single.0.read_counted(byte, count);
        return Ok(Trace::record(text, pattern.len(), read));
    }
    let automaton = Automaton::new(&patterns).map_err(too_large)?;
    let mut state = State::START;
    Ok(Trace::record(text, pattern.len(), |byte, count| {
        state = automaton.next_counted(state, byte, &mut || count.0 += 1);
        automaton.depth(state) == pattern.len()
    }))
}

impl Trace {
    /// Gives each byte of `text` to `read`, which tells whether an occurrence ends with it.
    fn record(
        text: &[u8],
        pattern_len: usize,
        mut read: impl FnMut(u8, &mut StepCount) -> bool,
    ) -> Trace {
        let mut trace = Trace::default();
        for (end, &byte) in (1..).zip(text) {
            let mut count = StepCount(0);
            if read(byte, &mut count) {
                trace.starts.push(end - pattern_len);
            }
            work::steps(1 + count.0 as usize);
            trace.comparisons += u64::from(count.0);
            trace.max_delay = trace.max_delay.max(count.0);
            trace.steps.push(count.0);
        }
        trace
    }
}

/// Makes an engine's comparisons, so that they can be counted. `()` counts nothing, at no cost.
pub(super) trait Comparer {
    /// Compares two bytes. That is one step of an engine.
    fn equal(&mut self, one: u8, other: u8) -> bool;
}

impl Comparer for () {
    #[inline]
    fn equal(&mut self, one: u8, other: u8) -> bool {
        one == other
    }
}

/// Counts steps.
pub(super) struct StepCount(u32);

impl Comparer for StepCount {
    fn equal(&mut self, one: u8, other: u8) -> bool {
        self.0 += 1;
        one == other
    }
}
