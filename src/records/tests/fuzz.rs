//! The checks of records that the fuzz targets make. [`Setting::run`] tries several cuttings.

use std::sync::LazyLock;

use regex::Regex;
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::events::{deltas, events as parse_events, joined, kinds, stream};
use super::properties::{MODES, setting};
use super::*;

const SECRET: &str = "plum";
/// A mask that breaks the JSON around it unless it is escaped.
const MASK: &str = "#\"\\";

fn masking(layout: Layout) -> Setting {
    let mut setting = Setting::new(&[Pattern::new(SECRET)], layout, Mode::Redact);
    setting.options.mask = MASK.into();
    setting
}

fn random_setting(rng: &mut Rng) -> Setting {
    let layout = rng.choice([Layout::Lines, Layout::Jsonl, Layout::Json]).unwrap();
    let mut setting = setting(rng, layout, &MODES);
    if layout != Layout::Lines && rng.bool() {
        setting.records.field = vec!["a".into(), "/plum/1".into()];
        setting.records.id_field = (setting.options.mode == Mode::Matches).then(|| "id".into());
    }
    setting
}

fn is_json(text: &str) -> bool {
    serde_json::from_str::<IgnoredAny>(text.strip_prefix('\u{FEFF}').unwrap_or(text)).is_ok()
}

/// Every key and string of valid `json`, in order. A string with half a surrogate pair is `None`.
fn strings(json: &str) -> impl Iterator<Item = Option<String>> {
    static STRING: LazyLock<Regex> = LazyLock::new(|| Regex::new(r#""([^"\\]|\\.)*""#).unwrap());
    STRING.find_iter(json).map(|string| serde_json::from_str(string.as_str()).ok())
}

/// If `text` is JSON, then so is `masked`, with the same strings but for the secret.
fn check_masked(text: &str, masked: &str) {
    assert!(!masked.contains(SECRET), "{text:?} {masked:?}");
    if is_json(text) {
        let expected = strings(text).map(|string| Some(string?.replace(SECRET, MASK)));
        assert!(is_json(masked) && strings(masked).eq(expected), "{text:?} {masked:?}");
    }
}

pub(crate) fn json(seed: u64, data: &[u8]) {
    if !seed.is_multiple_of(2) {
        let setting = random_setting(&mut Rng::with_seed(seed));
        let outcome = setting.run(data);
        if setting.records.records == Some(Layout::Json)
            && setting.start().target().gives_text()
            && str::from_utf8(data).is_ok_and(is_json)
        {
            // A stop may drop the only record.
            let is_dropped = outcome.stopped_in.is_some() && outcome.text.trim().is_empty();
            assert!(is_dropped || is_json(&outcome.text), "{outcome:?}");
        }
        return;
    }
    let text = String::from_utf8_lossy(data);
    assert_eq!(json::Tree::default().parse(text.as_bytes()).is_ok(), is_json(&text), "{text:?}");
    check_masked(&text, &masking(Layout::Json).run(&*text).text);
    let masked = masking(Layout::Jsonl).run(&*text).text;
    assert_eq!(text.split('\n').count(), masked.split('\n').count());
    text.split('\n').zip(masked.split('\n')).for_each(|(line, masked)| check_masked(line, masked));
}

/// The data of each whole event, as a client reads it.
fn data_of_events(stream: &str) -> Vec<String> {
    let (mut all, mut data) = (Vec::new(), Vec::new());
    let stream = stream.replace("\r\n", "\n").replace('\r', "\n");
    for line in stream.split_inclusive('\n') {
        if line == "\n" && !data.is_empty() {
            all.push(std::mem::take(&mut data).concat());
        }
        data.extend(line.trim_start_matches('\u{FEFF}').strip_prefix("data:"));
    }
    all
}

pub(crate) fn events(seed: u64, data: &[u8]) {
    let (rng, text) = (&mut Rng::with_seed(seed), String::from_utf8_lossy(data));
    match seed % 3 {
        // Any bytes, with any options.
        0 => {
            let mut setting = setting(rng, Layout::Sse, &MODES);
            setting.options.show = false;
            setting.run(data);
        }
        // A client finds the secret nowhere, and no JSON that was not broken before.
        1 => {
            let masked = masking(Layout::Sse).run(&*text).text;
            let [before, after] = [&*text, &masked].map(data_of_events);
            let broken = |all: &[String]| all.iter().filter(|data| !is_json(data)).count();
            assert!(broken(&after) <= broken(&before), "{text:?} {masked:?}");
            let strings = after.iter().filter(|data| is_json(data)).flat_map(|data| strings(data));
            let mut texts = strings.flatten().chain([masked.clone()]);
            assert!(texts.all(|text| !text.contains(SECRET)), "{text:?} {masked:?}");
        }
        // The data is a reply, which an API sends in deltas.
        _ => {
            let reply = String::from_iter(text.chars().take(60));
            let (nth, (pointer, delta, ending)) =
                kinds().into_iter().enumerate().nth(seed as usize / 3 % kinds().len()).unwrap();
            let is_arguments = nth % 2 == 1;
            let sent = if is_arguments { json!([reply]).to_string() } else { reply.clone() };
            let input = stream(&[deltas(rng, &sent, (pointer, &delta)), ending].concat());
            let received = joined(&parse_events(&masking(Layout::Sse).run(input).text), pointer);
            match is_arguments {
                true => check_masked(&sent, &received),
                false => assert_eq!(received, reply.replace(SECRET, MASK)),
            }
        }
    }
}

pub(crate) fn event_examples() -> Vec<String> {
    let of_kind = |(pointer, delta, ending): (&str, Value, Vec<Value>)| {
        let piece = |text: &str| {
            let mut event = delta.clone();
            *event.pointer_mut(pointer).unwrap() = text.into();
            event
        };
        stream(&[vec![piece("[\"a pl"), piece("um b\", \"p")], ending].concat())
    };
    let others = [
        json!({"type": "message_start", "message": {"id": "m", "content": []}}),
        json!({"type": "content_block_start", "index": 0, "content_block": {"type": "text", "text": "pl"}}),
        json!({"type": "message_stop"}),
        json!({"type": "response.created", "sequence_number": 0, "response": {"output": []}}),
        json!({"type": "response.output_item.added", "output_index": 0, "item": {"arguments": "pl"}}),
        json!({"choices": [{"index": 0, "delta": {"refusal": "a"}, "logprobs": {"content": []}}]}),
    ];
    let odd =
        ": plum\nid: 7\revent: a\ndata: {\"plum\":\r\ndata: \"pl\\u0075m\"}\n\ndata: plum\n\n";
    kinds().into_iter().map(of_kind).chain([stream(&others), odd.into()]).collect()
}

/// Flips the bits of `changes` in a real checkpoint, after its hash of the options.
pub(crate) fn token(seed: u64, changes: &[u8]) {
    const TEXT: &[u8] = b"[{\"a\": \"a b1 a\"},\n \"b a a\", [1, \"A\"]]\n{\"a\": \"1a b\"}\n\"a\"";
    let rng = &mut Rng::with_seed(seed);
    let setting = random_setting(rng);
    let push = |records: &mut Records, mut text: &[u8]| {
        while (!text.is_empty() || records.has_backlog()) && records.stopped().is_none() {
            text = &text[records.push(text, &mut Answers::default())?..];
        }
        Ok::<_, RecordError>(())
    };
    let mut records = setting.start();
    if push(&mut records, &TEXT[..rng.usize(..TEXT.len())]).is_err() || records.stopped().is_some()
    {
        return;
    }
    let (from, saved) = records.checkpoint();
    let mut forged = saved.clone();
    forged.resize(forged.len().max(8 + changes.len()), 0);
    forged[8..].iter_mut().zip(changes).for_each(|(byte, change)| *byte ^= change);
    let mut resumed = setting.start();
    if let Err(error) = resumed.resume(&forged) {
        return assert!(error == crate::StreamError::Damaged && forged != saved);
    }
    let ending = push(&mut resumed, &TEXT[from as usize..]).and_then(|()| {
        resumed.checkpoint();
        resumed.finish()?;
        push(&mut resumed, &[])
    });
    if forged == saved {
        let whole = setting.run(TEXT);
        let counts = (resumed.records_read(), resumed.count());
        assert_eq!((ending.err(), counts), (whole.error, whole.counts));
    }
}
