//! The events of each API, with the reply cut into deltas at random.

use serde_json::{Value, json};

use super::*;
use crate::Action;

const SECRET: &str = "pl\"üm-7731";

fn setting(mode: Mode) -> Setting {
    // A client could not read the events if the last of these were masked in their names.
    let patterns = [
        Pattern::new(SECRET),
        Pattern::new("<END>").with_action(Action::Stop),
        Pattern::new("delta"),
    ];
    Setting::new(&patterns, Layout::Sse, mode)
}

pub(super) fn stream(events: &[Value]) -> String {
    let write = |event: &Value| match (event.as_str(), event["type"].as_str()) {
        (Some(bare), _) => format!("data: {bare}\n\n"),
        (_, Some(name)) => format!("event: {name}\ndata: {event}\n\n"),
        _ => format!("data: {event}\r\n\r\n"),
    };
    events.iter().map(write).collect()
}

pub(super) fn events(stream: &str) -> Vec<Value> {
    let data = stream
        .lines()
        .flat_map(|line| line.split('\r'))
        .filter_map(|line| line.strip_prefix("data: "));
    data.map(|data| serde_json::from_str(data).unwrap_or(data.into())).collect()
}

pub(super) fn joined(events: &[Value], pointer: &str) -> String {
    events.iter().filter_map(|event| event.pointer(pointer)?.as_str()).collect()
}

/// For each API and kind of text: the pointer to its delta, an event with a delta, and the events
/// that end the text.
pub(super) fn kinds() -> Vec<(&'static str, Value, Vec<Value>)> {
    let chunk = |delta: Value, reason: Value| {
        let choice = json!({"index": 1, "delta": delta, "finish_reason": reason});
        json!({"id": "c", "choices": [choice]})
    };
    let finish = vec![chunk(json!({}), json!("length")), json!("[DONE]")];
    let call = json!({"tool_calls": [{"index": 2, "function": {"arguments": ""}}]});
    let block = |delta: Value| json!({"type": "content_block_delta", "index": 1, "delta": delta});
    let stop = vec![json!({"type": "content_block_stop", "index": 1})];
    let response = |name: &str| {
        let kind = format!("response.{name}");
        json!({"type": kind, "item_id": "i", "output_index": 1, "content_index": 0, "delta": ""})
    };
    vec![
        ("/choices/0/delta/content", chunk(json!({"content": ""}), Value::Null), finish.clone()),
        ("/choices/0/delta/tool_calls/0/function/arguments", chunk(call, Value::Null), finish),
        ("/delta/text", block(json!({"type": "text_delta", "text": ""})), stop.clone()),
        (
            "/delta/partial_json",
            block(json!({"type": "input_json_delta", "partial_json": ""})),
            stop,
        ),
        ("/delta", response("output_text.delta"), vec![response("output_text.done")]),
        ("/delta", response("function_call_arguments.delta"), vec![response("output_item.done")]),
    ]
}

pub(super) fn deltas(rng: &mut Rng, text: &str, (pointer, event): (&str, &Value)) -> Vec<Value> {
    let (characters, mut all) = (text.chars().collect::<Vec<_>>(), Vec::new());
    for piece in characters.chunks(rng.usize(1..9)) {
        all.push(event.clone());
        *all.last_mut().unwrap().pointer_mut(pointer).unwrap() = String::from_iter(piece).into();
    }
    all
}

#[test]
fn a_secret_that_is_split_over_events_is_masked_and_held_text_goes_out_before_the_end() {
    let rng = &mut Rng::with_seed(1);
    for (nth, (pointer, delta, ending)) in kinds().into_iter().cycle().take(18).enumerate() {
        let (text, masked) = match nth % 2 {
            0 => (format!("a {SECRET}, pl"), "a #, pl"),
            _ => (r#"{"k": "\n pl\"\u00fcm-7731"} "pl"#.to_owned(), r##"{"k": "\n #"} "pl"##),
        };
        let input = [deltas(rng, &text, (pointer, &delta)), ending.clone()].concat();
        let outcome = setting(Mode::Redact).run(stream(&input));
        let output = events(&outcome.text);
        assert_eq!(joined(&output, pointer), masked);
        assert!(
            output.ends_with(&ending) && outcome.warnings.is_empty() && outcome.counts.1 == 1,
            "{}",
            outcome.text
        );

        let cut =
            setting(Mode::Redact).run(stream(&input[..input.len() - ending.len()]) + "data: {\"pl");
        assert_eq!(joined(&events(&cut.text), pointer), masked.strip_suffix("pl").unwrap());
        assert!(cut.warnings[0].contains("break off") && !cut.text.contains("{\"pl"));
    }
}

#[test]
fn a_reply_of_an_unknown_api_gets_a_warning() {
    let part = |text| json!({"candidates": [{"content": {"parts": [{"text": text}]}}]});
    let outcome = setting(Mode::Redact).run(stream(&[part("a pl"), part(SECRET)]));
    assert_eq!(events(&outcome.text), [part("a pl"), part("#")]);
    assert!(outcome.warnings[0].contains("split over two is missed"), "{:?}", outcome.warnings);
}

#[test]
fn a_stop_ends_the_reply_as_its_api_does() {
    let (rng, lasts) = (&mut Rng::with_seed(1), ["[DONE]", "message_stop", "response.completed"]);
    for ((pointer, delta, ending), last) in kinds().into_iter().step_by(2).zip(lasts) {
        let outcome = setting(Mode::Redact)
            .run(stream(&[deltas(rng, "so <E <END> more", (pointer, &delta)), ending].concat()));
        let output = events(&outcome.text);
        assert_eq!(joined(&output, pointer), "so <E ");
        assert!(
            outcome.stopped_in.is_some()
                && output.last().is_some_and(|event| event == last || event["type"] == last),
            "{}",
            outcome.text
        );
    }
}

#[test]
fn choices_are_texts_of_their_own() {
    let chunk = |index, text| json!({"choices": [{"index": index, "delta": {"content": text}}]});
    let input = stream(&[
        chunk(0, "pl\"ü"),
        chunk(1, "m-7731 pl\""),
        chunk(0, "m-7731"),
        chunk(1, "ü"),
        json!("[DONE]"),
    ]);
    let output = events(&setting(Mode::Redact).run(&input).text);
    let own = |index: u64| {
        joined(
            &Vec::from_iter(
                output.iter().filter(|event| event["choices"][0]["index"] == index).cloned(),
            ),
            "/choices/0/delta/content",
        )
    };
    assert_eq!([own(0), own(1)], ["#", "m-7731 pl\"ü"]);
    assert_eq!(
        setting(Mode::Matches).run(&input).matches,
        [(3, Some("/choices/0/delta/content".into()), 0, 11, 0)]
    );
}

#[test]
fn all_else_passes_through_masked_and_without_its_tokens() {
    let input = r#": SECRET
id: 7
event: new.SECRET
data: {"type" : "new", "ESCAPED": [1.50, {"a": "\u0041", "a": "x ESCAPED <END> y"}],
data:  "logprobs": {"content": [{"token": "pl"}]}, "arguments": "[\"pl\\\"üm-7731\"]"}


data: not JSON SECRET

{"error": "ESCAPED"}

"#;
    let outcome = setting(Mode::Redact)
        .run(input.replace("SECRET", SECRET).replace("ESCAPED", r#"pl\"\u00fcm-7731"#));
    let masked = input.replace("SECRET", "#").replace("ESCAPED", "#").replace("<END> y", "");
    assert_eq!(
        outcome.text,
        masked
            .replace(r#"{"content": [{"token": "pl"}]}"#, "null")
            .replace(r#"pl\\\"üm-7731"#, "#")
    );
}
