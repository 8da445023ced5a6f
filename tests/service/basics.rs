//! What holds for the server as a whole.

use crate::support::Server;

#[test]
fn probes_answer() {
    let server = Server::start();
    for path in ["/healthz", "/readyz"] {
        assert_eq!(server.get(path).ok()["status"], "ok");
    }
}

#[test]
fn unknown_routes_and_wrong_methods_are_problems() {
    let server = Server::start();
    server.get("/v2/nothing").problem(404, "route_not_found", "/v2/nothing");
    let reply = server.delete("/healthz");
    reply.problem(405, "method_not_allowed", "DELETE");
    assert_eq!(reply.header("allow"), Some("GET,HEAD"));
}

#[test]
fn the_committed_specification_is_the_served_one() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi.yaml");
    let served = Server::start().get("/openapi.yaml").text();
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(path, &served).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == served,
        "openapi.yaml is out of date: run this test with UPDATE_OPENAPI=1"
    );
    for reference in served.split("'#/components/schemas/").skip(1) {
        let name = reference.split('\'').next().unwrap();
        assert!(served.contains(&format!("\n    {name}:\n")), "no schema {name}");
    }
    assert!(!served.contains("allOf:"), "generators of clients stumble over `allOf`");
}

#[test]
fn the_manual_has_every_flag_and_every_code() {
    let mut serve = std::process::Command::new(env!("CARGO_BIN_EXE_fyke"));
    let help = String::from_utf8(serve.args(["serve", "--help"]).output().unwrap().stdout).unwrap();
    let flags: Vec<&str> = help
        .split_whitespace()
        .filter(|word| word.starts_with("--") && *word != "--help")
        .collect();
    let specification = Server::start().get("/openapi.yaml").text();
    let listed = specification
        .split("\n    Code:")
        .nth(1)
        .unwrap()
        .lines()
        .skip_while(|line| !line.contains("enum:"));
    let codes: Vec<&str> =
        listed.skip(1).map_while(|line| line.trim().strip_prefix("- ")).collect();
    for (names, page) in [
        (flags, include_str!("../../docs/settings.md")),
        (codes, include_str!("../../docs/errors.md")),
    ] {
        assert!(names.len() > 20);
        for name in names {
            assert!(page.contains(&format!("`{name}`")), "{name} is not in the manual");
        }
    }
}
