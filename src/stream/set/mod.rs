//! A compiled set of patterns.

mod builder;
mod compile;
mod compile_regexes;
mod error;
mod fingerprint;
mod pattern;
mod regex;
mod syntax;

use std::fmt;
use std::sync::Arc;

pub(crate) use builder::Options;
pub use builder::PatternSetBuilder;
#[cfg(feature = "server")]
pub(crate) use compile_regexes::regex_peak;
pub use error::BuildError;
pub(crate) use fingerprint::Fingerprint;
use pattern::OptionTable;
pub use pattern::{Action, Pattern};
pub use regex::{Check, Group, RegexOptions};
#[cfg(feature = "gitleaks")]
pub(crate) use syntax::MAX_REGEX_BYTES;

use super::Scanner;
use super::pass::Plan;
use crate::matching::{Engine, Patterns};

/// Patterns compiled for searching. A set never changes, and clones share it.
///
/// ```
/// let set = fyke::PatternSet::new(["he", "she"])?;
/// let mut scanner = set.scanner();
/// let mut found = Vec::new();
/// for piece in ["us", "h", "ers"] {
///     scanner.push(piece.as_bytes(), |m| found.push((m.index, m.start, m.end)));
/// }
/// scanner.finish(|m| found.push((m.index, m.start, m.end)));
/// assert_eq!(found, [(1, 1, 4), (0, 2, 4)]);
/// # Ok::<(), fyke::BuildError>(())
/// ```
#[derive(Clone)]
pub struct PatternSet(Arc<Compiled>);

struct Compiled {
    texts: Arc<Patterns>,
    table: OptionTable,
    options: Options,
    plans: Vec<Arc<Plan>>,
    fingerprint: Fingerprint,
    has_stops: bool,
    has_regexes: bool,
    longest_mask: Option<usize>,
    longest_replay: usize,
    memory_bytes: usize,
}

impl PatternSet {
    /// Compiles `patterns` for exact matching. Equal patterns are kept, each under its own index.
    ///
    /// # Errors
    ///
    /// If a pattern is empty, or if they exceed 1 GiB together.
    pub fn new<P: AsRef<[u8]>>(patterns: impl IntoIterator<Item = P>) -> Result<Self, BuildError> {
        PatternSet::builder().build(patterns)
    }

    /// Starts a set with options.
    pub fn builder() -> PatternSetBuilder {
        PatternSetBuilder::default()
    }

    /// Starts a search of a new text.
    pub fn scanner(&self) -> Scanner {
        Scanner::new(self)
    }

    /// How many patterns it has.
    pub fn len(&self) -> usize {
        self.0.texts.len()
    }

    /// Whether it has no patterns, and so matches nothing.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The pattern at `index`, as it was given.
    pub fn pattern(&self, index: usize) -> Option<&[u8]> {
        (index < self.len()).then(|| self.0.texts.get(index as u32))
    }

    /// The pattern at `index`, with its id and its options.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Pattern<'_>> {
        Some(self.0.table.get(index, self.pattern(index)?))
    }

    /// The engine that it was built for.
    pub fn engine(&self) -> Engine {
        self.0.options.engine
    }

    /// The heap memory that its patterns and tables take.
    pub fn memory_bytes(&self) -> usize {
        self.0.memory_bytes
    }

    /// The most bytes that a stream holds back, or needs again when it is resumed.
    pub(super) fn longest_replay(&self) -> usize {
        self.0.longest_replay
    }

    pub(crate) fn fingerprint(&self) -> Fingerprint {
        self.0.fingerprint
    }

    /// The most work that one byte of text can cause on average, in steps or matches.
    #[cfg(feature = "server")]
    pub(crate) fn cost_per_byte(&self) -> usize {
        self.plans().iter().map(|plan| plan.searcher.cost_per_byte()).sum()
    }

    /// Whether any pattern has an option other than an id.
    #[cfg(feature = "server")]
    pub(crate) fn has_pattern_options(&self) -> bool {
        self.0.table.has_options()
    }

    pub(super) fn options(&self) -> &Options {
        &self.0.options
    }

    /// What each of its passes does. There is at least one.
    pub(super) fn plans(&self) -> &[Arc<Plan>] {
        &self.0.plans
    }

    pub(super) fn has_regexes(&self) -> bool {
        self.0.has_regexes
    }

    pub(super) fn has_allows(&self) -> bool {
        self.plans().iter().any(|plan| plan.allows)
    }

    pub(crate) fn has_stops(&self) -> bool {
        self.0.has_stops
    }

    /// The bytes in the longest mask of a pattern, if any has one.
    pub(super) fn longest_mask(&self) -> Option<usize> {
        self.0.longest_mask
    }

    /// The bytes in the longest id, if any pattern has one.
    pub(super) fn longest_id(&self) -> Option<usize> {
        self.0.table.longest_id()
    }
}

/// Patterns may be secrets, so they are left out.
impl fmt::Debug for PatternSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("PatternSet")
            .field("len", &self.len())
            .field("options", &self.0.options)
            .finish()
    }
}
