//! Options, modes, units, engines, cuttings, resume points and changes of set, crossed at random.

use fastrand::Rng;

use super::Outcome;
use super::naive::{self, Set, Text};
use crate::{Engine, Match, Mode, Output, PatternSet, Select, Stream, StreamOptions, Unit};

/// Letters, cases of unequal length, four-byte characters, accents, and bytes that are not UTF-8.
const ALPHABETS: &[&[&[u8]]] = &[
    &[b"a", b"b"],
    &[b"a", b"A", b" ", b"?"],
    &[b"k", b"K", "\u{212A}".as_bytes(), "ſ".as_bytes(), b"S", b"-"],
    &["Ⱥ".as_bytes(), "ⱥ".as_bytes(), "İ".as_bytes(), b"i", b"\xB1", b"\xA5", b"\xC8"],
    &["𐐀".as_bytes(), "𐐨".as_bytes(), "🧭".as_bytes(), b"\xF0\x90", b"\x90", b"\x80", b"?"],
    &["é".as_bytes(), "É".as_bytes(), b"e", "\u{301}".as_bytes(), b" ", b"?"],
    &[b"\x00", b"\xFF", b"\xC3", b"\xA9", b"\x89", b"a"],
];

struct Dice {
    rng: Rng,
    alphabet: &'static [&'static [u8]],
}

impl Dice {
    fn new(seed: u64) -> Dice {
        Dice { rng: Rng::with_seed(seed), alphabet: ALPHABETS[seed as usize % ALPHABETS.len()] }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn word(&mut self, longest: usize) -> Vec<u8> {
        (0..self.rng.usize(1..=longest)).flat_map(|_| self.pick(self.alphabet)).copied().collect()
    }

    fn text(&mut self, patterns: &[Vec<u8>]) -> Vec<u8> {
        let mut text = Vec::new();
        for _ in 0..self.pick(&[0, 2, 3, 4, 4, 6, 8, 24]) {
            text.extend(self.word(4));
            text.extend(self.rng.choice(patterns).into_iter().flatten());
        }
        text
    }

    /// A set, and options that go with it.
    fn setting(&mut self) -> (Set, PatternSet, StreamOptions) {
        loop {
            let engine = if self.rng.u8(..3) == 0 { self.pick(Engine::ALL) } else { Engine::Auto };
            let count = if engine.takes_many_patterns() { self.rng.usize(..5) } else { 1 };
            let set = Set {
                patterns: (0..count).map(|_| self.word(5)).collect(),
                engine,
                ignore_case: self.rng.bool(),
                whole_words: self.pick(&[true, false, false]),
                normalize: self.pick(&[true, false, false]),
                wildcard: self.pick(&[Some('?'), None, None, None]),
                max_edits: self.pick(&[Some(0), Some(1), Some(2), None, None, None]),
            };
            let modes = [
                Mode::Matches,
                Mode::Matches,
                Mode::Symbols,
                Mode::Count,
                Mode::Redact,
                Mode::Stop,
            ];
            let options = StreamOptions {
                mode: self.pick(&modes),
                select: self.pick(&[Select::All, Select::Longest, Select::Best]),
                unit: self.pick(&[Unit::Byte, Unit::Byte, Unit::Char, Unit::Utf16]),
                mask: self.pick(&["#", "", "<a>"]).into(),
            };
            if let Some(built) = set.build().filter(|built| options.check(built).is_ok()) {
                return (set, built, options);
            }
        }
    }

    fn cut<'a>(&mut self, mut text: &'a [u8]) -> Vec<&'a [u8]> {
        let longest = self.pick(&[1, 3, 10, 1000]);
        let mut pieces = Vec::new();
        while !text.is_empty() {
            pieces.extend(text.split_off(..self.rng.usize(..=longest).min(text.len())));
        }
        pieces
    }
}

fn expected(set: &Set, text: &[u8], options: &StreamOptions) -> Outcome {
    let text = Text::new(text);
    naive::outcome(&text, set.matches(&text, options.select), options)
}

#[test]
fn any_cutting_gives_the_naive_answer() {
    for seed in 0..4000 {
        let mut dice = Dice::new(seed);
        let (set, built, options) = dice.setting();
        let text = dice.text(&set.patterns);
        let pieces = dice.cut(&text);
        let actual = Outcome::of(Stream::new(&built, options.clone()).unwrap(), &pieces);
        assert_eq!(
            actual,
            expected(&set, &text, &options),
            "{seed} {set:x?} {options:?} {pieces:x?}"
        );
    }
}

#[test]
fn the_scanner_gives_every_match_in_order() {
    for seed in 0..1000 {
        let mut dice = Dice::new(seed);
        let (set, built, _) = dice.setting();
        let text = dice.text(&set.patterns);
        let (mut scanner, mut found) = (built.scanner(), Vec::new());
        dice.cut(&text).iter().for_each(|piece| scanner.push(piece, |m| found.push(m)));
        scanner.finish(|m| found.push(m));
        assert_eq!(
            found,
            expected(&set, &text, &StreamOptions::default()).output.matches,
            "{seed}"
        );
    }
}

#[test]
fn resuming_anywhere_loses_and_repeats_nothing() {
    for seed in 10_000..12_500 {
        let mut dice = Dice::new(seed);
        let (set, built, options) = dice.setting();
        let text = dice.text(&set.patterns);
        let (longest, whole) =
            (set.patterns.iter().map(Vec::len).max().unwrap_or(0), Text::new(&text));
        let mut stream = Stream::new(&built, options.clone()).unwrap();
        let (mut output, step) = (Output::default(), dice.pick(&[2, 9, 200]));
        while stream.offset() < text.len() as u64 && stream.stopped().is_none() {
            let rest = &text[stream.offset() as usize..];
            stream.push_all(&rest[..dice.rng.usize(..=step).min(rest.len())], &mut output);
            if let Ok(checkpoint) = stream.checkpoint()
                && !stream.is_replaying()
                && dice.rng.u8(..4) == 0
            {
                assert!(stream.offset() - checkpoint.from <= 16 * longest as u64 + 64);
                assert!(whole.is_boundary(checkpoint.from));
                stream = Stream::resume(&built, options.clone(), &checkpoint.token).unwrap();
                assert_eq!(stream.offset(), checkpoint.from);
            }
        }
        let actual = Outcome::finish(stream, output);
        assert_eq!(
            actual,
            expected(&set, &text, &options),
            "{seed} {set:x?} {options:?} {text:x?}"
        );
    }
}

#[test]
fn resuming_with_other_text_does_not_panic() {
    for seed in 20_000..21_000 {
        let mut dice = Dice::new(seed);
        let (set, built, options) = dice.setting();
        let mut stream = Stream::new(&built, options.clone()).unwrap();
        stream.push_all(&dice.text(&set.patterns), &mut Output::default());
        if let Ok(checkpoint) = stream.checkpoint() {
            let resumed = Stream::resume(&built, options, &checkpoint.token).unwrap();
            let other = dice.text(&set.patterns);
            assert!(Outcome::of(resumed, dice.cut(&other)).count >= stream.count());
        }
    }
}

#[test]
fn a_match_belongs_to_the_set_that_was_current_at_its_first_byte() {
    for seed in 30_000..31_500 {
        let mut dice = Dice::new(seed);
        let (mut set, built, options) = dice.setting();
        let text = dice.text(&set.patterns);
        let whole = Text::new(&text);
        let mut stream = Stream::new(&built, options.clone()).unwrap();
        let (mut output, mut matches, mut at) =
            (Output::default(), set.matches(&whole, options.select), 0);
        for piece in dice.cut(&text) {
            let (oldest, before) = (stream.oldest_generation(), output.matches.len());
            stream.push_all(piece, &mut output);
            assert!(output.matches[before..].iter().all(|found| found.generation >= oldest));
            at += piece.len() as u64;

            // A pattern with edits that joins late has less history, so those are only removed.
            let mut next = set.clone();
            match (dice.rng.usize(..text.len().max(16)), set.max_edits) {
                (0, None) => next = Set { max_edits: None, ..dice.setting().0 },
                (1, None) => next.patterns.insert(0, dice.word(4)),
                (2, _) => next.patterns.truncate(set.patterns.len().saturating_sub(1)),
                (3, _) => next.patterns.reverse(),
                _ => continue,
            }
            let Some(built) = next.build() else { continue };
            let generation = stream.follow(&built).unwrap();
            set = next;
            let later = set.matches(&whole, options.select).into_iter().filter(|m| m.start >= at);
            matches.retain(|found| found.start < at);
            matches.extend(later.map(|found| Match { generation, ..found }));
        }
        let actual = Outcome::finish(stream, output);
        assert_eq!(
            actual,
            naive::outcome(&whole, matches, &options),
            "{seed} {options:?} {text:x?}"
        );
    }
}

#[test]
fn long_patterns_match_with_edits_and_wildcards() {
    for seed in 40_000..40_070 {
        let mut dice = Dice::new(seed);
        let patterns: Vec<_> = (0..2).map(|_| dice.word(260)).collect();
        let mut text = dice.word(100);
        for pattern in &patterns {
            let (faults, at) = (dice.pick(&[0, 2, 30]), text.len());
            text.extend([&pattern[..], &dice.word(70)].concat());
            for _ in 0..faults {
                let place = dice.rng.usize(at..text.len());
                text.splice(place..place + usize::from(text.len() > at + 1), dice.word(2));
            }
        }
        let max_edits =
            dice.pick(&[None, Some(1), Some(5), Some(40), Some(63), Some(64), Some(70)]);
        let set = Set { patterns, max_edits, wildcard: Some('?'), ..Set::default() };
        let Some(built) = set.build() else { continue };
        let select =
            if max_edits.is_some() { dice.pick(&[Select::All, Select::Best]) } else { Select::All };
        let options = StreamOptions { select, ..StreamOptions::default() };
        let actual = Outcome::of(Stream::new(&built, options.clone()).unwrap(), dice.cut(&text));
        assert_eq!(actual, expected(&set, &text, &options), "{seed}");
    }
}

/// Output is due once every continuation of the text agrees on it. Over two letters and a space,
/// the continuations that matter are the rests of the patterns, and one symbol more.
#[test]
fn nothing_waits_that_no_continuation_can_change() {
    for seed in 50_000..50_800 {
        let mut dice = Dice { rng: Rng::with_seed(seed), alphabet: &[b"a", b"a", b"b", b" "] };
        let patterns: Vec<_> = (0..3).map(|_| dice.word(4)).collect();
        let (whole_words, ignore_case) = (dice.rng.bool(), dice.rng.bool());
        let set = Set { patterns, whole_words, ignore_case, ..Set::default() };
        let (mode, text) = (dice.pick(&[Mode::Matches, Mode::Symbols, Mode::Redact]), dice.word(8));
        let options = StreamOptions::new(mode);
        let mut output = Output::default();
        Stream::new(&set.build().unwrap(), options.clone()).unwrap().push_all(&text, &mut output);

        let rests = set.patterns.iter().flat_map(|p| (1..p.len()).map(|cut| &p[cut..]));
        let futures: Vec<_> =
            rests.chain([&b""[..], b"x"]).map(|rest| [&text, rest].concat()).collect();
        let end = text.len() as u64;
        let matches_in =
            |future: &[u8]| expected(&set, future, &StreamOptions::default()).output.matches;
        let is_certain = |m: &Match| futures.iter().all(|future| matches_in(future).contains(m));
        let (certain, open): (Vec<_>, Vec<_>) = futures
            .iter()
            .flat_map(|f| matches_in(f))
            .filter(|m| m.start < end)
            .partition(is_certain);
        let context = format!("{seed} {set:?} {text:?}");
        match mode {
            Mode::Matches => {
                assert!(certain.iter().all(|m| output.matches.contains(m)), "{context}")
            }
            Mode::Symbols => {
                let waits = open.iter().any(|found| found.end == end);
                assert_eq!(output.symbols.len(), text.len() - usize::from(waits), "{context}");
            }
            _ => {
                let held = open.iter().map(|found| found.start).min().unwrap_or(end);
                let due = certain.into_iter().filter(|found| found.start <= held);
                let masked_to = due.clone().map(|found| found.end).max().unwrap_or(0).max(held);
                let released = naive::outcome(
                    &Text::new(&text[..masked_to as usize]),
                    due.collect(),
                    &options,
                );
                assert_eq!(output.text, released.output.text, "{context}");
            }
        }
    }
}
