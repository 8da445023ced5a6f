//! Indexes, through the service.

mod copies;
mod documents;
mod durability;
mod folding;
mod model;
mod queries;
mod streams;

use serde_json::{Value, json};

use crate::support::{Server, escape};

const INDEX: &str = "/v1/indexes/library";

fn document(id: &str) -> String {
    format!("{INDEX}/documents/{}", escape(id))
}

/// A server whose index has these ids and texts, each put by itself.
fn server_with(documents: &[(&str, &str)]) -> Server {
    let server = Server::start();
    for (id, text) in documents {
        server.put(&document(id), text).json(201);
    }
    server
}

fn json_lines<'a>(documents: impl IntoIterator<Item = (&'a String, &'a String)>) -> String {
    documents
        .into_iter()
        .map(|(id, text)| format!("{}\n", json!({"id": id, "text": text})))
        .collect()
}

#[track_caller]
fn count(server: &Server, query: impl AsRef<[u8]>) -> u64 {
    let reply = server.get(&format!("{INDEX}/count?q={}", escape(query))).ok();
    reply["count"].as_u64().unwrap()
}

/// The entries under `field` on all pages of `path`, which has a query.
#[track_caller]
fn all_pages(server: &Server, path: &str, field: &str) -> Vec<Value> {
    let (mut entries, mut cursor) = (Vec::new(), String::new());
    loop {
        let page = server.get(&format!("{path}{cursor}")).ok();
        entries.extend_from_slice(page[field].as_array().unwrap());
        match page["next"].as_str() {
            Some(next) => cursor = format!("&cursor={next}"),
            None => return entries,
        }
    }
}

/// The values of `fields` in each of `entries`.
fn columns(entries: &Value, fields: &[&str]) -> Value {
    let row = |entry: &Value| Value::from_iter(fields.iter().map(|&field| entry[field].clone()));
    entries.as_array().unwrap().iter().map(row).collect()
}

#[test]
fn the_table_of_cases() {
    let table: Value = serde_json::from_str(include_str!("../../cases/indexes.json")).unwrap();
    let server = Server::start();
    for case in table["cases"].as_array().unwrap() {
        let documents = case["documents"].as_object().unwrap();
        // The documents share a segment, or have one each.
        for in_bulk in [true, false] {
            for (id, text) in documents.iter().filter(|_| !in_bulk) {
                server.put(&document(id), text.as_str().unwrap()).json(201);
            }
            let bulk = documents
                .iter()
                .filter(|_| in_bulk)
                .map(|(id, text)| json!({"id": id, "text": text}));
            server.post_json(&format!("{INDEX}/documents"), &bulk.collect()).ok();

            for (query, expected) in case["counts"].as_object().into_iter().flatten() {
                assert_eq!(count(&server, query), *expected, "{case}");
            }
            if let Some(text) = case["stream"].as_str() {
                let options = format!("min_length={}&unit=char", case["min_length"]);
                for frame in 1..=text.len() {
                    let run = |mode: &str| {
                        let stream =
                            server.stream(&format!("{INDEX}/stream?{options}&mode={mode}"));
                        stream.run(text.as_bytes().chunks(frame))
                    };
                    assert_eq!(run("symbols")["lengths"], case["lengths"], "{case}");
                    assert_eq!(
                        columns(&run("matches")["matches"], &["start", "end"]),
                        case["passages"]
                    );
                }
                let scanned = server.post(&format!("{INDEX}/scan?{options}"), text).ok();
                assert_eq!(columns(&scanned["matches"], &["start", "end"]), case["passages"]);
            }
            assert_eq!(server.delete(INDEX).status, 204);
        }
    }
}
