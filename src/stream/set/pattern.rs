//! One pattern with its own options.

use std::fmt;

use super::RegexOptions;

/// A pattern with options of its own, for
/// [`PatternSetBuilder::build_patterns`](super::PatternSetBuilder::build_patterns).
///
/// ```
/// use fyke::{Action, Mode, Output, Pattern, PatternSet, Stream, StreamOptions};
///
/// let set = PatternSet::builder().ignore_case(true).build_patterns([
///     Pattern::new("rat").with_mask("<PEST>"),
///     Pattern::new("rat race").with_action(Action::Allow),
///     Pattern::new("WHO").with_ignore_case(false),
/// ])?;
/// let mut stream = Stream::new(&set, StreamOptions::new(Mode::Redact))?;
/// let mut output = Output::default();
/// stream.push_all(b"Who saw a Rat in the rat race? WHO.", &mut output);
/// stream.finish(&mut output);
/// assert_eq!(output.text, b"Who saw a <PEST> in the rat race? [REDACTED].");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Pattern<'a> {
    /// The bytes to look for, or the source of a regex.
    pub text: &'a [u8],
    /// Present if it is a regex.
    pub regex: Option<&'a RegexOptions>,
    /// A name for the pattern, which [`MaskStyle::Id`](crate::MaskStyle::Id) shows. An empty id
    /// counts as none.
    pub id: Option<&'a str>,
    /// What replaces its occurrences in [`Mode::Redact`](crate::Mode::Redact). A run of overlapping
    /// occurrences takes the mask of its leftmost one, then the longest, then the lowest index.
    pub mask: Option<&'a str>,
    /// Overrides the set's [`ignore_case`](super::PatternSetBuilder::ignore_case).
    pub ignore_case: Option<bool>,
    /// Overrides the set's [`whole_words`](super::PatternSetBuilder::whole_words).
    pub whole_words: Option<bool>,
    /// What its occurrences do, if they are not plain matches.
    pub action: Option<Action>,
}

/// What the occurrences of a [`Pattern`] do.
///
/// ```
/// use fyke::{Action, Mode, Output, Pattern, PatternSet, Stream, StreamOptions};
///
/// let patterns = [Pattern::new("plum"), Pattern::new("END").with_action(Action::Stop)];
/// let set = PatternSet::builder().build_patterns(patterns)?;
/// let mut output = Output::default();
/// Stream::new(&set, StreamOptions::new(Mode::Redact))?.push_all(b"a plum END more", &mut output);
/// assert_eq!(output.text, b"a [REDACTED] ");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// They are never reported, and any occurrence wholly inside one of them is dropped.
    Allow,
    /// In [`Mode::Redact`](crate::Mode::Redact), the one that ends first ends the stream, after the
    /// masked text before it. In the other modes they are plain matches.
    Stop,
}

impl Action {
    /// Its name in JSON, in the store and in a fingerprint.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Action::Allow => "allow",
            Action::Stop => "stop",
        }
    }

    #[cfg(feature = "server")]
    pub(crate) fn from_name(name: &str) -> Option<Action> {
        [Action::Allow, Action::Stop].into_iter().find(|action| action.name() == name)
    }
}

impl<'a> Pattern<'a> {
    /// A literal pattern with no options of its own.
    ///
    /// ```
    /// assert_eq!(fyke::Pattern::new("plum").text, b"plum");
    /// ```
    pub fn new(text: &'a (impl AsRef<[u8]> + ?Sized)) -> Pattern<'a> {
        Pattern {
            text: text.as_ref(),
            regex: None,
            id: None,
            mask: None,
            ignore_case: None,
            whole_words: None,
            action: None,
        }
    }

    /// A regular expression, in the syntax of the `regex` crate.
    ///
    /// Its occurrences are those that the crate's `captures_iter` gives for it alone on the whole
    /// text, with U+FFFD in place of each byte that is not UTF-8. `^` and `$` are the edges of the
    /// stream, or with `(?m)` of a line.
    ///
    /// ```
    /// use fyke::{Pattern, PatternSet};
    ///
    /// let set = PatternSet::builder().build_patterns([Pattern::regex(r"\b\d{4}\b")])?;
    /// let (mut scanner, mut spans) = (set.scanner(), Vec::new());
    /// for piece in ["1234", "5 67", "89"] {
    ///     scanner.push(piece.as_bytes(), |m| spans.push(m.start..m.end));
    /// }
    /// scanner.finish(|m| spans.push(m.start..m.end));
    /// assert_eq!(spans, [6..10]);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    pub fn regex(source: &'a str) -> Pattern<'a> {
        Pattern::new(source).with_regex_options(RegexOptions::NONE)
    }

    /// Makes the pattern a regex with these options. See [`RegexOptions`] for an example.
    #[must_use]
    pub fn with_regex_options(self, options: &'a RegexOptions) -> Self {
        Self { regex: Some(options), ..self }
    }

    /// Sets its [`id`](Self::id).
    ///
    /// ```
    /// use fyke::{MaskStyle, Mode, Output, Pattern, PatternSet, Stream, StreamOptions};
    ///
    /// let set = PatternSet::builder().build_patterns([Pattern::new("plum").with_id("FRUIT")])?;
    /// let mut options = StreamOptions::new(Mode::Redact);
    /// options.mask_style = MaskStyle::Id;
    /// let mut output = Output::default();
    /// Stream::new(&set, options)?.push_all(b"a plum!", &mut output);
    /// assert_eq!(output.text, b"a [FRUIT]!");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_id(self, id: &'a str) -> Self {
        Self { id: Some(id), ..self }
    }

    /// Sets its [`mask`](Self::mask).
    ///
    /// ```
    /// use fyke::{Mode, Output, Pattern, PatternSet, Stream, StreamOptions};
    ///
    /// let set = PatternSet::builder().build_patterns([Pattern::new("plum").with_mask("fig")])?;
    /// let mut output = Output::default();
    /// Stream::new(&set, StreamOptions::new(Mode::Redact))?.push_all(b"a plum!", &mut output);
    /// assert_eq!(output.text, b"a fig!");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_mask(self, mask: &'a str) -> Self {
        Self { mask: Some(mask), ..self }
    }

    /// Sets its [`ignore_case`](Self::ignore_case).
    ///
    /// ```
    /// use fyke::{Pattern, PatternSet};
    ///
    /// let acronym = Pattern::new("WHO").with_ignore_case(false);
    /// let set = PatternSet::builder().ignore_case(true).build_patterns([acronym])?;
    /// let mut starts = Vec::new();
    /// set.scanner().push(b"Who? WHO.", |m| starts.push(m.start));
    /// assert_eq!(starts, [5]);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    #[must_use]
    pub fn with_ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case: Some(ignore_case), ..self }
    }

    /// Sets its [`whole_words`](Self::whole_words).
    ///
    /// ```
    /// use fyke::{Pattern, PatternSet};
    ///
    /// let set = PatternSet::builder().build_patterns([Pattern::new("cat").with_whole_words(true)])?;
    /// let mut starts = Vec::new();
    /// set.scanner().push(b"scatter, cat.", |m| starts.push(m.start));
    /// assert_eq!(starts, [9]);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    #[must_use]
    pub fn with_whole_words(self, whole_words: bool) -> Self {
        Self { whole_words: Some(whole_words), ..self }
    }

    /// Sets its [`action`](Self::action).
    ///
    /// ```
    /// use fyke::{Action, Pattern, PatternSet};
    ///
    /// let patterns = [Pattern::new("rat"), Pattern::new("rat race").with_action(Action::Allow)];
    /// let set = PatternSet::builder().build_patterns(patterns)?;
    /// let mut starts = Vec::new();
    /// set.scanner().push(b"rat race, rat trap", |m| starts.push(m.start));
    /// assert_eq!(starts, [10]);
    /// # Ok::<(), fyke::BuildError>(())
    /// ```
    #[must_use]
    pub fn with_action(self, action: Action) -> Self {
        Self { action: Some(action), ..self }
    }
}

/// The text may be a secret, so it is left out.
impl fmt::Debug for Pattern<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Pattern")
            .field("is_regex", &self.regex.is_some())
            .field("id", &self.id)
            .field("mask", &self.mask)
            .field("ignore_case", &self.ignore_case)
            .field("whole_words", &self.whole_words)
            .field("action", &self.action)
            .finish_non_exhaustive()
    }
}
