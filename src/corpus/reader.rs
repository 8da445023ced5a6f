//! Reading one file: numbering its records, giving them ids, and skipping or refusing the bad ones.

use std::fmt;

use serde::Deserialize;
use utoipa::ToSchema;

use super::csv::Sheet;
use super::json::Objects;
use super::looks::likely_format;
use super::record::{CorpusFormat, Defect, Kind, Names, Parsed, Record, check_id};
use crate::input::Container;
use crate::lists::line_number;

/// Of the records that are skipped, only the first so many are described.
pub(crate) const MAX_LISTED_FAULTS: usize = 100;

/// How to read a file.
#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    pub(crate) format: CorpusFormat,
    /// The field or column with a record's own id, if that is not `id`.
    pub(crate) id_field: Option<&'a str>,
    /// The field or column with its text, if that is not `text`.
    pub(crate) text_field: Option<&'a str>,
    pub(crate) ids: Ids<'a>,
    pub(crate) on_error: OnError,
    /// The most records in the file, good or bad.
    pub(crate) max_records: usize,
}

/// Which id a record gets.
#[derive(Clone, Copy)]
pub(crate) enum Ids<'a> {
    /// Its own, as `ID`.
    Own,
    /// Its own after this file name, as `FILE:ID`.
    Prefixed(&'a str),
    /// Its number after this file name, as `FILE:RECORD`. In JSON Lines that is its line's number.
    Numbered(&'a str),
}

/// What to do about a bad record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum OnError {
    /// Stop, and say which record is bad
    #[default]
    Fail,
    /// Add the good records, and list the bad ones
    Skip,
}

/// A bad record, and where it is.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    /// The line on which it starts, from 1.
    pub(crate) line: usize,
    /// Its place among the records, from 1.
    ordinal: usize,
    pub(crate) defect: Defect,
}

/// Reads one file, whole or in pieces that each begin with a record. A table must come whole.
#[derive(Clone)]
pub(crate) struct Reader<'a> {
    options: Options<'a>,
    /// The line that has been reached.
    pub(crate) line: usize,
    /// How many records have been met, good or bad.
    records: usize,
    /// The number of the last record, as [`Ids::Numbered`] counts.
    number: usize,
    without_id: usize,
    without_text: usize,
    pub(crate) skipped: usize,
    /// The first of the skipped records.
    pub(crate) faults: Vec<Fault>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(options: Options<'a>) -> Reader<'a> {
        let faults = Vec::new();
        Reader {
            options,
            line: 1,
            records: 0,
            number: 0,
            without_id: 0,
            without_text: 0,
            skipped: 0,
            faults,
        }
    }

    /// Calls `add` with each good record of `text`. After an error the reader is not to be used.
    pub(crate) fn read<E: From<Fault>>(
        &mut self,
        text: &str,
        add: impl FnMut(Record) -> Result<(), E>,
    ) -> Result<(), E> {
        let Options { format, id_field, text_field, ids, .. } = self.options;
        let names = Names {
            id: (!matches!(ids, Ids::Numbered(_))).then(|| id_field.unwrap_or("id")),
            is_id_named: id_field.is_some(),
            text: text_field.unwrap_or("text"),
        };
        if self.records == 0 {
            self.check_start(text)?;
        }
        if format != CorpusFormat::Csv {
            let objects = Objects::new(text, names);
            let is_by_line = !objects.is_array();
            self.take(text, objects, is_by_line, add)
        } else if text.trim().is_empty() {
            Ok(())
        } else {
            let sheet = Sheet::new(text, names).map_err(|error| {
                let remedy = "`text_field` and `id_field` name the columns";
                self.fault(Defect::fatal(Kind::Content, format_args!("{error}; {remedy}")))
            })?;
            self.take(text, sheet.entries(), false, add)
        }
    }

    /// What may not be as the file's author meant it.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.records == 0 {
            warnings.push("the input holds no documents".to_owned());
        }
        if let (Some(field), count @ 1..) = (self.options.id_field, self.without_id) {
            warnings.push(format!("{count} documents have no `{field}`, and got generated ids"));
        }
        if let count @ 1.. = self.without_text {
            let column = self.options.text_field.unwrap_or("text");
            warnings.push(format!("rows with nothing under `{column}` were left out: {count}"));
        }
        warnings
    }

    /// Refuses a file that is plainly not in its format, of which every record would be bad.
    fn check_start(&self, text: &str) -> Result<(), Fault> {
        let defect = match Container::recognize(text.as_bytes()) {
            Some(container) => Defect::fatal(Kind::Encoding, container),
            None if self.options.format == CorpusFormat::Csv => return Ok(()),
            None if likely_format(text.as_bytes()) != Some(CorpusFormat::Csv) => return Ok(()),
            None => {
                let cause = "the input is not valid JSON, and looks like a table: say format=csv";
                Defect::fatal(Kind::Syntax, cause)
            }
        };
        Err(self.fault(defect))
    }

    fn take<E: From<Fault>>(
        &mut self,
        text: &str,
        entries: impl Iterator<Item = Parsed>,
        is_by_line: bool,
        mut add: impl FnMut(Record) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut counted = 0;
        for Parsed { offset, content } in entries {
            self.line += line_number(&text[counted..], offset - counted) - 1;
            counted = offset;
            // Records that share a line still get different numbers.
            self.number = (self.number + 1).max(if is_by_line { self.line } else { 0 });
            if self.records == self.options.max_records {
                let cause = format_args!("a bulk holds at most {} documents", self.records);
                return Err(self.fault(Defect::fatal(Kind::TooMany, cause)).into());
            }
            match content.and_then(|record| record.map(|one| self.identify(one)).transpose()) {
                Ok(Some(record)) => add(record)?,
                Ok(None) => self.without_text += 1,
                Err(defect) => self.skip(defect)?,
            }
            self.records += 1;
        }
        self.line += line_number(&text[counted..], text.len()) - 1;
        Ok(())
    }

    /// `record` with the id that the options ask for.
    fn identify(&mut self, record: Record) -> Result<Record, Defect> {
        let id = match (self.options.ids, record.id) {
            (Ids::Numbered(file), _) => Some(format!("{file}:{}", self.number)),
            (Ids::Prefixed(file), Some(own)) if !own.is_empty() => Some(format!("{file}:{own}")),
            (_, own) => own,
        };
        match &id {
            Some(id) => check_id(id).map_err(|cause| Defect::skippable(Kind::Content, cause))?,
            None => self.without_id += 1,
        }
        Ok(Record { id, ..record })
    }

    fn skip(&mut self, defect: Defect) -> Result<(), Fault> {
        let fault = self.fault(defect);
        if self.options.on_error == OnError::Fail || !fault.defect.is_skippable {
            return Err(fault);
        }
        self.skipped += 1;
        if self.faults.len() < MAX_LISTED_FAULTS {
            self.faults.push(fault);
        }
        Ok(())
    }

    fn fault(&self, defect: Defect) -> Fault {
        Fault { line: self.line, ordinal: self.records + 1, defect }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {} (document {}): {}", self.line, self.ordinal, self.defect.cause)
    }
}

impl std::error::Error for Fault {}
