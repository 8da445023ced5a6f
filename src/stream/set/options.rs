//! The options of a set, and the checks that they go with each other and with its patterns.

use super::{Action, BuildError, Pattern};
use crate::matching::Engine;
use crate::stream::view::{Fold, Folds};

const DEFAULT_MAX_LENGTH: usize = 64 << 10;
const LARGEST_MAX_LENGTH: usize = 16 << 20;

/// The options of a set. `loose` is not among them: it is replaced by the options that it stands
/// for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Options {
    pub(crate) engine: Engine,
    pub(crate) ignore_case: bool,
    pub(crate) whole_words: bool,
    pub(crate) unspaced_words: bool,
    pub(crate) normalize: bool,
    pub(crate) fold: Folds,
    pub(crate) encodings: bool,
    pub(crate) wildcard: Option<char>,
    pub(crate) max_edits: Option<u32>,
    pub(crate) max_length: Option<usize>,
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

    /// Whether the text is searched a second time, with its escape sequences. A set with `encodings`
    /// is for secrets, and a program may print one inside such a sequence, as in a link's target.
    pub(crate) fn looks_inside_escapes(&self) -> bool {
        self.encodings && self.fold.contains(Fold::Escapes)
    }

    pub(super) fn check(&self) -> Result<(), BuildError> {
        let engine = self.engine;
        let first = |options: &[(&'static str, bool)]| options.iter().find(|o| o.1).map(|o| o.0);
        if let Some(option) = first(&[
            ("max_edits", self.max_edits.is_some() && engine != Engine::Auto),
            ("wildcard", self.wildcard.is_some() && engine != Engine::Auto),
            ("normalize", self.normalize && !engine.takes_many_patterns()),
            ("encodings", self.encodings && !engine.takes_many_patterns()),
        ]) {
            return Err(BuildError::WrongEngine { option, engine });
        }
        if !(1..=LARGEST_MAX_LENGTH).contains(&self.max_length()) {
            return Err(BuildError::BadMaxLength { limit: LARGEST_MAX_LENGTH });
        }
        if self.whole_words && self.fold.contains(Fold::Gaps) {
            return Err(BuildError::WholeWordsWithGaps);
        }
        if self.encodings && self.wildcard.is_some() {
            return Err(BuildError::WildcardWithEncodings);
        }
        match first(&[
            ("whole_words", self.whole_words),
            ("normalize", self.normalize),
            ("encodings", self.encodings),
        ]) {
            Some(option) if self.max_edits.is_some() => Err(BuildError::ExcludedByEdits { option }),
            _ => Ok(()),
        }
    }

    pub(super) fn check_pattern(&self, index: usize, pattern: &Pattern) -> Result<(), BuildError> {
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
