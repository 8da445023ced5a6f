//! The real binary on a free port, and small blocking clients for it.

mod http;
mod socket;

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};

pub use http::{Reply, Request, Upload};
pub use socket::Socket;

/// A server with a store of its own. Dropping it ends the one and removes the other.
pub struct Server {
    process: Child,
    address: String,
    flags: Vec<String>,
    store: Arc<TempDir>,
    log: NamedTempFile,
}

impl Server {
    pub fn start() -> Server {
        Server::with_flags(&[])
    }

    pub fn with_flags(flags: &[&str]) -> Server {
        Server::on(
            Arc::new(TempDir::new().unwrap()),
            flags.iter().map(ToString::to_string).collect(),
        )
    }

    /// Another server on the same store.
    pub fn replica(&self) -> Server {
        Server::on(Arc::clone(&self.store), self.flags.clone())
    }

    fn on(store: Arc<TempDir>, flags: Vec<String>) -> Server {
        let log = NamedTempFile::new().unwrap();
        let (process, address) = spawn(store.path(), &flags, &log);
        Server { process, address, flags, store, log }
    }

    /// What the server has logged so far. A failing test prints it.
    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.log).unwrap()
    }

    /// `host:port`. It changes with each restart.
    pub fn address(&self) -> &str {
        &self.address
    }

    pub fn process_id(&self) -> u32 {
        self.process.id()
    }

    pub fn store(&self) -> &Path {
        self.store.path()
    }

    /// Ends the process at once, as a crash would.
    pub fn kill(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }

    /// Kills the process if it still runs, and starts another on the same store.
    pub fn restart(&mut self) {
        self.kill();
        (self.process, self.address) = spawn(self.store.path(), &self.flags, &self.log);
    }

    /// A server on a copy of the store `tests/fixtures/{name}`.
    pub fn on_fixture(name: &str) -> Server {
        let (store, fixtures) = (TempDir::new().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")));
        let fixture = fixtures.join("tests/fixtures").join(name);
        for entry in walkdir::WalkDir::new(&fixture).min_depth(1).into_iter().map(Result::unwrap) {
            let copy = store.path().join(entry.path().strip_prefix(&fixture).unwrap());
            match entry.file_type().is_dir() {
                true => std::fs::create_dir(copy).unwrap(),
                false => _ = std::fs::copy(entry.path(), copy).unwrap(),
            }
        }
        Server::on(Arc::new(store), Vec::new())
    }

    /// Sends SIGTERM.
    #[cfg(unix)]
    pub fn ask_to_stop(&self) {
        // SAFETY: the call takes no pointers, and the id is that of our own unreaped child.
        unsafe { libc::kill(self.process.id() as i32, libc::SIGTERM) };
    }

    pub fn wait(&mut self) -> ExitStatus {
        self.process.wait().unwrap()
    }

    pub fn request(&self, method: &str, path: &str) -> Request {
        Request::new(&self.address, method, path)
    }

    pub fn get(&self, path: &str) -> Reply {
        self.request("GET", path).send("")
    }

    pub fn delete(&self, path: &str) -> Reply {
        self.request("DELETE", path).send("")
    }

    pub fn put(&self, path: &str, body: impl AsRef<[u8]>) -> Reply {
        self.request("PUT", path).send(body)
    }

    pub fn patch(&self, path: &str, body: impl AsRef<[u8]>) -> Reply {
        self.request("PATCH", path).send(body)
    }

    pub fn post(&self, path: &str, body: impl AsRef<[u8]>) -> Reply {
        self.request("POST", path).send(body)
    }

    pub fn post_json(&self, path: &str, body: &Value) -> Reply {
        self.post(path, body.to_string())
    }

    /// Opens a WebSocket and reads its `ready` message.
    pub fn stream(&self, path: &str) -> Socket {
        Socket::open(&self.address, path, &[])
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
        if thread::panicking() {
            eprint!("{}", self.log());
        }
    }
}

/// Waits for something that the server does in its own time.
#[track_caller]
pub fn eventually(mut has_happened: impl FnMut() -> bool) {
    for _ in 0..6_000 {
        if has_happened() {
            return;
        }
        thread::sleep(Duration::from_millis(10));
    }
    panic!("it did not happen in a minute");
}

/// `text` as a segment of a path or a value in a query.
pub fn escape(text: impl AsRef<[u8]>) -> String {
    percent_encoding::percent_encode(text.as_ref(), percent_encoding::NON_ALPHANUMERIC).to_string()
}

fn spawn(store: &Path, flags: &[String], log: &NamedTempFile) -> (Child, String) {
    let mut process = Command::new(env!("CARGO_BIN_EXE_fyke"))
        .args(["serve", "--listen", "127.0.0.1:0", "--store"])
        .arg(store)
        .args(flags)
        .env("FYKE_LOG", "warn")
        .stderr(log.as_file().try_clone().unwrap())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut line = String::new();
    let mut output = BufReader::new(process.stdout.take().unwrap());
    output.read_line(&mut line).unwrap();
    let (_, address) = line.split_once("http://").expect("the server prints its URL");
    (process, address.trim().to_owned())
}
