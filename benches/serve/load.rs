//! Fairness: what writes and token frames cost while the server or the machine is busy.

use std::io::Write;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{env, fs, io, thread};

use tokio_tungstenite::tungstenite::{self, Message};

use crate::client::Server;
use crate::{ROUND, ROUNDS, STREAM, Workload, common, median, row};

/// The pause after each answer on the stream whose latency is measured.
const TOKEN_GAP: Duration = Duration::from_millis(1);

const INDEX: &str = "/v1/indexes/english";

/// Runs `steps` on threads of their own, each again and again, until `measure` returns.
fn alongside<T>(steps: Vec<impl FnMut() + Send>, measure: impl FnOnce() -> T) -> T {
    /// Stops the threads even if `measure` panics.
    struct Stop<'a>(&'a AtomicBool);
    impl Drop for Stop<'_> {
        fn drop(&mut self) {
            self.0.store(true, Relaxed);
        }
    }
    let is_over = &AtomicBool::new(false);
    thread::scope(|scope| {
        let _stop = Stop(is_over);
        for mut step in steps {
            scope.spawn(move || {
                while !is_over.load(Relaxed) {
                    step();
                }
            });
        }
        measure()
    })
}

/// A process that keeps a core busy until it is dropped.
struct Spinner(Child);

impl Drop for Spinner {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

pub fn seconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

impl Workload {
    /// One HTTP scan on a server that has nothing else to do.
    pub fn lone_scan(&self) {
        let (server, _store) = self.fyke();
        let scan = || server.send("POST", "/v1/patterns/words/scan?mode=count", &self.text);
        let time = median((0..3 * ROUNDS).map(|_| seconds(scan)));
        println!("| One HTTP scan, MB/s | {:.0} | | |", self.text.len() as f64 / 1e6 / time);
    }

    /// A `PATCH` of a set of 100,000 words, and a stream of tokens, under each load and under none.
    pub fn writes_under_load(&self) {
        let (server, _store) = self.fyke();
        let words = common::words(100_000, 1).join(&b'\n');
        server.send("PUT", "/v1/patterns/patched", &words);
        server.send("PUT", "/v1/patterns/scanned", &words);
        let patch = || {
            let change = br#"{"remove": ["one more"], "add": ["one more"]}"#;
            server.send("PATCH", "/v1/patterns/patched", change);
        };
        let measure = || {
            let ((), before) = self.token_p99(&server, || thread::sleep(3 * ROUND));
            let (time, during) = self.token_p99(&server, || median((0..5).map(|_| seconds(patch))));
            (time * 1e3, before, during)
        };
        let (idle_time, idle_p99, patching_p99) = measure();
        row("Token p99 during a PATCH, µs, beside idle", patching_p99, idle_p99);

        let cores = thread::available_parallelism().unwrap().get();
        for (scans, processes) in [(4, 0), (400, 0), (4, cores)] {
            let spin = || Command::new(env::current_exe().unwrap()).arg("spin").spawn().unwrap();
            let _spinners: Vec<_> = (0..processes).map(|_| Spinner(spin())).collect();
            let (time, before, during) = self.under_scans(&server, scans, measure);
            let load = format!("{scans} scans and {processes} busy processes");
            row(&format!("PATCH of 100,000 under {load}, ms, beside idle"), time, idle_time);
            row(&format!("Token p99 under {load}, µs, beside idle"), before, idle_p99);
            row("The same during the PATCH", during, idle_p99);
        }
    }

    /// Tokens against an index that is in memory, and against a set while the index is not.
    pub async fn index_streams(&self) {
        const COLD_STREAMS: usize = 4;
        let (server, _store) = self.fyke();
        server.send("PUT", &format!("{INDEX}/documents/all"), &self.text);
        // Tokens from all over the text make a stream search at every frame.
        let mut rng = fastrand::Rng::with_seed(1);
        let tokens =
            (0..200_000).map(|_| self.text.slice(rng.usize(..self.text.len() - 8)..).slice(..8));
        let tokens = tokens.collect();
        let path = format!("{INDEX}/stream?min_length=8");
        for streams in [1, 100] {
            let mut rates = Vec::new();
            for _ in 0..3 {
                let clients = server.connect(&path, streams).await;
                rates.push(
                    crate::drive(clients, &tokens, |time| time < ROUND).await.frames_per_second,
                );
            }
            let rate = median(rates.into_iter());
            println!(
                "| Token frames on {streams} streams against an index, frames/s | {rate:.0} | | |"
            );
        }

        let ((), idle) = self.token_p99(&server, || thread::sleep(ROUND));
        let text = &self.text;
        let scan = |seed| {
            let (server, mut rng) = (&server, fastrand::Rng::with_seed(seed as u64));
            move || {
                let piece: Vec<u8> = (0..500)
                    .flat_map(|_| &text[rng.usize(..text.len() - 8)..][..8])
                    .copied()
                    .collect();
                server.send("POST", &format!("{INDEX}/scan?min_length=8"), &piece);
                thread::sleep(10 * TOKEN_GAP);
            }
        };
        let keep_cold = || {
            (0..20).try_for_each(|_| {
                thread::sleep(ROUND / 4);
                evict_segments(&server)
            })
        };
        let scans = (0..COLD_STREAMS).map(scan).collect();
        match alongside(scans, || self.token_p99(&server, keep_cold)) {
            (Ok(()), cold) => {
                row("Token p99 beside scans of a cold index, µs, beside idle", cold, idle)
            }
            (Err(error), _) => eprintln!("cannot make the index cold, which takes root: {error}"),
        }
    }

    /// Runs `measure` while `count` HTTP scans of endless English are open.
    fn under_scans<T>(&self, server: &Server, count: usize, measure: impl FnOnce() -> T) -> T {
        let (pieces, next): (Vec<_>, _) =
            (self.text.chunks(256 << 10).collect(), AtomicUsize::new(0));
        let scan = |_| {
            let mut socket = server.begin("POST", "/v1/patterns/scanned/scan?mode=count", 1 << 50);
            // Little is then left to scan once the load has ended.
            socket2::SockRef::from(&socket).set_send_buffer_size(64 << 10).unwrap();
            let (pieces, next) = (&pieces, &next);
            move || socket.write_all(pieces[next.fetch_add(1, Relaxed) % pieces.len()]).unwrap()
        };
        let outcome = alongside((0..count).map(scan).collect(), || {
            thread::sleep(ROUND);
            measure()
        });
        thread::sleep(ROUND);
        outcome
    }

    /// Runs `work` beside one stream of tokens. Also gives their p99 round trip in microseconds.
    fn token_p99<T>(&self, server: &Server, work: impl FnOnce() -> T) -> (T, f64) {
        let (mut socket, _) = tungstenite::client(server.url(STREAM), server.open()).unwrap();
        socket.read().unwrap();
        let (tokens, mut round_trips) = (&self.tokens[..], Vec::new());
        let ask = || {
            let token = Message::Binary(tokens[round_trips.len() % tokens.len()].clone());
            round_trips.push(seconds(|| {
                socket.send(token).unwrap();
                socket.read().unwrap();
            }));
            thread::sleep(TOKEN_GAP);
        };
        let outcome = alongside(vec![ask], work);
        round_trips.sort_by(f64::total_cmp);
        (outcome, round_trips[round_trips.len() * 99 / 100] * 1e6)
    }
}

/// Takes the stored blobs that `server` has mapped out of memory, as a shortage of memory would.
fn evict_segments(server: &Server) -> io::Result<()> {
    use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};

    let checked = |result| if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) };
    // SAFETY: the call takes no pointers, and nothing else owns the descriptor that it returns.
    let process = unsafe {
        OwnedFd::from_raw_fd(checked(libc::syscall(libc::SYS_pidfd_open, server.id(), 0))? as i32)
    };
    let maps = fs::read_to_string(format!("/proc/{}/maps", server.id()))?;
    for line in maps.lines().filter(|line| line.contains("/blobs/")) {
        let mut bounds = line.split(['-', ' ']).map(|hex| usize::from_str_radix(hex, 16).unwrap());
        let (start, end) = (bounds.next().unwrap(), bounds.next().unwrap());
        let range = libc::iovec { iov_base: start as *mut _, iov_len: end - start };
        // SAFETY: `range` outlives the call, and its address is used only in the other process.
        checked(unsafe {
            let (call, process) = (libc::SYS_process_madvise, process.as_raw_fd());
            libc::syscall(call, process, &range, 1_usize, libc::MADV_PAGEOUT, 0)
        })?;
    }
    Ok(())
}
