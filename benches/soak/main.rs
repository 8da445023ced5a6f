//! Streams open, drop and resume while sets and indexes change. Every answer is checked against a
//! naive search or the `regex` crate, and the server's memory must stay flat.
//!
//! `cargo bench --bench soak [-- SECONDS]` runs for ten minutes by default. It needs Linux.

#[path = "../common/mod.rs"]
mod common;
mod history;
mod indexes;
mod sets;
mod shapes;
#[allow(dead_code, unused_imports)]
#[path = "../../tests/service/support/mod.rs"]
mod support;

use std::collections::BTreeMap;
use std::process::{self, ExitCode};
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{env, panic, thread};

use fastrand::Rng;
use serde_json::Value;

use self::support::{Server, Socket};

/// The run is reported in this many periods. Memory is flat if the last three periods need at most
/// a tenth more than periods two to four.
const PERIODS: usize = 10;
const MOST_GROWTH: f64 = 1.1;

/// A shorter run is still warming up, so only its answers are judged.
const SHORTEST_JUDGED: Duration = Duration::from_secs(300);

const CLIENTS_OF_EACH_KIND: usize = 8;
const PAUSE_BETWEEN_WRITES: Duration = Duration::from_millis(20);

/// What all clients share.
struct Soak {
    server: Server,
    /// ASCII, so that a symbol is a byte.
    english: String,
    tally: Mutex<BTreeMap<&'static str, usize>>,
}

fn main() -> ExitCode {
    let seconds = env::args().find_map(|argument| argument.parse().ok()).unwrap_or(600);
    let length = Duration::from_secs(seconds);
    let soak = &Soak {
        server: Server::with_flags(&["--resume-window=30s"]),
        english: common::english().into_iter().filter(u8::is_ascii).map(char::from).collect(),
        tally: Mutex::default(),
    };
    let (set, index) = (sets::Set::create(soak), indexes::Index::create(soak));
    let shapes = shapes::Shapes::create(soak);
    let writers: [Client; 4] =
        [&|rng| set.change(rng), &|rng| shapes.change(rng), &|rng| index.change(rng), &|rng| {
            soak.come_and_go(rng)
        }];
    let readers: [Client; 4] = [
        &|rng| set.stream_with_drops(rng),
        &|rng| set.follow(rng),
        &|rng| shapes.stream(rng),
        &|rng| index.stream(rng),
    ];
    let writers = writers.map(|writer| (writer, PAUSE_BETWEEN_WRITES));
    let readers = readers.map(|reader| (reader, Duration::ZERO)).repeat(CLIENTS_OF_EACH_KIND);

    let end = Instant::now() + length;
    let memory: Vec<f64> = thread::scope(|scope| {
        for (seed, (client, pause)) in (0..).zip(writers.into_iter().chain(readers)) {
            scope.spawn(move || soak.repeat(client, seed, pause, end));
        }
        println!("| Until second | Server's own memory, MiB |\n| ---: | ---: |");
        let watch = |period| {
            let memory = soak.mean_memory(length / PERIODS as u32);
            println!("| {} | {memory:.1} |", seconds as usize * period / PERIODS);
            memory
        };
        (1..=PERIODS).map(watch).collect()
    });

    for (event, count) in soak.tally.lock().unwrap().iter() {
        println!("{count:>12} {event}");
    }
    assert_eq!(soak.server.log(), "", "the server has complained");
    let growth = memory[PERIODS - 3..].iter().sum::<f64>() / memory[1..4].iter().sum::<f64>();
    println!("No answer was wrong. Memory grew {growth:.2}x (at most {MOST_GROWTH} is flat)");
    ExitCode::from(u8::from(length >= SHORTEST_JUDGED && growth > MOST_GROWTH))
}

/// One turn of a client. It panics at a wrong answer.
type Client<'a> = &'a (dyn Fn(&mut Rng) + Sync);

impl Soak {
    fn repeat(&self, client: Client, seed: u64, pause: Duration, end: Instant) {
        let mut rng = Rng::with_seed(seed);
        while Instant::now() < end {
            if panic::catch_unwind(panic::AssertUnwindSafe(|| client(&mut rng))).is_err() {
                // The other clients would otherwise run on to the end.
                self.server.ask_to_stop();
                process::exit(1);
            }
            thread::sleep(pause);
        }
    }

    /// Makes, uses and deletes a set and an index, under a name that is never used again.
    fn come_and_go(&self, rng: &mut Rng) {
        let name = rng.u64(..);
        let (set, index) = (format!("/v1/patterns/{name}"), format!("/v1/indexes/{name}"));
        self.server.put(&set, "secret").json(201);
        self.server.put(&format!("{index}/documents/only"), "a secret").json(201);
        let mut follower = self.server.stream(&format!("{set}/stream?follow=true&mode=redact"));
        assert_eq!(follower.ask("a secret!")["text"], "a [REDACTED]!");
        assert_eq!(self.server.get(&format!("{index}/count?q=e")).ok()["count"], 2);
        assert_eq!([set, index].map(|path| self.server.delete(&path).status), [204; 2]);
        assert_eq!(follower.receive()["code"], "deleted");
        self.note("sets, and as many indexes, made and deleted", 1);
    }

    /// Sends `text` on `socket`, which was opened at `path`, and gives `done` with all the output.
    /// If there are checkpoints, it drops the connection now and then with a frame in flight.
    fn send_with_drops(&self, mut socket: Socket, path: &str, text: &[u8], rng: &mut Rng) -> Value {
        let (mut answers, mut sent) = (Vec::<Value>::new(), 0);
        while sent < text.len() {
            let next = frame(rng, &text[sent..]);
            let token = answers.last().and_then(|last| last["checkpoint"]["token"].as_str());
            assert!(token.is_some() || answers.is_empty() || !path.contains("checkpoints=true"));
            match token.filter(|_| rng.u8(..16) == 0) {
                Some(token) => {
                    socket.send(next);
                    socket = self.server.stream(&format!("{path}&resume={token}"));
                    sent = socket.ready["offset"].as_u64().unwrap() as usize;
                    self.note("streams dropped and resumed", 1);
                }
                None => {
                    answers.push(socket.ask(next));
                    sent += next.len();
                }
            }
        }
        self.note("answers checked", answers.len() + 1);
        answers.push(socket.finish());
        Socket::join(answers)
    }

    /// Resident memory without mapped files, in MiB.
    fn mean_memory(&self, period: Duration) -> f64 {
        const SAMPLES: u32 = 20;
        let sample = |_| {
            thread::sleep(period / SAMPLES);
            common::memory_bytes(self.server.process_id(), "RssAnon").unwrap() / f64::from(1 << 20)
        };
        (0..SAMPLES).map(sample).sum::<f64>() / f64::from(SAMPLES)
    }

    fn excerpt(&self, rng: &mut Rng, most: usize) -> &str {
        &self.english[rng.usize(..self.english.len() - most)..][..rng.usize(1..=most)]
    }

    fn note(&self, event: &'static str, count: usize) {
        *self.tally.lock().unwrap().entry(event).or_default() += count;
    }
}

/// The next frame of `text`. Its length is from 1 byte to 8 KiB, with short frames as likely as
/// long.
fn frame<'a>(rng: &mut Rng, text: &'a [u8]) -> &'a [u8] {
    let most = 1 << rng.u32(..14);
    &text[..rng.usize(1..=most).min(text.len())]
}

/// Where `word` starts in `text`, overlaps included.
fn starts<'a>(text: &'a str, word: &'a str) -> impl Iterator<Item = usize> + 'a {
    let find_from = move |from: usize| {
        Some(from + memchr::memmem::find(&text.as_bytes()[from..], word.as_ref())?)
    };
    std::iter::successors(find_from(0), move |start| find_from(start + 1))
}
