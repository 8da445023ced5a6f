//! Streams that outlive a connection, a server or a version of their set.

use serde_json::{Value, json};

use crate::support::{Server, Socket};

const SET: &str = "/v1/patterns/words";

/// The `from` of an answer's checkpoint, and the option that resumes there.
fn checkpoint(answer: &Value) -> (usize, String) {
    let checkpoint = &answer["checkpoint"];
    (
        checkpoint["from"].as_u64().unwrap() as usize,
        format!("resume={}", checkpoint["token"].as_str().unwrap()),
    )
}

#[test]
fn a_stream_resumes_after_any_answer_on_a_restarted_server() {
    let mut server = Server::start();
    server.put(&format!("{SET}?ignore_case=true"), "żółw\nłw 🧭\nw").json(201);
    let text = "a ŻÓŁW 🧭 żół żółw".as_bytes();
    let mut runs = Vec::new();
    for query in ["unit=utf16", "select=longest", "mode=symbols", "mode=count", "mode=redact"] {
        let query = format!("{query}&checkpoints=true");
        let mut socket = server.stream(&format!("{SET}/stream?{query}"));
        let answers: Vec<Value> = text.chunks(1).map(|byte| socket.ask(byte)).collect();
        runs.push((query, answers, socket.finish()));
    }
    server.put(SET, "replaced").ok();
    server.restart();

    for (query, answers, done) in runs {
        for (at, answer) in answers.iter().enumerate() {
            let expected = Socket::join([&answers[at + 1..], std::slice::from_ref(&done)].concat());
            let (from, resume) = checkpoint(answer);
            let socket = server.stream(&format!("{SET}/stream?{query}&{resume}"));
            assert_eq!(
                (&socket.ready["offset"], &socket.ready["version"]),
                (&json!(from), &json!(1))
            );
            assert_eq!(socket.run(text[from..].chunks(3)), expected, "{query} after byte {at}");

            let mut scanned =
                server.post(&format!("{SET}/scan?{query}&{resume}"), &text[from..]).ok();
            scanned.as_object_mut().unwrap().remove("truncated");
            assert_eq!(scanned, expected, "{query} after byte {at}");
        }
    }
}

/// The first release gave these tokens after `before`. They are never made anew.
#[test]
fn tokens_of_format_1_resume() {
    let server = Server::start();
    server.put(SET, "first").json(201);
    let patterns = json!(["he", {"text": "she", "id": "pronoun"}, "hers"]);
    server.put(&format!("{SET}?ignore_case=true"), patterns.to_string()).ok();
    let (before, after) = ("🧭 the US", "HERS, she");
    for path in include_str!("../fixtures/tokens-1.txt").lines() {
        let mut unbroken = server.stream(path.split_once("&resume=").unwrap().0);
        unbroken.ask(before);
        let resumed = server.stream(path);
        let from = resumed.ready["offset"].as_u64().unwrap() as usize;
        assert_eq!(resumed.run([&before[from..], after]), unbroken.run([after]), "{path}");
    }
}

#[test]
fn another_server_resumes_a_version_that_it_has_not_seen() {
    let first = Server::start();
    let second = first.replica();
    second.put(SET, "old").json(201);
    first.put(SET, "new").ok();
    let (from, resume) =
        checkpoint(&first.stream(&format!("{SET}/stream?checkpoints=true")).ask("a ne"));
    let done = second.stream(&format!("{SET}/stream?{resume}")).run([&"a new"[from..]]);
    assert_eq!(done["matches"], json!([{"start": 2, "end": 5, "index": 0, "pattern": "new"}]));
}

#[test]
fn a_token_is_good_only_for_its_own_stream() {
    let server = Server::start();
    server.put(SET, "abc").json(201);
    server.put("/v1/patterns/other", "abd").json(201);
    let (_, resume) =
        checkpoint(&server.stream(&format!("{SET}/stream?checkpoints=true")).ask("ab"));
    let get = |path: &str, resume: &str| server.get(&format!("{path}&{resume}"));
    get(&format!("{SET}/stream?mode=count"), &resume).problem(409, "token_mismatch", "options");
    get("/v1/patterns/other/stream?", &resume).problem(409, "token_mismatch", "patterns");
    get("/v1/stream?pattern=abd", &resume).problem(409, "token_mismatch", "patterns");
    for at in "resume=".len()..resume.len() {
        let mut changed = resume.clone();
        changed.replace_range(at..=at, if &resume[at..=at] == "A" { "B" } else { "A" });
        for damaged in [&changed, &resume[..at]] {
            get(&format!("{SET}/stream?"), damaged).problem(400, "invalid_token", "damaged");
        }
    }
    server.post(&format!("{SET}/scan?{resume}"), "a").problem(422, "invalid_input", "`from`");

    server.delete(SET);
    get(&format!("{SET}/stream?"), &resume).problem(404, "set_not_found", "words");
    server.put(SET, "abc").json(201);
    get(&format!("{SET}/stream?"), &resume).problem(409, "token_mismatch", "not kept");
}

#[test]
fn a_secret_added_to_an_open_stream_is_masked_only_if_it_follows() {
    let server = Server::start();
    server.put(&format!("{SET}?secret=true"), "first").json(201);
    let open = |follow| server.stream(&format!("{SET}/stream?mode=redact&mask=*&follow={follow}"));
    let (mut following, mut fixed) = (open(true), open(false));
    assert_eq!(
        following.ask("second fir"),
        json!({"type": "answer", "offset": 10, "text": "second "})
    );
    server.patch(SET, r#"{"add": ["second"], "remove": ["first"]}"#).ok();
    assert_eq!(
        following.ask("st second first"),
        json!({"type": "answer", "offset": 25, "text": "* * first", "version": 2})
    );
    assert!(following.ask(".").get("version").is_none());

    server.delete(SET);
    server.put(SET, "reborn").json(201);
    assert_eq!(following.receive()["code"], "deleted");
    assert_eq!(following.close_code(), 1008);
    assert_eq!(fixed.ask("first second")["text"], "* second");
}

#[test]
fn a_match_names_the_version_at_its_first_byte() {
    let server = Server::start();
    server.put(SET, r#"["gone", {"text": "kept", "id": "old"}]"#).json(201);
    let mut socket = server.stream(&format!("{SET}/stream?follow=true"));
    socket.ask("k");
    server.put(SET, "between").ok();
    socket.ask("e");
    server.put(SET, r#"[{"text": "kept", "id": "new"}]"#).ok();
    let expected = json!([
        {"start": 0, "end": 4, "index": 1, "pattern": "kept", "id": "old", "version": 1},
        {"start": 10, "end": 14, "index": 0, "pattern": "kept", "id": "new", "version": 3},
    ]);
    assert_eq!(socket.run(["pt gone kept"])["matches"], expected);
}
