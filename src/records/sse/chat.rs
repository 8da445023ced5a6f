//! OpenAI's chat completions, which many other servers copy.

use std::collections::BTreeSet;

use serde_json::{Map, Value as Json, json};

use super::api::{Api, MAX_OPEN, TextId, number, string_at};
use crate::records::json::{Kind, Value};

/// The data of the last event.
pub(super) const DONE: &str = "[DONE]";

/// Where a choice has its deltas, apart from those of its tool calls.
const IN_CHOICE: [&str; 7] = [
    "delta.content",
    "delta.refusal",
    "delta.reasoning",
    "delta.reasoning_content",
    "delta.audio.transcript",
    "delta.function_call.arguments",
    "text",
];
const IN_TOOL_CALL: [&str; 2] = ["function.arguments", "custom.input"];

/// The fields that every chunk repeats.
const REPEATED: [&str; 5] = ["id", "object", "created", "model", "system_fingerprint"];

#[derive(Default)]
pub(super) struct Chat {
    repeated: Map<String, Json>,
    /// The choices that have begun and have no `finish_reason` yet.
    open: BTreeSet<u64>,
}

impl Chat {
    fn chunk(&self, choice: Json) -> Json {
        let mut chunk = self.repeated.clone();
        chunk.insert("choices".into(), json!([choice]));
        chunk.into()
    }
}

impl Api for Chat {
    fn recognizes(&self, event: Value) -> bool {
        event.get("choices").is_some_and(|choices| choices.kind() == Kind::Array)
    }

    fn deltas<'a>(&self, event: Value<'a>) -> Vec<(Value<'a>, TextId)> {
        let mut deltas = Vec::new();
        for choice in choices(event) {
            let slot = number(choice, "index");
            let mut add = |value, names: &[&'static str], part| {
                let id = |name: &'static str| TextId {
                    slot,
                    name,
                    part,
                    is_json: name.ends_with("arguments"),
                };
                deltas.extend(
                    names.iter().filter_map(|name| Some((string_at(value, name)?, id(name)))),
                );
            };
            add(choice, &IN_CHOICE, 0);
            let calls = choice.get("delta").and_then(|delta| delta.get("tool_calls"));
            calls
                .into_iter()
                .flat_map(Value::children)
                .for_each(|call| add(call, &IN_TOOL_CALL, number(call, "index")));
        }
        deltas
    }

    fn ends(&self, event: Value) -> Box<dyn Fn(&TextId) -> bool> {
        let has_reason = |choice: &Value| {
            string_at(*choice, "finish_reason").is_some_and(|reason| !reason.span().is_empty())
        };
        let ended: BTreeSet<_> =
            choices(event).filter(has_reason).map(|choice| number(choice, "index")).collect();
        Box::new(move |text| ended.contains(&text.slot))
    }

    fn note(&mut self, mut event: Json) {
        for choice in event["choices"].as_array().into_iter().flatten() {
            let slot = choice["index"].as_u64().unwrap_or(0);
            match choice["finish_reason"].as_str() {
                None | Some("") if self.open.len() < MAX_OPEN => self.open.insert(slot),
                _ => self.open.remove(&slot),
            };
        }
        let is_short = |value: &Json| {
            value.is_number() || value.as_str().is_some_and(|text| text.len() <= 1 << 10)
        };
        let fields = REPEATED
            .into_iter()
            .filter_map(|name| Some((name.into(), event.get_mut(name)?.take())));
        self.repeated.extend(fields.filter(|(_, value)| is_short(value)));
    }

    fn delta_event(&self, text: &TextId, delta: &str) -> Json {
        let mut choice =
            text.name.rsplit('.').fold(json!(delta), |inner, name| json!({name: inner}));
        if IN_TOOL_CALL.contains(&text.name) {
            choice["index"] = text.part.into();
            choice = json!({"delta": {"tool_calls": [choice]}});
        }
        (choice["index"], choice["finish_reason"]) = (text.slot.into(), Json::Null);
        self.chunk(choice)
    }

    fn closing_events(&mut self) -> Vec<Json> {
        let finish =
            |slot: &u64| self.chunk(json!({"index": slot, "delta": {}, "finish_reason": "stop"}));
        self.open.iter().map(finish).chain([DONE.into()]).collect()
    }
}

fn choices<'a>(event: Value<'a>) -> impl Iterator<Item = Value<'a>> {
    event.get("choices").into_iter().flat_map(Value::children)
}
