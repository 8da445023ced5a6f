//! Lists, variables and export on the command line.

use super::Shell;
use crate::support::Server;

#[test]
fn lists_are_read_as_the_server_reads_them() {
    let shell = Shell::new();
    let utf16: Vec<_> = "\u{FEFF}Names\r\n\r\nname\tmask\r\nżuk\t<BUG>\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    shell.write("names.txt", utf16).write("one.csv", "name\nżuk").write("noted", "# bugs\nżuk");
    shell.pipe("a żuk", "redact -f names.txt --column name --mask-column mask").gives(0, "a <BUG>");
    shell.pipe("a name", "redact -f one.csv").says(0, "a [REDACTED]", "say --format=csv");
    shell.pipe("# bugs", "redact -f noted").says(0, "[REDACTED]", "say --comments to");
    shell.pipe("# bugs", "redact -f noted --comments").gives(0, "# bugs");
    shell
        .run("redact -f names.txt --format csv")
        .fails(r#"--column=NAME (the headers are "name", "mask")"#);
}

#[test]
fn secrets_come_from_variables_and_env_files() {
    let mut shell = Shell::new();
    shell.variables.extend(
        [("FYKE_A_TOKEN", "plum/7731"), ("FYKE_B_TOKEN", "true"), ("FYKE_PIN", "4821")]
            .map(|(name, value)| (name, value.into())),
    );
    let text = "plum%2f\x1B[1m7731 true 4821 pear 22";
    shell.pipe(text, "redact --env FYKE_*_TOKEN --env FYKE_PIN --mask-style id").says(
        0,
        "[FYKE_A_TOKEN] true [FYKE_PIN] pear 22",
        "FYKE_B_TOKEN is not masked",
    );
    let link = |token: &str| format!("\x1B]8;;https://example.com/?key={token}\x1B\\link");
    let token = format!("npm_{}", "a1B".repeat(12));
    shell.pipe(link(&token), "redact --env FYKE_PIN --pack secrets").says(
        0,
        &link("[REDACTED]"),
        "",
    );
    shell.write(".env", "DEBUG=true\nexport KEY=\"pear 22\"\n");
    shell.pipe("true pear+22", "redact --env-file .env").says(
        0,
        "true [REDACTED]",
        "DEBUG is not masked",
    );
    shell.write("empty", "A=\n").pipe("a", "redact --env-file empty").says(0, "a", "no values");
    shell.pipe(text, "redact --env FYKE_UNSET").fails("FYKE_UNSET is not set");
    let slip = shell.pipe(text, "redact --env plum/7731");
    assert!(slip.status == 2 && !slip.errors.contains("plum"));
    assert!(!shell.pipe("4821", "scan --json --env FYKE_PIN").text().contains("4821"));
}

#[test]
fn an_exported_set_is_a_list() {
    let server = Server::start();
    let shell = Shell::of(&server);
    shell
        .write(".env", "KEY=plum-7731")
        .run("patterns put set -i -e ann --regex b+")
        .gives(0, "set: version 1, 2 patterns, ignore_case\n");
    shell.write("set.json", shell.run("patterns export set").out);
    shell.pipe("ANN, BB", "redact -f set.json --mask #").gives(0, "#, #");
    shell.run("patterns add set --env-file .env").fails("--secret");
    assert_eq!(shell.run("patterns put set --env-file .env").status, 0);
    shell.run("patterns export set").fails("secret");
}
