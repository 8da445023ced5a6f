//! Random sets, options, texts and cuttings, from a seed.

use fastrand::Rng;

use super::naive::{Rule, Set};
use crate::{Action, Engine, Fold, MaskStyle, Mode, PatternSet, Select, StreamOptions, Unit};

type Alphabet = &'static [&'static [u8]];

/// Letters, cases of unequal length, four-byte characters, accents, bytes that are not UTF-8, the
/// parts of escape sequences, white space, ligatures, and scripts without spaces.
const ALPHABETS: &[Alphabet] = &[
    &[b"a", b"b"],
    &[b"a", b"A", b" ", b"?"],
    &[b"k", b"K", "\u{212A}".as_bytes(), "ſ".as_bytes(), b"S", b"-"],
    &["Ⱥ".as_bytes(), "ⱥ".as_bytes(), "İ".as_bytes(), b"i", b"\xB1", b"\xA5", b"\xC8"],
    &["𐐀".as_bytes(), "𐐨".as_bytes(), "🧭".as_bytes(), b"\xF0\x90", b"\x90", b"\x80", b"?"],
    &["é".as_bytes(), "É".as_bytes(), b"e", "\u{301}".as_bytes(), b" ", b"?"],
    &[b"\x00", b"\xFF", b"\xC3", b"\xA9", b"\x89", b"a", b" "],
    &[b"m", b"m", b"1", b"\x1B[1m", b"\x1B", b"[", b"]", b"\\", b"\x07", b"(", b"\n", b" "],
    &[
        b"a",
        b"B",
        b" ",
        b"  ",
        b"\r\n",
        "\u{A0}".as_bytes(),
        "\u{200B}".as_bytes(),
        b"-",
        b"aaaa a",
    ],
    &[
        b"f",
        b"s",
        "ﬀ".as_bytes(),
        "ß".as_bytes(),
        "Ｆ".as_bytes(),
        "¨".as_bytes(),
        b" ",
        "’".as_bytes(),
    ],
    &[
        "杭".as_bytes(),
        "が".as_bytes(),
        "か".as_bytes(),
        b"a",
        "Я".as_bytes(),
        "я".as_bytes(),
        b" ",
    ],
];

pub(super) struct Dice {
    pub(super) rng: Rng,
    alphabet: Alphabet,
}

impl Dice {
    pub(super) fn new(seed: u64) -> Dice {
        Dice::with_alphabet(seed, ALPHABETS[seed as usize % ALPHABETS.len()])
    }

    pub(super) fn with_alphabet(seed: u64, alphabet: Alphabet) -> Dice {
        Dice { rng: Rng::with_seed(seed), alphabet }
    }

    pub(super) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    pub(super) fn word(&mut self, longest: usize) -> Vec<u8> {
        (0..self.rng.usize(1..=longest)).flat_map(|_| self.pick(self.alphabet)).copied().collect()
    }

    /// Words and patterns in turn. Now and then it has a run that is about as long as a break.
    pub(super) fn text(&mut self, patterns: &[Rule]) -> Vec<u8> {
        let mut text = Vec::new();
        for _ in 0..self.pick(&[0, 2, 3, 4, 4, 6, 8, 24]) {
            text.extend(self.word(4));
            text.extend(self.rng.choice(patterns).into_iter().flat_map(|rule| &rule.text));
        }
        for _ in 0..if self.rng.u8(..40) == 0 { 2 } else { 0 } {
            let runs = [("", " "), ("", "\u{301}"), ("\x1B]", "x"), (" ", "\x1B[0m"), ("", "-")];
            let ((first, unit), bytes) =
                (self.pick(&runs), self.pick(&[1020, 1023, 1024, 1026, 1200]));
            let at = self.rng.usize(..=text.len());
            text.splice(at..at, [first, &unit.repeat(bytes / unit.len())].concat().bytes());
        }
        text
    }

    /// A set, and options that go with it.
    pub(super) fn setting(&mut self) -> (Set, PatternSet, StreamOptions) {
        loop {
            let (set, options) = (self.set(), self.options());
            if let Some(built) = set.build().filter(|built| options.check(built).is_ok()) {
                return (set, built, options);
            }
        }
    }

    pub(super) fn cut<'a>(&mut self, mut text: &'a [u8]) -> Vec<&'a [u8]> {
        let longest = self.pick(&[1, 3, 10, 1000]) + text.len() / 200;
        let mut pieces = Vec::new();
        while !text.is_empty() {
            pieces.extend(text.split_off(..self.rng.usize(..=longest).min(text.len())));
        }
        pieces
    }

    fn set(&mut self) -> Set {
        let engine = if self.rng.u8(..4) == 0 { self.pick(Engine::ALL) } else { Engine::Auto };
        let count = if engine.takes_many_patterns() { self.rng.usize(..6) } else { 1 };
        let has_own_options = self.rng.bool();
        let folds = match self.rng.u8(..6) {
            0 | 1 => Vec::new(),
            2 => vec![self.pick(Fold::ALL)],
            _ => Fold::ALL.iter().copied().filter(|_| self.rng.bool()).collect(),
        };
        Set {
            patterns: (0..count).map(|_| self.rule(has_own_options)).collect(),
            engine,
            ignore_case: self.rng.bool(),
            whole_words: self.pick(&[true, false, false]),
            unspaced_words: self.rng.bool(),
            normalize: self.pick(&[true, false, false, false]),
            folds,
            wildcard: self.pick(&[Some('?'), None, None, None]),
            max_edits: self.pick(&[Some(0), Some(1), Some(2), None, None, None]),
        }
    }

    fn rule(&mut self, has_own_options: bool) -> Rule {
        let longest = self.pick(&[2, 5]);
        let text = self.word(longest);
        if !has_own_options {
            return text.into();
        }
        let switches = [None, None, None, Some(true), Some(false)];
        Rule {
            text,
            id: self.pick(&[None, Some("p"), Some("q")]),
            mask: self.pick(&[None, None, None, Some(""), Some("<x>"), Some("<y>")]),
            ignore_case: self.pick(&switches),
            whole_words: self.pick(&switches),
            action: self.pick(&[None, None, None, None, Some(Action::Allow), Some(Action::Stop)]),
        }
    }

    fn options(&mut self) -> StreamOptions {
        use Mode::{Count, Matches, Redact, Stop, Symbols};
        StreamOptions {
            mode: self.pick(&[Matches, Matches, Symbols, Count, Redact, Redact, Redact, Stop]),
            select: self.pick(&[Select::All, Select::All, Select::Longest, Select::Best]),
            unit: self.pick(&[Unit::Byte, Unit::Byte, Unit::Char, Unit::Utf16]),
            mask: self.pick(&["#", "", "<a>"]).into(),
            mask_style: self.pick(&[MaskStyle::Fixed, MaskStyle::Id, MaskStyle::Stars]),
            show: self.pick(&[true, false, false]),
            tally: self.pick(&[true, false, false]),
        }
    }
}
