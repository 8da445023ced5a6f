//! Printing the messages of a stream, whether a server or this process has made them.

use std::io;

use serde_json::{Value, json};

use super::options::{Mode, StreamFlags};
use super::reply::{bytes, entries, number};
use super::source::Source;
use super::terminal::{self, FOUND, NAME, NUMBER, PLAIN, Printer};
use super::{Failure, tally};
use crate::protocol::{Delivery, Matcher, Session, Step};

pub(super) struct Report<'a> {
    printer: &'a mut Printer,
    mode: Mode,
    is_json: bool,
    /// The name of the input, if each line is to have it.
    file: Option<&'a [u8]>,
    /// A record whose matches may go on in the next part.
    unfinished: Option<Value>,
}

impl<'a> Report<'a> {
    pub(super) fn new(
        printer: &'a mut Printer,
        flags: &StreamFlags,
        file: Option<&'a [u8]>,
    ) -> Report<'a> {
        Report { printer, mode: flags.mode(), is_json: flags.json, file, unfinished: None }
    }

    /// Prints what a server would send if `matcher` were given `source`, and returns the count.
    pub(super) fn run(
        &mut self,
        matcher: impl Matcher,
        source: &mut Source,
    ) -> Result<u64, Failure> {
        let mut session = Session::new(matcher, Delivery::Messages, None, Default::default());
        loop {
            match session.step().map_err(|problem| source.fault(problem.detail))? {
                Step::Send(message) => self.print(str::from_utf8(&message)?)?,
                Step::Pause => {}
                Step::Receive => match source.next()? {
                    Some(piece) => session.frame(piece),
                    None => session.end(),
                }
                .map_err(|problem| problem.detail)?,
                Step::Finish(done) => {
                    self.print(str::from_utf8(&done)?)?;
                    return Ok(number(&serde_json::from_slice(&done)?, "count"));
                }
            }
        }
    }

    pub(super) fn print(&mut self, json: &str) -> Result<(), Failure> {
        match self.file.map(String::from_utf8_lossy) {
            _ if !self.is_json => self.print_plainly(serde_json::from_str(json)?)?,
            Some(file) => self.printer.json(format!(
                r#"{},"file":{}}}"#,
                &json[..json.len() - 1],
                json!(file)
            ))?,
            None => self.printer.json(json)?,
        }
        Ok(self.printer.flush()?)
    }

    fn print_plainly(&mut self, mut message: Value) -> io::Result<()> {
        entries(&message, "matches").iter().try_for_each(|found| self.print_match(found))?;
        let records = message.get_mut("records").and_then(Value::as_array_mut).map(std::mem::take);
        records.into_iter().flatten().try_for_each(|record| self.add_record(record))?;
        if let Some(record) = self.unfinished.take_if(|_| message["more"] != true) {
            self.print_record(&record)?;
        }
        for length in entries(&message, "lengths") {
            self.printer.json(length.to_string())?;
        }
        self.printer.text(PLAIN, &bytes(&message, "text", "base64"))?;
        if let Some(symbols) = message["symbols"].as_str() {
            self.printer.text(PLAIN, symbols.as_bytes())?;
            if message["type"] == "done" {
                self.printer.end_line()?;
            }
        }
        if self.mode == Mode::Count && message["type"] == "done" {
            self.print_file()?;
            self.printer.json(message["count"].to_string())?;
        }
        for entry in entries(&message, "tally") {
            let (count, index, id) =
                (number(entry, "count"), number(entry, "index"), entry["id"].as_str());
            let row = tally::Row { count, index, pattern: None, id };
            tally::print(self.printer, &row, self.file, self.mode.gives_text())?;
        }
        entries(&message, "warnings").iter().filter_map(Value::as_str).for_each(terminal::warn);
        Ok(())
    }

    fn add_record(&mut self, mut record: Value) -> io::Result<()> {
        let same = self.unfinished.as_mut().filter(|last| last["record"] == record["record"]);
        match same
            .and_then(|last| last["matches"].as_array_mut())
            .zip(record["matches"].as_array_mut())
        {
            Some((earlier, later)) => earlier.append(later),
            None => {
                return self
                    .unfinished
                    .replace(record)
                    .map_or(Ok(()), |last| self.print_record(&last));
            }
        }
        Ok(())
    }

    /// As `record patterns text`, or against an index `record covered documents text`, with tabs.
    /// An id stands in place of the record's number or of a pattern, if there is one.
    fn print_record(&mut self, record: &Value) -> io::Result<()> {
        self.print_file()?;
        let name = record.get("id").unwrap_or(&record["record"]);
        self.printer.field(NUMBER, name.as_str().map_or_else(|| name.to_string(), Into::into))?;
        let mut names = Vec::new();
        if let Some(covered) = record["covered"].as_f64() {
            self.printer.text(PLAIN, format!("\t{:.0}%", 100.0 * covered).as_bytes())?;
            names.extend(
                entries(record, "sources")
                    .iter()
                    .filter_map(|source| source["document"].as_str())
                    .map(String::from),
            );
        } else {
            let (matches, mut seen) =
                (entries(record, "matches").iter(), std::collections::HashSet::new());
            let name = |found: &Value| {
                found["id"]
                    .as_str()
                    .or(found["pattern"].as_str())
                    .map_or_else(|| format!("#{}", found["index"]), Into::into)
            };
            names.extend(matches.map(name).filter(|name| seen.insert(name.clone())));
        }
        self.printer.text(PLAIN, b"\t")?;
        self.printer.field(FOUND, names.join(","))?;
        self.printer.text(PLAIN, b"\t")?;
        self.printer.text(PLAIN, &bytes(record, "text", "base64"))?;
        self.printer
            .text(PLAIN, if record["text_truncated"] == true { "…" } else { "" }.as_bytes())?;
        self.printer.end_line()
    }

    fn print_file(&mut self) -> io::Result<()> {
        self.file.map_or(Ok(()), |name| self.printer.name(name, b':'))
    }

    /// As `start end pattern id`, or for a passage `start end document document_start`, with tabs.
    /// The text that matched stands in place of the pattern, if the match has it.
    fn print_match(&mut self, found: &Value) -> io::Result<()> {
        let printer = &mut self.printer;
        printer.number(number(found, "start"), b'\t')?;
        printer.number(number(found, "end"), b'\t')?;
        if let Some(document) = found["document"].as_str() {
            printer.field(NAME, document)?;
            printer.text(PLAIN, b"\t")?;
            return printer.number(number(found, "document_start"), b'\n');
        }
        match found["match"].as_str().or(found["pattern"].as_str()) {
            Some(pattern) => printer.field(FOUND, pattern)?,
            None => printer.field(FOUND, format!("#{}", found["index"]))?,
        }
        if let Some(id) = found["id"].as_str() {
            printer.text(PLAIN, b"\t")?;
            printer.field(NAME, id)?;
        }
        printer.end_line()
    }
}
