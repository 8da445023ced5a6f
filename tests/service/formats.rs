//! Stored formats: which one a server writes, and what it says of those that it does not know.

use std::fs;
use std::path::Path;
use std::process::Command;

use xxhash_rust::xxh3::xxh3_64;

use crate::support::Server;

const SET: &str = "/v1/patterns/words";
const INDEX: &str = "/v1/indexes/texts";

/// Edits the JSON of the first manifest of the set or index in `folder`, and corrects its header.
fn edit_manifest(folder: &Path, old: &str, new: &str) {
    let file = folder.join(format!("log/{:020}", 1));
    let mut object = fs::read(&file).unwrap();
    let json = String::from_utf8(object.split_off(32)).unwrap();
    assert!(json.contains(old), "{json}");
    let json = json.replace(old, new);
    object.truncate(8);
    object.extend((json.len() as u64).to_le_bytes());
    object.extend(xxh3_64(json.as_bytes()).to_le_bytes());
    object.extend(xxh3_64(&object).to_le_bytes());
    object.extend(json.bytes());
    fs::write(file, object).unwrap();
}

#[test]
fn what_needs_nothing_new_is_written_in_format_1() {
    for flags in [&[][..], &["--store-format=1"]] {
        let server = Server::with_flags(flags);
        server.put(&format!("{SET}?ignore_case=true"), "fox").json(201);
        server.put(&format!("{INDEX}/documents/a"), "fox").json(201);
        server.put("/v1/patterns/gone", "fox").json(201);
        assert_eq!(server.delete("/v1/patterns/gone").status, 204);
        let entries = walkdir::WalkDir::new(server.store()).min_depth(4).into_iter();
        let formats = entries.map(|entry| fs::read(entry.unwrap().path()).unwrap()[4]);
        assert_eq!(Vec::from_iter(formats), [1; 6]);
    }
}

#[test]
fn an_unknown_format_is_refused_at_the_start() {
    let store = tempfile::TempDir::new().unwrap();
    for number in ["0", "99", "new"] {
        let mut serve = Command::new(env!("CARGO_BIN_EXE_fyke"));
        serve.args(["serve", "--listen=127.0.0.1:0", "--store-format", number, "--store"]);
        let ended = serve.arg(store.path()).output().unwrap();
        assert_eq!(ended.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&ended.stderr).contains("knows the formats 1 to"));
    }
}

#[test]
fn an_unknown_field_or_value_is_newer_and_not_damaged() {
    for (path, folder, old, new) in [
        (SET, "sets/words", r#""secret""#, r#""rhyme":true,"secret""#),
        (SET, "sets/words", r#""engine":""#, r#""engine":"quantum-"#),
        (SET, "sets/words", r#""count""#, r#""patches":[],"count""#),
        (SET, "sets/words", r#""since""#, r#""parent":0,"since""#),
        (INDEX, "indexes/texts", r#""deleted""#, r#""folded":true,"deleted""#),
        (
            INDEX,
            "indexes/texts",
            r#""deleted""#,
            r#""view":{"ignore_case":true,"fold":["rhymes"]},"deleted""#,
        ),
    ] {
        let mut server = Server::start();
        server.put(SET, "fox").json(201);
        server.put(&format!("{INDEX}/documents/a"), "fox").json(201);
        server.kill();
        edit_manifest(&server.store().join(folder), old, new);
        server.restart();
        server.post(&format!("{path}/scan"), "fox").problem(500, "stored_newer", "upgrade fyke");
    }
}
