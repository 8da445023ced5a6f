//! How queries slow down when an index grows 32 times, and when it outgrows the memory.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use fastrand::Rng;
use serde_json::json;

use crate::kept::Kept;
use crate::peers::Peers;
use crate::support::{Socket, escape};
use crate::timing::{percentile, timed};
use crate::{DAWG_BYTES, common, texts};

/// The name and the bytes of each index.
const INDEXES: [(&str, usize); 2] = [("small", 40_000_000), ("large", 1_280_000_000)];
const DOCUMENT_BYTES: usize = 4_000;

/// A bulk request may have at most 1 GiB.
const DOCUMENTS_PER_BULK: usize = 160_000;

/// Builds the indexes that the kept store lacks. The index `loose` has the documents of `small`.
pub fn prepare(english: &str) -> Kept {
    let server = Kept::start();
    for (name, bytes) in INDEXES.into_iter().chain([("loose", INDEXES[0].1)]) {
        let (path, count) = (format!("/v1/indexes/{name}"), bytes / DOCUMENT_BYTES);
        let reply = server.send("PUT", &path, json!({"loose": name == "loose"}).to_string());
        if reply.status == 200 && reply.ok()["documents"] == count {
            continue;
        }
        let text = texts::corpus(english, bytes);
        for (at, bulk) in texts::cut(&text, count).chunks(DOCUMENTS_PER_BULK).enumerate() {
            let lines = texts::json_lines(bulk, at * DOCUMENTS_PER_BULK);
            server.send("POST", &format!("{path}/documents"), lines).ok();
        }
    }
    server.settle();
    server
}

pub fn compare(english: &str, peers: Option<&Peers>) {
    let server = prepare(english);
    println!("\n{:44} {:>9} {:>9} {:>7}", "", "40 MB", "1,280 MB", "growth");
    for (name, target) in [("small", 6.25), ("large", 6.25), ("loose", 7.5)] {
        let index = server.describe(name);
        let size = index["stored_bytes"].as_f64().unwrap() / index["bytes"].as_f64().unwrap();
        let segments = &index["segments"];
        println!(
            "  {name}: {size:.2} bytes a byte (target: at most {target}) in {segments} segments"
        );
    }

    let (licences, code) = (texts::licences(), String::from_utf8(common::code()).unwrap());
    let recombined = texts::babble(english, 4_000_000, 1, 2);
    let streams = [("licences", &licences[..]), ("code", &code), ("recombined", &recombined)];
    let source = &english[..english.floor_char_boundary(DAWG_BYTES)];
    let dawg = peers.map(|peers| peers.rusty_dawg(source, &[&licences])[0].1);
    for (mode, most_bytes, target) in [("matches", usize::MAX, 2), ("symbols", 300_000, 3)] {
        for (name, text) in streams {
            let text = &text[..text.floor_char_boundary(most_bytes)];
            let scan = |index: &str| {
                let path = format!("/v1/indexes/{index}/scan?mode={mode}&min_length=50");
                assert_eq!(server.send("POST", &path, text).status, 200);
            };
            let symbols = text.chars().count();
            let seconds = row(&format!("{name}, {mode}: ns a symbol"), symbols, target, scan);
            if let Some(theirs) = dawg.filter(|_| (name, mode) == ("licences", "matches")) {
                let ratio = symbols as f64 / seconds / theirs;
                println!("    {ratio:.0} times Rusty-DAWG on 4 MB (target: at least 50)");
            }
            if mode == "matches" {
                let seconds = timed(|| scan("loose")).1.min(timed(|| scan("loose")).1);
                println!("    {:40} {:9.1}", "with loose", seconds * 1e9 / symbols as f64);
            }
        }
    }

    let queries = excerpts(english, 20, 100_000);
    let batches = queries.chunks(10_000).map(|batch| json!({"queries": batch}).to_string());
    let batches = Vec::from_iter(batches);
    row("a count of 20 bytes in a batch: ns", queries.len(), 3, |index| {
        let path = format!("/v1/indexes/{index}/count");
        batches.iter().for_each(|batch| assert_eq!(server.send("POST", &path, batch).status, 200));
    });

    server.send("PUT", "/v1/patterns/words", "licence\nsoftware");
    let tokens = |path: &str| {
        let waits = token_waits(&server, path, &licences, Duration::ZERO, Duration::from_secs(1));
        percentile(waits, 50) * 1e6
    };
    let [set, index] = ["patterns/words", "indexes/small"].map(tokens);
    println!("  a token's round trip: {index:.1} µs; against a pattern set {set:.1} µs");
}

/// Queries the large index in a container with a quarter of its size, beside a pattern stream.
pub fn cold(english: &str) {
    const PHASE: Duration = Duration::from_secs(5);
    let queries = excerpts(english, 20, 100_000);
    let count = |server: &Kept, query: &str| {
        let path = format!("/v1/indexes/large/count?q={}", escape(query));
        server.send("GET", &path, "").ok()["count"].clone()
    };
    let warm = prepare(english);
    let stored = warm.describe("large")["stored_bytes"].as_u64().unwrap();
    let expected = Vec::from_iter(queries[..200].iter().map(|query| count(&warm, query)));
    drop(warm);

    let server = Kept::contained(stored / 4);
    let (_, loading) = timed(|| ["small", "large", "loose"].map(|name| server.describe(name)));
    println!("\n{} MB of segments in a container of {} MB", stored / 1_000_000, stored / 4_000_000);
    println!("  loaded in {loading:.0} s");
    assert!(
        queries.iter().zip(expected).all(|(query, expected)| count(&server, query) == expected)
    );

    server.send("PUT", "/v1/patterns/words", "licence\nsoftware");
    let text = texts::babble(english, 4_000_000, 1, 3);
    let tokens = || token_waits(&server, "patterns/words", &text, Duration::from_millis(1), PHASE);
    let (mut alone, mut beside, mut counts, mut scans) =
        <(Vec<_>, Vec<_>, Vec<_>, Vec<_>)>::default();
    let mut queries = queries[200..].iter().cycle();
    let mut pieces = text.as_bytes().chunks(4_000).cycle();
    for _ in 0..3 {
        alone.extend(tokens());
        let is_over = AtomicBool::new(false);
        let keep_timing = |waits: &mut Vec<f64>, request: &mut dyn FnMut()| {
            while !is_over.load(Relaxed) {
                waits.push(timed(&mut *request).1);
            }
        };
        let mut scan =
            || _ = server.send("POST", "/v1/indexes/large/scan", pieces.next().unwrap()).ok();
        thread::scope(|scope| {
            scope.spawn(|| {
                keep_timing(&mut counts, &mut || _ = count(&server, queries.next().unwrap()))
            });
            scope.spawn(|| keep_timing(&mut scans, &mut scan));
            beside.extend(tokens());
            is_over.store(true, Relaxed);
        });
    }
    for (what, waits) in [("counts", counts), ("scans of 4 KB", scans)] {
        println!("  {} {what}, {:.1} ms at the median", waits.len(), percentile(waits, 50) * 1e3);
    }
    let [alone, beside] = [alone, beside].map(|waits| percentile(waits, 99) * 1e6);
    println!(
        "  p99 of a pattern stream: {alone:.0} µs alone, {beside:.0} µs beside those; {:.2}x (target: at most 2)",
        beside / alone
    );
}

/// Prints the time for one of the `units` in `job` on each index: the best of five, taken in turns.
/// Returns the whole job's seconds on the large index.
fn row(title: &str, units: usize, target: u32, job: impl Fn(&str)) -> f64 {
    let mut best = [f64::MAX; 2];
    for _ in 0..5 {
        for ((name, _), best) in INDEXES.iter().zip(&mut best) {
            *best = best.min(timed(|| job(name)).1);
        }
    }
    let [small, large] = best.map(|seconds| seconds * 1e9 / units as f64);
    println!(
        "  {title:42} {small:9.1} {large:9.1} {:6.2}x (target: at most {target})",
        large / small
    );
    best[1]
}

fn excerpts(text: &str, bytes: usize, count: usize) -> Vec<&str> {
    let mut rng = Rng::with_seed(1);
    let excerpt = || text.get(rng.usize(..text.len())..)?.get(..bytes);
    std::iter::repeat_with(excerpt).flatten().take(count).collect()
}

/// Sends `text` to the set or index at `path` in frames of 4 bytes, with a `pause` after each, for
/// a `time`. Gives the seconds that each waited for its answer.
fn token_waits(server: &Kept, path: &str, text: &str, pause: Duration, time: Duration) -> Vec<f64> {
    let mut socket = Socket::open(&server.address, &format!("/v1/{path}/stream"), &[]);
    let end = Instant::now() + time;
    let ask = |token| {
        thread::sleep(pause);
        timed(|| socket.ask(token)).1
    };
    text.as_bytes().chunks(4).cycle().take_while(|_| Instant::now() < end).map(ask).collect()
}
