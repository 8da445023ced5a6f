//! Shapes that many routes share: text in JSON, units and pages.

use std::borrow::Cow;
use std::fmt;

use base64::Engine as _;
use serde::de::{self, Deserializer};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::problem::{Code, Problem};
pub(crate) use crate::input::decode_base64;

/// A body of any bytes.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
#[expect(dead_code, reason = "it only describes a schema")]
pub(crate) struct Binary(Vec<u8>);

/// Text in a reply.
#[derive(Debug, Serialize, ToSchema)]
pub(crate) struct Text {
    /// The text, with U+FFFD for bytes that are not UTF-8.
    text: String,
    /// The exact bytes, given only when some are not UTF-8.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    base64: Option<String>,
}

impl Text {
    pub(crate) fn new(bytes: &[u8]) -> Text {
        Text { text: lossy(bytes).into_owned(), base64: base64_if_needed(bytes) }
    }
}

/// `bytes` as a string with one character for each symbol: U+FFFD for each stray byte.
pub(crate) fn lossy(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(valid) = simdutf8::basic::from_utf8(bytes) {
        return Cow::Borrowed(valid);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| char::REPLACEMENT_CHARACTER));
    }
    Cow::Owned(text)
}

/// The exact bytes, if [`lossy`] loses any.
pub(crate) fn base64_if_needed(bytes: &[u8]) -> Option<String> {
    simdutf8::basic::from_utf8(bytes).is_err().then(|| encode_base64(bytes))
}

pub(crate) fn encode_base64(bytes: &[u8]) -> String {
    base64::prelude::BASE64_STANDARD.encode(bytes)
}

/// The bytes of a request's `text` or `base64` field, of which it must have exactly one.
pub(crate) fn text_or_base64(
    text: Option<String>,
    base64: Option<String>,
) -> Result<Vec<u8>, &'static str> {
    match (text, base64) {
        (Some(text), None) => Ok(text.into_bytes()),
        (None, Some(encoded)) => decode_base64(&encoded),
        _ => Err("give exactly one of `text` and `base64`"),
    }
}

/// Text in a request: a string, `{"text"}` or `{"base64"}`.
#[derive(Debug)]
pub(crate) struct TextInput(pub Vec<u8>);

/// The two forms of a [`TextInput`].
#[derive(ToSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes a schema")]
enum TextForms {
    String(String),
    Object(#[schema(inline)] TextFields),
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct TextFields {
    text: Option<String>,
    base64: Option<String>,
}

impl utoipa::PartialSchema for TextInput {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        TextForms::schema()
    }
}

impl ToSchema for TextInput {}

impl<'de> Deserialize<'de> for TextInput {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<TextInput, D::Error> {
        struct Either;

        impl<'de> de::Visitor<'de> for Either {
            type Value = Vec<u8>;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("a string, or an object with `text` or `base64`")
            }

            fn visit_str<E>(self, text: &str) -> Result<Vec<u8>, E> {
                Ok(text.into())
            }

            fn visit_map<M: de::MapAccess<'de>>(self, map: M) -> Result<Vec<u8>, M::Error> {
                let fields = TextFields::deserialize(de::value::MapAccessDeserializer::new(map))?;
                text_or_base64(fields.text, fields.base64).map_err(de::Error::custom)
            }
        }

        deserializer.deserialize_any(Either).map(TextInput)
    }
}

/// What `start` and `end` count: bytes, symbols (as Python does) or UTF-16 units (as JavaScript).
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Unit {
    #[default]
    Byte,
    Char,
    Utf16,
}

impl From<Unit> for crate::Unit {
    fn from(unit: Unit) -> crate::Unit {
        match unit {
            Unit::Byte => crate::Unit::Byte,
            Unit::Char => crate::Unit::Char,
            Unit::Utf16 => crate::Unit::Utf16,
        }
    }
}

/// For reading a write that another server may have taken.
#[derive(Clone, Copy, Debug, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct MinVersion {
    /// The least `version` to answer from. A server that is behind catches up with the store first.
    pub min_version: Option<u64>,
}

/// Which page of a list is wanted.
#[derive(Debug, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct Paging {
    /// The most entries on the page, 100 by default.
    // A generated client would always send a `default`, and a count without `by` refuses `limit`.
    #[param(minimum = 1, maximum = 10_000)]
    limit: Option<usize>,
    /// The `next` of the page before.
    cursor: Option<String>,
}

impl Paging {
    const DEFAULT_LIMIT: usize = 100;
    const MAX_LIMIT: usize = 10_000;

    pub(crate) fn is_given(&self) -> bool {
        self.limit.is_some() || self.cursor.is_some()
    }

    pub(crate) fn limit(&self) -> Result<usize, Problem> {
        match self.limit.unwrap_or(Paging::DEFAULT_LIMIT) {
            limit @ 1..=Paging::MAX_LIMIT => Ok(limit),
            _ => Err(Code::InvalidOption.because(format_args!(
                "`limit` must be from 1 to {}: get more by passing `next` as `cursor`",
                Paging::MAX_LIMIT
            ))),
        }
    }

    /// The position that [`Paging::cursor_for`] was given, or `None` on the first page.
    pub(crate) fn position<P: de::DeserializeOwned>(&self) -> Result<Option<P>, Problem> {
        let Some(cursor) = self.cursor.as_deref().filter(|cursor| !cursor.is_empty()) else {
            return Ok(None);
        };
        let json = decode_base64(cursor).unwrap_or_default();
        serde_json::from_slice(&json).map(Some).map_err(|_| {
            Code::InvalidOption.because("`cursor` is not one of this list: pass a page's `next`")
        })
    }

    /// An opaque cursor that is safe in a URL.
    pub(crate) fn cursor_for(position: &impl Serialize) -> String {
        let json = serde_json::to_vec(position).expect("a position is plain data");
        base64::prelude::BASE64_URL_SAFE_NO_PAD.encode(json)
    }

    /// Takes a page from `entries`. If more follow, `next` holds the position of the page's last.
    pub(crate) fn page<T, P: Serialize>(
        &self,
        entries: impl IntoIterator<Item = T>,
        position: impl FnOnce(&T) -> P,
    ) -> Result<(Vec<T>, Option<String>), Problem> {
        let mut entries = entries.into_iter();
        let page: Vec<T> = entries.by_ref().take(self.limit()?).collect();
        let last = page.last().filter(|_| entries.next().is_some());
        let next = last.map(|last| Paging::cursor_for(&position(last)));
        Ok((page, next))
    }
}
