//! The formats of lists, `encodings`, and export.

use serde_json::{Value, json};

use crate::support::Server;

const SET: &str = "/v1/patterns/list";

fn exported(server: &Server) -> Value {
    server.get(&format!("{SET}/export")).ok()
}

#[test]
fn a_format_is_asked_for_and_never_guessed() {
    let server = Server::start();
    server.put(SET, "a").json(201);
    for (query, body, patterns, warning) in [
        (
            "column=word&id_column=no&mask_column=mask",
            "no;word;mask\r\n1;żuk;<BUG>",
            json!([{"text": "żuk", "id": "1", "mask": "<BUG>"}]),
            "",
        ),
        ("format=csv", "a\nb", json!(["a", "b"]), "column=NAME"),
        ("column=a", "a\nb\0", json!(["b\0"]), "line 2 has a NUL"),
        ("format=env", "export TOKEN='abc'", json!([{"text": "abc", "id": "TOKEN"}]), ""),
        ("format=fasta", ">p\nAC\nGT", json!([{"text": "ACGT", "id": "p"}]), ""),
        ("comments=true", "# names\nann", json!(["ann"]), ""),
        ("", "# names\nann", json!(["# names", "ann"]), "comments=true"),
        ("", "TOKEN=abc", json!(["TOKEN=abc"]), "format=env"),
        ("format=lines", "TOKEN=abc", json!(["TOKEN=abc"]), ""),
        ("", "\n", json!([]), "the body is empty"),
        ("", "[]", json!([]), ""),
    ] {
        let written = server.put(&format!("{SET}?{query}"), body).ok();
        let warnings = written.get("warnings").map(Value::to_string).unwrap_or_default();
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{body}: {warnings}"
        );
        assert_eq!(exported(&server), json!({"patterns": patterns}));
    }
    let declared =
        server.request("PUT", SET).header("Content-Type", "text/csv").send("word\na").ok();
    assert!(
        declared["count"] == 2 && declared["warnings"][0].as_str().unwrap().contains("format=csv")
    );
    server.put(&format!("{SET}?format=csv"), "no,word\n1,a").problem(
        422,
        "invalid_pattern",
        r#""no", "word""#,
    );
    server.put(&format!("{SET}?format=env&column=a"), "A=b").problem(
        400,
        "invalid_option",
        "format=csv",
    );
}

#[test]
fn an_export_makes_the_same_set_unless_that_is_secret() {
    let server = Server::start();
    let patterns = json!(["a", {"base64": "/w==", "mask": ""}, {"regex": "b(c)", "group": 1, "action": "stop"}]);
    let set = json!({"patterns": patterns, "packs": ["pii"], "loose": true, "encodings": true, "max_length": 99});
    server.put(SET, set.to_string()).json(201);
    let export = server.get(&format!("{SET}/export"));
    assert!(export.header("etag") == Some("\"1\"") && export.text().contains("pii/email"));
    server.put("/v1/patterns/copy", &export.body).json(201);
    let mut copy = server.get("/v1/patterns/copy").ok();
    copy["name"] = "list".into();
    assert_eq!(copy, server.get(SET).ok());

    server.put(&format!("{SET}?secret=true"), "plum").ok();
    server.get(&format!("{SET}/export")).problem(403, "forbidden", "secret");
}

#[test]
fn encodings_are_stored_resumed_and_followed() {
    let mut server = Server::start();
    server.put(&format!("{SET}?encodings=true&secret=true"), "plum/7731").json(201);
    let path = format!("{SET}/stream?mode=redact&mask=%23&checkpoints=true");
    let first = server.stream(&path).ask("a=plum%2");
    assert_eq!(first["text"], "a=");
    server.restart();
    let resumed =
        server.stream(&format!("{path}&resume={}", first["checkpoint"]["token"].as_str().unwrap()));
    let rest =
        &"a=plum%2F7731 cGx1bS83\nNzMx"[resumed.ready["offset"].as_u64().unwrap() as usize..];
    assert_eq!(resumed.run([rest])["text"], "# #");

    let mut following = server.stream(&format!("{SET}/stream?mode=redact&mask=%23&follow=true"));
    following.ask("plum\\");
    server.patch(SET, r#"{"add": ["pear 22"]}"#).ok();
    assert_eq!(following.run(["/7731, pear+22"])["text"], "#, #");
    Server::with_flags(&["--store-format=1"]).put(&format!("{SET}?encodings=true"), "a").problem(
        409,
        "format_disabled",
        "",
    );
}
