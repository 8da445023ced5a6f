//! The many-pattern engines, under every plan and back end, against the naive search.

use std::sync::Arc;

use fastrand::Rng;

use super::aho_corasick::{Automaton, State};
use super::auto::Auto;
use super::filter::{Backend, Choice, Effort, Filter, Filters, Model, Plan};
use super::{Case, Engine, Exact, Hit, Patterns, lanes};

/// End, length and key.
type Found = (usize, usize, u32);

/// A search and its right answer.
struct Sample {
    patterns: Arc<Patterns>,
    case: Case,
    text: Vec<u8>,
    folded: Vec<u8>,
    expected: Vec<Found>,
}

impl Sample {
    fn new(patterns: Arc<Patterns>, case: Case, text: Vec<u8>) -> Sample {
        let folded: Vec<_> = text.iter().map(|&byte| case.fold(byte)).collect();
        Sample { expected: naive(&patterns, &folded), patterns, case, text, folded }
    }
}

fn list<P: AsRef<[u8]>>(patterns: &[P]) -> Arc<Patterns> {
    let mut list = Patterns::default();
    patterns.iter().for_each(|pattern| list.push(pattern.as_ref()).unwrap());
    Arc::new(list)
}

fn naive(patterns: &Patterns, text: &[u8]) -> Vec<Found> {
    let mut all = Vec::new();
    for key in patterns.keys() {
        let pattern = patterns.get(key);
        let ends = (pattern.len()..=text.len()).filter(|&end| text[..end].ends_with(pattern));
        all.extend(ends.map(|end| (end, pattern.len(), key)));
    }
    all.sort_by_key(|&(end, length, key)| (end, end - length, key));
    all
}

fn listed(hits: Vec<Hit>) -> Vec<Found> {
    hits.iter().map(|hit| (hit.end as usize, hit.length as usize, hit.key)).collect()
}

fn naive_live_tails(patterns: &Patterns, text: &[u8]) -> Vec<usize> {
    let is_live = |&tail: &usize| {
        patterns.iter().any(|p| p.len() > tail && p.starts_with(&text[text.len() - tail..]))
    };
    (1..=patterns.longest().min(text.len())).rev().filter(is_live).collect()
}

/// Pushes `text` in random pieces, and checks the hits and what is live after the first pieces.
fn check(mut search: Exact, sample: &Sample, rng: &mut Rng) {
    let Sample { patterns, text, folded, expected, .. } = sample;
    let longest_piece = rng.choice([3, 200, 700, 5000]).unwrap();
    let (mut found, mut at, mut pieces) = (Vec::new(), 0, 0);
    while at < text.len() {
        let piece = &text[at..text.len().min(at + rng.usize(..=longest_piece))];
        let mut hits = Vec::new();
        search.push(piece, &mut hits);
        found.extend(hits.iter().map(|h| (at + h.end as usize, h.length as usize, h.key)));
        (at, pieces) = (at + piece.len(), pieces + 1);
        if pieces < 4 {
            let live: Vec<_> = search.live_tails().collect();
            assert_eq!(live, naive_live_tails(patterns, &folded[..at]));
        }
    }
    assert_eq!(&found, expected, "{patterns:?}");
}

/// Patterns that are prefixes, suffixes and copies of each other, and a text strewn with them.
fn sample(rng: &mut Rng) -> Sample {
    let letters = &b"\x00\xFFab\x80\x0F\xF0cdefghij"[..rng.choice([1, 2, 4, 15, 15]).unwrap()];
    let word = |rng: &mut Rng, length| -> Vec<u8> {
        (0..length).map(|_| letters[rng.usize(..letters.len())]).collect()
    };
    let shortest = rng.usize(1..20);
    let spread = rng.choice([0, 4, 30, 300]).unwrap();
    let mut patterns: Vec<Vec<u8>> = Vec::new();
    for _ in 0..rng.choice([1, 2, 6, 24]).unwrap() {
        let length = shortest + rng.usize(..=spread);
        patterns.push(match (rng.choice(&patterns), rng.u8(..6)) {
            (Some(old), 0) => old[..length.min(old.len())].to_vec(),
            (Some(old), 1) => old[old.len().saturating_sub(length)..].to_vec(),
            (Some(old), 2) => old.clone(),
            _ => word(rng, length),
        });
    }
    let (mut text, length) = (Vec::new(), rng.usize(..3000));
    while text.len() < length {
        let pattern = rng.choice(&patterns).unwrap();
        let (kept, gap) = (rng.usize(..=2 * pattern.len()), rng.usize(..60));
        text.extend(pattern.iter().take(kept).copied().chain(word(rng, gap)));
    }
    // This bit tells capitals apart, and must go on mattering in other bytes.
    text.iter_mut().filter(|_| rng.u8(..) < 3).for_each(|byte| *byte ^= 0x20);
    Sample::new(list(&patterns), rng.choice([Case::Sensitive, Case::AsciiBlind]).unwrap(), text)
}

#[test]
fn engines_agree_with_the_naive_search() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..200 {
        let sample = sample(&mut rng);
        let (patterns, case) = (Arc::clone(&sample.patterns), sample.case);
        let plain = Exact::new(Engine::AhoCorasick, &patterns, case).unwrap();
        let tuned = Backend::available()
            .map(|b| Exact::Auto(Auto::new(&patterns, case, b, Effort::Full).unwrap()));
        for search in tuned.chain([plain]) {
            check(search, &sample, &mut rng);
        }
    }
}

#[test]
fn every_plan_on_every_back_end_agrees_with_the_naive_search() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..40 {
        let sample = sample(&mut rng);
        let (patterns, case) = (Arc::clone(&sample.patterns), sample.case);
        let keys: Vec<_> = patterns.keys().collect();
        let shortest = patterns.iter().map(<[u8]>::len).min().unwrap();
        for plan in [Plan::all, Plan::for_trial].iter().flat_map(|some| some(keys.len(), shortest))
        {
            for backend in Backend::available() {
                // The sieve of runs takes no text, some or all.
                let most_marked = rng.choice([0.0, 0.0, 0.5, 1.0]).unwrap();
                let choice = Choice { plan, keys: keys.clone(), most_marked };
                let build =
                    || Filter::new(&patterns, &choice, &Model::new(&patterns, case), backend);
                // A filter on trial gives up at once, after some marks, or never.
                let on_trial = rng.choice([None, None, Some(0.0), Some(0.001), Some(1.0)]).unwrap();
                let on_trial = on_trial.map(|most_marked| build().on_trial(most_marked));
                let filters = Filters { usual: vec![build()], on_trial };
                let auto = Auto::assemble(
                    Automaton::new(&patterns).unwrap().with_case(case),
                    filters,
                    &patterns,
                );
                check(Exact::Auto(auto), &sample, &mut rng);
            }
        }
    }
}

#[test]
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
fn arm_has_a_vector_back_end() {
    assert!(matches!(Backend::best(), Backend::Neon(_)));
}

/// The automaton would hide a filter that always gave up, so here the filters stand alone.
#[test]
fn filters_find_everything_in_ordinary_text_without_flooding() {
    let mut rng = Rng::with_seed(3);
    let text: Vec<u8> = (0..20_000).map(|_| rng.lowercase() as u8).collect();
    for (count, short_ones) in [(1, 0), (10, 0), (300, 0), (300, 2)] {
        let length = |index: usize| if index < short_ones { 2 } else { 8 + index % 9 };
        let pick = |index| &text[rng.usize(..19_000)..][..length(index)];
        let patterns = list(&(0..count).map(pick).collect::<Vec<_>>());
        let expected = naive(&patterns, &text);
        for backend in Backend::available() {
            let mut hits = Vec::new();
            for filter in Filters::choose(&patterns, Case::Sensitive, backend, Effort::Quick).usual
            {
                filter.search(&text, 0, &mut hits, &mut |_| {}).unwrap();
            }
            hits.sort_by_key(Hit::order);
            assert_eq!(listed(hits), expected);

            for plan in Plan::for_trial(count, length(0)) {
                let choice = Choice { plan, keys: patterns.keys().collect(), most_marked: 0.0 };
                let model = Model::new(&patterns, Case::Sensitive);
                let mut hits = Vec::new();
                Filter::new(&patterns, &choice, &model, backend)
                    .search(&text, 0, &mut hits, &mut |_| {})
                    .unwrap();
                assert_eq!(listed(hits), expected);
            }
        }
    }
}

#[test]
fn a_flood_hands_over_to_the_automaton_and_back() {
    let patterns = list(&[b"a".repeat(8), b"a".repeat(2000), b"needles!".to_vec()]);
    let text = [b"a".repeat(9000), b"hay needles! ".repeat(7000)].concat();
    let plan = Plan::Grams { width: 8, length: 8, stride: 1 };
    let choice = Choice { plan, keys: patterns.keys().collect(), most_marked: 0.0 };
    let model = Model::new(&patterns, Case::Sensitive);
    let filter = Filter::new(&patterns, &choice, &model, Backend::best());
    assert!(filter.search(&text, 0, &mut Vec::new(), &mut |_| {}).is_err());
    let filters = Filters { usual: vec![filter], on_trial: None };
    let auto = Auto::assemble(Automaton::new(&patterns).unwrap(), filters, &patterns);
    let sample = Sample::new(Arc::clone(&patterns), Case::Sensitive, text);
    for seed in 0..4 {
        let auto = Exact::Auto(auto.clone());
        check(auto, &sample, &mut Rng::with_seed(seed));
    }
}

/// Words of `letters`, and a text in which gaps of other bytes part short runs and long ones.
fn words_and_gaps(rng: &mut Rng, letters: &[u8], shortest: usize) -> Sample {
    let word = |rng: &mut Rng, lengths| -> Vec<u8> {
        (0..rng.usize(lengths)).map(|_| letters[rng.usize(..letters.len())]).collect()
    };
    let patterns: Vec<_> = (0..60).map(|_| word(rng, shortest..shortest + 6)).collect();
    let mut text = Vec::new();
    while text.len() < 20_000 {
        match rng.u8(..8) {
            0..3 => text.extend((0..rng.usize(1..4)).map(|_| rng.choice(*b" -\0`\xFF").unwrap())),
            3..5 => text.extend(rng.choice(&patterns).unwrap()),
            5 => text.extend(rng.choice(&patterns).unwrap().to_ascii_uppercase()),
            _ => text.extend(word(rng, 1..5)),
        }
    }
    Sample::new(list(&patterns), rng.choice([Case::Sensitive, Case::AsciiBlind]).unwrap(), text)
}

#[test]
fn skipping_foreign_bytes_loses_nothing() {
    let mut rng = Rng::with_seed(6);
    let alphabets: [&[u8]; 3] = [b"abc", b"az09_\xD0\x80", b"ab "];
    for (letters, shortest) in alphabets.into_iter().cycle().zip([1, 2, 3, 6, 8, 9, 13]) {
        let Sample { patterns, case, text, expected, .. } =
            words_and_gaps(&mut rng, letters, shortest);
        let automaton = Automaton::new(&patterns).unwrap().with_case(case);
        let (mut state, mut hits, mut from) = (State::START, Vec::new(), 0);
        while from < text.len() {
            let to = text.len().min(from + rng.choice([511, 576, 700, 9000]).unwrap());
            lanes::walk(&automaton, &mut state, &text[..to], from, &mut hits);
            assert_eq!(state, text[..to].iter().fold(State::START, |s, &b| automaton.next(s, b)));
            from = to;
        }
        assert_eq!(listed(hits), expected);

        let plan = *Plan::all(patterns.len(), shortest).last().unwrap();
        for (backend, most_marked) in Backend::available().flat_map(|b| [(b, 0.0), (b, 1.0)]) {
            let choice = Choice { plan, keys: patterns.keys().collect(), most_marked };
            let mut hits = Vec::new();
            match Filter::new(&patterns, &choice, &Model::new(&patterns, case), backend).search(
                &text,
                0,
                &mut hits,
                &mut |_| {},
            ) {
                Ok(_) => assert_eq!(listed(hits), expected),
                Err(_) => assert!(shortest < 8, "only short words flood"),
            }
        }
    }
}

#[test]
fn a_wide_trie_keeps_every_edge() {
    let mut rng = Rng::with_seed(4);
    let words: Vec<_> = (0..5000).map(|_| [rng.u8(..40), rng.u8(..), rng.u8(..)]).collect();
    let automaton = Automaton::new(&list(&words)).unwrap();
    for (key, word) in (0..).zip(&words) {
        let (mut state, mut hits) = (State::START, Vec::new());
        automaton.walk(&mut state, word, 0, &mut hits);
        assert!(hits.iter().any(|hit| hit.key == key));
        assert!(hits.iter().all(|hit| words[hit.key as usize] == *word));
    }
}

#[test]
fn aho_corasick_takes_at_most_two_steps_a_byte() {
    let mut rng = Rng::with_seed(5);
    let hostile = (list(&[[b"a".repeat(50), b"b".to_vec()].concat()]), b"a".repeat(2000));
    for (patterns, text) in
        (0..50).map(|_| sample(&mut rng)).map(|s| (s.patterns, s.text)).chain([hostile])
    {
        let automaton = Automaton::new(&patterns).unwrap();
        let mut steps = 0;
        let next = |state, &byte| automaton.next_counted(state, byte, &mut || steps += 1);
        text.iter().fold(State::START, next);
        assert!((text.len()..=2 * text.len()).contains(&steps));
    }
}
