//! The workloads, one function for each table of the report.

use std::sync::Once;
use std::{fs, process};

use fyke::{Engine, Mode, PatternSet, StreamOptions};

use crate::common::{self, List};
use crate::timing::{race, race_equals, scanner, stream, timed};
use crate::{Settings, peers};

pub const WORD_COUNTS: [usize; 5] = [10, 100, 1000, 10_000, 100_000];

/// A Markdown table, which prints its heading before its first row.
pub struct Table(String, Once);

impl Table {
    pub fn new(heading: impl Into<String>) -> Table {
        Table(heading.into(), Once::new())
    }

    pub fn row(&self, cells: String) {
        let rule = "| ---: ".repeat(self.0.matches('|').count());
        self.1.call_once(|| println!("\n| {} |\n| --- {rule}|", self.0));
        println!("| {cells} |");
    }
}

pub fn compile(patterns: &List) -> PatternSet {
    PatternSet::new(patterns).expect("the list is valid")
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

pub fn against_peers(settings: &Settings, english: &[u8]) {
    let table = Table::new(format!("MB/s | matches | fyke | {} | ratio", peers::NAMES.join(" | ")));
    let row = |name: &str, patterns: &List, text: &[u8]| {
        let peers = if settings.alone { Default::default() } else { peers::all(patterns) };
        let present = peers.each_ref().map(Option::is_some);
        let ours = scanner(compile(patterns));
        let searches: Vec<_> = [ours].into_iter().chain(peers.into_iter().flatten()).collect();
        let (speeds, count) = race_equals(&searches, text);
        let ratio = speeds[0] / speeds[1..].iter().copied().fold(f64::NAN, f64::max);
        let mut rest = speeds[1..].iter().map(|speed| format!("{speed:.0}"));
        let cells =
            present.map(|present| present.then(|| rest.next()).flatten().unwrap_or_default());
        table.row(format!(
            "{name} | {count} | {:.0} | {} | {ratio:.2}",
            speeds[0],
            cells.join(" | ")
        ));
        ratio
    };

    let (seed, mut ratios) = (settings.seed, Vec::new());
    if settings.wants("one word / english") {
        row("one word / english", &common::words(1, seed), english);
    }
    let mut measure = |name: &str, make: &dyn Fn() -> (List, Vec<u8>)| {
        if settings.wants(name) {
            let (patterns, text) = make();
            ratios.push(row(name, &patterns, &text));
        }
    };
    for count in WORD_COUNTS {
        measure(&format!("words-{count} / english"), &|| {
            (common::words(count, seed), english.into())
        });
    }
    measure("dictionary / english", &|| (common::dictionary(3), english.into()));
    measure("tokens-100000 / log", &|| {
        let tokens = common::tokens(100_000, seed);
        let log = common::log(&tokens, seed);
        (tokens, log)
    });
    measure("kmers-1000 / dna", &|| {
        let dna = common::dna();
        (common::pieces(&dna, 1000, 20, seed), dna)
    });
    measure("russian-1000 / russian", &|| {
        let text = common::russian();
        (common::russian_words(&text, 1000, seed), text)
    });
    if ratios.len() > 1 && !settings.alone {
        let mean = geometric_mean(&ratios);
        table
            .row(format!("geometric mean of these {} lists | | | | | | | {mean:.2}", ratios.len()));
    }
    if settings.wants("mixed") {
        let short = ["ox", "Q", "ugh", "42"].map(Vec::from);
        row(
            "mixed: 1,000 words and 4 short ones",
            &[common::words(1000, seed), short.into()].concat(),
            english,
        );
    }
}

pub fn options(settings: &Settings, english: &[u8]) {
    let table = Table::new("MB/s | exact | `ignore_case` | ratio | `matches` | `redact` | ratio");
    for count in WORD_COUNTS.into_iter().filter(|count| settings.wants(&format!("options-{count}")))
    {
        let words = common::words(count, settings.seed);
        let set = compile(&words);
        let folded =
            PatternSet::builder().ignore_case(true).build(&words).expect("the list is valid");
        let in_mode = |mode| stream(set.clone(), StreamOptions::new(mode));
        let searches =
            [scanner(set.clone()), scanner(folded), in_mode(Mode::Matches), in_mode(Mode::Redact)];
        let results = race(&searches, english);
        let lower: List = words.iter().map(|word| word.to_ascii_lowercase()).collect();
        assert_eq!(results[1].1, scanner(compile(&lower))(&english.to_ascii_lowercase()));
        assert_eq!([results[2].1, results[3].1], [results[0].1; 2]);
        let pair = |first: usize| {
            let (plain, other) = (results[first].0, results[first + 1].0);
            format!("{plain:.0} | {other:.0} | {:.2}", other / plain)
        };
        table.row(format!("words-{count} / english | {} | {}", pair(0), pair(2)));
    }
}

/// `loose` beside exact matching, on English and on Russian.
pub fn loose(settings: &Settings, english: &[u8]) {
    if !settings.wants("loose") {
        return;
    }
    let table = Table::new("MB/s | exact | `loose` | ratio");
    let russian = common::russian();
    let lists =
        [10, 1000, 100_000].map(|count| ("english", common::words(count, settings.seed), english));
    let russian_lists = [10, 1000].map(|count| {
        ("russian", common::russian_words(&russian, count, settings.seed), &russian[..])
    });
    for (language, words, text) in lists.into_iter().chain(russian_lists) {
        let loose = PatternSet::builder().loose(true).build(&words).expect("the list is valid");
        let [(exact, fewer), (folded, more)] =
            race(&[scanner(compile(&words)), scanner(loose)], text)[..]
        else {
            unreachable!("two searches give two results")
        };
        assert!(more >= fewer, "`loose` has lost matches: {more} against {fewer}");
        let name = format!("words-{} / {language}", words.len());
        table.row(format!("{name} | {exact:.0} | {folded:.0} | {:.2}", folded / exact));
    }
}

/// `encodings` beside exact matching, for 100 secrets on the log.
pub fn encodings(settings: &Settings) {
    if !settings.wants("encodings") {
        return;
    }
    let secrets = common::tokens(100, settings.seed);
    let encoded = PatternSet::builder().encodings(true).build(&secrets).expect("the list is valid");
    let searches = [scanner(compile(&secrets)), scanner(encoded)];
    let (speeds, _) = race_equals(&searches, &common::log(&secrets, settings.seed));
    let cells = format!("{:.0} | {:.0} | {:.2}", speeds[0], speeds[1], speeds[1] / speeds[0]);
    Table::new("MB/s | exact | `encodings` | ratio").row(format!("tokens-100 / log | {cells}"));
}

pub fn hostile(settings: &Settings) {
    if !settings.wants("hostile") {
        return;
    }
    let table = Table::new("MB/s | `auto` | `aho-corasick` | ratio");
    let run = |length| b"a".repeat(length);
    let with_words = |extra: List| [common::words(1000, settings.seed), extra].concat();
    let long = common::tokens(32, settings.seed).concat();
    let buried = (1..200).map(|at| [run(at), b"b".to_vec(), run(200 - at)].concat()).collect();
    for (name, patterns, unit) in [
        ("one byte, against a run of it", vec![run(32)], run(1)),
        (
            "one byte, against a run that ends otherwise",
            vec![[run(999), b"b".to_vec()].concat()],
            run(1),
        ),
        ("one byte, against 199 runs with a flaw each, and words", with_words(buried), run(1)),
        (
            "near misses of a long pattern, and words",
            with_words(vec![long.clone()]),
            long[..1023].to_vec(),
        ),
        (
            "near misses of a periodic pattern",
            vec![b"ab".repeat(500)],
            [b"ab".repeat(499), run(1)].concat(),
        ),
    ] {
        let engine = |engine| {
            scanner(
                PatternSet::builder().engine(engine).build(&patterns).expect("the list is valid"),
            )
        };
        let text = unit.repeat(10_000_000 / unit.len());
        let (speeds, _) = race_equals(&[engine(Engine::Auto), engine(Engine::AhoCorasick)], &text);
        table.row(format!(
            "{name} | {:.0} | {:.0} | {:.2}",
            speeds[0],
            speeds[1],
            speeds[0] / speeds[1]
        ));
    }
}

pub fn compiling(settings: &Settings) {
    let table = Table::new("Compiling | fyke, s | daachorse, s | fyke, MB | daachorse, MB");
    let lists: [(&str, &dyn Fn() -> List); 3] = [
        ("words-100000", &|| common::words(100_000, settings.seed)),
        ("dictionary", &|| common::dictionary(3)),
        ("tokens-100000", &|| common::tokens(100_000, settings.seed)),
    ];
    for (name, make) in
        lists.into_iter().filter(|list| settings.wants(&format!("compile-{}", list.0)))
    {
        let patterns = make();
        let (ours, our_time) = timed(|| compile(&patterns).memory_bytes());
        let (theirs, their_time) = timed(|| peers::compile_daachorse(&patterns).heap_bytes());
        let times = format!("{:.2} | {:.2}", our_time.as_secs_f64(), their_time.as_secs_f64());
        table.row(format!(
            "{name} | {times} | {:.1} | {:.1}",
            ours as f64 / 1e6,
            theirs as f64 / 1e6
        ));
    }
    if settings.wants("million") {
        let tokens = common::tokens(1_000_000, settings.seed);
        // This resets the peak. Where Linux does not offer it, the earlier rows count as well.
        fs::write("/proc/self/clear_refs", "5").ok();
        let (bytes, time) = timed(|| compile(&tokens).memory_bytes());
        let peak = common::memory_bytes(process::id(), "VmHWM").unwrap_or(f64::NAN) / 1_048_576.0;
        let (seconds, megabytes) = (time.as_secs_f64(), bytes / 1_000_000);
        println!("\nA million tokens: {seconds:.1} s, {megabytes} MB; a peak of {peak:.0} MiB");
    }
}
