//! `fyke patterns`.

use std::io;
use std::process::ExitCode;

use reqwest::Method;
use serde_json::{Value, json};

use super::Failure;
use super::access::Access;
use super::lists::Lists;
use super::options::SetFlags;
use super::remote::{FULL_PAGE, Remote};
use super::reply::{bytes, entries, number, string};
use super::terminal::{self, Color, NAME, PLAIN, Printer, counted};
use crate::protocol::sets::{is_used, write_patterns, write_set};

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
    /// Print a set's patterns, each with its id after a tab, and regexes between slashes
    Show {
        /// The set
        name: String,
    },
    /// Print a whole set in JSON, as -f takes it
    Export {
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

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let remote = arguments.access.remote()?;
    let mut printer = Printer::new(Color::Auto);
    let mut print = |value: &Value, plainly: fn(&mut Printer, &Value) -> io::Result<()>| {
        if arguments.json { printer.json(value.to_string()) } else { plainly(&mut printer, value) }
    };
    let send = |method, name: &str, body: Vec<u8>| -> Result<Value, Failure> {
        let request = remote.request(method, &["v1", "patterns", name], &json!({}))?;
        let reply = remote.call(request.body(body))?;
        entries(&reply, "warnings").iter().filter_map(Value::as_str).for_each(terminal::warn);
        Ok(reply)
    };
    let patch = |field: &str, change: Change| {
        let (list, options) = change.lists.load(&SetFlags::default(), None)?;
        if field == "add" && options.secret && options.matching.encodings {
            check_keeps_secrets(&remote, &change.name)?;
        }
        let mut body = format!(r#"{{"{field}":"#).into_bytes();
        write_patterns(list.entries(), &mut body)?;
        body.push(b'}');
        send(Method::PATCH, &change.name, body)
    };
    let paging = json!({"limit": FULL_PAGE});
    match arguments.action.unwrap_or(Action::List) {
        Action::List => remote.pages(&["v1", "patterns"], paging, |page| {
            entries(page, "sets").iter().try_for_each(|set| print(set, describe))?;
            Ok(true)
        })?,
        Action::Put { change, flags } => {
            let (list, options) = change.lists.load(&flags, None)?;
            let mut body = Vec::new();
            write_set(list.entries(), options, &mut body)?;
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
        Action::Delete { name } => _ = send(Method::DELETE, &name, Vec::new())?,
        Action::Export { name } => {
            let request =
                remote.request(Method::GET, &["v1", "patterns", &name, "export"], &json!({}))?;
            printer.text(PLAIN, &remote.fetch(request)?)?;
        }
    }
    printer.flush()?;
    Ok(ExitCode::SUCCESS)
}

/// As in "names: version 2, 14 patterns, ignore_case".
fn describe(printer: &mut Printer, set: &Value) -> io::Result<()> {
    let mut facts =
        vec![format!("version {}", set["version"]), counted(number(set, "count"), "pattern")];
    let options = [
        "ignore_case",
        "whole_words",
        "unspaced_words",
        "normalize",
        "fold",
        "encodings",
        "wildcard",
        "max_edits",
        "max_length",
        "secret",
        "engine",
    ];
    let used = options.into_iter().filter(|&option| is_used(&set[option]));
    facts.extend(used.map(|option| match &set[option] {
        Value::Bool(_) => option.into(),
        value => format!("{option} {value}"),
    }));
    let facts = set["error"]["detail"].as_str().map_or_else(|| facts.join(", "), Into::into);
    printer.field(NAME, string(set, "name"))?;
    printer.field(PLAIN, format!(": {facts}"))?;
    printer.end_line()
}

/// Refuses to add secrets to the set `name` if it would show them, or miss their encodings.
fn check_keeps_secrets(remote: &Remote, name: &str) -> Result<(), Failure> {
    let set = remote.call(remote.request(
        Method::GET,
        &["v1", "patterns", name],
        &json!({"limit": 1}),
    )?)?;
    match set["secret"] == true && set["encodings"] == true {
        true => Ok(()),
        false => Err(format!(
            "{name} needs --secret and --encodings for these patterns: put it with them"
        )
        .into()),
    }
}

fn show(printer: &mut Printer, pattern: &Value) -> io::Result<()> {
    match pattern["regex"].as_str() {
        Some(regex) => printer.field(PLAIN, format!("/{regex}/"))?,
        None => printer.field(PLAIN, bytes(pattern, "text", "base64"))?,
    }
    if let Some(id) = pattern["id"].as_str() {
        printer.text(PLAIN, b"\t")?;
        printer.field(NAME, id)?;
    }
    printer.end_line()
}
