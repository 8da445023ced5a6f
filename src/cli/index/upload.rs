//! Turning files into documents.

use std::fmt::Display;
use std::mem;
use std::path::Path;

use indicatif::ProgressBar;
use memchr::memchr2_iter;

use super::batch::Batches;
use super::flags::{Loading, id_of};
use super::notes::Notes;
use crate::cli::remote::Rebuff;
use crate::cli::source::{Source, Unreadable};
use crate::cli::{Failure, terminal};
use crate::corpus::{CorpusFormat, Fault, MAX_LISTED_FAULTS, Reader, Record};
use crate::index::Document;
use crate::input;

pub(super) struct Uploader<'a> {
    loading: &'a Loading,
    bar: &'a ProgressBar,
    pub(super) batches: Batches<'a>,
    pub(super) notes: Notes,
    /// How many bad records have been left out.
    pub(super) skipped: usize,
}

impl<'a> Uploader<'a> {
    pub(super) fn new(
        batches: Batches<'a>,
        loading: &'a Loading,
        bar: &'a ProgressBar,
    ) -> Uploader<'a> {
        Uploader { loading, bar, batches, notes: Notes::default(), skipped: 0 }
    }

    /// Adds the documents of a file. If the file itself is at fault, the failure is [`Unreadable`].
    pub(super) fn add_file(&mut self, path: &Path) -> Result<(), Failure> {
        let mut source = Source::open(path, self.loading.decoding)?;
        let Some(format) = self.loading.records_in(path) else {
            return self.add_text(path, &mut source);
        };
        let name = self.loading.naming_flag().map(|_| id_of(path)).transpose()?.unwrap_or_default();
        let mut reader = Reader::new(self.loading.options(format, &name));
        // Records share no batch with other files, so that a refusal can name its file.
        self.batches.flush()?;
        let outcome = self.add_records(path, &mut source, format, &mut reader);
        self.list_skipped(path, &reader);
        self.batches.flush().and(outcome).map_err(|failure| blame(path, failure))?;
        source.warning().into_iter().for_each(|warning| self.complain(warning));
        reader.warnings().into_iter().for_each(|warning| self.notes.note_file(path, warning));
        Ok(())
    }

    /// Adds all of `source` as one document.
    fn add_text(&mut self, path: &Path, source: &mut Source) -> Result<(), Failure> {
        let id = self.loading.id.clone().map_or_else(|| id_of(path), Ok)?;
        let most = Document::MAX_ID_BYTES;
        if !(1..=most).contains(&id.len()) {
            let cause = format_args!("an id has 1 to {most} bytes: give another with --id");
            return Err(source.fault(cause).into());
        }
        let mut text = Vec::new();
        while self.read(source, &mut text)? {}
        if let Some(container) = source.container() {
            self.notes.note_file(path, format!("{container}. It is stored as it is"));
        } else if let Some(warning) = source.warning() {
            self.complain(warning);
        }
        if self.loading.format.is_none() && self.loading.id.is_none() {
            self.notes.note_whole(path, &text);
        }
        self.notes.note_id(&id);
        if text.len() <= self.loading.batch_bytes {
            return self.batches.push(Record { id: Some(id), text, metadata: Vec::new() });
        }
        self.batches.flush()?;
        self.batches.put(&id, text).map_err(|failure| blame(path, failure))
    }

    /// Adds the records in `source`. JSON Lines are read in pieces of a batch's size, and an array
    /// or a table is read whole.
    fn add_records(
        &mut self,
        path: &Path,
        source: &mut Source,
        format: CorpusFormat,
        reader: &mut Reader,
    ) -> Result<(), Failure> {
        let least = if format == CorpusFormat::Csv { usize::MAX } else { self.loading.batch_bytes };
        let (mut text, mut searched) = (Vec::new(), least);
        while self.read(source, &mut text)? {
            if let Some(container) = source.container() {
                return Err(source.fault(container).into());
            }
            while let Some(cut) = boundary(&text, searched) {
                let rest = text.split_off(cut);
                self.add_piece(path, mem::replace(&mut text, rest), reader)?;
                searched = least;
            }
            searched = searched.max(text.len().saturating_sub(1));
        }
        self.add_piece(path, text, reader)
    }

    /// Adds the records in `piece`, or none of them if one is refused.
    fn add_piece(
        &mut self,
        path: &Path,
        piece: Vec<u8>,
        reader: &mut Reader,
    ) -> Result<(), Failure> {
        let text =
            input::read_text(piece.into(), None, Document::MAX_BYTES).map_err(
                |error| match reader.line {
                    1 => Unreadable::new(path, error),
                    line => {
                        Unreadable::new(path, format_args!("counting from line {line}, {error}"))
                    }
                },
            )?;
        reader.clone().read(&text, |_| Ok(())).map_err(|fault: Fault| {
            let or_skip = if fault.defect.is_skippable { ", or say --on-error skip" } else { "" };
            Unreadable::new(path, format_args!("{}. Mend it{or_skip}", with_flags(&fault)))
        })?;
        reader.read(&text, |record| {
            record.id.iter().for_each(|id| self.notes.note_id(id));
            self.batches.push(record)
        })
    }

    /// Describes the bad records of a file, as long as the run has had few.
    fn list_skipped(&mut self, path: &Path, reader: &Reader) {
        for fault in reader.faults.iter().take(MAX_LISTED_FAULTS.saturating_sub(self.skipped)) {
            self.complain(Unreadable::new(path, format_args!("skipped {}", with_flags(fault))));
        }
        self.skipped += reader.skipped;
    }

    /// Appends a piece of `source` to `text`, and says whether there was one.
    fn read(&self, source: &mut Source, text: &mut Vec<u8>) -> Result<bool, Unreadable> {
        let before = source.consumed;
        let Some(piece) = source.next()? else { return Ok(false) };
        self.bar.inc(source.consumed - before);
        let most = Document::MAX_BYTES;
        if text.len() + piece.len() > most {
            return Err(source.fault(format_args!(
                "a document, a JSON array or a table has at most {most} bytes: split it"
            )));
        }
        text.extend_from_slice(&piece);
        Ok(true)
    }

    fn complain(&self, message: impl Display) {
        self.bar.suspend(|| terminal::complain(message));
    }
}

/// A fault, with the server's options in it spelled as flags.
fn with_flags(fault: &Fault) -> String {
    fault.to_string().replace("`text_field`", "--text-field").replace("`id_field`", "--id-field")
}

/// Turns a server's refusal into a failure of the file at `path`, if its content is the cause, so
/// that the other files are still added.
fn blame(path: &Path, failure: Failure) -> Failure {
    match failure.downcast_ref().map(|rebuff: &Rebuff| rebuff.code.as_str()) {
        Some("invalid_json" | "invalid_input" | "invalid_encoding" | "too_large") => {
            Unreadable::new(path, failure).into()
        }
        _ => failure,
    }
}

/// The first place after `from` where one record in JSON ends and the next begins.
///
/// A JSON string holds no line end, and inside an array or object a comma parts the values. So
/// that is wherever a line begins with `{` and only white space lies between it and a `}`.
fn boundary(text: &[u8], from: usize) -> Option<usize> {
    let line_starts = memchr2_iter(b'\n', b'\r', text.get(from..)?).map(|at| from + at + 1);
    line_starts
        .filter(|&at| text.get(at) == Some(&b'{'))
        .find(|&at| text[..at].trim_ascii_end().ends_with(b"}"))
}
