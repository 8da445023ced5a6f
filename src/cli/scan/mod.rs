//! `fyke scan`.

mod lines;

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use super::lists::Lists;
use super::local::{drive, each_input, pass_on};
use super::options::{Mode, SetFlags, StreamFlags};
use super::report::Report;
use super::source::{self, Decoding, STANDARD_INPUT, Source, Unreadable};
use super::terminal::{Color, PLAIN, Printer};
use super::{Failure, tally};
use crate::catalog::sets::Set;
use crate::protocol::{Opened, RecordLimits, RecordMatcher, SetMatcher, StreamQuery};
use crate::records::{LARGEST_RECORD, Shape};
use crate::{Output, Stream};
use lines::{Layout, Lines};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The files to search; - is standard input [default: -, or with -r the current folder]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Search the files in folders
    #[arg(short, long)]
    recursive: bool,

    #[command(flatten)]
    stream: StreamFlags,

    #[command(flatten)]
    layout: Layout,

    /// Print only the names of the files with an occurrence
    #[arg(short = 'l', long, conflicts_with_all = ["mode", "json", "tally", "records"])]
    files_with_matches: bool,

    /// Print nothing, and exit at the first occurrence
    #[arg(short, long, conflicts_with_all = ["mode", "json", "tally", "records"])]
    quiet: bool,

    /// Name the file in each line, even if there is only one
    #[arg(short = 'H', long, overrides_with = "no_filename")]
    with_filename: bool,

    /// Name no file, even if there are several
    #[arg(long)]
    no_filename: bool,

    /// When to colour the output
    #[arg(long, default_value = "auto", value_name = "WHEN", alias = "colour")]
    color: Color,

    #[command(flatten)]
    lists: Lists,

    #[command(flatten)]
    set: SetFlags,

    #[command(flatten)]
    decoding: Decoding,
}

/// What is the same for all inputs.
struct FileSearch<'a> {
    arguments: &'a Arguments,
    set: Arc<Set>,
    query: StreamQuery,
    shape: Option<Shape>,
    /// A stream that has read nothing. Each input gets a clone of it.
    stream: Stream,
    shows_names: bool,
    printer: Printer,
}

pub(super) fn run(mut arguments: Arguments) -> Result<ExitCode, Failure> {
    if arguments.files.is_empty() {
        arguments.files.push(if arguments.recursive { "." } else { STANDARD_INPUT }.into());
    }
    arguments.layout.only_matching |= arguments.stream.show && arguments.prints_lines();
    let mut search = FileSearch::new(&arguments)?;
    let has_answer = Cell::new(false);
    let paths = arguments.files.iter().flat_map(|path| match arguments.recursive {
        false if path.is_dir() && !source::is_standard_input(path) => {
            let cause = "it is a folder: add -r to search the files in it";
            Box::new([Err(Unreadable::new(path, cause))].into_iter())
        }
        _ => source::walk(path, true),
    });
    let paths = paths.take_while(|_| !has_answer.get());
    let decoding = arguments.decoding.for_mode(arguments.stream.mode());
    let outcome = each_input(paths, decoding, |path, source| {
        let has_found = search.scan(path, source)?;
        has_answer.set(has_found && arguments.quiet);
        Ok(has_found)
    })?;
    Ok(if has_answer.get() { ExitCode::SUCCESS } else { outcome.status() })
}

impl Arguments {
    fn prints_lines(&self) -> bool {
        !self.stream.json
            && self.stream.mode() == Mode::Matches
            && self.stream.records.records.is_none()
    }
}

impl FileSearch<'_> {
    fn new(arguments: &Arguments) -> Result<FileSearch<'_>, Failure> {
        let Arguments { files, stream: flags, .. } = arguments;
        if flags.unit.is_some() && !flags.json {
            return Err("--unit is for the offsets of --json: add that, or leave it out".into());
        }
        let shape = flags.records.shape()?;
        if arguments.layout.is_given()
            && (flags.json || flags.mode().gives_text() || shape.is_some())
        {
            let remedy = "leave them out with --json or --mode, and with --records";
            return Err(format!("-o, -n and -b shape lines: {remedy}").into());
        }
        let query: StreamQuery = serde_json::from_value(flags.query()?)?;
        let set = arguments.lists.compile(&arguments.set, files, arguments.decoding.charset)?;
        let options = query.options().map_err(|problem| problem.detail)?;
        if flags.show && set.options.secret && shape.is_none() {
            return Err("--show would give the patterns of a secret set away: leave it out".into());
        }
        let are_several = files.len() > 1 || (arguments.recursive && files[0].is_dir());
        Ok(FileSearch {
            arguments,
            stream: Stream::new(&set.patterns, options)?,
            set: Arc::new(set),
            query,
            shape,
            shows_names: arguments.with_filename || (are_several && !arguments.no_filename),
            printer: Printer::new(if flags.json { Color::Never } else { arguments.color }),
        })
    }

    /// Prints what one input gives, and says whether it has an occurrence.
    fn scan(&mut self, path: &Path, source: &mut Source) -> Result<bool, Failure> {
        let (arguments, stream) = (self.arguments, &mut self.stream.clone());
        let name = self.shows_names.then(|| source::name(path));
        let printer = &mut self.printer;
        let count = match arguments.stream.mode() {
            _ if arguments.stream.json || self.shape.is_some() => {
                self.print_messages(source, name)?
            }
            _ if arguments.quiet || arguments.files_with_matches => {
                let count = drive(stream, source, true, |_, _, _| Ok(()))?;
                if count > 0 && !arguments.quiet {
                    printer.name(source::name(path), b'\n')?;
                }
                count
            }
            Mode::Matches => {
                let mut lines = Lines::new(printer, arguments.layout, name);
                let print = |text: &[u8], held, output: &mut Output| {
                    lines.push(text, held, &mut output.matches)
                };
                let count = drive(stream, source, false, print);
                lines.finish()?;
                count?
            }
            Mode::Count => {
                let count = drive(stream, source, false, |_, _, _| Ok(()))?;
                name.map_or(Ok(()), |name| printer.name(name, b':'))?;
                printer.text(PLAIN, format!("{count}\n").as_bytes())?;
                count
            }
            Mode::Symbols => {
                name.map_or(Ok(()), |name| printer.name(name, b':'))?;
                let count = pass_on(stream, source, printer);
                printer.end_line()?;
                count?
            }
            Mode::Redact | Mode::Stop => pass_on(stream, source, printer)?,
        };
        let is_aside = arguments.stream.mode().gives_text();
        tally::print_stream(&mut self.printer, stream, &self.set, name, is_aside)?;
        self.printer.flush()?;
        Ok(count > 0)
    }

    /// Prints the messages that a server would send, each with the `file`, and returns the count.
    fn print_messages(&mut self, source: &mut Source, file: Option<&[u8]>) -> Result<u64, Failure> {
        let (opened, query) = (Opened::new(Arc::clone(&self.set)), &self.query);
        let mut report = Report::new(&mut self.printer, &self.arguments.stream, file);
        let Some(shape) = self.shape.clone() else {
            return report.run(SetMatcher::new(opened, query).map_err(|why| why.detail)?, source);
        };
        let limits = RecordLimits { record_bytes: LARGEST_RECORD, budget: None };
        report.run(
            RecordMatcher::of_set(opened, query, shape, limits).map_err(|why| why.detail)?,
            source,
        )
    }
}
