//! The fuzz targets. `cargo test` runs each on its examples, and `fuzz/run NAME` lets libFuzzer
//! search from those for an input that breaks it.
//!
//! A check gets a *seed*, which picks the options and the cuts, and the data to be read. Those
//! that need the private parts of a module are in its `fuzz.rs`.

mod files;
#[cfg(feature = "fuzz")]
mod libfuzzer;
mod segments;

use std::ops::Range;

use base64::Engine as _;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use xxhash_rust::xxh3::xxh3_64;

use crate::catalog::sets::fuzz as sets;
use crate::protocol::token::Token;
use crate::records::tests::fuzz as records;
use crate::store::fuzz as store;
use crate::stream::tests::fuzz as streams;

/// Every engine, folding and mode against the naive reference.
#[test]
fn engines() {
    let examples: [&[u8]; 3] = [
        b"ab\xC0c\xC1de\xC2fgab\xC3",
        b"abcab\xC0\xC1bca\xC4\xC5\xC6ab\xFFab\xFFbca\xFFcabd\xFFabcdabcda",
        b"a\xF5b\xC0c\xF6d\xC1e\xF5\xFFa\xF5b\xFFc\xF2",
    ];
    run(streams::engines, 0..33, examples);
}

/// The escapes of terminals, URLs, JSON, HTML and shells. The first line is the secret.
#[test]
fn escapes() {
    let examples = [
        "plum\na \x1B[1;31mpl\x1B[0mum \x1B]8;;x\x1B\\p\x1B(Blu\x1B]0;t\x07m \x1B[plum",
        "a/b é\na%2Fb+%C3%A9 a%252fb%20\\xe9 a\\/b\\ \\303\\251 &#97;&#x2f;b &eacute;",
        "'🧭\"\n'\\''\\ud83e\\udded\\\" &apos;\\U0001F9ED&quot; '\"'\"'\\u{1f9ed}\"\"",
        "plum-7731\ncGx1bS03\r\nNzMx 706c756d2d37373331 eHBsdW0tNzczMQ%3D%3D",
    ];
    run(streams::escapes, 0..4, examples);
}

/// Lines, JSON Lines and JSON.
#[test]
fn json() {
    let examples = [
        r#"{"id": 1, "a": "a pl\u0075m\n\ud83e\udded", "plum": [-1.5e3, {"b": "A é\\"}, null]}"#,
        "[{\"a\": \"b a\", \"a\": [true, \"plum\"]},\r\n 11, \"\\\"a\\/\"]",
        "{\"a\":\"1a\"}\n\nplum b\r\n[\"a b\", 1]\n{\"cut\": \"pl",
    ];
    run(records::json, 0..12, examples);
}

/// The server-sent events of a model's reply.
#[test]
fn events() {
    run(records::events, 0..3, records::event_examples());
}

/// Lists of patterns, rule files, corpora, and the encodings in which they are saved.
#[test]
fn lists() {
    let examples = [
        "# words\n plum \r\n\u{FEFF}pear\n>one\nAC GT\n;note\nTT",
        ">one\nAC\nGT\n>two\nTT",
        "export A=plum # note\nB=\"two\\n\nlines ${A}\"\nC='it'\\''s'\nD\n",
        "Title\nid;text;mask\n1;\"a;\"\"b\"\"\nc\";x\n2;'d';\n",
        "id,text,n\n1,\"a \\\"b\\\"\",2\nid,text,n\n2,c,3",
        "{\"id\": 1, \"text\": \"a\\n\", \"m\": [{}]}\n{\"text\": 7}\n{\"id\": \"b\", \"text\": \"\"}",
        "[{\"id\": \"a\", \"text\": \"b\"},\n {\"id\": \"c\", \"text\": \"\\u00e9\"}]",
        r"(?i)\bkey[\w.-]{0,3}=(?P<a>[[:alpha:]\d]{2,})\Q.*\E\101{x}",
    ];
    let marked = [&b"\xFF\xFEa\0\x3E\xD8\xED\xDD\n\0"[..], b"\xEF\xBB\xBFa\xC3", b"\0a\0b\0c\0d"];
    let examples = examples.map(str::as_bytes).into_iter().chain(marked);
    run(files::read, 0..files::READERS, examples);
}

/// Resume tokens. The data says which bits of a real token to change.
#[test]
fn tokens() {
    let check = |seed, changes: &[u8]| match seed % 4 {
        0 => records::token(seed / 4, changes),
        1 => client_token(changes),
        _ => streams::token(seed / 4, changes),
    };
    let of_records = [7u64, 3, 8, 1, 2].map(u64::to_le_bytes).concat();
    run(check, 0..80, [&[][..], &[0, 1], &[0; 80], &of_records]);
}

/// With its hash made right, a token as clients see it is read only if fyke would write it so.
fn client_token(content: &[u8]) {
    let text = BASE64_URL_SAFE_NO_PAD.encode([content, &xxh3_64(content).to_le_bytes()].concat());
    if let Ok(token) = Token::decode(&text) {
        assert_eq!(token.encode(), text);
    }
}

/// What the store holds: headers, lists of patterns, deltas and segments.
#[test]
fn stored() {
    let check = |seed, data: &[u8]| {
        store::header(data);
        sets::list_and_delta(data);
        segments::open_or_build(seed, data);
    };
    let examples = [store::examples(), sets::examples(), segments::examples()].concat();
    run(check, 0..4, examples);
}

/// Checks each of the `examples` with each of the `seeds`.
fn run(check: fn(u64, &[u8]), seeds: Range<u64>, examples: impl IntoIterator<Item: AsRef<[u8]>>) {
    let examples = Vec::from_iter(examples);
    let with_each = |seed| examples.iter().map(move |data| (seed, data.as_ref()));
    let inputs = seeds.flat_map(with_each);
    #[cfg(feature = "fuzz")]
    libfuzzer::search_if_asked(check, inputs.clone());
    inputs.for_each(|(seed, data)| check(seed, data));
}
