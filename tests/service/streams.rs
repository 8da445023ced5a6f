//! The stream protocol on a WebSocket.

use std::io::ErrorKind;
use std::time::Duration;

use base64::Engine;
use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::{Error, Message};

use crate::support::{Server, Socket, escape};

#[test]
fn a_conversation_has_exactly_these_messages() {
    let server = Server::start();
    let set = r#"{"patterns": ["he", {"text": "she", "id": "pronoun"}], "engine": "aho-corasick"}"#;
    server.put("/v1/patterns/words", set).json(201);
    let mut socket = server.stream("/v1/patterns/words/stream");
    let ready = json!({"type": "ready", "version": 1, "engine": "aho-corasick", "mode": "matches", "unit": "byte", "offset": 0});
    assert_eq!(socket.ready, ready);
    socket.raw.send(Message::text("ush")).unwrap();
    assert_eq!(socket.receive(), json!({"type": "answer", "offset": 3, "matches": []}));
    assert_eq!(socket.ask(""), json!({"type": "answer", "offset": 3, "matches": []}));
    let matches = json!([
        {"start": 1, "end": 4, "index": 1, "pattern": "she", "id": "pronoun"},
        {"start": 2, "end": 4, "index": 0, "pattern": "he"},
    ]);
    assert_eq!(socket.ask("ers"), json!({"type": "answer", "offset": 6, "matches": matches}));
    assert_eq!(socket.finish(), json!({"type": "done", "bytes": 6, "count": 2, "matches": []}));
    assert_eq!(socket.close_code(), 1000);

    let mut socket = server.stream("/v1/stream?pattern=aa&mode=count");
    assert_eq!(socket.ask("aaa"), json!({"type": "answer", "offset": 3, "count": 2}));
    assert_eq!(socket.finish(), json!({"type": "done", "bytes": 3, "count": 2}));
}

#[test]
fn a_plain_get_learns_what_the_handshake_would_meet() {
    let server = Server::with_flags(&["--max-streams=1"]);
    for (query, status, code, mention) in [
        ("pattern=a", 426, "upgrade_required", "WebSocket"),
        ("", 400, "invalid_option", "pattern="),
        ("pattern=a&pattern=", 422, "invalid_pattern", "pattern 1 is empty"),
        ("pattern=a&pattern=b&engine=mp", 422, "invalid_pattern", "one pattern"),
        ("pattern=a&mood=count", 400, "invalid_option", "`mood`"),
        ("pattern=a&limit=1", 400, "invalid_option", "`limit`"),
        ("pattern=a&mode=all", 400, "invalid_option", "matches, symbols"),
        ("pattern=a&select=best", 400, "invalid_option", "max_edits"),
        ("pattern=ab&max_edits=1&mode=redact", 400, "invalid_option", "redact"),
        (
            "pattern=ab&max_edits=1&select=best&checkpoints=true",
            400,
            "invalid_option",
            "select=best",
        ),
        ("pattern=a&follow=true&checkpoints=true", 400, "invalid_option", "follow"),
    ] {
        server.get(&format!("/v1/stream?{query}")).problem(status, code, mention);
    }
    let _open = server.stream("/v1/stream?pattern=a");
    for refused in [server.get("/v1/stream?pattern=a"), server.post("/v1/scan?pattern=a", "a")] {
        refused.problem(429, "too_many_streams", "--max-streams");
        assert!(refused.header("retry-after").is_some());
    }
}

#[test]
fn a_large_answer_comes_in_parts() {
    let server = Server::start();
    // Escaping makes the pattern six times as long. `receive` checks the size of each message.
    let pattern = "\u{1}".repeat(4096);
    server
        .put("/v1/patterns/long", json!([pattern, format!("{pattern}\u{1}")]).to_string())
        .json(201);
    let mut socket = server.stream("/v1/patterns/long/stream?checkpoints=true");
    socket.send("\u{1}".repeat(4096 + 49));
    let parts = [(); 3].map(|()| socket.receive());
    assert_eq!(
        parts.each_ref().map(|part| (part["more"] == true, part["checkpoint"].is_object())),
        [(true, false), (true, false), (false, true)]
    );
    let all = Socket::join(parts.into())["matches"].take();
    assert_eq!((all.as_array().unwrap().len(), &all[0]["pattern"]), (99, &json!(pattern)));
    assert_eq!(all[1], json!({"start": 0, "end": 4097, "index": 1}));

    let done = server.stream("/v1/stream?pattern=%C3%A9a&mode=symbols").run(["éa".repeat(400_000)]);
    assert!(done["symbols"] == "01".repeat(400_000));
    let plain = "é".repeat(200_000);
    let mut socket = server.stream("/v1/stream?pattern=x&mode=redact");
    socket.send(&plain);
    assert!(socket.receive()["text"] == plain);

    // Text that waits for the end is sent in parts before `done`.
    let held = "\0".repeat(200_000);
    server.put("/v1/patterns/held", json!([format!("{held}!")]).to_string()).json(201);
    assert!(server.stream("/v1/patterns/held/stream?mode=stop").run([&held])["text"] == held);
}

#[test]
fn bytes_that_are_not_utf8_come_back_exactly() {
    let server = Server::start();
    let mut socket = server.stream("/v1/stream?pattern=%00%FF&mode=redact&mask=%23");
    let expected =
        json!({"type": "answer", "offset": 5, "text": "a\u{FFFD}#b", "base64": "Yf4jYg=="});
    assert_eq!(socket.ask(b"a\xFE\0\xFFb"), expected);

    let noise = b"\x01\xFE\"\xF0\x9F\xA7\xAD".repeat(60_000);
    socket.send(&noise);
    let mut returned = Vec::new();
    while returned.len() < noise.len() {
        returned.extend(
            base64::prelude::BASE64_STANDARD
                .decode(socket.receive()["base64"].as_str().unwrap())
                .unwrap(),
        );
    }
    assert!(returned == noise);
}

#[test]
fn done_arrives_although_frames_are_in_flight() {
    let server = Server::start();
    let mut socket = server.stream("/v1/stream?pattern=STOP&mode=stop");
    socket.send("go STOP");
    (0..200).for_each(|_| socket.send([b'x'; 64 << 10]));
    let stopped = json!({"start": 3, "end": 7, "index": 0, "pattern": "STOP"});
    assert_eq!(
        socket.receive(),
        json!({"type": "done", "bytes": 7, "count": 1, "text": "go ", "stopped": stopped})
    );
    assert_eq!(socket.close_code(), 1000);
}

#[test]
fn a_client_that_stops_reading_is_slowed_and_loses_nothing() {
    let server = Server::start();
    let mut socket = server.stream("/v1/stream?pattern=secret&mode=redact&mask=%23");
    let frame = format!("{}secret", "x".repeat(60_000));
    socket.raw.get_ref().set_write_timeout(Some(Duration::from_millis(500))).unwrap();
    let mut sent = 0;
    let blocked = loop {
        sent += 1;
        assert!(sent < 2_000, "the server takes input without bound");
        if let Err(Error::Io(error)) = socket.raw.send(Message::text(&frame)) {
            break error.kind();
        }
    };
    assert!(matches!(blocked, ErrorKind::WouldBlock | ErrorKind::TimedOut));
    assert_eq!(server.stream("/v1/stream?pattern=a").run(["a"])["count"], 1);

    let expected = frame.replace("secret", "#");
    assert!((1..sent).all(|_| socket.receive()["text"] == expected));
    socket.raw.get_ref().set_write_timeout(None).unwrap();
    socket.raw.flush().unwrap();
    assert!(socket.receive()["text"] == expected);
    assert_eq!(socket.finish()["count"], sent);
}

#[test]
fn a_silent_client_is_pinged_and_a_dead_one_is_closed() {
    let server = Server::with_flags(&["--ping-interval=100ms"]);
    let mut alive = server.stream("/v1/stream?pattern=abc&mode=redact");
    let mut dead = server.stream("/v1/stream?pattern=abc&mode=redact");
    assert_eq!(
        (alive.ask("ab")["text"].take(), dead.ask("ab")["text"].take()),
        (json!(""), json!(""))
    );
    assert!((0..6).all(|_| alive.raw.read().unwrap().is_ping()));
    assert_eq!(alive.finish()["text"], "ab");
    assert_eq!(dead.receive()["code"], "stalled");
    assert_eq!(dead.close_code(), 1008);
}

#[cfg(unix)]
#[test]
fn shutting_down_closes_streams_and_releases_no_held_text() {
    let mut server = Server::start();
    let mut socket = server.stream("/v1/stream?pattern=secret&mode=redact");
    assert_eq!(socket.ask("a sec")["text"], "a ");
    let mut scan = server
        .request("POST", "/v1/scan?pattern=secret&mode=redact")
        .header("Accept", "application/x-ndjson")
        .upload();
    scan.head().unwrap();
    assert_eq!(scan.receive_json()["type"], "ready");
    server.ask_to_stop();
    assert_eq!(socket.close_code(), 1001);
    assert_eq!(scan.receive_json()["code"], "shutting_down");
    drop((socket, scan));
    assert!(server.wait().success());
}

#[test]
fn answers_say_how_much_is_undecided_if_asked() {
    let server = Server::start();
    let (pattern, regex) = (escape("żółw"), escape(r"\d{4}"));
    let path = format!("/v1/stream?pattern={pattern}&regex={regex}&mode=redact&undecided=true");
    let mut socket = server.stream(&path);
    for (frame, text, undecided) in
        [("a żó", "a ", 4), ("łty 27", "żółty ", 2), ("1", "", 3), ("8 ", "[REDACTED] ", 0)]
    {
        let answer = socket.ask(frame);
        assert_eq!((&answer["text"], &answer["undecided"]), (&json!(text), &json!(undecided)));
    }
    server.get(&format!("{path}&records=lines")).problem(400, "invalid_option", "`undecided`");
}

#[test]
fn the_specification_has_every_field_of_the_messages() {
    fn check(value: &Value, schemas: &str) {
        value.as_array().into_iter().flatten().for_each(|element| check(element, schemas));
        for (name, inner) in value.as_object().into_iter().flatten() {
            assert!(
                schemas.contains(&format!("  {name}:\n")),
                "`{name}` is not in the specification"
            );
            check(inner, schemas);
        }
    }

    let server = Server::start();
    let specification = server.get("/openapi.yaml").text();
    let first = specification.find("\n    StreamAnswer:").unwrap();
    let schemas = &specification[first..specification.find("\n    Unit:").unwrap()];
    server.put("/v1/patterns/near?max_edits=1", r#"[{"text": "abc", "id": "x"}]"#).json(201);
    for path in [
        "/v1/patterns/near/scan?follow=true&limit=1",
        "/v1/scan?pattern=b&mode=symbols&checkpoints=true&undecided=true",
        "/v1/scan?pattern=c&mode=stop",
    ] {
        let reply =
            server.request("POST", path).header("Accept", "application/x-ndjson").send(b"\xFFabc");
        check(&reply.lines().into(), schemas);
    }
}
