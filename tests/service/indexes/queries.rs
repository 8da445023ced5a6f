//! What the replies to queries look like. Their values are checked further in the library's tests.

use serde_json::json;

use super::{INDEX, all_pages, columns, document, server_with};

#[test]
fn counts_come_singly_and_in_batches() {
    let server = server_with(&[("a", "Straße \u{212A}elvin kelvin"), ("b", "STRAẞE\0")]);
    let get = |query: &str| server.get(&format!("{INDEX}/count?{query}"));
    assert_eq!(get("q=stra%C3%9Fe&ignore_case=true").ok(), json!({"count": 2}));
    assert_eq!(get("q_base64=RQA=").ok(), json!({"count": 1}));
    get("q=").problem(400, "invalid_option", "empty");
    get("").problem(400, "invalid_option", "q_base64");
    get("q=a&q_base64=YQ==").problem(400, "invalid_option", "exactly one");
    get("q=a&limit=1").problem(400, "invalid_option", "limit");

    let post = |body| server.post_json(&format!("{INDEX}/count"), &body);
    let queries = json!(["kelvin", {"base64": "AA=="}, {"text": "none"}]);
    assert_eq!(post(json!({"queries": queries})).ok(), json!({"counts": [1, 1, 0]}));
    assert_eq!(post(json!({"queries": queries, "ignore_case": true})).ok()["counts"][0], 2);
    let many = ["e", "T"].repeat(1_500);
    assert_eq!(post(json!({"queries": many})).ok()["counts"], json!([3, 1].repeat(1_500)));
    post(json!({"queries": ["a", ""]})).problem(422, "invalid_input", "queries[1]");
}

#[test]
fn hits_have_context_and_units() {
    let server = server_with(&[("b", "🧭é Fox ran"), ("a", "fox")]);
    let search = |query: &str| server.get(&format!("{INDEX}/search?{query}")).ok();
    let hits = json!([
        {"document": "a", "start": 0, "end": 3, "before": "", "match": "fox", "after": ""},
        {"document": "b", "start": 7, "end": 10, "before": "é ", "match": "Fox", "after": " r"},
    ]);
    assert_eq!(
        search("q=FOX&ignore_case=true&context=2"),
        json!({"total": 2, "hits": hits, "next": null})
    );
    for (query, expected) in [
        ("q=Fox&unit=char", json!([[3, 6, "Fox", null]])),
        ("q=Fox&unit=utf16", json!([[4, 7, "Fox", null]])),
        ("q=%A9", json!([[5, 6, "\u{FFFD}", "qQ=="]])),
        ("q=%A9&unit=char", json!([[1, 2, "é", null]])),
    ] {
        assert_eq!(
            columns(&search(query)["hits"], &["start", "end", "match", "match_base64"]),
            expected
        );
    }
}

#[test]
fn pages_stay_stable_while_the_index_changes() {
    let server = server_with(&[("b", "xxx"), ("d", "x")]);
    let path = format!("{INDEX}/search?q=x&limit=2");
    let first = server.get(&path).ok();
    for id in ["a", "c", "e"] {
        server.put(&document(id), "x").json(201);
    }
    server.delete(&document("d"));
    let second = server.get(&format!("{path}&cursor={}", first["next"].as_str().unwrap())).ok();
    assert_eq!(columns(&second["hits"], &["document", "start"]), json!([["b", 2], ["c", 0]]));
    assert_eq!(all_pages(&server, &path, "hits").len(), 6);
    server.get(&format!("{path}&cursor=nonsense")).problem(400, "invalid_option", "cursor");
}

#[test]
fn next_symbols_back_off() {
    let server = server_with(&[("a", "to be, to bé, to b"), ("b", "to be")]);
    let next = |query: &str| server.get(&format!("{INDEX}/next?{query}")).ok();
    let symbols = json!([{"text": "e", "count": 2}, {"text": "é", "count": 1}]);
    assert_eq!(next("q=to+b"), json!({"total": 4, "next": symbols, "ends": 1}));
    assert_eq!(next("q=go+b"), json!({"total": 0, "next": [], "ends": 0}));
    assert_eq!(
        next("q=go+b&backoff=true"),
        json!({"total": 4, "next": symbols, "ends": 1, "suffix": "o b"})
    );
    let unseen = next("q=z&backoff=true");
    assert_eq!([&unseen["suffix"], &unseen["total"]], [&json!(""), &json!(25)]);
}

#[test]
fn repeats_span_documents() {
    let server = server_with(&[("a", "żmija, żmija"), ("b", "a żmija")]);
    let repeats = |query: &str| server.get(&format!("{INDEX}/repeats?{query}"));
    let occurrences = json!([
        {"document": "a", "start": 6, "end": 12},
        {"document": "b", "start": 1, "end": 7},
    ]);
    let longest = json!({"length": 6, "count": 2, "text": " żmija", "occurrences": occurrences});
    assert_eq!(repeats("limit=1&unit=char").ok(), json!({"repeats": [longest], "truncated": true}));
    let frequent = repeats("min_length=2&min_count=3").ok();
    assert_eq!(columns(&frequent["repeats"], &["text", "count"]), json!([["żmija", 3]]));
    repeats("min_length=0").problem(400, "invalid_option", "min_length");
}
