//! The options of a regular expression.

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
    /// A checksum that the span must pass.
    pub check: Option<Check>,
    /// The span's Shannon entropy, in bits for each symbol, must be above this.
    pub min_entropy: Option<f64>,
    /// Regexes. The span is dropped if one of them matches in it.
    pub except: Vec<String>,
    /// The same, for the whole match and not only the group.
    pub except_in_match: Vec<String>,
    /// If there are any, one of these words, in any ASCII case, must start in the match or at most
    /// [`within`](Self::within) bytes before it.
    pub keywords: Vec<String>,
    /// 256 by default, and at most 65,536.
    pub within: Option<usize>,
    /// Takes nothing from the options of its set but [`Fold::Escapes`](crate::Fold::Escapes). That
    /// suits a rule that was written for text as it is, as those of a pack are.
    pub verbatim: bool,
}

/// A group of a regex. It must not lie inside a repeat.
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

/// A checksum. Spaces and hyphens in the span are left out of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// That of payment cards (ISO/IEC 7812).
    Luhn,
    /// That of bank accounts (ISO 13616).
    Iban,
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

impl Check {
    pub(in crate::stream) fn holds_for(self, span: &str) -> bool {
        let radix = if self == Check::Luhn { 10 } else { 36 };
        let written =
            span.chars().filter(|&one| one != '-' && !crate::unicode::is_white_space(one));
        let Some(mut digits) = written.map(|one| one.to_digit(radix)).collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        match (self, &digits[..]) {
            (Check::Luhn, [_, _, ..]) => {
                let weigh = |(place, digit): (usize, &u32)| match (place % 2, 2 * digit) {
                    (0, _) => u64::from(*digit),
                    (_, doubled) => u64::from(doubled / 10 + doubled % 10),
                };
                digits.iter().rev().enumerate().map(weigh).sum::<u64>() % 10 == 0
            }
            // Two letters for the country and two check digits, which count as if they came last.
            (Check::Iban, [10..36, 10..36, 0..10, 0..10, _, ..]) => {
                digits.rotate_left(4);
                let append =
                    |rest: u32, digit: u32| (rest * if digit < 10 { 10 } else { 100 } + digit) % 97;
                digits.into_iter().fold(0, append) == 1
            }
            _ => false,
        }
    }
}
