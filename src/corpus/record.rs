//! What the parsers of all formats give.

use std::fmt::Display;

use serde::{Deserialize, Serialize, Serializer};
use utoipa::ToSchema;

use crate::index::Document;

/// The cause of a fault may quote a value, and is cut to this length.
const MAX_CAUSE_BYTES: usize = 600;

/// How a file holds its documents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum CorpusFormat {
    /// An object on each line. It is read just as `json` is.
    #[default]
    Jsonl,
    /// An array of objects, or objects that follow each other.
    Json,
    /// A table with a header, and with commas, semicolons, tabs or bars between its cells.
    Csv,
}

/// One document of a file.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Record {
    /// `None` if the file gives it none.
    pub(crate) id: Option<String>,
    pub(crate) text: Vec<u8>,
    /// Its other fields as a JSON object, or empty if it has none.
    pub(crate) metadata: Vec<u8>,
}

/// The fields or columns that hold a record's id and its text.
#[derive(Clone, Copy)]
pub(super) struct Names<'a> {
    /// `None` keeps a record's own id as metadata.
    pub(super) id: Option<&'a str>,
    /// Whether the user has named `id`, so that a table must have it.
    pub(super) is_id_named: bool,
    pub(super) text: &'a str,
}

/// What a parser finds at one place of a file.
pub(super) struct Parsed {
    /// Where it starts in the text.
    pub(super) offset: usize,
    /// `None` for a row whose text is empty.
    pub(super) content: Result<Option<Record>, Defect>,
}

/// What is wrong with a record.
#[derive(Clone, Debug)]
pub(crate) struct Defect {
    pub(crate) kind: Kind,
    pub(crate) cause: String,
    /// Whether it is known where the next record begins, so that this one can be skipped.
    pub(crate) is_skippable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The text is not well-formed JSON.
    Syntax,
    /// A field or cell is missing, or cannot be used.
    Content,
    /// The file is not text.
    Encoding,
    TooMany,
}

impl Defect {
    pub(super) fn skippable(kind: Kind, cause: impl Display) -> Defect {
        let mut cause = cause.to_string();
        if cause.len() > MAX_CAUSE_BYTES {
            cause = format!("{}…", &cause[..cause.floor_char_boundary(MAX_CAUSE_BYTES)]);
        }
        Defect { kind, cause, is_skippable: true }
    }

    pub(super) fn fatal(kind: Kind, cause: impl Display) -> Defect {
        Defect { is_skippable: false, ..Defect::skippable(kind, cause) }
    }
}

/// Refuses an id that no document can have.
pub(crate) fn check_id(id: &str) -> Result<(), String> {
    const MOST: usize = Document::MAX_ID_BYTES;
    match id.len() {
        1..=MOST => Ok(()),
        bytes => Err(format!("the document's id has {bytes} bytes: use 1 to {MOST}")),
    }
}

/// `fields` as a JSON object, or no bytes if there are none.
pub(super) fn metadata<'a>(fields: impl Iterator<Item = (&'a str, impl Serialize)>) -> Vec<u8> {
    let (mut json, mut fields) = (Vec::new(), fields.peekable());
    if fields.peek().is_some() {
        let written = serde_json::Serializer::new(&mut json).collect_map(fields);
        written.expect("strings and raw JSON can always be written");
    }
    json
}
