//! Serving, beside an axum server that only acknowledges each frame.
//!
//! `cargo bench --bench serve [tokens] [packs] [large] [idle] [indexing] [scan] [writes] [index]
//! [records] [symbols] [patches]` runs the named parts, or all. It needs Linux, and a hard limit of
//! over 10,000 open files. `BENCH_BINARY` names another build of fyke to measure.

mod acknowledger;
mod client;
#[path = "../common/mod.rs"]
mod common;
mod load;
mod patches;
mod records;
mod symbols;

use std::env;
use std::process::Command;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use client::{Load, Server, drive};
use fyke::PatternSet;
use tempfile::TempDir;

const STREAM: &str = "/v1/patterns/words/stream";
const SECRETS_STREAM: &str = "/v1/patterns/secrets/stream?mode=redact";
const BOTH_PACKS_STREAM: &str = "/v1/patterns/both/stream?mode=redact";
const LARGE_FRAME: usize = 64 << 10;

/// The servers take turns this many times, and each figure is a median.
const ROUNDS: usize = 7;
const ROUND: Duration = Duration::from_millis(600);

/// One hiccup delays a frame of every stream. A round must have over a hundred frames of
/// each, or its p99 would only be its worst moment.
const ROUND_FOR_EACH_STREAM: Duration = Duration::from_millis(5);

struct Workload {
    text: Bytes,
    words: common::List,
    /// The start of the text, in frames of 4 to 16 bytes.
    tokens: Rc<[Bytes]>,
}

fn main() {
    let parts: Vec<String> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if parts == ["acknowledge"] {
        return acknowledger::serve();
    }
    if parts == ["spin"] {
        loop {
            std::hint::spin_loop();
        }
    }
    rlimit::increase_nofile_limit(u64::MAX).unwrap();
    let text = Bytes::from(common::english());
    let (mut rest, mut rng) = (text.clone(), fastrand::Rng::with_seed(1));
    let tokens = (0..200_000).map(|_| rest.split_to(rng.usize(4..=16))).collect();
    let workload = Workload { text, words: common::words(1_000, 1), tokens };

    let wanted = |part: &str| parts.is_empty() || parts.iter().any(|given| given == part);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    println!("| Measure | fyke | Beside | Ratio |\n| --- | ---: | ---: | ---: |");
    tokio::task::LocalSet::new().block_on(&runtime, async {
        if wanted("tokens") {
            workload.token_frames("words", STREAM, 1).await;
            workload.token_frames("words", STREAM, 1_000).await;
        }
        if wanted("packs") {
            workload.token_frames("`secrets`", SECRETS_STREAM, 1).await;
            workload.token_frames("`secrets`", SECRETS_STREAM, 100).await;
            workload.idle_streams("both packs", BOTH_PACKS_STREAM, 10_000).await;
        }
        if wanted("large") {
            workload.large_frames().await;
        }
        if wanted("idle") {
            workload.idle_streams("words", STREAM, 10_000).await;
        }
        if wanted("indexing") {
            workload.tokens_while_indexing().await;
        }
        if wanted("scan") {
            workload.lone_scan();
        }
        if wanted("records") {
            workload.records();
        }
        if wanted("symbols") {
            workload.symbols().await;
        }
        if wanted("patches") {
            workload.patches();
        }
        if wanted("writes") {
            workload.writes_under_load();
        }
        if wanted("index") {
            workload.index_streams().await;
        }
    });
}

impl Workload {
    async fn token_frames(&self, set: &str, path: &str, streams: usize) {
        let [ours, bare] =
            self.take_turns([path, acknowledger::SMALL_FRAMES], streams, &self.tokens).await;
        let name = format!("Token frames on {streams} streams with {set}");
        row(
            &format!("{name}, frames/s, beside bare axum"),
            ours.frames_per_second,
            bare.frames_per_second,
        );
        row(
            &format!("{name}, p99 in µs, beside bare axum"),
            ours.p99_microseconds,
            bare.p99_microseconds,
        );
    }

    fn large_pieces(&self) -> Rc<[Bytes]> {
        self.text.chunks_exact(LARGE_FRAME).map(|frame| self.text.slice_ref(frame)).collect()
    }

    async fn large_frames(&self) {
        let frames = self.large_pieces();
        let set = PatternSet::new(&self.words).unwrap();
        let mut count = 0;
        let scan_seconds = median((0..ROUNDS).map(|_| {
            let (mut scanner, started) = (set.scanner(), Instant::now());
            count = 0;
            frames.iter().for_each(|frame| scanner.push(frame, |_| count += 1));
            started.elapsed().as_secs_f64() / frames.len() as f64
        }));
        assert_eq!(self.count_served(&frames).await, count);

        let [ours, bare] = self.take_turns([STREAM, acknowledger::LARGE_FRAMES], 1, &frames).await;
        let allowed = 1.0 / (scan_seconds + 1.0 / bare.frames_per_second);
        let megabytes = LARGE_FRAME as f64 / 1e6;
        row(
            "64 KiB frames, MB/s, beside scan plus transport",
            ours.frames_per_second * megabytes,
            allowed * megabytes,
        );
    }

    async fn idle_streams(&self, set: &str, path: &str, count: usize) {
        let (server, _store) = self.fyke();
        let before = server.resident_kib();
        let mut clients = server.connect(path, count).await;
        for (name, frame) in [
            ("a token", self.tokens[0].clone()),
            ("a 64 KiB frame", self.text.slice(..LARGE_FRAME)),
        ] {
            for client in &mut clients {
                client.ask(frame.clone()).await;
            }
            let each = (server.resident_kib() - before) / count as f64;
            println!("| {count} streams with {set} idle after {name}, KiB each | {each:.1} | | |");
        }
    }

    async fn tokens_while_indexing(&self) {
        const STREAMS: usize = 16;
        let (server, _store) = self.fyke();
        let idle =
            drive(server.connect(STREAM, STREAMS).await, &self.tokens, |time| time < 4 * ROUND)
                .await;
        let document: Vec<u8> = self.text.iter().copied().cycle().take(100_000_000).collect();
        let clients = server.connect(STREAM, STREAMS).await;
        let server = Arc::new(server);
        let uploader = Arc::clone(&server);
        let upload = Rc::new(std::thread::spawn(move || {
            uploader.send("PUT", "/v1/indexes/big/documents/one", &document)
        }));
        let watched = Rc::clone(&upload);
        let busy = drive(clients, &self.tokens, move |_| !watched.is_finished()).await;
        Rc::into_inner(upload).unwrap().join().unwrap();
        row(
            "Token frames while 100 MB is indexed, p99 in µs, beside idle",
            busy.p99_microseconds,
            idle.p99_microseconds,
        );
    }

    /// The same load on fyke and on the acknowledger, at a path of each.
    async fn take_turns(
        &self,
        paths: [&str; 2],
        streams: usize,
        frames: &Rc<[Bytes]>,
    ) -> [Load; 2] {
        let (fyke, _store) = self.fyke();
        let bare = Server::start(Command::new(env::current_exe().unwrap()).arg("acknowledge"));
        let round = ROUND.max(ROUND_FOR_EACH_STREAM * streams as u32);
        let mut loads = [Vec::new(), Vec::new()];
        for _ in 0..ROUNDS {
            for (loads, (server, path)) in
                loads.iter_mut().zip([&fyke, &bare].into_iter().zip(paths))
            {
                loads.push(
                    drive(server.connect(path, streams).await, frames, move |time| time < round)
                        .await,
                );
            }
        }
        loads.map(|loads| Load {
            frames_per_second: median(loads.iter().map(|load| load.frames_per_second)),
            p99_microseconds: median(loads.iter().map(|load| load.p99_microseconds)),
        })
    }

    /// How many matches the server lists for `frames`.
    async fn count_served(&self, frames: &[Bytes]) -> usize {
        let (server, _store) = self.fyke();
        let mut client = server.connect(STREAM, 1).await.remove(0);
        let mut count = 0;
        for frame in frames {
            let answer: serde_json::Value =
                serde_json::from_slice(&client.ask(frame.clone()).await).unwrap();
            count += answer["matches"].as_array().unwrap().len();
        }
        count
    }

    /// A fresh server that has the words and the packs.
    fn fyke(&self) -> (Server, TempDir) {
        let store = TempDir::new().unwrap();
        let binary = env::var_os("BENCH_BINARY").unwrap_or(env!("CARGO_BIN_EXE_fyke").into());
        let mut command = Command::new(binary);
        let server = Server::start(
            command
                .args([
                    "serve",
                    "--listen=127.0.0.1:0",
                    "--ping-interval=1h",
                    "--log=warn",
                    "--store",
                ])
                .arg(store.path()),
        );
        server.send("PUT", "/v1/patterns/words", &self.words.join(&b'\n'));
        // Another build may not know packs.
        if env::var_os("BENCH_BINARY").is_none() {
            server.send("PUT", "/v1/patterns/secrets", br#"{"packs": ["secrets"]}"#);
            server.send("PUT", "/v1/patterns/both", br#"{"packs": ["secrets", "pii"]}"#);
        }
        (server, store)
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn row(name: &str, ours: f64, beside: f64) {
    println!("| {name} | {ours:.0} | {beside:.0} | {:.2}x |", ours / beside);
}
