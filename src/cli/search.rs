//! `fyke search`.

use std::ffi::OsString;
use std::io;
use std::process::ExitCode;

use reqwest::Method;
use serde_json::{Value, json};

use super::Failure;
use super::access::Access;
use super::options::UNITS;
use super::reply::{bytes, entries, number, string};
use super::terminal::{self, Color, FOUND, NAME, PLAIN, Printer};
use crate::protocol::wire;

/// The hits to ask for in one request: few enough that the first come at once.
const PAGE: u64 = 1_000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The index
    index: String,

    /// The text to find
    text: OsString,

    /// Compare under Unicode simple case folding
    #[arg(short, long)]
    ignore_case: bool,

    /// Print only the number of occurrences
    #[arg(short, long, conflicts_with_all = ["limit", "context", "unit"])]
    count: bool,

    /// The most hits to print [default: all]
    #[arg(short = 'm', long, value_name = "COUNT", value_parser = clap::value_parser!(u64).range(1..))]
    limit: Option<u64>,

    /// How many symbols to print on each side of a hit [default: 40]
    #[arg(short = 'C', long, value_name = "SYMBOLS")]
    context: Option<u32>,

    /// What the start of a hit counts [default: byte]
    #[arg(long, value_parser = UNITS)]
    unit: Option<String>,

    /// Print the server's JSON, one hit on each line
    #[arg(long)]
    json: bool,

    /// When to colour the output
    #[arg(long, default_value = "auto", value_name = "WHEN", alias = "colour")]
    color: Color,

    #[command(flatten)]
    access: Access,
}

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let remote = arguments.access.remote()?;
    let mut printer = Printer::new(arguments.color);
    let mut left = arguments.limit.unwrap_or(u64::MAX);
    let query = json!({
        "q_base64": wire::encode_base64(arguments.text.as_encoded_bytes()),
        "ignore_case": arguments.ignore_case,
        "context": arguments.context,
        "unit": arguments.unit,
        "limit": (!arguments.count).then(|| left.min(PAGE)),
    });
    let path = |route| ["v1", "indexes", &arguments.index, route];
    let mut total = 0;
    if arguments.count {
        let reply = remote.call(remote.request(Method::GET, &path("count"), &query)?)?;
        total = number(&reply, "count");
        printer.json(if arguments.json { reply.to_string() } else { total.to_string() })?;
    } else {
        remote.pages(&path("search"), query, |page| {
            total = number(page, "total");
            for (hit, _) in entries(page, "hits").iter().zip(0..left) {
                match arguments.json {
                    true => printer.json(hit.to_string())?,
                    false => print_hit(&mut printer, hit)?,
                }
                left -= 1;
            }
            printer.flush()?;
            Ok(left > 0)
        })?;
    }
    printer.flush()?;
    if let Some(limit) = arguments.limit.filter(|&limit| limit < total) {
        terminal::complain(format_args!("that is {limit} of {total} hits: raise --limit for more"));
    }
    Ok(super::status(total > 0))
}

/// As `document:start:context`, with spaces for the line ends and tabs.
fn print_hit(printer: &mut Printer, hit: &Value) -> io::Result<()> {
    printer.field(NAME, string(hit, "document"))?;
    printer.text(PLAIN, b":")?;
    printer.number(number(hit, "start"), b':')?;
    for (field, style) in [("before", PLAIN), ("match", FOUND), ("after", PLAIN)] {
        let mut text = bytes(hit, field, &format!("{field}_base64"));
        text.iter_mut().filter(|byte| byte.is_ascii_whitespace()).for_each(|byte| *byte = b' ');
        printer.field(style, text)?;
    }
    printer.end_line()
}
