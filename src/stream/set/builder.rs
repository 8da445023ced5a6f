//! The options of a set, and the checks that they go with each other and with its patterns.

use super::pattern::OptionTable;
use super::{Action, BuildError, Pattern, PatternSet, compile};
use crate::matching::{Engine, Patterns};
use crate::stream::view::{Fold, Folds};

const DEFAULT_MAX_LENGTH: usize = 64 << 10;
const LARGEST_MAX_LENGTH: usize = 16 << 20;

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
    options: Options,
    loose: bool,
}

/// The options of a set, with `loose` spelled out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Options {
    pub(crate) engine: Engine,
    pub(crate) ignore_case: bool,
    pub(crate) whole_words: bool,
    pub(crate) unspaced_words: bool,
    pub(crate) normalize: bool,
    pub(crate) fold: Folds,
    pub(crate) wildcard: Option<char>,
    pub(crate) max_edits: Option<u32>,
    pub(crate) max_length: Option<usize>,
}

impl PatternSetBuilder {
    /// Chooses the algorithm. The default is [`Engine::Auto`].
    pub fn engine(mut self, engine: Engine) -> Self {
        self.options.engine = engine;
        self
    }

    /// Compares symbols under Unicode simple case folding. Offsets stay those of the original text.
    pub fn ignore_case(mut self, ignore_case: bool) -> Self {
        self.options.ignore_case = ignore_case;
        self
    }

    /// Keeps only the matches that have no word symbol (Unicode `\w`) as a neighbour.
    pub fn whole_words(mut self, whole_words: bool) -> Self {
        self.options.whole_words = whole_words;
        self
    }

    /// For whole words: an edge needs no boundary if the symbol on either side of it belongs to a
    /// script that is written without spaces (Han, kana, Thai, Lao, Khmer or Myanmar).
    pub fn unspaced_words(mut self, unspaced_words: bool) -> Self {
        self.options.unspaced_words = unspaced_words;
        self
    }

    /// Lets each pattern also match in its NFC and NFD spelling.
    pub fn normalize(mut self, normalize: bool) -> Self {
        self.options.normalize = normalize;
        self
    }

    /// Reads patterns and text through these foldings. Their order here does not matter.
    pub fn fold(mut self, foldings: impl IntoIterator<Item = Fold>) -> Self {
        self.options.fold = foldings.into_iter().collect();
        self
    }

    /// Matches words as a reader sees them. This adds [`ignore_case`](Self::ignore_case),
    /// [`unspaced_words`](Self::unspaced_words) and the foldings [`Fold::Escapes`], [`Fold::Forms`],
    /// [`Fold::Accents`] and [`Fold::Spaces`] to the other options.
    ///
    /// ```
    /// let set = fyke::PatternSet::builder().loose(true).build(["cafe creme"])?;
    /// let (mut scanner, mut count) = (set.scanner(), 0);
    /// scanner.push("Un CAFÉ\n  \x1b[1mcrème\x1b[0m".as_bytes(), |_| count += 1);
    /// scanner.finish(|_| count += 1);
    /// assert_eq!(count, 1);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn loose(mut self, loose: bool) -> Self {
        self.loose = loose;
        self
    }

    /// Names a character that, in a pattern, stands for any one symbol of the folded text.
    pub fn wildcard(mut self, wildcard: impl Into<Option<char>>) -> Self {
        self.options.wildcard = wildcard.into();
        self
    }

    /// Matches within this many insertions, deletions or substitutions of folded symbols.
    pub fn max_edits(mut self, max_edits: impl Into<Option<u32>>) -> Self {
        self.options.max_edits = max_edits.into();
        self
    }

    /// The most bytes that an attempt of a regex may read and stay undecided: 64 KiB by default,
    /// and at most 16 MiB. That bounds the text that a stream holds back.
    ///
    /// An attempt that reads more counts as a match, so that nothing leaks. That match is
    /// [`overlong`](crate::Match::overlong), and spans all that the attempt goes on to read.
    pub fn max_length(mut self, max_length: impl Into<Option<usize>>) -> Self {
        self.options.max_length = max_length.into();
        self
    }

    /// Compiles `patterns`. A match names a pattern by its position among them.
    ///
    /// # Errors
    ///
    /// If a pattern is empty or too short for the options, if two options exclude each other, or if
    /// the set is too large.
    pub fn build<P: AsRef<[u8]>>(
        &self,
        patterns: impl IntoIterator<Item = P>,
    ) -> Result<PatternSet, BuildError> {
        let mut draft = Draft::new(self.resolved())?;
        patterns.into_iter().try_for_each(|text| draft.push(Pattern::new(&text)))?;
        draft.finish()
    }

    /// Like [`build`](Self::build), for patterns that have options of their own. See [`Pattern`]
    /// for an example.
    ///
    /// # Errors
    ///
    /// As for `build`, and if a pattern's option does not go with those of the set.
    pub fn build_patterns<'a>(
        &self,
        patterns: impl IntoIterator<Item = Pattern<'a>>,
    ) -> Result<PatternSet, BuildError> {
        self.resolved().build(patterns)
    }

    fn resolved(&self) -> Options {
        if self.loose { self.options.loosened() } else { self.options }
    }
}

impl Options {
    /// These options, and all that `loose` stands for.
    pub(crate) fn loosened(self) -> Options {
        let fold = self.fold.iter().chain(Folds::LOOSE).collect();
        Options { ignore_case: true, unspaced_words: true, fold, ..self }
    }

    pub(crate) fn max_length(&self) -> usize {
        self.max_length.unwrap_or(DEFAULT_MAX_LENGTH)
    }

    pub(crate) fn build<'a>(
        self,
        patterns: impl IntoIterator<Item = Pattern<'a>>,
    ) -> Result<PatternSet, BuildError> {
        let mut draft = Draft::new(self)?;
        patterns.into_iter().try_for_each(|pattern| draft.push(pattern))?;
        draft.finish()
    }

    fn check(&self) -> Result<(), BuildError> {
        let engine = self.engine;
        let first = |options: &[(&'static str, bool)]| options.iter().find(|o| o.1).map(|o| o.0);
        if let Some(option) = first(&[
            ("max_edits", self.max_edits.is_some() && engine != Engine::Auto),
            ("wildcard", self.wildcard.is_some() && engine != Engine::Auto),
            ("normalize", self.normalize && !engine.takes_many_patterns()),
        ]) {
            return Err(BuildError::WrongEngine { option, engine });
        }
        if !(1..=LARGEST_MAX_LENGTH).contains(&self.max_length()) {
            return Err(BuildError::BadMaxLength { limit: LARGEST_MAX_LENGTH });
        }
        if self.whole_words && self.fold.contains(Fold::Gaps) {
            return Err(BuildError::WholeWordsWithGaps);
        }
        match first(&[("whole_words", self.whole_words), ("normalize", self.normalize)]) {
            Some(option) if self.max_edits.is_some() => Err(BuildError::ExcludedByEdits { option }),
            _ => Ok(()),
        }
    }

    fn check_pattern(&self, index: usize, pattern: &Pattern) -> Result<(), BuildError> {
        let (has_edits, whole_words) =
            (self.max_edits.is_some(), pattern.whole_words == Some(true));
        let (option, excluded_by) = match pattern.action {
            _ if pattern.text.is_empty() => return Err(BuildError::EmptyPattern { index }),
            _ if pattern.regex.is_some() && has_edits => ("regex", "max_edits"),
            _ if pattern.regex.is_some() && !self.engine.takes_many_patterns() => {
                ("regex", "engine")
            }
            _ if pattern.regex.is_some_and(|regex| regex.verbatim) => return Ok(()),
            _ if whole_words && self.fold.contains(Fold::Gaps) => ("whole_words", "fold=gaps"),
            _ if whole_words && has_edits => ("whole_words", "max_edits"),
            Some(Action::Allow) if has_edits => ("action=allow", "max_edits"),
            _ => return Ok(()),
        };
        Err(BuildError::ExcludedForPattern { index, option, excluded_by })
    }
}

/// A set whose patterns are being gathered.
struct Draft {
    options: Options,
    texts: Patterns,
    table: OptionTable,
}

impl Draft {
    fn new(options: Options) -> Result<Draft, BuildError> {
        options.check()?;
        Ok(Draft { options, texts: Patterns::default(), table: OptionTable::default() })
    }

    fn push(&mut self, pattern: Pattern) -> Result<(), BuildError> {
        let index = self.texts.len();
        self.options.check_pattern(index, &pattern)?;
        self.table.push(index, &pattern).map_err(BuildError::too_large)?;
        self.texts.push(pattern.text).map_err(BuildError::too_large)
    }

    fn finish(mut self) -> Result<PatternSet, BuildError> {
        let (engine, count) = (self.options.engine, self.texts.len());
        if !engine.takes_many_patterns() && count != 1 {
            return Err(BuildError::OnePatternOnly { engine, count });
        }
        self.texts.shrink_to_fit();
        self.table.shrink_to_fit();
        compile::compile(self.options, self.texts, self.table)
    }
}
