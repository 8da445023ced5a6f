//! HTTP itself: conditional and partial requests, and headers as other programs write them.

use std::io::Write;
use std::thread;

use serde_json::json;

use crate::masking::exchange;
use crate::saved::{code_page, gzip};
use crate::support::{Reply, Server};

const SET: &str = "/v1/patterns/words";
const INDEX: &str = "/v1/indexes/books";
const DOCUMENTS: &str = "/v1/indexes/books/documents";
const DOCUMENT: &str = "/v1/indexes/books/documents/one";
const BULK: &str = r#"{"id": "two", "text": "more"}"#;

fn etag(server: &Server, path: &str) -> String {
    server.get(path).header("etag").unwrap().to_owned()
}

#[track_caller]
fn assert_refused(reply: Reply) {
    reply.problem(412, "precondition_failed", "If-");
}

/// `text` as zstd data whose window is 2 to the power `window_log`.
pub fn zstd_with_window(text: &str, window_log: u32) -> Vec<u8> {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.window_log(10).unwrap();
    encoder.write_all(text.as_bytes()).unwrap();
    let mut frame = encoder.finish().unwrap();
    // Setting the header's field spares the encoder the memory of such a window.
    frame[5] = (window_log as u8 - 10) << 3;
    frame
}

#[test]
fn a_partial_write_is_refused() {
    let server = Server::start();
    server.put(DOCUMENT, "0123456789").json(201);
    server.put(SET, "word").json(201);
    for (method, path, body) in [
        ("PUT", DOCUMENT, "6789"),
        ("POST", DOCUMENTS, BULK),
        ("PUT", SET, "other"),
        ("PATCH", SET, "{}"),
    ] {
        let request = server.request(method, path).header("Content-Range", "bytes 6-9/10");
        request.send(body).problem(400, "invalid_request", "Content-Range");
    }
    assert_eq!(server.get(DOCUMENT).text(), "0123456789");
}

#[test]
fn reads_heed_their_conditions() {
    let server = Server::start();
    server.put(DOCUMENT, "text").json(201);
    server.put(SET, "word").json(201);
    for path in [SET, INDEX, DOCUMENTS, DOCUMENT] {
        let tag = etag(&server, path);
        let get = |name, value: &str| server.request("GET", path).header(name, value).send("");
        for known in ["*", &tag, &format!("\"999\", W/{tag}")] {
            let reply = get("If-None-Match", known);
            assert_eq!((reply.status, reply.header("etag")), (304, Some(&*tag)), "{path}");
            assert_eq!(get("If-Match", known).status, 200);
        }
        assert_eq!(get("If-None-Match", "\"999\"").status, 200);
        assert_refused(get("If-Match", "\"999\""));
        let head = format!("HEAD {path} HTTP/1.0\r\nIf-None-Match: {tag}\r\n\r\n");
        assert!(exchange(&server, head.as_bytes()).starts_with("HTTP/1.0 304"));
    }
}

#[test]
fn writes_to_an_index_heed_their_conditions() {
    let server = Server::start();
    let send = |method, path, name, value: &str, body| {
        server.request(method, path).header(name, value).send(body)
    };
    assert_refused(send("PUT", DOCUMENT, "If-Match", "*", "first"));
    assert_eq!(server.get(INDEX).status, 404);
    send("PUT", DOCUMENT, "If-None-Match", "*", "first").json(201);
    assert_refused(send("PUT", DOCUMENT, "If-None-Match", "*", "second"));
    let (first, old_version) = (etag(&server, DOCUMENT), etag(&server, INDEX));

    assert_refused(send("POST", DOCUMENTS, "If-None-Match", "*", BULK));
    send("POST", DOCUMENTS, "If-Match", &old_version, BULK).ok();
    send("PUT", DOCUMENT, "If-Match", &first, "second").ok();
    assert_refused(send("PUT", DOCUMENT, "If-Match", &first, "third"));
    assert_refused(send("DELETE", DOCUMENT, "If-Match", &first, ""));
    assert_refused(send("DELETE", INDEX, "If-Match", &old_version, ""));
    assert_eq!(server.get(DOCUMENT).text(), "second");

    assert_eq!(send("DELETE", DOCUMENT, "If-Match", &etag(&server, DOCUMENT), "").status, 204);
    assert_eq!(send("DELETE", DOCUMENT, "If-Match", &first, "").status, 404);
    assert_eq!(send("DELETE", INDEX, "If-Match", &etag(&server, INDEX), "").status, 204);
}

#[test]
fn of_writes_with_the_same_condition_one_wins_even_across_servers() {
    let first = Server::start();
    first.put(DOCUMENT, "old").json(201);
    let second = first.replica();
    let tag = &etag(&second, DOCUMENT);
    let mut statuses: Vec<u16> = thread::scope(|scope| {
        let servers = [&first, &second].into_iter().cycle().take(8).enumerate();
        let writers = servers.map(|(number, server)| {
            let request = server.request("PUT", DOCUMENT).header("If-Match", tag);
            scope.spawn(move || request.send(number.to_string()).status)
        });
        writers.collect::<Vec<_>>().into_iter().map(|writer| writer.join().unwrap()).collect()
    });
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 412, 412, 412, 412, 412, 412, 412]);
}

#[test]
fn headers_and_compressed_bodies_are_read_as_other_programs_write_them() {
    let server = Server::start();
    let text = "a żółw";
    let skippable = b"\x50\x2A\x4D\x18\x04\0\0\0size";
    let pzstd = [&skippable[..], &zstd::encode_all(text.as_bytes(), 1).unwrap()].concat();
    server.put(SET, &pzstd).json(201);
    let scan = |name, value| {
        let request = server.request("POST", &format!("{SET}/scan?mode=redact"));
        request.header("Accept", "text/plain ;q=1").header(name, value)
    };
    for (name, value, body) in [
        ("Content-Type", "text/plain ; Charset = cp1250 ;", code_page(text)),
        ("Content-Encoding", "identity, GZIP,", gzip(text.as_bytes())),
        ("Content-Encoding", "gzip", [gzip(text.as_bytes()), vec![0; 512]].concat()),
        ("Content-Encoding", "zstd", pzstd),
        ("Content-Encoding", "zstd", zstd_with_window(text, 27)),
    ] {
        assert_eq!(scan(name, value).send(body).text(), "[REDACTED]", "{value}");
    }
    let long = zstd_with_window(text, 28);
    scan("Content-Encoding", "zstd").send(&long).problem(400, "invalid_encoding", "--long=27");
    server.put(SET, &long).problem(400, "invalid_encoding", "--long=27");
}

#[test]
fn a_url_may_have_64_kib() {
    let server = Server::start();
    let path = |length: usize| format!("/v1/scan?pattern={}", "a".repeat(length - 17));
    assert_eq!(server.post(&path(65_534), "b").ok()["count"], json!(0));
    assert_eq!(server.post(&path(65_535), "b").status, 414);
}
