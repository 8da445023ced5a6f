//! `fyke index` and `fyke search`.

use serde_json::json;

use super::Shell;
use crate::saved::{code_page, gzip, utf16};
use crate::support::Server;

#[test]
fn files_folders_and_records_become_documents() {
    let server = Server::start();
    let shell = Shell::of(&server);
    shell.write("in/a.txt", utf16("\u{FEFF}one żółw\nhere", u16::to_le_bytes));
    shell.write("in/deep/b.gz", gzip("żółw, ŻÓŁW".as_bytes())).write("in/.git/c", "żółw");
    shell.write("in/d.JSONL.gz", gzip(r#"{"id": "<\u001b>", "text": "żółw", "n": 1}"#.as_bytes()));
    shell.write("in/empty", "");
    // With the smaller size, each text travels by itself.
    for size in [4, 1 << 20] {
        let added = shell.run(&format!("index docs ./in absent --batch-bytes {size}"));
        added.says(2, "docs: added 4 documents\n", "absent: ");
        shell
            .run("search docs żółw -C 3")
            .gives(0, "<\\x1b>:0:żółw\nin/a.txt:4:ne żółw he\nin/deep/b.gz:0:żółw, Ż\n");
    }
    shell.run("search docs żółw -ic").gives(0, "4\n");
    shell.run("search docs absent").gives(1, "");
    shell.run("search docs żółw -m 1").says(0, "<\\x1b>:0:żółw\n", "1 of 3 hits");
    assert_eq!(shell.run("search docs żółw --json").messages()[0]["metadata"], json!({"n": 1}));
    shell.run("search other a").fails("other");

    let text = code_page("żółw");
    shell.pipe(&text, "index docs --id raw").says(0, "docs: added 1 document\n", "--charset=");
    assert_eq!(server.get("/v1/indexes/docs/documents/raw").body, text);
    shell.pipe(&text, "index docs --id raw --charset cp1250").gives(0, "docs: added 1 document\n");
    assert_eq!(server.get("/v1/indexes/docs/documents/raw").text(), "żółw");

    shell.run("index docs --remove in/a.txt --remove in/deep/b.gz --remove <\x1B>").gives(0, "");
    shell.run("index docs --list").gives(0, "in/empty: 0 B\nraw: 7 B\n");
    shell.run("index --list").gives(0, "docs: 2 documents, 7 B\n");
    shell.run("index docs --delete").gives(0, "");
    shell.run("index --list").gives(0, "");
}

#[test]
fn records_are_cut_into_batches_only_between_them() {
    let server = Server::with_flags(&["--max-upload-bytes=4KiB"]);
    let shell = Shell::of(&server);
    for (name, line_end) in [("lf", "\n"), ("crlf", "\r\n"), ("cr", "\r")] {
        let record = |id| {
            format!("{{\"key\": {id}, \"list\": [{{}},\n{{}}\n],\n\"body\": \"}} {{ab\"\n}}\n")
        };
        let records: String = (0..150).map(record).collect();
        let line = format!("index {name} --id-field key --text-field body --batch-bytes 3000");
        shell
            .pipe(records.replace('\n', line_end), &line)
            .gives(0, &format!("{name}: added 150 documents\n"));
    }
    shell.write("bad.jsonl", "{\"text\": \"a\"}\n{\"text\": \"b\"}\n{\"text\": 3}\n");
    shell.write("good", "c").write("large", "d".repeat(5_000));
    let partly = shell.run("index docs bad.jsonl large good --batch-bytes 20");
    partly.says(2, "docs: added 3 documents\n", "bad.jsonl: line 3 ");
    assert!(partly.errors.contains("large: ") && partly.errors.contains("--max-upload-bytes"));
}

#[test]
fn a_search_goes_through_all_pages() {
    let server = Server::start();
    let shell = Shell::of(&server);
    shell.pipe("a".repeat(2_500), "index docs --id d").gives(0, "docs: added 1 document\n");
    let hits = |count| (0..count).map(|start| format!("d:{start}:a\n")).collect::<String>();
    shell.run("search docs a -C 0").gives(0, &hits(2_500));
    shell.run("search docs a -C 0 -m 1001").says(0, &hits(1_001), "1001 of 2500");
}
