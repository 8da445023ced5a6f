//! Packs: built-in regexes for secrets and personal data.

mod pii;
mod rule;
mod secrets;
#[cfg(test)]
mod tests;

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use crate::Pattern;
use rule::Rule;

/// A built-in list of regexes, which finds a kind of sensitive text by its shape.
///
/// ```
/// use fyke::{Mode, Output, Pack, PatternSet, Stream, StreamOptions};
///
/// let set = PatternSet::builder().build_patterns(Pack::Pii.patterns())?;
/// let mut stream = Stream::new(&set, StreamOptions::new(Mode::Redact))?;
/// let mut output = Output::default();
/// stream.push_all(b"ada@example.org logged in from 192.0.2.7.", &mut output);
/// stream.finish(&mut output);
/// assert_eq!(output.text, b"[REDACTED] logged in from [REDACTED].");
/// assert_eq!("pii".parse(), Ok(Pack::Pii));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pack {
    /// Vendors' keys and tokens, private keys, JSON Web Tokens, and the credentials in URLs and
    /// `Authorization` headers.
    Secrets,
    /// Personal data: e-mail addresses, payment cards, IBANs, IP addresses, international phone
    /// numbers and US Social Security numbers.
    Pii,
}

impl Pack {
    /// Every pack.
    ///
    /// ```
    /// assert!(fyke::Pack::ALL.contains(&fyke::Pack::Secrets));
    /// ```
    pub const ALL: &[Pack] = &[Pack::Secrets, Pack::Pii];

    /// Its name in a query, in JSON and on the command line.
    ///
    /// ```
    /// assert_eq!(fyke::Pack::Secrets.name(), "secrets");
    /// ```
    pub fn name(self) -> &'static str {
        match self {
            Pack::Secrets => "secrets",
            Pack::Pii => "pii",
        }
    }

    /// Its rules. Each has an id such as `secrets/github-token`, and is
    /// [`verbatim`](crate::RegexOptions::verbatim). A later release may add rules or change them.
    ///
    /// ```
    /// let mut ids = fyke::Pack::Pii.patterns().filter_map(|pattern| pattern.id);
    /// assert!(ids.any(|id| id == "pii/email"));
    /// ```
    pub fn patterns(self) -> impl Iterator<Item = Pattern<'static>> {
        static SECRETS: LazyLock<Vec<Rule>> = LazyLock::new(secrets::rules);
        static PII: LazyLock<Vec<Rule>> = LazyLock::new(pii::rules);
        let rules: &[Rule] = match self {
            Pack::Secrets => &SECRETS,
            Pack::Pii => &PII,
        };
        rules.iter().map(Rule::pattern)
    }
}

/// The error from parsing a name that no [`Pack`] has.
///
/// ```
/// let error = "passwords".parse::<fyke::Pack>().unwrap_err();
/// assert!(error.to_string().starts_with("unknown pack"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown pack {0:?}: use {names}", names = names())]
pub struct UnknownPack(String);

fn names() -> String {
    Pack::ALL.iter().map(|pack| pack.name()).collect::<Vec<_>>().join(", ")
}

impl FromStr for Pack {
    type Err = UnknownPack;

    fn from_str(name: &str) -> Result<Pack, UnknownPack> {
        let found = Pack::ALL.iter().find(|pack| pack.name() == name);
        found.copied().ok_or_else(|| UnknownPack(name.into()))
    }
}

impl fmt::Display for Pack {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
