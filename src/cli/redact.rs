//! `fyke redact`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::options::{self, Lists, SetFlags};
use super::source::{Decoding, STANDARD_INPUT};
use super::terminal::{Color, Printer};
use super::{Failure, local};
use crate::{Mode, Stream, StreamOptions};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The files to copy; - is standard input
    #[arg(default_value = STANDARD_INPUT, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// What replaces each run of overlapping occurrences [default: [REDACTED]]
    #[arg(long, allow_hyphen_values = true)]
    mask: Option<String>,

    #[command(flatten)]
    lists: Lists,

    #[command(flatten)]
    set: SetFlags,

    #[command(flatten)]
    decoding: Decoding,
}

/// A filter succeeds whether or not it had anything to mask.
pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let Arguments { files, mask, lists, set, decoding } = arguments;
    let set = lists.compile(&set, &files, decoding.charset)?;
    let mut options = StreamOptions::new(Mode::Redact);
    options.mask = mask.unwrap_or(options.mask);
    let stream = Stream::new(&set.patterns, options)?;
    let mut printer = Printer::new(Color::Never);
    let redact = |_: &_, source: &mut _| {
        local::pass_on(stream.clone(), source, &mut printer)?;
        Ok(true)
    };
    let decoding = decoding.for_mode(options::Mode::Redact);
    Ok(local::each_input(files.into_iter().map(Ok), decoding, redact)?.status())
}
