//! Every engine against the naive search, and against its bound.

use super::*;
use crate::words::samples::{all_words, long_words};

fn engines() -> impl Iterator<Item = Engine> {
    Engine::ALL.iter().copied().filter(|engine| !engine.takes_many_patterns())
}

fn fibonacci(length: usize) -> Vec<u8> {
    let [_, _, fibonacci, _] = long_words(length);
    fibonacci
}

fn naive_starts(pattern: &[u8], text: &[u8]) -> Vec<usize> {
    (0..text.len()).filter(|&start| text[start..].starts_with(pattern)).collect()
}

fn trace(engine: Engine, pattern: &[u8], text: &[u8]) -> Trace {
    super::trace(engine, pattern, text).unwrap()
}

/// Checks the matches, and the bounds on every prefix of the text.
fn check_trace(engine: Engine, pattern: &[u8], text: &[u8]) {
    let trace = trace(engine, pattern, text);
    let case = (engine, pattern, text);
    assert_eq!(trace.starts, naive_starts(pattern, text), "{case:?}");

    let m = pattern.len() as u32;
    let golden_ratio = (1.0 + 5f64.sqrt()) / 2.0;
    let logarithmic = f64::from(m + 1).log(golden_ratio) as u32;
    let (halves_for_each_byte, max_delay) = match engine {
        Engine::Mp => (4, m),
        Engine::Auto | Engine::AhoCorasick => (4, m + 1),
        Engine::Kmp | Engine::Automaton => (4, logarithmic),
        Engine::Realtime => (4, 2),
        Engine::Frugal => (3, m + logarithmic),
        _ => (10, 4 * m),
    };
    assert!(trace.max_delay <= max_delay, "{case:?}");
    let mut total = 0;
    for (read, steps) in (1..).zip(trace.steps) {
        total += u64::from(steps);
        assert!(2 * total <= halves_for_each_byte * read, "{case:?}");
    }
    assert_eq!(trace.comparisons, total);
}

#[test]
fn all_short_words() {
    for (letters, longest_pattern, length) in [(&b"ab"[..], 5, 9), (b"abc", 3, 6)] {
        // Shorter texts are checked as prefixes of these.
        let mut texts = all_words(letters, length);
        texts.retain(|text| text.len() == length);
        for pattern in &all_words(letters, longest_pattern)[1..] {
            for text in &texts {
                engines().for_each(|engine| check_trace(engine, pattern, text));
            }
        }
    }
}

#[test]
fn near_misses_cut_anywhere() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for _ in 0..1_500 {
        let letters = &[0x00, 0xFF, b'a'][..rng.usize(1..=3)];
        // A pattern made of its own pieces has many borders, and such a text many near misses.
        let extend = |rng: &mut fastrand::Rng, word: &mut Vec<u8>, pattern: &[u8]| {
            let start = if rng.bool() { 0 } else { rng.usize(..=pattern.len()) };
            let end = if rng.bool() { pattern.len() } else { rng.usize(start..=pattern.len()) };
            word.extend(&pattern[start..end]);
            word.extend(rng.choice(letters).filter(|_| word.is_empty() || rng.bool()));
        };
        let (mut pattern, mut text) = (Vec::new(), Vec::new());
        for _ in 0..rng.usize(1..9) {
            let so_far = pattern.clone();
            extend(rng, &mut pattern, &so_far);
        }
        (0..12).for_each(|_| extend(rng, &mut text, &pattern));

        check_trace(Engine::AhoCorasick, &pattern, &text);
        for engine in engines() {
            check_trace(engine, &pattern, &text);
            check_stream(engine, &pattern, &text, rng);
        }
    }
}

fn check_stream(engine: Engine, pattern: &[u8], text: &[u8], rng: &mut fastrand::Rng) {
    let case = (engine, pattern, text);
    let mut single = Single::new(engine, pattern).unwrap();
    let (mut read, mut starts) = (0, Vec::new());
    while read < text.len() {
        let piece = &text[read..text.len().min(read + rng.usize(..12))];
        single.push(piece, |end| {
            assert!((1..=piece.len()).contains(&end));
            starts.push(read + end - pattern.len());
        });
        read += piece.len();
        single = single.clone();

        let live = (0..pattern.len()).rfind(|&n| text[..read].ends_with(&pattern[..n])).unwrap();
        let most = match engine {
            Engine::Mp | Engine::Kmp | Engine::Automaton => live,
            _ => read.min(pattern.len() - 1),
        };
        assert!((live..=most).contains(&single.live_bound()), "{case:?}");
    }
    assert_eq!(starts, naive_starts(pattern, text), "{case:?}");
}

#[test]
fn every_engine_is_traced() {
    for &engine in Engine::ALL {
        assert_eq!(trace(engine, b"aa", b"aaaaaaa").starts, [0, 1, 2, 3, 4, 5]);
        assert_eq!(trace(engine, b"ba", b"aaabaaba").starts, [3, 6]);
        assert_eq!(trace(engine, b"ab", b"bbbab").starts, [3]);
        assert_eq!(trace(engine, b"abc", b"ab").starts, [0; 0]);
        assert_eq!(trace(engine, b"", b"ab").starts, [0, 1, 2]);
        assert_eq!(trace(engine, b"a", b""), Trace::default());
    }
}

#[test]
fn only_morris_pratt_stalls_on_a_broken_run() {
    let pattern = [b'a'; 1000];
    let text = [&pattern[1..], b"b"].concat();
    let last_step = |engine| trace(engine, &pattern, &text).steps[999];
    assert_eq!([Engine::Mp, Engine::Kmp, Engine::Realtime].map(last_step), [1000, 1, 2]);
    engines().for_each(|engine| check_trace(engine, &pattern, &text.repeat(3)));
}

#[test]
fn the_bounds_are_reached() {
    let comparisons =
        |engine, pattern: &[u8], text: &[u8]| trace(engine, pattern, text).comparisons;
    assert_eq!(comparisons(Engine::Mp, b"ab", &[b'a'; 1000]), 1999);
    assert_eq!(comparisons(Engine::Frugal, b"ab", &[b'a'; 1000]), 999);

    let pattern = [&[b'a'; 50][..], b"b", &[b'a'; 50]].concat();
    let text = pattern.repeat(100);
    check_trace(Engine::Frugal, &pattern, &text);
    assert!(comparisons(Engine::Frugal, &pattern, &text) as f64 > 1.49 * text.len() as f64);

    let pattern = fibonacci(986);
    let text = [&pattern[..985], b"c"].concat();
    assert_eq!(trace(Engine::Kmp, &pattern, &text).max_delay, 14);
    engines().for_each(|engine| check_trace(engine, &pattern, &text));
}

#[test]
fn constant_space_keeps_no_table() {
    let size = |m| Single::new(Engine::ConstantSpace, &fibonacci(m)).unwrap().memory_bytes();
    assert_eq!([size(1), size(1000)], [1, 1000]);
}
