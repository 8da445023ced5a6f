//! Foldings, the options of one pattern, and the stream options that go with them.

use serde_json::{Value, json};

use crate::support::{Server, escape};

const SET: &str = "/v1/patterns/rules";

fn put(server: &Server, set: Value) -> Value {
    let reply = server.put(SET, set.to_string());
    reply.json(if reply.status == 200 { 200 } else { 201 })
}

fn scan(server: &Server, query: &str, text: impl AsRef<[u8]>) -> Value {
    server.post(&format!("{SET}/scan?{query}"), text).ok()
}

#[test]
fn options_are_described_stored_and_kept_by_a_patch() {
    let mut server = Server::start();
    let patterns = json!([
        {"text": "WHO", "ignore_case": false, "whole_words": true, "id": "agency"},
        {"text": "Lisbon", "mask": ""},
        {"text": "WHO is", "action": "allow"},
    ]);
    let written =
        put(&server, json!({"patterns": patterns, "loose": true, "fold": ["punctuation"]}));
    let foldings = json!(["escapes", "forms", "accents", "punctuation", "spaces"]);
    assert_eq!((&written["fold"], &written["loose"]), (&foldings, &json!(true)));
    assert!(written["ignore_case"] == true && written["unspaced_words"] == true);

    let patch = json!({"add": [{"text": "END", "action": "stop"}], "remove": ["nothing"]});
    server.patch(SET, patch.to_string()).ok();
    server.restart();
    let listed = server.get(SET).ok();
    assert_eq!(listed["fold"], foldings);
    assert_eq!(listed["patterns"][1], json!({"index": 1, "text": "Lisbon", "mask": ""}));
    assert_eq!(listed["patterns"][3], json!({"index": 3, "text": "END", "action": "stop"}));
    let done =
        scan(&server, "mode=redact&mask_style=id&unit=char", "LÍS-BON: who, W.H.O. WHO is end");
    assert_eq!(done["text"], ": who, [agency]. WHO is ");
    assert_eq!(done["stopped"], json!({"start": 28, "end": 31, "index": 3, "pattern": "END"}));
    assert_eq!(scan(&server, "mode=redact", "none")["stopped"], Value::Null);
}

#[test]
fn foldings_may_be_named_in_any_usual_way() {
    let server = Server::start();
    let body = r#"{"patterns": ["a b"], "fold": ["spaces", "accents"]}"#;
    for (query, body) in [
        ("fold=accents,spaces", "a b"),
        ("fold=spaces&fold=accents", "a b"),
        ("fold=accents,+spaces,", body),
        ("", body),
    ] {
        assert!(server.put(&format!("{SET}?{query}"), body).status < 300, "{query}");
        assert_eq!(scan(&server, "mode=count", "á\n b")["count"], 1, "{query}");
    }
    server.put(&format!("{SET}?fold=gaps"), body).problem(400, "invalid_option", "differ");
}

#[test]
fn bad_options_name_the_pattern_and_the_remedy_and_quote_nothing() {
    let server = Server::start();
    let one = |fields: Value| json!({"secret": true, "patterns": ["a", fields]});
    for (set, status, mention) in [
        (json!({"patterns": [], "fold": ["space"]}), 400, "use escapes, forms, accents"),
        (json!({"patterns": [], "fold": "spaces"}), 400, "give a list of names"),
        (json!({"patterns": [], "fold": ["gaps"], "whole_words": true}), 422, "use `fold=spaces`"),
        (json!({"patterns": ["a", "..."], "fold": ["punctuation"]}), 422, "pattern 1 has only"),
        (
            one(json!({"text": "tern", "action": "tern"})),
            422,
            r#"pattern 1: give `action` as "allow""#,
        ),
        (one(json!({"text": "tern", "ignore_case": "tern"})), 422, "pattern 1: give `ignore_case`"),
        (one(json!({"text": "tern", "mask": 7})), 422, "pattern 1: give `mask` as a string"),
        (
            one(json!({"text": "tern", "mask": "*".repeat(1025)})),
            413,
            "pattern 1 has a mask of over",
        ),
    ] {
        let detail = server.put(SET, set.to_string()).json(status)["detail"].to_string();
        assert!(
            detail.replace("\\\"", "\"").contains(mention) && !detail.contains("tern\\"),
            "{detail}"
        );
    }
    server.post("/v1/scan?patterns=a", "").problem(400, "invalid_option", "use `pattern`");
    server.post("/v1/scan?pattern=a&mask_style=x", "").problem(400, "invalid_option", "fixed, id");
}

#[test]
fn whole_words_in_a_script_without_spaces_get_a_warning() {
    let server = Server::start();
    let written = put(&server, json!({"patterns": ["a", {"text": "杭州", "whole_words": true}]}));
    assert!(written["warnings"][0].as_str().unwrap().starts_with("pattern 1 is in a script"));
    let settled =
        json!({"patterns": ["杭州", "a\u{A0}e\u{301}"], "whole_words": true, "loose": true});
    assert_eq!(put(&server, settled).get("warnings"), None);
}

#[test]
fn show_gives_the_text_as_it_was_written() {
    let server = Server::start();
    let long = "é".repeat(3000);
    put(&server, json!({"patterns": ["cafe au", {"base64": "/w=="}, long], "loose": true}));
    let matches = &scan(&server, "show=true", b"Caf\xC3\xA9\n AU \xFF")["matches"];
    assert_eq!(matches[0]["match"], "Café\n AU");
    assert!(matches[1]["match"] == "\u{FFFD}" && matches[1]["match_base64"] == "/w==");
    let stopped = &scan(&server, "show=true&mode=stop", &long)["stopped"];
    assert!(stopped["match"] == long[..4096] && stopped["match_truncated"] == true);
}

#[test]
fn the_largest_matches_and_tallies_fit_in_messages() {
    let server = Server::start();
    let pattern =
        |n: usize| json!({"text": "\x01".repeat(4096 - n % 2), "id": "\x01".repeat(1024)});
    put(&server, json!({"patterns": (0..40).map(pattern).collect::<Vec<_>>()}));
    let socket = server.stream(&format!("{SET}/stream?show=true&tally=true"));
    let done = socket.run(["\x01".repeat(4096)]);
    assert_eq!(
        (done["matches"].as_array().unwrap().len(), &done["tally_truncated"]),
        (60, &json!(true))
    );
}

#[test]
fn a_secret_set_is_never_shown() {
    let server = Server::start();
    put(&server, json!(["tern"]));
    let mut following = server.stream(&format!("{SET}/stream?show=true&follow=true"));
    put(&server, json!({"patterns": ["tern"], "secret": true}));
    assert_eq!(following.receive()["code"], "invalid_option");
    for path in [format!("{SET}/scan?show"), "/v1/scan?pattern=tern&secret&show".into()] {
        server.post(&path, "tern").problem(400, "invalid_option", "`show` would give");
    }
}

#[test]
fn a_tally_counts_the_selected_matches_of_each_pattern() {
    let server = Server::start();
    put(&server, json!(["a", {"text": "ab", "id": "pair"}, "z"]));
    let expected = json!([{"index": 1, "id": "pair", "count": 2}, {"index": 0, "count": 1}]);
    assert_eq!(scan(&server, "tally=true&select=longest&limit=1", "ab a ab")["tally"], expected);
    assert_eq!(scan(&server, "tally=true&mode=redact", "")["tally"], json!([]));

    let mut socket = server.stream(&format!("{SET}/stream?tally=true&follow=true&mode=count"));
    socket.ask("z ab ");
    put(&server, json!(["z"]));
    let expected = json!([
        {"index": 0, "count": 2, "version": 2},
        {"index": 0, "count": 1, "version": 1},
        {"index": 1, "id": "pair", "count": 1, "version": 1},
    ]);
    assert_eq!(socket.run(["z ab"])["tally"], expected);

    let words: Vec<_> = (0..2001).map(|number| format!("<{number}>")).collect();
    put(&server, json!(words));
    let done = scan(&server, "tally=true&mode=count", words.concat() + "<2000>");
    assert_eq!(done["tally"][0], json!({"index": 2000, "count": 2}));
    assert!(done["tally"].as_array().unwrap().len() == 1000 && done["tally_truncated"] == true);
    let path = format!("{SET}/stream?tally=true&checkpoints=true");
    server.get(&path).problem(400, "invalid_option", "up to 2,000 patterns");
}

#[test]
fn a_followed_set_can_change_its_foldings_and_masks() {
    let server = Server::start();
    put(
        &server,
        json!({"patterns": [{"text": "a b", "mask": "1"}], "fold": ["spaces", "escapes"]}),
    );
    let mut socket = server.stream(&format!("{SET}/stream?follow=true&mode=redact"));
    assert_eq!(socket.ask("a\n b, a \x1B[")["text"], "1, ");
    put(&server, json!({"patterns": [{"text": "ma b", "mask": "2"}, "A B"], "fold": ["escapes"]}));
    assert_eq!(socket.ask("mb, a  b, ma b, \x1B[")["text"], "1, a  b, 2, \x1B[");
    put(&server, json!({"patterns": [{"text": "ma b", "mask": "3"}], "fold": ["escapes"]}));
    assert_eq!(socket.run(["ma b ma b"])["text"], "ma b 3");
}

#[test]
fn only_a_set_that_needs_format_2_is_written_in_it() {
    let server = Server::with_flags(&["--store-format=1"]);
    put(&server, json!({"patterns": [{"text": "a", "id": "b"}], "fold": [], "loose": false}));
    for body in [
        json!({"patterns": ["a"], "loose": true}),
        json!({"patterns": ["a"], "unspaced_words": true}),
        json!([{"text": "a", "ignore_case": false}]),
    ] {
        assert!(
            server.put(SET, body.to_string()).json(409)["detail"]
                .to_string()
                .contains("--store-format")
        );
    }
    assert_eq!(server.patch(SET, r#"{"add": [{"text": "c", "mask": ""}]}"#).status, 409);
    assert_eq!(server.get(SET).ok()["version"], 1);
    assert_eq!(server.post("/v1/scan?pattern=a&loose&mode=count", "Á").ok()["count"], 1);
}

#[test]
fn edits_are_refused_by_their_cost_and_an_empty_set_takes_any() {
    let server = Server::start();
    let path = format!("/v1/scan?max_edits=29999&pattern={}", "a".repeat(30_000));
    server.post(&path, "a").problem(413, "too_large", "--max-edit-cost");
    let long = format!("{SET}?max_edits=212");
    server.put(&long, "acgt".repeat(2500)).json(201);

    put(&server, json!({"patterns": [], "max_edits": u32::MAX}));
    assert_eq!(server.stream(&format!("{SET}/stream")).run(["a", "a"])["count"], 0);
    let inline = format!("/v1/scan?patterns={}&max_edits={}&loose", escape("[]"), u32::MAX);
    assert_eq!(server.post(&inline, "aa").ok()["count"], 0);
}
