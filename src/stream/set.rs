//! A compiled set of patterns.

use std::fmt;
use std::sync::Arc;

use super::search::Search;
use super::{BuildError, PatternSetBuilder, Scanner};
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
pub struct PatternSet(pub(super) Arc<Compiled>);

pub(super) struct Compiled {
    pub(super) patterns: Arc<Patterns>,
    pub(super) options: PatternSetBuilder,
    /// Each in its state before any text. Most sets need one.
    pub(super) searches: Vec<Search>,
    /// A hash of the patterns and options, which ties a checkpoint to them.
    pub(super) fingerprint: u64,
    /// The bytes in the longest pattern.
    pub(super) longest: usize,
    pub(super) memory_bytes: usize,
}

impl PatternSet {
    /// Compiles `patterns` for exact matching. Equal patterns are kept, each under its own index.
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
        self.0.patterns.len()
    }

    /// Whether it has no patterns, and so matches nothing.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The pattern at `index`, as it was given.
    pub fn pattern(&self, index: usize) -> Option<&[u8]> {
        (index < self.len()).then(|| self.0.patterns.get(index as u32))
    }

    /// The engine that it was built for.
    pub fn engine(&self) -> Engine {
        self.0.options.engine
    }

    /// The heap memory that its patterns and tables take.
    pub fn memory_bytes(&self) -> usize {
        self.0.memory_bytes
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
