//! The command line, with one file for each command.

mod serve;

use std::process::ExitCode;

use clap::Parser;
pub use serve::raise_open_file_limit;

/// Why a command failed, in words for its user.
type Failure = Box<dyn std::error::Error>;

#[derive(Parser)]
#[command(name = "fyke", version, about)]
enum Command {
    /// Run the server
    Serve(serve::Arguments),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Serve(arguments) => serve::run(arguments),
    };
    outcome.unwrap_or_else(|failure| {
        eprintln!("fyke: {failure}");
        ExitCode::from(2)
    })
}
