//! `fyke redact`, and the masking that it shares with `fyke run`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use super::lists::Lists;
use super::options::{self, MaskFlags, SetFlags};
use super::source::{self, Decoding, STANDARD_INPUT, Source};
use super::terminal::{self, Color, PLAIN, Printer};
use super::{Failure, local, tally};
use crate::catalog::sets::Set;
use crate::records::{Answers, LARGEST_RECORD, RecordOptions, Records, Shape, Target};
use crate::{Stream, StreamOptions};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The files to copy; - is standard input
    #[arg(default_value = STANDARD_INPUT, value_name = "FILE")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    masking: Masking,
}

/// The flags that say what to mask, and how.
#[derive(clap::Args)]
pub(super) struct Masking {
    #[command(flatten)]
    masks: MaskFlags,

    /// After each input, say on standard error how often each pattern occurred
    #[arg(long)]
    tally: bool,

    #[command(flatten)]
    lists: Lists,

    #[command(flatten)]
    set: SetFlags,

    #[command(flatten)]
    records: RecordOptions,

    #[command(flatten)]
    decoding: Decoding,
}

/// Masks any number of inputs, each by itself.
pub(super) struct Masker {
    set: Arc<Set>,
    options: StreamOptions,
    shape: Option<Shape>,
    /// A stream that has read nothing. Each input gets a clone of it.
    start: Stream,
    pub(super) decoding: Decoding,
}

/// Like any filter, it succeeds whether or not it had anything to mask.
pub(super) fn run(Arguments { files, masking }: Arguments) -> Result<ExitCode, Failure> {
    let masker = masking.prepare(&files)?;
    let (mut printer, are_several) = (Printer::new(Color::Never), files.len() > 1);
    let redact = |path: &Path, source: &mut _| {
        masker.copy(source, are_several.then(|| source::name(path)), &mut printer)?;
        Ok(true)
    };
    Ok(local::each_input(files.into_iter().map(Ok), masker.decoding, redact)?.status())
}

impl Masking {
    pub(super) fn prepare(self, inputs: &[PathBuf]) -> Result<Masker, Failure> {
        let (shape, options) = (self.records.shape()?, self.masks.options(self.tally));
        let set = Arc::new(self.lists.compile(&self.set, inputs, self.decoding.charset)?);
        let start = Stream::new(&set.patterns, options.clone())?;
        Ok(Masker {
            set,
            options,
            shape,
            start,
            decoding: self.decoding.for_mode(options::Mode::Redact),
        })
    }
}

impl Masker {
    /// Prints `source` masked, and then any tally, under the input's `name`.
    pub(super) fn copy(
        &self,
        source: &mut Source,
        name: Option<&[u8]>,
        printer: &mut Printer,
    ) -> Result<(), Failure> {
        if let Some(shape) = &self.shape {
            return self.copy_records(shape.clone(), source, name, printer);
        }
        let mut stream = self.start.clone();
        local::pass_on(&mut stream, source, printer)?;
        Ok(tally::print_stream(printer, &stream, &self.set, name, true)?)
    }

    fn copy_records(
        &self,
        shape: Shape,
        source: &mut Source,
        name: Option<&[u8]>,
        printer: &mut Printer,
    ) -> Result<(), Failure> {
        let target = Target::of_set(Arc::clone(&self.set), self.options.clone(), None, false)?;
        let (mut records, mut answers) =
            (Records::new(target, shape, LARGEST_RECORD)?, Answers::default());
        let mut has_ended = false;
        while !has_ended && records.stopped().is_none() {
            let piece = source.next()?.unwrap_or_default();
            has_ended = piece.is_empty();
            if has_ended {
                records.finish()?;
            }
            let mut rest = &piece[..];
            while !rest.is_empty() || records.has_backlog() {
                rest = &rest
                    [records.push(rest, &mut answers).map_err(|cause| source.fault(cause))?..];
                printer.text(PLAIN, answers.text.drain(..).as_slice())?;
            }
            printer.flush()?;
        }
        records.warnings().into_iter().for_each(|warning| {
            terminal::complain(source.fault(format_args!("warning: {warning}")))
        });
        for line in records.tally() {
            let row = tally::Row {
                count: line.count,
                index: line.index as u64,
                pattern: None,
                id: line.id.as_deref(),
            };
            tally::print(printer, &row, name, true)?;
        }
        Ok(())
    }
}
