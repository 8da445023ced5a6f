//! `fyke index`.

mod upload;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use indicatif::{HumanBytes, ProgressBar, ProgressStyle};
use reqwest::Method;
use serde_json::json;

use super::access::Access;
use super::remote::{FULL_PAGE, Remote};
use super::reply::{entries, number, string};
use super::source::{self, Decoding, STANDARD_INPUT, Source, Unreadable};
use super::terminal::{self, Color, NAME, PLAIN, Printer, counted};
use super::{Failure, TROUBLE};
use crate::quantity;
use upload::Upload;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The index; its first document creates it
    #[arg(required_unless_present = "list")]
    index: Option<String>,

    /// Files and folders; - is standard input, which holds JSON Lines unless it gets an --id
    #[arg(default_value = STANDARD_INPUT, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// How to read the files [default: jsonl for *.jsonl and *.ndjson, and else text]
    #[arg(long)]
    format: Option<Format>,

    /// The id of the one text that is added [default: its path]
    #[arg(long)]
    id: Option<String>,

    /// The field of JSON Lines that holds a document's id [default: id]
    #[arg(long, value_name = "FIELD")]
    id_field: Option<String>,

    /// The field of JSON Lines that holds its text [default: text]
    #[arg(long, value_name = "FIELD")]
    text_field: Option<String>,

    /// Also add what a folder holds under names that begin with a dot
    #[arg(long)]
    hidden: bool,

    /// About how many bytes go in one request
    #[arg(long, default_value = "32MiB", value_name = "SIZE", value_parser = quantity::size)]
    batch_bytes: usize,

    /// Add nothing, but list the indexes, or the documents of the one that is named
    #[arg(long, group = "instead", conflicts_with = "paths")]
    list: bool,

    /// Add nothing, but delete the document with this id; repeat the flag for more
    #[arg(long, group = "instead", conflicts_with = "paths", value_name = "ID")]
    remove: Vec<String>,

    /// Add nothing, but delete the whole index
    #[arg(long, group = "instead", conflicts_with = "paths")]
    delete: bool,

    #[command(flatten)]
    decoding: Decoding,

    #[command(flatten)]
    access: Access,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Each file is a document
    Text,
    /// Each file holds documents, as JSON Lines or a JSON array
    #[value(alias = "json")]
    Jsonl,
}

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let remote = arguments.access.remote()?;
    let index = arguments.index.as_deref().unwrap_or_default();
    let delete = |path: &[&str]| -> Result<(), Failure> {
        remote.call(remote.request(Method::DELETE, path, &json!({}))?)?;
        Ok(())
    };
    match &arguments.remove[..] {
        _ if arguments.list => list(&remote, arguments.index.as_deref())?,
        _ if arguments.delete => delete(&["v1", "indexes", index])?,
        [] => return add(&remote, index, &arguments),
        ids => ids.iter().try_for_each(|id| delete(&["v1", "indexes", index, "documents", id]))?,
    }
    Ok(ExitCode::SUCCESS)
}

/// Adds what it can. A file that cannot be read or is refused does not stop the others.
fn add(remote: &Remote, index: &str, arguments: &Arguments) -> Result<ExitCode, Failure> {
    let files = arguments.paths.iter().flat_map(|path| source::walk(path, arguments.hidden));
    let files: Vec<_> = files.collect();
    match files.len() {
        0 => return Err("there are no files to add: check the folder, or try --hidden".into()),
        2.. if arguments.id.is_some() => return Err("--id names one text: give one file".into()),
        _ if arguments.id.is_some() && arguments.format == Some(Format::Jsonl) => {
            return Err("--id names one text: use --id-field for JSON Lines".into());
        }
        _ => {}
    }
    // A wrong URL or key shows before any input is waited for.
    remote.call(remote.request(Method::GET, &["v1", "indexes"], &json!({"limit": 1}))?)?;

    let bar = progress_bar(files.iter().flatten())?;
    let mut upload = Upload::new(remote, index, arguments, &bar);
    let mut status = ExitCode::SUCCESS;
    let outcome = files.into_iter().try_for_each(|path| {
        match path.map_err(Failure::from).and_then(|path| add_file(&mut upload, &path, arguments)) {
            Err(failure) if failure.is::<Unreadable>() => {
                bar.suspend(|| terminal::complain(failure));
                status = ExitCode::from(TROUBLE);
                Ok(())
            }
            outcome => outcome,
        }
    });
    let outcome = outcome.and_then(|()| upload.flush());
    bar.finish_and_clear();
    if outcome.is_ok() || upload.added > 0 {
        let mut printer = Printer::new(Color::Never);
        printer.field(PLAIN, format!("{index}: added {}", counted(upload.added, "document")))?;
        printer.end_line()?;
        printer.flush().ok();
    }
    outcome.map(|()| status)
}

fn add_file(upload: &mut Upload, path: &Path, arguments: &Arguments) -> Result<(), Failure> {
    let source = Source::open(path, arguments.decoding)?;
    match (&arguments.id, arguments.format.unwrap_or_else(|| usual_format(path))) {
        (Some(id), _) => upload.add_text(path, source, id),
        (None, Format::Jsonl) => upload.add_records(path, source),
        (None, Format::Text) if source::is_standard_input(path) => {
            Err(Unreadable::new(path, "it has no name to be its id: give --id").into())
        }
        (None, Format::Text) => {
            let id = path.strip_prefix(".").unwrap_or(path).to_str();
            let cause = "its name is not UTF-8, as an id must be: rename it, or give --id";
            let id = id.ok_or_else(|| Unreadable::new(path, cause))?;
            upload.add_text(path, source, &id.replace(std::path::MAIN_SEPARATOR, "/"))
        }
    }
}

fn usual_format(path: &Path) -> Format {
    let name = path.to_string_lossy().to_ascii_lowercase();
    let name = name.trim_end_matches(".gz").trim_end_matches(".zst");
    let holds_records =
        name == STANDARD_INPUT || name.ends_with(".jsonl") || name.ends_with(".ndjson");
    if holds_records { Format::Jsonl } else { Format::Text }
}

/// A bar of the bytes read, shown only if standard error is a terminal. A pipe has no known length.
fn progress_bar<'a>(files: impl Iterator<Item = &'a PathBuf>) -> Result<ProgressBar, Failure> {
    let length = |path: &PathBuf| path.metadata().ok().filter(|it| it.is_file()).map(|it| it.len());
    let (bar, template) = match files.map(length).sum() {
        Some(total) => (ProgressBar::new(total), "{wide_bar} {bytes} of {total_bytes}, {elapsed}"),
        None => (ProgressBar::no_length(), "{bytes}, {elapsed}"),
    };
    bar.set_style(ProgressStyle::with_template(&format!("{{spinner}} {template}"))?);
    bar.enable_steady_tick(Duration::from_millis(100));
    Ok(bar)
}

fn list(remote: &Remote, index: Option<&str>) -> Result<(), Failure> {
    let (path, field, key) = match index {
        Some(index) => (vec!["v1", "indexes", index, "documents"], "documents", "id"),
        None => (vec!["v1", "indexes"], "indexes", "name"),
    };
    let mut printer = Printer::new(Color::Auto);
    remote.pages(&path, json!({"limit": FULL_PAGE}), |page| {
        for entry in entries(page, field) {
            let size = HumanBytes(number(entry, "bytes"));
            let facts = match (entry["error"]["detail"].as_str(), entry["documents"].as_u64()) {
                (Some(error), _) => format!(": {error}"),
                (None, Some(count)) => format!(": {}, {size}", counted(count, "document")),
                (None, None) => format!(": {size}"),
            };
            printer.field(NAME, string(entry, key))?;
            printer.field(PLAIN, facts)?;
            printer.end_line()?;
        }
        printer.flush()?;
        Ok(true)
    })
}
