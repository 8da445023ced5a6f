//! Foldings and the options of one pattern, on the command line.

use serde_json::{Value, json};

use super::{Ran, Shell};
use crate::support::Server;

const SET: &str = r#"[{"text": "rat", "id": "pest"}, {"text": "rat race", "action": "allow"},
                      {"text": "cat", "mask": "<PET>"}, {"text": "END", "action": "stop"}]"#;
const TEXT: &str = "a R\x1B[1mÂT, a rat\n  race\nrat and cat\nthe end of a rat\n";

#[track_caller]
fn out(ran: Ran) -> String {
    assert_eq!(ran.status, 0, "{ran:?}");
    String::from_utf8(ran.out).unwrap()
}

#[test]
fn scan_and_redact_fold_and_take_the_options_of_a_pattern() {
    let shell = Shell::new();
    shell.write("set.json", SET).write("text", TEXT);
    let masked = shell.run("redact --loose -f set.json --mask-style id --tally text");
    assert!(masked.errors.starts_with("fyke: 2 occurrences of pest\nfyke: 1 occurrence of #2\n"));
    assert_eq!(out(masked), "a [pest], a rat\n  race\n[pest] and <PET>\nthe ");
    let starred =
        shell.run("scan --mode redact --fold gaps,escapes -e ratrace --mask-style stars text");
    assert!(out(starred).contains("a **********\nrat and"));

    assert_eq!(
        out(shell.run("scan --fold spaces -n -e t\tr text")),
        "1:a R\x1B[1mÂT, a rat\n2:  race\n"
    );
    assert_eq!(out(shell.run("scan --loose -w -e rat --show text")), "R\x1B[1mÂT\nrat\nrat\nrat\n");
    assert_eq!(
        out(shell.run("scan --loose -f set.json -c --tally text")),
        "5\n3\trat\tpest\n1\tcat\n1\tEND\n"
    );
    let messages = out(shell.run("scan -i -e END --json --show --tally text"));
    let messages: Vec<Value> = messages.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(messages[1]["matches"][0]["match"], "end");
    assert_eq!(messages[2]["tally"], json!([{"index": 0, "count": 1}]));

    for (line, mention) in [
        ("scan --fold space -e a text", "spaces"),
        ("scan --fold gaps -w -e a text", "fold=spaces"),
        ("scan --mask-style id -e a text", "--mask-style is for --mode=redact"),
        ("scan --show --secret -e a text", "--show would give"),
    ] {
        let ran = shell.run(line);
        assert!(ran.status == 2 && ran.errors.contains(mention), "{ran:?}");
    }
}

#[test]
fn a_match_with_a_thousand_skipped_bytes_after_each_letter_is_printed_whole() {
    let shell = Shell::new();
    let word = ["s", "e", "c", "r", "e", "t"].join(&"\n".repeat(1000));
    shell.write("text", format!("{}{word}", "filler\n".repeat(9_000)));
    assert_eq!(out(shell.run("scan --fold gaps -o -e secret text")), word + "\n");
}

#[test]
fn the_clients_pass_the_options_on() {
    let server = Server::start();
    let shell = Shell::of(&server);
    shell.write("set.json", SET).write("text", TEXT);
    let described = out(shell.run("patterns put pets -f set.json --loose"));
    assert!(described.contains(r#"unspaced_words, fold ["escapes","forms","#), "{described}");
    let masked = shell.run("stream pets --mode redact --mask-style stars text");
    assert_eq!(out(masked), "a *******, a rat\n  race\n*** and <PET>\nthe ");
    let inline = out(shell.run("stream -e AND --fold accents,spaces -i --show --tally text"));
    assert_eq!(inline, "29\t32\tand\n1\t#0\n");

    let many: String = (0..2001).map(|number| format!("{number}.\n")).collect();
    shell.write("many", many).write("text", "2000.");
    out(shell.run("patterns put many -f many"));
    assert_eq!(out(shell.run("stream many -c --tally text")), "2\n1\t#0\n1\t#2000\n");
}
