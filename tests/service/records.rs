//! Records over HTTP and WebSocket, and the metric of matches.

use serde_json::{Value, json};

use crate::support::Server;

const SET: &str = "/v1/patterns/words";

fn server() -> Server {
    let server = Server::with_flags(&["--max-record-bytes=1MiB"]);
    server.put(SET, r#"[{"text": "idiot", "id": "a\"b"}, "fool"]"#).json(201);
    server
}

#[test]
fn a_record_is_answered_when_it_ends() {
    let server = server();
    let mut stream = server.stream(&format!(
        "{SET}/stream?records=jsonl&field=body&id_field=id&show=true&unit=char&tally=true"
    ));
    assert_eq!(stream.ask("\n{\"id\": \"m-17\", \"body\": \"ż f\\u006fol\"")["records"], json!([]));
    let found = json!({"start": 2, "end": 6, "index": 1, "pattern": "fool", "match": "fool", "path": "/body"});
    let text = r#"{"id": "m-17", "body": "ż f\u006fol"}"#;
    assert_eq!(
        stream.ask("}\r\nfool")["records"],
        json!([{"record": 2, "id": "m-17", "text": text, "matches": [found]}])
    );
    let done = stream.finish();
    assert_eq!(
        (&done["records"][0]["record"], &done["records_read"], &done["count"]),
        (&json!(3), &json!(3), &json!(2))
    );
    assert_eq!((&done["tally"], done.get("matches")), (&json!([{"index": 1, "count": 2}]), None));
    assert_eq!(done["warnings"], json!(["1 line is not JSON, and was read as a plain line"]));
}

#[test]
fn a_limit_counts_entries_and_a_large_one_goes_on_in_the_next_part() {
    let (server, text) = (server(), format!("{}\nfool\nidiot", "fool".repeat(20_000)));
    let lengths = |message: &Value| -> Vec<_> {
        let entries = message["records"].as_array().unwrap().iter();
        entries
            .map(|entry| {
                (entry["record"].as_u64().unwrap(), entry["matches"].as_array().unwrap().len())
            })
            .collect()
    };
    let whole = server.post(&format!("{SET}/scan?records=lines&limit=2"), &text).ok();
    assert_eq!(
        (lengths(&whole), &whole["truncated"], &whole["count"]),
        (vec![(1, 20_000), (2, 1)], &json!(true), &json!(20_002))
    );
    let parts = lengths(&server.stream(&format!("{SET}/stream?records=lines")).run([&text]));
    let first: Vec<_> = parts.iter().filter(|part| part.0 == 1).map(|part| part.1).collect();
    assert!(first.len() > 1 && first.iter().sum::<usize>() == 20_000, "{parts:?}");
}

#[test]
fn what_cannot_be_read_is_refused_by_name_after_the_output_before_it() {
    let server = server();
    for (query, mention) in [
        ("field=a", "records=jsonl"),
        ("records=lines&id_field=a", "records=jsonl"),
        ("records=lines&mode=symbols", "mode=symbols"),
        ("records=sse&checkpoints=true", "records=sse"),
        ("records=xml", "lines, jsonl, json, sse"),
    ] {
        server.post(&format!("{SET}/scan?{query}"), "").problem(400, "invalid_option", mention);
    }
    let huge = format!("\"{}\"", "a".repeat(1 << 20));
    server.post(&format!("{SET}/scan?records=jsonl"), &huge).problem(
        413,
        "too_large",
        "--max-record-bytes",
    );
    server.post(&format!("{SET}/scan?records=json"), "[1, fool]").problem(
        400,
        "invalid_json",
        "record 2",
    );

    let mut stream = server.stream(&format!("{SET}/stream?records=json&mode=redact&mask=%23"));
    stream.send(r#"["fool", {"idiot"}]"#);
    assert_eq!(
        (&stream.receive()["text"], &stream.receive()["code"]),
        (&json!("[\"#\""), &json!("invalid_json"))
    );
}

#[test]
fn records_resume_after_a_restart_and_follow_their_set() {
    let mut server = server();
    let path = format!("{SET}/stream?records=lines&mode=redact&mask=%23&checkpoints=true");
    let first = server.stream(&path).ask("fool\na fool, id");
    assert_eq!((&first["text"], &first["checkpoint"]["from"]), (&json!("#\na #, "), &json!(5)));
    server.restart();
    let token = first["checkpoint"]["token"].as_str().unwrap();
    let done = server.stream(&format!("{path}&resume={token}")).run(["a fool, idiot\n"]);
    assert_eq!(
        (&done["text"], &done["count"], &done["records_read"]),
        (&json!("#\n"), &json!(3), &json!(2))
    );
    for other in [path.replace("records=lines&", ""), path.replace("lines", "jsonl")] {
        server.get(&format!("{other}&resume={token}")).problem(409, "token_mismatch", "");
    }

    let mut following = server.stream(&format!("{SET}/stream?records=lines&follow=true"));
    following.ask("dolt fo");
    server.patch(SET, r#"{"add": ["dolt"]}"#).ok();
    let answer = following.ask("ol dolt\n");
    let versions = answer["records"][0]["matches"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| (one["start"].as_u64(), one["version"].as_u64()));
    assert_eq!(Vec::from_iter(versions), [(Some(5), Some(1)), (Some(10), Some(2))]);
}

#[test]
fn against_an_index_a_record_names_its_sources() {
    let server = Server::start();
    server.put("/v1/indexes/books/documents/fox", "the quick brown fox").json(201);
    server.put("/v1/indexes/books/documents/dog", "a lazy dog").json(201);
    let (scan, text) = (
        "/v1/indexes/books/scan?records=jsonl&field=q&min_length=5",
        "{\"q\": \"none\"}\n{\"q\": \"lazy d|quick brown||\"}\n",
    );
    let done = server.post(scan, text).ok();
    let sources =
        json!([{"document": "fox", "covered": 0.55}, {"document": "dog", "covered": 0.3}]);
    let entry = &done["records"][0];
    assert_eq!(
        (&entry["record"], &entry["covered"], &entry["sources"]),
        (&json!(2), &json!(0.85), &sources)
    );
    assert_eq!(
        (&entry["matches"][1]["start"], &entry["matches"][1]["path"]),
        (&json!(7), &json!("/q"))
    );
    let stopped = server.post(&format!("{scan}&mode=stop"), text).ok();
    assert_eq!(
        (&stopped["text"], &stopped["stopped"]["record"]),
        (&json!("{\"q\": \"none\"}\n"), &json!(2))
    );

    let events = ["so quick b", "rown"]
        .map(|text| format!("data: {}\n\n", json!({"choices": [{"delta": {"content": text}}]})));
    let request =
        server.request("POST", "/v1/indexes/books/scan?records=sse&mode=stop&min_length=11");
    let reply = request.header("Accept", "text/event-stream").send(events.concat());
    assert_eq!(reply.header("content-type"), Some("text/event-stream"));
    assert!(
        reply.text().contains(r#""so""#)
            && !reply.text().contains("quick")
            && reply.text().ends_with("data: [DONE]\n\n")
    );
}

#[test]
fn the_metric_counts_matches_by_set_and_id_up_to_a_cap() {
    let server = server();
    for query in ["mode=count", "mode=redact", "records=lines"] {
        server.post(&format!("{SET}/scan?{query}"), "idiot fool\nfool").ok();
    }
    server.post("/v1/scan?pattern=fool", "fool").ok();
    let series = || -> Vec<_> {
        let metrics = server.get("/metrics").text();
        let mut lines: Vec<_> = metrics
            .lines()
            .filter_map(|line| line.strip_prefix("fyke_matches_total"))
            .map(String::from)
            .collect();
        lines.sort();
        lines
    };
    assert_eq!(series(), [r#"{set="words",id=""} 6"#, r#"{set="words",id="a\"b"} 3"#]);
    assert!(server.delete(SET).status == 204 && series().is_empty());

    let many: Vec<_> = (0..1_005).map(|id| json!({"text": "a", "id": id})).collect();
    server.put(SET, json!(many).to_string()).json(201);
    server.post(&format!("{SET}/scan?mode=count"), "a").ok();
    assert!(series().len() == 1_001 && series()[0] == r#"{set="words",id="(other)"} 5"#);
}

/// The store and the tokens are never made anew.
#[test]
fn tokens_of_format_3_resume() {
    let server = Server::on_fixture("store-2");
    for done in crate::resuming::check_tokens(&server, include_str!("../fixtures/tokens-3.txt")) {
        assert!(done["count"] != 0, "{done}");
    }
}
