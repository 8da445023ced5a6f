//! Loading corpora with `fyke index`.

use serde_json::json;

use super::Shell;
use crate::corpora::{containers, contents};
use crate::saved::{code_page, gzip, utf16};
use crate::support::Server;

const LINES: &str =
    "{\"id\": 1, \"text\": \"żółw\", \"year\": \"1913\"}\n\n{\"id\": 2, \"text\": \"b\"}\n";
const ARRAY: &str = r#"[{"id": "1", "text": "żółw", "year": "1913"}, {"id": 2, "base64": "Yg=="}]"#;
const TABLE: &str = "id,text,year\n1,żółw,1913\n2,b,\n";

#[test]
fn every_format_gives_the_same_index() {
    let server = Server::start();
    let shell = Shell::of(&server);
    for (format, text) in [("jsonl", LINES), ("json", ARRAY), ("json", LINES), ("csv", TABLE)] {
        for (file, flags) in [
            (text.into(), "--batch-bytes 1"),
            (gzip(&utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes)), "--on-error skip"),
            (zstd::encode_all(&code_page(text)[..], 1).unwrap(), "--charset cp1250"),
        ] {
            let line = format!("index docs shard --format {format} {flags}");
            shell.write("shard", file).run(&line).gives(0, "docs: added 2 documents\n");
            let expected = json!([["1", "żółw", {"year": "1913"}], ["2", "b", null]]);
            assert_eq!(contents(&server, "docs"), expected);
            shell.run("index docs --delete").gives(0, "");
        }
        shell.pipe(code_page(text), &format!("index docs --format {format}")).says(
            2,
            "docs: added 0 documents\n",
            "--charset=",
        );
    }
}

#[test]
fn records_that_are_stored_whole_get_a_warning() {
    let server = Server::start();
    let shell = Shell::of(&server);
    let one = "docs: added 1 document\n";
    for (name, text, flag) in [
        ("c4.json.gz", gzip(LINES.as_bytes()), "--format jsonl "),
        ("all.json", ARRAY.into(), "--format json "),
        ("export.txt", TABLE.into(), "--format csv "),
        ("one.CSV", "text\na".into(), "--format csv "),
    ] {
        shell.write(name, text).run(&format!("index docs {name}")).says(0, one, flag);
        shell.run(&format!("index docs {name} --format text")).gives(0, one);
    }
    assert_eq!(server.get("/v1/indexes/docs/documents/c4.json.gz").text(), LINES);
    shell.write("settings.json", r#"{"a": 1}"#).run("index docs settings.json").gives(0, one);
    for flag in ["--id-field", "--text-field"] {
        let ran = shell.run(&format!("index docs settings.json {flag} a"));
        ran.says(0, one, &format!("{flag} has no effect"));
    }
    shell.write("many/a.csv", TABLE).write("many/b.csv", TABLE).write("many/c.csv", TABLE);
    let many = shell.run("index docs many");
    many.says(0, "docs: added 3 documents\n", "likewise 2 more files");
    assert_eq!(many.errors.lines().count(), 1);

    for (file, message) in containers() {
        shell.write("file", gzip(&file)).run("index docs file").says(0, one, message);
        shell.run("index docs file --format csv").says(2, "docs: added 0 documents\n", message);
        shell.write("file", file).run("index docs file --binary").gives(0, one);
    }
}

#[test]
fn shards_whose_ids_clash_can_all_be_kept() {
    let server = Server::start();
    let shell = Shell::of(&server);
    shell.write("in/a.jsonl", LINES).write("in/b.jsonl.gz", gzip(LINES.as_bytes()));
    let added = |index| format!("{index}: added 4 documents\n");
    let clashed = shell.run("index own in");
    clashed.says(0, &added("own"), "2 documents had the id of an earlier one");
    assert!(clashed.errors.contains("--id-prefix-file"));

    let ids = |index| {
        let documents = contents(&server, index);
        Vec::from_iter(documents.as_array().unwrap().iter().map(|one| one[0].clone()))
    };
    // Neither the batches' size nor a second run changes an id.
    for size in [1, 1 << 20] {
        let line = format!("index lines ./in --line-ids --batch-bytes {size}");
        shell.run(&line).gives(0, &added("lines"));
        assert_eq!(
            ids("lines"),
            ["in/a.jsonl:1", "in/a.jsonl:3", "in/b.jsonl.gz:1", "in/b.jsonl.gz:3"]
        );
        shell.run("index named in --id-prefix-file").gives(0, &added("named"));
        assert_eq!(
            ids("named"),
            ["in/a.jsonl:1", "in/a.jsonl:2", "in/b.jsonl.gz:1", "in/b.jsonl.gz:2"]
        );
    }
    assert_eq!(contents(&server, "lines")[0][2], json!({"id": 1, "year": "1913"}));
    for flag in ["--line-ids", "--id-prefix-file"] {
        shell.pipe(LINES, &format!("index docs {flag}")).fails("standard input has none");
    }
    shell.run("index lines in --line-ids --id-field id").says(0, &added("lines"), "no effect");
}

#[test]
fn a_bad_record_stops_its_file_unless_it_is_to_be_skipped() {
    let server = Server::start();
    let shell = Shell::of(&server);
    shell.write(
        "a.jsonl",
        format!("{LINES}{{\"id\": 3, \"body\": \"c\"}}\n{{\"id\": 4, \"text\": \"d\"}}"),
    );
    let refused = shell.run("index docs a.jsonl");
    refused.says(2, "docs: added 0 documents\n", "a.jsonl: line 4 ");
    assert!(refused.errors.contains("--text-field") && refused.errors.contains("--on-error skip"));
    for size in [1, 1 << 20] {
        let ran = shell.run(&format!("index docs a.jsonl --on-error skip --batch-bytes {size}"));
        ran.says(0, "docs: added 3 documents, skipped 1 record\n", "a.jsonl: skipped line 4 ");
    }
}

#[test]
fn an_array_or_a_table_may_be_larger_than_an_upload() {
    let server = Server::with_flags(&["--max-upload-bytes=4KiB"]);
    let shell = Shell::of(&server);
    let array = json!(vec![json!({"text": "some words"}); 500]).to_string();
    for (format, text) in [("json", array), ("csv", format!("text{}", "\nsome words".repeat(500)))]
    {
        let line = format!("index docs --format {format} --batch-bytes 4KiB");
        shell.pipe(text, &line).gives(0, "docs: added 500 documents\n");
    }
}
