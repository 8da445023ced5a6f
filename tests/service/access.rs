//! Keys, and the checks on a server that has none.

use std::process::Command;

use serde_json::json;
use tempfile::TempDir;

use crate::support::{Reply, Request, Server, Socket};

const SET: &str = "/v1/patterns/words";

/// The read key, `reader?>`, as a browser offers it.
const READER_PROTOCOLS: &str = "fyke.key.cmVhZGVyPz4, fyke";

fn keyed() -> Server {
    Server::with_flags(&["--api-key=writer", "--read-key=reader?>"])
}

fn with_key(server: &Server, key: &str, method: &str, path: &str, body: &str) -> Reply {
    server.request(method, path).header("Authorization", &format!("Bearer {key}")).send(body)
}

/// What a server that refuses to start says.
fn refusal(flags: &[&str]) -> String {
    let store = TempDir::new().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_fyke"));
    let output = command.args(["serve", "--store"]).arg(store.path()).args(flags).output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(2), &b""[..]));
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn the_api_needs_a_key_and_the_probes_do_not() {
    let server = keyed();
    for path in [
        "/v1/patterns",
        "/v1/stream?pattern=a",
        "/v1/nothing",
        "/metrics",
        "/v1/patterns?key=writer",
    ] {
        let reply = server.get(path);
        reply.problem(401, "unauthorized", "Authorization: Bearer");
        assert_eq!(reply.header("www-authenticate"), Some("Bearer"));
    }
    for key in ["write", "writers", "Writer", ""] {
        with_key(&server, key, "GET", "/v1/patterns", "").problem(401, "unauthorized", "key");
    }
    for path in ["/healthz", "/readyz", "/openapi.yaml", "/openapi.json"] {
        assert_eq!(server.get(path).status, 200);
    }
    let from_afar = Request::new(server.address(), "GET", "/v1/patterns").host("fyke.example.com");
    from_afar
        .header("Origin", "https://example.org")
        .header("Authorization", "bearer writer")
        .send("")
        .ok();
}

#[test]
fn the_read_key_reads_and_never_writes() {
    let server = keyed();
    let document = "/v1/indexes/scan/documents/scan";
    for path in [SET, document] {
        with_key(&server, "writer", "PUT", path, "one").json(201);
    }
    for (method, path, body) in [
        ("GET", SET, ""),
        ("GET", document, ""),
        ("GET", "/metrics", ""),
        ("POST", "/v1/scan?pattern=a", "a"),
        ("POST", "/v1/patterns/words/scan", "a"),
        ("POST", "/v1/indexes/scan/scan", "a"),
        ("POST", "/v1/indexes/scan/count", r#"{"queries": ["o"]}"#),
        ("POST", "/v1/build/suffix-array", r#"{"text": "a"}"#),
        ("POST", "/v1/analyze/borders", r#"{"text": "a"}"#),
    ] {
        assert_eq!(with_key(&server, "reader?>", method, path, body).status, 200, "{path}");
    }
    for (method, path) in [
        ("PUT", SET),
        ("PATCH", SET),
        ("DELETE", SET),
        ("PUT", document),
        ("DELETE", document),
        ("POST", "/v1/indexes/scan/documents"),
        ("DELETE", "/v1/indexes/scan"),
    ] {
        with_key(&server, "reader?>", method, path, "[]").problem(403, "forbidden", "read key");
    }
}

#[test]
fn the_read_key_reaches_no_secret_set_by_any_way() {
    let server = keyed();
    let write = |query: &str| with_key(&server, "writer", "PUT", &format!("{SET}?{query}"), "plum");
    let open = |query: &str| {
        let headers = [("Sec-WebSocket-Protocol", READER_PROTOCOLS)];
        Socket::open(server.address(), &format!("{SET}/stream?{query}"), &headers)
    };
    let scan =
        |key, query: &str| with_key(&server, key, "POST", &format!("{SET}/scan?{query}"), "plum");
    let resume = |socket: &mut Socket| {
        format!("resume={}", socket.ask("p")["checkpoint"]["token"].as_str().unwrap())
    };

    write("").json(201);
    let mut following = open("follow=true");
    assert_eq!(following.subprotocol.as_deref(), Some("fyke"));
    let public = resume(&mut open("checkpoints=true"));
    write("secret=true").ok();
    assert_eq!(
        (following.receive()["code"].take(), following.close_code()),
        (json!("forbidden"), 1008)
    );
    for query in ["", &public] {
        scan("reader?>", query).problem(403, "forbidden", "secret");
    }

    let path = format!("{SET}/stream?checkpoints=true");
    let secret =
        resume(&mut Socket::open(server.address(), &path, &[("Authorization", "Bearer writer")]));
    write("").ok();
    scan("reader?>", &secret).problem(403, "forbidden", "secret");
    assert_eq!(
        (scan("writer", &secret).ok()["count"].take(), scan("reader?>", "").ok()["count"].take()),
        (json!(1), json!(1))
    );
}

#[test]
fn a_key_file_holds_several_keys_however_it_was_saved() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("keys");
    let flag = format!("--api-key-file={}", file.display());
    assert!(refusal(&[&flag]).contains("key file"));
    std::fs::write(&file, "\n").unwrap();
    assert!(refusal(&[&flag]).contains("empty"));
    std::fs::write(&file, "\u{FEFF}old \r\n\r\nnew\r\n").unwrap();
    let server = Server::with_flags(&[&flag]);
    for key in ["old", "new"] {
        with_key(&server, key, "GET", "/v1/patterns", "").ok();
    }
}

#[test]
fn unsafe_settings_are_refused_at_the_start() {
    for (flags, mention) in [
        (&["--listen=0.0.0.0:0"][..], "FYKE_API_KEY"),
        (&["--listen=0.0.0.0:0", "--api-key="], "--no-auth"),
        (&["--api-key=a", "--no-auth"], "contradicts"),
        (&["--api-key=a", "--read-key=a"], "differ"),
        (&["--api-key=a b"], "ASCII"),
        (&["--allow-origin=example.com"], "scheme"),
    ] {
        assert!(refusal(flags).contains(mention), "{flags:?}");
    }
}

#[test]
fn without_a_key_other_sites_are_turned_away() {
    let local = Server::start();
    let open = Server::with_flags(&["--no-auth", "--allow-host=fyke.example.com"]);
    for (host, origin, statuses) in [
        ("LOCALHOST:7431", "http://localhost:3000", [200, 200]),
        ("[::1]:7431", "http://[::1]:7431", [200, 200]),
        ("127.0.0.1", "https://example.org", [403, 403]),
        ("127.0.0.1", "http://localhost.example.org", [403, 403]),
        ("127.0.0.1", "null", [403, 403]),
        ("example.org:7431", "http://example.org:7431", [403, 403]),
        ("127.0.0.1.example.org", "", [403, 403]),
        ("192.0.2.7:7431", "http://192.0.2.7:7431", [403, 200]),
        ("fyke:7431", "", [403, 200]),
        ("fyke.default.svc.cluster.local", "", [403, 200]),
        ("fyke.example.com:8443", "https://fyke.example.com:8443", [403, 200]),
    ] {
        let status = |server: &Server| {
            let request = server.request("GET", "/v1/patterns").host(host);
            if origin.is_empty() { request } else { request.header("Origin", origin) }
                .send("")
                .status
        };
        assert_eq!([&local, &open].map(status), statuses, "{host} from {origin}");
    }
    let handshake =
        local.request("GET", "/v1/stream?pattern=a").header("Origin", "https://example.org");
    handshake.send("").problem(403, "forbidden", "--allow-origin");
}

#[test]
fn cors_is_for_the_listed_origins_alone() {
    const ALLOW: &str = "access-control-allow-origin";
    let origin = "https://app.example.com";
    let preflight = |server: &Server, origin| {
        let request = server.request("OPTIONS", SET).header("Origin", origin);
        request
            .header("Access-Control-Request-Method", "PUT")
            .header("Access-Control-Request-Headers", "authorization")
            .send("")
    };
    assert_eq!(preflight(&keyed(), origin).header(ALLOW), None);
    for (key, status) in [("--api-key=a", 401), ("--api-key=", 404)] {
        let server =
            Server::with_flags(&[key, "--allow-origin=https://a.example,https://app.example.com/"]);
        let allowed = preflight(&server, origin);
        assert_eq!((allowed.status, allowed.header(ALLOW)), (200, Some(origin)));
        assert_eq!(allowed.header("access-control-allow-headers"), Some("authorization"));
        assert_eq!(preflight(&server, "https://example.org").header(ALLOW), None);
        let failure = server.request("GET", SET).header("Origin", origin).send("");
        assert_eq!((failure.status, failure.header(ALLOW)), (status, Some(origin)));
    }
}
