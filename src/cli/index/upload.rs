//! Sending documents in batches: each request is a commit, so few large ones beat many small ones.

use std::mem;
use std::path::Path;

use indicatif::ProgressBar;
use memchr::memchr2_iter;
use reqwest::{Method, header};
use serde_json::{Value, json};

use super::Arguments;
use crate::cli::remote::{Rebuff, Remote};
use crate::cli::reply::{entries, number};
use crate::cli::source::{Source, Unreadable};
use crate::cli::{Failure, terminal};
use crate::index::Document;
use crate::server::wire;

pub(super) struct Upload<'a> {
    remote: &'a Remote,
    index: &'a str,
    arguments: &'a Arguments,
    bar: &'a ProgressBar,
    /// The texts that wait to be sent, as JSON Lines.
    batch: Vec<u8>,
    /// How many documents the server has acknowledged.
    pub(super) added: u64,
}

impl<'a> Upload<'a> {
    pub(super) fn new(
        remote: &'a Remote,
        index: &'a str,
        arguments: &'a Arguments,
        bar: &'a ProgressBar,
    ) -> Upload<'a> {
        Upload { remote, index, arguments, bar, batch: Vec::new(), added: 0 }
    }

    /// Adds all of `source` as one document.
    pub(super) fn add_text(
        &mut self,
        path: &Path,
        mut source: Source,
        id: &str,
    ) -> Result<(), Failure> {
        let most = Document::MAX_ID_BYTES;
        if !(1..=most).contains(&id.len()) {
            let cause = format_args!("an id has 1 to {most} bytes: give another with --id");
            return Err(Unreadable::new(path, cause).into());
        }
        let mut text = Vec::new();
        while self.read(path, &mut source, &mut text)? {}
        if self.batch.len() + text.len() > self.arguments.batch_bytes {
            self.flush()?;
        }
        if text.len() > self.arguments.batch_bytes {
            let route = ["v1", "indexes", self.index, "documents", id];
            let request = self.remote.request(Method::PUT, &route, &json!({}))?;
            let request = request.header(header::CONTENT_TYPE, "application/octet-stream");
            self.remote.call(request.body(text)).map_err(|rebuff| blame(path, "", rebuff))?;
            self.added += 1;
            return Ok(());
        }
        let record = match String::from_utf8(text) {
            Ok(text) => json!({"id": id, "text": text}),
            Err(error) => json!({"id": id, "base64": wire::encode_base64(error.as_bytes())}),
        };
        serde_json::to_writer(&mut self.batch, &record)?;
        self.batch.push(b'\n');
        Ok(())
    }

    /// Adds the documents in `source`. The server parses them: they are only cut into batches here.
    pub(super) fn add_records(&mut self, path: &Path, mut source: Source) -> Result<(), Failure> {
        // Of two documents with one id, the later must win.
        self.flush()?;
        let fields =
            json!({"id_field": self.arguments.id_field, "text_field": self.arguments.text_field});
        let (mut text, mut line, mut searched) = (Vec::new(), 1, self.arguments.batch_bytes);
        let mut has_more = true;
        while has_more {
            has_more = self.read(path, &mut source, &mut text)?;
            while let Some(cut) = boundary(&text, searched).or((!has_more).then_some(text.len()))
                && cut > 0
            {
                let rest = text.split_off(cut);
                let batch = mem::replace(&mut text, rest);
                let place =
                    if line > 1 { format!("counting from line {line}, ") } else { "".into() };
                line += line_ends(&batch);
                self.post(batch, &fields).map_err(|failure| match failure.downcast() {
                    Ok(rebuff) => blame(path, &place, *rebuff),
                    Err(failure) => failure,
                })?;
                searched = self.arguments.batch_bytes;
            }
            searched = searched.max(text.len().saturating_sub(1));
        }
        Ok(())
    }

    /// Sends the texts that are waiting.
    pub(super) fn flush(&mut self) -> Result<(), Failure> {
        match mem::take(&mut self.batch) {
            batch if batch.is_empty() => Ok(()),
            batch => self.post(batch, &json!({})),
        }
    }

    /// Appends a piece of `source` to `text`, and says whether there was one.
    fn read(
        &self,
        path: &Path,
        source: &mut Source,
        text: &mut Vec<u8>,
    ) -> Result<bool, Unreadable> {
        let before = source.consumed;
        let Some(piece) = source.next()? else {
            if let Some(warning) = source.warning() {
                self.bar.suspend(|| terminal::complain(warning));
            }
            return Ok(false);
        };
        self.bar.inc(source.consumed - before);
        if text.len() + piece.len() > Document::MAX_BYTES {
            let cause =
                format_args!("no server takes over {} bytes: split it", Document::MAX_BYTES);
            return Err(Unreadable::new(path, cause));
        }
        text.extend_from_slice(&piece);
        Ok(true)
    }

    fn post(&mut self, records: Vec<u8>, fields: &Value) -> Result<(), Failure> {
        let route = ["v1", "indexes", self.index, "documents"];
        let reply =
            self.remote.call(self.remote.request(Method::POST, &route, fields)?.body(records))?;
        self.added += number(&reply, "added");
        for warning in entries(&reply, "warnings").iter().filter_map(Value::as_str) {
            self.bar.suspend(|| terminal::warn(warning));
        }
        Ok(())
    }
}

/// Lays a refusal on the file if its content is the cause, so that the other files are still added.
fn blame(path: &Path, place: &str, rebuff: Rebuff) -> Failure {
    match rebuff.code.as_str() {
        "invalid_json" | "invalid_input" | "invalid_encoding" | "too_large" => {
            let detail = rebuff.detail.replace("`text_field`", "--text-field");
            Unreadable::new(path, format_args!("{place}{detail}")).into()
        }
        _ => rebuff.into(),
    }
}

/// The first place after `from` where one record ends and the next begins.
///
/// A JSON string holds no line end, and inside an array or object a comma parts the values. So
/// that is wherever a line begins with `{` and only white space lies between it and a `}`.
fn boundary(text: &[u8], from: usize) -> Option<usize> {
    let line_starts = memchr2_iter(b'\n', b'\r', text.get(from..)?).map(|at| from + at + 1);
    line_starts
        .filter(|&at| text.get(at) == Some(&b'{'))
        .find(|&at| text[..at].trim_ascii_end().ends_with(b"}"))
}

/// LF, CRLF and CR each end a line.
fn line_ends(text: &[u8]) -> usize {
    memchr2_iter(b'\n', b'\r', text).filter(|&at| !text[at..].starts_with(b"\r\n")).count()
}
