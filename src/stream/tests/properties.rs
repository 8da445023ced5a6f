//! Options, modes, units, engines, cuttings, resume points and changes of set, crossed at random.

use super::Outcome;
use super::dice::Dice;
use super::naive::{self, Rule, Set, Text};
use crate::{Fold, Match, Mode, Output, Select, Stream, StreamOptions};

pub(super) fn expected(set: &Set, text: &[u8], options: &StreamOptions) -> Outcome {
    let text = Text::new(text);
    naive::outcome(&text, set.matches(&text, options.select), options)
}

#[test]
fn any_cutting_gives_the_naive_answer() {
    for seed in 0..3000 {
        let mut dice = Dice::new(seed);
        let (set, built, options) = dice.setting();
        let text = dice.text(&set.patterns);
        let pieces = dice.cut(&text);
        let actual = Outcome::of(Stream::new(&built, options.clone()).unwrap(), &pieces);
        assert_eq!(
            actual,
            expected(&set, &text, &options),
            "{seed} {set:?} {options:?} {pieces:x?}"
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
    for seed in 10_000..12_000 {
        let mut dice = Dice::new(seed);
        let (set, built, options) = dice.setting();
        let text = dice.text(&set.patterns);
        let actual = Outcome::with_resumes(&built, &options, &text, &mut dice);
        assert_eq!(actual, expected(&set, &text, &options), "{seed} {set:?} {options:?} {text:x?}");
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
        // A regex or a pattern with edits that joins late has less history, so those only leave.
        let may_add = set.max_edits.is_none() && set.patterns.iter().all(|one| one.regex.is_none());
        let options = StreamOptions { tally: false, ..options };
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

            let mut next = set.clone();
            match (dice.rng.usize(..text.len().max(16)), may_add) {
                (0, true) => {
                    next = Set { max_edits: None, folds: next.folds, ..dice.setting().0 };
                    next.patterns.retain(|one| one.regex.is_none());
                }
                (1, true) => next.patterns.insert(0, dice.word(4).into()),
                (2, _) => next.patterns.truncate(set.patterns.len().saturating_sub(1)),
                (3, _) => next.patterns.reverse(),
                _ => continue,
            }
            let Some(built) = next.build() else { continue };
            let generation = stream.follow(&built).unwrap();
            set = next;
            let later = set.matches(&whole, options.select).into_iter().filter(|m| m.0.start >= at);
            matches.retain(|(found, _)| found.start < at);
            matches.extend(later.map(|(found, rule)| (Match { generation, ..found }, rule)));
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
        let patterns = patterns.into_iter().map(Rule::from).collect();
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
    for seed in 50_000..51_500 {
        let mut dice = Dice::with_alphabet(seed, &[b"a", b"a", b"b", b" "]);
        let mut patterns: Vec<Rule> = (0..3).map(|_| dice.word(4).into()).collect();
        patterns[0].whole_words = dice.pick(&[None, None, Some(false)]);
        let (whole_words, ignore_case) = (dice.rng.bool(), dice.rng.bool());
        let folds = dice.pick(&[&[][..], &[Fold::Spaces], &[Fold::Escapes, Fold::Forms]]).to_vec();
        let set = Set { patterns, whole_words, ignore_case, folds, ..Set::default() };
        let (mode, text) = (dice.pick(&[Mode::Matches, Mode::Symbols, Mode::Redact]), dice.word(8));
        let options = StreamOptions::new(mode);
        let mut output = Output::default();
        Stream::new(&set.build().unwrap(), options.clone()).unwrap().push_all(&text, &mut output);

        let rests = set.patterns.iter().flat_map(|p| (1..p.text.len()).map(|cut| &p.text[cut..]));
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
        // Matches go out in order, so an open one holds those that do not end before it.
        let horizon = open.iter().map(|found| found.end - 1).min().unwrap_or(end).min(end);
        let certain = certain.into_iter().filter(|found| found.end <= horizon);
        let context = format!("{seed} {set:?} {text:?}");
        match mode {
            Mode::Matches => {
                assert!(certain.clone().all(|m| output.matches.contains(&m)), "{context}")
            }
            Mode::Symbols => assert_eq!(output.symbols.len() as u64, horizon, "{context}"),
            _ => {
                let waiting = matches_in(&text).into_iter().filter(|found| found.end > horizon);
                let held = open.into_iter().chain(waiting).map(|m| m.start).min().unwrap_or(end);
                let due = certain.filter(|found| found.start <= held);
                let masked_to = due.clone().map(|found| found.end).max().unwrap_or(0).max(held);
                let released = naive::outcome(
                    &Text::new(&text[..masked_to as usize]),
                    due.map(|found| (found, Rule::default())).collect(),
                    &options,
                );
                assert_eq!(output.text, released.output.text, "{context}");
            }
        }
    }
}
