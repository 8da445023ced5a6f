//! `fyke patterns`.

use std::io;
use std::process::ExitCode;

use reqwest::Method;
use serde::Serialize;
use serde_json::{Value, json};

use super::Failure;
use super::access::Access;
use super::options::{Lists, SetFlags};
use super::remote::FULL_PAGE;
use super::reply::{bytes, entries, number, string};
use super::terminal::{self, Color, NAME, PLAIN, Printer, counted};
use crate::catalog::sets::PatternList;
use crate::server::{PatternOptions, wire};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(subcommand)]
    action: Option<Action>,

    /// Print the server's JSON, one value on each line
    #[arg(long, global = true)]
    json: bool,

    #[command(flatten)]
    access: Access,
}

#[derive(clap::Subcommand)]
enum Action {
    /// List the sets (the default)
    List,
    /// Create or replace a set
    Put {
        #[command(flatten)]
        change: Change,
        #[command(flatten)]
        flags: SetFlags,
    },
    /// Add patterns to a set
    Add(Change),
    /// Remove every copy of some patterns from a set
    Remove(Change),
    /// Print a set's patterns, each with its id after a tab
    Show {
        /// The set
        name: String,
    },
    /// Delete a set
    Delete {
        /// The set
        name: String,
    },
}

#[derive(clap::Args)]
#[command(mut_arg("list_charset", |flag| flag.alias("charset")))]
struct Change {
    /// The set
    name: String,

    #[command(flatten)]
    lists: Lists,
}

/// A pattern in a request.
#[derive(Serialize)]
struct Entry<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    base64: Option<String>,
    #[serde(skip_serializing_if = "str::is_empty")]
    id: &'a str,
}

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let remote = arguments.access.remote()?;
    let mut printer = Printer::new(Color::Auto);
    let mut print = |value: &Value, plainly: fn(&mut Printer, &Value) -> io::Result<()>| {
        if arguments.json { printer.json(value.to_string()) } else { plainly(&mut printer, value) }
    };
    let send = |method, name: &str, body: String| -> Result<Value, Failure> {
        let request = remote.request(method, &["v1", "patterns", name], &json!({}))?;
        let reply = remote.call(request.body(body))?;
        entries(&reply, "warnings").iter().filter_map(Value::as_str).for_each(terminal::warn);
        Ok(reply)
    };
    let patch = |field: &str, change: Change| {
        let (list, _) = change.lists.load(&SetFlags::default(), None)?;
        send(Method::PATCH, &change.name, format!(r#"{{"{field}":{}}}"#, array(&list)?))
    };
    let paging = json!({"limit": FULL_PAGE});
    match arguments.action.unwrap_or(Action::List) {
        Action::List => remote.pages(&["v1", "patterns"], paging, |page| {
            entries(page, "sets").iter().try_for_each(|set| print(set, describe))?;
            Ok(true)
        })?,
        Action::Put { change, flags } => {
            let (list, options) = change.lists.load(&flags, None)?;
            let options = serde_json::to_string(&PatternOptions::from(options))?;
            let body = format!(r#"{{"patterns":{},{}"#, array(&list)?, &options[1..]);
            print(&send(Method::PUT, &change.name, body)?, describe)?;
        }
        Action::Add(change) => print(&patch("add", change)?, describe)?,
        Action::Remove(change) => print(&patch("remove", change)?, describe)?,
        Action::Show { name } => remote.pages(&["v1", "patterns", &name], paging, |page| {
            if page["secret"] == true {
                terminal::complain(format_args!("{name} is secret, so its patterns are not shown"));
            }
            entries(page, "patterns").iter().try_for_each(|pattern| print(pattern, show))?;
            Ok(true)
        })?,
        Action::Delete { name } => _ = send(Method::DELETE, &name, String::new())?,
    }
    printer.flush()?;
    Ok(ExitCode::SUCCESS)
}

/// The patterns as a JSON array.
fn array(list: &PatternList) -> serde_json::Result<String> {
    let entries = list.entries().map(|(pattern, id)| Entry {
        text: str::from_utf8(pattern).ok(),
        base64: wire::base64_if_needed(pattern),
        id,
    });
    serde_json::to_string(&entries.collect::<Vec<_>>())
}

/// As in "names: version 2, 14 patterns, ignore_case".
fn describe(printer: &mut Printer, set: &Value) -> io::Result<()> {
    let mut facts =
        vec![format!("version {}", set["version"]), counted(number(set, "count"), "pattern")];
    let options =
        ["ignore_case", "whole_words", "normalize", "wildcard", "max_edits", "secret", "engine"];
    facts.extend(options.iter().filter_map(|&option| match &set[option] {
        Value::Null | Value::Bool(false) => None,
        Value::Bool(true) => Some(option.into()),
        value => (value != "auto").then(|| format!("{option} {value}")),
    }));
    let facts = set["error"]["detail"].as_str().map_or_else(|| facts.join(", "), Into::into);
    printer.field(NAME, string(set, "name"))?;
    printer.field(PLAIN, format!(": {facts}"))?;
    printer.end_line()
}

fn show(printer: &mut Printer, pattern: &Value) -> io::Result<()> {
    printer.field(PLAIN, bytes(pattern, "text", "base64"))?;
    if let Some(id) = pattern["id"].as_str() {
        printer.text(PLAIN, b"\t")?;
        printer.field(NAME, id)?;
    }
    printer.end_line()
}
