//! A server stops using a version of a set once it has seen a newer one, and loads that for all.

use std::fs;
use std::io::Write;
use std::net::TcpStream;
use std::thread::sleep;
use std::time::Duration;

use xxhash_rust::xxh3::xxh3_64;

use crate::support::{Reply, Server, eventually};

const SET: &str = "/v1/patterns/keys";

fn mask(server: &Server, options: &str) -> Reply {
    server.post(&format!("{SET}/scan?mode=redact&mask=*{options}"), "first second third")
}

/// Stores the manifest `number` as another server would: a copy of the first, changed by `edit`.
fn forge_manifest(server: &Server, number: u64, format: u32, edit: impl Fn(String) -> String) {
    let path = |number| server.store().join(format!("sets/keys/log/{number:020}"));
    let first = String::from_utf8(fs::read(path(1)).unwrap()[32..].to_vec()).unwrap();
    let content = edit(first.replace(r#""number":1"#, &format!(r#""number":{number}"#)));
    let mut object = [*b"fyke", format.to_le_bytes()].concat();
    object.extend((content.len() as u64).to_le_bytes());
    object.extend(xxh3_64(content.as_bytes()).to_le_bytes());
    object.extend(xxh3_64(&object).to_le_bytes());
    object.extend(content.as_bytes());
    let draft = server.store().join("draft");
    fs::write(&draft, object).unwrap();
    fs::rename(draft, path(number)).unwrap();
}

#[test]
fn nothing_is_masked_with_an_old_version_while_the_newest_is_unreadable() {
    // The format, a change to the manifest, and the error.
    let faults = [
        (999, ("", ""), "stored_newer"),
        (1, (r#""secret""#, r#""from_the_future":1,"secret""#), "stored_newer"),
        (1, ("{", "{{"), "stored_damaged"),
        (1, (r#""id":""#, r#""id":"missing"#), "stored_damaged"),
    ];
    for (format, (old, new), code) in faults {
        let server = Server::with_flags(&["--refresh-interval=20ms"]);
        server.put(SET, "first").json(201);
        let mut follower = server.stream(&format!("{SET}/stream?mode=redact&follow=true"));
        let mut fixed = server.stream(&format!("{SET}/stream?mode=redact&mask=*&checkpoints=true"));
        let resume = format!("&resume={}", fixed.ask("")["checkpoint"]["token"].as_str().unwrap());

        forge_manifest(&server, 2, format, |manifest| manifest.replacen(old, new, 1));
        eventually(|| mask(&server, "").status != 200);
        for options in ["", "&follow=true", &resume] {
            mask(&server, options).problem(500, code, "sets/keys");
        }
        assert_eq!(follower.receive()["code"], code);
        assert_eq!(fixed.ask("first second")["text"], "* second");

        forge_manifest(&server, 3, 1, |manifest| manifest);
        assert_eq!(mask(&server, "").ok()["text"], "* second third");
    }
}

#[test]
fn a_version_that_any_request_has_seen_is_used_at_once() {
    let server = Server::with_flags(&["--refresh-interval=1h"]);
    server.put(SET, "first").json(201);
    let other = server.replica();

    other.put(SET, "second").ok();
    assert_eq!(server.get("/v1/patterns").ok()["sets"][0]["version"], 2);
    assert_eq!(mask(&server, "").ok()["text"], "first * third");

    other.put(SET, "third").ok();
    assert_eq!(server.request("PUT", SET).header("If-Match", "2").send("late").status, 412);
    assert_eq!(mask(&server, "").ok()["text"], "first second *");
}

#[test]
fn a_set_loads_although_its_only_client_gives_up() {
    let mut server = Server::start();
    let mut rng = fastrand::Rng::with_seed(1);
    let patterns: String = (0..30_000).map(|_| format!("{:x}\n", rng.u64(..))).collect();
    server.put(SET, patterns).json(201);
    server.restart();
    eventually(|| {
        let mut client = TcpStream::connect(server.address()).unwrap();
        write!(client, "GET {SET} HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
        sleep(Duration::from_millis(5));
        drop(client);
        !server.get("/metrics").text().contains("fyke_sets_memory_bytes 0\n")
    });
}

#[test]
fn a_following_stream_waits_for_a_version_that_has_been_seen() {
    let server = Server::with_flags(&["--refresh-interval=1h"]);
    server.put(SET, "first").json(201);
    let mut follower = server.stream(&format!("{SET}/stream?mode=redact&mask=*&follow=true"));
    server.replica().put(SET, "second").ok();
    assert_eq!(server.get("/v1/patterns").ok()["sets"][0]["version"], 2);
    assert_eq!(follower.ask("first second.")["text"], "first *.");
}
