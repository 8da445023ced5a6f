//! Reads the rule files of [gitleaks](https://github.com/gitleaks/gitleaks). It needs the feature
//! `gitleaks`.
//!
//! ```
//! let rules = fyke::gitleaks::Rules::parse(r#"
//!     [[rules]]
//!     id = "door-code"
//!     regex = 'code=(\d{4})'
//!     allowlist.stopwords = ["0000"]
//! "#)?;
//! let set = fyke::PatternSet::builder().build_patterns(rules.patterns())?;
//! let mut spans = Vec::new();
//! set.scanner().push(b"code=0000 code=2718 ", |m| spans.push(m.start..m.end));
//! assert_eq!(spans, [15..19]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A stream has no files or commits. A condition that it cannot test is dropped in the way that
//! matches more, and [`Rules::warnings`] lists it. Keywords are the exception: gitleaks looks for
//! them in the whole file, and a stream only in a match and just before it.
//!
//! `gitleaks:allow` in the text has no effect, since whoever writes the text could unmask it.

mod allow;
mod dialect;
mod file;
mod gaps;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use regex_syntax::hir::{Hir, HirKind};

use crate::stream::MAX_REGEX_BYTES;
use crate::{Group, Pattern, RegexOptions};
use allow::Exceptions;
use file::{AllowList, File};
use gaps::{Gap, Gaps};

/// Each rule gets a copy of the global allow-lists. This is the most memory for all the copies.
const MAX_COPIED_BYTES: usize = 16 << 20;

/// The rules of one file, as patterns. The [module](self) has an example.
#[derive(Clone, Debug)]
pub struct Rules {
    rules: Vec<Rule>,
    warnings: Vec<String>,
}

#[derive(Clone, Debug)]
struct Rule {
    id: String,
    regex: String,
    options: RegexOptions,
}

/// Why a rule file cannot be used. The message names the rule, the cause and the remedy.
///
/// ```
/// let error = fyke::gitleaks::Rules::parse("[[rules]]\nid = 'pin'").unwrap_err();
/// assert!(error.to_string().contains("no `regex`"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Rules {
    /// Reads the text of a file such as `.gitleaks.toml`.
    ///
    /// # Errors
    ///
    /// If it is not a valid rule file, has no rule with a regex, or takes rules from elsewhere with
    /// `[extend]`.
    pub fn parse(text: &str) -> Result<Rules, Error> {
        let file = File::parse(text)?;
        if file.extend.adds_rules() {
            return Err(Error::new(
                "`[extend]` takes rules from another file, and those would be missing: copy them \
                 into this file, and remove `[extend]`",
            ));
        }
        let (mut rules, mut gaps) = (Vec::new(), Gaps::default());
        for (entry, number) in file.rules.into_iter().zip(1..) {
            let place = match entry.get("id").and_then(toml::Value::as_str) {
                Some(id) => format!("rule {id:?}"),
                None => format!("rule {number}"),
            };
            let read = file::read(entry).and_then(Rule::new);
            let (rule, its_gaps) = read.map_err(|error| error.at(&place))?;
            rules.extend(rule);
            gaps.note(&place, its_gaps);
        }
        if rules.is_empty() {
            return Err(Error::new(
                "the file has no rule with a `regex`: add one under `[[rules]]`",
            ));
        }

        let mut room = MAX_COPIED_BYTES;
        for (list, number) in file.allowlist.iter().chain(&file.allowlists).zip(1..) {
            let place = format!("global allow-list {number}");
            let its_gaps = apply(list, &mut rules, &mut room).map_err(|error| error.at(&place))?;
            gaps.note(&place, its_gaps);
        }
        Ok(Rules { rules, warnings: gaps.warnings() })
    }

    /// A [`verbatim`](RegexOptions::verbatim) regex for each rule that has one, with the rule's id,
    /// in the order of the file.
    ///
    /// ```
    /// let rules = fyke::gitleaks::Rules::parse("[[rules]]\nid = 'pin'\nregex = 'pin=[0-9]+'")?;
    /// assert_eq!(rules.patterns().next().and_then(|pattern| pattern.id), Some("pin"));
    /// # Ok::<(), fyke::gitleaks::Error>(())
    /// ```
    pub fn patterns(&self) -> impl Iterator<Item = Pattern<'_>> {
        self.rules.iter().map(|rule| {
            Pattern::new(&rule.regex).with_regex_options(&rule.options).with_id(&rule.id)
        })
    }

    /// The features of the file that a stream cannot apply: one line for each kind, which names the
    /// first rules that use it.
    ///
    /// ```
    /// let file = "[[rules]]\nid = 'pin'\nregex = 'pin=[0-9]+'\npath = 'config'";
    /// assert!(fyke::gitleaks::Rules::parse(file)?.warnings()[0].contains("`path`"));
    /// # Ok::<(), fyke::gitleaks::Error>(())
    /// ```
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Rule {
    /// Converts a rule of the file, and lists its gaps. A rule that tests only file names gives
    /// `None`.
    fn new(entry: file::Rule) -> Result<(Option<Rule>, Vec<Gap>), Error> {
        if entry.id.trim().is_empty() {
            return Err(Error::new("it has no `id`: give it one"));
        }
        match (entry.regex.is_empty(), entry.path.is_empty()) {
            (true, true) => return Err(Error::new("it has no `regex`: give it one")),
            (true, false) => return Ok((None, vec![Gap::NoRegex])),
            (false, _) => {}
        }
        let (regex, parsed) = read_regex(&entry.regex, "`regex`")?;
        if parsed.properties().minimum_len() == Some(0) {
            return Err(Error::new("`regex` can match the empty text: make it need a character"));
        }
        if !entry.entropy.is_finite() {
            return Err(Error::new("`entropy` is not finite: give a number of bits"));
        }
        // An empty keyword occurs in every text, so then no keyword is required.
        let needs_keyword = !entry.keywords.iter().any(String::is_empty);
        let mut options = RegexOptions {
            group: secret_group(&parsed, entry.secret_group)?,
            min_entropy: Some(entry.entropy).filter(|&bits| bits > 0.0),
            keywords: if needs_keyword { entry.keywords } else { Vec::new() },
            verbatim: true,
            ..RegexOptions::default()
        };

        let mut gaps = Vec::new();
        gaps.extend((!options.keywords.is_empty()).then_some(Gap::Keywords));
        gaps.extend((!entry.path.is_empty()).then_some(Gap::Path));
        gaps.extend((!entry.required.is_empty() || entry.skip_report).then_some(Gap::OtherRules));
        for (list, number) in entry.allowlist.iter().chain(&entry.allowlists).zip(1..) {
            let exceptions =
                Exceptions::new(list).map_err(|error| error.at(&format!("allow-list {number}")))?;
            exceptions.add_to(&mut options);
            gaps.extend(exceptions.gaps);
        }
        Ok((Some(Rule { id: entry.id, regex, options }), gaps))
    }
}

/// Adds a global allow-list to the rules that it is for, and subtracts the memory of the copies
/// from `room`.
fn apply(list: &AllowList, rules: &mut [Rule], room: &mut usize) -> Result<Vec<Gap>, Error> {
    let exceptions = Exceptions::new(list)?;
    let targets: HashSet<_> = list.target_rules.iter().collect();
    *room = room.checked_sub(exceptions.bytes().saturating_mul(rules.len())).ok_or_else(|| {
        Error::new("it is too large to apply to so many rules: move it into those that need it")
    })?;
    for rule in rules.iter_mut().filter(|rule| targets.is_empty() || targets.contains(&rule.id)) {
        exceptions.add_to(&mut rule.options);
    }
    Ok(exceptions.gaps)
}

/// Translates and parses a regex of Go. An error calls it `name`, and quotes nothing of it.
fn read_regex(source: &str, name: &str) -> Result<(String, Hir), Error> {
    if source.len() > MAX_REGEX_BYTES {
        return Err(Error::new(format!("{name} is longer than {MAX_REGEX_BYTES} bytes: split it")));
    }
    let regex = dialect::translate(source);
    let cause = match regex_syntax::parse(&regex) {
        Ok(parsed) => return Ok((regex, parsed)),
        Err(regex_syntax::Error::Parse(error)) => error.kind().to_string(),
        Err(regex_syntax::Error::Translate(error)) => error.kind().to_string(),
        Err(_) => "bad syntax".into(),
    };
    Err(Error::new(format!("{name} is not valid ({cause}): correct it")))
}

/// The part of a match to mask, given the rule's `secretGroup`.
fn secret_group(regex: &Hir, number: u32) -> Result<Option<Group>, Error> {
    let count = regex.properties().explicit_captures_len();
    match number {
        // A group of fixed text only tells which alternative matched. The secret is around it.
        0 if !has_varying_group(regex) => Ok(None),
        0 => Ok(Some(Group::FirstNonEmpty)),
        _ if number as usize <= count => Ok(Some(Group::Number(number))),
        _ => Err(Error::new(format!("`secretGroup` is past the last group, {count}: lower it"))),
    }
}

fn has_varying_group(regex: &Hir) -> bool {
    match regex.kind() {
        HirKind::Capture(group) => !group.sub.properties().is_literal(),
        kind => kind.subs().iter().any(has_varying_group),
    }
}

impl Error {
    fn new(cause: impl Into<String>) -> Error {
        Error(cause.into())
    }

    fn at(self, place: &str) -> Error {
        Error(format!("{place}: {}", self.0))
    }
}
