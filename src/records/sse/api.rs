//! What has to be known of one model API's events.

use serde_json::Value as Json;

use crate::records::json::{Kind, Value};

/// One text that comes in *deltas*, a few characters in each event.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TextId {
    /// The number of the text's choice, content block or output item.
    pub(super) slot: u64,
    /// The kind of text, in the API's own word.
    pub(super) name: &'static str,
    /// The number of the text's tool call or content part.
    pub(super) part: u64,
    /// Whether the text is the JSON of a tool's arguments.
    pub(super) is_json: bool,
}

pub(super) trait Api: Send {
    /// Whether `event` is one of this API's.
    fn recognizes(&self, event: Value) -> bool;

    /// The strings of `event` that are deltas, with their texts.
    fn deltas<'a>(&self, event: Value<'a>) -> Vec<(Value<'a>, TextId)>;

    /// A test of whether `event` ends a text, so that no more of its deltas follow.
    fn ends(&self, event: Value) -> Box<dyn Fn(&TextId) -> bool>;

    /// Notes what the events that fyke inserts will need from an `event` that has been output,
    /// masked.
    fn note(&mut self, event: Json);

    /// An event that adds `delta` to a text.
    fn delta_event(&self, text: &TextId, delta: &str) -> Json;

    /// The events that end the reply here. A string stands for bare data.
    fn closing_events(&mut self) -> Vec<Json>;
}

/// The most texts, choices or items that one reply may have open.
pub(super) const MAX_OPEN: usize = 1_024;

/// The `type` of an event or of an object in it, or else the empty string.
pub(super) fn type_of(value: Value) -> String {
    let name = value.get("type").and_then(Value::string).unwrap_or_default();
    String::from_utf8_lossy(&name).into_owned()
}

/// The number in the `field` of `value`. Servers that have only one choice may leave it out.
pub(super) fn number(value: Value, field: &str) -> u64 {
    value.get(field).and_then(Value::integer).unwrap_or(0)
}

/// The string that `path` leads to from `value`.
pub(super) fn string_at<'a>(value: Value<'a>, path: &str) -> Option<Value<'a>> {
    let found = path.split('.').try_fold(value, |value, name| value.get(name))?;
    (found.kind() == Kind::String).then_some(found)
}
