//! `fyke index`.

mod batch;
mod flags;
mod notes;
mod upload;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use indicatif::{HumanBytes, ProgressBar, ProgressStyle};
use reqwest::Method;
use serde_json::json;

use super::access::Access;
use super::remote::{FULL_PAGE, Remote};
use super::reply::{entries, number, string};
use super::source::{self, STANDARD_INPUT, Unreadable};
use super::terminal::{self, Color, NAME, PLAIN, Printer, counted};
use super::{Failure, TROUBLE};
use batch::Batches;
use flags::{Folding, FormatFlag, Loading};
use upload::Uploader;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The index; its first document creates it
    #[arg(required_unless_present = "list")]
    index: Option<String>,

    /// Files and folders; - is standard input, which holds JSON Lines unless it gets an --id
    #[arg(default_value = STANDARD_INPUT, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Also add what a folder holds under names that begin with a dot
    #[arg(long)]
    hidden: bool,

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
    loading: Loading,

    #[command(flatten)]
    folding: Folding,

    #[command(flatten)]
    access: Access,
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
    let loading = &arguments.loading;
    check(&files, loading)?;
    // Either request shows a wrong URL or key before any input is waited for.
    remote.call(if arguments.folding == Folding::default() {
        remote.request(Method::GET, &["v1", "indexes"], &json!({"limit": 1}))?
    } else {
        let create = remote.request(Method::PUT, &["v1", "indexes", index], &json!({}))?;
        create.body(serde_json::to_vec(&arguments.folding)?)
    })?;
    let has_records = files.iter().flatten().any(|path| loading.records_in(path).is_some());
    loading.idle_flags(has_records).into_iter().for_each(terminal::warn);

    let bar = progress_bar(files.iter().flatten())?;
    let mut upload = Uploader::new(Batches::new(remote, index, loading.batch_bytes), loading, &bar);
    let mut status = ExitCode::SUCCESS;
    let outcome = files.into_iter().try_for_each(|path| {
        match path.map_err(Failure::from).and_then(|path| upload.add_file(&path)) {
            Err(failure) if failure.is::<Unreadable>() => {
                bar.suspend(|| terminal::complain(failure));
                status = ExitCode::from(TROUBLE);
                Ok(())
            }
            outcome => outcome,
        }
    });
    let outcome = outcome.and_then(|()| upload.batches.flush());
    bar.finish_and_clear();
    upload.notes.warnings().for_each(terminal::complain);
    let added = upload.batches.added;
    if outcome.is_ok() || added > 0 {
        let mut printer = Printer::new(Color::Never);
        printer.field(PLAIN, format!("{index}: added {}", counted(added, "document")))?;
        if upload.skipped > 0 {
            printer
                .field(PLAIN, format!(", skipped {}", counted(upload.skipped as u64, "record")))?;
        }
        printer.end_line()?;
        printer.flush().ok();
    }
    outcome.map(|()| status)
}

/// Refuses flags that do not go with these files.
fn check(files: &[Result<PathBuf, Unreadable>], loading: &Loading) -> Result<(), String> {
    let reads_standard_input = files.iter().flatten().any(|path| source::is_standard_input(path));
    if let Some(flag) = loading.naming_flag().filter(|_| reads_standard_input) {
        return Err(format!(
            "{flag} needs a file's name, and standard input has none: give a file"
        ));
    }
    match files.len() {
        0 => Err("there are no files to add: check the folder, or try --hidden".into()),
        _ if loading.id.is_none() => Ok(()),
        2.. => Err("--id names one text: give one file".into()),
        _ if loading.format.is_some_and(|format| format != FormatFlag::Text) => {
            Err("--id names one text: use --id-field for records".into())
        }
        _ => Ok(()),
    }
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
