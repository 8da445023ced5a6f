//! The checks of streams that the fuzz targets make.

use std::collections::BTreeSet;

use xxhash_rust::xxh3::xxh3_64;

use super::Outcome;
use super::dice::Dice;
use super::encodings::spellings;
use super::naive::{self, Set, Text};
use super::properties::expected;
use crate::{Fold, Mode, Output, PatternSet, Stream, StreamError, StreamOptions};

/// The reference takes quadratic time.
const MAX_TEXT: usize = 2_500;
const MAX_MATCHES: usize = 500;

/// `data` is a text and then more patterns, with 0xFF between them, in the code of [`spell`].
pub(crate) fn engines(seed: u64, data: &[u8]) {
    let mut dice = Dice::new(seed);
    let (mut set, options) = (dice.set(), dice.options());
    // The reference folds only the alphabets of the dice.
    let is_raw = set.folds.is_empty() && dice.rng.bool();
    let alphabet = (!is_raw).then_some(dice.alphabet);
    let mut parts = data.split(|&byte| byte == 0xFF);
    let text = parts.next().unwrap_or_default();
    for part in parts.filter(|part| !part.is_empty()).take(80) {
        let mut pattern = spell(part, alphabet, &set);
        pattern.truncate(200);
        if !set.engine.takes_many_patterns() {
            set.patterns.clear();
        }
        set.patterns.push(pattern.into());
    }
    let text = spell(text, alphabet, &set);
    let Some(built) = set.build().filter(|built| Stream::new(built, options.clone()).is_ok())
    else {
        return;
    };
    let whole = Text::new(&text);
    let matches = set.matches(&whole, options.select);
    if matches.len() <= MAX_MATCHES {
        let expected = naive::outcome(&whole, matches, &options);
        let context = format_args!("{set:?} {options:?} \"{}\"", text.escape_ascii());
        assert_eq!(whole_outcome(&built, &options, &text), expected, "{context}");
        let resumed = Outcome::with_resumes(&built, &options, &text, &mut dice);
        assert_eq!(resumed, expected, "{context}");
    }
}

/// Each byte of `code` is a letter of the `alphabet` (or itself), a pattern, or a run of the last piece.
fn spell(code: &[u8], alphabet: Option<&[&[u8]]>, set: &Set) -> Vec<u8> {
    let (mut text, mut piece) = (Vec::new(), Vec::new());
    for &byte in code {
        let pattern = set.patterns.get(usize::from(byte & 0x0F));
        match (byte, pattern.filter(|rule| rule.regex.is_none()), alphabet) {
            (0xF5..=0xFA, ..) => {
                text.extend(piece.repeat([7, 15, 31, 63, 255, 1020][usize::from(byte - 0xF5)]));
            }
            (0xC0..=0xCF, Some(rule), _) => piece.clone_from(&rule.text),
            (_, _, Some(letters)) => piece = letters[usize::from(byte) % letters.len()].into(),
            _ => piece = vec![byte],
        }
        text.extend(&piece);
        if text.len() > MAX_TEXT {
            break;
        }
    }
    text.truncate(MAX_TEXT);
    text
}

fn whole_outcome(set: &PatternSet, options: &StreamOptions, text: &[u8]) -> Outcome {
    Outcome::of(Stream::new(set, options.clone()).unwrap(), [text])
}

/// `data` is a secret on one line, and then a text.
pub(crate) fn escapes(seed: u64, data: &[u8]) {
    let Some(end) = data.iter().take(40).position(|&byte| byte == b'\n') else { return };
    let (secret, text) = (&data[..end], &data[end + 1..]);
    let mut dice = Dice::new(seed);
    let options = StreamOptions::new(dice.pick(&[Mode::Matches, Mode::Redact, Mode::Stop]));
    if seed.is_multiple_of(4) {
        let patterns = vec![secret.to_vec().into()];
        let set = Set { patterns, folds: vec![Fold::Escapes], ..Set::default() };
        let Some(built) = set.build() else { return };
        let actual = Outcome::with_resumes(&built, &options, text, &mut dice);
        return assert_eq!(actual, expected(&set, text, &options));
    }

    let builder = PatternSet::builder().encodings(true).ignore_case(dice.rng.bool());
    let Ok(set) = builder.build([secret]) else { return };
    let resumed = Outcome::with_resumes(&set, &options, text, &mut dice);
    assert_eq!(resumed, whole_outcome(&set, &options, text));

    let Ok(secret) = str::from_utf8(secret) else { return };
    let found = whole_outcome(&set, &StreamOptions::default(), text).output.matches;
    let mut spans: BTreeSet<_> = (0..text.len()).map(|start| (start, start)).collect();
    for ways in secret.chars().map(spellings) {
        let longer = |(start, end): (usize, usize)| {
            let fitting = ways.iter().filter(move |way| text[end..].starts_with(way.as_bytes()));
            fitting.map(move |way| (start, end + way.len()))
        };
        spans = spans.into_iter().flat_map(longer).collect();
    }
    for (start, end) in spans {
        let is_found = found.iter().any(|one| one.start <= start as u64 && one.end == end as u64);
        assert!(is_found, "{secret:?} at {start}..{end} of \"{}\"", text.escape_ascii());
    }
}

/// Flips the bits of `changes` in the numbers of a real token, and makes its hash right again.
pub(crate) fn token(seed: u64, changes: &[u8]) {
    /// The token's format and its fingerprint come first.
    const NUMBERS_FROM: usize = 16;
    let mut dice = Dice::new(seed);
    let (set, built, options) = dice.setting();
    let text = dice.text(&set.patterns);
    let (mut stream, mut output) =
        (Stream::new(&built, options.clone()).unwrap(), Output::default());
    stream.push_all(&text[..dice.rng.usize(..=text.len())], &mut output);
    let (Ok(checkpoint), None) = (stream.checkpoint(), stream.stopped()) else { return };
    let resume = |token: &[u8]| Stream::resume(&built, options.clone(), token);

    let (content, hash) = checkpoint.token.split_last_chunk::<8>().unwrap();
    let mut forged = content.to_vec();
    forged.resize(forged.len().max(NUMBERS_FROM + changes.len()), 0);
    forged[NUMBERS_FROM..].iter_mut().zip(changes).for_each(|(byte, change)| *byte ^= change);
    if forged.len() > content.len() {
        forged[0] = 2;
    }
    let is_unchanged = forged == content;
    if !is_unchanged {
        assert_eq!(resume(&[&forged[..], hash].concat()).err(), Some(StreamError::Damaged));
    }
    forged.extend(xxh3_64(&forged).to_le_bytes());
    let mut resumed = match resume(&forged) {
        Ok(resumed) => resumed,
        Err(error) => return assert!(error == StreamError::Damaged && !is_unchanged),
    };
    let (from, rest) = (resumed.offset(), &text[checkpoint.from as usize..]);
    for piece in dice.cut(rest) {
        resumed.push_all(piece, &mut output);
        assert!(resumed.held_bytes() as u64 <= resumed.offset() - from);
        // The next token is made from the forged numbers.
        _ = resumed.checkpoint();
    }
    let outcome = Outcome::finish(resumed, output);
    assert!(!is_unchanged || outcome == whole_outcome(&built, &options, &text));
}
