//! Sieves, and the streams that skip by them.

use fastrand::Rng;

use super::super::sieve::{Probe, Sieve};
use super::*;

fn letters(rng: &mut Rng, alphabet: &str, count: usize) -> String {
    let alphabet = Vec::from_iter(alphabet.chars());
    (0..count).map(|_| rng.choice(&alphabet).unwrap()).collect()
}

#[test]
fn a_sieve_holds_every_window_and_few_others() {
    let mut rng = Rng::with_seed(1);
    let [text, other] = [(); 2].map(|()| letters(&mut rng, "acgt", 30_000));
    let sieve = Sieve::build(text.as_bytes());
    let held = |text: &str| {
        let probes = text.as_bytes().windows(32).flat_map(Probe::of_end);
        probes.filter(|&probe| sieve.may_hold(probe)).count()
    };
    assert_eq!(held(&text), 30_000 - 31);
    assert!(held(&other) < 300, "{}", held(&other));
}

/// The lengths come from [`Mode::Lengths`], which never skips and is checked by brute force.
#[test]
fn skipping_loses_no_passage_and_no_stop() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let alphabet = ["abcd", "abcdefgh\0é", "яю€🧭a"][seed as usize % 3];
        let documents = [(); 3].map(|()| letters(&mut rng, alphabet, 400));
        let snapshot = snapshot_of(&documents.each_ref().map(String::as_bytes));
        let min_length = rng.usize(10..90);
        let mut text = String::new();
        for _ in 0..8 {
            let (noise, copied) = (rng.usize(..150), min_length + rng.usize(..5) - 3);
            text += &letters(&mut rng, alphabet, noise);
            text.extend(
                rng.choice(&documents).unwrap().chars().skip(rng.usize(..400)).take(copied),
            );
        }
        let scan = |mode, frame| {
            let mut scanner =
                PassageScanner::new(snapshot.clone(), mode, min_length as u64, Unit::Char);
            run(&mut scanner, text.as_bytes(), frame)
        };
        let (all, _) = scan(Mode::Lengths, usize::MAX);
        let length = |end: usize| match all.get(end - 1) {
            Some(&Found::Length(length)) => length as usize,
            _ => 0,
        };
        let long = (1..=all.len()).filter(|&end| length(end) >= min_length);
        let kept = long.clone().next().map_or(all.len(), |end| end - min_length);
        let ends = long.filter(|&end| length(end + 1) <= length(end));
        let expected = Vec::from_iter(ends.map(|end| [end - length(end), end].map(|at| at as u64)));
        for frame in [3, 70, usize::MAX] {
            assert_eq!(spans(&scan(Mode::Passages, frame).0), expected, "seed {seed}");
            let released = String::from_utf8(scan(Mode::Stop, frame).1).unwrap();
            assert_eq!(released, String::from_iter(text.chars().take(kept)), "seed {seed}");
        }
    }
}

#[test]
fn unrelated_text_is_hardly_searched_however_it_is_cut() {
    let mut rng = Rng::with_seed(1);
    let texts = [(); 9].map(|()| letters(&mut rng, "abcdefgh", 10_000));
    let [stream, documents @ ..] = texts.each_ref().map(String::as_bytes);
    for frame in [4, usize::MAX] {
        let mut scanner =
            PassageScanner::new(snapshot_of(&documents), Mode::Passages, 50, Unit::Byte);
        let (_, steps) = work::count(|| run(&mut scanner, stream, frame));
        // A skip is one step, and a search of these eight segments takes over a hundred.
        assert!(steps < stream.len() as u64 / 8, "{steps}");
    }
}
