//! The command line, as a shell runs it.

mod benchmarks;
mod clients;
mod corpora;
mod index;
mod lists;
mod masking;
mod records;
mod regexes;
mod release;
mod rules;
#[cfg(unix)]
mod run;
mod scan;
mod stream;

use std::fs;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::thread;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::Server;

/// A folder to run commands in, with the variables that they get.
struct Shell {
    folder: TempDir,
    variables: Vec<(&'static str, String)>,
}

#[derive(Debug)]
struct Ran {
    status: i32,
    out: Vec<u8>,
    errors: String,
}

/// A command whose input is still being written.
struct Running(Child);

impl Shell {
    /// Its URL is that of a closed port.
    fn new() -> Shell {
        let closed = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        Shell::at(&closed.to_string())
    }

    fn of(server: &Server) -> Shell {
        Shell::at(server.address())
    }

    fn at(address: &str) -> Shell {
        let variables = vec![("FYKE_URL", format!("http://{address}"))];
        Shell { folder: TempDir::new().unwrap(), variables }
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Shell {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    /// The arguments in `line` are parted by single spaces.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fyke"));
        command.args(line.split(' ')).current_dir(&self.folder);
        for name in ["NO_COLOR", "TERM", "FYKE_API_KEY", "FYKE_API_KEY_FILE"] {
            command.env_remove(name);
        }
        command.envs(self.variables.clone());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn start(&self, line: &str) -> Running {
        Running(self.command(line).spawn().unwrap())
    }

    fn run(&self, line: &str) -> Ran {
        self.pipe("", line)
    }

    fn pipe(&self, input: impl AsRef<[u8]>, line: &str) -> Ran {
        let (mut running, input) = (self.start(line), input.as_ref());
        let mut pipe = running.0.stdin.take().unwrap();
        thread::scope(|scope| {
            // A command may end before it has read everything.
            scope.spawn(move || pipe.write_all(input).ok());
            running.finish()
        })
    }
}

impl Running {
    fn send(&mut self, text: impl AsRef<[u8]>) -> &mut Running {
        self.0.stdin.as_mut().unwrap().write_all(text.as_ref()).unwrap();
        self
    }

    /// Waits for the next output.
    #[track_caller]
    fn expect(&mut self, expected: &str) -> &mut Running {
        let mut next = vec![0; expected.len()];
        self.0.stdout.as_mut().unwrap().read_exact(&mut next).unwrap();
        assert_eq!(String::from_utf8_lossy(&next), expected);
        self
    }

    /// Ends the input, and gives the rest of the output.
    fn finish(self) -> Ran {
        let output = self.0.wait_with_output().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        Ran { status: output.status.code().unwrap(), out: output.stdout, errors }
    }
}

impl Ran {
    fn text(&self) -> String {
        String::from_utf8_lossy(&self.out).into_owned()
    }

    fn messages(&self) -> Vec<Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    fn gives(&self, status: i32, out: &str) {
        assert_eq!((self.status, &*self.text(), &*self.errors), (status, out, ""));
    }

    /// Like [`Ran::gives`], with a message that holds `mention`.
    #[track_caller]
    fn says(&self, status: i32, out: &str, mention: &str) {
        assert!(self.errors.contains(mention), "{mention:?} is not in {:?}", self.errors);
        assert_eq!((self.status, &*self.text()), (status, out), "{}", self.errors);
    }

    #[track_caller]
    fn fails(&self, mention: &str) {
        self.says(2, "", mention);
    }
}
