//! `fyke redact`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::lists::Lists;
use super::options::{self, MaskFlags, SetFlags};
use super::source::{self, Decoding, STANDARD_INPUT};
use super::terminal::{Color, Printer};
use super::{Failure, local, tally};
use crate::Stream;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The files to copy; - is standard input
    #[arg(default_value = STANDARD_INPUT, value_name = "FILE")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    masks: MaskFlags,

    /// After each file, say on standard error how often each pattern occurred
    #[arg(long)]
    tally: bool,

    #[command(flatten)]
    lists: Lists,

    #[command(flatten)]
    set: SetFlags,

    #[command(flatten)]
    decoding: Decoding,
}

/// A filter succeeds whether or not it had anything to mask.
pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let Arguments { files, masks, tally, lists, set, decoding } = arguments;
    let set = lists.compile(&set, &files, decoding.charset)?;
    let start = Stream::new(&set.patterns, masks.options(tally))?;
    let (mut printer, are_several) = (Printer::new(Color::Never), files.len() > 1);
    let redact = |path: &Path, source: &mut _| {
        let mut stream = start.clone();
        local::pass_on(&mut stream, source, &mut printer)?;
        let name = are_several.then(|| source::name(path));
        tally::print_stream(&mut printer, &stream, &set, name, true)?;
        Ok(true)
    };
    let decoding = decoding.for_mode(options::Mode::Redact);
    Ok(local::each_input(files.into_iter().map(Ok), decoding, redact)?.status())
}
