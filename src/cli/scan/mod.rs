//! `fyke scan`.

mod lines;

use std::cell::Cell;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use super::options::{Lists, Mode, SetFlags, StreamFlags};
use super::source::{self, Decoding, STANDARD_INPUT, Source, Unreadable};
use super::terminal::{self, Color, PLAIN, Printer};
use super::{Failure, TROUBLE};
use crate::catalog::sets::Set;
use crate::server::{Format, Session, SetMatcher, Step, StreamQuery};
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
    #[arg(short = 'l', long, conflicts_with_all = ["mode", "json"])]
    files_with_matches: bool,

    /// Print nothing, and exit at the first occurrence
    #[arg(short, long, conflicts_with_all = ["mode", "json"])]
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

/// How a search of several inputs has gone.
#[derive(Default)]
pub(super) struct Outcome {
    has_found: bool,
    has_failed: bool,
}

/// What is the same for all inputs.
struct Search<'a> {
    arguments: &'a Arguments,
    set: Arc<Set>,
    query: StreamQuery,
    /// Each input gets a copy.
    stream: Stream,
    /// See [`lines::reach`].
    reach: usize,
    shows_names: bool,
    printer: Printer,
}

pub(super) fn run(mut arguments: Arguments) -> Result<ExitCode, Failure> {
    if arguments.files.is_empty() {
        arguments.files.push(if arguments.recursive { "." } else { STANDARD_INPUT }.into());
    }
    let mut search = Search::new(&arguments)?;
    let has_answer = Cell::new(false);
    let paths = arguments.files.iter().flat_map(|path| match arguments.recursive {
        false if path.is_dir() && !source::is_standard_input(path) => {
            let cause = "it is a folder: add -r to search the files in it";
            Box::new([Err(Unreadable::new(path, cause))].into_iter())
        }
        _ => source::walk(path, true),
    });
    let paths = paths.take_while(|_| !has_answer.get());
    let outcome = each_input(paths, arguments.decoding, |path, source| {
        let has_found = search.scan(path, source)?;
        has_answer.set(has_found && arguments.quiet);
        Ok(has_found)
    })?;
    Ok(if has_answer.get() { ExitCode::SUCCESS } else { outcome.status() })
}

/// Runs `search`, which says whether it found anything, on each input that can be read.
pub(super) fn each_input(
    paths: impl Iterator<Item = Result<PathBuf, Unreadable>>,
    decoding: Decoding,
    mut search: impl FnMut(&Path, &mut Source) -> Result<bool, Failure>,
) -> Result<Outcome, Failure> {
    let mut outcome = Outcome::default();
    for path in paths {
        let searched = path.map_err(Failure::from).and_then(|path| {
            source::check_apart_from_output(&path)?;
            let mut source = Source::open(&path, decoding)?;
            let has_found = search(&path, &mut source)?;
            source.warning().inspect(|warning| terminal::complain(warning));
            Ok(has_found)
        });
        match searched {
            Ok(has_found) => outcome.has_found |= has_found,
            Err(failure) if failure.is::<Unreadable>() => {
                terminal::complain(failure);
                outcome.has_failed = true;
            }
            Err(failure) => return Err(failure),
        }
    }
    Ok(outcome)
}

/// Prints the text or symbols that `stream` gives for `source`, and returns its count.
pub(super) fn pass_on(
    stream: Stream,
    source: &mut Source,
    printer: &mut Printer,
) -> Result<u64, Failure> {
    drive(stream, source, false, |_, output| {
        printer.text(PLAIN, &output.text)?;
        printer.text(PLAIN, output.symbols.as_bytes())?;
        printer.flush()
    })
}

impl Outcome {
    pub(super) fn status(&self) -> ExitCode {
        if self.has_failed { ExitCode::from(TROUBLE) } else { super::status(self.has_found) }
    }
}

impl Search<'_> {
    fn new(arguments: &Arguments) -> Result<Search<'_>, Failure> {
        let Arguments { files, stream: flags, .. } = arguments;
        if flags.unit.is_some() && !flags.json {
            return Err("--unit is for the offsets of --json: add that, or leave it out".into());
        }
        if arguments.layout.is_given()
            && (flags.json || !matches!(flags.mode(), Mode::Matches | Mode::Count))
        {
            return Err("-o, -n and -b shape lines: leave them out with --json or --mode".into());
        }
        let query: StreamQuery = serde_json::from_value(flags.query()?)?;
        let set = arguments.lists.compile(&arguments.set, files, arguments.decoding.charset)?;
        let options = query.options().map_err(|problem| problem.detail)?;
        let are_several = files.len() > 1 || (arguments.recursive && files[0].is_dir());
        Ok(Search {
            arguments,
            stream: Stream::new(&set.patterns, options)?,
            reach: lines::reach(&set.patterns),
            set: Arc::new(set),
            query,
            shows_names: arguments.with_filename || (are_several && !arguments.no_filename),
            printer: Printer::new(if flags.json { Color::Never } else { arguments.color }),
        })
    }

    /// Prints what one input gives, and says whether it has an occurrence.
    fn scan(&mut self, path: &Path, source: &mut Source) -> Result<bool, Failure> {
        let (arguments, stream) = (self.arguments, self.stream.clone());
        let name = self.shows_names.then(|| source::name(path));
        let printer = &mut self.printer;
        let count = match arguments.stream.mode() {
            _ if arguments.stream.json => self.print_messages(source, name)?,
            _ if arguments.quiet || arguments.files_with_matches => {
                let count = drive(stream, source, true, |_, _| Ok(()))?;
                if count > 0 && !arguments.quiet {
                    printer.name(source::name(path), b'\n')?;
                }
                count
            }
            Mode::Matches => {
                let mut lines = Lines::new(printer, arguments.layout, name, self.reach);
                let print =
                    |text: &[u8], output: &mut Output| lines.push(text, &mut output.matches);
                let count = drive(stream, source, false, print);
                lines.finish()?;
                count?
            }
            Mode::Count => {
                let count = drive(stream, source, false, |_, _| Ok(()))?;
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
        self.printer.flush()?;
        Ok(count > 0)
    }

    /// Prints the messages that a server would send, each with the `file`, and returns the count.
    fn print_messages(&mut self, source: &mut Source, file: Option<&[u8]>) -> Result<u64, Failure> {
        let matcher = SetMatcher::new(self.set.clone(), None, &self.query, None);
        let mut session = Session::new(
            matcher.map_err(|why| why.detail)?,
            Format::Messages,
            None,
            Default::default(),
        );
        let ending = match file.map(String::from_utf8_lossy) {
            Some(file) => format!(r#","file":{}}}"#, serde_json::json!(file)),
            None => "}".into(),
        };
        let mut print = |message: &[u8]| {
            self.printer.text(PLAIN, &message[..message.len() - 1])?;
            self.printer.json(&ending)?;
            self.printer.flush()
        };
        loop {
            match session.step() {
                Step::Send(message) => print(&message)?,
                Step::Pause => {}
                Step::Receive => match source.next()? {
                    Some(piece) => session.frame(piece),
                    None => session.end(Vec::new()),
                }
                .map_err(|problem| problem.detail)?,
                Step::Finish(done) => {
                    print(&done)?;
                    return Ok(super::remote::number(&serde_json::from_slice(&done)?, "count"));
                }
            }
        }
    }
}

/// Pushes the text of `source` through `stream`, shows `take` each slice with its output, and
/// returns the count. If the input breaks off, the text that the stream holds back is never shown.
fn drive(
    mut stream: Stream,
    source: &mut Source,
    is_one_enough: bool,
    mut take: impl FnMut(&[u8], &mut Output) -> io::Result<()>,
) -> Result<u64, Failure> {
    let mut output = Output::default();
    while let Some(piece) = source.next()? {
        let mut rest = &piece[..];
        while !rest.is_empty() {
            let slice;
            (slice, rest) = rest.split_at(stream.push(rest, &mut output));
            take(slice, &mut output)?;
            if stream.stopped().is_some() || (is_one_enough && stream.count() > 0) {
                return Ok(stream.count());
            }
            output.matches.clear();
            output.symbols.clear();
            output.text.clear();
        }
    }
    stream.finish(&mut output);
    take(&[], &mut output)?;
    Ok(stream.count())
}
