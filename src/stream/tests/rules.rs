//! What is refused, and what stays bounded.

use crate::{
    BuildError, Engine, Mode, Output, PatternSet, Select, Stream, StreamError, StreamOptions, Unit,
};

#[test]
fn bad_sets_are_refused_with_the_cause() {
    let builder = PatternSet::builder;
    let cases = [
        (builder().build(["a", ""]), "pattern 1 is empty"),
        (builder().engine(Engine::Kmp).build(["a", "b"]), "`kmp` takes exactly one pattern, not 2"),
        (builder().engine(Engine::Mp).normalize(true).build(["a"]), "`normalize` does not work"),
        (
            builder().engine(Engine::AhoCorasick).wildcard('?').build(["a"]),
            "`wildcard` does not work",
        ),
        (builder().max_edits(1).whole_words(true).build(["ab"]), "combined with `whole_words`"),
        (builder().max_edits(2).build(["abc", "éé"]), "pattern 1 has 2 symbols"),
        (builder().wildcard('?').build(["a".repeat(65_537)]), "at most 65536 symbols"),
    ];
    for (built, cause) in cases {
        let message = built.map_err(|error: BuildError| error.to_string()).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn options_that_conflict_are_refused() {
    let exact = PatternSet::new(["ab"]).unwrap();
    let near = PatternSet::builder().max_edits(1).build(["ab"]).unwrap();
    for (set, mode, select) in [
        (&exact, Mode::Matches, Select::Best),
        (&exact, Mode::Redact, Select::Longest),
        (&near, Mode::Count, Select::Longest),
        (&near, Mode::Redact, Select::All),
        (&near, Mode::Stop, Select::All),
    ] {
        let options = StreamOptions { select, ..StreamOptions::new(mode) };
        assert!(matches!(Stream::new(set, options), Err(StreamError::Unsupported(_))));
    }
    let mut redacting = Stream::new(&exact, StreamOptions::new(Mode::Redact)).unwrap();
    assert!(redacting.follow(&near).is_err());
    assert_eq!(redacting.follow(&exact), Ok(1));
    assert!(redacting.checkpoint().is_err());
}

#[test]
fn a_token_fits_only_its_own_stream() {
    let set = PatternSet::new(["abc"]).unwrap();
    let mut stream = Stream::new(&set, StreamOptions::default()).unwrap();
    stream.push_all(b"xxab", &mut Output::default());
    let token = stream.checkpoint().unwrap().token;
    let error = |set, options, token: &[u8]| Stream::resume(set, options, token).unwrap_err();

    let other_set = PatternSet::new(["abd"]).unwrap();
    let other_unit = StreamOptions { unit: Unit::Char, ..StreamOptions::default() };
    assert_eq!(error(&other_set, StreamOptions::default(), &token), StreamError::Mismatch);
    assert_eq!(error(&set, other_unit, &token), StreamError::Mismatch);
    for at in 0..token.len() {
        let mut flipped = token.clone();
        flipped[at] ^= 1;
        assert_eq!(error(&set, StreamOptions::default(), &flipped), StreamError::Damaged);
        assert_eq!(error(&set, StreamOptions::default(), &token[..at]), StreamError::Damaged);
    }
}

#[test]
fn an_endless_chain_of_secrets_keeps_only_its_last_link() {
    let set = PatternSet::new(["abab", "baba"]).unwrap();
    let mut stream = Stream::new(&set, StreamOptions::new(Mode::Redact)).unwrap();
    let mut output = Output::default();
    for _ in 0..50 {
        stream.push_all(&b"ab".repeat(500), &mut output);
        assert_eq!(stream.offset() - stream.checkpoint().unwrap().from, 4);
    }
    assert_eq!(output.text, b"[REDACTED]");
}

#[test]
fn one_push_gives_bounded_output() {
    let set = PatternSet::new(vec!["a"; 25_000]).unwrap();
    let mut stream = Stream::new(&set, StreamOptions::default()).unwrap();
    let mut output = Output::default();
    let taken = stream.push(&[b'a'; 100_000], &mut output);
    assert_eq!((taken, output.matches.len()), (5, 125_000));
}

#[test]
fn an_unfinished_character_holds_back_only_itself() {
    let set = PatternSet::new(["abc"]).unwrap();
    let mut stream = Stream::new(&set, StreamOptions::new(Mode::Stop)).unwrap();
    let mut output = Output::default();
    stream.push_all(b"ab\xC3", &mut output);
    assert_eq!(output.text, b"ab");
}

#[test]
fn a_long_pattern_that_joins_late_leaves_earlier_starts_alone() {
    let near = |pattern: &str| PatternSet::builder().max_edits(1).build([pattern]).unwrap();
    let long = "the quick brown fox jumps over the lazy dog";
    let mut stream = Stream::new(&near("zz"), StreamOptions::default()).unwrap();
    let mut output = Output::default();
    stream.push_all(b"the qu", &mut output);
    stream.follow(&near(long)).unwrap();
    long.as_bytes()[6..].chunks(1).for_each(|byte| stream.push_all(byte, &mut output));
    assert_eq!(output.matches, []);
}

#[test]
fn debug_output_shows_neither_patterns_nor_text() {
    let set = PatternSet::new(["plum"]).unwrap();
    let mut stream = Stream::new(&set, StreamOptions::new(Mode::Redact)).unwrap();
    stream.push_all(b"plu", &mut Output::default());
    let shown = format!("{set:?} {:?} {stream:?}", set.scanner());
    assert!(!shown.contains("plu") && !shown.contains("112"), "{shown}");
}
