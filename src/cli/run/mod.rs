//! `fyke run`.

mod pipe;
mod signals;

use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Instant;

use self::pipe::Pipe;
use super::redact::{Masker, Masking};
use super::source::Source;
use super::terminal::{self, Color, Printer};
use super::{Failure, TROUBLE, is_broken_pipe};

/// The exit statuses of a shell: for a command that cannot be run, for one that is missing, and
/// what is added to the signal's number for one that was killed.
const NOT_RUNNABLE: u8 = 126;
const NOT_FOUND: u8 = 127;
const KILLED: i32 = 128;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The command and its arguments
    #[arg(required = true, last = true, value_name = "COMMAND")]
    command: Vec<OsString>,

    #[command(flatten)]
    masking: Masking,
}

pub(super) fn run(Arguments { command, masking }: Arguments) -> Result<ExitCode, Failure> {
    let masker = masking.prepare(&[])?;
    signals::catch();
    let spawned = Command::new(&command[0])
        .args(&command[1..])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
    let mut child = match spawned {
        Ok(child) => child,
        Err(error) => return Ok(cannot_run(&command[0], &error)),
    };
    let (pipes, ended) = (child.stdout.take().zip(child.stderr.take()), Arc::new(OnceLock::new()));
    let (output, errors) = pipes.expect("both outputs are piped");
    let (output, errors) = (Pipe::new(output, &ended), Pipe::new(errors, &ended));
    thread::scope(|scope| {
        let copies = [
            scope.spawn(|| copy(&masker, "standard output", output, Printer::new(Color::Never))),
            scope.spawn(|| copy(&masker, "standard error", errors, Printer::of_errors())),
        ];
        let status = signals::wait(child);
        ended.get_or_init(Instant::now);
        let are_whole = copies.map(|copy| copy.join().unwrap_or(false)) == [true; 2];
        let status = status?;
        Ok(match status.code().unwrap_or_else(|| KILLED + status.signal().unwrap_or(0)) {
            0 if !are_whole => ExitCode::from(TROUBLE),
            status => ExitCode::from(status as u8),
        })
    })
}

/// Masks one output of the command, and returns whether that succeeded. After a failure or a `stop`
/// pattern the rest is read and dropped, so that the command runs on. But if our own reader has
/// gone, the pipe is closed, as it would be without fyke.
fn copy(
    masker: &Masker,
    name: &str,
    pipe: impl Read + Send + 'static,
    mut printer: Printer,
) -> bool {
    let mut source = Source::of(Path::new(name), Box::new(pipe), masker.decoding);
    let outcome = masker.copy(&mut source, Some(name.as_bytes()), &mut printer);
    match &outcome {
        Err(failure) if is_broken_pipe(failure) => return true,
        Err(failure) => terminal::complain(format_args!("{failure}. The rest of it is dropped")),
        Ok(()) => _ = source.warning().inspect(|warning| terminal::complain(warning)),
    }
    source.discard();
    outcome.is_ok()
}

fn cannot_run(program: &OsStr, error: &io::Error) -> ExitCode {
    let is_missing = error.kind() == io::ErrorKind::NotFound;
    let cause = if is_missing { "command not found".into() } else { error.to_string() };
    terminal::complain(format_args!("{}: {cause}", program.display()));
    ExitCode::from(if is_missing { NOT_FOUND } else { NOT_RUNNABLE })
}
