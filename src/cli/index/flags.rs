//! The flags that say how files become documents, and how a new index reads them.

use std::path::{MAIN_SEPARATOR, Path};

use clap::builder::PossibleValuesParser;
use serde::Serialize;

use crate::cli::source::{self, Decoding, STANDARD_INPUT, Unreadable};
use crate::corpus::{self, CorpusFormat, Ids, OnError};
use crate::{Fold, quantity};

const FOLDING: &str = "Fixed when the index is created";

/// How files become documents.
#[derive(clap::Args)]
pub(super) struct Loading {
    /// How to read the files [default: jsonl for *.jsonl and *.ndjson, and else text]
    #[arg(long)]
    pub(super) format: Option<FormatFlag>,

    /// The id of the one text that is added [default: its path]
    #[arg(long)]
    pub(super) id: Option<String>,

    /// The field or column that holds a record's id [default: id]
    #[arg(long, value_name = "FIELD")]
    id_field: Option<String>,

    /// The field or column that holds its text [default: text]
    #[arg(long, value_name = "FIELD")]
    text_field: Option<String>,

    /// Give each record the id FILE:RECORD, so that loading a file again adds nothing
    #[arg(long, conflicts_with_all = ["id", "id_prefix_file"])]
    line_ids: bool,

    /// Put FILE: before each record's own id, for files whose ids clash
    #[arg(long, conflicts_with = "id")]
    id_prefix_file: bool,

    /// What to do about a bad record [default: fail]
    #[arg(long, value_name = "ACTION")]
    pub(super) on_error: Option<OnError>,

    /// About how many bytes go in one request
    #[arg(long, default_value = "32MiB", value_name = "SIZE", value_parser = quantity::size)]
    pub(super) batch_bytes: usize,

    #[command(flatten)]
    pub(super) decoding: Decoding,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum FormatFlag {
    /// Each file is a document
    Text,
    /// Each line is a record in JSON
    Jsonl,
    /// Each file is an array of records in JSON
    Json,
    /// Each file is a table with a header, and each row is a record
    Csv,
}

/// How the index reads documents and queries. It is the body that creates the index.
#[derive(Default, PartialEq, clap::Args, Serialize)]
#[group(conflicts_with = "instead")]
pub(super) struct Folding {
    /// Compare under Unicode simple case folding
    #[arg(short, long, help_heading = FOLDING)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    ignore_case: bool,

    /// Read documents and queries through these foldings, with commas between
    #[arg(long, value_name = "FOLDINGS", value_delimiter = ',', help_heading = FOLDING)]
    #[arg(value_parser = PossibleValuesParser::new(Fold::ALL.iter().map(|fold| fold.name())))]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fold: Vec<String>,

    /// Match text as people see it: -i --fold escapes,forms,accents,spaces
    #[arg(long, help_heading = FOLDING)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    loose: bool,
}

impl Loading {
    /// The format of the records in the file at `path`, or `None` if it is one document.
    pub(super) fn records_in(&self, path: &Path) -> Option<CorpusFormat> {
        match self.format {
            Some(FormatFlag::Text) => None,
            Some(FormatFlag::Jsonl) => Some(CorpusFormat::Jsonl),
            Some(FormatFlag::Json) => Some(CorpusFormat::Json),
            Some(FormatFlag::Csv) => Some(CorpusFormat::Csv),
            None if self.id.is_some() => None,
            None => {
                let holds_records =
                    path == STANDARD_INPUT || has_ending(path, &[".jsonl", ".ndjson"]);
                holds_records.then_some(CorpusFormat::Jsonl)
            }
        }
    }

    /// The flag that makes a file's name part of its records' ids, if one is given.
    pub(super) fn naming_flag(&self) -> Option<&'static str> {
        self.line_ids.then_some("--line-ids").or(self.id_prefix_file.then_some("--id-prefix-file"))
    }

    /// How to read the records of a file. Its `name` is needed only with a [`Loading::naming_flag`].
    pub(super) fn options<'a>(
        &'a self,
        format: CorpusFormat,
        name: &'a str,
    ) -> corpus::Options<'a> {
        let ids = match (self.line_ids, self.id_prefix_file) {
            (true, _) => Ids::Numbered(name),
            (_, true) => Ids::Prefixed(name),
            _ => Ids::Own,
        };
        corpus::Options {
            format,
            id_field: self.id_field.as_deref(),
            text_field: self.text_field.as_deref(),
            ids,
            on_error: self.on_error.unwrap_or_default(),
            max_records: usize::MAX,
        }
    }

    /// Warnings about the flags that have no effect, given whether any file `has_records`.
    pub(super) fn idle_flags(&self, has_records: bool) -> Vec<String> {
        if has_records {
            let idle = "--id-field has no effect, since --line-ids gives the ids: leave one out";
            return Vec::from_iter((self.line_ids && self.id_field.is_some()).then(|| idle.into()));
        }
        let given = [
            self.id_field.as_ref().map(|_| "--id-field"),
            self.text_field.as_ref().map(|_| "--text-field"),
            self.on_error.map(|_| "--on-error"),
            self.naming_flag(),
        ];
        let warning = |flag| {
            format!(
                "{flag} has no effect, since each file is one document: to read records, say \
                 --format jsonl, json or csv"
            )
        };
        given.into_iter().flatten().map(warning).collect()
    }
}

/// What a file is called in ids: its path as it was given, less a leading `./`.
pub(super) fn id_of(path: &Path) -> Result<String, Unreadable> {
    if source::is_standard_input(path) {
        return Err(Unreadable::new(path, "it has no name to be its id: give --id"));
    }
    let name = path.strip_prefix(".").unwrap_or(path).to_str();
    let cause = "its name is not UTF-8, as an id must be: rename it, or give --id";
    Ok(name.ok_or_else(|| Unreadable::new(path, cause))?.replace(MAIN_SEPARATOR, "/"))
}

/// Whether a file's name has one of these `endings`, in any case, before that of its compression.
pub(super) fn has_ending(path: &Path, endings: &[&str]) -> bool {
    let name = path.to_string_lossy().to_ascii_lowercase();
    let name = name.trim_end_matches(".gz").trim_end_matches(".zst");
    endings.iter().any(|ending| name.ends_with(ending))
}
