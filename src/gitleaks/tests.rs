use super::{Rules, dialect};
use crate::PatternSet;

/// Each occurrence of the rules in `text`, as `id:span`.
fn find(file: &str, text: &str) -> Vec<String> {
    let rules = Rules::parse(file).unwrap();
    let set = PatternSet::builder().ignore_case(true).build_patterns(rules.patterns()).unwrap();
    let (mut scanner, mut matches) = (set.scanner(), Vec::new());
    scanner.push(text.as_bytes(), |m| matches.push(m));
    scanner.finish(|m| matches.push(m));
    let id = |index| set.get(index).unwrap().id.unwrap();
    let span = |start, end| &text[start as usize..end as usize];
    matches.iter().map(|m| format!("{}:{}", id(m.index), span(m.start, m.end))).collect()
}

/// A file with the rule `a`, which has `regex` and then the lines of `rest`.
fn file(regex: &str, rest: &str) -> String {
    format!("[[rules]]\nid = 'a'\nregex = '{regex}'\n{rest}\n")
}

#[test]
fn regexes_are_read_as_go_reads_them() {
    // A regex, a text, and the first match.
    let cases = [
        (r"\w+", "éab_1é", "ab_1"),
        (r"\d+", "٣12", "12"),
        (r"\s+", "\u{A0}\x0B \t", " \t"),
        (r"\W\D\S", "aé٣\u{A0}", "é٣\u{A0}"),
        (r"[^\W\d]+", "é1ab", "ab"),
        (r"\bkey\b", "ékeyé", "key"),
        (r"\${\d{2}}{,3}{x", "${12}{,3}{x", "${12}{,3}{x"),
        (r"a{1,}b{01}c{ 1}", "aab{01}c{ 1}", "aab{01}c{ 1}"),
        (r"\b{start}", "a{start}", "{start}"),
        (r"\Q.*[\E+\Q(", "x.*[[(", ".*[[("),
        (r"[[a]+]", "b[a]", "[a]"),
        (r"[]a]+", "b]a", "]a"),
        (r"[^]a]+", "]ab", "b"),
        (r"[a&&b~~c]+", "-a&b~c", "a&b~c"),
        (r"[+--]+", "a+,-", "+,-"),
        (r"[\w-.]+", "/a-.", "a-."),
        (r"[a-]+", "ba-", "a-"),
        (r"[[:digit:]-x]+", "a1-x", "1-x"),
        (r"[\x41-\x{43}\pN-z]+", "DABC1-z", "ABC1-z"),
        (r"\<a\>\_", "a <a>_", "<a>_"),
        (r"\101\0[\60-\62]", "A\x001", "A\x001"),
        (r"\p{^Greek}\P{^Greek}", "αaβ", "aβ"),
        (r"(?P<1>a)(?<1>b)", "ab", "ab"),
    ];
    for (source, text, wanted) in cases {
        let regex = regex::Regex::new(&dialect::translate(source)).expect(source);
        assert_eq!(regex.find(text).map(|found| found.as_str()), Some(wanted), "{source}");
    }
}

#[test]
fn no_regex_makes_the_reader_panic() {
    let pieces: Vec<_> = r"\ \ [ ] ^ - { } ( ) ?P< > : , Q E p x 0 7 é w".split(' ').collect();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let regex: String = (0..rng.usize(1..9)).map(|_| *rng.choice(&pieces).unwrap()).collect();
        if let Err(error) = Rules::parse(&file(&regex, "")) {
            assert!(error.to_string().starts_with(r#"rule "a": `regex` "#), "{regex}: {error}");
        }
    }
}

#[test]
fn the_span_is_the_secret_group_or_else_the_first_that_is_not_empty() {
    assert_eq!(find(&file(r"(\w+)=(\d+)", "secretGroup = 2"), "k=12"), ["a:12"]);
    assert_eq!(find(&file(r"(x*)=(\d+)", ""), "k=12"), ["a:12"]);
    assert_eq!(find(&file(r"k=\d+", ""), "K=1 k=12"), ["a:k=12"]);
    assert_eq!(find(&file(r"(?:(ab)|(cd))\d+", ""), "cd12"), ["a:cd12"]);
}

#[test]
fn entropy_and_keywords_narrow_a_rule() {
    assert_eq!(find(&file(r"\d{4}", "entropy = 1"), "1122 1123"), ["a:1123"]);
    assert_eq!(find(&file(r"\d{4}", "entropy = 0"), "1111"), ["a:1111"]);
    assert_eq!(find(&file(r"\d{4}", "Keywords = ['pin']"), "1234 PIN 5678"), ["a:5678"]);
}

#[test]
fn allow_lists_drop_matches_in_each_spelling_and_place() {
    for header in ["[allowlist]", "[[allowlists]]", "[rules.allowlist]", "[[rules.allowlists]]"] {
        for list in [
            r"regexes = ['^\D+$']",
            "stopwords = ['ES']",
            "regexTarget = 'match'\nregexes = ['^x=']",
            "regexTarget = 'line'\nstopWords = ['es']",
            "condition = 'AND'\nregexes = ['test']",
            "paths = ['docs']\nregexes = ['test']",
        ] {
            let file = file(r"\w=(\w+)", &format!("{header}\n{list}"));
            assert_eq!(find(&file, "x=test y=42"), ["a:42"], "{file}");
        }
    }
}

#[test]
fn a_global_allow_list_may_target_rules() {
    let rest =
        "[[rules]]\nid = 'b'\nregex = '1'\n[[allowlists]]\ntargetRules = ['a']\nregexes = ['1']";
    assert_eq!(find(&file("1", rest), "1"), ["b:1"]);
}

#[test]
fn the_text_cannot_allow_itself() {
    assert_eq!(find(&file(r"\d+", ""), "42 # gitleaks:allow"), ["a:42"]);
}

#[test]
fn what_a_stream_cannot_honour_masks_more_and_gets_a_warning() {
    let cases = [
        ("path = 'php$'", "applies to all text"),
        ("[[rules.required]]\nid = 'b'", "`required`"),
        ("skipReport = true", "`skipReport`"),
        ("[[rules]]\nid = 'b'\npath = 'p12$'", r#"is left out (rule "b")"#),
        ("[allowlist]\npaths = ['.*']", "allow nothing (global allow-list 1)"),
        ("[rules.allowlist]\ncommits = ['abc']", "`commits`"),
        ("[rules.allowlist]\nregexTarget = 'line'\nregexes = ['42']", "line"),
        ("[rules.allowlist]\ncondition = 'and'\npaths = ['.*']\nregexes = ['42']", "AND"),
        ("[rules.allowlist]\ncondition = 'AND'\nstopwords = ['4']\nregexes = ['2']", "AND"),
    ];
    for (rest, wanted) in cases {
        let file = file(r"\d+", rest);
        assert_eq!(find(&file, "42"), ["a:42"], "{file}");
        let rules = Rules::parse(&file).unwrap();
        assert!(matches!(rules.warnings(), [one] if one.contains(wanted)), "{rules:?}");
    }
    assert!(Rules::parse(&file("x", "[extend]")).unwrap().warnings().is_empty());
}

#[test]
fn one_warning_stands_for_many_rules() {
    let rule = |number| format!("[[rules]]\nid = 'r{number}'\nregex = 'x'\nkeywords = ['x']\n");
    let rules = Rules::parse(&(1..=5).map(rule).collect::<String>()).unwrap();
    let ending = r#"(rule "r1", rule "r2", rule "r3" and 2 more)"#;
    assert!(matches!(rules.warnings(), [one] if one.ends_with(ending)), "{rules:?}");
}

#[test]
fn an_error_names_the_rule_and_the_cause() {
    let long_list = format!("[allowlist]\nstopwords = ['{}']", "x".repeat(100_000));
    let cases = [
        ("title = 'x'\nrules = [".into(), "line 2 is not TOML"),
        ("title = 'x'".into(), "the file has no rule"),
        (file("x", "[extend]\nuseDefault = true"), "copy them into this file"),
        (file("x", "[extend]\npath = 'base.toml'"), "copy them into this file"),
        (file("x", "[[rules]]\nregex = 'y'"), "rule 2: it has no `id`"),
        (file("x", "REGEX = 'y'"), "two cases"),
        (file("", ""), r#"rule "a": it has no `regex`"#),
        (file("(x", ""), r#"rule "a": `regex` is not valid (unclosed group)"#),
        (file("(?<=x)y", ""), "look-around"),
        (file("x*", ""), r#"rule "a": `regex` can match the empty text"#),
        (file(&"x".repeat(20_000), ""), "is longer than"),
        (file("(x)", "secretGroup = 2"), r#"rule "a": `secretGroup` is past"#),
        (file("x", "entropy = nan"), r#"rule "a": `entropy`"#),
        (file("x", r#"entropy = "\u001b""#), r#"rule "a": invalid type"#),
        (file("x", "allowlist.regexes = ['y', '[']"), r#"rule "a": allow-list 1: entry 2"#),
        (file("x", "[allowlist]\nregexTarget = 'mach'"), "global allow-list 1: `regexTarget`"),
        (file("x", "[allowlist]\ncondition = 'XOR'"), "use AND or OR"),
        (file("x", "").repeat(200) + &long_list, "too large"),
        (r#"rules = [{ id = "\u001b\n" }]"#.into(), r#"rule "\u{1b}\n""#),
    ];
    for (file, wanted) in cases {
        let message = Rules::parse(&file).unwrap_err().to_string();
        assert!(message.contains(wanted) && !message.contains(char::is_control), "{message}");
    }
}
