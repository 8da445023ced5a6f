//! The table of stream cases, through every way into the server.

use serde_json::{Value, json};

use crate::support::{Server, Socket, escape};

fn query(options: &Value) -> String {
    let pair = |(name, value): (&String, &Value)| {
        let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        format!("{name}={}&", escape(values.iter().map(plain).collect::<Vec<_>>().join(",")))
    };
    options.as_object().unwrap().iter().map(pair).collect()
}

/// A match as the table writes it.
fn compact(found: &Value) -> Value {
    let numbers = ["start", "end", "index", "edits"].iter().filter_map(|field| found.get(field));
    if found.is_null() { Value::Null } else { numbers.cloned().collect() }
}

#[track_caller]
fn check(case: &Value, done: &Value, way: &str) {
    assert_eq!(done["type"], "done", "{} {way}: {done}", case["name"]);
    for (field, expected) in case["expect"].as_object().unwrap() {
        let given = done.get(field).unwrap();
        let given = match field.as_str() {
            "matches" => given.as_array().unwrap().iter().map(compact).collect(),
            "stopped" => compact(given),
            _ => given.clone(),
        };
        assert_eq!(&given, expected, "{} {way}", case["name"]);
    }
}

#[test]
fn every_case_holds_on_every_route_however_it_is_cut() {
    let tables = [include_str!("../cases/streams.json"), include_str!("../cases/rules.json")];
    let tables = tables.map(|table| serde_json::from_str::<Value>(table).unwrap());
    let server = Server::start();
    for case in tables.iter().flat_map(|table| table["cases"].as_array().unwrap()) {
        let strings = |field: &str| -> Vec<&str> {
            case[field]
                .as_array()
                .into_iter()
                .flatten()
                .map(|text| text.as_str().unwrap())
                .collect()
        };
        let (frames, asked) = (strings("frames"), query(&case["query"]));
        let text = frames.concat().into_bytes();
        let mut set = case["options"].clone();
        set["patterns"] = case["patterns"].clone();
        assert!(server.put("/v1/patterns/case", set.to_string()).status < 300);

        let stream = || server.stream(&format!("/v1/patterns/case/stream?{asked}"));
        check(case, &stream().run(&frames), "as given");
        check(case, &stream().run(text.chunks(1)), "byte by byte");
        for cut in 0..=text.len() {
            check(case, &stream().run([&text[..cut], &text[cut..]]), &format!("cut at {cut}"));
        }
        let mut socket = stream();
        for (frame, expected) in frames.iter().zip(strings("text_per_frame")) {
            assert_eq!(socket.ask(frame)["text"], expected, "{}", case["name"]);
        }

        let inline: String = match case["patterns"].as_array().unwrap() {
            all if all.iter().all(Value::is_string) => {
                all.iter().map(|pattern| query(&json!({"pattern": pattern}))).collect()
            }
            _ => query(&json!({"patterns": case["patterns"].to_string()})),
        };
        let inline = format!("{inline}{}{asked}", query(&case["options"]));
        check(case, &server.stream(&format!("/v1/stream?{inline}")).run(&frames), "inline");
        for path in [format!("/v1/patterns/case/scan?{asked}"), format!("/v1/scan?{inline}")] {
            check(case, &server.post(&path, &text).ok(), "in one reply");
            let accepting = |media_type| server.request("POST", &path).header("Accept", media_type);
            let mut upload = accepting("application/x-ndjson").upload();
            text.chunks(1).for_each(|byte| upload.send(byte));
            check(case, &Socket::join(upload.finish().unwrap().lines()), "as NDJSON");
            if let Some(expected) = case["expect"].get("text") {
                assert_eq!(
                    *expected,
                    accepting("text/plain").send(&text).text(),
                    "{}",
                    case["name"]
                );
            }
        }
    }
}
