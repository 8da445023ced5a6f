//! Lists as people write them: a few names, short words, phrases that begin alike, other scripts.
//!
//! The texts are small enough to be in the cache, as a frame that has just arrived is.

use fyke::PatternSet;

use crate::common::{self, List};
use crate::tables::{Table, geometric_mean};
use crate::timing::{race, scanner};
use crate::{Settings, peers};

/// A list and a text, and whether it is timed with case heeded, with case ignored, or both.
struct Workload<'a> {
    name: String,
    patterns: List,
    text: &'a [u8],
    ignoring_case: &'static [bool],
}

pub fn against_peers(settings: &Settings) {
    if !settings.names.is_empty() && !settings.names.iter().any(|one| one.starts_with("written")) {
        return;
    }
    let prose = [common::english_prose(), common::russian_prose(), common::chinese_prose()];
    let code = common::code();
    let heading = format!("MB/s | matches | fyke | {} | regex | ratio", peers::NAMES.join(" | "));
    let (table, mut ratios) = (Table::new(heading), Vec::new());
    for Workload { name, patterns, text, ignoring_case } in workloads(&prose, &code, settings.seed)
    {
        for &ignore_case in ignoring_case {
            let name = format!("written: {name}{}", if ignore_case { ", any case" } else { "" });
            if settings.wants(&name) {
                let (cells, ratio) = measure(&patterns, text, ignore_case, settings.alone);
                table.row(format!("{name} | {cells} | {ratio:.2}"));
                ratios.push(ratio);
            }
        }
    }
    let (count, mean) = (ratios.len(), geometric_mean(&ratios));
    table.row(format!("geometric mean of these {count} lists | | | | | | | | {mean:.2}"));
}

fn workloads<'a>(prose: &'a [String; 3], code: &'a [u8], seed: u64) -> Vec<Workload<'a>> {
    const BOTH: &[bool] = &[false, true];
    let [english, russian, chinese] = prose;
    let mut all = Vec::new();
    let mut add = |name: String, patterns, text, ignoring_case| {
        all.push(Workload { name, patterns, text, ignoring_case });
    };
    for count in [1, 5] {
        for (language, text, shape, cases) in [
            ("en", english, "[A-Z][a-z]{3,} [A-Z][a-z]{3,}", BOTH),
            ("ru", russian, "[А-Я][а-я]{3,} [А-Я][а-я]{3,}", BOTH),
            ("zh", chinese, "[一-龥]{4}", &[false]),
        ] {
            let names = common::ranked(text, shape, 0..60, count, seed);
            add(format!("names-{language}-{count}"), names, text.as_bytes(), cases);
        }
    }
    let uncommon = common::ranked(english, r"\b[a-z]{2,9}\b", 1500..usize::MAX, 400, seed);
    add("short-en-400".into(), uncommon, english.as_bytes(), &[true]);
    add("short-zh-300".into(), common::chinese_words(300, seed), chinese.as_bytes(), &[false]);
    let words = common::russian_words(&common::russian(), 1000, seed);
    add("russian-1000".into(), words, russian.as_bytes(), &[true]);
    for list in ["sql-errors", "lfi-os-files", "scanners-user-agents"] {
        add(list.into(), common::phrases(list), code, BOTH);
    }
    all
}

/// The cells of a row, and fyke's ratio to the best peer.
fn measure(patterns: &List, text: &[u8], ignore_case: bool, alone: bool) -> (String, f64) {
    let set = PatternSet::builder().ignore_case(ignore_case).build(patterns);
    let set = set.expect("the list is valid");
    let overlapping = match (alone, ignore_case) {
        (true, _) => Default::default(),
        (false, true) => peers::ignoring_case(patterns),
        (false, false) => peers::all(patterns),
    };
    let regex = (!alone).then(|| peers::regex(patterns, ignore_case));
    // The `regex` crate's lazy DFA can take seconds to build, so a first run is not timed.
    regex.iter().for_each(|search| _ = search(text));
    let peers: Vec<_> = overlapping.into_iter().chain([regex]).collect();
    let present: Vec<_> = peers.iter().map(Option::is_some).collect();
    let searches: Vec<_> =
        [Some(scanner(set.clone()))].into_iter().chain(peers).flatten().collect();
    let results = race(&searches, text);
    let (speed, count) = results[0];
    if let [_, overlapping @ .., (_, regex_count)] = &results[..] {
        assert!(overlapping.iter().all(|one| one.1 == count), "the counts differ: {results:?}");
        assert_eq!(*regex_count, count_without_overlaps(&set, text));
    }
    let mut speeds = results[1..].iter().map(|(speed, _)| format!("{speed:.0}"));
    let cell = |&is_present: &bool| is_present.then(|| speeds.next()).flatten().unwrap_or_default();
    let cells: Vec<_> = present.iter().map(cell).collect();
    let best = results[1..].iter().map(|result| result.0).fold(f64::NAN, f64::max);
    (format!("{count} | {speed:.0} | {}", cells.join(" | ")), speed / best)
}

/// How many matches an alternation has: from left to right, the earlier pattern first.
fn count_without_overlaps(set: &PatternSet, text: &[u8]) -> u64 {
    let (mut scanner, mut matches) = (set.scanner(), Vec::new());
    scanner.push(text, |found| matches.push(found));
    scanner.finish(|found| matches.push(found));
    matches.sort_by_key(|found| (found.start, found.index));
    matches.dedup_by(|later, kept| later.start < kept.end);
    matches.len() as u64
}
