//! A set's options, and the patterns that they rule out.

use std::sync::Arc;

use super::PatternSet;
use crate::matching::{Engine, Patterns, TooLarge};
use crate::symbols::Unit;

/// The most symbols in a set with a wildcard or edits. Each stream's state grows with them.
const MAX_INEXACT_SYMBOLS: usize = 65_536;

/// The options of a [`PatternSet`].
///
/// ```
/// let set = fyke::PatternSet::builder().ignore_case(true).whole_words(true).build(["oslo"])?;
/// let mut starts = Vec::new();
/// set.scanner().push(b"OSLO, Oslofjord", |m| starts.push(m.start));
/// assert_eq!(starts, [0]);
/// # Ok::<(), fyke::BuildError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PatternSetBuilder {
    pub(super) engine: Engine,
    pub(super) ignore_case: bool,
    pub(super) whole_words: bool,
    pub(super) normalize: bool,
    pub(super) wildcard: Option<char>,
    pub(super) max_edits: Option<u32>,
}

/// Why patterns could not be compiled. No message quotes a pattern, since it may be a secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// A pattern has no bytes.
    #[error("pattern {index} is empty: remove it or give it at least one byte")]
    EmptyPattern {
        /// Its position in the list.
        index: usize,
    },
    /// An engine for one pattern was given another number of them.
    #[error(
        "engine `{engine}` takes exactly one pattern, not {count}: use `auto` or `aho-corasick`"
    )]
    OnePatternOnly {
        /// The engine asked for.
        engine: Engine,
        /// How many patterns there were.
        count: usize,
    },
    /// The engine cannot honour an option.
    #[error("`{option}` does not work with engine `{engine}`: use `auto`")]
    WrongEngine {
        /// The option's name.
        option: &'static str,
        /// The engine asked for.
        engine: Engine,
    },
    /// An option does not go with `max_edits`.
    #[error("`max_edits` cannot be combined with `{option}`: leave one of them out")]
    ExcludedByEdits {
        /// The option's name.
        option: &'static str,
    },
    /// So many edits would let a pattern match anywhere.
    #[error(
        "`max_edits` must be less than the length of the shortest pattern, \
         and pattern {index} has {length} symbols: lower it"
    )]
    TooManyEdits {
        /// The position of a pattern that is too short.
        index: usize,
        /// Its length in symbols.
        length: usize,
    },
    /// A set with a wildcard or edits has too many symbols.
    #[error(
        "a set with `wildcard` or `max_edits` holds at most {limit} symbols, not {count}: split it"
    )]
    TooManySymbols {
        /// How many it has.
        count: usize,
        /// How many it may have.
        limit: usize,
    },
    /// The patterns are more than one set can hold.
    #[error("the patterns, with their other spellings, exceed 1 GiB: split the set")]
    TooLarge,
}

impl PatternSetBuilder {
    /// Chooses the algorithm. The default is [`Engine::Auto`].
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Compares symbols under Unicode simple case folding. Offsets stay those of the original text.
    pub fn ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case, ..self }
    }

    /// Keeps only the matches that have no word symbol (Unicode `\w`) as a neighbour.
    pub fn whole_words(self, whole_words: bool) -> Self {
        Self { whole_words, ..self }
    }

    /// Lets each pattern also match in its NFC and NFD spelling.
    pub fn normalize(self, normalize: bool) -> Self {
        Self { normalize, ..self }
    }

    /// Names a character that, in a pattern, stands for any one symbol.
    pub fn wildcard(self, wildcard: impl Into<Option<char>>) -> Self {
        Self { wildcard: wildcard.into(), ..self }
    }

    /// Matches within this many insertions, deletions or substitutions of symbols.
    pub fn max_edits(self, max_edits: impl Into<Option<u32>>) -> Self {
        Self { max_edits: max_edits.into(), ..self }
    }

    /// Compiles `patterns`. A match names a pattern by its position among them.
    pub fn build<P: AsRef<[u8]>>(
        &self,
        patterns: impl IntoIterator<Item = P>,
    ) -> Result<PatternSet, BuildError> {
        self.check_options()?;
        let mut list = Patterns::default();
        for (index, pattern) in patterns.into_iter().enumerate() {
            match pattern.as_ref() {
                [] => return Err(BuildError::EmptyPattern { index }),
                bytes => list.push(bytes).map_err(|TooLarge| BuildError::TooLarge)?,
            }
        }
        list.shrink_to_fit();
        self.check_patterns(&list)?;
        self.compile(Arc::new(list)).map_err(|TooLarge| BuildError::TooLarge)
    }

    fn check_options(&self) -> Result<(), BuildError> {
        let engine = self.engine;
        let first = |options: &[(&'static str, bool)]| options.iter().find(|o| o.1).map(|o| o.0);
        if let Some(option) = first(&[
            ("max_edits", self.max_edits.is_some() && engine != Engine::Auto),
            ("wildcard", self.wildcard.is_some() && engine != Engine::Auto),
            ("normalize", self.normalize && !engine.takes_many_patterns()),
        ]) {
            return Err(BuildError::WrongEngine { option, engine });
        }
        match first(&[("whole_words", self.whole_words), ("normalize", self.normalize)]) {
            Some(option) if self.max_edits.is_some() => Err(BuildError::ExcludedByEdits { option }),
            _ => Ok(()),
        }
    }

    fn check_patterns(&self, patterns: &Patterns) -> Result<(), BuildError> {
        if !self.engine.takes_many_patterns() && patterns.len() != 1 {
            return Err(BuildError::OnePatternOnly { engine: self.engine, count: patterns.len() });
        }
        if self.wildcard.is_none() && self.max_edits.is_none() {
            return Ok(());
        }
        let lengths = || patterns.iter().map(|pattern| Unit::Char.measure(pattern));
        let count = lengths().sum();
        if count > MAX_INEXACT_SYMBOLS {
            return Err(BuildError::TooManySymbols { count, limit: MAX_INEXACT_SYMBOLS });
        }
        let edits = self.max_edits.unwrap_or(0) as usize;
        match lengths().enumerate().find(|&(_, length)| length <= edits) {
            Some((index, length)) => Err(BuildError::TooManyEdits { index, length }),
            None => Ok(()),
        }
    }
}
