//! Putting, getting, listing and deleting documents and indexes.

use std::thread;

use serde_json::{Value, json};

use super::{INDEX, all_pages, columns, count, document, server_with};
use crate::saved::{marked_forms, unmarked_forms};
use crate::support::{Request, Server};

const BULK: &str = "/v1/indexes/library/documents";

#[test]
fn a_document_is_put_replaced_and_deleted() {
    let server = Server::start();
    server.get(INDEX).problem(404, "index_not_found", "first document");
    server.delete(&document("a")).problem(404, "index_not_found", "library");
    let id = "../a/б %?.txt";
    assert_eq!(
        server.put(&document(id), "red fox").json(201),
        json!({"id": id, "bytes": 7, "version": 1})
    );
    assert_eq!(
        server.put(&document(id), "red hen!").json(200),
        json!({"id": id, "bytes": 8, "version": 2})
    );
    assert_eq!(server.get(&document(id)).body, b"red hen!");
    assert_eq!([count(&server, "red"), count(&server, "fox")], [1, 0]);

    assert_eq!(server.delete(&document(id)).status, 204);
    server.delete(&document(id)).problem(404, "document_not_found", "txt");
    server.get(&document(id)).problem(404, "document_not_found", "txt");
    assert_eq!(count(&server, "red"), 0);
    assert_eq!(server.get(INDEX).ok()["documents"], 0);
    assert_eq!(server.get(&format!("{INDEX}/repeats")).ok()["repeats"], json!([]));
    server.put(&document(&"x".repeat(513)), "").problem(400, "invalid_name", "512");
}

#[test]
fn a_document_may_hold_every_byte() {
    let server = Server::start();
    let bytes: Vec<u8> = (0..=255).chain(0..=255).collect();
    let request = server.request("PUT", &document("a"));
    request.header("Content-Type", "application/octet-stream").send(&bytes).json(201);
    assert_eq!(server.get(&document("a")).body, bytes);
    assert_eq!([count(&server, b"\xFF\0"), count(&server, b"\0")], [1, 2]);
}

#[test]
fn indexes_are_listed_and_deleted() {
    let server = Server::start();
    for name in ["b", "B", "a", "gone"] {
        server.put(&format!("/v1/indexes/{name}/documents/d"), name).json(201);
    }
    assert_eq!(server.delete("/v1/indexes/gone").status, 204);
    server.delete("/v1/indexes/gone").problem(404, "index_not_found", "gone");
    let listed = all_pages(&server, "/v1/indexes?limit=2", "indexes").into();
    let expected = json!([["B", 1, 1], ["a", 1, 1], ["b", 1, 1]]);
    assert_eq!(columns(&listed, &["name", "documents", "bytes"]), expected);

    server.put("/v1/indexes/gone/documents/e", "back").json(201);
    let reborn = server.get("/v1/indexes/gone").ok();
    assert_eq!([&reborn["documents"], &reborn["version"]], [1, 3]);
}

#[test]
fn a_bulk_keeps_ids_and_metadata() {
    let server = Server::start();
    let lines = r#"{"id": 12345678901234567890123, "text": "a", "year": 1913, "tags": ["x"]}
        {"id": "b", "text": "old"}
        {"id": "b", "base64": "AP8="}
        {"text": "no id"}"#;
    let reply = server.post(BULK, lines).ok();
    assert_eq!(reply["added"], 3);
    assert!(reply["warnings"][0].as_str().unwrap().contains("same id"));
    assert_eq!(server.get(&document("b")).body, b"\0\xFF");
    let listed = all_pages(&server, &format!("{BULK}?limit=1"), "documents");
    let metadata = json!({"year": 1913, "tags": ["x"]});
    assert!(
        listed
            .contains(&json!({"id": "12345678901234567890123", "bytes": 1, "metadata": metadata}))
    );
    assert!(listed.len() == 3 && listed.is_sorted_by_key(|entry| entry["id"].as_str()));

    let renamed = format!("{BULK}?id_field=url&text_field=body");
    server.post(&renamed, r#"[{"url": "u", "body": "zebra", "text": 1}]"#).ok();
    let hits = &server.get(&format!("{INDEX}/search?q=zebra")).ok()["hits"];
    assert_eq!(columns(hits, &["document", "metadata"]), json!([["u", {"text": 1}]]));
    assert_eq!(server.post(BULK, " [ ] ").ok()["added"], 0);
}

#[test]
fn a_bad_line_is_named_and_nothing_is_added() {
    let server = server_with(&[("a", "kept")]);
    for (line, status, code, mention) in [
        (r#"{"id": "c", "text": "cut"#, 400, "invalid_json", "not valid JSON"),
        (r#"{"id": "c", "text": "x""#, 400, "invalid_json", "not valid JSON"),
        ("id,text", 400, "invalid_json", "not valid JSON"),
        ("[1]", 422, "invalid_input", "an object"),
        (r#"{"id": "c", "body": "x"}"#, 422, "invalid_input", "text_field"),
        (r#"{"id": "c", "text": 7}"#, 422, "invalid_input", "`text` is not a string"),
        (r#"{"id": "", "text": "x"}"#, 422, "invalid_input", "1 to 512"),
        (r#"{"id": [], "text": "x"}"#, 422, "invalid_input", "`id`"),
        (r#"{"text": "x", "text": "y"}"#, 422, "invalid_input", "twice"),
        (r#"{"text": "\ud800"}"#, 422, "invalid_input", "Unicode"),
    ] {
        for end in ["\n", "\r\n", "\r"] {
            let body = [r#"{"id": "a", "text": "new"}"#, "", line, r#"{"text": "z"}"#].join(end);
            let reply = server.post(BULK, body);
            reply.problem(status, code, "line 3 ");
            reply.problem(status, code, mention);
        }
    }
    server.post(BULK, "[{\"text\": \"x\"},\n{\"text\": \"y\"}").problem(
        400,
        "invalid_json",
        "line 2",
    );
    let deep = format!(r#"{{"text": "x", "deep": {}"#, "[".repeat(100_000));
    server.post(BULK, deep).problem(400, "invalid_json", "line 1");
    assert_eq!(server.get(INDEX).ok()["version"], 1);
}

#[test]
fn saved_files_give_the_same_documents() {
    let server = Server::start();
    let text = "żółw\r\nźle";
    let objects = [json!({"id": "ą", "text": text}), json!({"id": 2, "text": "b"})];
    let [first, second] = objects.each_ref().map(Value::to_string);
    let check = |documents: usize| {
        assert_eq!(server.get(&document("ą")).text(), text);
        assert_eq!(server.get(INDEX).ok()["documents"], documents);
        assert_eq!(server.delete(INDEX).status, 204);
    };
    for saved in marked_forms(text) {
        assert!(saved.send(&server, "PUT", &document("ą")).json(201)["warnings"].is_null());
        check(1);
    }
    for saved in marked_forms(&format!("{first}\r\n{second}\r\n")) {
        saved.send(&server, "POST", BULK).ok();
        check(2);
    }
    for layout in [
        format!("\n {first}\r\r{second}"),
        format!("\u{FEFF}{first}\n\u{FEFF}{second}\n"),
        format!("{:#}\n{:#}\n", objects[0], objects[1]),
        format!("{:#}\n", json!(objects)),
    ] {
        server.post(BULK, layout).ok();
        check(2);
    }
    for (bytes, hint) in unmarked_forms(&first) {
        server.post(BULK, &bytes).problem(400, "invalid_encoding", hint);
        let reply = server.put(&document(hint), &bytes).json(201);
        assert!(reply["warnings"][0].as_str().unwrap().contains(hint));
        // The mark of UTF-32 begins with that of UTF-16, so such a body does get decoded.
        assert!(hint == "UTF-32" || server.get(&document(hint)).body == bytes);
    }
}

#[test]
fn uploads_and_replies_keep_to_their_limits() {
    let flags = ["--max-upload-bytes=100", "--max-reply-bytes=60", "--max-repeats-bytes=150"];
    let server = Server::with_flags(&flags);
    server.put(&document("a"), "a".repeat(101)).problem(413, "too_large", "--max-upload-bytes");
    server.post(BULK, " ".repeat(101)).problem(413, "too_large", "--max-upload-bytes");
    server.put(&document("a"), "a".repeat(100)).json(201);
    assert_eq!(all_pages(&server, &format!("{INDEX}/search?q=aa"), "hits").len(), 99);
    server.get(&format!("{INDEX}/repeats")).problem(413, "too_large", "--max-reply-bytes");
    server.put(&document("b"), "b".repeat(100)).json(201);
    server.get(&format!("{INDEX}/repeats")).problem(413, "too_large", "--max-repeats-bytes");
}

#[test]
fn concurrent_writes_each_get_their_own_outcome() {
    let server = server_with(&[("first", "")]);
    let address = server.address();
    let client = |client: usize| {
        let send =
            |method, id: &str| Request::new(address, method, &document(id)).send("text").status;
        let own = client.to_string();
        let statuses = ["PUT", "PUT", "DELETE", "DELETE", "PUT"].map(|method| send(method, &own));
        assert_eq!(statuses, [201, 200, 204, 404, 201]);
        send("PUT", "shared")
    };
    let created = thread::scope(|scope| {
        let clients = Vec::from_iter((0..12).map(|number| scope.spawn(move || client(number))));
        clients
            .into_iter()
            .map(|client| client.join().unwrap())
            .filter(|&status| status == 201)
            .count()
    });
    assert_eq!((created, count(&server, "text")), (1, 13));
}
