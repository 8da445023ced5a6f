//! What is refused, and what stays bounded.

use crate::{
    Action, BuildError, Engine, Fold, MaskStyle, Mode, Output, Pattern, PatternSet, Select, Stream,
    StreamError, StreamOptions, Unit,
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
        (builder().loose(true).wildcard('?').build(["ß".repeat(40_000)]), "not 80000"),
        (builder().loose(true).build(["a", "\u{200B}\x1B[m"]), "pattern 1 has only symbols that"),
        (
            builder().fold([Fold::Gaps]).build([format!("a{}b", " ".repeat(1025))]),
            "pattern 0 has over 1024 bytes in a row",
        ),
        (builder().fold([Fold::Gaps]).max_edits(2).build(["a b"]), "pattern 0 has 2 symbols"),
        (builder().fold([Fold::Gaps]).whole_words(true).build(["a"]), "use `fold=spaces`"),
        (
            builder().fold([Fold::Gaps]).build_patterns([Pattern::new("a").with_whole_words(true)]),
            "pattern 0 has `whole_words`, which cannot be combined with the set's `fold=gaps`",
        ),
        (
            builder().max_edits(1).build_patterns([Pattern::new("ab").with_action(Action::Allow)]),
            "pattern 0 has `action=allow`",
        ),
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
    let shown = format!("{set:?} {:?} {stream:?}", (set.scanner(), set.get(0)));
    assert!(!shown.contains("plu") && !shown.contains("112"), "{shown}");
}

#[test]
fn an_empty_set_takes_every_option_at_its_extreme() {
    let builder = PatternSet::builder;
    for builder in [
        builder().max_edits(u32::MAX),
        builder().max_edits(u32::MAX).wildcard('\0').fold(Fold::ALL.iter().copied()).loose(true),
        builder().wildcard(char::MAX).whole_words(true).normalize(true).ignore_case(true),
        builder().engine(Engine::AhoCorasick).whole_words(true).loose(true),
    ] {
        let set = builder.build::<&str>([]).unwrap();
        for mode in [Mode::Matches, Mode::Symbols, Mode::Count, Mode::Redact, Mode::Stop] {
            let options = StreamOptions { show: true, tally: true, ..StreamOptions::new(mode) };
            let Ok(mut stream) = Stream::new(&set, options) else { continue };
            for _ in 0..100 {
                stream.push_all(b"a", &mut Output::default());
                assert_eq!(stream.offset() - stream.checkpoint().unwrap().from, 1);
            }
            assert_eq!((stream.count(), stream.tally()), (0, vec![]));
        }
    }
}

#[test]
fn only_a_new_option_needs_the_second_format_of_tokens() {
    let format = |set: Result<PatternSet, _>, options: StreamOptions| {
        let mut stream = Stream::new(&set.unwrap(), options).unwrap();
        stream.push_all(b"a ab aba", &mut Output::default());
        stream.checkpoint().unwrap().token[0]
    };
    let (builder, redact) = (PatternSet::builder(), StreamOptions::new(Mode::Redact));
    assert_eq!(format(builder.clone().ignore_case(true).build(["aba"]), redact.clone()), 1);
    assert_eq!(format(builder.clone().loose(true).build(["aba"]), redact.clone()), 2);
    let stars = StreamOptions { mask_style: MaskStyle::Stars, ..redact };
    assert_eq!(format(builder.build(["aba"]), stars), 2);
}

#[test]
fn a_tally_has_one_entry_for_a_pattern_that_several_sets_have() {
    let options = StreamOptions { tally: true, ..StreamOptions::new(Mode::Count) };
    let mut stream = Stream::new(&PatternSet::new(["ab", "c", "ab"]).unwrap(), options).unwrap();
    stream.push_all(b"ab c c c c a", &mut Output::default());
    let next = [Pattern::new("x").with_id("new"), Pattern::new("ab")];
    stream.follow(&PatternSet::builder().build_patterns(next).unwrap()).unwrap();
    stream.push_all(b"b ab c x", &mut Output::default());
    let tally = stream.tally();
    let entries: Vec<_> =
        tally.iter().map(|e| (e.generation, e.index, e.id.as_deref(), e.count)).collect();
    assert_eq!(
        entries,
        [(0, 1, None, 4), (1, 1, None, 3), (0, 2, None, 2), (1, 0, Some("new"), 1)]
    );
}

#[test]
fn a_stop_waits_for_a_secret_that_reaches_into_it() {
    let patterns =
        [Pattern::new("key\nUser: 7"), Pattern::new("\nUser:").with_action(Action::Stop)];
    let set = PatternSet::builder().build_patterns(patterns).unwrap();
    for (rest, expected) in [(" 7", "a [REDACTED]"), (" 8", "a key")] {
        let mut stream = Stream::new(&set, StreamOptions::new(Mode::Redact)).unwrap();
        let mut output = Output::default();
        stream.push_all(b"a key\nUser:", &mut output);
        assert_eq!((&output.text[..], stream.stopped()), (&b"a "[..], None));
        stream.push_all(rest.as_bytes(), &mut output);
        assert_eq!((&output.text[..], stream.stopped().unwrap().start), (expected.as_bytes(), 5));
    }
}

#[test]
fn an_allowed_phrase_holds_back_only_the_match_inside_it() {
    let patterns = [Pattern::new("rat"), Pattern::new("the rat race").with_action(Action::Allow)];
    let set = PatternSet::builder().build_patterns(patterns).unwrap();
    let mut stream = Stream::new(&set, StreamOptions::new(Mode::Redact)).unwrap();
    for (piece, released) in
        [("the ", "the "), ("rat r", ""), ("an a rat", "[REDACTED] ran a [REDACTED]")]
    {
        let mut output = Output::default();
        stream.push_all(piece.as_bytes(), &mut output);
        assert_eq!(output.text, released.as_bytes());
    }
}

#[test]
fn a_resume_remembers_an_allowed_text_in_which_another_may_still_begin() {
    let patterns = [Pattern::new("a"), Pattern::new("aaa").with_action(Action::Allow)];
    let set = PatternSet::builder().build_patterns(patterns).unwrap();
    let (mut first, mut output) =
        (Stream::new(&set, StreamOptions::default()).unwrap(), Output::default());
    first.push_all(b"aaa", &mut output);
    let checkpoint = first.checkpoint().unwrap();
    let mut second = Stream::resume(&set, StreamOptions::default(), &checkpoint.token).unwrap();
    second.push_all(&b"aaa."[checkpoint.from as usize..], &mut output);
    second.finish(&mut output);
    assert_eq!(output.matches, []);
}
