//! What a resume token tells, what it costs to present one, and the tokens of earlier releases.

use base64::Engine as _;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde_json::{Value, json};

use crate::support::Server;

const SET: &str = "/v1/patterns/words";

/// The token after `text`, on the route `path`.
fn token(server: &Server, path: &str, text: &str) -> String {
    let answer = server.stream(&format!("{path}&checkpoints=true")).ask(text);
    answer["checkpoint"]["token"].as_str().unwrap().to_owned()
}

#[test]
fn the_token_of_a_secret_set_confirms_no_guess() {
    let mut server = Server::start();
    let fingerprint = |token: &str| BASE64_URL_SAFE_NO_PAD.decode(token).unwrap()[16..24].to_vec();
    let guess = fingerprint(&token(&server, "/v1/stream?pattern=1234&mode=redact", "12"));
    let path = format!("{SET}/stream?mode=redact");
    server.put(SET, "1234").json(201);
    assert_eq!(fingerprint(&token(&server, &path, "12")), guess);

    let tokens = [(); 2].map(|()| {
        server.put(&format!("{SET}?secret=true"), "1234").ok();
        token(&server, &path, "12")
    });
    let [first, second] = tokens.each_ref().map(|token| fingerprint(token));
    assert!(first != guess && second != guess && first != second);
    server.restart();
    for token in tokens {
        assert_eq!(
            server.stream(&format!("{path}&resume={token}")).run(["1234"])["text"],
            "[REDACTED]"
        );
    }
}

/// The first release gave this token for version 1 of a secret set, after `a 12`.
#[test]
fn a_token_that_names_a_secret_set_by_its_patterns_still_resumes() {
    let mut server = Server::start();
    server.put(&format!("{SET}?secret=true"), "1234").json(201);
    server.put(SET, "replaced").ok();
    server.restart();
    let token = include_str!("../fixtures/token-1-secret.txt").trim();
    let socket = server.stream(&format!("{SET}/stream?mode=redact&resume={token}"));
    assert_eq!(socket.run([" 1234"])["text"], "[REDACTED]");
}

#[test]
fn a_bad_token_or_key_has_nothing_compiled() {
    let mut server =
        Server::with_flags(&["--api-key=writing-key-0123", "--read-key=reading-key-0123"]);
    let send = |server: &Server, method, path: &str, key: &str, body| {
        server
            .request(method, path)
            .header("Authorization", &format!("Bearer {key}-key-0123"))
            .send(body)
    };
    send(&server, "PUT", &format!("{SET}?secret=true"), "writing", "1234").json(201);
    send(&server, "PUT", SET, "writing", "replaced").ok();
    server.restart();
    let token = include_str!("../fixtures/token-1-secret.txt").trim();
    for (key, mode, status) in
        [("writing", "stop", 409), ("reading", "redact", 403), ("writing", "redact", 426)]
    {
        let metrics = send(&server, "GET", "/metrics", "reading", "").text();
        assert!(metrics.contains("fyke_sets_memory_bytes 0\n"), "{metrics}");
        send(&server, "GET", &format!("{SET}/stream?mode={mode}&resume={token}"), key, "")
            .json(status);
    }
}

/// The store and the tokens are never made anew. Each line has a route with a token, and after a
/// tab the text before the token and the text after it, as a JSON array.
#[test]
fn a_store_and_tokens_of_format_2_open() {
    let server = Server::on_fixture("store-2");
    let set = server.get("/v1/patterns/rules").ok();
    assert_eq!((&set["loose"], &set["fold"][3]), (&json!(true), &json!("punctuation")));
    let expected = json!([
        {"index": 0, "text": "rat", "id": "pest", "whole_words": true},
        {"index": 1, "text": "the rat race", "action": "allow"},
        {"index": 2, "text": "WHO", "mask": "<AGENCY>", "ignore_case": false},
        {"index": 3, "text": "abab"},
        {"index": 4, "text": "the end", "action": "stop"},
    ]);
    assert_eq!(set["patterns"], expected);

    let regex = json!({
        "index": 1, "regex": r"no\.(?<n>\d+)", "group": "n", "check": "luhn", "min_entropy": 0.1,
        "except": ["^0"], "except_in_match": ["9$"], "keywords": ["card"], "within": 9,
        "verbatim": true,
    });
    let shapes = server.get("/v1/patterns/shapes").ok();
    assert_eq!((&shapes["max_length"], &shapes["patterns"][1]), (&json!(100), &regex));

    check_tokens(&server, include_str!("../fixtures/tokens-2.txt"));
}

/// Checks that each stored token resumes to the output of an unbroken stream, and returns those
/// outputs. Each of `lines` has a route with a token, and after a tab the text before the token and
/// the text after it, as a JSON array.
pub fn check_tokens(server: &Server, lines: &str) -> Vec<Value> {
    let check = |line: &str| {
        let (path, texts) = line.split_once('\t').unwrap();
        let [before, after]: [String; 2] = serde_json::from_str(texts).unwrap();
        let mut unbroken = server.stream(path.split_once("&resume=").unwrap().0);
        unbroken.ask(&before);
        let resumed = server.stream(path);
        let from = resumed.ready["offset"].as_u64().unwrap() as usize;
        let done = resumed.run([&before[from..], &after]);
        assert_eq!(done, unbroken.run([&after]), "{path}");
        done
    };
    lines.lines().map(check).collect()
}
