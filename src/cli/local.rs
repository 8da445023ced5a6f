//! Running a stream over files and standard input, without a server.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::source::{self, Decoding, Source, Unreadable};
use super::terminal::{self, PLAIN, Printer};
use super::{Failure, TROUBLE};
use crate::{Output, Stream};

/// How a search of several inputs has gone.
#[derive(Default)]
pub(super) struct Outcome {
    has_found: bool,
    has_failed: bool,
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
    stream: &mut Stream,
    source: &mut Source,
    printer: &mut Printer,
) -> Result<u64, Failure> {
    drive(stream, source, false, |_, _, output| {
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

/// Pushes the text of `source` through `stream`, and returns the count. `take` is called with each
/// slice, the [held bytes](Stream::held_bytes) after it, and its output. If the input breaks off,
/// the text that the stream holds back is never output.
pub(super) fn drive(
    stream: &mut Stream,
    source: &mut Source,
    is_one_enough: bool,
    mut take: impl FnMut(&[u8], usize, &mut Output) -> io::Result<()>,
) -> Result<u64, Failure> {
    let mut output = Output::default();
    while let Some(piece) = source.next()? {
        let mut rest = &piece[..];
        while !rest.is_empty() {
            let slice;
            (slice, rest) = rest.split_at(stream.push(rest, &mut output));
            take(slice, stream.held_bytes(), &mut output)?;
            if stream.stopped().is_some() || (is_one_enough && stream.count() > 0) {
                return Ok(stream.count());
            }
            output.matches.clear();
            output.symbols.clear();
            output.text.clear();
            output.excerpts.clear();
        }
    }
    stream.finish(&mut output);
    take(&[], 0, &mut output)?;
    Ok(stream.count())
}
