//! Every query against a naive scan, on random snapshots of several segments with deletions.

mod folding;
mod skipping;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bytes::Bytes;
use fastrand::Rng;

use super::array::Array;
use super::backlog::BYTES_PER_PUSH;
use super::*;
use crate::stream::View;
use crate::symbols::{self, Symbol, Unit};
use crate::work;

const UNITS: [Unit; 3] = [Unit::Byte, Unit::Char, Unit::Utf16];

/// What the texts of a trial are made of. The last has all the ways to break a character.
const ALPHABETS: [&[&[u8]]; 6] = [
    &[b"a"],
    &[b"a", b"b", b"aaaaaaaaaaaaaaaaaaa"],
    &[b"\0", b"\0\0\0\0\0\0", b"a", b"\xFF"],
    &[b"k", b"K", "\u{212A}".as_bytes(), "é".as_bytes(), "É".as_bytes()],
    &[b"ab", b"aba", "🧭".as_bytes(), "🧮".as_bytes()],
    &[b"\xC3", b"\xA9", b"\xE2\x82", b"\xAC", b"\xF0\x9F", b"a", b"\0"],
];

struct Trial {
    rng: Rng,
    alphabet: &'static [&'static [u8]],
    live: BTreeMap<String, Vec<u8>>,
    /// Every text that was ever added.
    texts: Vec<Vec<u8>>,
    snapshot: Snapshot,
}

impl Trial {
    fn new(seed: u64, pieces: usize) -> Trial {
        let mut trial = Trial {
            rng: Rng::with_seed(seed),
            alphabet: ALPHABETS[seed as usize % ALPHABETS.len()],
            live: BTreeMap::new(),
            texts: Vec::new(),
            snapshot: Snapshot::default(),
        };
        let mut parts: Vec<Part> = Vec::new();
        for _ in 0..trial.rng.usize(1..4) {
            let mut documents = Vec::new();
            for _ in 0..trial.rng.usize(1..6) {
                let (id, text) = (trial.rng.u8(..12).to_string(), trial.text(pieces));
                documents.push(document(&id, &text));
                trial.texts.push(text.clone());
                trial.live.insert(id, text);
            }
            plan::arrange(&mut documents);
            let ids: Vec<Bytes> = documents.iter().map(|one| one.id.clone()).collect();
            parts = parts.iter().filter_map(|part| part.without(&ids)).collect();
            let segment = Segment::with_cover(documents, View::default(), 1 << trial.rng.u8(..3));
            parts.push(Part::new(Segment::open(stored(segment), View::default()).unwrap()));

            let doomed = trial.rng.u8(..12).to_string();
            parts = parts.iter().filter_map(|part| part.without(&[&doomed])).collect();
            trial.live.remove(&doomed);
        }
        trial.snapshot = Snapshot::new(View::default(), parts);
        trial
    }

    /// Up to `pieces` letters and excerpts of earlier texts.
    fn text(&mut self, pieces: usize) -> Vec<u8> {
        let mut text = Vec::new();
        for _ in 0..self.rng.usize(..=pieces) {
            match self.rng.choice(&self.texts).filter(|_| self.rng.u8(..6) == 0) {
                Some(old) => text.extend(old.iter().skip(self.rng.usize(..=old.len())).take(40)),
                None => text.extend(*self.rng.choice(self.alphabet).unwrap()),
            }
        }
        text
    }

    /// The id, start and end of each occurrence, in order.
    fn occurrences(&self, word: &[u8], ignore_case: bool) -> Vec<(String, usize, usize)> {
        let step = |rest: &[u8], wanted: Symbol| match wanted {
            Symbol::Stray(byte) => (rest.first() == Some(&byte)).then_some(1),
            _ if ignore_case => {
                Symbol::first(rest).filter(|s| is_case_of(*s, wanted)).map(Symbol::width)
            }
            _ => (Symbol::first(rest) == Some(wanted)).then(|| wanted.width()),
        };
        let mut found = Vec::new();
        for (id, text) in &self.live {
            for start in 0..text.len() {
                let mut wanted = symbols::symbols(word);
                let end =
                    wanted.try_fold(start, |at, symbol| Some(at + step(&text[at..], symbol)?));
                found.extend(end.map(|end| (id.clone(), start, end)));
            }
        }
        found
    }

    fn occurs(&self, word: &[u8]) -> bool {
        word.is_empty() || self.live.values().any(|text| memchr::memmem::find(text, word).is_some())
    }
}

fn document(id: &str, text: &[u8]) -> Document {
    Document { id: id.to_owned().into(), text: text.to_vec().into(), metadata: Bytes::new() }
}

fn stored(segment: Segment) -> Bytes {
    aligned(&segment.into_pieces().concat())
}

fn aligned(bytes: &[u8]) -> Bytes {
    Array::<u128>::from(bytemuck::pod_collect_to_vec(bytes)).bytes().slice(..bytes.len())
}

fn snapshot_of(texts: &[&[u8]]) -> Snapshot {
    let part = |(id, text): (usize, &&[u8])| {
        Part::new(Segment::with_cover(vec![document(&id.to_string(), text)], View::default(), 4))
    };
    Snapshot::new(View::default(), texts.iter().enumerate().map(part).collect())
}

fn boundaries(text: &[u8]) -> Vec<usize> {
    (0..=text.len()).filter(|&at| symbols::round_down(text, at) == at).collect()
}

fn place(occurrence: &Occurrence<'_>) -> (String, usize, usize) {
    (occurrence.document.id().to_owned(), occurrence.searched.start, occurrence.searched.end)
}

/// Feeds `text` in frames of up to `frame` bytes.
fn run(scanner: &mut PassageScanner, mut text: &[u8], frame: usize) -> (Vec<Found>, Vec<u8>) {
    let (mut found, mut released) = (Vec::new(), Vec::new());
    while !text.is_empty() && scanner.stopped().is_none() {
        text = &text[scanner.push(&text[..frame.min(text.len())], &mut found, &mut released)..];
    }
    if scanner.stopped().is_none() {
        scanner.finish(&mut found, &mut released);
    }
    while scanner.has_backlog() {
        scanner.push(&[], &mut found, &mut released);
    }
    (found, released)
}

#[test]
fn counts_and_pages_agree_with_a_scan() {
    for seed in 0..120 {
        let mut trial = Trial::new(seed, if seed % 7 == 0 { 300 } else { 20 });
        let snapshot = trial.snapshot.clone();
        assert_eq!(snapshot.bytes(), trial.live.values().map(Vec::len).sum::<usize>());
        let ids = snapshot.documents("", usize::MAX).into_iter().map(StoredDocument::id);
        assert!(ids.eq(trial.live.keys()));
        for _ in 0..6 {
            let (word, ignore_case) = (trial.text(3), trial.rng.bool());
            if word.is_empty() {
                continue;
            }
            let expected = trial.occurrences(&word, ignore_case);
            assert_eq!(snapshot.count(&word, ignore_case), expected.len(), "seed {seed}");
            let spread = snapshot.count_by_document(&word, ignore_case, "1", 3);
            let runs = expected.chunk_by(|one, next| one.0 == next.0);
            let counts = Vec::from_iter(runs.map(|run| (run[0].0.as_str(), run.len())));
            assert_eq!((spread.occurrences, spread.documents), (expected.len(), counts.len()));
            let page = spread.page.iter().map(|&(document, count)| (document.id(), count));
            assert!(page.eq(counts.into_iter().filter(|&(id, _)| id > "1").take(3)), "seed {seed}");

            let limit = trial.rng.usize(1..5) + expected.len() / 8;
            let unit = trial.rng.choice(UNITS).unwrap();
            let mut listed: Vec<(String, usize, usize)> = Vec::new();
            loop {
                let after = listed.last().map(|(id, start, _)| (id.as_str(), *start));
                let (total, page) = snapshot.search(&word, ignore_case, after, limit);
                assert_eq!(total, expected.len());
                listed.extend(page.iter().map(place));
                let Some(hit) = page.get(limit - 1) else { break };
                let (text, bytes) = (hit.document.text(), hit.bytes(unit));
                let offsets = unit.measure(&text[..bytes.start])..unit.measure(&text[..bytes.end]);
                assert_eq!(hit.offsets(unit), offsets, "seed {seed}");
            }
            assert_eq!(listed, expected, "seed {seed}");
        }
    }
}

#[test]
fn next_symbols_agree_with_a_scan() {
    for seed in 0..120 {
        let mut trial = Trial::new(seed, 20);
        let query = trial.text(4);
        let start = boundaries(&query).into_iter().find(|&at| trial.occurs(&query[at..])).unwrap();
        assert_eq!(trial.snapshot.longest_suffix(&query), &query[start..]);
        for context in [&query[..], &query[start..]] {
            let mut counts = BTreeMap::<Vec<u8>, usize>::new();
            for text in trial.live.values() {
                let ends = match context {
                    [] => boundaries(text),
                    _ => (0..=text.len()).filter(|&end| text[..end].ends_with(context)).collect(),
                };
                for rest in ends.into_iter().map(|end| &text[end..]) {
                    let width = Symbol::first(rest).map_or(0, Symbol::width);
                    *counts.entry(rest[..width].to_vec()).or_default() += 1;
                }
            }
            let next = trial.snapshot.next(context);
            assert_eq!(next.total, counts.values().sum::<usize>(), "seed {seed}");
            assert_eq!(next.ends, counts.remove(&[][..]).unwrap_or(0), "seed {seed}");
            let mut expected = Vec::from_iter(counts);
            expected.sort_by_key(|&(_, count)| Reverse(count));
            assert_eq!(next.symbols, expected, "seed {seed}");
        }
    }
}

#[test]
fn repeats_agree_with_the_definition() {
    for seed in 0..90 {
        let mut trial = Trial::new(seed, 5);
        let (min_length, min_count) = (trial.rng.usize(1..4), trial.rng.usize(2..4));
        let mut words = BTreeMap::<Vec<Symbol>, Vec<_>>::new();
        for (id, text) in &trial.live {
            let (all, at) = (Vec::from_iter(symbols::symbols(text)), boundaries(text));
            for start in 0..all.len() {
                for end in start + min_length..=all.len() {
                    let sides = [all.get(start.wrapping_sub(1)).copied(), all.get(end).copied()];
                    let places = words.entry(all[start..end].to_vec()).or_default();
                    places.push(((id.clone(), at[start], at[end]), sides));
                }
            }
        }
        words.retain(|_, places| {
            let varies = |side: usize| {
                places
                    .iter()
                    .any(|(_, sides)| sides[side].is_none() || sides[side] != places[0].1[side])
            };
            places.len() >= min_count && varies(0) && varies(1)
        });
        let summary = |(word, places): (Vec<Symbol>, Vec<(_, _)>)| {
            let first = places.iter().map(|(place, _)| Clone::clone(place));
            (Reverse(word.len()), Vec::from_iter(first), places.len())
        };
        let mut expected = Vec::from_iter(words.into_iter().map(summary));
        expected.sort();
        expected.truncate(12);

        let options = RepeatOptions { min_length, min_count, limit: 12, max_occurrences: 10_000 };
        let found = trial.snapshot.repeats(&options).0.into_iter().map(|repeat| {
            (Reverse(repeat.length), repeat.occurrences.iter().map(place).collect(), repeat.count)
        });
        assert_eq!(Vec::from_iter(found), expected, "seed {seed}");
    }
}

#[test]
fn streams_agree_with_brute_force_however_they_are_cut() {
    for seed in 0..240 {
        let mut trial = Trial::new(seed, 25);
        let (mut text, unit) = (trial.text(40), trial.rng.choice(UNITS).unwrap());
        let mut min_length = trial.rng.usize(1..12);
        if seed >= 180 {
            // Whole documents make copies so long that their starts are read from the index.
            text = [&trial.texts.concat()[..], &text].concat();
            min_length *= 12;
        }
        let at = boundaries(&text);
        let mut lengths = vec![0];
        for end in 1..at.len() {
            let mut candidates = (0..=lengths[end - 1] + 1).rev();
            lengths.push(candidates.find(|l| trial.occurs(&text[at[end - l]..at[end]])).unwrap());
        }
        let long = (0..at.len()).filter(|&end| lengths[end] >= min_length);
        let first_long = long.clone().next();
        let ends = Vec::from_iter(long.filter(|&e| lengths.get(e + 1) <= Some(&lengths[e])));
        let is_covered =
            |&s: &usize| ends.iter().any(|&end| (end - lengths[end]..end).contains(&s));
        let covered =
            (0..at.len()).filter(is_covered).count() as f64 / (at.len() - 1).max(1) as f64;

        let check = |passage: &Passage, end: usize| {
            let (start, end) = (at[end - lengths[end]], at[end]);
            let offsets = [start, end].map(|at| unit.measure(&text[..at]) as u64);
            assert_eq!([passage.start, passage.end], offsets, "seed {seed}");
            let places = trial.occurrences(&text[start..end], false);
            assert_eq!(passage.source.count, places.len(), "seed {seed}");
            assert!(places.iter().any(|(id, start, _)| {
                let text = &trial.live[id];
                let start =
                    if unit == Unit::Byte { *start } else { symbols::round_down(text, *start) };
                (&**id, unit.measure(&text[..start]))
                    == (&*passage.source.document, passage.source.start)
            }));
        };
        for mode in [Mode::Passages, Mode::Lengths, Mode::Stop] {
            let outcomes = [1, 5, usize::MAX].map(|frame| {
                let mut scanner =
                    PassageScanner::new(trial.snapshot.clone(), mode, min_length as u64, unit);
                let output = run(&mut scanner, &text, frame);
                if mode != Mode::Stop {
                    assert_eq!((scanner.count(), scanner.covered()), (ends.len() as u64, covered));
                }
                (output, scanner.stopped().cloned())
            });
            assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]), "seed {seed}");
            let ((found, released), stopped) = &outcomes[0];
            match mode {
                Mode::Passages => {
                    assert_eq!(found.len(), ends.len());
                    for (found, &end) in found.iter().zip(&ends) {
                        let Found::Passage(passage) = found else { panic!("{found:?}") };
                        check(passage, end);
                    }
                }
                Mode::Lengths => {
                    let expected = lengths[1..].iter().map(|&length| Found::Length(length as u64));
                    assert_eq!(*found, Vec::from_iter(expected), "seed {seed}");
                }
                Mode::Stop => {
                    let kept = first_long.map_or(text.len(), |end| at[end - min_length]);
                    assert_eq!(
                        (&released[..], stopped.is_some()),
                        (&text[..kept], first_long.is_some())
                    );
                    stopped.iter().zip(first_long).for_each(|(passage, end)| check(passage, end));
                }
            }
        }
    }
}

#[test]
fn stop_holds_back_only_the_copy() {
    let mut scanner = PassageScanner::new(snapshot_of(&[b"secret"]), Mode::Stop, 5, Unit::Byte);
    let mut released = Vec::new();
    scanner.push(b"no secr", &mut Vec::new(), &mut released);
    assert_eq!(released, b"no ");
    scanner.push(b"!", &mut Vec::new(), &mut released);
    assert_eq!(released, b"no secr!");
}

#[test]
fn a_long_copy_is_neither_held_nor_released_at_once() {
    let mut rng = Rng::with_seed(1);
    let letters = (0..110_000).map(|_| rng.choice(['a', '€', '🧭', '🧮']).unwrap());
    let copied = String::from_iter(letters);
    assert!(copied.len() > BYTES_PER_PUSH);
    let snapshot = snapshot_of(&[copied.as_bytes()]);
    let text = format!("{copied}!{copied}");
    for mode in [Mode::Passages, Mode::Lengths, Mode::Stop] {
        let min_length = if mode == Mode::Stop { u64::MAX } else { 50 };
        let mut scanner = PassageScanner::new(snapshot.clone(), mode, min_length, Unit::Char);
        let (mut rest, mut all_released) = (Some(text.as_bytes()), String::new());
        while rest.is_some() || scanner.has_backlog() {
            let (mut found, mut released) = (Vec::new(), Vec::new());
            match &mut rest {
                Some([]) => {
                    scanner.finish(&mut found, &mut released);
                    rest = None;
                }
                Some(rest) => *rest = &rest[scanner.push(rest, &mut found, &mut released)..],
                None => _ = scanner.push(&[], &mut found, &mut released),
            }
            assert!(scanner.capacity() < 8 << 10, "{mode:?}: {}", scanner.capacity());
            assert!(released.len() <= BYTES_PER_PUSH && found.len() < 2_000, "{mode:?}");
            all_released += str::from_utf8(&released).unwrap();
        }
        match mode {
            Mode::Stop => assert!(all_released == text),
            _ => assert_eq!((scanner.count(), scanner.covered()), (2, 220_000.0 / 220_001.0)),
        }
    }
}

/// In each case most symbols end a long copy, so that comparing copies anew would be quadratic.
#[test]
fn stream_steps_are_near_linear_on_repetitive_text() {
    let steps = |case: usize, n: usize| {
        let a = |count: usize| vec![b'a'; count];
        let (documents, stream) = match case {
            0 => (vec![a(n)], a(3 * n)),
            1 => (
                vec![[a(n / 2), b"b".to_vec(), a(n / 2)].concat(), a(n / 3)],
                [a(n), b"b".to_vec(), a(n)].concat(),
            ),
            _ => (
                vec![
                    b"abc".repeat(n / 3)[..n - 3].to_vec(),
                    b"bca".repeat(n / 3)[..n - 3].to_vec(),
                    b"cab".repeat(n / 3)[..n - 3].to_vec(),
                ],
                b"abc".repeat(n),
            ),
        };
        let snapshot = snapshot_of(&Vec::from_iter(documents.iter().map(Vec::as_slice)));
        let mut scanner = PassageScanner::new(snapshot, Mode::Passages, 20, Unit::Byte);
        let (_, steps) = work::count(|| run(&mut scanner, &stream, usize::MAX));
        assert!(scanner.count() as usize >= n);
        steps
    };
    for case in 0..3 {
        let (small, large) = (steps(case, 300), steps(case, 3_000));
        // Ten times the steps would be linear, and a hundred times quadratic.
        assert!(large < 30 * small, "case {case}: {small} steps, then {large}");
    }
}

#[test]
fn a_push_ends_early_when_each_symbol_costs_a_search() {
    let [abc, bca, cab] = [b"abc", b"bca", b"cab"].map(|period| period.repeat(50));
    let mut scanner =
        PassageScanner::new(snapshot_of(&[&abc, &bca, &cab]), Mode::Passages, 20, Unit::Byte);
    let (mut text, mut found) = (&b"abc".repeat(200)[..], Vec::new());
    while !text.is_empty() {
        let before = found.len();
        text = &text[scanner.push(text, &mut found, &mut Vec::new())..];
        assert!(found.len() - before <= 2, "{}", found.len() - before);
    }
    assert_eq!(found.len(), 600 - 150);
}

#[test]
fn a_page_of_a_frequent_word_does_not_visit_its_hits() {
    let snapshot = snapshot_of(&[&b"ab".repeat(20_000)]);
    let ((total, page), steps) =
        work::count(|| snapshot.search(b"A", true, Some(("0", 30_000)), 10));
    assert_eq!((total, page[0].searched.start, page.len()), (20_000, 30_002, 10));
    assert!(steps < 1_000, "{steps}");
}

#[test]
fn a_segment_keeps_to_its_size() {
    let mut rng = Rng::with_seed(1);
    let mut text = || Vec::from_iter((0..4_000).map(|_| rng.alphanumeric() as u8));
    let documents = Vec::from_iter((100..150).map(|id| document(&id.to_string(), &text())));
    for (view, most) in [(View::default(), 6.25), (View::default().loosened(), 7.5)] {
        let size = stored(Segment::build(documents.clone(), view)).len() as f64 / 200_000.0;
        assert!(size < most, "{size}");
    }
}

/// A checksum stands before this in the store, but it proves only that the bytes are as written.
#[test]
fn no_altered_segment_causes_a_panic() {
    let documents =
        vec![document("a", "abé\0ab".as_bytes()), document("b", b""), document("c", b"baba  ba")];
    for view in [View::default(), View::default().loosened()] {
        let sound = stored(Segment::with_cover(documents.clone(), view, 2));
        let opening_cuts =
            (0..sound.len()).filter(|&at| Segment::open(sound.slice(..at), view).is_ok());
        assert_eq!(opening_cuts.count(), 1, "only the sieve may be missing");
        for (at, flip) in (0..sound.len()).flat_map(|at| [(at, 1), (at, 6), (at, 0x80)]) {
            let mut altered = sound.to_vec();
            altered[at] ^= flip;
            let Ok(segment) = Segment::open(aligned(&altered), view) else { continue };
            let snapshot = Snapshot::new(view, Vec::from_iter(Part::new(segment).without(&["b"])));
            for hit in snapshot.search(b"AB", true, None, 9).1 {
                hit.offsets(Unit::Char);
            }
            snapshot.next(b"b");
            snapshot.count_by_document(b"b", false, "", 9);
            let mut scanner = PassageScanner::new(snapshot, Mode::Passages, 2, Unit::Utf16);
            run(&mut scanner, b"ababab\0abab", 1);
        }
    }
}

/// Metadata weighs as text does, and needs no sorting.
fn part_of_weight(weight: usize) -> Part {
    let metadata = vec![0; weight].into();
    Part::new(Segment::build(vec![Document { metadata, ..document("a", b"") }], View::default()))
}

/// Adds `count` parts of `weight` one by one, and merges what is due after each. Gives the most
/// parts that this left, and how often a byte was merged on average.
fn write_and_merge(count: usize, weight: usize, heaviest: usize) -> (usize, usize) {
    let (mut parts, mut most, mut rewritten) = (Vec::new(), 0, 0);
    for _ in 0..count {
        parts.push(part_of_weight(weight));
        while let chosen = plan::choose_merge(&Vec::from_iter(&parts), heaviest, usize::MAX)
            && !chosen.is_empty()
        {
            let merged: usize = chosen.iter().map(|&at| parts[at].weight()).sum();
            assert!(merged <= heaviest);
            let kept = parts.into_iter().enumerate().filter(|(at, _)| !chosen.contains(at));
            parts = kept.map(|(_, part)| part).chain([part_of_weight(merged)]).collect();
            rewritten += merged;
        }
        most = most.max(parts.len());
    }
    (most, rewritten.div_ceil(count * weight))
}

#[test]
fn uploads_are_cut_evenly_and_merges_keep_segments_few() {
    let text = Bytes::from(vec![0; 1 << 20]);
    let cut = |count, cores| {
        let documents = vec![Document { text: text.clone(), ..Document::default() }; count];
        Vec::from_iter(plan::cut(documents, View::default(), cores, 128 << 20).iter().map(Vec::len))
    };
    assert_eq!([cut(3, 8), cut(40, 2), cut(360, 2)], [vec![3], vec![20; 2], vec![90; 4]]);

    let (most, merges) = write_and_merge(500, 10_000, usize::MAX);
    assert!(most <= 12 && merges <= 8, "{most} {merges}");
    // Four of these make a segment that can never grow fourfold again. There would be 20 of those.
    let (most, merges) = write_and_merge(80, 100_000, 1_500_000);
    assert!(most <= 13 && merges <= 3, "{most} {merges}");
}

#[test]
fn a_large_segment_without_a_sieve_is_searched_and_due_for_rewriting() {
    let text = b"Every one of these words has been copied from the only document.";
    let segment = Segment::build(vec![document("a", text)], View::default());
    assert!(
        plan::choose_merge(
            &[&Part::new(Segment::open(stored(segment), View::default()).unwrap())],
            usize::MAX,
            usize::MAX
        )
        .is_empty()
    );

    let old = Part::new(Segment {
        sieve: None,
        ..Segment::build(vec![document("a", text)], View::default())
    });
    assert_eq!(plan::choose_merge(&[&old], usize::MAX, usize::MAX), [0]);
    let snapshot = Snapshot::new(View::default(), vec![old]);
    let mut scanner = PassageScanner::new(snapshot, Mode::Passages, 50, Unit::Byte);
    assert_eq!(run(&mut scanner, text, usize::MAX).0.len(), 1);
}

fn is_case_of(one: Symbol, other: Symbol) -> bool {
    match (one, other) {
        (Symbol::Char(one), Symbol::Char(other)) => {
            crate::unicode::fold_case(one) == crate::unicode::fold_case(other)
        }
        _ => one == other,
    }
}

/// The start and end of each passage.
fn spans(found: &[Found]) -> Vec<[u64; 2]> {
    let span = |found: &Found| match found {
        Found::Passage(passage) => [passage.start, passage.end],
        Found::Length(_) => panic!("{found:?}"),
    };
    found.iter().map(span).collect()
}
