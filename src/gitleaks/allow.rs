//! From an allow-list to the exceptions of a regex.

use super::file::AllowList;
use super::gaps::Gap;
use super::{Error, read_regex};
use crate::RegexOptions;

/// Stop words are joined into regexes of so many, since one regex has a limited length.
const STOPWORDS_PER_REGEX: usize = 200;

/// The part of an allow-list that a stream can apply, as exception regexes.
#[derive(Default)]
pub(super) struct Exceptions {
    in_secret: Vec<String>,
    in_match: Vec<String>,
    /// The conditions that were left out. Leaving one out can only make the list allow less.
    pub(super) gaps: Vec<Gap>,
}

impl Exceptions {
    pub(super) fn new(list: &AllowList) -> Result<Exceptions, Error> {
        let mut exceptions = Exceptions::default();
        let needs_files = !list.paths.is_empty() || !list.commits.is_empty();
        let tests = [needs_files, !list.regexes.is_empty(), !list.stopwords.is_empty()];
        if needs_all_tests(list)? && tests.into_iter().filter(|&has| has).count() > 1 {
            exceptions.gaps.push(Gap::AllowedByAll);
            return Ok(exceptions);
        }
        if needs_files {
            exceptions.gaps.push(Gap::AllowedByFile);
        }

        let regexes = list.regexes.iter().zip(1..).map(|(source, number)| {
            read_regex(source, &format!("entry {number} of `regexes`")).map(|(regex, _)| regex)
        });
        let regexes = regexes.collect::<Result<Vec<_>, _>>()?;
        match &*list.regex_target {
            "" | "secret" => exceptions.in_secret = regexes,
            "match" => exceptions.in_match = regexes,
            "line" => exceptions.gaps.extend(regexes.first().map(|_| Gap::AllowedByLine)),
            other => {
                let cause = format!("`regexTarget` is {other:?}: use secret, match or line");
                return Err(Error::new(cause));
            }
        }

        // Stop words are looked for in the secret, whatever the target of the regexes is.
        let words = list.stopwords.iter().filter(|word| !word.is_empty());
        let words: Vec<_> = words.map(|word| regex_syntax::escape(word)).collect();
        let joined =
            words.chunks(STOPWORDS_PER_REGEX).map(|some| format!("(?i){}", some.join("|")));
        exceptions.in_secret.extend(joined);
        Ok(exceptions)
    }

    pub(super) fn add_to(&self, options: &mut RegexOptions) {
        options.except.extend_from_slice(&self.in_secret);
        options.except_in_match.extend_from_slice(&self.in_match);
    }

    /// The memory that each rule's copy of these exceptions takes.
    pub(super) fn bytes(&self) -> usize {
        let regexes = self.in_secret.iter().chain(&self.in_match);
        size_of::<Self>() + regexes.map(|regex| size_of::<String>() + regex.len()).sum::<usize>()
    }
}

fn needs_all_tests(list: &AllowList) -> Result<bool, Error> {
    match &*list.condition.to_uppercase() {
        "AND" | "&&" => Ok(true),
        "" | "OR" | "||" => Ok(false),
        _ => Err(Error::new(format!("`condition` is {:?}: use AND or OR", list.condition))),
    }
}
