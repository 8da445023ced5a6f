//! The *dice*: random sets, options, texts and cuttings, from a seed.

use fastrand::Rng;

use super::naive::{Rule, Set};
use crate::{
    Action, Engine, Fold, Group, MaskStyle, Mode, PatternSet, RegexOptions, Select, StreamOptions,
    Unit,
};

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

/// Every third seed has regexes, and draws from these.
const REGEX_ALPHABETS: &[Alphabet] = &[
    &[b"a", b"b"],
    &[b"a", b"a", b"b", b"A", b" ", b"\n"],
    &[b"key", b"KEY", b"ke", b"y", b"=", b"1", b" ", b"\r\n", "\u{212A}ey".as_bytes()],
    &[
        b"a",
        "é".as_bytes(),
        "Я".as_bytes(),
        "я".as_bytes(),
        "🧭".as_bytes(),
        b"\xFF",
        b"\xC3",
        b"-",
    ],
    &[
        b"aba",
        b"a",
        b"b",
        b"  ",
        b"\x1B[m",
        "ﬀ".as_bytes(),
        b"f",
        "\u{301}".as_bytes(),
        "\u{200B}".as_bytes(),
    ],
];

pub(super) struct Dice {
    pub(super) rng: Rng,
    pub(super) alphabet: Alphabet,
    has_regexes: bool,
}

impl Dice {
    pub(super) fn new(seed: u64) -> Dice {
        match seed % 3 {
            0 => Dice::for_regexes(seed),
            _ => Dice::with_alphabet(seed, ALPHABETS[seed as usize % ALPHABETS.len()]),
        }
    }

    pub(super) fn for_regexes(seed: u64) -> Dice {
        let alphabet = REGEX_ALPHABETS[seed as usize % REGEX_ALPHABETS.len()];
        Dice { has_regexes: true, ..Dice::with_alphabet(seed, alphabet) }
    }

    pub(super) fn with_alphabet(seed: u64, alphabet: Alphabet) -> Dice {
        Dice { rng: Rng::with_seed(seed), alphabet, has_regexes: false }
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
            let literal = self.rng.choice(patterns).filter(|rule| rule.regex.is_none());
            text.extend(literal.map_or_else(|| self.word(4), |rule| rule.text.clone()));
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
            if let Some(built) =
                set.build().filter(|built| options.check(built.has_edits()).is_ok())
            {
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

    pub(super) fn set(&mut self) -> Set {
        let engine = if self.rng.u8(..4) == 0 { self.pick(Engine::ALL) } else { Engine::Auto };
        let count = if engine.takes_many_patterns() { self.rng.usize(..6) } else { 1 };
        let has_own_options = self.rng.bool();
        let folds = match self.rng.u8(..6) {
            2 | 3 if self.has_regexes => Vec::new(),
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
            max_edits: self
                .pick(&[Some(0), Some(1), Some(2), None, None, None])
                .filter(|_| !self.has_regexes),
            max_length: None,
        }
    }

    fn rule(&mut self, has_own_options: bool) -> Rule {
        let longest = self.pick(&[2, 5]);
        let (mut text, mut regex) = (self.word(longest), None);
        if self.has_regexes && self.rng.u8(..4) > 0 {
            let options = self.regex_options();
            let [before, inside, after] = [1, 2, 1].map(|depth| self.regex(depth));
            let source = match self.rng.u8(..4) {
                _ if options.group.is_none() => inside + &after,
                0 => format!("{before}(?<g>{inside})?{after}"),
                1 => format!("{before}(?:(?<g>{inside})|({after}))"),
                _ => format!("{before}(?<g>{inside}){after}"),
            };
            (text, regex) = (source.into_bytes(), Some(options));
        }
        if !has_own_options {
            return Rule { text, regex, ..Rule::default() };
        }
        let switches = [None, None, None, Some(true), Some(false)];
        Rule {
            text,
            regex,
            id: self.pick(&[None, Some("p"), Some("q")]),
            mask: self.pick(&[None, None, None, Some(""), Some("<x>"), Some("<y>")]),
            ignore_case: self.pick(&switches),
            whole_words: self.pick(&switches),
            action: self.pick(&[None, None, None, None, Some(Action::Allow), Some(Action::Stop)]),
        }
    }

    /// A regex with no groups that capture, nested at most `depth` deep.
    fn regex(&mut self, depth: usize) -> String {
        let classes =
            [".", "(?s:.)", r"\w", r"\W", r"\s", r"\S", "[ab]", "[^a]", r"(?-u:\w)", "[a-z=]"];
        let looks = [
            r"\b",
            r"\b",
            r"\B",
            "^",
            "$",
            "(?m:^)",
            "(?m:$)",
            "(?mR:$)",
            r"(?-u:\b)",
            r"\<",
            r"\>",
        ];
        let repeats = ["?", "*", "+", "??", "*?", "+?", "{2}", "{0,3}", "{1,3}?", "{2,}"];
        let mut regex = String::new();
        for _ in 0..self.rng.usize(..=3) {
            let part = match self.rng.u8(..if depth > 0 { 10 } else { 7 }) {
                0..4 => {
                    let word = String::from_utf8_lossy(&self.word(3)).replace('\x1B', "");
                    regex::escape(word.trim_matches(|one: char| one != ' ' && one.is_whitespace()))
                }
                4 | 5 => self.pick(&classes).into(),
                6 => self.pick(&looks).into(),
                7 => format!("(?i:{})", self.regex(depth - 1)),
                _ => format!("{}|{}", self.regex(depth - 1), self.regex(depth - 1)),
            };
            let repeat = if self.rng.u8(..3) == 0 { self.pick(&repeats) } else { "" };
            regex += &format!("(?:{part}){repeat}");
        }
        regex
    }

    fn regex_options(&mut self) -> RegexOptions {
        let groups = [
            None,
            None,
            Some(Group::Name("g".into())),
            Some(Group::Number(1)),
            Some(Group::FirstNonEmpty),
        ];
        let mut options =
            RegexOptions { group: self.rng.choice(groups).flatten(), ..Default::default() };
        options.verbatim = self.rng.bool();
        match self.rng.u8(..12) {
            0 => options.min_entropy = Some(self.pick(&[0.0, 1.0, 1.3])),
            1 => options.except = vec!["^a".into(), self.regex(0) + "b"],
            2 => options.except_in_match = vec![r"\s".into()],
            3 | 4 => {
                options.keywords = vec![self.pick(&["aba", "Key=", "b", "-a"]).into(), "bb".into()];
                options.within = self.pick(&[Some(0), Some(3), None]);
            }
            _ => {}
        }
        options
    }

    pub(super) fn options(&mut self) -> StreamOptions {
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
