//! The prefilters for wildcards and edits, on texts that are long enough for patterns to sleep.

use fastrand::Rng;

use super::{Allowance, Approximate, Codes, Hit, Wildcard};
use crate::work;

/// End in bytes, key and edits.
type Found = (usize, u32, u32);

/// Patterns with a few wildcards, and a text strewn with damaged copies of them.
fn sample(rng: &mut Rng, letters: &[char], longest_gap: usize) -> (Vec<Codes>, Vec<char>) {
    let letter = |rng: &mut Rng| letters[rng.usize(..letters.len())];
    let pattern = |rng: &mut Rng| -> Codes {
        let length = if rng.u8(..8) == 0 { rng.usize(60..140) } else { rng.usize(9..16) };
        (0..length).map(|_| (rng.u8(..12) > 0).then(|| letter(rng).into())).collect()
    };
    let patterns: Vec<_> = (0..6).map(|_| pattern(rng)).collect();
    let mut text = Vec::new();
    while text.len() < 1500 {
        for code in rng.choice(&patterns).unwrap() {
            let own = code.and_then(char::from_u32).unwrap_or_else(|| letter(rng));
            match rng.u8(..40) {
                0 => {}
                1 => text.push(letter(rng)),
                2 => text.extend([own, letter(rng)]),
                _ => text.push(own),
            }
        }
        text.extend((0..rng.usize(..longest_gap)).map(|_| letter(rng)));
    }
    (patterns, text)
}

/// Every end within `limit` edits, from the whole table of distances.
fn naive(patterns: &[Codes], text: &[char], limit: usize) -> Vec<Found> {
    let mut all = Vec::new();
    for (key, pattern) in (0..).zip(patterns) {
        let (mut column, mut end): (Vec<_>, _) = ((0..=pattern.len()).collect(), 0);
        for &symbol in text {
            let mut next = vec![0];
            for (row, code) in pattern.iter().enumerate() {
                let differs = usize::from(code.is_some_and(|code| code != u32::from(symbol)));
                next.push((column[row] + differs).min(next[row].min(column[row + 1]) + 1));
            }
            (column, end) = (next, end + symbol.len_utf8());
            let edits = column[pattern.len()];
            all.extend((edits <= limit).then_some((end, key, edits as u32)));
        }
    }
    all.sort_unstable();
    all
}

/// Cuts `text` at random, and shows `push` the text so far with the length of its new part.
fn search(
    text: &[char],
    rng: &mut Rng,
    mut push: impl FnMut(&[u8], usize, &mut Vec<Hit>),
) -> Vec<Found> {
    let (mut found, mut seen, mut rest) = (Vec::new(), String::new(), text);
    let longest = rng.choice([3, 40, 2000]).unwrap();
    while !rest.is_empty() {
        let (piece, start, mut hits);
        ((piece, rest), start) = (rest.split_at(rng.usize(..=longest).min(rest.len())), seen.len());
        seen.extend(piece);
        hits = Vec::new();
        push(seen.as_bytes(), seen.len() - start, &mut hits);
        found.extend(hits.iter().map(|hit| (start + hit.end as usize, hit.key, hit.edits)));
    }
    found.sort_unstable();
    found
}

#[test]
fn prefilters_lose_no_match() {
    let mut rng = Rng::with_seed(1);
    for letters in ["ACGT", "abcdefghijklmnop", "abcdefgя", "яф杭🧭a"].repeat(8) {
        let (patterns, text) = sample(&mut rng, &Vec::from_iter(letters.chars()), 200);
        let (mut wildcard, mut allowance) =
            (Wildcard::new(patterns.clone()).unwrap(), Allowance::UNLIMITED);
        let found = search(&text, &mut rng, |seen, new, hits| {
            wildcard.push(&seen[seen.len() - new..], &mut allowance, hits);
        });
        assert_eq!(found, naive(&patterns, &text, 0));

        let limit = rng.u32(..5);
        let mut approximate = Approximate::new(patterns.clone(), limit).unwrap();
        let found = search(&text, &mut rng, |seen, new, hits| {
            approximate.push(seen, new, false, &mut allowance, hits);
        });
        assert_eq!(found, naive(&patterns, &text, limit as usize));
    }
}

#[test]
fn text_without_pieces_costs_far_fewer_steps_than_it_has_bytes() {
    let mut rng = Rng::with_seed(2);
    let mut word =
        |_| -> Codes { (0..12).map(|at| (at != 5).then(|| rng.lowercase().into())).collect() };
    let patterns: Vec<_> = (0..200).map(&mut word).collect();
    let text: Vec<_> = (0..50_000).map(|_| rng.lowercase() as u8).collect();
    let (mut wildcard, mut approximate) =
        (Wildcard::new(patterns.clone()).unwrap(), Approximate::new(patterns, 1).unwrap());
    let (mut allowance, mut hits) = (Allowance::UNLIMITED, Vec::new());
    let ((), steps) = work::count(|| {
        wildcard.push(&text, &mut allowance, &mut hits);
        approximate.push(&text, text.len(), true, &mut allowance, &mut hits);
    });
    assert!(steps < 2_000, "{steps}");
}
