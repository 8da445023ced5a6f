//! Regular expressions, beside Hyperscan and the `regex` crate.
//!
//! The peers do less. Hyperscan gives only the ends of matches, and `RegexSet` only which regexes
//! match in each piece. fyke gives starts and groups, and runs each rule's tests.

use std::fs;

use fyke::{MaskStyle, Mode, Output, Pack, Pattern, PatternSet, Stream, StreamOptions, gitleaks};
use regex::{RegexBuilder, RegexSetBuilder};

use crate::tables::Table;
use crate::timing::{CHUNK, Search, race, scanner};
use crate::{Settings, common};

/// The most of each text that is timed, and how much of it the answers are compared on.
const TIMED_BYTES: usize = 8_000_000;
const COMPARED_BYTES: usize = 500_000;

pub fn against_peers(settings: &Settings, english: &[u8]) {
    if !settings.wants("regexes") {
        return;
    }
    let file = settings.rules.as_ref().map(|path| {
        let text = fs::read_to_string(path).expect("the rule file can be read");
        gitleaks::Rules::parse(&text).unwrap_or_else(|error| panic!("{error}"))
    });
    let packs = Pack::ALL.iter().map(|pack| (pack.name(), pack.patterns().collect::<Vec<_>>()));
    let lists = packs.chain(file.iter().map(|rules| ("the file", rules.patterns().collect())));
    let log = common::log(&common::tokens(10, settings.seed), settings.seed);
    let texts = [("a log", &log[..]), ("code", &common::code()), ("English", english)];

    let table = Table::new("MB/s | matches | fyke | Hyperscan | `RegexSet` | ratio");
    let mut ratios = Vec::new();
    for (name, patterns) in lists {
        let sources: Vec<_> =
            patterns.iter().map(|one| str::from_utf8(one.text).unwrap()).collect();
        let set = PatternSet::builder().build_patterns(patterns).expect("the rules are valid");
        let mut searches = vec![scanner(set)];
        if !settings.alone {
            searches.push(regex_set(&sources));
            #[cfg(feature = "bench-hyperscan")]
            searches.push(crate::hyperscan::search_regexes(&sources));
        }
        for (kind, text) in texts {
            if !settings.alone {
                compare_answers(&sources, start(text, COMPARED_BYTES));
            }
            let results = race(&searches, start(text, TIMED_BYTES).as_bytes());
            let [ours, set, hyperscan] =
                [0, 1, 2].map(|at| results.get(at).map_or(f64::NAN, |r| r.0));
            let (count, ratio) = (results[0].1, ours / set.max(hyperscan));
            table.row(format!(
                "{name}, {} rules / {kind} | {count} | {ours:.0} | {hyperscan:.0} | {set:.0} | {ratio:.2}",
                sources.len()
            ));
            ratios.push(ratio);
        }
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    table.row(format!("geometric mean | | | | | {mean:.2}"));
}

/// How much text each pack holds back when English comes in pieces of the size of tokens.
pub fn held(settings: &Settings, english: &[u8]) {
    if !settings.wants("held") {
        return;
    }
    let table = Table::new("pack | mean bytes held | p99 | ns for each piece");
    // With a star for each symbol of ASCII, the output is as long as the text that it answers.
    let text: Vec<u8> = english.iter().copied().filter(u8::is_ascii).take(TIMED_BYTES).collect();
    let mut options = StreamOptions::new(Mode::Redact);
    options.mask_style = MaskStyle::Stars;
    for pack in Pack::ALL {
        let set = PatternSet::builder().build_patterns(pack.patterns()).expect("a pack is valid");
        let mut stream = Stream::new(&set, options.clone()).expect("the options fit the set");
        let (mut rest, mut rng) = (&text[..], fastrand::Rng::with_seed(settings.seed));
        let (mut output, mut held) = (Output::default(), Vec::new());
        let ((), time) = crate::timing::timed(|| {
            while let Some(piece) = rest.split_off(..rng.usize(4..=16)) {
                stream.push_all(piece, &mut output);
                held.push(stream.offset() as usize - output.text.len());
            }
        });
        held.sort_unstable();
        let mean = held.iter().sum::<usize>() as f64 / held.len() as f64;
        let (p99, each) = (held[held.len() * 99 / 100], time.as_nanos() / held.len() as u128);
        table.row(format!("{pack} | {mean:.1} | {p99} | {each}"));
    }
}

/// Without their groups and tests, the regexes must have the matches that the `regex` crate finds.
fn compare_answers(sources: &[&str], text: &str) {
    let bare = sources.iter().map(|source| Pattern::regex(source));
    let set = PatternSet::builder().max_length(text.len()).build_patterns(bare).unwrap();
    let count = |source: &&str| {
        let regex = RegexBuilder::new(source).size_limit(1 << 30).build().expect("it has room");
        regex.find_iter(text).count() as u64
    };
    let expected: u64 = sources.iter().map(count).sum();
    assert_eq!(scanner(set)(text.as_bytes()), expected, "the counts differ");
}

fn regex_set(sources: &[&str]) -> Search<'static> {
    let mut builder = RegexSetBuilder::new(sources);
    let set = builder.size_limit(1 << 30).dfa_size_limit(1 << 30).build().expect("it has room");
    Box::new(move |mut text| {
        let mut count = 0;
        while !text.is_empty() {
            let piece = start(text, CHUNK);
            count += set.matches(piece).iter().count() as u64;
            text = &text[piece.len()..];
        }
        count
    })
}

/// The whole characters in the first `bytes` of `text`.
fn start(text: &[u8], bytes: usize) -> &str {
    let text = &text[..text.len().min(bytes)];
    str::from_utf8(text).unwrap_or_else(|error| start(text, error.valid_up_to()))
}
