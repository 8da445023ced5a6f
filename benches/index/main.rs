//! Indexing, counting and streaming through HTTP, beside libsais, infini-gram and Rusty-DAWG.
//!
//! ```text
//! python3 -m venv target/peers
//! target/peers/bin/pip install -r benches/index/requirements.txt
//! cargo bench --bench index -- [OPTION]... [40] [400] [puts] [growth] [cold]
//! ```
//!
//! A number is the megabytes to index, and `puts` measures single-document writes. `growth`
//! compares 40 MB with 1,280 MB, and `cold` queries the latter in a Docker container with a quarter
//! of its size. With no row, all but `cold` run. `--python PATH` names another environment, and
//! `--alone` leaves out the peers. `--prepare` only builds what takes minutes and is kept for later
//! runs: infini-gram's index, and the 8 GB of indexes for `growth` and `cold`.

#[path = "../common/mod.rs"]
mod common;
mod growth;
mod kept;
mod peers;
#[allow(dead_code, unused_imports)]
#[path = "../../tests/service/support/mod.rs"]
mod support;
mod texts;
mod timing;

use std::path::{Path, PathBuf};
use std::{env, fs, thread};

use fastrand::Rng;
use serde_json::{Value, json};

use self::peers::Peers;
use self::support::{Request, Server};
use self::timing::{best_of_three, percentile, timed};

const DOCUMENTS: usize = 10_000;
const QUERIES_PER_BATCH: usize = 10_000;

/// Rusty-DAWG gets this much of the text. It is faster on less, and needs gigabytes for more.
const DAWG_BYTES: usize = 4_000_000;
const STREAM_BYTES: usize = 1_000_000;

fn main() {
    let mut python = Some(PathBuf::from("target/peers/bin/python"));
    let (mut rows, mut only_prepare) = (Vec::new(), false);
    let mut arguments = env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--bench" => {}
            "--alone" => python = None,
            "--prepare" => only_prepare = true,
            "--python" => python = Some(arguments.next().expect("--python takes a path").into()),
            _ => rows.push(argument),
        }
    }
    if rows.is_empty() {
        rows = ["40", "400", "puts", "growth"].map(String::from).into();
    }
    let english = String::from_utf8(common::english()).unwrap();
    for row in rows {
        let Ok(megabytes) = row.parse::<usize>() else {
            match row.as_str() {
                "growth" | "cold" if only_prepare => _ = growth::prepare(&english),
                "growth" => growth::compare(&english, python.as_deref().map(Peers::new).as_ref()),
                "cold" => growth::cold(&english),
                "puts" => single_puts(&english),
                _ => panic!("a row is a number of megabytes, `puts`, `growth` or `cold`"),
            }
            continue;
        };
        let text = texts::corpus(&english, megabytes * 1_000_000);
        let documents = texts::cut(&text, DOCUMENTS);
        let bulk = texts::json_lines(&documents, 0);
        let peers = python.as_ref().map(|python| Peers::prepare(python, &row, &bulk));
        if !only_prepare {
            println!("\n{} bytes in {DOCUMENTS} documents", text.len());
            let server = upload(&text, &bulk, peers.is_some());
            count(&server, &documents, peers.as_ref());
            stream(&server, &english, peers.as_ref());
            query(&server);
        }
    }
}

fn upload(text: &str, bulk: &str, with_peers: bool) -> Server {
    let bare = with_peers.then(|| timed(|| peers::libsais(text.as_bytes())).1);
    let server = Server::start();
    let (reply, seconds) = timed(|| server.post("/v1/indexes/all/documents", bulk).ok());
    assert_eq!(reply["added"], DOCUMENTS);
    print!("  upload       {seconds:.2} s");
    match bare {
        Some(bare) => {
            println!("; libsais {bare:.2} s; {:.2}x (target: at most 1.25)", seconds / bare)
        }
        None => println!(),
    }
    let per_byte = |bytes: f64| bytes / text.len() as f64;
    let segments = &server.get("/v1/indexes/all").ok()["segments"];
    let stored = per_byte(folder_bytes(server.store()) as f64);
    println!(
        "  stored       {stored:.2} bytes a byte in {segments} segments (target: at most 6.25)"
    );
    if let Some(peak) = common::memory_bytes(server.process_id(), "VmHWM").map(per_byte) {
        println!("  peak memory  {peak:.2} bytes a byte (target: at most 8)");
    }
    server
}

fn count(server: &Server, documents: &[&str], peers: Option<&Peers>) {
    let mut rng = Rng::with_seed(1);
    let excerpt = || {
        let document = rng.choice(documents).unwrap();
        document.get(rng.usize(..document.len() - 20)..).and_then(|rest| rest.get(..20))
    };
    let queries: Vec<&str> = std::iter::repeat_with(excerpt).flatten().take(200_000).collect();
    let batches =
        queries.chunks(QUERIES_PER_BATCH).map(|batch| json!({"queries": batch}).to_string());
    let batches: Vec<String> = batches.collect();
    let send = |batch| server.post("/v1/indexes/all/count", batch);
    let (replies, seconds) = timed(|| Vec::from_iter(batches.iter().map(send)));
    let ours = seconds / queries.len() as f64;
    print!("  batch count  {:.2} µs a query", ours * 1e6);
    let Some(peers) = peers else {
        return println!();
    };
    let (counts, theirs) = peers.infini_gram(&queries[..QUERIES_PER_BATCH]);
    assert_eq!(replies[0].ok()["counts"], counts, "infini-gram counts otherwise");
    println!("; infini-gram {:.0} µs; {:.0}x (target: at least 30)", theirs * 1e6, theirs / ours);
}

fn stream(server: &Server, english: &str, peers: Option<&Peers>) {
    let source = &english[..english.floor_char_boundary(DAWG_BYTES)];
    server.put("/v1/indexes/part/documents/all", source).json(201);
    let copied = &source[..source.floor_char_boundary(STREAM_BYTES)];
    let (unrelated, recombined) = (texts::licences(), texts::babble(english, STREAM_BYTES, 1, 2));
    let streams = [("copied", copied), ("unrelated", &unrelated), ("recombined", &recombined)];
    let dawg = peers.map(|peers| peers.rusty_dawg(source, &streams.map(|(_, text)| text)));
    for (at, (name, text)) in streams.into_iter().enumerate() {
        for (index, size) in [("part", "4 MB"), ("all", "all")] {
            for (mode, target) in [("matches", 10), ("symbols", 1)] {
                let path = format!("/v1/indexes/{index}/scan?mode={mode}&min_length=50");
                let (done, seconds) = best_of_three(|| server.post(&path, text));
                let (done, rate) = (done.ok(), text.chars().count() as f64 / seconds);
                let covered = 100.0 * done["covered"].as_f64().unwrap();
                print!("  stream       {name:10} against {size:4} ({covered:3.0}% covered) {mode}");
                print!(" {:6.2} M symbols/s", rate / 1e6);
                let Some((total, theirs)) = dawg.as_ref().map(|results| results[at]) else {
                    println!();
                    continue;
                };
                if let ("part", Some(lengths)) = (index, done["lengths"].as_array()) {
                    let ours: u64 = lengths.iter().filter_map(Value::as_u64).sum();
                    assert_eq!(ours, total, "Rusty-DAWG finds other lengths");
                }
                let ratio = rate / theirs;
                println!(
                    "; Rusty-DAWG {:.2}; {ratio:.1}x (target: at least {target})",
                    theirs / 1e6
                );
            }
        }
    }
    server.put("/v1/indexes/run/documents/run", "a".repeat(STREAM_BYTES / 2)).json(201);
    let run = "a".repeat(STREAM_BYTES);
    let (done, seconds) = best_of_three(|| server.post("/v1/indexes/run/scan", &run));
    let (passages, rate) = (&done.ok()["count"], run.len() as f64 / seconds / 1e6);
    println!(
        "  stream       one letter against the same: {passages} passages, {rate:.2} M symbols/s"
    );
}

/// Single requests that have no peer.
fn query(server: &Server) {
    for query in ["search?q=e", "search?q=the&ignore_case=true", "search?q=horse", "next?q=the+"] {
        let (reply, seconds) = best_of_three(|| server.get(&format!("/v1/indexes/all/{query}")));
        println!("  {query:30} {:.2} ms for {} hits", seconds * 1e3, reply.ok()["total"]);
    }
    let (reply, seconds) = timed(|| server.delete("/v1/indexes/all/documents/00007"));
    assert_eq!(reply.status, 204);
    println!("  {:30} {:.2} ms", "delete a document", seconds * 1e3);
}

fn single_puts(english: &str) {
    const CLIENTS: usize = 16;
    let documents = texts::cut(english, DOCUMENTS);
    let server = Server::start();
    let address = server.address();
    let client = |first: usize| {
        let put = |id: usize| {
            let request = Request::new(address, "PUT", &format!("/v1/indexes/all/documents/{id}"));
            timed(|| request.send(documents[id]).json(201)).1
        };
        Vec::from_iter((first..DOCUMENTS).step_by(CLIENTS).map(put))
    };
    let (waits, seconds) = timed(|| {
        thread::scope(|scope| {
            let clients =
                Vec::from_iter((0..CLIENTS).map(|first| scope.spawn(move || client(first))));
            Vec::from_iter(clients.into_iter().flat_map(|client| client.join().unwrap()))
        })
    });
    let [median, tail] = [50, 99].map(|percent| percentile(waits.clone(), percent) * 1e3);
    let index = server.get("/v1/indexes/all").ok();
    assert_eq!(index["bytes"], english.len());
    println!("\n{DOCUMENTS} puts of 4 KB from {CLIENTS} clients");
    println!("  {seconds:.1} s; median {median:.1} ms, p99 {tail:.1} ms");
    println!("  {} commits; {} segments at the end", index["version"], index["segments"]);
}

fn folder_bytes(folder: &Path) -> u64 {
    let size = |entry: fs::DirEntry| match entry.metadata().unwrap() {
        inner if inner.is_dir() => folder_bytes(&entry.path()),
        file => file.len(),
    };
    fs::read_dir(folder).unwrap().flatten().map(size).sum()
}
