//! Patches of large sets, which store and compile only what has changed.

use std::fs;
use std::io::Write;
use std::net::TcpStream;
use std::thread::sleep;
use std::time::Duration;

use serde_json::{Value, json};

use crate::resuming::check_tokens;
use crate::support::{Server, eventually};

const SET: &str = "/v1/patterns/words";

/// Long enough to be a base, and quick to compile.
fn words() -> Vec<String> {
    (0..1_000)
        .map(|number| format!("{}{number:03}.", "a long and common start ".repeat(3)))
        .collect()
}

/// The stored objects in the set's `folder`.
fn objects(server: &Server, folder: &str) -> Vec<Vec<u8>> {
    let files = fs::read_dir(server.store().join("sets/words").join(folder)).unwrap();
    files.filter_map(|file| fs::read(file.unwrap().path()).ok()).collect()
}

fn stored_bytes(server: &Server) -> usize {
    ["blobs", "log"].iter().flat_map(|folder| objects(server, folder)).map(|one| one.len()).sum()
}

fn exported(server: &Server) -> Value {
    server.get(&format!("{SET}/export")).ok()["patterns"].take()
}

fn is_stored(server: &Server, text: &str) -> bool {
    objects(server, "blobs").iter().any(|blob| String::from_utf8_lossy(blob).contains(text))
}

#[test]
fn patches_store_little_until_they_add_up_and_all_servers_agree() {
    let (mut server, mut list) = (Server::start(), words());
    let replica = server.replica();
    server.put(SET, json!(list).to_string()).json(201);
    let (whole, mut rng, mut sizes) = (stored_bytes(&server), fastrand::Rng::with_seed(1), vec![]);
    for round in 0..16 {
        // Two copies of a new pattern come, and an old and the last pattern go.
        let remove = [list[rng.usize(..list.len())].clone(), list[list.len() - 1].clone()];
        let add = ["x".repeat(60) + &round.to_string(), format!("<{round}>"), format!("<{round}>")];
        list.retain(|word| !remove.contains(word));
        list.extend(add.clone());
        let (before, writer) = (stored_bytes(&server), [&server, &replica][round / 2 % 2]);
        let written = writer.patch(SET, json!({"add": add, "remove": remove}).to_string()).ok();
        assert_eq!(written["count"], list.len());
        sizes.push(stored_bytes(&server) - before);

        let text = [remove.concat(), list[list.len() / 2].clone(), add.concat()].concat();
        let found = (0..list.len()).filter(|&index| text.contains(&list[index]));
        let mut expected: Vec<_> = found.chain(list.len() - 2..list.len()).collect();
        expected.sort_unstable();
        for reader in [&server, &replica] {
            let scan = format!("{SET}/scan?min_version={}", written["version"]);
            let matches = reader.post(&scan, &text).ok()["matches"].take();
            let index = |found: &Value| found["index"].as_u64().unwrap() as usize;
            let mut indices: Vec<_> = matches.as_array().unwrap().iter().map(index).collect();
            indices.sort_unstable();
            assert_eq!(indices, expected);
        }
    }
    let large: Vec<_> = sizes.iter().filter(|&&size| size > whole / 50).collect();
    assert!(large.len() == 1 && *large[0] > whole / 2, "{sizes:?}");
    server.restart();
    assert_eq!(exported(&server), json!(list));
}

#[test]
fn a_patched_version_has_the_tokens_of_one_that_is_stored_whole() {
    let (mut patched, whole) = (Server::start(), Server::with_flags(&["--store-format=1"]));
    let (list, stream) = (words(), format!("{SET}/stream?mode=redact&checkpoints=true"));
    let answers = [&patched, &whole].map(|server| {
        server.put(SET, json!([&list[..], &["zebra".into()]].concat()).to_string()).json(201);
        server.patch(SET, json!({"remove": ["zebra", list[3]], "add": ["plum"]}).to_string()).ok();
        let mut socket = server.stream(&stream);
        [socket.ask("a zeb"), socket.ask("ra, a pl")]
    });
    assert_eq!(answers[0], answers[1]);
    let format = |server| objects(server, "log").iter().map(|manifest| manifest[4]).max();
    assert_eq!([format(&patched), format(&whole)], [Some(3), Some(1)]);

    let token = answers[0][1]["checkpoint"]["token"].as_str().unwrap();
    let line = format!("{stream}&resume={token}\t[\"a zebra, a pl\", \"um\"]");
    patched.patch(SET, r#"{"add": ["pear"]}"#).ok();
    assert_eq!(check_tokens(&patched, &line)[0]["count"], 1);
    patched.restart();
    assert_eq!(check_tokens(&patched, &line)[0]["count"], 1);
}

#[test]
fn a_removed_secret_leaves_the_store_with_its_version() {
    let (server, list) = (Server::with_flags(&["--resume-window=100ms"]), words());
    server.put(&format!("{SET}?secret=true"), json!(list).to_string()).json(201);
    server.patch(SET, r#"{"add": ["plum", "pear"]}"#).ok();
    assert!(objects(&server, "blobs").iter().any(|blob| blob.len() < 100));
    for secret in ["plum", &list[7]] {
        assert!(is_stored(&server, secret));
        server.patch(SET, json!({"remove": [secret]}).to_string()).ok();
        eventually(|| !is_stored(&server, secret));
        let text = format!("{secret} pear {}", list[8]);
        assert_eq!(server.post(&format!("{SET}/scan"), text).ok()["count"], 2);
    }
    server.patch(SET, r#"{"add": ["quince"]}"#).ok();
    assert_eq!(server.delete(SET).status, 204);
    assert!(objects(&server, "blobs").is_empty());
}

#[test]
fn what_a_delta_cannot_hold_is_compiled_whole_or_refused_as_ever() {
    let server = Server::with_flags(&["--max-set-patterns=1002"]);
    server.put(&format!("{SET}?fold=punctuation"), json!(words()).to_string()).json(201);
    server.patch(SET, r#"{"add": ["a+"]}"#).ok();
    server.patch(SET, r#"{"add": ["..."]}"#).problem(422, "invalid_pattern", "1001");
    server.patch(SET, r#"{"add": ["b", "c"]}"#).problem(413, "too_large", "--max-set-patterns");
    for (patch, expected) in [
        (r#"{"add": [{"regex": "a+"}]}"#, 2),
        (r#"{"remove": ["a+"]}"#, 1),
        (r#"{"remove": [{"regex": "a+"}]}"#, 0),
    ] {
        server.patch(SET, patch).ok();
        let scan = server.post(&format!("{SET}/scan"), "x a+ y").ok();
        assert_eq!(scan["count"], expected, "{patch}");
    }
}

#[test]
fn a_kill_leaves_a_patch_whole_or_undone() {
    let (mut server, mut list) = (Server::start(), words());
    server.put(SET, json!(list).to_string()).json(201);
    for round in 0..14 {
        let add = format!("{round}{}", "x".repeat(150));
        let body = json!({"add": [add], "remove": [list[0]]}).to_string();
        let head =
            format!("PATCH {SET} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {}", body.len());
        let mut client = TcpStream::connect(server.address()).unwrap();
        client.write_all(format!("{head}\r\n\r\n{body}").as_bytes()).unwrap();
        sleep(Duration::from_micros(200 * round * round));
        server.restart();
        let found = exported(&server);
        if found != json!(list) {
            list.remove(0);
            list.push(add);
        }
        assert_eq!(found, json!(list));
    }
}

#[test]
fn a_damaged_delta_fails_its_set_until_that_is_replaced() {
    let mut server = Server::start();
    server.put(SET, json!(words()).to_string()).json(201);
    server.patch(SET, r#"{"add": ["plum"]}"#).ok();
    server.kill();
    let files = fs::read_dir(server.store().join("sets/words/blobs")).unwrap();
    let delta = files.map(Result::unwrap).min_by_key(|file| file.metadata().unwrap().len());
    fs::remove_file(delta.unwrap().path()).unwrap();
    server.restart();
    server.post(&format!("{SET}/scan"), "plum").problem(500, "stored_damaged", "sets/words");
    server.put(SET, "plum").ok();
    assert_eq!(exported(&server), json!(["plum"]));
}

/// The store and the tokens are never made anew.
#[test]
fn a_stored_delta_and_its_tokens_open() {
    let server = Server::on_fixture("store-3-delta");
    let mut expected = Vec::from_iter(words().into_iter().skip(1).map(Value::from));
    expected.remove(499);
    expected.extend([json!("pear"), json!({"text": "plum", "id": "fruit", "mask": "<F>"})]);
    assert_eq!(exported(&server), json!(expected));
    for done in check_tokens(&server, include_str!("../fixtures/tokens-3-delta.txt")) {
        assert_eq!(done["count"], 1, "{done}");
    }
}
