//! One pattern in JSON: a string, or an object with its text, its id and its options.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::raw::Fields;
use crate::server::wire;
use crate::{Action, Pattern};

/// The fields of a pattern beside its text.
#[derive(Default, Serialize, ToSchema)]
pub(crate) struct PatternFields {
    /// A name of at most 1 KiB, which comes back in each match.
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<String>,
    /// What replaces its occurrences in `mode=redact`: at most 1 KiB.
    #[serde(skip_serializing_if = "Option::is_none")]
    mask: Option<String>,
    /// Overrides the set's option.
    #[serde(skip_serializing_if = "Option::is_none")]
    ignore_case: Option<bool>,
    /// Overrides the set's option.
    #[serde(skip_serializing_if = "Option::is_none")]
    whole_words: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    action: Option<PatternAction>,
}

/// `allow`: it is never reported, and any occurrence wholly inside one of its own is dropped.
/// `stop`: in `mode=redact` it ends the stream, and in other modes it is a plain pattern.
#[derive(Clone, Copy, Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum PatternAction {
    Allow,
    Stop,
}

/// A pattern that a request has sent.
pub(super) struct Entry {
    text: Vec<u8>,
    fields: PatternFields,
}

impl From<Pattern<'_>> for PatternFields {
    fn from(pattern: Pattern) -> PatternFields {
        PatternFields {
            id: pattern.id.map(str::to_owned),
            mask: pattern.mask.map(str::to_owned),
            ignore_case: pattern.ignore_case,
            whole_words: pattern.whole_words,
            action: pattern.action.map(|action| match action {
                Action::Allow => PatternAction::Allow,
                Action::Stop => PatternAction::Stop,
            }),
        }
    }
}

impl Entry {
    /// Reads a pattern of a set that may be `secret`. No error quotes a value.
    pub(super) fn parse(raw: &RawValue, secret: bool) -> Result<Entry, String> {
        const TEXT: &str =
            "give a string of whole characters, or an object with `text` or `base64` as one";
        if !raw.get().starts_with('{') {
            let text: Option<String> = value(Some(raw), TEXT)?;
            return Ok(Entry { text: text.unwrap_or_default().into(), fields: Default::default() });
        }
        let names = ["text", "base64", "id", "mask", "ignore_case", "whole_words", "action"];
        let fields = Fields::of(raw, names).ok_or("the name of a field is malformed")?;
        fields.check(secret)?;
        let [text, base64, id, mask, ignore_case, whole_words, action] = fields.values;
        let is_number =
            |raw: &RawValue| raw.get().starts_with(|c: char| c.is_ascii_digit() || c == '-');
        Ok(Entry {
            text: wire::text_or_base64(value(text, TEXT)?, value(base64, TEXT)?)?,
            fields: PatternFields {
                id: match id {
                    Some(number) if is_number(number) => Some(number.get().into()),
                    other => value(other, "give `id` as a string")?,
                },
                mask: value(mask, "give `mask` as a string")?,
                ignore_case: value(ignore_case, "give `ignore_case` as true or false")?,
                whole_words: value(whole_words, "give `whole_words` as true or false")?,
                action: value(action, r#"give `action` as "allow" or "stop", or leave it out"#)?,
            },
        })
    }

    pub(super) fn pattern(&self) -> Pattern<'_> {
        let PatternFields { ref id, ref mask, ignore_case, whole_words, action } = self.fields;
        let action = action.map(|action| match action {
            PatternAction::Allow => Action::Allow,
            PatternAction::Stop => Action::Stop,
        });
        let (id, mask) = (id.as_deref(), mask.as_deref());
        Pattern { text: &self.text, id, mask, ignore_case, whole_words, action }
    }
}

/// The value of a field that may be absent, or else the `remedy`.
fn value<'a, T: Deserialize<'a>>(
    raw: Option<&'a RawValue>,
    remedy: &'static str,
) -> Result<Option<T>, &'static str> {
    raw.map(|raw| serde_json::from_str(raw.get()).map_err(|_| remedy)).transpose()
}
