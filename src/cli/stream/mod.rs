//! `fyke stream`.

mod connection;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};

use super::Failure;
use super::access::Access;
use super::lists::Given;
use super::options::{Mode, SetFlags, StreamFlags};
use super::remote::Remote;
use super::report::Report;
use super::source::{self, Decoding, STANDARD_INPUT, Source};
use super::terminal::{Color, Printer};
use crate::quantity::duration_or_zero;
use crate::records::Layout;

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
    /// The options that may be repeated.
    patterns: Vec<(&'static str, &'a [u8])>,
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
    let mut printer = Printer::new(if flags.json { Color::Never } else { arguments.color });
    let report = Report::new(&mut printer, flags, None);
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
        let mut patterns = given.query();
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
        let records = &stream.records;
        records.shape()?;
        (query["records"], query["id_field"]) = (json!(records.records), json!(records.id_field));
        patterns.extend(records.field.iter().map(|field| ("field", field.as_bytes())));
        let has_checkpoints = query["select"] != "best" && records.records != Some(Layout::Sse);
        query["checkpoints"] = json!(index.is_none() && !follow && has_checkpoints);
        Ok((Route { remote, path, query, patterns }, files))
    }

    fn can_resume(&self) -> bool {
        self.query["checkpoints"] == true
    }

    /// Whether the server accepts these options. A plain GET, without the upgrade to a WebSocket,
    /// finds that out.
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
