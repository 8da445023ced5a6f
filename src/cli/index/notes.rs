//! What a run notices across its files, and says once at its end.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_128;

use super::flags::has_ending;
use crate::cli::source::Unreadable;
use crate::cli::terminal::counted;
use crate::corpus::{self, CorpusFormat};

#[derive(Default)]
pub(super) struct Notes {
    /// A hash of each id so far, which takes less memory than the id.
    ids: HashSet<u128>,
    clashes: u64,
    /// The first id that came twice.
    first_clash: Option<String>,
    /// Each warning about files, the first file that it is about, and how many more there are.
    files: Vec<(String, PathBuf, u64)>,
}

impl Notes {
    pub(super) fn note_id(&mut self, id: &str) {
        if !self.ids.insert(xxh3_128(id.as_bytes())) {
            self.clashes += 1;
            self.first_clash.get_or_insert_with(|| id.into());
        }
    }

    /// Notes a warning that may be true of thousands of files in a folder.
    pub(super) fn note_file(&mut self, path: &Path, warning: String) {
        match self.files.iter_mut().find(|(noted, ..)| *noted == warning) {
            Some((.., more)) => *more += 1,
            None => self.files.push((warning, path.to_owned(), 0)),
        }
    }

    /// Notes a file that is stored as one document, if its name or its `text` suggests records.
    pub(super) fn note_whole(&mut self, path: &Path, text: &[u8]) {
        let by_name = has_ending(path, &[".csv", ".tsv"]).then_some(CorpusFormat::Csv);
        let (content, format) = match corpus::likely_format(text).or(by_name) {
            Some(CorpusFormat::Jsonl) => ("JSON Lines", "jsonl"),
            Some(CorpusFormat::Json) => ("an array of JSON records", "json"),
            Some(CorpusFormat::Csv) => ("a table", "csv"),
            None => return,
        };
        let warning = format!(
            "it looks like {content}, but is stored as one document: say --format {format} to make \
             each record a document, or --format text if it is meant so"
        );
        self.note_file(path, warning);
    }

    /// The lines to print.
    pub(super) fn warnings(&self) -> impl Iterator<Item = String> {
        let files = self.files.iter().map(|(warning, first, more)| {
            let others = match more {
                0 => String::new(),
                _ => format!(" (likewise {})", counted(*more, "more file")),
            };
            Unreadable::new(first, format_args!("warning: {warning}{others}")).to_string()
        });
        files.chain(self.first_clash.as_ref().map(|id| {
            format!(
                "warning: {} had the id of an earlier one in this run, such as {id:?}, and replaced \
                 it: to keep all, say --id-prefix-file or --line-ids",
                counted(self.clashes, "document")
            )
        }))
    }
}
