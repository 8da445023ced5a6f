//! Storing, changing and reading pattern sets.

use std::path::PathBuf;

use std::{fs, thread};

use serde_json::{Value, json};

use crate::support::{Server, eventually};

const SET: &str = "/v1/patterns/words";

/// The texts of the first page of `SET`.
pub fn texts(server: &Server) -> Value {
    let page = server.get(SET).ok();
    page["patterns"].as_array().unwrap().iter().map(|pattern| pattern["text"].clone()).collect()
}

fn blobs(server: &Server) -> Vec<PathBuf> {
    let folder = fs::read_dir(server.store().join("sets/words/blobs"));
    folder.into_iter().flatten().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_set_is_described_and_is_there_after_a_kill() {
    let mut server = Server::start();
    let body = r#"{"patterns": ["he", {"text": "she", "id": "pronoun"}, {"base64": "AP8=", "id": 7}, "he"], "ignore_case": true}"#;
    let created = server.put(SET, body);
    let mut expected = json!({
        "name": "words", "version": 1, "count": 4, "engine": "auto", "ignore_case": true,
        "whole_words": false, "normalize": false, "wildcard": null, "max_edits": null, "secret": false,
        "unspaced_words": false, "fold": [], "loose": false, "encodings": false, "max_length": null,
        "memory_bytes": created.json(201)["memory_bytes"].as_u64().filter(|&bytes| bytes > 0).unwrap(),
    });
    assert_eq!((created.json(201), created.header("etag")), (expected.clone(), Some("\"1\"")));

    server.restart();
    assert_eq!(server.get("/v1/patterns").ok(), json!({"sets": [expected], "next": null}));
    expected["next"] = Value::Null;
    expected["patterns"] = json!([
        {"index": 0, "text": "he"},
        {"index": 1, "text": "she", "id": "pronoun"},
        {"index": 2, "text": "\0\u{FFFD}", "base64": "AP8=", "id": "7"},
        {"index": 3, "text": "he"},
    ]);
    assert_eq!(server.get(SET).ok(), expected);
    assert_eq!(server.post(&format!("{SET}/scan"), "SHE").ok()["count"], 3);
}

#[test]
fn a_body_is_json_or_lines_by_its_looks() {
    let server = Server::start();
    for (query, body, expected) in [
        ("", r#" [ "a", {"text": " b "} ]"#, json!(["a", " b "])),
        ("", "[]", json!([])),
        ("", "", json!([])),
        ("", "[ERROR]\n{id}\n", json!(["[ERROR]", "{id}"])),
        ("", "[1, 2]", json!(["[1, 2]"])),
        ("?format=lines", "{\"key\":\n[\"a\"]", json!(["{\"key\":", "[\"a\"]"])),
    ] {
        let reply = server
            .request("PUT", &format!("{SET}{query}"))
            .header("Content-Type", "text/plain")
            .send(body);
        assert!(matches!(reply.status, 200 | 201), "{}", reply.text());
        assert_eq!(texts(&server), expected, "{body}");
    }
    let described = server
        .put(&format!("{SET}?whole_words=true"), r#"{"patterns": ["a"], "engine": "kmp"}"#)
        .ok();
    assert_eq!((&described["whole_words"], &described["engine"]), (&json!(true), &json!("kmp")));
}

#[test]
fn a_refused_write_names_its_cause_and_changes_nothing() {
    let server = Server::with_flags(&[
        "--max-pattern-bytes=8",
        "--max-set-patterns=3",
        "--max-set-bytes=12",
        "--max-upload-bytes=1KiB",
    ]);
    server.put(SET, "one\ntwo").json(201);
    let deep = format!("[{}", "{\"a\":".repeat(150));
    for (query, body, status, code, mention) in [
        ("", r#"{"patterns": ["a""#, 400, "invalid_json", "line 1"),
        ("", "// mine\n{\"patterns\": [\"a\"]}", 400, "invalid_json", "format=lines"),
        ("", "'{patterns:[a]}'", 400, "invalid_json", "format=lines"),
        ("", &deep, 400, "invalid_json", "format=lines"),
        ("", r#"["a", ""]"#, 422, "invalid_pattern", "pattern 1 is empty"),
        ("", r#"["a", 5]"#, 422, "invalid_pattern", "pattern 1"),
        ("", r#"[{"base64": "*"}]"#, 422, "invalid_pattern", "base64"),
        ("", r#"[{"text": "a", "base64": "AA=="}]"#, 422, "invalid_pattern", "exactly one"),
        ("", r#"[{"text": "a", "label": "b"}]"#, 422, "invalid_pattern", "`label`"),
        ("", r#"{"patterns": "a"}"#, 422, "invalid_input", "not an array"),
        ("", r#"{"patterns": ["a"], "patterns": []}"#, 422, "invalid_input", "repeated"),
        ("", r#"{"patterns": ["a"], "ignorecase": true}"#, 422, "invalid_input", "`ignorecase`"),
        ("", "{}", 422, "invalid_input", "`patterns` is missing"),
        ("", r#"{"patterns": ["a"], "max_edits": "x"}"#, 400, "invalid_option", "`max_edits`"),
        ("?ignorecase=true", "a", 400, "invalid_option", "`ignorecase`"),
        ("?secret=true", r#"{"patterns": [], "secret": false}"#, 400, "invalid_option", "differ"),
        ("?engine=boyer", "a", 400, "invalid_option", "boyer"),
        ("?wildcard=ab", "a", 400, "invalid_option", "`wildcard`"),
        ("?engine=kmp", "a\nb", 422, "invalid_pattern", "one pattern"),
        ("?max_edits=1", "ab\nc", 422, "invalid_pattern", "max_edits"),
        ("", "123456789", 413, "too_large", "--max-pattern-bytes"),
        ("", "a\nb\nc\nd", 413, "too_large", "--max-set-patterns"),
        ("", "1234567\n1234567", 413, "too_large", "--max-set-bytes"),
        ("", &"\n".repeat(8 << 20), 413, "too_large", "--max-upload-bytes"),
    ] {
        server.put(&format!("{SET}{query}"), body).problem(status, code, mention);
    }
    let declared = server.request("PUT", SET).header("Content-Type", "application/json");
    declared.send("{patterns: ['a']}").problem(400, "invalid_json", "line 1");
    for (body, status, code, mention) in [
        ("three", 400, "invalid_json", "\"add\""),
        (r#"{"append": ["a"]}"#, 422, "invalid_input", "`append`"),
        (r#"{"add": [""]}"#, 422, "invalid_pattern", "`add`, pattern 0"),
        (r#"{"add": ["a", "b"]}"#, 413, "too_large", "--max-set-patterns"),
    ] {
        server.patch(SET, body).problem(status, code, mention);
    }
    for name in ["-a", "a%20b", "a%2Fb", "%FF", &"a".repeat(129)] {
        server.put(&format!("/v1/patterns/{name}"), "a").problem(400, "invalid_name", "");
    }
    assert_eq!(
        (server.get(SET).ok()["version"].clone(), texts(&server)),
        (json!(1), json!(["one", "two"]))
    );
}

#[test]
fn versions_are_never_reused_and_conditions_hold() {
    let mut server = Server::start();
    let write = |server: &Server, method, header, tag| {
        server.request(method, SET).header(header, tag).send("{\"patterns\": []}")
    };
    write(&server, "PUT", "If-Match", "*").problem(412, "precondition_failed", "no set");
    write(&server, "PUT", "If-None-Match", "*").json(201);
    write(&server, "PUT", "If-None-Match", "*").problem(412, "precondition_failed", "version 1");
    assert_eq!(write(&server, "PUT", "If-Match", "\"7\", \"1\"").ok()["version"], 2);
    write(&server, "DELETE", "If-Match", "\"1\"").problem(412, "precondition_failed", "version 2");
    server.request("PATCH", SET).header("If-Match", "1").send("{}").problem(
        412,
        "precondition_failed",
        "version 2",
    );
    assert_eq!(write(&server, "DELETE", "If-Match", "2").status, 204);

    assert!(blobs(&server).is_empty());
    server.restart();
    for reply in [
        server.get(SET),
        server.delete(SET),
        server.patch(SET, "{}"),
        server.get(&format!("{SET}/stream")),
    ] {
        reply.problem(404, "set_not_found", "words");
    }
    assert_eq!(server.get("/v1/patterns").ok()["sets"], json!([]));
    assert!(server.put(SET, "a").json(201)["version"].as_u64() > Some(2));
}

#[test]
fn a_patch_removes_every_copy_and_then_adds() {
    let server = Server::start();
    server.put(SET, r#"["a", {"text": "b", "id": "kept"}, "a", "c"]"#).json(201);
    assert_eq!(
        server.patch(SET, r#"{"add": ["a", "d"], "remove": ["a", "x"]}"#).ok()["version"],
        2
    );
    assert_eq!(texts(&server), json!(["b", "c", "a", "d"]));
    assert_eq!(server.get(SET).ok()["patterns"][0]["id"], "kept");
}

#[test]
fn concurrent_patches_through_two_servers_all_take_effect() {
    let first = Server::start();
    let servers = [&first, &first.replica()];
    first.put(SET, "[]").json(201);
    thread::scope(|scope| {
        for client in 0..4 {
            scope.spawn(move || {
                for turn in 0..5 {
                    servers[client % 2]
                        .patch(SET, json!({"add": [format!("{client}-{turn}")]}).to_string())
                        .ok();
                }
            });
        }
    });
    let last = first.patch(SET, "{}").ok();
    assert_eq!((&last["version"], &last["count"]), (&json!(22), &json!(20)));
    assert_eq!(blobs(&first).len(), 22);
}

#[test]
fn lists_are_paged() {
    let server = Server::start();
    for name in ["b", "words", "A", "gone"] {
        server.put(&format!("/v1/patterns/{name}"), "x\ny\nz").json(201);
    }
    server.delete("/v1/patterns/gone");
    for (path, list, field, expected) in [
        ("/v1/patterns", "sets", "name", ["A", "b", "words"]),
        (SET, "patterns", "text", ["x", "y", "z"]),
    ] {
        let first = server.get(&format!("{path}?limit=2")).ok();
        let second =
            server.get(&format!("{path}?limit=1&cursor={}", first["next"].as_str().unwrap())).ok();
        assert_eq!(
            [&first[list][0], &first[list][1], &second[list][0]]
                .map(|entry| entry[field].as_str().unwrap()),
            expected
        );
        assert!(second["next"].is_null());
        server.get(&format!("{path}?limit=0")).problem(400, "invalid_option", "limit");
        server.get(&format!("{path}?cursor=x")).problem(400, "invalid_option", "cursor");
    }
    let next = server.get(&format!("{SET}?limit=1")).ok()["next"].clone();
    server.patch(SET, r#"{"remove": ["x"]}"#).ok();
    server
        .get(&format!("{SET}?cursor={}", next.as_str().unwrap()))
        .problem(409, "conflict", "changed");
}

#[test]
fn a_secret_is_in_no_reply() {
    let server = Server::start();
    let mut replies = vec![
        server.put(SET, r#"{"patterns": [{"text": "plum-7731", "id": "key"}], "secret": true}"#),
        server.get(SET),
        server.get("/v1/patterns"),
        server.post(&format!("{SET}/scan"), "a plum-7731"),
        server.post(&format!("{SET}/scan?mode=stop"), "a plum-7731"),
        server.post("/v1/scan?secret=true&pattern=plum-7731", "a plum-7731"),
    ];
    assert_eq!(
        replies[3].ok()["matches"],
        json!([{"start": 2, "end": 11, "index": 0, "id": "key"}])
    );
    assert!(replies[1].ok().get("patterns").is_none());
    for list in [
        r#""plum-7731""#,
        "[7731]",
        r#"[["plum-7731"]]"#,
        r#"[{"plum-7731": 1}]"#,
        r#"[{"text": 7731}]"#,
        r#"[{"base64": "plum-7731!"}]"#,
        r#"["plum-7731\q"]"#,
        "[plum-7731]",
    ] {
        replies.push(server.put(SET, format!(r#"{{"patterns": {list}, "secret": true}}"#)));
        replies.push(server.patch(SET, format!(r#"{{"add": {list}}}"#)));
    }
    replies.push(server.put(&format!("{SET}?secret=true"), r#"{"plum-7731": "key"}"#));
    replies.push(server.patch(SET, r#"{"plum-7731": "key"}"#));
    replies.push(server.patch(SET, r#""plum-7731""#));
    for (at, reply) in replies.iter().enumerate() {
        assert_eq!(reply.status / 100, if at < 6 { 2 } else { 4 });
        assert!(
            !reply.text().contains("plum") && !reply.text().contains("7731"),
            "{}",
            reply.text()
        );
    }
}

#[test]
fn a_damaged_set_fails_alone_and_can_be_replaced() {
    let mut server = Server::start();
    server.put(SET, "one").json(201);
    server.put("/v1/patterns/other", "two").json(201);
    server.kill();
    let blob = &blobs(&server)[0];
    let mut bytes = fs::read(blob).unwrap();
    *bytes.last_mut().unwrap() ^= 1;
    fs::write(blob, bytes).unwrap();
    server.restart();
    server.get(SET).problem(500, "stored_damaged", "sets/words");
    assert_eq!(server.post("/v1/patterns/other/scan", "two").ok()["count"], 1);
    server.put(SET, "three").ok();
    assert_eq!(texts(&server), json!(["three"]));

    fs::write(server.store().join("sets/words/log/00000000000000000002"), "junk").unwrap();
    server.restart();
    server.put(SET, "four").problem(500, "stored_damaged", "sets/words");
    let listed = server.get("/v1/patterns").ok();
    assert_eq!(
        (&listed["sets"][0]["count"], &listed["sets"][1]["error"]["code"]),
        (&json!(1), &json!("stored_damaged"))
    );
}

#[test]
fn a_replaced_version_goes_after_the_resume_window() {
    let server = Server::with_flags(&["--resume-window=200ms"]);
    server.put(SET, "one").json(201);
    let answer = server.stream(&format!("{SET}/stream?checkpoints=true")).ask("on");
    server.put(SET, "two").ok();
    let resume = format!("{SET}/stream?resume={}", answer["checkpoint"]["token"].as_str().unwrap());
    eventually(|| blobs(&server).len() == 1 && server.get(&resume).status != 426);
    server.get(&resume).problem(409, "token_mismatch", "not kept");
    assert_eq!(texts(&server), json!(["two"]));
}

#[test]
fn a_full_queue_refuses_large_sets_while_streams_go_on() {
    let server = Server::with_flags(&["--max-jobs=1", "--max-queued-jobs=0"]);
    let list: String = (0..20_000).map(|number| format!("word{number}\n")).collect();
    let mut socket = server.stream("/v1/stream?pattern=a");
    let refusal = (0..100).find_map(|_| {
        thread::scope(|scope| {
            let puts = [(); 3].map(|()| scope.spawn(|| server.put(SET, &list)));
            while !puts.iter().all(|put| put.is_finished()) {
                assert_eq!(socket.ask("a")["matches"][0]["pattern"], "a");
            }
            puts.map(|put| put.join().unwrap()).into_iter().find(|reply| reply.status > 201)
        })
    });
    let refusal = refusal.unwrap();
    refusal.problem(503, "busy", "try again");
    assert!(refusal.header("retry-after").is_some());
    assert!(server.put(SET, &list).status <= 201);
}
