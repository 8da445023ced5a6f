//! The stream protocol over HTTP.

use serde_json::json;

use crate::support::{Request, Server};

const NDJSON: &str = "application/x-ndjson";

fn scan(server: &Server, query: &str, accept: &str) -> Request {
    server.request("POST", &format!("/v1/scan?{query}")).header("Accept", accept)
}

#[test]
fn one_reply_lists_up_to_its_limit_and_counts_all() {
    let server = Server::start();
    let found = json!([{"start": 0, "end": 1, "index": 0, "pattern": "a"}]);
    for (text, count) in [("a", 1), ("aaa", 3)] {
        let expected = json!({"type": "done", "bytes": count, "count": count, "matches": found, "truncated": count > 1});
        assert_eq!(server.post("/v1/scan?pattern=a&limit=1", text).ok(), expected);
    }
    let text = "a".repeat(300_000);
    for (query, listed) in [("", 10_000), ("limit=0", 0), ("limit=70000", 70_000)] {
        let done = server.post(&format!("/v1/scan?pattern=a&{query}"), &text).ok();
        let matches = done["matches"].as_array().unwrap();
        assert_eq!(
            (matches.len(), &done["count"], &done["truncated"]),
            (listed, &json!(300_000), &json!(true))
        );
        assert!(matches.iter().enumerate().all(|(at, found)| found["start"] == at));
    }
    assert_eq!(server.post("/v1/scan?pattern=a", "").ok()["matches"], json!([]));
    assert_eq!(
        server.post("/v1/scan?pattern=b&mode=stop", format!("ab{text}")).ok()["bytes"],
        300_002
    );
}

#[test]
fn output_too_large_for_one_reply_is_refused_and_can_be_streamed() {
    let server = Server::with_flags(&["--max-reply-bytes=1KiB"]);
    let text = "b".repeat(1025);
    for mode in ["symbols", "redact", "stop"] {
        server.post(&format!("/v1/scan?pattern=a&mode={mode}"), &text[1..]).ok();
        server.post(&format!("/v1/scan?pattern=a&mode={mode}"), &text).problem(
            413,
            "too_large",
            NDJSON,
        );
    }
    assert_eq!(scan(&server, "pattern=a&mode=redact", "text/plain").send(&text).text(), text);
}

#[test]
fn json_wins_ties_and_modes_without_text() {
    let server = Server::start();
    for (mode, accept) in [("redact", "application/json, text/plain, */*"), ("count", "text/plain")]
    {
        assert_eq!(
            scan(&server, &format!("pattern=a&mode={mode}"), accept).send("a").ok()["count"],
            1
        );
    }
}

#[test]
fn answers_arrive_while_the_body_does() {
    let server = Server::start();
    let mut upload = scan(&server, "pattern=abc&mode=count", NDJSON).upload();
    assert_eq!(upload.head().unwrap().header("content-type"), Some(NDJSON));
    assert_eq!(upload.receive_json()["type"], "ready");
    for (piece, count) in [("ab", 0), ("cabc", 2)] {
        upload.send(piece);
        assert_eq!(upload.receive_json()["count"], count);
    }
    upload.send("");
    assert_eq!(upload.receive_json(), json!({"type": "done", "bytes": 6, "count": 2}));
    assert_eq!(upload.receive().unwrap(), None);

    let mut upload = scan(&server, "pattern=END&mode=stop", "text/plain")
        .header("Expect", "100-continue")
        .upload();
    assert_eq!(upload.head().unwrap().status, 100);
    upload.send(b"\xFFso E");
    assert_eq!(upload.head().unwrap().status, 200);
    assert_eq!(upload.receive().unwrap().unwrap(), b"\xFFso ");
    upload.send("ND and more");
    assert_eq!(upload.receive().unwrap(), None);
}

#[test]
fn a_client_that_uploads_32_mib_before_it_reads_never_hangs() {
    let server = Server::with_flags(&["--stall-timeout=300ms"]);
    let text = "nothing to hide\n".repeat(2 << 20);
    let send = |query, accept| scan(&server, query, accept).try_send(&text);
    assert_eq!(send("pattern=%25&mode=count", "*/*").unwrap().ok()["bytes"], 32 << 20);
    assert_eq!(send("pattern=hide&mode=stop", "text/plain").unwrap().text(), "nothing to ");
    send("pattern=", "*/*").unwrap().problem(422, "invalid_pattern", "empty");

    let last = send("pattern=%25&mode=redact", NDJSON).unwrap().lines().pop().unwrap();
    assert_eq!((&last["type"], &last["code"]), (&json!("error"), &json!("stalled")));
    assert!(send("pattern=%25&mode=redact", "text/plain").is_err());
}

#[test]
fn a_body_that_breaks_off_releases_no_held_text() {
    let server = Server::start();
    let mut packed = zstd::encode_all(&b"a sec"[..], 1).unwrap();
    packed.extend(b"junk");
    let send = |accept| {
        scan(&server, "pattern=secret&mode=redact", accept)
            .header("Content-Encoding", "zstd")
            .try_send(&packed)
    };
    send("*/*").unwrap().problem(400, "invalid_encoding", "zstd");
    let lines = send(NDJSON).unwrap().lines();
    assert_eq!(
        (lines.len(), &lines[1]["text"], &lines[2]["code"]),
        (3, &json!("a "), &json!("invalid_encoding"))
    );
    assert!(send("text/plain").is_err());
}
