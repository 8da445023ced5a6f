//! Records against what each would get alone, for any cutting and any resume.

mod events;
pub(crate) mod fuzz;
mod properties;
mod screening;

use std::sync::Arc;

use fastrand::Rng;

use super::*;
use crate::catalog::sets::{ListBuilder, SetLimits, SetOptions};
use crate::stream::Options;
use crate::{Excerpt, Mode, Pattern, StreamOptions};

/// A match as `(record, path, start, end, index)`.
type Listed = (u64, Option<String>, u64, u64, usize);

/// All that a stream of records gave.
#[derive(Debug, Default, PartialEq)]
struct Outcome {
    matches: Vec<Listed>,
    /// The id and the text of each entry.
    entries: Vec<(Option<String>, Option<String>)>,
    /// The text of each match that shows it.
    excerpts: Vec<Excerpt>,
    text: String,
    stopped_in: Option<u64>,
    counts: (u64, u64),
    tally: Vec<(usize, u64)>,
    warnings: Vec<String>,
    error: Option<RecordError>,
}

/// What a stream of records is made from.
#[derive(Clone)]
struct Setting {
    set: Arc<Set>,
    options: StreamOptions,
    records: RecordOptions,
    limit: usize,
}

fn compile(patterns: &[Pattern], matching: Options, secret: bool) -> Option<Arc<Set>> {
    let mut list =
        ListBuilder::new(SetLimits { pattern_bytes: 99, patterns: 9, bytes: 999, edit_cost: 0 });
    patterns.iter().for_each(|&pattern| list.push(pattern).unwrap());
    Set::compile(&list.finish(), SetOptions { matching, secret }).ok().map(Arc::new)
}

impl Setting {
    fn new(patterns: &[Pattern], layout: Layout, mode: Mode) -> Setting {
        Setting {
            set: compile(patterns, Options::default(), false).unwrap(),
            options: StreamOptions { mask: "#".into(), ..StreamOptions::new(mode) },
            records: RecordOptions { records: Some(layout), ..RecordOptions::default() },
            limit: 1 << 20,
        }
    }

    fn start(&self) -> Records {
        let target =
            Target::of_set(Arc::clone(&self.set), self.options.clone(), None, false).unwrap();
        Records::new(target, self.records.shape().unwrap().unwrap(), self.limit).unwrap()
    }

    /// The outcome for the whole of `text`, which must also be that of other cuttings and of
    /// resumes.
    #[track_caller]
    fn run(&self, text: impl AsRef<[u8]>) -> Outcome {
        let (text, mut rng) = (text.as_ref(), Rng::with_seed(text.as_ref().len() as u64));
        let whole = self.run_in_pieces(text, || (text.len(), false));
        for longest in [1 + text.len() / 2_000, 30 + text.len() / 20] {
            let cut = self.run_in_pieces(text, || (rng.usize(1..=longest), rng.u8(..8) == 0));
            assert_eq!(
                cut,
                whole,
                "{:?} {:?} {:?}",
                self.options,
                self.records,
                String::from_utf8_lossy(text)
            );
        }
        whole
    }

    /// `next` gives the length of each piece, and whether to resume after it.
    fn run_in_pieces(&self, text: &[u8], mut next: impl FnMut() -> (usize, bool)) -> Outcome {
        let (mut records, mut answers) = (self.start(), Answers::default());
        let mut drive = || loop {
            let ((length, resumes), rest) = (next(), &text[records.offset() as usize..]);
            let mut piece = &rest[..length.min(rest.len())];
            if rest.is_empty() {
                records.finish()?;
            }
            while !piece.is_empty() || records.has_backlog() {
                piece = &piece[records.push(piece, &mut answers)?..];
            }
            if rest.is_empty() || records.stopped().is_some() {
                return Ok(());
            } else if resumes
                && records.check_resumable().is_ok()
                && records.offset > records.replay_until
            {
                let (from, saved) = records.checkpoint();
                records = self.start();
                records.resume(&saved).unwrap();
                assert_eq!(records.offset(), from);
            }
        };
        let error = drive().err();
        let listed = |Item { entry, path, found, .. }: &Item| match found {
            Found::Match(one, ..) => {
                (entry.record, path.as_deref().map(Into::into), one.start, one.end, one.index)
            }
            Found::Passage(_) => unreachable!("the target is a set"),
        };
        let entry = |item: &Item| {
            (
                item.entry.id.clone(),
                item.entry.text.as_ref().map(|(text, _)| String::from_utf8_lossy(text).into()),
            )
        };
        let excerpt = |item: &Item| match &item.found {
            Found::Match(.., excerpt) => excerpt.clone(),
            Found::Passage(_) => None,
        };
        Outcome {
            excerpts: answers.items.iter().filter_map(excerpt).collect(),
            matches: answers.items.iter().map(listed).collect(),
            entries: answers.items.iter().filter(|item| !item.continues).map(entry).collect(),
            text: match str::from_utf8(text) {
                Ok(_) => String::from_utf8(answers.text).unwrap(),
                Err(_) => String::from_utf8_lossy(&answers.text).into(),
            },
            stopped_in: records.stopped().map(|stop| stop.record),
            counts: (records.records_read(), records.count()),
            tally: records.tally().iter().map(|line| (line.index, line.count)).collect(),
            warnings: records.warnings(),
            error,
        }
    }
}

#[test]
fn masks_keep_json_valid() {
    let patterns = [
        Pattern::new("a\"é/"),
        Pattern::new("421"),
        Pattern::regex(r#"key": ?"\w+"#),
        Pattern::new("ru").with_mask("\"\n"),
    ];
    let setting = Setting::new(&patterns, Layout::Jsonl, Mode::Redact);
    for (line, masked) in [
        (
            r#"{"k" : "\u0041 a\"\u00e9\/.", "n": [-54213.5, 421, 7]}"#,
            r##"{"k" : "\u0041 #.", "n": ["-5#3.5", "#", 7]}"##,
        ),
        (r#"{"my key": "open sesame", "run": true}"#, r##"{"my #": "# sesame", "\"\nn": true}"##),
        (r#""a\"é/""#, r##""#""##),
        ("421", r##""#""##),
        (r#"{"cut": "421"#, r##"{"cut": "#"##),
    ] {
        assert_eq!(setting.run(format!("{line}\r\n")).text, format!("{masked}\r\n"));
    }
    assert_eq!(
        setting.run("a\n\n{}\nb").warnings,
        ["2 lines are not JSON, and were read as plain lines"]
    );
}

#[test]
fn fields_have_their_own_offsets_and_paths() {
    let mut setting = Setting::new(&[Pattern::new("idiot")], Layout::Json, Mode::Matches);
    let text = r#"[{"id": "m-1", "body": "\u00e9 idiot", "to": "idiot", "body": "idiot"}, 5,
        {"id": 17, "a/b": [0, {"c": "id\u0069ot"}]}] "idiot""#;
    assert_eq!(setting.run(text).matches[0], (1, None, 30, 35, 0));
    setting.records.field = ["body", "/a~1b/1", "/a~1b/1/c", "bdy"].map(Into::into).into();
    setting.records.id_field = Some("id".into());
    let outcome = setting.run(text);
    let path = |path: &str| Some(path.to_owned());
    assert_eq!(
        outcome.matches,
        [
            (1, path("/body"), 3, 8, 0),
            (1, path("/body"), 0, 5, 0),
            (3, path("/a~1b/1"), 7, 17, 0),
            (4, None, 0, 5, 0)
        ]
    );
    assert_eq!(outcome.entries, [(path("\"m-1\""), None), (path("17"), None), (None, None)]);
    assert_eq!(outcome.warnings, ["no record has the field /bdy: check its name"]);
}

#[test]
fn a_stop_drops_its_record_and_closes_an_open_array() {
    let patterns = [Pattern::new("x"), Pattern::new("END").with_action(crate::Action::Stop)];
    for (layout, text, kept) in [
        (Layout::Json, "[\"x\" ,\n \"a END\", 3]", r##"["#" ]"##),
        (Layout::Json, r#"1 ["END"]"#, "1 []"),
        (Layout::Jsonl, "[\"x\"]\n[\"END\"]\n3", "[\"#\"]\n"),
        (Layout::Lines, "x\na END\nb", "#\n"),
    ] {
        let outcome = Setting::new(&patterns, layout, Mode::Redact).run(text);
        assert_eq!((&*outcome.text, outcome.stopped_in), (kept, Some(2)));
    }
}

#[test]
fn bad_syntax_releases_nothing_that_is_held() {
    let setting = Setting::new(&[Pattern::new("plum")], Layout::Json, Mode::Redact);
    for (text, kept, record, offset) in [
        (r#"[1, {"a": plum}]"#, "[1", 2, 10),
        (r#"[1, "plu"#, "[1", 2, 8),
        (r#"[1 "plum"]"#, "[1 ", 2, 3),
        ("[1,]", "[1", 2, 3),
        ("[", "[", 1, 1),
        ("plum", "", 1, 0),
    ] {
        let outcome = setting.run(text);
        assert_eq!(
            (&*outcome.text, outcome.error),
            (kept, Some(RecordError::Syntax { record, offset })),
            "{text}"
        );
    }
}

#[test]
fn only_a_whole_byte_order_mark_may_stand_between_values() {
    let setting = Setting::new(&[Pattern::new("plum")], Layout::Json, Mode::Redact);
    let joined = setting.run("\u{FEFF}[\"plum\"]\n\u{FEFF}\"plum\"\u{FEFF}");
    assert_eq!((&*joined.text, joined.error), ("\u{FEFF}[\"#\"]\n\u{FEFF}\"#\"\u{FEFF}", None));
    // These have bytes in common with the mark.
    for text in ["1 \u{FFFD}".as_bytes(), "1 \u{FEFB}".as_bytes(), b"1 \xEF\xBB", b"1 \xBF"] {
        let outcome = setting.run(text);
        assert!(matches!(outcome.error, Some(RecordError::Syntax { record: 2, .. })), "{text:x?}");
        assert_eq!(outcome.text, "1 ");
    }
}

#[test]
fn deep_records_are_masked_and_huge_ones_refused_unless_they_are_lines() {
    let deep = format!(r#"{{"a":{}"pl\u0075m"{}}}"#, "[".repeat(20_000), "]".repeat(20_000));
    let mut setting = Setting::new(&[Pattern::new("plum")], Layout::Jsonl, Mode::Redact);
    assert_eq!(setting.run(&deep).text, deep.replace(r"pl\u0075m", "#"));
    (setting.limit, setting.options.mask) = (100, "#".repeat(50));
    let (long, many) =
        (format!("\"{}plum\"", " ".repeat(100)), format!("\"{}\"", "plum ".repeat(19)));
    for (layout, text) in
        [(Layout::Jsonl, &long), (Layout::Json, &long), (Layout::Sse, &long), (Layout::Json, &many)]
    {
        setting.records.records = Some(layout);
        let outcome = setting.run(text);
        assert!(
            outcome.text.is_empty()
                && matches!(outcome.error, Some(RecordError::TooLarge { record: 1, .. }))
        );
    }
    setting.records.records = Some(Layout::Lines);
    assert_eq!(setting.run(&long).text, long.replace("plum", &setting.options.mask));
}

#[test]
fn a_secret_set_shows_the_whole_record_masked() {
    let mut setting = Setting::new(&[], Layout::Jsonl, Mode::Matches);
    setting.set =
        compile(&[Pattern::new("plum"), Pattern::new("umber")], Options::default(), true).unwrap();
    (setting.options.show, setting.options.select) = (true, crate::Select::Longest);
    setting.records.field = vec!["a".into()];
    let outcome = setting.run("{\"a\": \"plumber\", \"b\": \"plum\"}\n{\"b\": \"plum\"}");
    assert_eq!(outcome.entries, [(None, Some(r##"{"a": "#", "b": "#"}"##.into()))]);
}
