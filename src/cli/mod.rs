//! The command line, with one file for each command.
//!
//! All share `options` (flags), `source` (input) and `terminal` (output). Those without a server run
//! through `local`; its clients use `access` (flags), `remote` (HTTP) and `reply` (JSON).

mod access;
mod completions;
mod health;
mod index;
mod lists;
mod local;
mod options;
mod patterns;
mod redact;
mod remote;
mod reply;
mod report;
#[cfg(unix)]
mod run;
mod scan;
mod search;
mod serve;
mod source;
mod stream;
mod tally;
mod terminal;
mod variables;

use std::io;
use std::process::ExitCode;

use clap::Parser;

/// Why a command failed, in words for its user.
type Failure = Box<dyn std::error::Error>;

/// The exit status after an error. As with grep, 1 only says that nothing was found.
const TROUBLE: u8 = 2;

#[derive(Parser)]
#[command(name = "fyke", version, about)]
enum Command {
    /// Find patterns in files or standard input, without a server
    Scan(scan::Arguments),
    /// Copy files or standard input with the patterns masked, without a server
    Redact(redact::Arguments),
    /// Run a command with the patterns masked in its output, without a server
    #[cfg(unix)]
    Run(run::Arguments),
    /// Run the server
    Serve(Box<serve::Arguments>),
    /// Store, change, show, export and delete a server's pattern sets
    Patterns(patterns::Arguments),
    /// Send a text through a server as it arrives, and resume if the connection drops
    Stream(stream::Arguments),
    /// Add files, folders, JSON records or tables to an index on a server
    Index(index::Arguments),
    /// Find a text in an index on a server
    Search(search::Arguments),
    /// Exit with 0 if a server is ready, and else with 1
    Health(health::Arguments),
    /// Print a shell's completion script
    Completions(completions::Arguments),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let outcome = match Command::try_parse().unwrap_or_else(|error| refuse(&error)) {
        Command::Scan(arguments) => scan::run(arguments),
        Command::Redact(arguments) => redact::run(arguments),
        #[cfg(unix)]
        Command::Run(arguments) => run::run(arguments),
        Command::Serve(arguments) => serve::run(*arguments),
        Command::Patterns(arguments) => patterns::run(arguments),
        Command::Stream(arguments) => stream::run(arguments),
        Command::Index(arguments) => index::run(arguments),
        Command::Search(arguments) => search::run(arguments),
        Command::Health(arguments) => Ok(health::run(&arguments)),
        Command::Completions(arguments) => completions::run(&arguments),
    };
    outcome.unwrap_or_else(|failure| {
        if is_broken_pipe(&failure) {
            return ExitCode::SUCCESS;
        }
        terminal::complain(failure);
        ExitCode::from(TROUBLE)
    })
}

/// Whether the failure only means that the reader of our output, such as `head`, has closed it.
fn is_broken_pipe(failure: &Failure) -> bool {
    failure.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe)
}

/// The exit status of a search.
fn status(has_found: bool) -> ExitCode {
    if has_found { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Exits with the parser's message, escaped. It quotes arguments, which a shell may take from file
/// names.
fn refuse(error: &clap::Error) -> ! {
    let is_odd = |given: std::ffi::OsString| given.to_string_lossy().contains(char::is_control);
    if error.use_stderr() && std::env::args_os().any(is_odd) {
        error.to_string().lines().filter(|line| !line.is_empty()).for_each(terminal::complain);
        std::process::exit(TROUBLE.into());
    }
    error.exit()
}
