//! The routes under `/v1/build`.

use std::io::ErrorKind;

use serde_json::{Value, json};

use crate::support::{Reply, Server};

const DOT: &str = "text/vnd.graphviz";
const BINARY: &str = "application/octet-stream";

const STRUCTURES: [(&str, &[&str]); 4] = [
    ("suffix-array", &["auto", "doubling", "skew"]),
    ("suffix-tree", &["auto", "ukkonen", "mccreight", "suffix-array"]),
    ("subword-graph", &["auto", "online", "skeleton"]),
    ("automaton", &["auto", "failure-links", "direct"]),
];

fn build_as(server: &Server, structure: &str, request: &Value, accept: &str) -> Reply {
    let post = server.request("POST", &format!("/v1/build/{structure}"));
    post.header("Accept", accept).send(request.to_string())
}

fn build(server: &Server, structure: &str, request: Value) -> Reply {
    build_as(server, structure, &request, "*/*")
}

/// The reply that every algorithm for `structure` gives.
fn build_every_way(server: &Server, structure: &str, mut request: Value) -> Reply {
    let (_, algorithms) = STRUCTURES.iter().find(|(name, _)| *name == structure).unwrap();
    let default = build(server, structure, request.clone());
    assert_eq!(default.status, 200, "{}", default.text());
    for &algorithm in *algorithms {
        request["algorithm"] = algorithm.into();
        let reply = build(server, structure, request.clone());
        assert!(reply.body == default.body, "{structure} by {algorithm} differs");
    }
    default
}

/// A request for `structure` whose input is `text`.
fn request_for(structure: &str, text: &str) -> Value {
    match structure {
        "automaton" => json!({"patterns": [text]}),
        _ => json!({"text": text}),
    }
}

#[test]
fn suffix_arrays() {
    let server = Server::start();
    let array = |request| build_every_way(&server, "suffix-array", request).ok();
    assert_eq!(
        array(json!({"text": "żażaż"})),
        json!({"suffix_array": [3, 1, 4, 2, 0], "rank": [4, 1, 3, 0, 2], "lcp": [0, 2, 0, 1, 3], "distinct_substrings": 9})
    );
    assert_eq!(
        array(json!({"text": "baba", "rotations": true})),
        json!({"suffix_array": [1, 3, 0, 2], "rank": [2, 0, 3, 1], "lcp": [0, 4, 0, 4], "distinct_substrings": 7})
    );
    assert_eq!(
        array(json!({"text": ""})),
        json!({"suffix_array": [], "rank": [], "lcp": [], "distinct_substrings": 0})
    );
    assert_eq!(array(json!({"base64": "/wD/"}))["suffix_array"], json!([1, 2, 0]));

    let binary = build_as(&server, "suffix-array", &json!({"text": "ba"}), BINARY);
    assert_eq!(binary.header("content-type"), Some(BINARY));
    assert_eq!(binary.body, [1, 0, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn suffix_trees() {
    let server = Server::start();
    let tree = |text: &str| build_every_way(&server, "suffix-tree", json!({"text": text})).ok();
    let root = json!({"parent": null, "start": 0, "end": 0, "link": 0});
    assert_eq!(
        tree(""),
        json!({"nodes": [root, {"parent": 0, "start": 0, "end": 1, "suffix": 0}]})
    );
    assert_eq!(
        tree("ébé"),
        json!({"nodes": [
            root,
            {"parent": 0, "start": 3, "end": 4, "suffix": 3},
            {"parent": 0, "start": 1, "end": 4, "suffix": 1},
            {"parent": 0, "start": 0, "end": 1, "link": 0},
            {"parent": 3, "start": 3, "end": 4, "suffix": 2},
            {"parent": 3, "start": 1, "end": 4, "suffix": 0},
        ]})
    );
}

#[test]
fn subword_graphs() {
    let server = Server::start();
    let graph = |request| build_every_way(&server, "subword-graph", request).ok()["states"].take();
    assert_eq!(
        graph(json!({"text": ""})),
        json!([{"length": 0, "link": null, "accepts": true, "edges": {}}])
    );
    assert_eq!(
        graph(json!({"text": "a🧭"})),
        json!([
            {"length": 0, "link": null, "accepts": true, "edges": {"a": 1, "🧭": 2}},
            {"length": 1, "link": 0, "accepts": false, "edges": {"🧭": 2}},
            {"length": 2, "link": 0, "accepts": true, "edges": {}},
        ])
    );
    assert_eq!(
        graph(json!({"base64": "AP7/"}))[0]["edges"],
        json!({"\0": 1, "\u{FE}": 2, "\u{FF}": 3})
    );
}

#[test]
fn automata() {
    let server = Server::start();
    let states = |patterns: Value| {
        build_every_way(&server, "automaton", json!({"patterns": patterns})).ok()["states"].take()
    };
    assert_eq!(states(json!([])), json!([{"fail": 0, "matches": [], "edges": {}}]));
    assert_eq!(
        states(json!(["é", {"text": "aé"}, "é"])),
        json!([
            {"fail": 0, "matches": [], "edges": {"a": 1, "é": 2}},
            {"fail": 0, "matches": [], "edges": {"a": 1, "é": 3}},
            {"fail": 0, "matches": [0, 2], "edges": {"a": 1, "é": 2}},
            {"fail": 2, "matches": [0, 1, 2], "edges": {"a": 1, "é": 2}},
        ])
    );
    // One pattern in bytes makes the symbols of all bytes.
    assert_eq!(states(json!(["é", {"base64": "AA=="}]))[0]["edges"], json!({"\0": 1, "\u{C3}": 2}));
}

#[test]
fn stored_documents_are_input_too() {
    let server = Server::with_flags(&["--max-batch-symbols", "6"]);
    let store = |id: &str, body: &[u8]| {
        server.put(&format!("/v1/indexes/books/documents/{id}"), body).json(201);
        json!({"index": "books", "document": id})
    };
    let stored = build(&server, "suffix-tree", store("words", "żażaża".as_bytes()));
    assert_eq!(stored.ok(), build(&server, "suffix-tree", json!({"text": "żażaża"})).ok());
    let mixed = build(&server, "subword-graph", store("mixed", b"a\xFF\xC3\xBF"));
    assert_eq!(mixed.ok()["states"][0]["edges"], json!({"a": 1, "ÿ": 2, "\\xFF": 3}));

    build(&server, "suffix-array", store("long", b"seventh")).problem(413, "too_large", "of 6");
    let missing =
        |index, id| build(&server, "suffix-array", json!({"index": index, "document": id}));
    missing("books", "absent").problem(404, "document_not_found", "absent");
    missing("films", "words").problem(404, "index_not_found", "films");
}

#[test]
fn drawings_keep_text_as_text() {
    let server = Server::start();
    let draw = |structure, request| {
        let reply = build_as(&server, structure, &request, DOT);
        assert_eq!((reply.status, reply.header("content-type")), (200, Some(DOT)));
        reply.text()
    };
    let tree = draw("suffix-tree", json!({"text": "\"];\\N\n&lt;é\u{1B}"}));
    assert!(tree.starts_with("digraph suffix_tree {\n") && tree.ends_with("}\n"));
    assert!(tree.contains(r#" [label="\"];\\N\\n&amp;lt;é\\u{1b}$"];"#), "{tree}");
    let long = draw("suffix-tree", json!({"text": "a".repeat(100) + "b"}));
    assert!(long.contains("3 -> 2 [style=dashed"), "{long}");
    let long = draw("suffix-tree", json!({"text": "b".to_owned() + &"a".repeat(100)}));
    assert!(long.contains(&format!("\"b{}…$\"", "a".repeat(31))));

    let graph = draw("subword-graph", json!({"base64": "Iv8="}));
    assert!(
        graph.contains(r#"0 -> 1 [label="\""];"#) && graph.contains(r#"1 -> 2 [label="\\xFF"];"#)
    );
    assert!(graph.contains("1 [shape=circle") && graph.contains("2 [shape=doublecircle"));
    let automaton = draw("automaton", json!({"patterns": ["\\\\"]}));
    assert!(automaton.contains(r#"2 [shape=doublecircle, label="2\n[0]"];"#));
    assert!(
        automaton.contains(r#"2 -> 2 [label="\\"];"#) && automaton.contains("2 -> 1 [style=dashed")
    );
}

#[test]
fn bad_requests_name_their_cause() {
    let server = Server::start();
    for (structure, request, mention) in [
        ("suffix-array", json!({}), "exactly one"),
        ("suffix-array", json!({"text": "a", "base64": "YQ=="}), "exactly one"),
        ("suffix-array", json!({"index": "books"}), "`document`"),
        ("suffix-array", json!({"base64": "*"}), "base64"),
        ("suffix-array", json!({"text": 7}), "`text`"),
        ("suffix-array", json!({"text": "a", "algorithm": "ukkonen"}), "`skew`"),
        ("suffix-tree", json!({"text": "a", "rotations": true}), "rotations"),
        ("subword-graph", json!({"index": "../a", "document": "b"}), "not a name"),
        ("automaton", json!({"text": "a"}), "`patterns`"),
        ("automaton", json!({"patterns": "a"}), "an array"),
        ("automaton", json!({"patterns": ["a", {"base64": "*"}]}), "index 1"),
        ("automaton", json!({"patterns": [{"index": "a", "document": "b"}]}), "documents"),
    ] {
        build(&server, structure, request).problem(422, "invalid_input", mention);
    }
    build(&server, "automaton", json!({"patterns": ["a", ""]})).problem(
        422,
        "invalid_pattern",
        "pattern 1",
    );
    build(&server, "suffix-tree?algorithm=auto", json!({"text": ""})).problem(
        400,
        "invalid_option",
        "algorithm",
    );
}

#[test]
fn limits_count_symbols() {
    let server = Server::with_flags(&["--max-batch-symbols", "20"]);
    for (structure, _) in STRUCTURES {
        let reply =
            |length| build(&server, structure, request_for(structure, &"🧭".repeat(length)));
        reply(20).ok();
        reply(21).problem(
            413,
            "too_large",
            "limit of 20: send less, or raise the server's --max-batch-symbols",
        );
    }
    let doubling = json!({"text": "banana", "algorithm": "doubling"});
    build(&server, "suffix-array", doubling).problem(413, "too_large", "limit of 5");
    let letters = json!({"patterns": Vec::from_iter('a'..='j')});
    build(&server, "automaton", letters).problem(
        413,
        "too_large",
        "edges and matches is over the limit of 80",
    );
}

#[test]
fn a_long_reply_arrives_whole() {
    let server = Server::start();
    let reply = build(&server, "suffix-tree", json!({"text": "a".repeat(20_000)}));
    assert_eq!(reply.header("transfer-encoding"), Some("chunked"));
    assert_eq!(reply.ok()["nodes"].as_array().unwrap().len(), 40_001);
}

#[test]
fn an_unread_reply_frees_its_thread_and_is_broken_off() {
    let server = Server::with_flags(&["--max-jobs", "1", "--stall-timeout", "200ms"]);
    let mut stalled =
        server.request("POST", "/v1/build/suffix-tree").header("Accept", DOT).upload();
    // Each symbol is a leaf, whose label takes over 128 bytes: far more than the buffers hold.
    let text: String = ('\u{20000}'..).take(200_000).collect();
    stalled.send(json!({"text": text}).to_string());
    stalled.send("");
    assert_eq!(stalled.head().unwrap().status, 200);

    build(&server, "suffix-array", json!({"text": "next"})).ok();
    let failure = loop {
        match stalled.receive() {
            Ok(chunk) => assert!(chunk.is_some(), "the reply passed for complete"),
            Err(failure) => break failure,
        }
    };
    assert_eq!(failure.kind(), ErrorKind::UnexpectedEof);
}

/// `FYKE_GENOME=dna.txt cargo test --release --test service -- --ignored million`
#[test]
#[ignore = "needs a release build, and FYKE_GENOME to name a file of DNA letters"]
fn every_builder_takes_a_million_symbols() {
    const LENGTH: usize = 1_000_000;
    let genome = std::fs::read_to_string(std::env::var("FYKE_GENOME").unwrap()).unwrap();
    let (mut fibonacci, mut shorter) = ("ab".to_owned(), "a".to_owned());
    while fibonacci.len() < LENGTH {
        (fibonacci, shorter) = (fibonacci.clone() + &shorter, fibonacci);
    }

    let server = Server::start();
    for text in [&genome[..LENGTH], &"a".repeat(LENGTH), &fibonacci[..LENGTH]] {
        let sorter =
            libsais::SuffixArrayConstruction::for_text(text.as_bytes()).in_owned_buffer32();
        let expected = sorter.single_threaded().run().unwrap().into_vec();
        let reply = |structure| build_every_way(&server, structure, request_for(structure, text));

        let array = reply("suffix-array").ok();
        assert!(array["suffix_array"] == json!(expected));

        let Items { items: nodes } = serde_json::from_slice(&reply("suffix-tree").body).unwrap();
        assert!(nodes.iter().filter_map(|node| node.suffix).skip(1).eq(expected));

        // A state stands for one substring of each length above its link's.
        let Items { items: states } = serde_json::from_slice(&reply("subword-graph").body).unwrap();
        let words = |state: &Item| Some(state.length? - states[state.link?].length?);
        assert_eq!(array["distinct_substrings"], states.iter().filter_map(words).sum::<u64>());

        let Items { items: states } = serde_json::from_slice(&reply("automaton").body).unwrap();
        let failures = states.iter().filter_map(|state| state.fail).skip(1);
        assert!(failures.eq(fyke::words::prefix_function(text.as_bytes())));
    }
}

/// Nodes or states, in a fraction of the memory that a `Value` would take.
#[derive(serde::Deserialize)]
struct Items {
    #[serde(rename = "nodes", alias = "states")]
    items: Vec<Item>,
}

#[derive(serde::Deserialize)]
struct Item {
    suffix: Option<i32>,
    length: Option<u64>,
    link: Option<usize>,
    fail: Option<usize>,
}
