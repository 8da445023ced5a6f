//! OpenAI's responses.
//!
//! This API's closing events repeat the whole reply. So a stream that may stop keeps the reply so
//! far.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value as Json, json};

use super::api::{Api, MAX_OPEN, TextId, number, string_at, type_of};
use crate::records::json::Value;

/// A kind of text. Its events are `response.NAME.delta` and `response.NAME.done`.
struct TextKind {
    /// If the event's `delta` is an object, the field with the text follows after a slash.
    name: &'static str,
    /// The field that has the whole text, in its item or part and in its last event.
    field: &'static str,
    parts: Option<Parts>,
}

/// A list in an item, whose entries have texts of their own.
#[derive(Clone, Copy)]
struct Parts {
    list: &'static str,
    /// The field of an event that numbers an entry.
    index: &'static str,
    /// The name in the events that add an entry and end it.
    name: &'static str,
}

const CONTENT: Parts = Parts { list: "content", index: "content_index", name: "content_part" };
const SUMMARY: Parts =
    Parts { list: "summary", index: "summary_index", name: "reasoning_summary_part" };

/// The field that numbers the commands of a shell call, whose texts are in no parts.
const COMMAND_INDEX: &str = "command_index";

const KINDS: [TextKind; 12] = [
    TextKind { name: "output_text", field: "text", parts: Some(CONTENT) },
    TextKind { name: "refusal", field: "refusal", parts: Some(CONTENT) },
    TextKind { name: "reasoning_text", field: "text", parts: Some(CONTENT) },
    TextKind { name: "reasoning_summary_text", field: "text", parts: Some(SUMMARY) },
    TextKind { name: "function_call_arguments", field: "arguments", parts: None },
    TextKind { name: "mcp_call_arguments", field: "arguments", parts: None },
    TextKind { name: "custom_tool_call_input", field: "input", parts: None },
    TextKind { name: "code_interpreter_call_code", field: "code", parts: None },
    TextKind { name: "shell_call_command", field: "command", parts: None },
    TextKind { name: "shell_call_output_content/stdout", field: "output", parts: None },
    TextKind { name: "shell_call_output_content/stderr", field: "output", parts: None },
    TextKind { name: "audio.transcript", field: "transcript", parts: None },
];

#[derive(Default)]
pub(super) struct Responses {
    next_sequence_number: u64,
    /// The id of each item that has had a delta and is not done.
    item_ids: BTreeMap<u64, Json>,
    /// How many more bytes of the reply may be kept. It is 0 if the stream cannot stop.
    room: usize,
    response: Json,
    items: BTreeMap<u64, Json>,
    open_items: BTreeSet<u64>,
    open_texts: BTreeSet<TextId>,
}

impl TextKind {
    /// The kinds of text for which this type of event is the `stage`: `.delta` or `.done`.
    fn of<'a>(
        event_type: &'a str,
        stage: &str,
    ) -> impl Iterator<Item = &'static TextKind> + use<'a> {
        let name = event_type.strip_prefix("response.").and_then(|rest| rest.strip_suffix(stage));
        KINDS.iter().filter(move |kind| kind.name.split('/').next() == name)
    }

    fn named(name: &str) -> Option<&'static TextKind> {
        KINDS.iter().find(|kind| kind.name == name)
    }

    /// The text that an event is about. `numbers` gives the number in each of the event's fields.
    fn text(&self, numbers: impl Fn(&str) -> u64) -> TextId {
        let part = numbers(self.parts.map_or(COMMAND_INDEX, |parts| parts.index));
        TextId {
            slot: numbers("output_index"),
            name: self.name,
            part,
            is_json: self.field == "arguments",
        }
    }
}

impl Responses {
    pub(super) fn new(room: usize) -> Responses {
        Responses { room, ..Responses::default() }
    }

    /// An event about `text`, whose type ends with `name`.
    fn event(&self, name: &str, text: &TextId) -> Json {
        let (kind, item) = (format!("response.{name}"), self.item_ids.get(&text.slot));
        let mut event = json!({"type": kind, "output_index": text.slot, "item_id": item});
        if let Some(parts) = TextKind::named(text.name).and_then(|kind| kind.parts) {
            event[parts.index] = text.part.into();
        } else if name.starts_with("shell_call") {
            event[COMMAND_INDEX] = text.part.into();
        }
        if name.starts_with("output_text") {
            event["logprobs"] = json!([]);
        }
        event
    }

    /// The item or part that has all of `text`.
    fn holder(&mut self, text: &TextId) -> Option<&mut Json> {
        let item = self.items.get_mut(&text.slot)?;
        match TextKind::named(text.name)?.parts {
            Some(parts) => item.get_mut(parts.list)?.get_mut(text.part as usize),
            None => Some(item),
        }
    }

    /// Adds to the reply what an `event` of this type says of it.
    fn keep(&mut self, event_type: &str, mut event: Json) -> Option<()> {
        let slot = event["output_index"].as_u64().unwrap_or(0);
        let text = |stage| {
            Some(
                TextKind::of(event_type, stage)
                    .next()?
                    .text(|field| event[field].as_u64().unwrap_or(0)),
            )
        };
        let (grown, ended) = (text(".delta"), text(".done"));
        let added = [CONTENT, SUMMARY]
            .into_iter()
            .find(|parts| event_type == format!("response.{}.added", parts.name));
        let size = event["delta"].as_str().map_or_else(|| event.to_string().len(), str::len);
        // Once an event does not fit, no later one is kept either: a text must not have gaps.
        self.room = std::mem::take(&mut self.room).checked_sub(size)?;
        if let Some(text) = grown {
            let field = TextKind::named(text.name)?.field;
            if let Json::String(all) = self.holder(&text)?.get_mut(field)? {
                *all += event["delta"].as_str()?;
            }
            self.open_texts.insert(text);
        } else if let Some(text) = ended {
            self.open_texts.remove(&text);
        } else if let Some(parts) = added {
            let list =
                self.items.get_mut(&slot)?.as_object_mut()?.entry(parts.list).or_insert(json!([]));
            list.as_array_mut()?.push(event["part"].take());
        } else if event["item"].is_object() {
            self.items.insert(slot, event["item"].take());
            if event_type.ends_with(".done") {
                self.open_items.remove(&slot)
            } else {
                self.open_items.insert(slot)
            };
        } else if event["response"].is_object() {
            self.response = event["response"].take();
        }
        Some(())
    }
}

impl Api for Responses {
    fn recognizes(&self, event: Value) -> bool {
        type_of(event).starts_with("response.")
    }

    fn deltas<'a>(&self, event: Value<'a>) -> Vec<(Value<'a>, TextId)> {
        let delta = |kind: &TextKind| {
            let path = kind
                .name
                .split_once('/')
                .map_or("delta".into(), |(_, field)| format!("delta.{field}"));
            Some((string_at(event, &path)?, kind.text(|field| number(event, field))))
        };
        TextKind::of(&type_of(event), ".delta").filter_map(delta).collect()
    }

    fn ends(&self, event: Value) -> Box<dyn Fn(&TextId) -> bool> {
        let (event_type, slot) = (type_of(event), number(event, "output_index"));
        let ended: Vec<_> = TextKind::of(&event_type, ".done")
            .map(|kind| kind.text(|field| number(event, field)))
            .collect();
        Box::new(move |text| match event_type.as_str() {
            "response.completed" | "response.incomplete" => true,
            "response.output_item.done" => text.slot == slot,
            _ => ended.contains(text),
        })
    }

    fn note(&mut self, event: Json) {
        let (event_type, slot) = (
            event["type"].as_str().unwrap_or_default().to_owned(),
            event["output_index"].as_u64().unwrap_or(0),
        );
        self.next_sequence_number =
            event["sequence_number"].as_u64().map_or(0, |last| last.saturating_add(1));
        match event["item_id"].as_str() {
            _ if event_type == "response.output_item.done" => _ = self.item_ids.remove(&slot),
            Some(id) if id.len() <= 1 << 10 && self.item_ids.len() < MAX_OPEN => {
                _ = self.item_ids.insert(slot, id.into())
            }
            _ => {}
        }
        if self.room > 0 {
            self.keep(&event_type, event);
        }
    }

    fn delta_event(&self, text: &TextId, delta: &str) -> Json {
        let (name, delta) = match text.name.split_once('/') {
            Some((name, field)) => (name, json!({field: delta})),
            None => (text.name, delta.into()),
        };
        let mut event = self.event(&format!("{name}.delta"), text);
        (event["delta"], event["sequence_number"]) = (delta, self.next_sequence_number.into());
        event
    }

    fn closing_events(&mut self) -> Vec<Json> {
        let mut events = Vec::new();
        for text in std::mem::take(&mut self.open_texts) {
            let (Some(kind), Some(holder)) =
                (TextKind::named(text.name), self.holder(&text).cloned())
            else {
                continue;
            };
            let mut done = self.event(&format!("{}.done", text.name), &text);
            done[kind.field] = holder[kind.field].clone();
            if let Some(name) = holder.get("name") {
                done["name"] = name.clone();
            }
            events.push(done);
            if let Some(parts) = kind.parts {
                let mut done = self.event(&format!("{}.done", parts.name), &text);
                done["part"] = holder;
                events.push(done);
            }
        }
        for (slot, item) in self.items.iter_mut().filter(|(slot, _)| self.open_items.contains(slot))
        {
            item["status"] = "completed".into();
            events.push(
                json!({"type": "response.output_item.done", "output_index": slot, "item": item}),
            );
        }
        (self.response["status"], self.response["output"]) =
            ("completed".into(), self.items.values().cloned().collect());
        events.push(json!({"type": "response.completed", "response": self.response}));
        for (nth, event) in (0..).zip(&mut events) {
            event["sequence_number"] = self.next_sequence_number.saturating_add(nth).into();
        }
        events
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reply_that_outgrows_its_room_is_repeated_only_up_to_there() {
        let item = json!({"type": "response.output_item.added", "item": {"arguments": ""}});
        let mut reply = Responses::new(item.to_string().len() + 5);
        reply.note(item);
        for delta in ["abc", "defg", "h"] {
            reply.note(json!({"type": "response.function_call_arguments.delta", "delta": delta}));
        }
        assert_eq!(reply.closing_events()[0]["arguments"], "abc");
    }
}
