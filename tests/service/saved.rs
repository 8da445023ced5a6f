//! Files as people save and send them give the clean file's result, or a message with the cause.

use std::io::Write;

use serde_json::json;

use crate::patterns::texts;
use crate::support::{Reply, Server};

const SET: &str = "/v1/patterns/words";

/// The bytes of a file, and the header or option that goes with them.
pub struct Saved(Vec<u8>, &'static str, &'static str);

impl Saved {
    pub fn send(&self, server: &Server, method: &str, path: &str) -> Reply {
        let request = match self {
            Saved(_, "", _) => server.request(method, path),
            Saved(_, "charset", label) => {
                let joint = if path.contains('?') { '&' } else { '?' };
                server.request(method, &format!("{path}{joint}charset={label}"))
            }
            Saved(_, header, value) => server.request(method, path).header(header, value),
        };
        request.send(&self.0)
    }
}

pub fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn code_page(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1250.encode(text).0.into()
}

/// The forms of `text` that say what they are.
pub fn marked_forms(text: &str) -> Vec<Saved> {
    let marked = format!("\u{FEFF}{text}");
    vec![
        Saved(text.into(), "Content-Type", "application/x-www-form-urlencoded"),
        Saved(marked.clone().into(), "", ""),
        Saved(utf16(&marked, u16::to_le_bytes), "Content-Type", "text/plain;charset=UTF-8"),
        Saved(utf16(&marked, u16::to_be_bytes), "", ""),
        Saved(utf16(text, u16::to_le_bytes), "charset", "utf-16le"),
        Saved(code_page(text), "charset", "cp1250"),
        Saved(code_page(text), "Content-Type", "text/plain; charset=\"windows-1250\""),
        Saved(gzip(&utf16(&marked, u16::to_le_bytes)), "Content-Encoding", "gzip"),
        Saved(zstd::encode_all(text.as_bytes(), 1).unwrap(), "Content-Encoding", "zstd"),
    ]
}

/// The forms of `text` that do not, each with what the message about it suggests.
pub fn unmarked_forms(text: &str) -> [(Vec<u8>, &'static str); 3] {
    let utf32 =
        format!("\u{FEFF}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    [
        (code_page(text), "charset="),
        (utf16(text, u16::to_le_bytes), "charset=utf-16le"),
        (utf32, "UTF-32"),
    ]
}

#[test]
fn a_pattern_that_only_looks_plain_gets_a_warning() {
    let server = Server::start();
    let warnings = |reply: Reply| reply.ok()["warnings"].to_string();
    assert_eq!(server.put(SET, "café\nau lait").json(201).get("warnings"), None);
    let both = warnings(server.put(SET, "cafe\u{301}\nau\u{A0}lait"));
    assert!(both.contains("pattern 0 is not in NFC") && both.contains("pattern 1 has a no-break"));
    let add = json!({"add": ["tea", "the\u{301}"]}).to_string();
    assert!(warnings(server.patch(SET, &add)).contains("pattern 1 is not in NFC"));
    assert_eq!(warnings(server.put(&format!("{SET}?normalize=true"), "cafe\u{301}")), "null");
    assert_eq!(warnings(server.patch(SET, &add)), "null");
}

#[test]
fn lists_and_json_give_the_same_set() {
    let server = Server::start();
    server.put(SET, "").json(201);
    for clean in [
        "żółw\nsea lion\n",
        "\r\n  żółw\t\r\n\r\nsea lion",
        "żółw\rsea lion\r",
        "\r\n{\"patterns\":\r\n[\"żółw\", \"sea lion\"]}",
    ] {
        let undeclared = Saved(gzip(clean.as_bytes()), "Content-Type", "application/octet-stream");
        for saved in marked_forms(clean).into_iter().chain([undeclared]) {
            saved.send(&server, "PUT", SET).ok();
            assert_eq!(texts(&server), json!(["żółw", "sea lion"]), "{clean:?} {}", saved.2);
        }
        for (bytes, mention) in unmarked_forms(clean) {
            server.put(SET, bytes).problem(400, "invalid_encoding", mention);
        }
    }
    for saved in marked_forms(r#"{"remove": ["żółw"], "add": ["żółw"]}"#) {
        saved.send(&server, "PATCH", SET).ok();
        assert_eq!(texts(&server), json!(["sea lion", "żółw"]));
    }
}

#[test]
fn texts_give_the_same_matches_or_a_warning() {
    let server = Server::start();
    server.put(SET, "żółw").json(201);
    let (text, scan) = ("a żółw\r\nand a żółw", format!("{SET}/scan"));
    let clean = server.post(&scan, text).ok();
    assert_eq!((&clean["count"], clean.get("warnings")), (&json!(2), None));
    for saved in marked_forms(text) {
        assert_eq!(saved.send(&server, "POST", &scan).ok(), clean, "{}", saved.2);
    }
    for (bytes, mention) in
        unmarked_forms(text).into_iter().chain([(gzip(text.as_bytes()), "Content-Encoding: gzip")])
    {
        let warnings = server.post(&scan, &bytes).ok()["warnings"].take();
        assert!(warnings[0].as_str().unwrap().contains(mention), "{warnings}");
        let length = bytes.len();
        let binary = Saved(bytes, "Content-Type", "application/octet-stream")
            .send(&server, "POST", &scan)
            .ok();
        assert_eq!((&binary["bytes"], binary.get("warnings")), (&json!(length), None));
    }
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    let server = Server::with_flags(&["--max-upload-bytes=64KiB"]);
    let bomb = gzip(&[b'\n'; 1 << 20]);
    for (saved, status, code, mention) in [
        (Saved("a".into(), "charset", "ebcdic"), 400, "invalid_option", "ebcdic"),
        (Saved("a".into(), "Content-Encoding", "br"), 415, "unsupported_encoding", "br"),
        (Saved("a".into(), "Content-Encoding", "gzip"), 400, "invalid_encoding", "gzip"),
        (
            Saved("a".into(), "Content-Type", "multipart/form-data; boundary=x"),
            415,
            "unsupported_encoding",
            "--data-binary",
        ),
        (Saved(bomb.clone(), "Content-Encoding", "gzip"), 413, "too_large", "65536"),
        (Saved(bomb, "", ""), 413, "too_large", "65536"),
    ] {
        saved.send(&server, "PUT", SET).problem(status, code, mention);
    }
}

#[test]
fn other_json_bodies_are_read_alike() {
    let server = Server::start();
    let (path, body) = ("/v1/build/suffix-array", r#"{"text": "żółw"}"#);
    let clean = server.post(path, body).ok();
    for saved in marked_forms(body).iter().filter(|saved| saved.1 != "charset") {
        assert_eq!(saved.send(&server, "POST", path).ok(), clean, "{}", saved.2);
    }
    server.post(path, code_page(body)).problem(400, "invalid_encoding", "charset");
    server.post(path, r#"["żółw"]"#).problem(400, "invalid_json", "object");
    server.post(path, r#"{"text": 5}"#).problem(422, "invalid_input", "`text`");
    server.post(path, format!(r#"{{"text": {}"#, "[".repeat(1_000_000))).problem(
        422,
        "invalid_input",
        "`text`",
    );
}
