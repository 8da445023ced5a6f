//! Random sets, options and records.

use serde_json::{Value, json};

use super::*;
use crate::{Action, Fold, MaskStyle, Output, Select, Stream, Unit};

const PIECES: [&str; 12] = ["a", "a", "b", "A", " ", " ", "é", "🧭", "\"", "\\", "1", "\r"];

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn word(rng: &mut Rng, longest: usize) -> String {
    (0..rng.usize(..=longest)).map(|_| pick(rng, &PIECES)).collect()
}

pub(super) fn setting(rng: &mut Rng, layout: Layout, modes: &[Mode]) -> Setting {
    loop {
        let mut literal = || word(rng, 2) + pick(rng, &["a", "b", " ", "1", "\na"]);
        let texts = [literal(), literal()];
        let mut patterns = vec![Pattern::new(&texts[0]).with_id("p"), Pattern::new(&texts[1])];
        patterns[1].action =
            pick(rng, &[None, None, None, None, Some(Action::Allow), Some(Action::Stop)]);
        patterns.extend(
            pick(rng, &[None, None, None, Some("^a+"), Some(r"b\s*$"), Some(r"a[^b]*b")])
                .map(Pattern::regex),
        );
        let matching = Options {
            whole_words: rng.u8(..4) == 0,
            ignore_case: rng.bool(),
            fold: pick(rng, &[&[][..], &[], &[Fold::Spaces, Fold::Accents], &[Fold::Punctuation]])
                .iter()
                .copied()
                .collect(),
            ..Options::default()
        };
        let Some(set) = compile(&patterns, matching, false) else { continue };
        let mut setting = Setting { set, ..Setting::new(&[], layout, pick(rng, modes)) };
        let options = &mut setting.options;
        (options.unit, options.tally, options.show) =
            (pick(rng, &[Unit::Byte, Unit::Char, Unit::Utf16]), rng.bool(), rng.bool());
        (options.mask, options.mask_style) = (
            pick(rng, &["#", "", "\"\\\n"]).into(),
            pick(rng, &[MaskStyle::Fixed, MaskStyle::Id, MaskStyle::Stars]),
        );
        if matches!(options.mode, Mode::Matches | Mode::Count) && rng.bool() {
            options.select = Select::Longest;
        }
        return setting;
    }
}

/// What a plain stream gives for `text`: its output, its count, and whether it has stopped.
fn alone(setting: &Setting, text: &str) -> (Output, u64, bool) {
    let (mut stream, mut output) =
        (Stream::new(&setting.set.patterns, setting.options.clone()).unwrap(), Output::default());
    stream.push_all(text.as_bytes(), &mut output);
    stream.finish(&mut output);
    (output, stream.count(), stream.stopped().is_some())
}

/// Writes the record at some position with this masked text.
type Writer<'a> = &'a dyn Fn(usize, &str) -> String;

/// Checks `text`, whose records are given with their own text and a way to write that back masked.
fn check(
    setting: &Setting,
    text: &str,
    records: &[(String, Writer)],
    path: Option<&str>,
) -> (Outcome, Outcome) {
    let mut expected = Outcome::default();
    for ((number, (own, write)), nth) in (1..).zip(records).zip(0..) {
        let (output, count, has_stopped) = alone(setting, own);
        expected.counts = (number, expected.counts.1 + count);
        if has_stopped {
            expected.stopped_in = Some(number);
            break;
        }
        expected.matches.extend(
            output
                .matches
                .iter()
                .map(|one| (number, path.map(Into::into), one.start, one.end, one.index)),
        );
        expected.text += &write(nth, str::from_utf8(&output.text).unwrap());
    }
    let actual = setting.run(text);
    let facts =
        |one: &Outcome| (one.matches.clone(), one.counts, one.stopped_in, one.error.clone());
    assert_eq!(facts(&actual), facts(&expected), "{text:?} {:?}", setting.options);
    (actual, expected)
}

pub(super) const MODES: [Mode; 6] =
    [Mode::Matches, Mode::Matches, Mode::Count, Mode::Redact, Mode::Redact, Mode::Stop];

#[test]
fn each_line_gets_what_it_would_get_alone() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let setting = setting(rng, Layout::Lines, &MODES);
        let text = (0..rng.usize(..12)).map(|_| word(rng, 8)).collect::<Vec<_>>().join("\n");
        let lines: Vec<_> = text.split_inclusive('\n').collect();
        let own =
            |line: &str| String::from_utf8(parts::without_ending(line.as_bytes()).into()).unwrap();
        let write =
            |nth: usize, masked: &str| masked.to_owned() + &lines[nth][own(lines[nth]).len()..];
        let records: Vec<_> = lines.iter().map(|line| (own(line), &write as _)).collect();
        let (actual, expected) = check(&setting, &text, &records, None);
        assert!(!setting.start().target().gives_text() || actual.text == expected.text, "{seed}");
    }
}

/// `value` in JSON, with some escapes that it does not need.
fn written(rng: &mut Rng, value: &Value) -> String {
    let text = value.to_string();
    let escaped = |one: char| {
        one.encode_utf16(&mut [0; 2]).iter().map(|unit| format!(r"\u{unit:04x}")).collect()
    };
    text.chars()
        .map(|one| if "Abé🧭".contains(one) && rng.bool() { escaped(one) } else { one.to_string() })
        .collect()
}

#[test]
fn each_field_gets_what_it_would_get_alone() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let layout = pick(rng, &[Layout::Jsonl, Layout::Json]);
        let mut setting = setting(rng, layout, &MODES);
        setting.records.field = vec!["/m/1".into()];
        let texts: Vec<_> = (0..rng.usize(1..8))
            .map(|_| word(rng, 6) + pick(rng, &["", "\n"]) + &word(rng, 3))
            .collect();
        let record = |text: &str| json!({"a a": 1, "m": ["a b", text]});
        let lines: Vec<_> = texts.iter().map(|text| written(rng, &record(text))).collect();
        let text = if layout == Layout::Json {
            format!("[\n{}\n]", lines.join(" ,\n"))
        } else {
            lines.join("\r\n")
        };
        let write = |_, masked: &str| format!("{}\n", record(masked));
        let records: Vec<_> = texts.iter().map(|text| (text.clone(), &write as _)).collect();
        let (actual, expected) = check(&setting, &text, &records, Some("/m/1"));
        if setting.start().target().gives_text() {
            let values = |text: &str| {
                serde_json::Deserializer::from_str(text)
                    .into_iter()
                    .map(Result::unwrap)
                    .collect::<Vec<Value>>()
            };
            let actual = if layout == Layout::Json {
                values(&actual.text).remove(0)
            } else {
                values(&actual.text).into()
            };
            assert_eq!(actual, json!(values(&expected.text)), "{seed}");
        }
    }
}

fn value(rng: &mut Rng, depth: usize) -> Value {
    match rng.u8(..if depth == 0 { 4 } else { 7 }) {
        0 => json!(pick(rng, &[1.0, 211.5, -1e100])),
        1 => json!(pick(rng, &[None, Some(false)])),
        2 | 3 => json!(word(rng, 6)),
        4 => (0..rng.usize(..3)).map(|_| value(rng, depth - 1)).collect(),
        _ => (0..rng.usize(..3))
            .map(|_| (word(rng, 3), value(rng, depth - 1)))
            .collect::<serde_json::Map<_, _>>()
            .into(),
    }
}

#[test]
fn masked_json_parses_and_differs_only_at_the_matches() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let mut setting = setting(rng, Layout::Jsonl, &[Mode::Matches]);
        setting.options = StreamOptions::default();
        let record = json!([value(rng, 3), value(rng, 3)]);
        let line = written(rng, &record);
        let found = setting.run(format!("{line}\n")).matches;
        let mut decoded = Vec::new();
        json::unescape(line.as_bytes(), &mut decoded);
        assert_eq!(
            found.len(),
            alone(&setting, str::from_utf8(&decoded).unwrap()).0.matches.len(),
            "{seed}"
        );

        setting.options = StreamOptions { mask: "#".into(), ..StreamOptions::new(Mode::Redact) };
        let outcome = setting.run(format!("{line}\n"));
        if outcome.stopped_in.is_some() {
            continue;
        }
        serde_json::from_str::<Value>(&outcome.text)
            .unwrap_or_else(|error| panic!("{seed} {}: {error}", outcome.text));
        // Inside a match, only what holds the JSON together may stay.
        let is_matched = |at: usize| found.iter().any(|one| (one.2..one.3).contains(&(at as u64)));
        let content = |text: String| {
            ["false", "null"]
                .iter()
                .fold(text, |text, word| text.replace(word, ""))
                .replace(|one| "#\"{}[],:\n".contains(one), "")
        };
        let words: Vec<_> = line
            .match_indices("false")
            .chain(line.match_indices("null"))
            .map(|(at, word)| at..at + word.len())
            .collect();
        let stays = |&(at, _): &(usize, char)| {
            !is_matched(at) || words.iter().any(|word| word.contains(&at))
        };
        let kept = line.char_indices().filter(stays).map(|(_, one)| one).collect();
        assert_eq!(content(outcome.text), content(kept), "{seed} {line}");
    }
}

#[test]
fn the_parser_takes_what_serde_takes() {
    let (rng, mut tree) = (&mut Rng::with_seed(1), json::Tree::default());
    for _ in 0..3_000 {
        let mut text = value(rng, 3).to_string().into_bytes();
        let at = rng.usize(..text.len());
        text.splice(
            at..at + rng.usize(..2),
            rng.choice(b"{}[],:\"\\ -.e0tu\n".iter().copied().chain([0]).collect::<Vec<_>>())
                .filter(|&byte| byte > 0),
        );
        if let Ok(text) = str::from_utf8(&text) {
            assert_eq!(
                tree.parse(text.as_bytes()).is_ok(),
                serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok(),
                "{text}"
            );
        }
    }
}
