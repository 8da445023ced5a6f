//! The schemas of the bodies that `json.rs` reads. These types exist only for the specification.

#![expect(dead_code, reason = "the types only describe schemas")]

use utoipa::ToSchema;

use crate::protocol::sets::{PatternFields, PatternOptions, RegexSource};

/// Patterns with their options, or a bare array with the options in the query.
#[derive(ToSchema)]
#[serde(untagged)]
pub(super) enum SetUpload {
    Object(SetDefinition),
    Array(Vec<PatternInput>),
}

/// Patterns with their options.
#[derive(ToSchema)]
pub(super) struct SetDefinition {
    /// Needed unless there are `packs`.
    patterns: Option<Vec<PatternInput>>,
    #[serde(flatten)]
    options: PatternOptions,
}

/// Every copy of a text or regex to `remove` goes first. Then those to `add` are appended.
#[derive(ToSchema)]
pub(super) struct SetPatch {
    add: Option<Vec<PatternInput>>,
    remove: Option<Vec<PatternInput>>,
}

/// A pattern, which is never empty.
#[derive(ToSchema)]
#[serde(untagged)]
pub(super) enum PatternInput {
    String(String),
    Text(TextPattern),
    Bytes(BytesPattern),
    Regex(RegexPattern),
}

/// A literal with options of its own.
#[derive(ToSchema)]
pub(super) struct TextPattern {
    text: String,
    #[serde(flatten)]
    fields: PatternFields,
}

/// A literal of any bytes.
#[derive(ToSchema)]
pub(super) struct BytesPattern {
    base64: String,
    #[serde(flatten)]
    fields: PatternFields,
}

/// A regular expression. Its span is the part of a match that is the occurrence.
#[derive(ToSchema)]
pub(super) struct RegexPattern {
    #[serde(flatten)]
    regex: RegexSource,
    #[serde(flatten)]
    fields: PatternFields,
}
