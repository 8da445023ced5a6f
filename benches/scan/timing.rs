//! Timing several searches of one text fairly.

use std::env;
use std::hint::black_box;
use std::time::{Duration, Instant};

use fyke::{Output, PatternSet, Stream, StreamOptions};

/// Streaming searches get the text in pieces of this size.
pub const CHUNK: usize = 64 * 1024;

/// The least time that one run lasts. `FYKE_BENCH_RUN_MS` lengthens it, for a profiler.
fn shortest_run() -> Duration {
    let given = env::var("FYKE_BENCH_RUN_MS").ok().and_then(|number| number.parse().ok());
    Duration::from_millis(given.unwrap_or(4))
}

/// A compiled search, which returns the number of matches in a text.
pub type Search<'a> = Box<dyn Fn(&[u8]) -> u64 + 'a>;

/// The speed of each search in MB/s, and the match count that it gave.
///
/// The searches take turns, so that a noisy moment hits all alike. Each keeps its best of five
/// runs, or of fewer once it has used up a second and a half. A run goes over the text again and
/// again until it has lasted the [`shortest_run`].
pub fn race(searches: &[Search], text: &[u8]) -> Vec<(f64, u64)> {
    let mut results = vec![(0.0, 0); searches.len()];
    let mut spent = vec![Duration::ZERO; searches.len()];
    let shortest = shortest_run();
    for _ in 0..5 {
        for ((search, result), spent) in searches.iter().zip(&mut results).zip(&mut spent) {
            if *spent < Duration::from_millis(1500) {
                let (mut count, mut time, mut bytes) = (0, Duration::ZERO, 0);
                while time < shortest {
                    let (found, more) = timed(|| search(black_box(text)));
                    (count, time, bytes) = (found, time + more, bytes + text.len());
                }
                let speed = bytes as f64 / 1e6 / time.as_secs_f64();
                (*result, *spent) = ((speed.max(result.0), count), *spent + time);
            }
        }
    }
    results
}

/// As [`race`], for searches that must agree: their speeds, and the one count.
pub fn race_equals(searches: &[Search], text: &[u8]) -> (Vec<f64>, u64) {
    let (speeds, counts): (Vec<_>, Vec<_>) = race(searches, text).into_iter().unzip();
    assert!(counts.iter().all(|&count| count == counts[0]), "the counts differ: {counts:?}");
    (speeds, counts[0])
}

pub fn timed<T>(job: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (black_box(job()), start.elapsed())
}

/// fyke, through `Scanner::push`.
pub fn scanner(set: PatternSet) -> Search<'static> {
    Box::new(move |text| {
        let (mut scanner, mut count) = (set.scanner(), 0);
        let mut on_match = |found| {
            black_box(found);
            count += 1;
        };
        text.chunks(CHUNK).for_each(|chunk| scanner.push(chunk, &mut on_match));
        scanner.finish(on_match);
        count
    })
}

/// fyke, through a `Stream` whose output is taken after every piece.
pub fn stream(set: PatternSet, options: StreamOptions) -> Search<'static> {
    Box::new(move |text| {
        let mut stream = Stream::new(&set, options.clone()).expect("the options fit the set");
        let mut output = Output::default();
        for chunk in text.chunks(CHUNK) {
            stream.push_all(chunk, &mut output);
            black_box(&mut output).matches.clear();
            output.text.clear();
        }
        stream.finish(&mut output);
        stream.count()
    })
}
