//! One pattern with the options of its own, and a compact table of many.

use std::fmt;

use super::RegexOptions;
use crate::matching::{Patterns, TooLarge};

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
    /// A name for it, which [`MaskStyle::Id`](crate::MaskStyle::Id) shows. An empty one is none.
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
    /// A pattern with no options of its own.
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

    /// Makes it a regex with these options.
    #[must_use]
    pub fn with_regex_options(self, options: &'a RegexOptions) -> Self {
        Self { regex: Some(options), ..self }
    }

    /// Sets its [`id`](Self::id).
    #[must_use]
    pub fn with_id(self, id: &'a str) -> Self {
        Self { id: Some(id), ..self }
    }

    /// Sets its [`mask`](Self::mask).
    #[must_use]
    pub fn with_mask(self, mask: &'a str) -> Self {
        Self { mask: Some(mask), ..self }
    }

    /// Sets its [`ignore_case`](Self::ignore_case).
    #[must_use]
    pub fn with_ignore_case(self, ignore_case: bool) -> Self {
        Self { ignore_case: Some(ignore_case), ..self }
    }

    /// Sets its [`whole_words`](Self::whole_words).
    #[must_use]
    pub fn with_whole_words(self, whole_words: bool) -> Self {
        Self { whole_words: Some(whole_words), ..self }
    }

    /// Sets its [`action`](Self::action).
    #[must_use]
    pub fn with_action(self, action: Action) -> Self {
        Self { action: Some(action), ..self }
    }

    /// Whether it has any option but an id.
    pub(crate) fn has_options(&self) -> bool {
        Switches::of(self) != Switches::default()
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

/// All but the texts of a set's patterns. Each column stops at the last pattern that needs it, so
/// a plain list takes no room here.
#[derive(Default)]
pub(super) struct OptionTable {
    ids: Strings,
    masks: Strings,
    switches: Vec<Switches>,
    /// The regexes, by index.
    regexes: Vec<(usize, RegexOptions)>,
}

/// The options of a pattern that are not strings.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Switches {
    ignore_case: Option<bool>,
    whole_words: Option<bool>,
    action: Option<Action>,
    /// A mask may be empty.
    has_mask: bool,
    is_regex: bool,
}

/// A string for each pattern, laid end to end.
#[derive(Default)]
struct Strings {
    joined: String,
    ends: Vec<u32>,
    longest: usize,
}

impl OptionTable {
    /// Notes the options of `pattern`, whose `index` is above those before.
    pub(super) fn push(&mut self, index: usize, pattern: &Pattern) -> Result<(), TooLarge> {
        self.ids.push(index, pattern.id.unwrap_or_default())?;
        self.masks.push(index, pattern.mask.unwrap_or_default())?;
        self.regexes.extend(pattern.regex.map(|options| (index, options.clone())));
        if pattern.has_options() {
            self.switches.resize(index, Switches::default());
            self.switches.push(Switches::of(pattern));
        }
        Ok(())
    }

    /// The pattern at `index`, whose text is `text`.
    #[inline]
    pub(super) fn get<'a>(&'a self, index: usize, text: &'a [u8]) -> Pattern<'a> {
        let Switches { ignore_case, whole_words, action, has_mask, is_regex } =
            self.switches.get(index).copied().unwrap_or_default();
        let id = Some(self.ids.get(index)).filter(|id| !id.is_empty());
        let mask = has_mask.then(|| self.masks.get(index));
        let regex =
            is_regex.then(|| &self.regexes[self.regexes.partition_point(|one| one.0 < index)].1);
        Pattern { text, regex, id, mask, ignore_case, whole_words, action }
    }

    #[cfg(feature = "server")]
    pub(super) fn has_options(&self) -> bool {
        !self.switches.is_empty()
    }

    pub(super) fn has_action(&self, action: Action) -> bool {
        self.switches.iter().any(|switches| switches.action == Some(action))
    }

    /// The bytes in the longest mask, if any pattern has one.
    pub(super) fn longest_mask(&self) -> Option<usize> {
        self.switches.iter().any(|switches| switches.has_mask).then_some(self.masks.longest)
    }

    /// The bytes in the longest id, if any pattern has one.
    pub(super) fn longest_id(&self) -> Option<usize> {
        Some(self.ids.longest).filter(|&longest| longest > 0)
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.switches.shrink_to_fit();
        for strings in [&mut self.ids, &mut self.masks] {
            strings.joined.shrink_to_fit();
            strings.ends.shrink_to_fit();
        }
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let bytes = |strings: &Strings| strings.joined.len() + size_of_val(&strings.ends[..]);
        let lists = self
            .regexes
            .iter()
            .flat_map(|(_, one)| [&one.except, &one.except_in_match, &one.keywords]);
        let listed: usize = lists.flatten().map(|entry| size_of::<String>() + entry.len()).sum();
        let tables = size_of_val(&self.switches[..]) + size_of_val(&self.regexes[..]);
        bytes(&self.ids) + bytes(&self.masks) + tables + listed
    }
}

impl Switches {
    fn of(&Pattern { regex, mask, ignore_case, whole_words, action, .. }: &Pattern) -> Switches {
        Switches {
            ignore_case,
            whole_words,
            action,
            has_mask: mask.is_some(),
            is_regex: regex.is_some(),
        }
    }
}

impl Strings {
    fn push(&mut self, index: usize, string: &str) -> Result<(), TooLarge> {
        if string.len() > Patterns::MAX_BYTES - self.joined.len() {
            return Err(TooLarge);
        }
        if !string.is_empty() {
            self.ends.resize(index, self.joined.len() as u32);
            self.joined.push_str(string);
            self.ends.push(self.joined.len() as u32);
            self.longest = self.longest.max(string.len());
        }
        Ok(())
    }

    #[inline]
    fn get(&self, index: usize) -> &str {
        let Some(&end) = self.ends.get(index) else { return "" };
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.joined[start as usize..end as usize]
    }
}
