//! Indexes that fold, and counts by document.

use std::fs;

use serde_json::{Value, json};

use super::{INDEX, all_pages, columns, count, document, server_with};
use crate::support::{Server, escape};

const FABLE: &str = "“Slow  and steady,”\r\n  said the Hare’s naïve ﬁancée, “wins the race.”";

fn loose_server() -> Server {
    let server = Server::start();
    server.put(INDEX, r#"{"loose": true}"#).json(201);
    server.put(&document("hare"), FABLE).json(201);
    server
}

fn options(description: &Value) -> Value {
    json!([description["ignore_case"], description["fold"], description["loose"]])
}

#[test]
fn options_are_fixed_for_the_life_of_an_index() {
    let mut server = Server::start();
    let loose = json!([true, ["escapes", "forms", "accents", "spaces"], true]);
    let created = server.put(INDEX, r#"{"loose": true}"#).json(201);
    assert_eq!((options(&created), &created["documents"]), (loose.clone(), &json!(0)));
    assert_eq!(count(&server, "a"), 0);
    server.put(&document("a"), "A").json(201);
    assert_eq!(server.delete(&document("a")).status, 204);
    server.restart();

    let spelled_out = r#"{"ignore_case": true, "fold": ["spaces", "accents", "forms", "escapes"]}"#;
    assert_eq!(server.put(INDEX, spelled_out).json(200)["version"], 3);
    server.put(&format!("{INDEX}?loose=true"), "").json(200);
    assert_eq!(options(&server.get("/v1/indexes").ok()["indexes"][0]), loose);
    for other in ["", "{}", r#"{"loose": true, "fold": ["punctuation"]}"#] {
        server.put(INDEX, other).problem(409, "conflict", "escapes, forms, accents, spaces");
    }
    let only_new = server.request("PUT", INDEX).header("If-None-Match", "*");
    only_new.send(spelled_out).problem(412, "precondition_failed", "If-None-Match");

    assert_eq!(server.delete(INDEX).status, 204);
    server.put(&document("a"), "A").json(201);
    assert_eq!(options(&server.put(INDEX, "").json(200)), json!([false, [], false]));
    assert_eq!(count(&server, "a"), 0);
}

#[test]
fn bad_options_and_queries_are_refused_by_name() {
    let server = loose_server();
    let other = "/v1/indexes/other";
    server.put(other, r#"{"fold": ["case"]}"#).problem(400, "invalid_option", "use escapes");
    server.put(other, r#"{"whole_words": true}"#).problem(422, "invalid_input", "whole_words");
    server.put(&format!("{other}?loose=false"), r#"{"loose": true}"#).problem(
        400,
        "invalid_option",
        "`loose`",
    );
    assert_eq!(server.get(other).status, 404);

    for route in ["count", "search", "next"] {
        let ask = |query: &str| server.get(&format!("{INDEX}/{route}?q={}", escape(query)));
        ask("\u{301}").problem(400, "invalid_option", "only symbols that this index skips");
        ask(&" ".repeat(1_026)).problem(400, "invalid_option", "1,024");
    }
    let batch = json!({"queries": ["a", "\u{200B}"]});
    server.post_json(&format!("{INDEX}/count"), &batch).problem(422, "invalid_input", "queries[1]");
}

#[test]
fn answers_are_in_the_terms_of_the_original() {
    let server = loose_server();
    assert_eq!(server.get(&document("hare")).text(), FABLE);
    assert_eq!(server.get(INDEX).ok()["bytes"], FABLE.len());
    let search =
        format!("{INDEX}/search?context=3&unit=char&q={}", escape("HARE'S NAIVE\nFIANCEE"));
    let hits =
        columns(&server.get(&search).ok()["hits"], &["start", "end", "before", "match", "after"]);
    assert_eq!(hits, json!([[32, 51, "he ", "Hare’s naïve ﬁancée", ", “"]]));
    let counts =
        server.post_json(&format!("{INDEX}/count"), &json!({"queries": ["THE", "f", "\""]}));
    assert_eq!(counts.ok()["counts"], json!([2, 1, 4]));
    let next = server.get(&format!("{INDEX}/next?backoff=true&q=xTHE+")).ok();
    assert_eq!(next["suffix"], "the ");
    assert_eq!(columns(&next["next"], &["text", "count"]), json!([["h", 1], ["r", 1]]));

    server.put(&document("motto"), "SLOW AND STEADY").json(201);
    let repeats = server.get(&format!("{INDEX}/repeats?min_length=10")).ok();
    assert_eq!(
        columns(&repeats["repeats"], &["length", "text"]),
        json!([[15, "Slow  and steady"]])
    );
}

#[test]
fn a_copy_is_traced_although_it_was_wrapped_anew() {
    let server = loose_server();
    let text = "So: STEADY,\" said\n\tthe hare's naive fiance\u{301}e!";
    for frame in [1, 4, 100] {
        let run = |mode: &str| {
            let stream =
                server.stream(&format!("{INDEX}/stream?min_length=20&unit=char&mode={mode}"));
            stream.run(text.as_bytes().chunks(frame))
        };
        let fields = ["start", "end", "document", "document_start"];
        assert_eq!(columns(&run("matches")["matches"], &fields), json!([[3, 44, "hare", 10]]));
        assert_eq!(run("symbols")["lengths"].as_array().unwrap().len(), text.chars().count());
        let stopped = run("stop");
        assert_eq!((&stopped["text"], &stopped["stopped"]["end"]), (&json!("So:"), &json!(24)));
    }
    let records = format!("{}\n", json!({"answer": "SAID THE\nHARE'S NAIVE FIANCEE"}));
    let done =
        server.post(&format!("{INDEX}/scan?min_length=20&records=jsonl&field=answer"), records);
    let sources = json!([{"document": "hare", "covered": 1.0}]);
    assert_eq!(columns(&done.ok()["records"], &["covered", "sources"]), json!([[1.0, sources]]));
}

#[test]
fn a_server_that_missed_a_new_index_stores_nothing_under_the_old_options() {
    let first = Server::with_flags(&["--refresh-interval=1h"]);
    let second = first.replica();
    second.put(&document("a"), "Fox").json(201);
    assert_eq!(first.delete(INDEX).status, 204);
    first.put(INDEX, r#"{"ignore_case": true}"#).json(201);
    second.put(&document("b"), "Hen").problem(409, "conflict", "");
    second.put(&document("b"), "Hen").json(201);
    assert_eq!((count(&second, "HEN"), count(&second, "Fox")), (1, 0));
}

#[test]
fn only_an_index_that_folds_needs_format_3() {
    for limit in ["--store-format=1", "--store-format=2"] {
        let server = Server::with_flags(&[limit]);
        server.put(INDEX, r#"{"ignore_case": true}"#).problem(409, "format_disabled", "format 3");
        server.put(INDEX, "{}").json(201);
    }
    let server = loose_server();
    let entries = walkdir::WalkDir::new(server.store()).min_depth(4).into_iter();
    let formats = entries.map(|entry| fs::read(entry.unwrap().path()).unwrap()[4]);
    assert_eq!(Vec::from_iter(formats), [3; 3]);
}

/// The store is never written anew. Its passages are long enough to be looked for in the sieves.
#[test]
fn a_store_of_format_3_opens() {
    let server = Server::on_fixture("store-3");
    let listed =
        columns(&server.get("/v1/indexes").ok()["indexes"], &["name", "documents", "loose"]);
    assert_eq!(listed, json!([["loose", 2, true], ["plain", 1, false]]));
    assert_eq!(server.get("/v1/indexes/loose/documents/hare").text(), FABLE);
    let hits = &server.get("/v1/indexes/loose/search?q=STRASSE&unit=char").ok()["hits"];
    assert_eq!(columns(hits, &["document", "start", "match"]), json!([["long", 2_300, "Straße"]]));
    for (index, text) in [("loose", FABLE.to_uppercase()), ("plain", FABLE.to_owned())] {
        let scan = format!("/v1/indexes/{index}/scan");
        let done = server.post(&scan, "#".repeat(100) + &text + &"#".repeat(100)).ok();
        assert_eq!(columns(&done["matches"], &["start", "end"]), json!([[100, 100 + text.len()]]));
    }
}

#[test]
fn counts_by_document_come_in_pages() {
    let server =
        server_with(&[("c", "aaa"), ("b", "none"), ("a", "an A"), ("d", "gone a"), ("e", "A")]);
    server.delete(&document("d"));
    let path = format!("{INDEX}/count?q=a&by=document&limit=1");
    let first = server.get(&path).ok();
    assert_eq!((&first["count"], &first["documents"]), (&json!(4), &json!(2)));
    let counts =
        |path: &str| columns(&all_pages(&server, path, "counts").into(), &["document", "count"]);
    assert_eq!(counts(&path), json!([["a", 1], ["c", 3]]));
    assert_eq!(counts(&format!("{path}&ignore_case=true")), json!([["a", 2], ["c", 3], ["e", 1]]));
    assert_eq!(server.get(&format!("{INDEX}/count?q=a")).ok(), json!({"count": 4}));
    server.get(&format!("{INDEX}/count?q=a&by=word")).problem(400, "invalid_option", "document");
}
