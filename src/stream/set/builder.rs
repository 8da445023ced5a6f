//! Gathering the options and the patterns of a set, and handing them to the compiler.

use super::option_table::OptionTable;
use super::{BuildError, Options, Pattern, PatternSet, compile};
use crate::matching::{Effort, Engine, Patterns};
use crate::stream::view::Fold;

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

impl PatternSetBuilder {
    /// Chooses the algorithm. The default is [`Engine::Auto`].
    ///
    /// ```
    /// use fyke::{Engine, PatternSet};
    ///
    /// let set = PatternSet::builder().engine(Engine::Kmp).build(["needle"])?;
    /// assert_eq!(set.engine(), Engine::Kmp);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn engine(mut self, engine: Engine) -> Self {
        self.options.engine = engine;
        self
    }

    /// Compares symbols under Unicode simple case folding. Offsets stay those of the original text.
    ///
    /// ```
    /// let set = fyke::PatternSet::builder().ignore_case(true).build(["łódź"])?;
    /// let mut spans = Vec::new();
    /// set.scanner().push("ŁÓDŹ!".as_bytes(), |m| spans.push(m.start..m.end));
    /// assert_eq!(spans, [0..7]);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn ignore_case(mut self, ignore_case: bool) -> Self {
        self.options.ignore_case = ignore_case;
        self
    }

    /// Keeps only the matches that have no word symbol (Unicode `\w`) as a neighbour.
    ///
    /// ```
    /// let set = fyke::PatternSet::builder().whole_words(true).build(["cat"])?;
    /// let mut starts = Vec::new();
    /// set.scanner().push(b"scatter, cat.", |m| starts.push(m.start));
    /// assert_eq!(starts, [9]);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn whole_words(mut self, whole_words: bool) -> Self {
        self.options.whole_words = whole_words;
        self
    }

    /// Relaxes [`whole_words`](Self::whole_words) for scripts that are written without spaces: Han,
    /// kana, Thai, Lao, Khmer and Myanmar. A match may begin or end wherever the symbol on either
    /// side belongs to one of them.
    ///
    /// ```
    /// let builder = fyke::PatternSet::builder().whole_words(true).unspaced_words(true);
    /// let mut count = 0;
    /// builder.build(["東京"])?.scanner().push("私は東京に住む".as_bytes(), |_| count += 1);
    /// assert_eq!(count, 1);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn unspaced_words(mut self, unspaced_words: bool) -> Self {
        self.options.unspaced_words = unspaced_words;
        self
    }

    /// Lets each pattern also match in its composed (NFC) and decomposed (NFD) Unicode spelling.
    ///
    /// ```
    /// let set = fyke::PatternSet::builder().normalize(true).build(["caf\u{E9}"])?;
    /// let mut count = 0;
    /// set.scanner().push("cafe\u{301}!".as_bytes(), |_| count += 1);
    /// assert_eq!(count, 1);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn normalize(mut self, normalize: bool) -> Self {
        self.options.normalize = normalize;
        self
    }

    /// Reads patterns and text through these foldings. Their order here does not matter.
    ///
    /// ```
    /// use fyke::{Fold, PatternSet};
    ///
    /// let set = PatternSet::builder().fold([Fold::Punctuation, Fold::Gaps]).build(["5551234"])?;
    /// let mut spans = Vec::new();
    /// set.scanner().push(b"(555) 12-34 or", |m| spans.push(m.start..m.end));
    /// assert_eq!(spans, [1..11]);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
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

    /// Lets each literal also match as programs print it: trimmed, line by line, with the escapes
    /// of URLs, JSON, HTML and shells, and in Base64 or hexadecimal. With [`Fold::Escapes`], literals
    /// and regexes are also found inside the escape sequences that it skips.
    ///
    /// ```
    /// let set = fyke::PatternSet::builder().encodings(true).build(["plum/7731"])?;
    /// let mut spans = Vec::new();
    /// set.scanner().push(br"plum%2F7731 plum\/7731 cGx1bS83NzMx", |m| spans.push(m.start..m.end));
    /// assert_eq!(spans, [0..11, 12..22, 23..35]);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn encodings(mut self, encodings: bool) -> Self {
        self.options.encodings = encodings;
        self
    }

    /// Names a character that, in a pattern, stands for any one symbol of the folded text.
    ///
    /// ```
    /// let set = fyke::PatternSet::builder().wildcard('?').build(["gr?y"])?;
    /// let mut starts = Vec::new();
    /// set.scanner().push(b"grey, gray.", |m| starts.push(m.start));
    /// assert_eq!(starts, [0, 6]);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn wildcard(mut self, wildcard: impl Into<Option<char>>) -> Self {
        self.options.wildcard = wildcard.into();
        self
    }

    /// Matches within this many insertions, deletions or substitutions of folded symbols.
    ///
    /// ```
    /// let set = fyke::PatternSet::builder().max_edits(1).build(["colour"])?;
    /// let mut found = Vec::new();
    /// set.scanner().push(b"a color chart", |m| found.push((m.start..m.end, m.edits)));
    /// assert_eq!(found, [(2..7, 1)]);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn max_edits(mut self, max_edits: impl Into<Option<u32>>) -> Self {
        self.options.max_edits = max_edits.into();
        self
    }

    /// The most bytes that a regex may read from one starting point without deciding whether it
    /// matches: 64 KiB by default, and at most 16 MiB. That bounds the text that a stream holds
    /// back.
    ///
    /// Text that keeps a regex undecided for longer counts as a match, so that nothing leaks. That
    /// match is [`overlong`](crate::Match::overlong), and spans all that the regex goes on to read.
    ///
    /// ```
    /// use fyke::{Pattern, PatternSet};
    ///
    /// let set = PatternSet::builder().max_length(8).build_patterns([Pattern::regex("<[^>]*>")])?;
    /// let (mut scanner, mut found) = (set.scanner(), Vec::new());
    /// scanner.push(b"<b> <never closed", |m| found.push((m.start, m.overlong)));
    /// scanner.finish(|m| found.push((m.start, m.overlong)));
    /// assert_eq!(found, [(0, false), (4, true)]);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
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
    ///
    /// # Examples
    ///
    /// ```
    /// let builder = fyke::PatternSet::builder().ignore_case(true);
    /// assert_eq!(builder.build("plum\npear\n".lines())?.len(), 2);
    /// assert!(builder.build([""]).is_err());
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn build<P: AsRef<[u8]>>(
        &self,
        patterns: impl IntoIterator<Item = P>,
    ) -> Result<PatternSet, BuildError> {
        let mut draft = Draft::new(self.resolved())?;
        patterns.into_iter().try_for_each(|text| draft.push(Pattern::new(&text)))?;
        draft.finish(Effort::Full)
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
    pub(crate) fn build<'a>(
        self,
        patterns: impl IntoIterator<Item = Pattern<'a>>,
    ) -> Result<PatternSet, BuildError> {
        self.build_with(patterns, Effort::Full)
    }

    pub(super) fn build_with<'a>(
        self,
        patterns: impl IntoIterator<Item = Pattern<'a>>,
        effort: Effort,
    ) -> Result<PatternSet, BuildError> {
        let mut draft = Draft::new(self)?;
        patterns.into_iter().try_for_each(|pattern| draft.push(pattern))?;
        draft.finish(effort)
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

    fn finish(mut self, effort: Effort) -> Result<PatternSet, BuildError> {
        let (engine, count) = (self.options.engine, self.texts.len());
        if !engine.takes_many_patterns() && count != 1 {
            return Err(BuildError::OnePatternOnly { engine, count });
        }
        self.texts.shrink_to_fit();
        self.table.shrink_to_fit();
        compile::compile(self.options, self.texts, self.table, effort)
    }
}
