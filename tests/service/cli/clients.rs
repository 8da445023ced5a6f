//! `fyke health` and `fyke patterns`, and how every client finds its server.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::thread;

use serde_json::json;

use super::Shell;
use crate::support::Server;

#[test]
fn health_finds_the_server_from_its_own_variable() {
    let mut server = Server::start();
    let mut shell = Shell::of(&server);
    shell.run("health").gives(0, "");
    let everywhere = server.address().replace("127.0.0.1", "0.0.0.0");
    shell.variables = vec![("FYKE_URL", String::new()), ("FYKE_LISTEN", everywhere)];
    shell.run("health").gives(0, "");
    shell.run(&format!("health --url ws://{}/", server.address())).gives(0, "");
    shell.run(&format!("health --url ftp://{}", server.address())).says(1, "", "must be like");
    shell.run(&format!("health --url http://me:pw@{}", server.address())).says(1, "", "no user");
    server.kill();
    shell.run("health").says(1, "", server.address());
}

#[test]
fn without_a_server_each_client_says_how_to_get_one() {
    for line in ["patterns", "patterns put a -e a", "stream a", "index a", "search a b"] {
        Shell::new().run(line).fails("start one with `fyke serve`, or say where it is with --url");
    }
}

#[test]
fn another_kind_of_server_is_told_apart() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let shell = Shell::at(&listener.local_addr().unwrap().to_string());
    thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            BufReader::new(&client).lines().map_while(Result::ok).find(String::is_empty);
            client.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nhi").ok();
        }
    });
    shell.run("patterns").fails("not as fyke does");
    shell.run("stream a").fails("not as fyke does");
    shell.run("health").says(1, "", "not as fyke does");
}

#[test]
fn sets_are_stored_changed_shown_and_deleted() {
    let server = Server::start();
    let shell = Shell::of(&server);
    shell.write("list", "\u{FEFF}he\r\nshe\r\n");
    shell.write("more", r#"[{"text": "a\nb", "id": "two"}, {"base64": "AP8="}]"#);
    let put = shell.run("patterns put words -f list -e his -i");
    put.gives(0, "words: version 1, 3 patterns, ignore_case\n");
    shell.run("patterns add words -f more").gives(0, "words: version 2, 5 patterns, ignore_case\n");
    let removed = shell.pipe("he\nhis", "patterns remove words -f - --json").messages();
    assert_eq!((&removed[0]["version"], &removed[0]["count"]), (&json!(3), &json!(3)));
    shell.run("patterns show words").gives(0, "she\na\\nb\ttwo\n\\x00\\xff\n");

    shell.run("patterns put key -e plum --secret").gives(0, "key: version 1, 1 pattern, secret\n");
    shell.run("patterns show key").says(0, "", "is secret");
    shell.run("patterns delete words").gives(0, "");
    shell.run("patterns").gives(0, "key: version 1, 1 pattern, secret\n");
    shell.run("patterns delete words").fails("there is no set");
    shell.run("patterns delete ..").fails("cannot be a name");

    let many: String = (0..10_001).map(|number| format!("{number}\n")).collect();
    shell.pipe(&many, "patterns put many -f -").gives(0, "many: version 1, 10001 patterns\n");
    assert!(shell.run("patterns show many").text() == many);
}

#[test]
fn the_key_comes_from_a_flag_a_variable_or_a_file() {
    let server = Server::with_flags(&["--api-key=writer", "--read-key=reader"]);
    let mut shell = Shell::of(&server);
    shell.write("key", "\u{FEFF}writer\r\n");
    shell.run("health").gives(0, "");
    shell.run("patterns").fails("set FYKE_API_KEY");
    shell.run("patterns --api-key-file absent").fails("the key file absent");
    shell.run("patterns put a -e a --api-key-file key").gives(0, "a: version 1, 1 pattern\n");
    shell.variables.push(("FYKE_API_KEY", "reader".into()));
    shell.pipe("aa", "stream a -c").gives(0, "2\n");
    assert!(!shell.run("stream --help").text().contains("reader"));
    shell.run("patterns delete a").fails("cannot write");
    shell.run("patterns delete a --api-key writer").gives(0, "");
}

#[test]
fn a_decomposed_pattern_gets_a_warning() {
    let server = Server::start();
    let shell = Shell::of(&server);
    shell.pipe("café\n", "scan -e cafe\u{301}").says(1, "", "warning: pattern 0 is not in NFC");
    shell.pipe("café\n", "scan --normalize -e cafe\u{301}").gives(0, "café\n");
    let stored = shell.run("patterns put drinks -e cafe\u{301}");
    stored.says(0, "drinks: version 1, 1 pattern\n", "warning: pattern 0 is not in NFC");
}
