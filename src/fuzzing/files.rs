//! The readers of the files that people bring.

use bytes::Bytes;
use fastrand::Rng;
use serde::de::IgnoredAny;

use crate::corpus::{self, CorpusFormat, Fault, Ids, OnError, Record};
use crate::gitleaks::Rules;
use crate::input::{self, Compression, Encoding, Progress};
use crate::lists::csv::Columns;
use crate::lists::{self, ListError};
use crate::{Pattern, PatternSet};

pub(super) const READERS: u64 = 7;

/// Checks the reader that `seed` picks.
pub(super) fn read(seed: u64, data: &[u8]) {
    let (text, rng) = (&*String::from_utf8_lossy(data), &mut Rng::with_seed(seed));
    match seed % READERS {
        0 => any_line_end(text, rng),
        1 => written_and_read(text, rng),
        2 => corpus(text, CorpusFormat::Jsonl),
        3 => corpus(text, CorpusFormat::Csv),
        4 => rule(text),
        5 => any_cutting(data, rng),
        _ => _ = (lists::looks::warnings(text, "list", rng.bool()), corpus::likely_format(data)),
    }
}

/// The text and the id of each pattern, unless the list is refused.
type Listed = Option<Vec<(String, Option<String>)>>;

fn listed<T>(
    read: impl FnOnce(&mut dyn FnMut(Pattern) -> Result<(), ListError>) -> Result<T, ListError>,
) -> Listed {
    let mut all = Vec::new();
    let outcome = read(&mut |pattern| {
        assert!(!pattern.text.is_empty());
        all.push((str::from_utf8(pattern.text).unwrap().into(), pattern.id.map(Into::into)));
        Ok(())
    });
    outcome.ok().map(|_| all)
}

fn table(file: &str, text: Option<&str>, has_comments: bool) -> Listed {
    let columns = Columns { text, id: text.and(Some("id")), mask: None };
    listed(|add| lists::csv::read(file, columns, (has_comments, false), add))
}

/// A list has the same patterns whichever system has saved it.
fn any_line_end(text: &str, rng: &mut Rng) {
    let (text, has_comments) = (text.replace('\r', ""), rng.bool());
    let read = |file: &str| {
        let plain = lists::entries(file, has_comments).map(|entry| (entry.into(), None));
        [
            Some(plain.collect()),
            listed(|add| lists::env::read(file, add)),
            listed(|add| lists::fasta::read(file, has_comments, add)),
            table(file, None, has_comments),
            table(file, Some("text"), has_comments),
        ]
    };
    let end = if rng.bool() { "\r\n" } else { "\r" };
    assert_eq!(read(&text.replace('\n', end)), read(&text), "{text:?} with {end:?}");
}

/// Values that are written with the usual quoting come back as they were.
fn written_and_read(text: &str, rng: &mut Rng) {
    let text = text.replace('\r', "");
    let values = text.split('\0').map(|value| value.trim_matches(lists::is_blank));
    let values = Vec::from_iter(values.filter(|value| !value.is_empty()));
    let expected = values.iter().map(|&value| (value.into(), Some("A".into())));
    let expected = Some(expected.collect());

    let is_single = rng.bool();
    let assignment = |value: &&str| match is_single {
        true => format!("A='{}'\n", value.replace('\'', r"'\''")),
        false => format!("A=\"{}\"\n", value.replace('\\', r"\\").replace('"', "\\\"")),
    };
    let file = String::from_iter(values.iter().map(assignment));
    assert_eq!(listed(|add| lists::env::read(&file, add)), expected, "{file:?}");

    let separator = rng.choice([',', ';', '\t', '|']).unwrap();
    let rows =
        values.iter().map(|value| format!("A{separator}\"{}\"\n", value.replace('"', "\"\"")));
    let file = format!("id{separator}text\n{}", String::from_iter(rows));
    // A table that can be read in two ways is refused.
    let read = table(&file, Some("text"), false);
    assert!(read == expected || read.is_none() && file.contains('\\'), "{file:?} {read:?}");
}

/// Skipping bad records changes nothing unless there are some, and metadata is JSON.
fn corpus(text: &str, format: CorpusFormat) {
    let read = |on_error| {
        let (id_field, text_field, ids, max_records) = (None, None, Ids::Own, usize::MAX);
        let options = corpus::Options { format, id_field, text_field, ids, on_error, max_records };
        let (mut reader, mut records) = (corpus::Reader::new(options), Vec::new());
        let outcome = reader.read(text, |record: Record| {
            let metadata = &record.metadata;
            assert!(metadata.is_empty() || serde_json::from_slice::<IgnoredAny>(metadata).is_ok());
            records.push(record);
            Ok::<_, Fault>(())
        });
        (records, outcome.is_ok() && reader.skipped == 0)
    };
    let ((before_fault, is_good), (all_good, skips_none)) =
        (read(OnError::Fail), read(OnError::Skip));
    assert_eq!(is_good, skips_none, "{text:?}");
    assert!(
        all_good.starts_with(&before_fault) && (!is_good || all_good == before_fault),
        "{text:?}"
    );
}

/// `regex` is in Go's syntax. Between `\Q` and `\E` it matches itself.
fn rule(regex: &str) {
    let parse = |regex: String| {
        let string = serde_json::to_string(&regex).unwrap();
        Rules::parse(&format!("[[rules]]\nid = 'a'\nregex = {string}"))
    };
    if let Ok(rules) = parse(regex.into()) {
        assert_eq!(rules.patterns().count(), 1);
    }
    let literal = String::from_iter(regex.replace(r"\E", "").replace('\x7F', "").chars().take(40));
    if !literal.is_empty() && !literal.contains(r"\E") {
        let rules = parse(format!(r"\Q{literal}\E")).unwrap();
        let set = PatternSet::builder().build_patterns(rules.patterns()).unwrap();
        let (mut scanner, mut spans) = (set.scanner(), Vec::new());
        scanner.push(literal.as_bytes(), |found| spans.push((found.start, found.end)));
        scanner.finish(|found| spans.push((found.start, found.end)));
        assert_eq!(spans, [(0, literal.len() as u64)]);
    }
}

/// The decoded text and the doubts about it, or the refusal, do not depend on the cuts.
fn any_cutting(data: &[u8], rng: &mut Rng) {
    let encoding = if rng.u8(..4) == 0 { Encoding::Binary } else { Encoding::Unknown };
    let open = if rng.bool() { input::Reader::guarded } else { input::Reader::new };
    let read = |step: usize| {
        let (mut reader, mut text) = (open(Compression::None, encoding), Vec::new());
        for piece in data.chunks(step) {
            reader.feed(Bytes::copy_from_slice(piece));
            while let Progress::Piece(piece) = reader.read().ok()? {
                text.extend(piece);
            }
        }
        text.extend(reader.finish().ok()?);
        Some((text, reader.doubt()))
    };
    assert_eq!(read(rng.usize(1..9)), read(usize::MAX));
}
