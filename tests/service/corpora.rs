//! Loading corpora through the service: tables, bad records, and files that are not text.

use serde_json::{Value, json};

use crate::saved::{gzip, marked_forms};
use crate::support::Server;

const INDEX: &str = "/v1/indexes/corpus";
const BULK: &str = "/v1/indexes/corpus/documents";

/// The first bytes of files that fyke cannot open, with what the message says of each.
pub fn containers() -> [(Vec<u8>, &'static str); 7] {
    let zip = |member: &str| [b"PK\x03\x04", &[0x80; 26][..], member.as_bytes()].concat();
    [
        (b"PAR1\x15\x04\x15\xA0".into(), "Parquet data, not text: export its rows as JSON Lines"),
        (b"%PDF-1.4\n1 0 obj".into(), "PDF data, not text: extract its text"),
        (zip("[Content_Types].xml"), "Office data, not text: save it as plain text"),
        (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1".into(), "Office data"),
        (zip("a.txt"), "zip data, not text: unpack it"),
        ([&[b'a'; 257][..], b"ustar\x0000"].concat(), "tar data, not text: unpack it"),
        (b"\xFD7zXZ\0\0".into(), "xz data, not text: decompress it"),
    ]
}

/// The id, text and metadata of each document of `index`.
pub fn contents(server: &Server, index: &str) -> Value {
    let listed = server.get(&format!("/v1/indexes/{index}/documents")).ok();
    let describe = |entry: &Value| {
        let id = crate::support::escape(entry["id"].as_str().unwrap());
        let text = server.get(&format!("/v1/indexes/{index}/documents/{id}"));
        json!([entry["id"], text.text(), entry["metadata"]])
    };
    listed["documents"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn a_bulk_counts_what_it_replaces() {
    let server = Server::start();
    // The long text keeps a bulk from sharing its commit.
    for text in ["short".to_owned(), "long".repeat(70_000)] {
        let bulk = |ids: &[u8]| {
            let records = ids.iter().map(|id| json!({"id": id, "text": text}));
            let reply = server.post_json(BULK, &records.collect()).ok();
            assert!(reply.get("skipped").is_none() && reply.get("errors").is_none());
            json!([reply["added"], reply["replaced"]])
        };
        assert_eq!(bulk(&[1, 2, 2]), json!([2, 0]));
        assert_eq!(bulk(&[1, 2, 3]), json!([3, 2]));
        assert_eq!(server.delete(&format!("{BULK}/1")).status, 204);
        assert_eq!(bulk(&[1, 3]), json!([2, 1]));
        assert_eq!(server.delete(INDEX).status, 204);
    }
}

#[test]
fn bad_records_are_skipped_on_request() {
    let server = Server::start();
    let good = |id| json!({"id": id, "text": "good"}).to_string();
    let lines =
        [&good("a"), r#"{"id": "cut", "text":"#, &good("b"), "", r#"{"id": "c"}"#].join("\n");
    let body = lines + &"\noops".repeat(200);
    server.post(BULK, &body).problem(400, "invalid_json", "on_error=skip");

    let reply = server.post(&format!("{BULK}?on_error=skip"), &body).ok();
    assert_eq!([&reply["added"], &reply["skipped"]], [2, 202]);
    let errors = reply["errors"].as_array().unwrap();
    let places = errors[..3].iter().map(|error| json!([error["line"], error["code"]]));
    let expected = json!([[2, "invalid_json"], [5, "invalid_input"], [6, "invalid_json"]]);
    assert_eq!((Value::from_iter(places), errors.len()), (expected, 100));
    assert!(errors[1]["detail"].as_str().unwrap().contains("`text` is missing"));
    assert_eq!(contents(&server, "corpus"), json!([["a", "good", null], ["b", "good", null]]));

    let clean = server.post(&format!("{BULK}?on_error=skip"), good("a")).ok();
    assert_eq!([&clean["skipped"], &clean["errors"]], [&json!(0), &json!([])]);
    server.post(&format!("{BULK}?on_error=go"), "").problem(400, "invalid_option", "skip");
}

#[test]
fn a_table_gives_the_same_documents_however_it_was_saved() {
    let server = Server::start();
    let route = format!("{BULK}?format=csv&id_field=key&text_field=body");
    let expected = json!([["1", "żółw, \"ż\"\nźle", {"year": "1913"}], ["2", "b", null]]);
    let check = || {
        assert_eq!(contents(&server, "corpus"), expected);
        assert_eq!(server.delete(INDEX).status, 204);
    };
    let table = "key,body,year\n1,\"żółw, \"\"ż\"\"\nźle\",1913\n2,b,\n";
    for layout in [
        table.replace('\n', "\r\n"),
        "sep=;\nExport\n\nKey;year;Body\n1;1913;\"żółw, \"\"ż\"\"\nźle\"\n;;\n2;;b".into(),
        "key\tbody\tyear\r1\t\"żółw, \\\"ż\\\"\rźle\"\t1913\rkey\tbody\tyear\r2\tb".into(),
    ] {
        assert!(server.post(&route, gzip(layout.as_bytes())).ok()["warnings"].is_null());
        check();
    }
    for saved in marked_forms(table) {
        saved.send(&server, "POST", &route).ok();
        check();
    }
    server.post(BULK, table).problem(400, "invalid_json", "format=csv");
    server.post(&format!("{BULK}?format=csv"), table).problem(422, "invalid_input", "\"body\"");
    server.post(&route, "key,body\n1,a\n2,b,c").problem(422, "invalid_input", "line 3 ");
    let reply = server.post(&route, "key,body\n1,a\n2,").ok();
    assert!(reply["warnings"][0].as_str().unwrap().contains("nothing under `body`"));
}

#[test]
fn a_header_that_multiplies_a_table_counts_against_the_limit() {
    let server = Server::with_flags(&["--max-upload-bytes=10KiB"]);
    let table = format!("text,{}\n{}", "n".repeat(1_000), "a,b\n".repeat(100));
    server.post(&format!("{BULK}?format=csv"), table).problem(413, "too_large", "metadata");
}

#[test]
fn a_file_that_is_not_text_is_named() {
    let server = Server::start();
    for (number, (file, message)) in containers().into_iter().enumerate() {
        for query in ["", "?format=csv", "?on_error=skip"] {
            server.post(&format!("{BULK}{query}"), &file).problem(400, "invalid_encoding", message);
        }
        let reply = server.put(&format!("{BULK}/{number}"), &file).json(201);
        assert!(reply["warnings"][0].as_str().unwrap().contains(message), "{reply}");
        assert_eq!(server.get(&format!("{BULK}/{number}")).body, file);
    }
    // A list of magic numbers is still a list.
    server.put("/v1/patterns/magic", "%PDF-\nGIF89a").json(201);
}
