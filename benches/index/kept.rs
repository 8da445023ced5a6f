//! A server on a store that outlives the run, since a large index takes minutes to build.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use std::process::{self, Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use serde_json::Value;

use crate::support::{Reply, Request};

const BINARY: &str = env!("CARGO_BIN_EXE_fyke");
const SERVE: [&str; 4] = ["serve", "--listen", "127.0.0.1:0", "--store"];

pub struct Kept {
    process: Child,
    pub address: String,
    /// The name of the server's container, which is also that of its image, if it runs in one.
    container: Option<String>,
}

fn store() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("index-store")
}

impl Kept {
    pub fn start() -> Kept {
        Kept::spawn(Command::new(BINARY).args(SERVE).arg(store()).env("FYKE_LOG", "warn"), None)
    }

    /// A server in a Docker container that may use `memory` bytes, the page cache included. The
    /// image is empty, and the binary and its libraries are mounted from the host.
    pub fn contained(memory: u64) -> Kept {
        evict(&store());
        let name = format!("fyke-bench-{}", process::id());
        let empty_archive = store().with_extension("tar");
        fs::write(&empty_archive, [0; 1024]).unwrap();
        assert!(docker(&["import", empty_archive.to_str().unwrap(), &name]), "Docker is needed");
        let mut run = Command::new("docker");
        run.args(["run", "--rm", "--network=host", "--env=FYKE_LOG=warn", "--name", &name]);
        run.args(["--memory", "--memory-swap"].map(|flag| format!("{flag}={memory}")));
        let lent = ["/lib", "/lib64", BINARY].into_iter().filter(|path| Path::new(path).exists());
        run.args(lent.map(|path| format!("--volume={path}:{path}:ro")));
        run.arg(format!("--volume={}:/store", store().display()));
        Kept::spawn(run.args([&name, BINARY]).args(SERVE).arg("/store"), Some(name))
    }

    pub fn send(&self, method: &str, path: &str, body: impl AsRef<[u8]>) -> Reply {
        Request::new(&self.address, method, path).send(body)
    }

    /// The description of `index`. This waits until it is loaded.
    pub fn describe(&self, index: &str) -> Value {
        self.send("GET", &format!("/v1/indexes/{index}"), "").ok()
    }

    /// Waits until no merge runs: until the server has hardly used the processor for a while.
    pub fn settle(&self) {
        let ticks = || -> u64 {
            let stat = fs::read_to_string(format!("/proc/{}/stat", self.process.id())).unwrap();
            stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
        };
        // A merge that waits for the disk uses no processor, but holds its memory.
        let is_large = || crate::common::memory_bytes(self.process.id(), "RssAnon") > Some(5e8);
        loop {
            let before = ticks();
            thread::sleep(Duration::from_secs(2));
            if ticks() - before < 5 && !is_large() {
                return;
            }
        }
    }

    fn spawn(command: &mut Command, container: Option<String>) -> Kept {
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        let (_, address) = line.split_once("http://").expect("the server prints its URL");
        Kept { address: address.trim().to_owned(), process, container }
    }
}

impl Drop for Kept {
    fn drop(&mut self) {
        if let Some(name) = &self.container {
            docker(&["rm", "--force", name]);
            docker(&["rmi", "--force", name]);
        }
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

fn docker(arguments: &[&str]) -> bool {
    Command::new("docker").args(arguments).output().is_ok_and(|output| output.status.success())
}

/// Drops the files under `folder` from the page cache, where they would count against no container.
fn evict(folder: &Path) {
    for entry in walkdir::WalkDir::new(folder).into_iter().flatten() {
        let file = File::open(entry.path()).unwrap();
        #[cfg(target_os = "linux")]
        // SAFETY: the call takes no pointers, and the file is open.
        unsafe {
            libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED)
        };
    }
}
