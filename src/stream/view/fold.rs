//! The list of foldings, with their names.

use std::fmt;
use std::str::FromStr;

use super::{Folding, accents, escapes, forms, gaps, punctuation, spaces};

macro_rules! foldings {
    ($($(#[$description:meta])* $variant:ident = $name:literal, $folding:expr;)*) => {
        /// A way of reading patterns and text, so that they match in spite of a difference.
        ///
        /// A set applies its foldings in the order in which they are listed here. An occurrence
        /// runs from the first symbol that counted to the last, and has the text's own offsets. It
        /// never reaches across more than 1,024 skipped bytes in a row.
        ///
        /// ```
        /// use fyke::{Fold, PatternSet};
        ///
        /// let set = PatternSet::builder().fold([Fold::Spaces]).build(["late payment"])?;
        /// let mut spans = Vec::new();
        /// set.scanner().push(b"late\r\n  payment", |m| spans.push(m.start..m.end));
        /// assert_eq!(spans, [0..15]);
        /// assert_eq!("spaces".parse(), Ok(Fold::Spaces));
        /// # Ok::<(), fyke::BuildError>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Fold {
            $($(#[$description])* $variant,)*
        }

        impl Fold {
            /// Every folding, in the order in which they apply.
            ///
            /// ```
            /// assert!(fyke::Fold::ALL.contains(&fyke::Fold::Accents));
            /// ```
            pub const ALL: &[Fold] = &[$(Fold::$variant,)*];

            /// Its name in a query, in JSON and on the command line.
            ///
            /// ```
            /// assert_eq!(fyke::Fold::Accents.name(), "accents");
            /// ```
            pub fn name(self) -> &'static str {
                match self {
                    $(Fold::$variant => $name,)*
                }
            }

            pub(super) fn folding(self) -> &'static dyn Folding {
                match self {
                    $(Fold::$variant => &$folding,)*
                }
            }
        }
    };
}

foldings! {
    /// Skips terminal escape sequences, such as colour codes.
    Escapes = "escapes", escapes::Escapes;
    /// Reads full-width letters, ligatures, typographic quotes and dashes as their plain forms, and
    /// skips invisible characters such as the zero-width space.
    Forms = "forms", forms::Forms;
    /// Reads letters without the marks that Latin, Greek, Cyrillic, Arabic and Hebrew add.
    Accents = "accents", accents::Accents;
    /// Skips punctuation.
    Punctuation = "punctuation", punctuation::Punctuation;
    /// Reads each run of white space as one space.
    Spaces = "spaces", spaces::Spaces;
    /// Skips all white space. It excludes `whole_words`.
    Gaps = "gaps", gaps::Gaps;
}

/// The error from parsing a name that no [`Fold`] has.
///
/// ```
/// let error = "case".parse::<fyke::Fold>().unwrap_err();
/// assert!(error.to_string().starts_with("unknown folding"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown folding {0:?}: use {names}", names = Folds::from_iter(Fold::ALL.iter().copied()))]
pub struct UnknownFold(String);

impl FromStr for Fold {
    type Err = UnknownFold;

    fn from_str(name: &str) -> Result<Fold, UnknownFold> {
        let found = Fold::ALL.iter().find(|fold| fold.name() == name);
        found.copied().ok_or_else(|| UnknownFold(name.into()))
    }
}

impl fmt::Display for Fold {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// A set of foldings, with a bit for each.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Folds(usize);

impl Folds {
    /// The foldings of the option `loose`.
    pub(crate) const LOOSE: [Fold; 4] = [Fold::Escapes, Fold::Forms, Fold::Accents, Fold::Spaces];

    pub(crate) fn is_empty(&self) -> bool {
        self.0 == 0
    }

    pub(crate) fn contains(self, fold: Fold) -> bool {
        self.0 >> fold as usize & 1 == 1
    }

    /// The set of just `fold` if `self` contains it, and else the empty set.
    pub(crate) fn only(self, fold: Fold) -> Folds {
        Folds(self.0 & 1 << fold as usize)
    }

    /// The foldings, in the order in which they apply.
    pub(crate) fn iter(self) -> impl Iterator<Item = Fold> {
        Fold::ALL.iter().copied().filter(move |&fold| self.contains(fold))
    }

    /// A number below `1 << Fold::ALL.len()` that no other set has. It is not for storing.
    pub(super) fn number(self) -> usize {
        self.0
    }
}

impl FromIterator<Fold> for Folds {
    fn from_iter<I: IntoIterator<Item = Fold>>(folds: I) -> Folds {
        Folds(folds.into_iter().fold(0, |bits, fold| bits | 1 << fold as usize))
    }
}

/// The names, with commas between.
impl fmt::Display for Folds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.iter().map(Fold::name).collect::<Vec<_>>().join(", "))
    }
}

impl fmt::Debug for Folds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.iter()).finish()
    }
}
