//! Mutated lists, resume tokens and stored objects never make the server panic.
//!
//! Checksums are mended after each mutation, so that it reaches the parser behind them. Each test
//! takes a few turns; `FUZZ_TURNS=100000 FUZZ_SEED=2 cargo test --test service fuzz` takes more.

use std::path::{Path, PathBuf};
use std::{env, fs};

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use fastrand::Rng;
use xxhash_rust::xxh3::xxh3_64;

use crate::support::{Reply, Server};

const TEXT: &str = "a żółw, a ŻÓŁW 🧭 and a banana";

/// Calls `turn` with its number and a source of randomness.
fn fuzz(server: &Server, mut turn: impl FnMut(u64, &mut Rng)) {
    let number = |name, default| env::var(name).map_or(default, |value| value.parse().unwrap());
    let mut rng = Rng::with_seed(number("FUZZ_SEED", 1));
    (0..number("FUZZ_TURNS", 150)).for_each(|number| turn(number, &mut rng));
    assert!(!server.log().contains("panic"));
}

/// Changes a few bytes, and the length only if it may `resize`.
fn mutate(bytes: &mut Vec<u8>, resize: bool, rng: &mut Rng) {
    for _ in 0..rng.usize(1..4) {
        let Some(at) = rng.choice(0..bytes.len()) else { return };
        let (other, end) = (rng.usize(..bytes.len()), (at + rng.usize(1..9)).min(bytes.len()));
        match rng.u8(..if resize { 8 } else { 5 }) {
            0 => bytes[at] ^= 1 << rng.u8(..8),
            1 => bytes[at] = bytes[at].wrapping_add(rng.choice([1, 255]).unwrap()),
            2 => bytes[at] = *rng.choice(b"\0\xFF\xC3\"\\[]{},:09\r\n").unwrap(),
            3 => bytes[at..end].fill(rng.choice([0, 255]).unwrap()),
            4 => bytes.swap(at, other),
            5 => drop(bytes.drain(at..end)),
            6 => drop(bytes.splice(other..other, bytes[at..end].to_vec())),
            _ => bytes.truncate(at),
        }
    }
}

#[track_caller]
fn check(reply: &Reply, input: &[u8]) {
    let is_sound = reply.status < 500 || reply.text().contains("\"stored_");
    assert!(is_sound, "{} for {}", reply.text(), input.escape_ascii());
}

#[test]
fn lists() {
    let server = Server::start();
    let json = r#"{"patterns": ["żó?w", {"text": "\ud83e\udded", "id": 1}, {"base64": "AP8="}], "wildcard": "?", "ignore_case": true}"#;
    let utf16 = "\u{FEFF}żółw\r\n🧭".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let packed = zstd::encode_all(json.as_bytes(), 1).unwrap();
    let seeds: [Vec<u8>; 5] = [
        json.into(),
        r#"{"patterns": ["banana"], "max_edits": 2}"#.into(),
        "\u{FEFF} żółw\r\n\na".into(),
        utf16,
        packed,
    ];
    fuzz(&server, |_, rng| {
        let mut body = rng.choice(&seeds).unwrap().clone();
        mutate(&mut body, true, rng);
        let query =
            rng.choice(["", "normalize=true", "charset=shift_jis", "format=lines"]).unwrap();
        check(&server.put(&format!("/v1/patterns/set?{query}"), &body), &body);
        check(&server.post("/v1/patterns/set/scan?unit=utf16", &body), &body);
        server.delete("/v1/patterns/set");
    });
}

#[test]
fn resume_tokens() {
    let server = Server::start();
    let mut seeds = Vec::new();
    for query in [
        "unit=utf16",
        "mode=redact",
        "mode=symbols",
        "select=longest&whole_words",
        "mode=stop&wildcard=a&pattern=xa",
        "max_edits=1",
    ] {
        let query =
            format!("pattern=%C5%BC%C3%B3%C5%82w%F0%9F%A7%AD&pattern=anana&ignore_case&{query}");
        let mut socket = server.stream(&format!("/v1/stream?checkpoints&{query}"));
        for piece in TEXT.as_bytes().chunks(5).take(7) {
            let token = socket.ask(piece)["checkpoint"]["token"].take();
            seeds.push((
                query.clone(),
                BASE64_URL_SAFE_NO_PAD.decode(token.as_str().unwrap()).unwrap(),
            ));
        }
    }
    fuzz(&server, |_, rng| {
        // A token is a version, the stream's token with its own hash, and a hash of both.
        let (query, token) = rng.choice(&seeds).unwrap();
        let mut inner = token[8..token.len() - 16].to_vec();
        match rng.choice(inner.chunks_mut(8).skip(2)) {
            Some(counter) if rng.bool() => counter[0] = rng.u8(..40),
            _ => mutate(&mut inner, rng.u8(..8) == 0, rng),
        }
        let hashed = |bytes: Vec<u8>| [&bytes[..], &xxh3_64(&bytes).to_le_bytes()].concat();
        let forged = BASE64_URL_SAFE_NO_PAD.encode(hashed([&token[..8], &hashed(inner)].concat()));
        let path = format!("/v1/scan?{query}&resume={forged}");
        check(&server.post(&path, &TEXT.as_bytes()[rng.usize(..TEXT.len())..]), path.as_bytes());
    });
}

/// The objects of one set or index, by their path within it.
fn objects(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let files =
        ["log", "blobs"].into_iter().flat_map(|part| fs::read_dir(folder.join(part)).unwrap());
    let read =
        |path: PathBuf| (path.strip_prefix(folder).unwrap().to_owned(), fs::read(path).unwrap());
    let mut objects: Vec<_> = files.map(|entry| read(entry.unwrap().path())).collect();
    objects.sort_by_key(|(_, bytes)| bytes.len());
    objects
}

/// An object with the header's magic number and format, and this `content`.
fn sealed(header: &[u8], content: &[u8]) -> Vec<u8> {
    let header =
        [&header[..8], &(content.len() as u64).to_le_bytes(), &xxh3_64(content).to_le_bytes()]
            .concat();
    [&header[..], &xxh3_64(&header).to_le_bytes(), content].concat()
}

#[test]
fn stored_objects() {
    let server = Server::with_flags(&["--refresh-interval=24h"]);
    server
        .put("/v1/patterns/seed?ignore_case", r#"["żółw", {"text": "ana", "id": "é"}]"#)
        .json(201);
    let documents = format!(
        r#"[{{"id": "a", "text": "{TEXT}", "year": 1}}, {{"id": "b", "text": "bananas"}}]"#
    );
    assert!(server.post("/v1/indexes/seed/documents", documents).status < 300);
    let kinds = [
        ("sets", "patterns", &["", "/scan"][..]),
        (
            "indexes",
            "indexes",
            &[
                "/documents",
                "/documents/a",
                "/search?q=an&unit=char",
                "/next?q=a",
                "/repeats?min_length=2",
                "/scan?min_length=3",
            ],
        ),
    ];
    fuzz(&server, |turn, rng| {
        // A name that the server has not met is read from the store.
        let (kind, route, requests) = rng.choice(kinds).unwrap();
        let folder = server.store().join(kind).join(turn.to_string());
        let mut objects = objects(&server.store().join(kind).join("seed"));
        let (_, victim) = rng.choice(&mut objects).unwrap();
        let mut content = victim[32..].to_vec();
        mutate(&mut content, rng.u8(..4) == 0, rng);
        *victim = sealed(victim, &content);
        for (path, bytes) in objects {
            fs::create_dir_all(folder.join(&path).parent().unwrap()).unwrap();
            fs::write(folder.join(path), bytes).unwrap();
        }
        for request in requests {
            let path = format!("/v1/{route}/{turn}{request}");
            let reply = if request.starts_with("/scan") {
                server.post(&path, TEXT)
            } else {
                server.get(&path)
            };
            check(&reply, &[path.as_bytes(), b" on ", &content].concat());
        }
        fs::remove_dir_all(folder).unwrap();
    });
}
