//! Streams against an index.

#[path = "../../../benches/common/mod.rs"]
mod corpora;

use std::collections::HashMap;

use serde_json::{Value, json};

use super::{INDEX, columns, document, server_with};
use crate::support::{Server, eventually};

const SOURCE: &str = "🧭 the quick brown fox";

#[test]
fn a_passage_is_reported_once_it_cannot_grow() {
    let server = server_with(&[("fable", SOURCE), ("note", "a quick brown hen")]);
    let mut stream = server.stream(&format!("{INDEX}/stream?min_length=8&unit=utf16"));
    assert_eq!([&stream.ready["mode"], &stream.ready["unit"]], ["matches", "utf16"]);
    assert_eq!(stream.ask("é:the quick")["matches"], json!([]));
    let passage =
        json!({"start": 2, "end": 13, "document": "fable", "document_start": 3, "count": 1});
    assert_eq!(stream.ask(" bee:quick br")["matches"], json!([passage]));
    let done = stream.finish();
    assert_eq!(columns(&done["matches"], &["start", "end", "count"]), json!([[16, 24, 2]]));
    assert_eq!([&done["count"], &done["covered"]], [&json!(2), &json!(19.0 / 24.0)]);
}

#[test]
fn stop_withholds_the_copy() {
    let server = server_with(&[("fable", SOURCE)]);
    let path = format!("{INDEX}/stream?mode=stop&min_length=9");
    let mut stream = server.stream(&path);
    assert_eq!(stream.ask("Say:the qui")["text"], "Say:");
    assert_eq!(stream.ask("z:quick")["text"], "the quiz:");
    let done = stream.ask(" brown cow");
    let stopped =
        json!({"start": 13, "end": 22, "document": "fable", "document_start": 9, "count": 1});
    assert_eq!(
        [&done["type"], &done["text"], &done["stopped"]],
        [&json!("done"), &json!(""), &stopped]
    );

    let done = server.stream(&path).run(["the qu"]);
    assert_eq!((&done["text"], done.get("stopped")), (&json!("the qu"), Some(&Value::Null)));
    let scan =
        server.request("POST", &path.replace("stream", "scan")).header("Accept", "text/plain");
    assert_eq!(scan.send("Say:quick brown fox").text(), "Say:");
}

#[test]
fn a_stream_keeps_its_snapshot() {
    let server = server_with(&[("fable", SOURCE)]);
    let mut stream = server.stream(&format!("{INDEX}/stream?min_length=5"));
    stream.ask("quick ");
    for id in ["fable", "b", "c", "d"] {
        server.put(&document(id), "lazy dogs");
    }
    eventually(|| server.get(INDEX).ok()["segments"] == 1);
    assert_eq!(server.delete(INDEX).status, 204);
    let done = stream.run(["brown:lazy dogs"]);
    assert_eq!(columns(&done["matches"], &["start", "end", "document"]), json!([[0, 11, "fable"]]));
}

#[test]
fn bad_streams_are_refused_before_the_upgrade() {
    let server = server_with(&[("fable", SOURCE)]);
    for option in ["min_length=0", "mode=redact", "checkpoints=true", "follow=true", "select=all"] {
        let (name, _) = option.split_once('=').unwrap();
        server.get(&format!("{INDEX}/stream?{option}")).problem(400, "invalid_option", name);
    }
    server.get("/v1/indexes/none/stream").problem(404, "index_not_found", "none");
    server.get(&format!("{INDEX}/stream")).problem(426, "upgrade_required", "WebSocket");
}

#[test]
fn a_run_of_one_letter_is_a_passage_at_every_symbol() {
    let server = server_with(&[("run", &"a".repeat(50_000))]);
    let done = server.post(&format!("{INDEX}/scan?limit=2"), "a".repeat(100_000)).ok();
    assert_eq!(columns(&done["matches"], &["start", "end"]), json!([[0, 50_000], [1, 50_001]]));
    assert_eq!(
        [&done["count"], &done["covered"], &done["truncated"]],
        [&json!(50_001), &json!(1.0), &json!(true)]
    );
}

/// The other method uses no sorting: it looks up every 20 letters in a hash table, and follows each
/// diagonal for as long as they go on matching.
#[test]
#[ignore = "needs Debian's ragout-examples"]
fn two_genomes_share_the_passages_that_hashing_finds() {
    const SEED: usize = 20;
    let genomes = corpora::genomes("H.Pylori");
    let (indexed, streamed) = (&genomes[0], &genomes[1]);
    let mut places = HashMap::<&[u8], Vec<usize>>::new();
    for (start, seed) in indexed.windows(SEED).enumerate() {
        places.entry(seed).or_default().push(start);
    }
    let (mut expected, mut runs) = (Vec::new(), HashMap::<usize, usize>::new());
    for (at, seed) in streamed.windows(SEED).chain([&[][..]]).enumerate() {
        let longer =
            |&start: &usize| (start, runs.get(&start.wrapping_sub(1)).map_or(SEED, |run| run + 1));
        let next: HashMap<usize, usize> =
            places.get(seed).into_iter().flatten().map(longer).collect();
        if let Some(&length) =
            runs.values().max().filter(|&longest| next.values().max() <= Some(longest))
        {
            let (end, count) = (at + SEED - 1, runs.values().filter(|&&run| run == length).count());
            expected.push([end - length, end, count]);
        }
        runs = next;
    }

    let server = Server::start();
    server.put(&document("genome"), indexed).json(201);
    let done =
        server.stream(&format!("{INDEX}/stream?min_length={SEED}")).run(streamed.chunks(10_007));
    println!("{} passages cover {}", done["count"], done["covered"]);
    assert!(expected.len() > 10_000);
    assert!(columns(&done["matches"], &["start", "end", "count"]) == json!(expected));
    for passage in done["matches"].as_array().unwrap() {
        let [start, end, source] =
            ["start", "end", "document_start"].map(|f| passage[f].as_u64().unwrap() as usize);
        assert!(indexed[source..].starts_with(&streamed[start..end]));
    }
}
