//! A set of regexes and literals that keeps changing, with or without foldings, and the streams
//! against it: plain text, lines, JSON and a model's events.
//!
//! Each text starts as plain English, is searched in that form, and is then disguised in ways that
//! the foldings undo. So the expected answer needs no code that folds.

use std::ops::Range;

use fastrand::Rng;
use regex::Regex;
use serde_json::{Value, json};

use crate::Soak;
use crate::history::History;
use crate::sets::{Found, listed, occurrences, redacted};

const PATH: &str = "/v1/patterns/shapes";
const LITERALS: usize = 50;
const REGEXES: usize = 6;
const LONGEST_TEXT: usize = 8 << 10;
const MOST_RECORDS: usize = 40;

/// `WORD` stands for a few letters.
const TEMPLATES: [&str; 6] = [
    r"\bWORD\w*",
    r"[a-z]+WORD\b",
    r"WORD[a-z]* (?:of|the|and) \w+",
    r"\d{2,4}|WORD",
    r"\[[^\]]{1,40}\]|^\w+",
    r"WORD.{0,30}?[.;]|\w+$",
];

pub struct Shapes<'a> {
    soak: &'a Soak,
    /// Every version takes its regexes from these.
    regexes: Vec<Regex>,
    history: History<Version>,
}

#[derive(Clone, Default)]
struct Version {
    literals: Vec<String>,
    /// Positions in [`Shapes::regexes`]. They are numbered after the literals.
    regexes: Vec<usize>,
    folds: bool,
}

/// A text as it is sent, and the occurrences in it.
struct Sample {
    text: String,
    found: Vec<Found>,
}

impl<'a> Shapes<'a> {
    pub fn create(soak: &'a Soak) -> Shapes<'a> {
        let words = ["ing", "th", "re", "ed", "con", "al", "pro", "ly"];
        let sources = TEMPLATES.iter().flat_map(|one| words.map(|word| one.replace("WORD", word)));
        let regexes = sources.map(|source| Regex::new(&source).unwrap()).collect();
        let shapes = Shapes { soak, regexes, history: History::new(Version::default()) };
        shapes.change(&mut Rng::with_seed(1));
        shapes
    }

    pub fn change(&self, rng: &mut Rng) {
        let literals = std::iter::repeat_with(|| self.plain(rng, 16));
        let literals = Vec::from_iter(literals.filter(|one| one.len() >= 3).take(LITERALS));
        let regexes = rng.choose_multiple(0..self.regexes.len(), REGEXES);
        let sources = regexes.iter().map(|&at| json!({"regex": self.regexes[at].as_str()}));
        let patterns = Vec::from_iter(literals.iter().map(|one| json!(one)).chain(sources));
        let folds = rng.bool();
        self.history.write(|version| {
            *version = Version { literals, regexes, folds };
            let body = json!({"patterns": patterns, "loose": folds});
            let reply = self.soak.server.put(PATH, body.to_string());
            reply.json(if reply.status == 201 { 201 } else { 200 })["version"].as_u64().unwrap()
        });
        self.soak.note("versions of the set with regexes", 1);
    }

    pub fn stream(&self, rng: &mut Rng) {
        let (layout, options) = rng
            .choice([
                ("text", "checkpoints=true"),
                ("lines", "checkpoints=true&records=lines"),
                ("jsonl", "checkpoints=true&records=jsonl&field=text"),
                ("json", "checkpoints=true&records=json&field=text"),
                ("sse", "records=sse"),
            ])
            .unwrap();
        let masks = layout == "sse" || rng.bool();
        let mode = if masks { "redact" } else { "matches" };
        let path = format!("{PATH}/stream?mode={mode}&mask=*&{options}");
        let socket = self.soak.server.stream(&path);
        let version = self.history.at(socket.ready["version"].as_u64().unwrap());

        let count = if matches!(layout, "text" | "sse") { 1 } else { rng.usize(1..=MOST_RECORDS) };
        let samples =
            Vec::from_iter((0..count).map(|_| self.sample(&version, LONGEST_TEXT / count, rng)));
        let input = write(layout, samples.iter().map(|sample| sample.text.clone()), rng);
        let output = self.soak.send_with_drops(socket, &path, input.as_bytes(), rng);

        let mut masked = samples.iter().map(|sample| redacted(&sample.text, &sample.found));
        let spans = |holder: &Value| Vec::from_iter(listed(holder).map(|(found, _)| found));
        match (layout, masks) {
            ("sse", _) => assert_eq!(Some(reply_in(&output)), masked.next()),
            (_, true) => assert_eq!(output["text"], write(layout, masked, rng)),
            ("text", false) => assert_eq!(spans(&output), samples[0].found),
            (_, false) => {
                let mut found = vec![Vec::new(); count];
                for entry in output["records"].as_array().unwrap() {
                    found[entry["record"].as_u64().unwrap() as usize - 1].extend(spans(entry));
                }
                assert_eq!(found, Vec::from_iter(samples.into_iter().map(|sample| sample.found)));
            }
        }
        self.soak.note("streams against regexes", 1);
        self.soak.note("streams against regexes, with foldings", version.folds.into());
        self.soak.note("streams against regexes, of records", (layout != "text").into());
    }

    /// English in small letters, with single spaces between its words.
    fn plain(&self, rng: &mut Rng, most: usize) -> String {
        Vec::from_iter(self.soak.excerpt(rng, most).split_whitespace()).join(" ").to_lowercase()
    }

    fn sample(&self, version: &Version, most: usize, rng: &mut Rng) -> Sample {
        let plain = self.plain(rng, most);
        let literals = Vec::from_iter(version.literals.iter().map(String::as_str));
        let mut found = occurrences(&literals, &plain);
        for (index, &at) in (literals.len()..).zip(&version.regexes) {
            let matches = self.regexes[at].find_iter(&plain);
            found.extend(matches.map(|one| (one.end(), one.start(), index)));
        }
        found.sort_unstable();
        if !version.folds {
            return Sample { text: plain, found };
        }
        let (text, places) = disguise(&plain, rng);
        let moved = |(end, start, index): Found| (places[end - 1].end, places[start].start, index);
        Sample { text, found: found.into_iter().map(moved).collect() }
    }
}

/// `plain` with capitals, accents, full-width letters, colours and more spaces, and where each of
/// its characters lies in that.
fn disguise(plain: &str, rng: &mut Rng) -> (String, Vec<Range<usize>>) {
    let (mut text, mut places) = (String::new(), Vec::new());
    for character in plain.chars() {
        let start = text.len();
        match (character, rng.u8(..12)) {
            ('a'..='z', 0) => text.push(character.to_ascii_uppercase()),
            ('a'..='z', 1) => text.extend(char::from_u32(u32::from(character) + 0xFEE0)),
            ('a'..='z', 2) => text.extend([character, '\u{301}']),
            ('e', 3) => text.push('É'),
            (' ', 0) => text.push('\u{A0}'),
            _ => text.push(character),
        }
        places.push(start..text.len());
        text += match (character, rng.u8(..20)) {
            (_, 0) => "\x1B[1;31m",
            (_, 1) => "\u{200B}",
            (' ', 2..6) => " \t",
            _ => "",
        };
    }
    (text, places)
}

/// A stream in `layout` with these texts.
fn write(layout: &str, texts: impl Iterator<Item = String>, rng: &mut Rng) -> String {
    let record = |text| json!({"other": "the other thing of 1913", "text": text});
    match layout {
        "text" => texts.collect(),
        "lines" => texts.map(|text| text + "\n").collect(),
        "jsonl" => texts.map(|text| format!("{}\n", record(text))).collect(),
        "json" => Value::from_iter(texts.map(record)).to_string(),
        _ => {
            let event = |delta: &[char]| {
                let choice = json!({"index": 0, "delta": {"content": String::from_iter(delta)}});
                format!("data: {}\n\n", json!({"choices": [choice]}))
            };
            let reply = Vec::from_iter(String::from_iter(texts).chars());
            String::from_iter(reply.chunks(rng.usize(8..80)).map(event)) + "data: [DONE]\n\n"
        }
    }
}

/// The text that the events in `output` add up to.
fn reply_in(output: &Value) -> String {
    let lines = output["text"].as_str().unwrap().lines();
    let data = lines.filter_map(|line| line.strip_prefix("data: ").filter(|&one| one != "[DONE]"));
    let delta = |data| {
        let event: Value = serde_json::from_str(data).unwrap();
        event["choices"][0]["delta"]["content"].as_str().unwrap().to_owned()
    };
    data.map(delta).collect()
}
