//! The real binary on a free port, and small blocking clients for it.

mod http;
mod socket;

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;

use serde_json::Value;
use tempfile::TempDir;

pub use http::{Reply, Request};
pub use socket::Socket;

/// A server with a store of its own. Dropping it ends the one and removes the other.
pub struct Server {
    process: Child,
    address: String,
    flags: Vec<String>,
    store: Arc<TempDir>,
}

impl Server {
    pub fn start() -> Server {
        Server::with_flags(&[])
    }

    pub fn with_flags(flags: &[&str]) -> Server {
        let store = Arc::new(TempDir::new().unwrap());
        let flags: Vec<String> = flags.iter().map(ToString::to_string).collect();
        let (process, address) = spawn(store.path(), &flags);
        Server { process, address, flags, store }
    }

    /// Another server on the same store.
    pub fn replica(&self) -> Server {
        let (process, address) = spawn(self.store(), &self.flags);
        Server { process, address, flags: self.flags.clone(), store: Arc::clone(&self.store) }
    }

    /// `host:port`. It changes with each restart.
    pub fn address(&self) -> &str {
        &self.address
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
        (self.process, self.address) = spawn(self.store.path(), &self.flags);
    }

    /// Sends SIGTERM and waits for the process to end.
    #[cfg(unix)]
    pub fn terminate(&mut self) -> ExitStatus {
        // SAFETY: the call takes no pointers, and the id is that of our own unreaped child.
        unsafe { libc::kill(self.process.id() as i32, libc::SIGTERM) };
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
        Socket::open(&self.address, path)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
    }
}

/// `text` as a segment of a path or a value in a query.
pub fn escape(text: impl AsRef<[u8]>) -> String {
    percent_encoding::percent_encode(text.as_ref(), percent_encoding::NON_ALPHANUMERIC).to_string()
}

fn spawn(store: &Path, flags: &[String]) -> (Child, String) {
    let mut process = Command::new(env!("CARGO_BIN_EXE_fyke"))
        .args(["serve", "--listen", "127.0.0.1:0", "--store"])
        .arg(store)
        .args(flags)
        .env("FYKE_LOG", "off")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut line = String::new();
    let mut output = BufReader::new(process.stdout.take().unwrap());
    output.read_line(&mut line).unwrap();
    let (_, address) = line.split_once("http://").expect("the server prints its URL");
    (process, address.trim().to_owned())
}
