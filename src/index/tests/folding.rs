//! Indexes that fold, against brute force on texts that the naive foldings have read.

use std::ops::Range;

use super::*;
use crate::stream::tests::naive_fold;
use crate::{Fold, unicode};

const PIECES: [&[u8]; 24] = [
    b"a",
    b"a",
    b"A",
    b"s",
    b"f",
    b"i",
    b" ",
    b" ",
    b"\r\n",
    b"-",
    b"\x1B[1m",
    b"\x1B",
    b"\xFF",
    b"\xC3",
    b"\0",
    "á".as_bytes(),
    "\u{301}".as_bytes(),
    "ß".as_bytes(),
    "ﬁ".as_bytes(),
    "¨".as_bytes(),
    "\u{200B}".as_bytes(),
    "\u{212A}".as_bytes(),
    "𝐚".as_bytes(),
    "–".as_bytes(),
];

/// A folded text, with the original bytes of each symbol. A break is `None`.
type Folded = Vec<(Option<Symbol>, Range<usize>)>;

/// An occurrence: its id, its original bytes, and the symbols on both sides.
type Place<'a> = (&'a str, Range<usize>, [Option<Symbol>; 2]);

struct Trial {
    rng: Rng,
    view: View,
    /// Each live document as it was written, and folded.
    live: BTreeMap<String, (Vec<u8>, Folded)>,
    snapshot: Snapshot,
}

impl Trial {
    fn new(seed: u64, pieces: usize) -> Trial {
        let mut rng = Rng::with_seed(seed);
        let folds =
            Fold::ALL.iter().copied().filter(|_| !seed.is_multiple_of(10) && rng.bool()).collect();
        let view = View::new(folds, rng.bool() || folds.is_empty());
        let mut trial = Trial { rng, view, live: BTreeMap::new(), snapshot: Snapshot::default() };
        let mut parts: Vec<Part> = Vec::new();
        for _ in 0..3 {
            let mut documents = Vec::new();
            for _ in 0..3 {
                let (id, text) = (trial.rng.u8(..8).to_string(), trial.text(pieces));
                documents.push(document(&id, &text));
                trial.live.insert(id, (text.clone(), trial.fold(&text)));
            }
            plan::arrange(&mut documents);
            let ids = Vec::from_iter(documents.iter().map(|one| one.id.clone()));
            parts = parts.iter().filter_map(|part| part.without(&ids)).collect();
            let segment = stored(Segment::with_cover(documents, view, 2));
            parts.push(Part::new(Segment::open(segment, view).unwrap()));
        }
        trial.snapshot = Snapshot::new(view, parts);
        trial
    }

    /// Up to `pieces` symbols, excerpts of documents, and runs that may make a break.
    fn text(&mut self, pieces: usize) -> Vec<u8> {
        let mut text = Vec::new();
        for _ in 0..self.rng.usize(..=pieces) {
            match (self.rng.u8(..), self.rng.choice(self.live.values())) {
                (0, _) if self.view.folds().contains(Fold::Spaces) => {
                    text.extend(b" ".repeat(self.rng.usize(1_023..1_028)));
                }
                (..20, Some((old, _))) => {
                    let excerpt = symbols::symbols(old).skip(self.rng.usize(..=old.len() / 2));
                    excerpt.take(30).for_each(|symbol| symbol.append_to(&mut text));
                }
                _ => text.extend(self.rng.choice(PIECES).unwrap()),
            }
        }
        text
    }

    fn fold(&self, text: &[u8]) -> Folded {
        let mut folded = Folded::new();
        for items in naive_fold::fold(text, &Vec::from_iter(self.view.folds().iter()), None) {
            folded.extend(items.iter().map(|item| {
                let symbol = match item.symbol {
                    Symbol::Char(one) if self.view.ignores_case() => {
                        Symbol::Char(unicode::fold_case(one))
                    }
                    symbol => symbol,
                };
                (Some(symbol), item.start..item.end)
            }));
            folded.push((None, 0..0));
        }
        folded.pop();
        folded
    }

    fn occurrences(&self, word: &[(Option<Symbol>, Range<usize>)]) -> Vec<Place<'_>> {
        let mut found = Vec::new();
        for (id, (_, folded)) in &self.live {
            for (at, window) in folded.windows(word.len()).enumerate() {
                if window.iter().zip(word).all(|(one, other)| one.0.is_some() && one.0 == other.0) {
                    let sides = [at.wrapping_sub(1), at + word.len()].map(|at| folded.get(at)?.0);
                    found.push((
                        id.as_str(),
                        window[0].1.start..window[word.len() - 1].1.end,
                        sides,
                    ));
                }
            }
        }
        found
    }
}

#[test]
fn queries_agree_with_a_scan_of_the_folded_documents() {
    for seed in 0..100 {
        let mut trial = Trial::new(seed, if seed % 7 == 0 { 200 } else { 30 });
        let snapshot = trial.snapshot.clone();
        assert_eq!(
            snapshot.bytes(),
            trial.live.values().map(|(text, _)| text.len()).sum::<usize>()
        );
        for (id, (text, _)) in &trial.live {
            assert_eq!(snapshot.document(id.as_bytes()).unwrap().text(), text);
        }
        for _ in 0..12 {
            let (query, unit) = (trial.text(2), trial.rng.choice(UNITS).unwrap());
            // Without foldings, a stray byte also matches a part of a character.
            if trial.view.folds().is_empty() && str::from_utf8(&query).is_err() {
                continue;
            }
            let folded = trial.fold(&query);
            let is_searchable = !folded.is_empty() && folded.iter().all(|one| one.0.is_some());
            let Ok(word) = snapshot.fold(query) else {
                assert!(!is_searchable, "seed {seed}");
                continue;
            };
            let expected = trial.occurrences(&folded);
            assert!(is_searchable);
            assert_eq!(snapshot.count(&word, false), expected.len(), "seed {seed}");

            let (_, hits) = snapshot.search(&word, false, None, usize::MAX);
            assert_eq!(hits.len(), expected.len());
            for (hit, (id, bytes, _)) in hits.iter().zip(&expected) {
                assert_eq!((hit.document.id(), &hit.bytes(unit)), (*id, bytes), "seed {seed}");
                let offset = |at| unit.measure(&hit.document.text()[..at]);
                assert_eq!(hit.offsets(unit), offset(bytes.start)..offset(bytes.end));
            }

            let mut following = BTreeMap::<Vec<u8>, usize>::new();
            for (_, _, [_, after]) in &expected {
                let mut bytes = Vec::new();
                after.inspect(|symbol| symbol.append_to(&mut bytes));
                *following.entry(bytes).or_default() += 1;
            }
            let next = snapshot.next(&word);
            assert_eq!(next.ends, following.remove(&[][..]).unwrap_or(0), "seed {seed}");
            assert_eq!(BTreeMap::from_iter(next.symbols), following, "seed {seed}");
        }
    }
}

#[test]
fn repeats_are_the_maximal_ones_of_the_folded_documents() {
    for seed in 0..60 {
        let trial = Trial::new(seed, 8);
        let mut expected = BTreeMap::new();
        for (_, folded) in trial.live.values() {
            for start in 0..folded.len() {
                for end in start + 2..=folded.len() {
                    let all = trial.occurrences(&folded[start..end]);
                    if all.len() < 2 {
                        break;
                    }
                    let varies = |side: usize| {
                        all.iter().any(|one| one.2[side].is_none() || one.2[side] != all[0].2[side])
                    };
                    if varies(0) && varies(1) {
                        let word = Vec::from_iter(folded[start..end].iter().map(|one| one.0));
                        let places = all.iter().map(|(id, bytes, _)| (*id, bytes.start, bytes.end));
                        expected.insert(word, (end - start, Vec::from_iter(places)));
                    }
                }
            }
        }
        let options =
            RepeatOptions { min_length: 2, min_count: 2, limit: 9_999, max_occurrences: 99_999 };
        let (found, _) = trial.snapshot.repeats(&options);
        let found = found.iter().map(|repeat| {
            let places = repeat.occurrences.iter().map(|one| {
                let bytes = one.bytes(Unit::Byte);
                (one.document.id(), bytes.start, bytes.end)
            });
            (repeat.length, Vec::from_iter(places))
        });
        let [mut found, mut expected] = [Vec::from_iter(found), expected.into_values().collect()];
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "seed {seed}");
    }
}

#[test]
fn streams_agree_with_brute_force_in_the_offsets_of_the_original() {
    for seed in 0..100 {
        let mut trial = Trial::new(seed, 30);
        let (mut text, unit) = (trial.text(50), trial.rng.choice(UNITS).unwrap());
        if trial.view.folds().is_empty() {
            text.retain(|&byte| byte != 0xC3 && byte != 0xFF);
            text = String::from_utf8_lossy(&text).as_bytes().to_vec();
        }
        let min_length = trial.rng.usize(1..if seed % 4 == 0 { 40 } else { 8 });
        let folded = trial.fold(&text);
        let mut lengths = vec![0];
        for end in 1..=folded.len() {
            let mut candidates = (1..=lengths[end - 1] + 1).rev();
            let occurs = |length: &usize| !trial.occurrences(&folded[end - length..end]).is_empty();
            lengths.push(candidates.find(occurs).unwrap_or(0));
        }
        let long = (0..lengths.len()).filter(|&end| lengths[end] >= min_length);
        let ends =
            Vec::from_iter(long.clone().filter(|&end| lengths.get(end + 1) <= Some(&lengths[end])));
        let copy = |end: usize| &folded[end - lengths[end]..end];
        let bytes = |end: usize| [copy(end)[0].1.start, folded[end - 1].1.end];
        let span = |end: usize| bytes(end).map(|at| unit.measure(&text[..at]) as u64);

        for frame in [1, 7, usize::MAX] {
            let new =
                |mode| PassageScanner::new(trial.snapshot.clone(), mode, min_length as u64, unit);
            let mut scanner = new(Mode::Passages);
            let (found, _) = run(&mut scanner, &text, frame);
            assert_eq!(
                spans(&found),
                Vec::from_iter(ends.iter().map(|&end| span(end))),
                "seed {seed}"
            );
            for (found, &end) in found.iter().zip(&ends) {
                let Found::Passage(Passage { source, .. }) = found else { unreachable!() };
                let places = trial.occurrences(copy(end));
                assert_eq!(source.count, places.len(), "seed {seed}");
                assert!(places.iter().any(|(id, bytes, _)| {
                    *id == &*source.document
                        && unit.measure(&trial.live[*id].0[..bytes.start]) == source.start
                }));
            }
            let is_covered =
                |at: &usize| ends.iter().any(|&end| (end - lengths[end]..end).contains(at));
            let counts = [
                (0..folded.len()).filter(is_covered).count(),
                folded.iter().flat_map(|one| one.0).count(),
            ];
            assert_eq!(scanner.symbol_counts(), counts.map(|count| count as u64).into());

            let (found, _) = run(&mut new(Mode::Lengths), &text, frame);
            assert_eq!(found.len(), Unit::Char.measure(&text), "seed {seed}");
            for (found, start) in found.iter().zip(boundaries(&text)) {
                let last = folded.iter().rposition(|one| one.0.is_some() && one.1.start <= start);
                let end = last.map_or(0, |last| last + 1);
                // The length drops somewhere within a break.
                let may_be_broken = folded.get(end).is_some_and(|next| next.0.is_none());
                let is_right = *found == Found::Length(lengths[end] as u64);
                assert!(is_right || may_be_broken && *found == Found::Length(0), "seed {seed}");
            }

            let mut scanner = new(Mode::Stop);
            let (_, released) = run(&mut scanner, &text, frame);
            let first = long.clone().next();
            assert_eq!(
                released,
                text[..first.map_or(text.len(), |end| bytes(end)[0])],
                "seed {seed}"
            );
            let stopped = scanner.stopped().map(|passage| [passage.start, passage.end]);
            assert_eq!(
                (stopped, scanner.count()),
                (first.map(span), first.is_some().into()),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_stream_remembers_its_spacing_only_as_far_back_as_its_copy() {
    let view = View::default().loosened();
    let part = Part::new(Segment::build(vec![document("a", &b"ab ".repeat(20_000))], view));
    let mut scanner =
        PassageScanner::new(Snapshot::new(view, vec![part]), Mode::Passages, 50, Unit::Byte);
    let (mut found, mut push) = (Vec::new(), Vec::new());
    let mut memory_after = |piece: &[u8]| {
        (0..10_000).for_each(|_| _ = scanner.push(piece, &mut found, &mut push));
        scanner.memory_bytes()
    };
    assert!(memory_after(b"AB\n") < 1 << 10);
    assert!(memory_after(b"ab  ") > 100 << 10);
    assert!(memory_after(b"xy  ") < 64 << 10);
    assert_eq!(spans(&found), [[0, 69_999]]);
}
