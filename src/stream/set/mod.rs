//! A compiled set of patterns.

mod builder;
mod compile;
mod compile_regexes;
mod encodings;
mod error;
mod fingerprint;
mod option_table;
mod options;
#[cfg_attr(not(feature = "server"), allow(dead_code))]
mod patch;
mod pattern;
mod regex;
mod syntax;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use builder::PatternSetBuilder;
use compile::Origin;
#[cfg(feature = "server")]
pub(crate) use compile_regexes::regex_peak;
#[cfg(feature = "server")]
pub(crate) use encodings::encoded_size;
pub use error::BuildError;
pub(crate) use fingerprint::Fingerprint;
use option_table::OptionTable;
pub(crate) use options::Options;
use patch::Changes;
#[cfg(any(test, feature = "server"))]
pub(crate) use patch::Patchable;
pub use pattern::{Action, Pattern};
pub use regex::{Group, RegexOptions};
#[cfg(feature = "gitleaks")]
pub(crate) use syntax::MAX_REGEX_BYTES;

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
    listing: Listing,
    options: Options,
    plans: Vec<Arc<Plan>>,
    /// What each plan was compiled from. Empty for a patched set.
    origins: Vec<Origin>,
    /// Computing this reads every pattern, so a patched set does that only on demand.
    fingerprint: OnceLock<Fingerprint>,
    has_stops: bool,
    has_regexes: bool,
    is_context_free: bool,
    longest_mask: Option<usize>,
    longest_id: Option<usize>,
    /// The most bytes of text that one match and its neighbours can take.
    longest_match: usize,
    memory_bytes: usize,
}

/// Where a set keeps its patterns.
enum Listing {
    Whole {
        texts: Arc<Patterns>,
        table: OptionTable,
    },
    #[cfg_attr(not(feature = "server"), allow(dead_code))]
    Patched(Changes),
}

impl PatternSet {
    /// Compiles `patterns` for exact matching. Equal patterns are kept, each under its own index.
    ///
    /// # Errors
    ///
    /// If a pattern is empty, or if they exceed 1 GiB together.
    ///
    /// # Examples
    ///
    /// ```
    /// let set = fyke::PatternSet::new([&b"text"[..], b"\xFF\x00 or any bytes"])?;
    /// assert_eq!(set.len(), 2);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn new<P: AsRef<[u8]>>(patterns: impl IntoIterator<Item = P>) -> Result<Self, BuildError> {
        PatternSet::builder().build(patterns)
    }

    /// Starts a set with options.
    ///
    /// ```
    /// let set = fyke::PatternSet::builder().ignore_case(true).build(["oslo"])?;
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn builder() -> PatternSetBuilder {
        PatternSetBuilder::default()
    }

    /// How many patterns it has.
    ///
    /// ```
    /// assert_eq!(fyke::PatternSet::new(["plum", "pear", "plum"])?.len(), 3);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn len(&self) -> usize {
        match &self.0.listing {
            Listing::Whole { texts, .. } => texts.len(),
            Listing::Patched(changes) => changes.len(),
        }
    }

    /// Whether it has no patterns, and so matches nothing.
    ///
    /// ```
    /// assert!(fyke::PatternSet::new(Vec::<String>::new())?.is_empty());
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The pattern at `index`, as it was given.
    ///
    /// ```
    /// let set = fyke::PatternSet::new(["plum"])?;
    /// assert_eq!(set.pattern(0), Some(&b"plum"[..]));
    /// assert_eq!(set.pattern(1), None);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn pattern(&self, index: usize) -> Option<&[u8]> {
        let (texts, _, index) = self.locate(index);
        (index < texts.len()).then(|| texts.get(index as u32))
    }

    /// The pattern at `index`, with its id and its options.
    ///
    /// ```
    /// use fyke::{Pattern, PatternSet};
    ///
    /// let set = PatternSet::builder().build_patterns([Pattern::new("plum").with_id("fruit")])?;
    /// assert_eq!(set.get(0).and_then(|pattern| pattern.id), Some("fruit"));
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    #[inline]
    pub fn get(&self, index: usize) -> Option<Pattern<'_>> {
        let (texts, table, index) = self.locate(index);
        (index < texts.len()).then(|| table.get(index, texts.get(index as u32)))
    }

    /// The engine that it was built for.
    ///
    /// ```
    /// assert_eq!(fyke::PatternSet::new(["plum"])?.engine(), fyke::Engine::Auto);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn engine(&self) -> Engine {
        self.0.options.engine
    }

    /// The heap memory that its patterns and tables take.
    pub fn memory_bytes(&self) -> usize {
        self.0.memory_bytes
    }

    /// The most bytes that a stream holds back, or needs again when it is resumed.
    pub(super) fn longest_replay(&self) -> usize {
        // A match can wait behind one that an `allow` pattern or a regex has not decided. And it can
        // be the group of a regex whose match began earlier still.
        let in_a_row = if self.has_regexes() { 3 } else { 1 + usize::from(self.has_allows()) };
        self.0.longest_match.saturating_mul(in_a_row)
    }

    /// Its patterns, in order.
    pub(crate) fn patterns(&self) -> impl Iterator<Item = Pattern<'_>> {
        (0..).map_while(|index| self.get(index))
    }

    /// For a patched set, the first call reads all its patterns.
    pub(crate) fn fingerprint(&self) -> Fingerprint {
        *self.0.fingerprint.get_or_init(|| Fingerprint::new(self.options(), self.patterns()))
    }

    /// An upper bound on the bytes that [`fingerprint`](Self::fingerprint) has to read. It is 0
    /// once that is computed.
    #[cfg(feature = "server")]
    pub(crate) fn fingerprint_cost(&self) -> usize {
        self.0.fingerprint.get().map_or(self.memory_bytes(), |_| 0)
    }

    /// The most work that one byte of text can cause on average, in steps or matches.
    #[cfg(feature = "server")]
    pub(crate) fn cost_per_byte(&self) -> usize {
        self.plans().iter().map(|plan| plan.searcher.cost_per_byte()).sum()
    }

    /// Whether any pattern has an option other than an id.
    #[cfg(feature = "server")]
    pub(crate) fn has_pattern_options(&self) -> bool {
        match &self.0.listing {
            Listing::Whole { table, .. } => table.has_options(),
            Listing::Patched(_) => self.patterns().any(|pattern| pattern.has_options()),
        }
    }

    pub(super) fn options(&self) -> &Options {
        &self.0.options
    }

    /// What each of its passes does. There is at least one.
    pub(super) fn plans(&self) -> &[Arc<Plan>] {
        &self.0.plans
    }

    pub(super) fn has_edits(&self) -> bool {
        self.0.options.max_edits.is_some()
    }

    pub(super) fn has_regexes(&self) -> bool {
        self.0.has_regexes
    }

    /// Whether the matches inside a text stay the same when lines are put before and after it.
    #[cfg_attr(not(feature = "server"), allow(dead_code))]
    pub(crate) fn is_context_free(&self) -> bool {
        self.0.is_context_free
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
    pub(crate) fn longest_id(&self) -> Option<usize> {
        self.0.longest_id
    }

    /// The tables that have the pattern at `index`, if any do, and its index in them.
    #[inline]
    fn locate(&self, index: usize) -> (&Patterns, &OptionTable, usize) {
        let (mut set, mut index) = (self, index);
        loop {
            match &set.0.listing {
                Listing::Whole { texts, table } => return (texts, table, index),
                Listing::Patched(changes) => (set, index) = changes.locate(index),
            }
        }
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
