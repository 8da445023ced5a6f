//! Patterns that are valid, but may not match the text that they look like.

use unicode_normalization::is_nfc;

use super::PatternList;
use crate::stream::Options;
use crate::{Fold, Pattern, unicode, work};

/// One kind of warning about patterns that are not ASCII: the test for it, and its text.
struct Doubt {
    /// Whether the set's options make the warning needless.
    is_settled: bool,
    applies: fn(&str, &Pattern, &Options) -> bool,
    warning: &'static str,
}

impl PatternList {
    /// One warning of each kind that applies, which names the first such pattern by index. No
    /// warning quotes a pattern.
    pub(crate) fn warnings(&self, options: &Options) -> Vec<String> {
        let folds = |any: &[Fold]| any.iter().any(|&fold| options.fold.contains(fold));
        let doubts = [
            Doubt {
                is_settled: options.normalize || folds(&[Fold::Forms, Fold::Accents]),
                applies: |text, _, _| !is_nfc(text),
                warning: "is not in NFC, as most text is: give the set `normalize` to match either \
                          spelling",
            },
            Doubt {
                is_settled: folds(&[Fold::Forms, Fold::Spaces, Fold::Gaps]),
                applies: |text, _, _| text.contains(['\u{A0}', '\u{202F}']),
                warning: "has a no-break space, which matches no plain space: replace it unless it \
                          is meant, or give the set `fold=spaces`",
            },
            Doubt {
                is_settled: options.unspaced_words,
                applies: |text, pattern, options| {
                    pattern.whole_words.unwrap_or(options.whole_words)
                        && text.chars().any(unicode::is_unspaced)
                },
                warning: "is in a script that is written without spaces, so `whole_words` will \
                          miss it inside a sentence: give the set `unspaced_words`",
            },
        ];
        let warn = |doubt: &Doubt| {
            let index = self.entries().position(|pattern| {
                work::steps(pattern.text.len());
                let applies = |text| (doubt.applies)(text, &pattern, options);
                let is_doubtful = !pattern.text.is_ascii() && pattern.regex.is_none();
                is_doubtful && str::from_utf8(pattern.text).is_ok_and(applies)
            })?;
            Some(format!("pattern {index} {}", doubt.warning))
        };
        doubts.iter().filter(|doubt| !doubt.is_settled).filter_map(warn).collect()
    }
}
