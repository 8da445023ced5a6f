//! Why patterns and options may fail to compile.

use crate::matching::{Engine, TooLarge};

/// Why patterns could not be compiled. No message quotes a pattern, since it may be a secret.
///
/// ```
/// use fyke::{BuildError, PatternSet};
///
/// let error = PatternSet::new(["plum", ""]).unwrap_err();
/// assert!(matches!(error, BuildError::EmptyPattern { index: 1 }));
/// ```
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
    /// Nothing is left of a pattern once it is folded.
    #[error(
        "pattern {index} has only symbols that `fold` skips, so it could never match: \
         remove it, or leave out that folding"
    )]
    #[non_exhaustive]
    FoldsToNothing {
        /// Its position in the list.
        index: usize,
    },
    /// A pattern has more skipped bytes in a row than an occurrence can.
    #[error(
        "pattern {index} has over {limit} bytes in a row that `fold` skips, so it could not match \
         itself: shorten that run"
    )]
    #[non_exhaustive]
    SkipsTooMuch {
        /// Its position in the list.
        index: usize,
        /// The most skipped bytes in a row.
        limit: usize,
    },
    /// The set asks for whole words in a text that is read without its spaces.
    #[error(
        "`fold=gaps` removes the spaces that `whole_words` looks for: use `fold=spaces`, \
         or leave out `whole_words`"
    )]
    WholeWordsWithGaps,
    /// The set asks for the encodings of patterns whose bytes are not all known.
    #[error("`encodings` cannot be combined with `wildcard`: leave one of them out")]
    WildcardWithEncodings,
    /// An option of one pattern does not go with an option of its set.
    #[error(
        "pattern {index} has `{option}`, which cannot be combined with the set's `{excluded_by}`: \
         leave one of them out, or move the pattern to another set"
    )]
    #[non_exhaustive]
    ExcludedForPattern {
        /// Its position in the list.
        index: usize,
        /// The pattern's option.
        option: &'static str,
        /// The set's option.
        excluded_by: &'static str,
    },
    /// A regex, or one of its options, cannot be used.
    #[error(
        "pattern {index}, in `{field}`{}: {cause}",
        place.map(|place| format!(" at byte {place}")).unwrap_or_default()
    )]
    #[non_exhaustive]
    BadRegex {
        /// Its position in the list.
        index: usize,
        /// `regex`, or the option's name.
        field: &'static str,
        /// The byte offset in that regex, if the fault has one place.
        place: Option<usize>,
        /// The cause and the remedy.
        cause: String,
    },
    /// `max_length` is zero or too large.
    #[error("`max_length` must be from 1 to {limit} bytes: change it, or leave it out")]
    #[non_exhaustive]
    BadMaxLength {
        /// The largest that it may be.
        limit: usize,
    },
    /// The patterns are more than one set can hold.
    #[error("the patterns, with their other spellings, exceed 1 GiB: split the set")]
    TooLarge,
}

impl BuildError {
    pub(super) fn too_large(_: TooLarge) -> BuildError {
        BuildError::TooLarge
    }
}
