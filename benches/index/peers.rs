//! Running the peers. Those from PyPI time themselves, in `peers.py`.

use std::fs;
use std::hint::black_box;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use libsais::SuffixArrayConstruction;
use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_64;

pub struct Peers {
    python: PathBuf,
    /// Where infini-gram's index is.
    folder: PathBuf,
}

/// One bare sort of `text`, on one core.
pub fn libsais(text: &[u8]) {
    let sorter = SuffixArrayConstruction::for_text(text).in_owned_buffer32().single_threaded();
    black_box(sorter.run().unwrap().into_vec());
}

impl Peers {
    /// The peers that need no preparation: only Rusty-DAWG.
    pub fn new(python: &Path) -> Peers {
        assert!(python.exists(), "{} is missing: see benches/index/main.rs", python.display());
        Peers { python: python.to_owned(), folder: PathBuf::new() }
    }

    /// Lets infini-gram index `bulk`, unless an earlier run has done so.
    pub fn prepare(python: &Path, name: &str, bulk: &str) -> Peers {
        let name = format!("infini-gram-{name}-{:x}", xxh3_64(bulk.as_bytes()));
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let peers = Peers { folder, ..Peers::new(python) };
        let (data, done) = (peers.folder.join("data"), peers.folder.join("done"));
        if !done.exists() {
            fs::remove_dir_all(&peers.folder).ok();
            fs::create_dir_all(&data).unwrap();
            fs::write(data.join("documents.jsonl"), bulk).unwrap();
            peers.run(&json!({"job": "index", "folder": peers.folder}));
            fs::rename(data.join("documents.jsonl"), done).unwrap();
        }
        peers
    }

    /// The counts of `queries`, and the seconds that one takes.
    pub fn infini_gram(&self, queries: &[&str]) -> (Value, f64) {
        let mut reply =
            self.run(&json!({"job": "count", "folder": self.folder, "queries": queries}));
        (reply["counts"].take(), reply["seconds"].as_f64().unwrap() / queries.len() as f64)
    }

    /// For each of `streams`: the sum of its longest matches in `text`, and the symbols a second.
    pub fn rusty_dawg(&self, text: &str, streams: &[&str]) -> Vec<(u64, f64)> {
        let reply = self.run(&json!({"job": "follow", "text": text, "streams": streams}));
        serde_json::from_value(reply).unwrap()
    }

    fn run(&self, request: &Value) -> Value {
        let mut process = Command::new(&self.python)
            .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/index/peers.py"))
            .envs([
                ("HF_HUB_OFFLINE", "1"),
                ("TRANSFORMERS_VERBOSITY", "error"),
                ("TQDM_DISABLE", "1"),
            ])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        process.stdin.take().unwrap().write_all(request.to_string().as_bytes()).unwrap();
        let output = process.wait_with_output().unwrap();
        assert!(output.status.success(), "a peer failed");
        serde_json::from_slice(&output.stdout).unwrap()
    }
}
