//! What is particular to regexes: refusals, hold-back, overlong attempts, and bounds.

use super::Outcome;
use super::dice::Dice;
use super::naive::{self, Set, Text};
use crate::{
    Action, Check, Engine, Fold, Group, MaskStyle, Mode, Output, Pattern, PatternSet,
    PatternSetBuilder, RegexOptions, Select, Stream, StreamError, StreamOptions, Unit, work,
};

fn with(change: impl FnOnce(&mut RegexOptions)) -> RegexOptions {
    let mut options = RegexOptions::default();
    change(&mut options);
    options
}

fn redacting(builder: PatternSetBuilder, patterns: &[Pattern]) -> Stream {
    let set = builder.build_patterns(patterns.to_vec()).unwrap();
    Stream::new(&set, StreamOptions { mask: "#".into(), ..StreamOptions::new(Mode::Redact) })
        .unwrap()
}

/// The text that each piece releases.
fn released(mut stream: Stream, pieces: &[&str]) -> Vec<String> {
    let release = |piece: &&str| {
        let mut output = Output::default();
        stream.push_all(piece.as_bytes(), &mut output);
        String::from_utf8(output.text).unwrap()
    };
    pieces.iter().map(release).collect()
}

/// The end, start and index of each match, if `text` comes in pieces of `size` bytes.
fn spans(set: &PatternSet, text: &str, size: usize) -> Vec<(usize, usize, usize)> {
    let stream = Stream::new(set, StreamOptions::default()).unwrap();
    let found = Outcome::of(stream, text.as_bytes().chunks(size)).output.matches;
    found.iter().map(|one| (one.end as usize, one.start as usize, one.index)).collect()
}

/// What [`spans`] should give.
fn spans_by_crate(regexes: &[regex::Regex], text: &str) -> Vec<(usize, usize, usize)> {
    let mut all = Vec::new();
    for (index, regex) in regexes.iter().enumerate() {
        all.extend(regex.find_iter(text).map(|one| (one.end(), one.start(), index)));
    }
    all.sort_unstable();
    all
}

#[test]
fn a_bad_regex_is_refused_with_its_place_and_a_remedy_and_is_not_quoted() {
    let (plain, builder) = (RegexOptions::default(), PatternSet::builder);
    let group = |number| with(|one| one.group = Some(Group::Number(number)));
    let spaces = || builder().fold([Fold::Spaces]);
    for (builder, source, options, expected) in [
        (builder(), "tern(", &plain, "pattern 1, in `regex` at byte 4: unclosed group"),
        (builder(), "tern(?=a)", &plain, "at byte 4: look-around"),
        (builder(), r"(tern)\1", &plain, "at byte 6: backreferences are not supported: write"),
        (builder(), r"\p{tern}", &plain, "at byte 0: Unicode property not found"),
        (builder(), r"tern(?-u:\xFF)", &plain, "at byte 9: pattern can match invalid UTF-8"),
        (builder(), r"(tern)*|\b", &plain, "it can match the empty text"),
        (builder(), "x(?:(tern),)+", &group(1), "at byte 4: its `group` is inside a repeat"),
        (builder(), "(tern)", &group(2), "it has no group"),
        (builder(), "(?:tern{1000}){1000}", &plain, "it compiles to over 32768 states"),
        (builder(), &"tern".repeat(5000), &plain, "longer than 16384 bytes"),
        (
            builder(),
            "a",
            &with(|one| one.except = vec!["a".into(), "tern[".into()]),
            "`except` at byte 4: in entry 1",
        ),
        (builder(), "a", &with(|one| one.except = vec![r"\w{5000}".into()]), "compile to too much"),
        (builder(), "a", &with(|one| one.within = Some(1)), "`within` needs some"),
        (builder(), "a", &with(|one| one.keywords = vec!["".into()]), "from 1 to 256 bytes"),
        (builder(), "a", &with(|one| one.min_entropy = Some(f64::NAN)), "`min_entropy`"),
        (builder().max_length(0), "a", &plain, "`max_length` must be from 1 to 16777216"),
        (builder().max_edits(0), "a", &plain, "pattern 1 has `regex`"),
        (builder().engine(Engine::Kmp), "a", &plain, "the set's `engine`"),
        (
            spaces(),
            r"tern\n?",
            &plain,
            "at byte 4: it needs something that the set's foldings (spaces)",
        ),
        (spaces(), r"tern[\r\n]+", &plain, "at byte 4: it needs"),
        (spaces(), r"(?m)^tern", &plain, "at byte 4: it needs"),
        (spaces(), r"tern\s{2,}", &plain, "at byte 4: it needs"),
        (builder().fold([Fold::Punctuation]), "tern-1", &plain, "at byte 4: it needs"),
        (builder().loose(true), "tern[éè]", &plain, "at byte 4: it needs"),
    ] {
        let patterns = [Pattern::new("a"), Pattern::new(source).with_regex_options(options)];
        let message = builder.build_patterns(patterns).unwrap_err().to_string();
        assert!(
            message.contains(expected)
                && !message.replace("attern", "").replace("ternat", "").contains("tern"),
            "{message}"
        );
    }
}

#[test]
fn under_a_folding_literals_are_folded_and_a_verbatim_regex_is_not() {
    let (loose, verbatim) = (|| PatternSet::builder().loose(true), with(|one| one.verbatim = true));
    let folded = redacting(loose(), &[Pattern::regex(r"straße+  n°? ?\d+")]);
    assert_eq!(released(folded, &["STRASSE\n N \x1B[1m１2."]), ["#."]);
    let strict = redacting(loose(), &[Pattern::new(r"(?m)^é\d$").with_regex_options(&verbatim)]);
    assert_eq!(released(strict, &["É1\ne1\né\x1B[m1\n"]), ["É1\ne1\n#\n"]);
}

#[test]
fn checksums_ignore_spaces_and_hyphens() {
    assert!(Check::Luhn.holds_for("4242-4242 4242 4242") && Check::Luhn.holds_for("79927398713"));
    assert!(
        Check::Iban.holds_for("GB82 WEST 1234 5698 7654 32")
            && Check::Iban.holds_for("de89370400440532013000")
    );
    for wrong in ["79927398710", "0", "", "4242x", "GB83 WEST 1234 5698 7654 32", "1", "GB82é"] {
        assert!(!Check::Luhn.holds_for(wrong) && !Check::Iban.holds_for(wrong), "{wrong}");
    }
}

#[test]
fn text_is_held_only_from_where_an_occurrence_can_start() {
    let value = with(|one| one.group = Some(Group::Number(1)));
    let keyword = with(|one| one.keywords = vec!["12x".into()]);
    let plain = RegexOptions::default();
    for (source, options, pieces, expected) in [
        (r"\d{4}", &plain, &["a 12", "34", "5", "x"][..], &["a ", "#", "", "5x"][..]),
        (r"\bsk-[a-z]{3}", &plain, &["tasks", " s", "k-ab", "c"], &["tasks", " ", "", "#"]),
        (r"[a-z]{2}\.atlas", &plain, &["- abcd", ".at", "x-"], &["- ab", "", "cd.atx-"]),
        (r"[a-z]{0,9}key=(\d{2})\b", &value, &["my apikey=", "12", " "], &["my apikey=", "", "# "]),
        // This attempt could become overlong, and would then be masked from its start.
        (r"key=(\d+)", &value, &["a key=", "1", " "], &["a ", "", "key=# "]),
        (r"ab|abc", &plain, &["ab"], &["#"]),
        (r"abc|ab", &plain, &["ab", "d"], &["", "#d"]),
        (r"\d{2}", &keyword, &["12", "y"], &["", "12y"]),
    ] {
        let stream =
            redacting(PatternSet::builder(), &[Pattern::new(source).with_regex_options(options)]);
        assert_eq!(released(stream, pieces), expected, "{source}");
    }
}

#[test]
fn an_overlong_attempt_is_one_occurrence_in_every_mode() {
    let options = with(|one| (one.group, one.check) = (Some(Group::Number(1)), Some(Check::Luhn)));
    let patterns = [Pattern::new(r"<[^>\n]*(\d)>").with_regex_options(&options), Pattern::new("é")];
    let set = PatternSet::builder().max_length(16).build_patterns(patterns).unwrap();
    let text = format!("a <{}\nb", "xé".repeat(20));
    let run = |options: StreamOptions| {
        Outcome::of(Stream::new(&set, options).unwrap(), text.as_bytes().chunks(5))
    };
    let mode = |mode| StreamOptions { unit: Unit::Char, show: true, ..StreamOptions::new(mode) };

    let all = run(mode(Mode::Matches));
    let last = all.output.matches[19];
    assert_eq!((all.count, last.index, last.start, last.end, last.overlong), (21, 0, 2, 43, true));
    assert!(
        all.output.excerpts[19].text.starts_with(b"<x") && all.output.excerpts[19].is_truncated
    );
    assert_eq!(
        run(StreamOptions { select: Select::Longest, ..mode(Mode::Matches) }).output.matches,
        [last]
    );
    assert_eq!(run(mode(Mode::Count)).count, 21);
    assert_eq!(run(mode(Mode::Redact)).output.text, b"a [REDACTED]\nb");
    let stars = run(StreamOptions { mask_style: MaskStyle::Stars, ..mode(Mode::Redact) });
    assert_eq!(stars.output.text, format!("a {}\nb", "*".repeat(41)).as_bytes());

    let alone = PatternSet::builder().max_length(16).build_patterns([patterns[0]]).unwrap();
    let run = |mode| Outcome::of(Stream::new(&alone, StreamOptions::new(mode)).unwrap(), [&text]);
    assert_eq!(run(Mode::Symbols).output.symbols, format!("{}100", "0".repeat(42)));
    let stopped = run(Mode::Stop);
    assert!(stopped.output.text == b"a " && stopped.stopped.unwrap().overlong);
}

#[test]
fn an_overlong_attempt_holds_no_text_and_has_no_checkpoint() {
    let mut stream =
        redacting(PatternSet::builder().max_length(100), &[Pattern::regex("(?s)<key>.*?</key>")]);
    let mut output = Output::default();
    stream.push_all(b"a <key>", &mut output);
    assert!(stream.checkpoint().is_ok());
    for _ in 0..20 {
        stream.push_all(&[b'x'; 1000], &mut output);
        assert_eq!(stream.checkpoint(), Err(StreamError::Undecided));
        assert!(stream.held_bytes() <= 100 && output.text == b"a #");
    }
    stream.push_all(b"</key> b", &mut output);
    assert!(stream.checkpoint().is_ok() && output.text == b"a # b");
}

#[test]
fn an_overlong_allow_is_dropped() {
    let patterns = [Pattern::new("rat"), Pattern::regex("<[a-z ]+>").with_action(Action::Allow)];
    let stream = redacting(PatternSet::builder().max_length(12), &patterns);
    assert_eq!(
        released(stream, &["<a rat> <a rat in a long one> "]),
        ["<a rat> <a # in a long one> "]
    );
}

/// The reference has no limit on attempts. With one, a stream must mask at least as much, and must
/// still not depend on how the text is cut or where it is resumed.
#[test]
fn a_low_max_length_leaks_nothing_however_the_text_is_cut() {
    for seed in 60_000..60_800 {
        let mut dice = Dice::for_regexes(seed);
        let (set, _, options) = dice.setting();
        let set = Set { max_length: Some(dice.pick(&[1, 3, 6, 12])), ..set };
        let (built, text) = (set.build().unwrap(), dice.text(&set.patterns));
        let start = |options: &StreamOptions| Stream::new(&built, options.clone()).unwrap();
        let whole = Outcome::of(start(&options), [&text]);
        let context = format!("{seed} {set:?} {options:?} {:?}", text.escape_ascii().to_string());
        assert_eq!(Outcome::of(start(&options), dice.cut(&text)), whole, "{context}");
        assert_eq!(Outcome::with_resumes(&built, &options, &text, &mut dice), whole, "{context}");

        let all = StreamOptions::default();
        let found = Outcome::of(start(&all), [&text]).output.matches;
        let symbols = Text::new(&text);
        for due in naive::outcome(&symbols, set.matches(&symbols, Select::All), &all).output.matches
        {
            let is_covered = |at| found.iter().any(|one| (one.start..one.end).contains(&at));
            assert!((due.start..due.end).all(is_covered), "{due:?} {context}");
        }
    }
}

/// Such regexes have no literal that all their matches share. They are screened by their outlines,
/// or by a trigger in each branch.
#[test]
fn regexes_of_classes_and_branches_find_what_the_regex_crate_does_in_a_long_text() {
    let parts = [
        r"\d",
        "[0-9]{2}",
        "[0-9]{1,3}",
        "[0-9]+",
        "@",
        "[é#]?",
        "[#€😀]",
        r"(?:\.[0-9]){2}",
        r"\b",
        "(?i:k)",
        "[^ a-z]",
        "[a-z]*",
        "(?:[a-z]?key[0-9]|#+(k@é))",
    ];
    let words = ["1", "23", "٣", "@", "é", "#", "€", "😀", ".4.5", "\u{212A}", "key7", "k@é"];
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let source = |_| {
            let mut source = || (0..rng.usize(1..5)).map(|_| rng.choice(parts).unwrap()).collect();
            let matches_nothing = |one: &String| !regex::Regex::new(one).unwrap().is_match("a");
            std::iter::repeat_with(&mut source).find(matches_nothing).unwrap()
        };
        let sources: Vec<String> = (0..1 + seed % 3).map(source).collect();
        let mut text = String::new();
        while text.len() < 1500 {
            text.extend((0..rng.usize(..6)).map(|_| rng.choice(words).unwrap()));
            text += &"some hay ".repeat(10)[..rng.usize(..90)];
        }
        let regexes = Vec::from_iter(sources.iter().map(|one| regex::Regex::new(one).unwrap()));
        let patterns = sources.iter().map(|source| Pattern::regex(source));
        let set = PatternSet::builder().build_patterns(patterns).unwrap();
        let (found, expected) =
            (spans(&set, &text, rng.usize(8..700)), spans_by_crate(&regexes, &text));
        assert_eq!(found, expected, "{seed} {sources:?}");
    }
}

/// All three are screened by one DFA, so each has text screened again for the others' sake.
#[test]
fn regexes_that_share_a_dfa_find_what_each_does_alone_in_small_pieces() {
    let sources = [r"r.{0,4}?;|\w+$", r"\[[^\]]{1,4}\]", r"x+\b|;r?x"];
    let regexes = sources.map(|source| regex::Regex::new(source).unwrap());
    let set = PatternSet::builder().build_patterns(sources.map(Pattern::regex)).unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let text: String =
            (0..24).map(|_| rng.choice(['r', 'x', ';', '[', ']', ' ']).unwrap()).collect();
        let size = rng.usize(1..8);
        assert_eq!(spans(&set, &text, size), spans_by_crate(&regexes, &text), "{text:?} {size}");
    }
}

#[test]
fn hostile_regexes_take_linear_time_and_bounded_memory() {
    let mut rng = fastrand::Rng::with_seed(1);
    let random: Vec<u8> = (0..8000).map(|_| b"ab"[rng.usize(..2)]).collect();
    for (source, text) in [
        (".*[^A-Z]|[A-Z]", vec![b'A'; 8000]),
        ("(a|aa)+b", vec![b'a'; 8000]),
        ("[ab]*a[ab]{20}c", random),
        ("[a-z]*key[a-z]*!", b"key".repeat(2667)),
    ] {
        let set = PatternSet::builder()
            .max_length(1000)
            .build_patterns([Pattern::regex(source)])
            .unwrap();
        let unlimited = PatternSet::builder().build_patterns([Pattern::regex(source)]).unwrap();
        for set in [set, unlimited] {
            let cost = |text: &[u8]| {
                let mut stream = Stream::new(&set, StreamOptions::new(Mode::Count)).unwrap();
                let push = |piece| stream.push_all(piece, &mut Output::default());
                (work::count(|| text.chunks(500).for_each(push)).1, stream.attempt_bytes())
            };
            let ((short, _), (long, bytes)) = (cost(&text[..2000]), cost(&text));
            assert!(short >= 2000 && long <= 5 * short, "{source}: {short} and {long} steps");
            assert!(bytes <= 100 * set.options().max_length(), "{source}: {bytes} bytes");
        }
    }
}

#[test]
fn one_push_does_bounded_work_however_many_rules_are_awake() {
    let sources: Vec<_> = (1..40).map(|count| format!("[ab]*a[ab]{{{count}}}c")).collect();
    let set = PatternSet::builder()
        .build_patterns(sources.iter().map(|one| Pattern::regex(one)))
        .unwrap();
    let mut stream = Stream::new(&set, StreamOptions::new(Mode::Count)).unwrap();
    let (text, mut pushes) = ([&b"a".repeat(60)[..], b"c"].concat(), 0);
    let mut rest = &text[..];
    while !rest.is_empty() {
        let (read, steps) = work::count(|| stream.push(rest, &mut Output::default()));
        assert!(steps <= 300);
        (rest, pushes) = (&rest[read..], pushes + 1);
    }
    assert!(stream.count() == 39 && pushes > 100);
}
