//! The options of a regular expression.

use crate::stream::Check;

/// What a regex's matches must satisfy, and which part of each is its occurrence.
///
/// ```
/// use fyke::{Check, Group, Pattern, PatternSet, RegexOptions};
///
/// let mut options = RegexOptions::default();
/// options.group = Some(Group::Name("number".into()));
/// options.check = Some(Check::Luhn);
/// let card = Pattern::regex(r"card (?<number>\d{4})").with_regex_options(&options);
/// let set = PatternSet::builder().build_patterns([card])?;
/// let mut spans = Vec::new();
/// set.scanner().push(b"card 4243, card 4242", |m| spans.push(m.start..m.end));
/// assert_eq!(spans, [16..20]);
/// # Ok::<(), fyke::BuildError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RegexOptions {
    /// The group whose span is the occurrence. A match in which it is empty or absent gives none.
    pub group: Option<Group>,
    /// A checksum that the occurrence must pass.
    pub check: Option<Check>,
    /// The occurrence's Shannon entropy, in bits for each symbol, must be above this.
    pub min_entropy: Option<f64>,
    /// Further regexes. The occurrence is dropped if one of them matches inside it.
    pub except: Vec<String>,
    /// Like [`except`](Self::except), but tested on the whole match and not only on the group.
    pub except_in_match: Vec<String>,
    /// If there are any, one of these words, in any ASCII case, must start in the match or at most
    /// [`within`](Self::within) bytes before it.
    pub keywords: Vec<String>,
    /// How many bytes before the match a keyword may start: 256 by default, and at most 65,536.
    pub within: Option<usize>,
    /// Makes the regex ignore its set's case, word and folding options, except
    /// [`Fold::Escapes`](crate::Fold::Escapes). That suits a rule that was written for unfolded
    /// text, as those of a pack are.
    pub verbatim: bool,
}

/// A capture group of a regex, for [`RegexOptions::group`]. It must not lie inside a repeat.
///
/// ```
/// use fyke::{Group, Pattern, PatternSet, RegexOptions};
///
/// let mut options = RegexOptions::default();
/// options.group = Some(Group::Number(1));
/// let pin = Pattern::regex(r"pin=(\d+)").with_regex_options(&options);
/// let set = PatternSet::builder().build_patterns([pin])?;
/// let mut spans = Vec::new();
/// set.scanner().push(b"pin=2718;", |m| spans.push(m.start..m.end));
/// assert_eq!(spans, [4..8]);
/// # Ok::<(), fyke::BuildError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Group {
    /// Groups are numbered by their opening parentheses, from 1. The whole match is 0.
    Number(u32),
    /// As in `(?<name>...)`.
    Name(String),
    /// The first group outside any repeat that is not empty, or else the whole match.
    FirstNonEmpty,
}

impl RegexOptions {
    pub(super) const NONE: &RegexOptions = &RegexOptions {
        group: None,
        check: None,
        min_entropy: None,
        except: Vec::new(),
        except_in_match: Vec::new(),
        keywords: Vec::new(),
        within: None,
        verbatim: false,
    };
}
