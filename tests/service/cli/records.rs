//! Records on the command line.

use super::Shell;
use crate::support::Server;

const LIST: &str = r#"[{"text": "out of memory", "id": "oom"}, "db"]"#;

#[test]
fn each_line_that_matches_is_printed_with_its_patterns_as_it_arrives() {
    let server = Server::start();
    let shell = Shell::of(&server);
    assert_eq!(shell.write("list", LIST).run("patterns put alerts -f list").status, 0);
    for command in ["stream alerts", "scan -f list"] {
        let mut watch = shell.start(&format!("{command} --records lines"));
        watch.send("ok\ndb: out of memory, db\r\nd").expect("2\tdb,oom\tdb: out of memory, db\n");
        watch.send("b");
        watch.finish().gives(0, "3\tdb\tdb\n");
        let json = "{\"n\": \"m-1\", \"a\": \"d\\u0062\", \"b\": \"db\"}\n";
        shell
            .pipe(json, &format!("{command} --records jsonl --field a --id-field n"))
            .gives(0, &format!("m-1\tdb\t{json}"));
        shell.pipe("db\n{}", &format!("{command} --records jsonl -c")).says(
            0,
            "1\n",
            "1 line is not JSON",
        );
        shell
            .pipe("[\"db\", db]", &format!("{command} --records json --mode redact --mask #"))
            .says(2, "[\"#\"", "not valid JSON");
    }
    shell.pipe("a db", "scan -f list --secret --records lines").gives(0, "1\t#1\ta [REDACTED]\n");
    shell.pipe("ok", "scan -f list --records lines").gives(1, "");
}

#[test]
fn redact_keeps_json_valid() {
    let shell = Shell::new();
    let mut redact = shell.start("redact -e 42 --records jsonl --mask # --tally");
    redact.send("{\"a\": 1425, \"\\u00342\": 0}\n").expect("{\"a\": \"1#5\", \"#\": 0}\n");
    redact.finish().says(0, "", "2 occurrences of #0");
    shell.run("redact -e 42 --field a").fails("--records=jsonl");
}
