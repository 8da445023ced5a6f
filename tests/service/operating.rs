//! Logs, metrics, deadlines, shutting down, and sets on several servers.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::patterns::texts;
use crate::support::{Server, eventually};

const SET: &str = "/v1/patterns/words";

#[test]
fn the_log_and_the_metrics_know_requests_but_no_user_text() {
    let server = Server::with_flags(&["--log=trace", "--log-format=json"]);
    server.put(SET, "plum").json(201);
    server.put("/v1/indexes/books/documents/plum", "plum").json(201);
    server.get("/plum");
    server.request("PLUM", SET).header("X-Request-Id", "plum \"").send("");
    let mut socket = server.stream("/v1/stream?pattern=plum");
    socket.ask("a plum");
    let refused = server
        .request("POST", "/v1/scan?pattern=plum&plum=1")
        .header("X-Request-Id", "last-1")
        .send("plum");
    assert_eq!(refused.header("x-request-id"), Some("last-1"));

    let reply = server.get("/metrics");
    assert_eq!(reply.header("x-request-id").map(str::len), Some(32));
    let metrics = reply.text();
    for line in [
        r#"fyke_requests_total{method="PUT",route="/v1/patterns/{name}",status="201"} 1"#,
        r#"fyke_requests_total{method="GET",route="other",status="404"} 1"#,
        r#"fyke_request_duration_seconds_count{method="POST",route="/v1/scan"} 1"#,
        "fyke_stream_bytes_total 6",
        "fyke_streams_open 1",
    ] {
        assert!(metrics.lines().any(|given| given == line), "no {line} in {metrics}");
    }
    eventually(|| server.log().contains("/metrics") && server.log().ends_with('\n'));
    let log = server.log();
    assert!(!(log.clone() + &metrics).to_lowercase().contains("plum"), "{log}");
    let mut lines = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let line = lines.find(|line| line["id"] == "last-1").unwrap();
    assert_eq!(
        [&line["route"], &line["status"], &line["code"]],
        [&json!("/v1/scan"), &json!(400), &json!("invalid_option")]
    );
}

#[test]
fn a_stalled_request_is_given_up_but_a_quiet_stream_is_not() {
    let server = Server::with_flags(&["--read-timeout=1s"]);
    let mut socket = server.stream("/v1/stream?pattern=a");
    let mut live = server
        .request("POST", "/v1/scan?pattern=a")
        .header("Accept", "application/x-ndjson")
        .upload();
    let mut headless = TcpStream::connect(server.address()).unwrap();
    headless.write_all(b"GET /healthz HT").unwrap();
    let mut stalled = server.request("PUT", SET).upload();
    stalled.send("half");

    stalled.reply().unwrap().problem(408, "stalled", "--read-timeout");
    assert_eq!(headless.read(&mut [0]).unwrap_or(0), 0);
    server.get(SET).problem(404, "set_not_found", "");
    live.send("a");
    assert_eq!(live.finish().unwrap().lines().pop().unwrap()["count"], 1);
    assert_eq!(socket.ask("a")["offset"], 1);
}

#[test]
fn a_client_that_never_reads_is_cut_off() {
    let server = Server::with_flags(&["--write-timeout=200ms"]);
    let mut socket =
        server.stream(&format!("/v1/stream?pattern=a&mode=redact&mask={}", "m".repeat(1_000)));
    socket.send("a".repeat(100_000));
    eventually(|| server.get("/metrics").text().contains("fyke_streams_open 0"));
}

#[cfg(unix)]
#[test]
fn on_sigterm_readiness_fails_and_a_write_in_flight_finishes() {
    let mut server = Server::with_flags(&["--drain-time=2s"]);
    let mut socket = server.stream("/v1/stream?pattern=a");
    let mut write = server.request("PUT", SET).header("Expect", "100-continue").upload();
    assert_eq!(write.head().unwrap().status, 100);
    write.send("one\n");

    server.ask_to_stop();
    eventually(|| server.get("/readyz").status == 503);
    assert_eq!(socket.close_code(), 1001);
    drop(socket);
    write.send("two\n");
    write.finish().unwrap().json(201);
    assert!(server.wait().success());
    server.restart();
    assert_eq!(texts(&server), json!(["one", "two"]));
}

#[cfg(unix)]
#[test]
fn shutting_down_waits_only_for_its_timeout() {
    let mut server = Server::with_flags(&["--shutdown-timeout=100ms", "--read-timeout=24h"]);
    let mut endless = server.request("PUT", SET).header("Expect", "100-continue").upload();
    endless.head().unwrap();
    server.ask_to_stop();
    assert!(server.wait().success());
    assert!(server.log().contains("did not finish"));
}

#[test]
fn a_request_that_names_its_version_sees_another_servers_write_at_once() {
    let first = Server::with_flags(&["--refresh-interval=24h"]);
    let second = first.replica();
    first.put(SET, "one").json(201);
    assert_eq!(texts(&second), json!(["one"]));
    first.put(SET, "two").ok();
    assert_eq!(second.post(&format!("{SET}/scan"), "two").ok()["count"], 0);
    assert_eq!(second.post(&format!("{SET}/scan?min_version=2"), "two").ok()["count"], 1);
    second.get(&format!("{SET}?min_version=3")).problem(412, "precondition_failed", "version 2");
}

#[test]
fn a_following_stream_sees_another_servers_writes_and_outlasts_a_store_that_is_away() {
    let first = Server::with_flags(&["--refresh-interval=20ms"]);
    let second = first.replica();
    first.put(SET, "one").json(201);
    let mut socket = second.stream(&format!("{SET}/stream?follow=true&mode=count"));
    first.patch(SET, r#"{"add": ["two"]}"#).ok();
    eventually(|| socket.ask("two")["count"] == 1);

    let is_stale =
        |count: u8| second.get("/metrics").text().contains(&format!("fyke_sets_stale {count}"));
    // With a file in its place, the set's folder cannot be listed.
    let (folder, away) = (first.store().join("sets/words"), first.store().join("away"));
    fs::rename(&folder, &away).unwrap();
    fs::write(&folder, "").unwrap();
    eventually(|| is_stale(1));
    assert_eq!(
        (socket.ask("two")["count"].take(), texts(&second)),
        (json!(2), json!(["one", "two"]))
    );
    fs::remove_file(&folder).unwrap();
    fs::rename(away, folder).unwrap();
    eventually(|| is_stale(0));

    first.delete(SET);
    assert_eq!(socket.receive()["code"], "deleted");
}

/// At a lower priority, a write would starve for as long as scans keep the cores busy.
#[cfg(target_os = "linux")]
#[test]
fn heavy_work_has_the_same_priority_as_scans() {
    let server = Server::start();
    server.put(SET, "word\n".repeat(50_000)).json(201);
    let threads = fs::read_dir(format!("/proc/{}/task", server.process_id())).unwrap();
    // A thread may end meanwhile. Its nice value is the 17th field after its name.
    let states = threads.filter_map(|one| fs::read_to_string(one.ok()?.path().join("stat")).ok());
    let nice =
        |state: String| state.rsplit_once(") ").unwrap().1.split(' ').nth(16).map(String::from);
    let values = Vec::from_iter(states.map(nice));
    assert!(values.len() > 1 && values.iter().all(|value| *value == values[0]), "{values:?}");
}
