//! `encodings`, against a reference that spells each secret in every way.

use std::collections::BTreeSet;

use base64::Engine as _;
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD};

use super::Outcome;
use super::dice::Dice;
use super::naive::{self, Set, Text};
use crate::stream::set::Options;
use crate::{
    Engine, Fold, Mode, Output, Pattern, PatternSet, PatternSetBuilder, Select, Stream,
    StreamOptions,
};

/// Characters that begin escapes, that escapes are made of, and that have escapes of their own.
const CHARACTERS: [char; 14] =
    ['%', '\\', '&', '+', '\'', '"', ' ', '2', '5', 'n', '/', '\n', 'é', '🧭'];

fn encoded() -> PatternSetBuilder {
    PatternSet::builder().encodings(true)
}

fn masking(set: &PatternSet) -> Stream {
    Stream::new(set, StreamOptions { mask: "#".into(), ..StreamOptions::new(Mode::Redact) })
        .unwrap()
}

fn masked(set: &PatternSet, text: &str) -> String {
    String::from_utf8(Outcome::of(masking(set), [text]).output.text).unwrap()
}

/// Ways in which programs write `character`.
pub(super) fn spellings(character: char) -> Vec<String> {
    let (code, bytes) = (u32::from(character), character.to_string().into_bytes());
    let each_byte = |spell: fn(u8) -> String| bytes.iter().map(|&byte| spell(byte)).collect();
    let units = |before: &str| {
        character
            .encode_utf16(&mut [0; 2])
            .iter()
            .map(|unit| format!("{before}u{unit:04x}"))
            .collect()
    };
    let mut all = vec![
        character.to_string(),
        each_byte(|byte| format!("%{byte:02X}")),
        each_byte(|byte| format!("%25{byte:02x}")),
        each_byte(|byte| format!(r"\x{byte:02x}")),
        each_byte(|byte| format!(r"\{byte:03o}")),
        units(r"\"),
        units(r"\\"),
        format!(r"\U{code:08X}"),
        format!(r"\u{{{code:x}}}"),
        format!("&#{code:03};"),
        format!("&#x{code:x};"),
    ];
    let own: &[&str] = match character {
        ' ' => &["+", r"\ "],
        '\n' => &[r"\n", r"\\n"],
        '&' => &["&amp;"],
        '\'' => &[r"'\''", r#"'"'"'"#, "&apos;"],
        '"' => &[r#"\""#, r#"\\\""#, "&quot;"],
        '\\' => &[r"\\", r"\\\\"],
        '/' => &[r"\/"],
        'é' => &["&eacute;", r"\xe9"],
        _ => &[],
    };
    all.extend(own.iter().map(|&one| one.to_owned()));
    all
}

/// Where the spellings of `secret` that begin at `start` of `text` end.
fn ends(secret: &str, text: &str, start: usize) -> BTreeSet<usize> {
    secret.chars().fold([start].into(), |ends: BTreeSet<usize>, character| {
        let after = |at: usize| {
            spellings(character)
                .into_iter()
                .filter(move |one| text[at..].starts_with(one))
                .map(move |one| at + one.len())
        };
        ends.into_iter().flat_map(after).collect()
    })
}

#[test]
fn every_spelling_is_found_however_the_text_is_cut_or_resumed() {
    for seed in 0..300 {
        let mut dice = Dice::with_alphabet(seed, &[b"a"]);
        let mut word = |longest: usize| -> String {
            (0..dice.rng.usize(1..=longest)).map(|_| dice.pick(&CHARACTERS)).collect()
        };
        let (secrets, noise) = ([word(5), word(3)], [word(3), word(3), word(3)]);
        let mut text = String::new();
        for character in [&noise[0], &secrets[0], &noise[1], &secrets[1], &noise[2]]
            .into_iter()
            .flat_map(|word| word.chars())
        {
            let all = spellings(character);
            text += &all[if dice.rng.bool() { 0 } else { dice.rng.usize(..all.len()) }];
        }
        let builder = encoded()
            .engine(dice.pick(&[Engine::Auto, Engine::AhoCorasick]))
            .ignore_case(dice.rng.bool());
        let set = builder.fold(dice.rng.bool().then_some(Fold::Escapes)).build(&secrets).unwrap();
        let whole = |options: &StreamOptions| {
            Outcome::of(Stream::new(&set, options.clone()).unwrap(), [&text])
        };
        let found = whole(&StreamOptions::default()).output.matches;
        for (index, start) in
            (0..2).flat_map(|index| text.char_indices().map(move |(start, _)| (index, start)))
        {
            for end in ends(&secrets[index], &text, start) {
                let covers = |one: &crate::Match| {
                    one.index == index && one.start <= start as u64 && one.end == end as u64
                };
                assert!(found.iter().any(covers), "{seed} {secrets:?} {text:?} {start}..{end}");
            }
        }
        let longest = StreamOptions { select: Select::Longest, ..StreamOptions::default() };
        for options in [
            StreamOptions::default(),
            longest,
            StreamOptions::new(Mode::Redact),
            StreamOptions::new(Mode::Stop),
        ] {
            let cut =
                Outcome::of(Stream::new(&set, options.clone()).unwrap(), dice.cut(text.as_bytes()));
            assert_eq!(cut, whole(&options), "{seed} {secrets:?} {text:?}");
            assert_eq!(
                Outcome::with_resumes(&set, &options, text.as_bytes(), &mut dice),
                cut,
                "{seed}"
            );
        }
    }
}

#[test]
fn base64_and_hex_leave_at_most_one_digit_at_each_end_however_they_are_wrapped() {
    for seed in 0..200 {
        let mut dice = Dice::with_alphabet(seed, &[b"a"]);
        let mut bytes = |least, most| -> Vec<u8> {
            (0..dice.rng.usize(least..=most)).map(|_| dice.rng.u8(..)).collect()
        };
        let (before, secret, after) = (bytes(0, 5), bytes(8, 90), bytes(0, 5));
        let all = [&before[..], &secret, &after].concat();
        let (digits, bits): (String, usize) = match seed % 4 {
            0 => (BASE64_STANDARD.encode(&all), 6),
            1 => (BASE64_URL_SAFE_NO_PAD.encode(&all), 6),
            2 => (all.iter().map(|byte| format!("{byte:02x}")).collect(), 4),
            _ => (all.iter().map(|byte| format!("{byte:02X}")).collect(), 4),
        };
        let (first, end) =
            ((8 * before.len()).div_ceil(bits), 8 * (before.len() + secret.len()) / bits);
        let (width, wrap) =
            (dice.rng.usize(1..80), dice.pick(&["", "\n", "\r\n", "\n    ", r"\n", "%0D%0A"]));
        let lines: Vec<_> = digits.as_bytes()[first..end]
            .chunks(width)
            .map(|line| String::from_utf8_lossy(line).replace('+', "%2B"))
            .collect();
        let text = format!("<{}{}{}>", &digits[..first], lines.join(wrap), &digits[end..]);
        let set = encoded().build([&secret]).unwrap();
        let outcome = Outcome::of(masking(&set), dice.cut(text.as_bytes()));
        let expected = format!("<{}#{}>", &digits[..first], &digits[end..]);
        assert_eq!(String::from_utf8_lossy(&outcome.output.text), expected, "{seed} {text:?}");
    }
}

#[test]
fn lines_and_strings_of_a_value_are_masked_alone_unless_they_are_short() {
    let secrets = [
        " plum-7731\n",
        "first line\r\n  short\n  second line",
        r#"{"long_name": ["one value", "two\nlines of it", "tiny", 12345678]}"#,
    ];
    let set = encoded().build(secrets).unwrap();
    assert_eq!(masked(&set, "(plum-7731) first line; short; second line."), "(#) #; short; #.");
    assert_eq!(
        masked(&set, "long_name one value tiny 12345678 lines of it"),
        "long_name # tiny 12345678 #"
    );
}

#[test]
fn near_misses_stay() {
    let set = encoded().build(["plum/7731"]).unwrap();
    let text =
        "plum%2E7731 plum%27731 plum\n/7731 plum\\n/7731 plum&47;7731 PLUM%2F7731 cGx1 bS83NzMx";
    assert_eq!(masked(&set, text), text);
}

#[test]
fn encoded_forms_are_found_whatever_else_the_set_asks() {
    let set = encoded()
        .loose(true)
        .whole_words(true)
        .fold([Fold::Punctuation])
        .build(["Żuk/77 a"])
        .unwrap();
    let text = "zuk77  A, xzuk77 a, x%C5%BBUK%2f\x1B[1m77+a, xbt1ay83NyBhx.";
    assert_eq!(masked(&set, text), "#, xzuk77 a, x#, #x.");
    for (builder, option) in [
        (encoded().wildcard('?'), "wildcard"),
        (encoded().max_edits(1), "max_edits"),
        (encoded().engine(Engine::Kmp), "kmp"),
    ] {
        let message = builder.build(["plum"]).unwrap_err().to_string();
        assert!(message.contains("`encodings`") && message.contains(option), "{message}");
    }
}

#[test]
fn a_secret_inside_an_escape_sequence_is_masked_and_any_other_counts_once() {
    for builder in [encoded().fold([Fold::Escapes]), encoded().loose(true)] {
        let set = builder.build(["plum/7731"]).unwrap();
        for (text, expected) in [
            ("\x1B]8;;http://h/?t=plum%2F7731\x1B\\link", "\x1B]8;;http://h/?t=#\x1B\\link"),
            ("\x1B]0;login plum/7731\x07", "\x1B]0;login #\x07"),
            ("cut off: \x1Bplum/7731", "cut off: \x1B#"),
            ("\x1B[1mplum\x1B[0m/7731.", "\x1B[1m#."),
            ("a plum/7731 b", "a # b"),
        ] {
            let bytes = text.as_bytes().chunks(1);
            assert_eq!(Outcome::of(masking(&set), bytes).output.text, expected.as_bytes());
            let listing = Stream::new(&set, StreamOptions::default()).unwrap();
            assert_eq!(Outcome::of(listing, [text]).output.matches.len(), 1, "{text:?}");
        }
    }
}

#[test]
fn regexes_match_both_with_and_without_the_escape_sequences() {
    let mut found_only_inside = 0;
    for seed in 0..300 {
        let mut dice = Dice::for_regexes(seed);
        let (mut plain, _, options) = dice.setting();
        plain.patterns.retain(|rule| rule.regex.is_some());
        plain.folds.retain(|&fold| fold != Fold::Escapes);
        let skipping =
            Set { folds: [&[Fold::Escapes], &plain.folds[..]].concat(), ..plain.clone() };
        let Some(set) = skipping.build().filter(|set| !set.is_empty()) else { continue };
        let with_encodings = Options { encodings: true, ..*set.options() };
        let Ok(set) = with_encodings.build(set.patterns()) else { continue };
        let mut bytes = dice.text(&plain.patterns);
        for sequence in ["\x1B]0;", "\x07", "\x1B[1m"] {
            let at = dice.rng.usize(..=bytes.len());
            bytes.splice(at..at, sequence.bytes());
        }

        let text = Text::new(&bytes);
        let mut all = skipping.matches(&text, options.select);
        for found in plain.matches(&text, options.select) {
            if all.iter().all(|(known, _)| *known != found.0) {
                all.push(found);
                found_only_inside += 1;
            }
        }
        let actual = Outcome::with_resumes(&set, &options, &bytes, &mut dice);
        assert_eq!(actual, naive::outcome(&text, all, &options), "{seed} {plain:?} {bytes:x?}");
    }
    assert!(found_only_inside > 100, "{found_only_inside}");
}

#[test]
fn an_overlong_attempt_is_masked_until_both_searches_have_ended_it() {
    let builder = encoded().fold([Fold::Escapes]).max_length(8);
    let set = builder.build_patterns([Pattern::regex("k[0-9]+")]).unwrap();
    assert_eq!(masked(&set, "a k0123456789\x1B[1m0123 b"), "a # b");
}

#[test]
fn text_is_held_only_while_it_can_become_an_occurrence() {
    let set = encoded().build(["plum/7731"]).unwrap();
    for (text, held) in [
        ("a plum\n", ""),
        ("a plum%2", "plum%2"),
        ("a plum%8", ""),
        ("a 5%", "%"),
        ("a cGx1\r\n", "cGx1\r\n"),
        ("\"a'", ""),
        (r"a \u008", ""),
    ] {
        let mut output = Output::default();
        masking(&set).push_all(text.as_bytes(), &mut output);
        assert_eq!(&text[output.text.len()..], held);
    }
    let mut stream = masking(&set);
    stream.push_all(format!("cGx1{}", "\n".repeat(100)).as_bytes(), &mut Output::default());
    assert_eq!(stream.held_bytes(), 0);
}
