//! Regexes, packs and the rules of gitleaks.

use serde_json::{Value, json};

use crate::support::{Server, escape};

const SET: &str = "/v1/patterns/shapes";

fn redact(server: &Server, query: &str, text: &str) -> Value {
    server.post(&format!("{SET}/scan?mode=redact&{query}"), text).ok()["text"].take()
}

/// A value in the shape of a GitHub token.
pub fn token() -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    "ghp_".chars().chain(std::iter::repeat_with(|| rng.alphanumeric()).take(36)).collect()
}

#[test]
fn a_regex_is_stored_listed_and_removed_with_all_its_fields() {
    let mut server = Server::start();
    let regex = json!({
        "regex": r"no\.(?<n>\d+)", "group": "n", "check": "luhn", "min_entropy": 0.1,
        "except": ["^0"], "except_in_match": ["9$"], "keywords": ["card"], "within": 9,
        "verbatim": true, "id": "card", "mask": "#",
    });
    let set = json!({"patterns": [regex, "a+", {"regex": "a+"}], "max_length": 100});
    assert_eq!(server.put(SET, set.to_string()).json(201)["max_length"], 100);
    server.restart();
    let mut listed = server.get(SET).ok()["patterns"][0].take();
    listed.as_object_mut().unwrap().remove("index");
    assert_eq!(listed, regex);
    let text = "card no.18 card no.17 card no.018 card no.59, or else no.18 b+";
    assert_eq!(redact(&server, "", text).as_str().unwrap().matches('#').count(), 1);

    for (removed, left) in [(json!("a+"), "[REDACTED]+"), (json!({"regex": "a+"}), "aa+")] {
        server.patch(SET, json!({"remove": [removed]}).to_string()).ok();
        assert_eq!(redact(&server, "", "aa+"), left);
    }
}

#[test]
fn inline_regexes_are_numbered_after_the_literals_and_packs_come_last() {
    let server = Server::start();
    let path = format!("/v1/scan?packs=pii&regex={}&pattern=to&show=true", escape(r"\d+ kg"));
    let done = server.post(&path, "12 kg to ada@example.org").ok();
    let found = |at: usize, field: &str| done["matches"][at][field].clone();
    assert_eq!((found(0, "index"), found(0, "match")), (json!(1), json!("12 kg")));
    assert_eq!((found(1, "index"), found(2, "match")), (json!(0), json!("ada@example.org")));
    assert!(found(2, "id").as_str().unwrap().starts_with("pii/"));
    server.post("/v1/scan?packs=", "").problem(400, "invalid_option", "nothing to look for");
    server.post("/v1/scan?packs=keys", "").problem(400, "invalid_option", "secrets, pii");
}

#[test]
fn a_pack_is_spelled_out_in_the_set_and_takes_none_of_its_options_but_escapes() {
    let server = Server::start();
    let set = r#"{"packs": ["secrets", "secrets"], "loose": true, "whole_words": true}"#;
    let written = server.put(SET, set).json(201);
    assert_eq!(written["count"], fyke::Pack::Secrets.patterns().count());
    assert!(server.get(SET).ok()["patterns"][0]["regex"].is_string());
    let token = token();
    let coloured = format!("key {}\x1B[1m{}.", &token[..9], &token[9..]);
    assert_eq!(redact(&server, "mask_style=id", &coloured), "key [secrets/github-token].");
    assert_eq!(redact(&server, "", &token.to_uppercase()), token.to_uppercase());
}

#[test]
fn lists_of_regexes_and_rules_of_gitleaks_are_read_when_asked_for() {
    let server = Server::start();
    server.put(&format!("{SET}?format=regexes"), "\u{FEFF}[\"']x+\r\n\r\n\\d$\r\n").json(201);
    assert_eq!(redact(&server, "mask=_", "'xx 1 2"), "_ 1 _");

    let rules = "[[rules]]\nid = 'code'\nregex = 'code=(\\w+)'\npath = 'x'\n\
                 allowlist.stopwords = ['none']";
    let written = server.put(&format!("{SET}?format=gitleaks"), rules).ok();
    assert!(written["warnings"][0].as_str().unwrap().contains("path"), "{written}");
    assert_eq!(redact(&server, "mask_style=id", "code=ab1é code=NONE"), "code=[code]é code=NONE");
    server.put(&format!("{SET}?format=gitleaks"), "[[rules").problem(422, "invalid_pattern", "");
}

#[test]
fn a_bad_regex_is_refused_with_its_place_and_a_remedy_and_is_never_quoted() {
    let server = Server::start();
    for (pattern, mention) in [
        (json!({"regex": "plum(?=x)"}), "pattern 1, in `regex` at byte 4: look-around"),
        (json!({"regex": r"(plum)\1"}), "backreferences"),
        (json!({"regex": r"\p{plum}"}), "at byte 0"),
        (json!({"regex": "(?:plum)*"}), "empty text"),
        (json!({"regex": "(plum)+", "group": 1}), "inside a repeat"),
        (json!({"regex": "x", "group": "plum"}), "no group"),
        (json!({"regex": "(?:plum{999}){999}"}), "states"),
        (json!({"regex": "x", "except": ["plum("]}), "in `except`"),
        (json!({"regex": "x", "except": "plum"}), "array of regexes"),
        (json!({"regex": "x", "check": "plum"}), "luhn"),
        (json!({"regex": "x", "text": "plum"}), "two patterns"),
        (json!({"text": "plum", "keywords": ["plum"]}), "`keywords` is for a `regex`"),
    ] {
        let reply =
            server.put(SET, json!({"patterns": ["a", pattern], "secret": true}).to_string());
        reply.problem(422, "invalid_pattern", mention);
        assert!(!reply.text().contains("plum"), "{}", reply.text());
    }
    let reply = server.put(&format!("{SET}?format=gitleaks&secret=true"), "rules = 'plum'");
    assert!(reply.status == 422 && !reply.text().contains("plum"));
    assert!(!server.log().contains("plum"));
    server.post("/v1/scan?regex=a&max_length=0", "").problem(422, "invalid_pattern", "max_length");
    server.post("/v1/scan?regex=ab&max_edits=1", "").problem(422, "invalid_pattern", "max_edits");
}

#[test]
fn an_overlong_attempt_is_masked_and_has_no_checkpoint_while_it_lasts() {
    let server = Server::start();
    server.put(SET, r#"{"patterns": [{"regex": "<[a-z]*>"}], "max_length": 8}"#).json(201);
    let mut socket = server.stream(&format!("{SET}/stream?mode=redact&mask=_&checkpoints=true"));
    for (frame, text, has_checkpoint) in
        [("a <bc", "a ", true), ("defghijk", "_", false), ("lm", "", false), ("! ok", "! ok", true)]
    {
        let answer = socket.ask(frame);
        assert_eq!(
            (&answer["text"], answer["checkpoint"].is_object()),
            (&json!(text), has_checkpoint)
        );
    }
    let done = server.post(&format!("{SET}/scan"), "<abcdefghijk!").ok();
    assert_eq!(
        (&done["matches"][0]["overlong"], &done["matches"][0]["end"]),
        (&json!(true), &json!(12))
    );
}

#[test]
fn text_that_a_regex_holds_counts_toward_the_memory_budget() {
    let server = Server::start();
    server.put(SET, r#"{"patterns": [{"regex": "<[a-z]*>"}], "max_length": 1000000}"#).json(201);
    let used = || -> u64 {
        let metrics = server.get("/metrics").text();
        let line = metrics.lines().find_map(|line| line.strip_prefix("fyke_memory_used_bytes "));
        line.unwrap().parse().unwrap()
    };
    let mut socket = server.stream(&format!("{SET}/stream?mode=redact"));
    let before = used();
    socket.ask("<");
    (0..50).for_each(|_| assert_eq!(socket.ask("a".repeat(4000))["text"], ""));
    assert!(used() >= before + 190_000);
}

#[test]
fn a_regex_needs_stored_format_2() {
    let server = Server::with_flags(&["--store-format=1"]);
    server.put(SET, r#"[{"regex": "a+"}]"#).problem(409, "format_disabled", "--store-format");
}
