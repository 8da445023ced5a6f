//! Anthropic's messages.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::api::{Api, MAX_OPEN, TextId, number, string_at, type_of};
use crate::records::json::Value;

/// The type of each kind of delta, and the field that has its text.
const DELTAS: [(&str, &str); 3] =
    [("text_delta", "text"), ("thinking_delta", "thinking"), ("input_json_delta", "partial_json")];

#[derive(Default)]
pub(super) struct Messages {
    /// The content blocks that have started and not stopped.
    open: BTreeSet<u64>,
    output_tokens: u64,
}

impl Api for Messages {
    fn recognizes(&self, event: Value) -> bool {
        ["message_", "content_block_"].iter().any(|start| type_of(event).starts_with(start))
    }

    fn deltas<'a>(&self, event: Value<'a>) -> Vec<(Value<'a>, TextId)> {
        // The event that starts a block may already have some of its text.
        let holder = event.get("delta").or(event.get("content_block"));
        let holder = holder.filter(|_| type_of(event).starts_with("content_block_"));
        let delta = |(_, name): (_, &'static str)| {
            let text = TextId {
                slot: number(event, "index"),
                name,
                part: 0,
                is_json: name == "partial_json",
            };
            Some((string_at(holder?, name)?, text))
        };
        DELTAS.into_iter().filter_map(delta).collect()
    }

    fn ends(&self, event: Value) -> Box<dyn Fn(&TextId) -> bool> {
        let (kind, slot) = (type_of(event), number(event, "index"));
        Box::new(move |text| match kind.as_str() {
            "content_block_stop" => text.slot == slot,
            other => matches!(other, "message_delta" | "message_stop"),
        })
    }

    fn note(&mut self, event: Json) {
        let slot = event["index"].as_u64().unwrap_or(0);
        match event["type"].as_str() {
            Some("content_block_start") if self.open.len() < MAX_OPEN => _ = self.open.insert(slot),
            Some("content_block_stop") => _ = self.open.remove(&slot),
            Some("message_start") => {
                self.output_tokens =
                    event["message"]["usage"]["output_tokens"].as_u64().unwrap_or(0)
            }
            _ => {}
        }
    }

    fn delta_event(&self, text: &TextId, delta: &str) -> Json {
        let kind = DELTAS.iter().find(|(_, name)| *name == text.name).map(|(kind, _)| kind);
        json!({"type": "content_block_delta", "index": text.slot, "delta": {"type": kind, text.name: delta}})
    }

    fn closing_events(&mut self) -> Vec<Json> {
        let blocks =
            self.open.iter().map(|slot| json!({"type": "content_block_stop", "index": slot}));
        let reason = json!({
            "type": "message_delta",
            "delta": {"stop_reason": "stop_sequence", "stop_sequence": null},
            "usage": {"output_tokens": self.output_tokens},
        });
        blocks.chain([reason, json!({"type": "message_stop"})]).collect()
    }
}
