//! The memory budget: what is counted, who waits, and what is refused or unloaded.

use std::io::Write;
use std::thread;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use crate::support::{Reply, Server, Upload, eventually};

const MIB: usize = 1 << 20;
const DOCUMENT: &str = "/v1/indexes/texts/documents/a";

/// One piece of work may have 15 MiB of this server's memory.
fn start(memory_timeout: &str) -> Server {
    Server::with_flags(&["--max-memory=16MiB", "--memory-timeout", memory_timeout])
}

fn metric(server: &Server, name: &str) -> usize {
    let metrics = server.get("/metrics").text();
    let value = metrics.lines().find_map(|line| line.strip_prefix(&format!("fyke_{name} ")));
    value.unwrap().parse().unwrap()
}

fn used(server: &Server) -> usize {
    metric(server, "memory_used_bytes")
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The head of a zstd frame whose window has `mib` MiB, which is a power of two.
fn zstd_head(mib: usize) -> [u8; 6] {
    [0x28, 0xB5, 0x2F, 0xFD, 0, (mib.ilog2() as u8 + 10) << 3]
}

/// A scan that holds a zstd window of 8 MiB, and then says nothing.
fn silent_scan(server: &Server) -> Upload {
    let before = used(server);
    let scan =
        server.request("POST", "/v1/scan?pattern=a").header("Accept", "application/x-ndjson");
    let mut scan = scan.header("Content-Encoding", "zstd").upload();
    scan.send([&zstd_head(8)[..], b"\x08\0\0a"].concat());
    eventually(|| used(server) > before + 8 * MIB);
    scan
}

/// Random patterns, which take about 1 MiB for each 1,000 once they are compiled.
fn patterns(seed: u64, count: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| format!("{:032x}{:016x}\n", rng.u128(..), rng.u64(..))).collect()
}

#[track_caller]
fn assert_busy(reply: &Reply) {
    reply.problem(503, "busy", "--max-memory");
    assert_eq!(reply.header("retry-after"), Some("1"));
}

#[test]
fn work_that_can_never_fit_is_refused_without_waiting() {
    let server = start("1h");
    assert_eq!(metric(&server, "memory_limit_bytes"), 16 * MIB);
    server.put(DOCUMENT, "ab".repeat(MIB / 2)).json(201);
    let bomb = gzip(&[b'a'; MIB]).repeat(64);
    let zipped = |method, path| server.request(method, path).header("Content-Encoding", "gzip");
    let zstd_scan = server.request("POST", "/v1/scan?pattern=a").header("Content-Encoding", "zstd");
    let in_index = json!({"index": "texts", "document": "a"});
    let letters: String = ('\u{4E00}'..).take(2_000).flat_map(|one| [one, ' ']).collect();
    let replies = [
        server.put(DOCUMENT, vec![b'a'; 2 * MIB]),
        zipped("PUT", DOCUMENT).send(&bomb),
        zipped("PUT", "/v1/patterns/a").send(&bomb),
        server.put("/v1/patterns/a", &bomb),
        server.put("/v1/patterns/a", patterns(1, 20_000)),
        server.post("/v1/indexes/texts/documents", r#"{"text":""}"#.repeat(100_000)),
        server.post_json("/v1/indexes/texts/count", &json!({"queries": vec!["a"; 300_000]})),
        server.get("/v1/indexes/texts/repeats"),
        server.post_json("/v1/build/suffix-tree", &in_index),
        server.post_json("/v1/analyze/lz", &in_index),
        server.post_json(
            "/v1/build/automaton",
            &json!({"patterns": Vec::from_iter(letters.split_whitespace())}),
        ),
        server.get("/v1/generate/fibonacci?length=4000000"),
        zstd_scan.send([&zstd_head(16)[..], b"\x09\0\0a"].concat()),
        // Each of these bytes takes six in the reply.
        server.post("/v1/scan?pattern=a&mode=redact", vec![1; 3 * MIB]),
        server.get(&format!("/v1/indexes/texts/search?q={}&limit=1000", "ab".repeat(10_000))),
    ];
    for (at, reply) in replies.iter().enumerate() {
        assert_eq!(reply.status, 413, "request {at}");
        reply.problem(413, "too_large", "--max-memory");
    }
    eventually(|| used(&server) == 0);
}

#[test]
fn a_silent_scan_holds_its_window_until_it_ends_and_small_work_goes_on() {
    let server = start("50ms");
    let scan = silent_scan(&server);
    assert_busy(&server.put(DOCUMENT, vec![b'a'; MIB]));
    assert_busy(&server.put("/v1/patterns/large", patterns(1, 6_000)));

    server.put("/v1/patterns/small", "she").json(201);
    server.put(DOCUMENT, "ushers").json(201);
    assert_eq!(server.stream("/v1/patterns/small/stream?mode=count").ask("ushers")["count"], 1);

    let mut stream = server.stream("/v1/stream?pattern=a");
    stream.send(vec![b'.'; 8 * MIB]);
    assert_eq!((stream.receive()["code"].as_str(), stream.close_code()), (Some("busy"), 1013));

    drop(scan);
    eventually(|| used(&server) < MIB);
    server.put(DOCUMENT, vec![b'a'; MIB]).ok();
}

#[test]
fn work_waits_for_memory_and_small_work_passes_it() {
    let server = start("1h");
    let scan = silent_scan(&server);
    let mut stream = server.stream("/v1/stream?pattern=a&mode=count");
    thread::scope(|scope| {
        let upload = scope.spawn(|| server.put(DOCUMENT, vec![b'a'; MIB]));
        eventually(|| metric(&server, "memory_waiting") == 1);
        let frame = scope.spawn(|| stream.ask(vec![b'.'; 2 * MIB]));
        eventually(|| metric(&server, "memory_waiting") == 2);
        assert_eq!(server.post("/v1/scan?pattern=she", "ushers").ok()["count"], 1);
        drop(scan);
        upload.join().unwrap().json(201);
        assert_eq!(frame.join().unwrap()["offset"], 2 * MIB);
    });
    eventually(|| used(&server) < MIB);
}

#[test]
fn uploads_that_each_hold_a_part_do_not_wait_for_each_other_for_good() {
    let server = start("1h");
    // Each needs 14 MiB once it has arrived, and the others hold more than is left.
    let begin = |at| {
        let mut upload = server.request("PUT", &format!("{DOCUMENT}{at}")).upload();
        upload.send(vec![b'a'; 7 * MIB / 4]);
        upload
    };
    let uploads: Vec<Upload> = (0..4).map(begin).collect();
    eventually(|| used(&server) == 7 * MIB);
    let finish = |upload: Upload| thread::spawn(|| upload.finish().unwrap());
    let replies: Vec<_> = uploads.into_iter().map(finish).collect();
    let replies = replies.into_iter().map(|reply| reply.join().unwrap());
    let (served, refused): (Vec<_>, Vec<_>) = replies.partition(|reply| reply.status == 201);
    refused.iter().for_each(assert_busy);
    assert_eq!((served.len(), refused.len()), (1, 3));
}

#[test]
fn idle_sets_are_unloaded_least_recently_used_first_and_load_again() {
    let server = start("1h");
    let put = |seed| server.put(&format!("/v1/patterns/{seed}"), patterns(seed, 5_500)).json(201);
    let scan = |seed| server.post(&format!("/v1/patterns/{seed}/scan"), patterns(seed, 3)).ok();
    let size = |set: serde_json::Value| set["memory_bytes"].as_u64().unwrap() as usize;
    let sizes = [1, 2].map(put).map(size);
    scan(1);
    let third = size(put(3));
    assert_eq!(metric(&server, "sets_memory_bytes"), sizes[0] + third);
    assert_eq!(scan(2)["count"], 3);
    assert_eq!(metric(&server, "sets_memory_bytes"), third + sizes[1]);
}

#[test]
fn what_streams_hold_is_counted_until_they_end() {
    let server = start("50ms");
    let set = "/v1/patterns/keys";
    server.put(set, patterns(1, 7_000)).json(201);
    let stream = server.stream(&format!("{set}/stream"));
    server.put(set, "small").ok();
    assert_busy(&server.put(set, patterns(2, 7_000)));
    drop(stream);
    eventually(|| used(&server) < MIB);

    let inline = server.stream(&format!("/v1/stream?pattern={}", "a".repeat(60_000)));
    assert!(used(&server) > MIB);
    drop(inline);
    eventually(|| used(&server) < MIB);

    server.put(&format!("{set}?max_edits=1"), "ab\n".repeat(3_000)).ok();
    let before = used(&server);
    let _streams = [(); 4].map(|()| server.stream(&format!("{set}/stream")));
    assert!(used(&server) > before + MIB);
}

#[test]
fn patterns_that_begin_alike_are_not_refused_for_their_length() {
    let urls: String = (0..8_000).map(|at| format!("https://{}/{at}\n", "a".repeat(100))).collect();
    start("1h").put("/v1/patterns/urls", urls).json(201);
}

#[test]
fn an_old_version_is_not_used_while_the_newest_has_no_room() {
    let server = Server::with_flags(&[
        "--max-memory=16MiB",
        "--memory-timeout=50ms",
        "--refresh-interval=20ms",
    ]);
    let set = "/v1/patterns/keys";
    server.put(set, "old").json(201);
    let mut follower = server.stream(&format!("{set}/stream?follow=true"));
    let scan = silent_scan(&server);
    server.replica().put(set, patterns(1, 7_000)).ok();

    assert_eq!((follower.receive()["code"].as_str(), follower.close_code()), (Some("busy"), 1013));
    assert_busy(&server.post(&format!("{set}/scan"), "old"));
    drop(scan);
    eventually(|| used(&server) < MIB);
    assert_eq!(server.post(&format!("{set}/scan"), patterns(1, 3)).ok()["count"], 3);
}

#[test]
fn a_replaced_version_that_waits_for_memory_holds_up_no_write() {
    let server = start("1h");
    let set = "/v1/patterns/keys";
    server.put(set, patterns(1, 7_000)).json(201);
    let answer = server.stream(&format!("{set}/stream?checkpoints=true")).ask("");
    let resume = format!("{set}/scan?resume={}", answer["checkpoint"]["token"].as_str().unwrap());
    server.put(set, "small").ok();
    eventually(|| used(&server) < MIB);

    let scan = silent_scan(&server);
    thread::scope(|scope| {
        let resumed = [(); 3].map(|()| scope.spawn(|| server.post(&resume, patterns(1, 2))));
        eventually(|| metric(&server, "memory_waiting") == 1);
        server.patch(set, r#"{"add": ["more"]}"#).ok();
        assert_eq!(metric(&server, "memory_waiting"), 1, "they share one load");
        drop(scan);
        for reply in resumed {
            assert_eq!(reply.join().unwrap().ok()["count"], 2);
        }
    });
}

#[test]
fn merges_stay_within_the_budget() {
    let server = start("1h");
    for at in 0..16 {
        server.put(&format!("{DOCUMENT}{at:02}"), vec![b'a'; 150_000]).json(201);
    }
    // All in one segment would take 19 MB to sort, and that merge would fail. One merge takes
    // three or four of them, depending on how many have arrived by then.
    let segments = || server.get("/v1/indexes/texts").ok()["segments"].as_u64().unwrap();
    eventually(|| (4..=6).contains(&segments()) && used(&server) == 0);
    assert_eq!(server.log(), "");
}
