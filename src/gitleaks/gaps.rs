//! *Gaps*: the features of a rule file that a stream cannot apply, and the warnings about them.

use std::collections::BTreeMap;

/// How many places a warning names.
const PLACES_NAMED: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    NoRegex,
    Keywords,
    Path,
    OtherRules,
    AllowedByFile,
    AllowedByLine,
    AllowedByAll,
}

impl Gap {
    fn consequence(self) -> &'static str {
        match self {
            Gap::NoRegex => "a stream has no file name, so a rule with only a `path` is left out",
            Gap::Keywords => {
                "a keyword counts only in the match or the 256 bytes before it, not anywhere in a file"
            }
            Gap::Path => "a stream has no file name, so a rule with a `path` applies to all text",
            Gap::OtherRules => {
                "`required` and `skipReport` are ignored, so each rule matches alone"
            }
            Gap::AllowedByFile => "the `paths` and `commits` of an allow-list allow nothing",
            Gap::AllowedByLine => "regexes with `regexTarget = \"line\"` allow nothing",
            Gap::AllowedByAll => "an allow-list that joins kinds of test with AND allows nothing",
        }
    }
}

/// The places in a file that have each gap.
#[derive(Default)]
pub(super) struct Gaps(BTreeMap<Gap, Vec<String>>);

impl Gaps {
    pub(super) fn note(&mut self, place: &str, gaps: impl IntoIterator<Item = Gap>) {
        for gap in gaps {
            let places = self.0.entry(gap).or_default();
            if places.last().is_none_or(|last| last != place) {
                places.push(place.into());
            }
        }
    }

    /// One warning for each kind of gap.
    pub(super) fn warnings(&self) -> Vec<String> {
        let warning = |(gap, places): (&Gap, &Vec<String>)| {
            let (named, others) = places.split_at(places.len().min(PLACES_NAMED));
            let more = match others.len() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            format!("{} ({}{more})", gap.consequence(), named.join(", "))
        };
        self.0.iter().map(warning).collect()
    }
}
