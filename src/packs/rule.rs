//! One rule of a pack.

use super::Pack;
use crate::{Check, Group, Pattern, RegexOptions};

/// An escape that ends in a letter or digit, and so hides the start of the word after it: `\n` or
/// `\u003d` in JSON, `%3D` in a URL, or a terminal's colour code.
pub(super) const ESCAPE: &str = r"\\[nrt]|\\u[0-9A-Fa-f]{4}|%[0-9A-Fa-f]{2}|\[[0-9;]{0,16}m";

pub(super) struct Rule {
    id: String,
    regex: String,
    options: RegexOptions,
}

impl Rule {
    /// If `regex` has a group named `value`, only that group is the occurrence.
    pub(super) fn new(pack: Pack, name: &str, regex: &str) -> Rule {
        let group = regex.contains("(?<value>").then(|| Group::Name("value".into()));
        let options = RegexOptions { group, verbatim: true, ..RegexOptions::default() };
        Rule { id: format!("{pack}/{name}"), regex: regex.into(), options }
    }

    /// Drops an occurrence that fails this checksum.
    pub(super) fn check(mut self, check: Check) -> Rule {
        self.options.check = Some(check);
        self
    }

    /// Drops an occurrence in which `regex` matches.
    pub(super) fn except(mut self, regex: &str) -> Rule {
        self.options.except.push(regex.into());
        self
    }

    /// Drops an occurrence if `regex` matches in the whole match, which includes its context.
    pub(super) fn except_in_match(mut self, regex: &str) -> Rule {
        self.options.except_in_match.push(regex.into());
        self
    }

    pub(super) fn pattern(&self) -> Pattern<'_> {
        Pattern::new(&self.regex).with_regex_options(&self.options).with_id(&self.id)
    }
}
