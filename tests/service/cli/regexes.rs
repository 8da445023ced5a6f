//! Regexes and packs on the command line.

use super::Shell;
use crate::regexes::token;
use crate::support::Server;

#[test]
fn a_pack_masks_a_pipe_as_it_comes_with_nothing_to_set_up() {
    let (shell, token) = (Shell::new(), token());
    let mut redact = shell.start("redact --pack secrets,pii");
    redact.send(format!("pushed with\n{}", &token[..20])).expect("pushed with\n");
    redact.send(format!("{} by ada@example.org\n", &token[20..]));
    redact.expect("[REDACTED] by [REDACTED]\n");
    redact.finish().gives(0, "");
}

#[test]
fn regexes_come_from_flags_and_lists() {
    let shell = Shell::new();
    shell.write("text", "a+b\naab 12\n'q'\n").write("list", "[\"']q\r\n\\d+\r\n");
    shell.write("set", r#"["a+b"]"#).write("rules", "[[rules]]\nid = 'n'\nregex = 'b (\\d)'");
    for (flags, out) in [
        ("-e a+b", "a+b\n"),
        ("-E -e a+b", "aab\n"),
        ("-E -F -e a+b", "a+b\n"),
        ("--regex a+b -e +", "+\naab\n"),
        ("-E -f list", "12\n'q\n"),
        ("--format regexes -f list", "12\n'q\n"),
        ("-E -f set", "a+b\n"),
        ("--format gitleaks -f rules", "1\n"),
        ("-i -n --regex (?s)B.A", "1:b\na\n"),
    ] {
        shell.run(&format!("scan -o {flags} text")).gives(0, out);
    }
    shell.run("scan --regex (?m)^a+b text").gives(0, "aab 12\n");
    shell.run("redact --regex a[^!]*! --max-length 4 text").gives(0, "[REDACTED]");
    shell.run("scan -e a --regex a( text").fails("pattern 1, in `regex` at byte 1");
}

#[test]
fn a_long_match_is_printed_whole() {
    let (shell, long) = (Shell::new(), format!("<{}>", "a\n".repeat(100_000)));
    shell.write("text", format!("{}{long}", "filler\n".repeat(9_000)));
    shell.run("scan -o --max-length 1MiB --regex <[^>]*> text").gives(0, &(long + "\n"));
}

#[test]
fn a_server_takes_regexes_and_packs() {
    let server = Server::start();
    let shell = Shell::of(&server);
    shell.run("patterns put set -e a+ --regex a+").gives(0, "set: version 1, 2 patterns\n");
    shell.run("patterns show set").gives(0, "a+\n/a+/\n");
    shell.run("patterns remove set -E -e a+").gives(0, "set: version 2, 1 pattern\n");
    assert_eq!(shell.run("patterns add set --pack secrets").status, 0);
    for patterns in ["set", "--pack secrets --regex a\\+"] {
        let masked =
            shell.pipe(format!("aa+ {}", token()), &format!("stream {patterns} --mode redact"));
        masked.gives(0, "a[REDACTED] [REDACTED]");
    }
}

#[test]
fn a_stream_that_drops_inside_an_overlong_match_fails_and_releases_nothing() {
    let mut server = Server::start();
    let shell = Shell::of(&server);
    let mut stream = shell.start("stream --regex <[a-z]*> --max-length 4 --mode redact");
    stream.send("a <bcdefgh").expect("a [REDACTED]");
    server.kill();
    stream.finish().fails("overlong");
}
