//! Masking fails closed: a text that would be misread is refused, and a broken reply shows it.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use crate::saved::{gzip, utf16};
use crate::support::{Request, Server};

const TEXT: &str = "the secret is out\n";
const BARE: &str = "text/plain";

fn scan(server: &Server, query: &str, accept: &str) -> Request {
    server.request("POST", &format!("/v1/scan?pattern=secret&{query}")).header("Accept", accept)
}

/// Forms of a text in which no pattern would match, each with what its refusal mentions.
pub fn misread_forms(text: &str) -> Vec<(Vec<u8>, &'static str)> {
    let prose: String = (0..300).map(|line| format!("{} {text}", line * line)).collect();
    vec![
        (utf16(text, u16::to_le_bytes), "charset=utf-16le"),
        (utf16(text, u16::to_be_bytes), "charset=utf-16be"),
        (text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(), "UTF-32"),
        (b"BZh91AY&SY and so on".to_vec(), "bzip2"),
        // Without gzip's header this is raw deflate, which has no magic number.
        (gzip(prose.as_bytes()).split_off(10), "binary data"),
    ]
}

/// Sends `request` as it is, and reads until the server closes the connection.
pub fn exchange(server: &Server, request: &[u8]) -> String {
    let mut socket = TcpStream::connect(server.address()).unwrap();
    socket.write_all(request).unwrap();
    let mut reply = Vec::new();
    socket.read_to_end(&mut reply).unwrap();
    String::from_utf8_lossy(&reply).into_owned()
}

#[test]
fn a_misread_text_is_refused_before_any_output() {
    let server = Server::start();
    let zstd = zstd::encode_all(TEXT.as_bytes(), 1).unwrap();
    let compressed = [(gzip(TEXT.as_bytes()), "gzip"), (zstd, "zstd")];
    for (body, mention) in misread_forms(TEXT).into_iter().chain(compressed) {
        for (mode, content_type) in [
            ("mode=redact", "text/plain; charset=utf-8"),
            ("mode=stop", "application/octet-stream"),
        ] {
            let send = |accept| {
                scan(&server, mode, accept).header("Content-Type", content_type).send(&body)
            };
            send("application/json").problem(400, "invalid_encoding", mention);
            send(BARE).problem(400, "invalid_encoding", "binary=true");
            let lines = send("application/x-ndjson").lines();
            assert_eq!((lines.len(), &lines[1]["code"]), (2, &json!("invalid_encoding")));

            let mut socket = server.stream(&format!("/v1/stream?pattern=secret&{mode}"));
            assert_eq!(socket.ask(&body)["code"], "invalid_encoding");
        }
        assert_eq!(
            scan(&server, "mode=redact&mask=secret&binary=true", BARE).send(&body).body,
            body
        );
        let mut socket = server.stream("/v1/stream?pattern=secret&mode=redact&binary=true");
        assert_eq!(socket.ask(&body)["type"], "answer");
        scan(&server, "mode=count", "*/*").send(&body).ok();
    }
    let wrong = scan(&server, "mode=redact&charset=utf-16le", BARE).send(TEXT);
    wrong.problem(400, "invalid_encoding", "looks like UTF-8");

    server.put("/v1/indexes/books/documents/one", TEXT).json(201);
    let against_index = server.post("/v1/indexes/books/scan?mode=stop", gzip(TEXT.as_bytes()));
    against_index.problem(400, "invalid_encoding", "gzip");
}

#[test]
fn a_resumed_scan_is_guarded_too() {
    let server = Server::start();
    let mut socket = server.stream("/v1/stream?pattern=secret&mode=redact&checkpoints=true");
    let checkpoint = socket.ask(TEXT.repeat(20))["checkpoint"].take();
    assert_ne!(checkpoint["from"], 0);
    let query = format!("mode=redact&resume={}", checkpoint["token"].as_str().unwrap());
    let rest = utf16(&TEXT.repeat(20), u16::to_le_bytes);
    scan(&server, &query, BARE).send(rest).problem(400, "invalid_encoding", "UTF-16");
}

#[test]
fn a_live_log_is_answered_at_once_until_it_turns_into_utf16() {
    let server = Server::start();
    let mut upload = scan(&server, "mode=redact", BARE).upload();
    assert_eq!(upload.head().unwrap().status, 200);
    for piece in ["ok", "!", "\n"] {
        upload.send(piece);
        assert_eq!(upload.receive().unwrap().unwrap(), piece.as_bytes());
    }
    upload.send(TEXT);
    assert_eq!(upload.receive().unwrap().unwrap(), b"the [REDACTED] is out\n");
    upload.send(utf16(TEXT, u16::to_be_bytes));
    assert!(upload.receive().is_err());
}

#[test]
fn bare_text_has_its_warning_in_a_header_or_a_trailer() {
    let server = Server::start();
    let early = scan(&server, "mode=redact", BARE).send(b"caf\xE9 secret");
    assert_eq!(early.body, b"caf\xE9 [REDACTED]");
    assert!(early.header("fyke-warning").unwrap().contains("not valid UTF-8 at byte 3"));
    let stopped = scan(&server, "mode=stop", "application/x-ndjson").send(b"caf\xE9 secret");
    assert!(stopped.lines()[1]["warnings"][0].is_string());

    let late = exchange(
        &server,
        b"POST /v1/scan?pattern=a&mode=redact HTTP/1.1\r\nAccept: text/plain\r\nTE: trailers\r\n\
          Connection: close\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n2\r\n\xE9!\r\n0\r\n\r\n",
    );
    assert!(
        late.contains("\r\n0\r\nfyke-warning: the input is not valid UTF-8 at byte 2"),
        "{late}"
    );
}

#[test]
fn a_reply_to_http_1_0_has_its_length_or_is_an_error() {
    let server = Server::with_flags(&["--max-reply-bytes=1MiB"]);
    let post = |path: &str, body: &[u8]| {
        let head = format!(
            "POST {path} HTTP/1.0\r\nAccept: text/plain\r\nContent-Encoding: gzip\r\n\
             Content-Length: {}\r\n\r\n",
            body.len()
        );
        let reply = exchange(&server, &[head.as_bytes(), body].concat());
        let (head, body) = reply.split_once("\r\n\r\n").unwrap();
        assert!(head.contains(&format!("content-length: {}", body.len())), "{head}");
        (head[9..12].to_owned(), body.to_owned())
    };
    let redact = "/v1/scan?pattern=secret&mode=redact";
    let packed = gzip(TEXT.repeat(20_000).as_bytes());
    assert!(post(redact, &packed) == ("200".into(), "the [REDACTED] is out\n".repeat(20_000)));
    let (status, problem) = post(redact, &packed[..packed.len() - 20]);
    assert!(status == "400" && problem.contains("not whole gzip"), "{status}");
    let (status, problem) = post(redact, &packed.repeat(3));
    assert!(status == "413" && problem.contains("HTTP/1.1"), "{status}");

    let batch = gzip(json!({"text": "a".repeat(40_000)}).to_string().as_bytes());
    let (status, array) = post("/v1/build/suffix-array", &batch);
    assert!(status == "200" && array.len() > 256 << 10, "{status}");
}
