//! `fyke stream`.

mod connection;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};

use super::access::Access;
use super::lists::Given;
use super::options::{Mode, SetFlags, StreamFlags};
use super::remote::Remote;
use super::reply::{bytes, entries, number};
use super::source::{self, Decoding, STANDARD_INPUT, Source};
use super::terminal::{Color, FOUND, NAME, PLAIN, Printer};
use super::{Failure, tally};
use crate::quantity::duration_or_zero;

#[derive(clap::Args)]
#[command(override_usage = "fyke stream [OPTIONS] <SET> [FILE]
       fyke stream [OPTIONS] --index <INDEX> [FILE]
       fyke stream [OPTIONS] -e <PATTERN>... [FILE]")]
pub(super) struct Arguments {
    /// The stored set, unless patterns or --index are given; then the file [default: standard input]
    #[arg(value_name = "SET|FILE", num_args = 0..=2)]
    operands: Vec<PathBuf>,

    /// Find passages that are copied from this index
    #[arg(long, conflicts_with_all = ["patterns", "regexes", "packs"])]
    index: Option<String>,

    /// For --index: the fewest symbols in a passage [default: 50]
    #[arg(long, value_name = "SYMBOLS", requires = "index")]
    min_length: Option<u64>,

    /// Move to each new version of the set; such a stream cannot resume
    #[arg(long, conflicts_with_all = ["patterns", "regexes", "packs", "index"])]
    follow: bool,

    /// How long to keep trying to resume after the connection has dropped
    #[arg(long, default_value = "60s", value_name = "TIME", value_parser = duration_or_zero)]
    retry_for: Duration,

    #[command(flatten)]
    stream: StreamFlags,

    /// When to colour the output
    #[arg(long, default_value = "auto", value_name = "WHEN", alias = "colour")]
    color: Color,

    #[command(flatten)]
    given: Given,

    #[command(flatten)]
    set: SetFlags,

    #[command(flatten)]
    decoding: Decoding,

    #[command(flatten)]
    access: Access,
}

/// Where a stream connects to.
struct Route<'a> {
    remote: &'a Remote,
    path: Vec<&'a str>,
    query: Value,
    patterns: Vec<(&'static str, &'a [u8])>,
}

/// Prints the messages of a stream.
struct Report {
    printer: Printer,
    mode: Mode,
    is_json: bool,
}

pub(super) fn run(mut arguments: Arguments) -> Result<ExitCode, Failure> {
    arguments.decoding = arguments.decoding.for_mode(arguments.stream.mode());
    let remote = arguments.access.remote()?;
    let (mut route, files) = Route::new(&remote, &arguments)?;
    let file = match files {
        [] => STANDARD_INPUT.as_ref(),
        [file] => file.as_path(),
        _ => return Err("a stream takes one file: run it once for each".into()),
    };
    source::check_apart_from_output(file)?;
    let source = Source::open(file, arguments.decoding)?;
    let flags = &arguments.stream;
    let printer = Printer::new(if flags.json { Color::Never } else { arguments.color });
    let report = Report { printer, mode: flags.mode(), is_json: flags.json };
    if flags.tally && route.can_resume() && !route.is_accepted()? {
        // A token cannot hold the tally of a large set.
        route.query["checkpoints"] = json!(false);
    }
    let streaming = connection::run(&route, source, report, arguments.retry_for);
    let count = remote.runtime.block_on(streaming)?;
    // As a filter it has done its job even if there was nothing to mask.
    Ok(super::status(count > 0 || flags.mode() == Mode::Redact))
}

impl<'a> Route<'a> {
    /// The route that `arguments` name, and the operands that are left.
    fn new(remote: &'a Remote, arguments: &'a Arguments) -> Result<(Self, &'a [PathBuf]), Failure> {
        let Arguments { operands, index, given, stream, follow, .. } = arguments;
        let patterns = given.query();
        let (path, files) = match (index, &operands[..]) {
            (Some(index), files) => (vec!["v1", "indexes", index, "stream"], files),
            (None, files) if !patterns.is_empty() => (vec!["v1", "stream"], files),
            (None, [set, files @ ..]) => {
                (vec!["v1", "patterns", set.to_str().unwrap_or_default(), "stream"], files)
            }
            (None, []) => return Err("name a stored set, or give -e PATTERN or --index".into()),
        };
        let mut query = json!(arguments.set);
        let is_given = |(_, value): (_, &Value)| !value.is_null() && value != false;
        if patterns.is_empty() && query.as_object().into_iter().flatten().any(is_given) {
            return Err("options such as -i go with -e; a stored set gets its own from \
                        `fyke patterns put`"
                .into());
        }
        for (name, value) in stream.query()?.as_object().into_iter().flatten() {
            query[name] = value.clone();
        }
        query["min_length"] = json!(arguments.min_length);
        query["binary"] = json!(arguments.decoding.masks_raw_bytes().then_some(true));
        query["follow"] = json!(follow);
        query["checkpoints"] = json!(index.is_none() && !follow && query["select"] != "best");
        Ok((Route { remote, path, query, patterns }, files))
    }

    fn can_resume(&self) -> bool {
        self.query["checkpoints"] == true
    }

    /// Whether the server takes these options. It says so to a request that asks for no WebSocket.
    fn is_accepted(&self) -> Result<bool, Failure> {
        let rebuff = self.remote.call(self.request(None)?).err();
        Ok(rebuff.is_none_or(|rebuff| rebuff.code != "invalid_option"))
    }

    fn request(&self, token: Option<&str>) -> Result<RequestBuilder, Failure> {
        let mut further = self.patterns.clone();
        further.extend(token.map(|token| ("resume", token.as_bytes())));
        self.remote.request_with_bytes(Method::GET, &self.path, &self.query, &further)
    }
}

impl Report {
    fn print(&mut self, json: &str) -> Result<(), Failure> {
        if self.is_json {
            return Ok(self.printer.json(json)?);
        }
        let message: Value = serde_json::from_str(json)?;
        entries(&message, "matches").iter().try_for_each(|found| self.print_match(found))?;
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
            self.printer.json(message["count"].to_string())?;
        }
        for entry in entries(&message, "tally") {
            let (count, index, id) =
                (number(entry, "count"), number(entry, "index"), entry["id"].as_str());
            let row = tally::Row { count, index, pattern: None, id };
            tally::print(&mut self.printer, &row, None, self.mode.gives_text())?;
        }
        Ok(())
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
