//! The routes under `/v1/analyze`.

use serde_json::{Value, json};

use crate::support::{Reply, Server};

fn analyze(server: &Server, operation: &str, request: Value) -> Reply {
    server.post_json(&format!("/v1/analyze/{operation}"), &request)
}

/// Checks lines of the form `operation request => reply`.
#[track_caller]
fn check(cases: &str) {
    let server = Server::start();
    for case in cases.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (operation, rest) = case.split_once(' ').unwrap();
        let (request, reply) = rest.split_once("=>").unwrap();
        let [request, reply] = [request, reply].map(|json| serde_json::from_str(json).unwrap());
        assert_eq!(analyze(&server, operation, request).ok(), reply, "{case}");
    }
}

/// One state for each of `length` positions on a cycle of a's, with every second one accepting.
fn cycle(length: usize) -> Value {
    let edges: Vec<_> = (1..=length).map(|next| json!({"a": next % length})).collect();
    json!({"start": 0, "accepting": (0..length).step_by(2).collect::<Vec<_>>(), "edges": edges})
}

#[test]
fn every_operation_gives_its_worked_value() {
    check(
        r#"
        borders {"text":"aaabaab"} => {"prefix_function":[0,1,2,0,1,2,0],"strong_borders":[-1,-1,-1,2,-1,-1,2,0],"z_function":[0,2,1,0,2,1,0],"periods":[7],"root_length":7}
        trace {"text":"aaab","pattern":"aaaa","engine":"mp"} => {"starts":[],"comparisons":7,"max_delay":4,"steps":[1,1,1,4]}
        trace {"text":"aaab","pattern":"aaaa","engine":"kmp"} => {"starts":[],"comparisons":4,"max_delay":1,"steps":[1,1,1,1]}
        maximal-suffix {"text":"abcbcb"} => {"start":2,"period":2}
        maximal-suffix {"text":"abcbcb","algorithm":"constant-space"} => {"start":2,"period":2}
        maximal-suffix {"text":"abcbcb","algorithm":"borders"} => {"start":2,"period":2}
        least-rotation {"text":"baba"} => {"start":1,"lyndon":false}
        least-rotation {"text":"aab"} => {"start":0,"lyndon":true}
        cyclic-equivalence {"text":"abaaba","other":"aabaab"} => {"equivalent":true,"shift":2}
        cyclic-equivalence {"text":"ab","other":{"text":"abab"}} => {"equivalent":false,"shift":null}
        square-equivalence {"text":"abac","other":"ababaabaabbabbaacc"} => {"equivalent":true}
        square-equivalence {"text":"abac","other":"abca"} => {"equivalent":false}
        binary-equivalent {"text":"abcdeabxyzabcdeabxyzabcdeab"} => {"word":"010000100101000010010100001"}
        lz {"text":"aaaa"} => {"factors":[{"start":0,"length":1,"source":null},{"start":1,"length":1,"source":0},{"start":2,"length":2,"source":0}]}
        square {"text":"abacabab","algorithm":"lz"} => {"square":{"start":4,"period":2}}
        square {"text":"abacabab","algorithm":"halving"} => {"square":{"start":4,"period":2}}
        square {"text":"abacaba"} => {"square":null}
        longest-repeat {"text":"banana"} => {"start":1,"length":3,"count":2}
        longest-repeat {"text":"banana","min_count":3} => {"start":1,"length":1,"count":3}
        longest-repeat {"text":"abxabyab","exact":true} => {"start":0,"length":0,"count":0}
        common-substring {"text":"stream","other":"dreams"} => {"length":4,"start":2,"other_start":1}
        edit-distance {"text":"abab","other":"baabc"} => {"distance":3}
        edit-distance {"text":"xabcd","other":"abzdé","script":true} => {"distance":3,"script":[{"op":"delete","position":0},{"op":"substitute","position":3,"text":"z"},{"op":"insert","position":5,"text":"é"}]}
        closest {"text":"a fike net","pattern":"fyke"} => {"distance":1,"start":2,"end":6}
        wildcard {"text":"abca*cab","pattern":"a*c","wildcard":"*"} => {"starts":[0,3]}
        superstring {"words":["ream","stre","amble","tre"]} => {"superstring":"streamble"}
        fibonacci-factor {"indices":[100000,100000]} => {"occurs":true}
        fibonacci-factor {"indices":[5,0]} => {"occurs":false}
        "#,
    );
}

#[test]
fn symbols_are_characters_in_text_and_bytes_in_base64() {
    check(
        r#"
        maximal-suffix {"text":"é🧭é"} => {"start":1,"period":2}
        maximal-suffix {"base64":"AP8A/w=="} => {"start":1,"period":2}
        edit-distance {"text":"é","other":"e"} => {"distance":1}
        edit-distance {"text":"é","other":{"base64":"ZQ=="}} => {"distance":2}
        edit-distance {"text":"","other":{"base64":"/w=="},"script":true} => {"distance":1,"script":[{"op":"insert","position":0,"text":"\ufffd","base64":"/w=="}]}
        wildcard {"text":"é🧭é?é","pattern":"?é"} => {"starts":[1,2,3]}
        superstring {"words":[{"base64":"YWL/"},"ca"]} => {"superstring":"cab\ufffd","base64":"Y2Fi/w=="}
        "#,
    );
}

#[test]
fn empty_input_is_valid() {
    check(
        r#"
        borders {"text":""} => {"prefix_function":[],"strong_borders":[-1],"z_function":[],"periods":[],"root_length":0}
        trace {"text":"é","pattern":"","engine":"mp"} => {"starts":[0,1],"comparisons":0,"max_delay":0,"steps":[0,0]}
        maximal-suffix {"text":""} => {"start":0,"period":0}
        least-rotation {"text":""} => {"start":0,"lyndon":false}
        cyclic-equivalence {"text":"","other":""} => {"equivalent":true,"shift":0}
        square-equivalence {"text":"","other":""} => {"equivalent":true}
        binary-equivalent {"text":""} => {"word":""}
        lz {"text":""} => {"factors":[]}
        square {"text":""} => {"square":null}
        longest-repeat {"text":""} => {"start":0,"length":0,"count":0}
        common-substring {"text":"","other":""} => {"length":0,"start":0,"other_start":0}
        edit-distance {"text":"","other":"","script":true} => {"distance":0,"script":[]}
        closest {"text":"","pattern":"ab"} => {"distance":2,"start":0,"end":0}
        wildcard {"text":"a","pattern":""} => {"starts":[0,1]}
        superstring {"words":[]} => {"superstring":""}
        fibonacci-factor {"indices":[]} => {"occurs":true}
        "#,
    );
}

#[test]
fn every_engine_is_traced_with_starts_in_symbols() {
    let server = Server::start();
    for engine in fyke::Engine::ALL {
        let trace = |text: &str| {
            let request = json!({"text": text, "pattern": "aéa", "engine": engine.name()});
            analyze(&server, "trace", request).ok()
        };
        let short = trace("🧭aéaéa");
        assert_eq!(short["starts"], json!([1, 3]), "{engine}");
        assert_eq!(short["steps"].as_array().unwrap().len(), 11);
        assert_eq!(trace(&"a".repeat(4097)).get("steps"), None);
    }
}

#[test]
fn automata_are_compared_and_minimized() {
    let server = Server::start();
    let compare = |one, other| {
        let request = json!({"automaton": cycle(one), "other": cycle(other)});
        analyze(&server, "automata-equivalence", request).ok()
    };
    assert_eq!(compare(4, 6), json!({"equivalent": true, "witness": null}));
    assert_eq!(compare(2, 3), json!({"equivalent": false, "witness": "aaa"}));
    let minimal = analyze(&server, "minimize", json!({"automaton": cycle(1000)})).ok();
    assert_eq!(minimal, json!({"automaton": cycle(2)}));
}

#[test]
fn bad_input_is_named() {
    let server = Server::start();
    let automaton = |edges| json!({"start": 0, "accepting": [], "edges": edges});
    for (operation, request, mention) in [
        ("borders", json!({}), "`text`"),
        ("borders", json!({"text": "a", "other": "b"}), "`other`"),
        ("closest", json!({"text": "a"}), "`pattern`"),
        ("square", json!({"text": "a", "algorithm": "fast"}), "halving"),
        ("trace", json!({"text": "a", "pattern": "a", "engine": "fast"}), "frugal"),
        ("longest-repeat", json!({"text": "a", "min_count": 0}), "min_count"),
        ("wildcard", json!({"text": "a", "pattern": "a", "wildcard": "??"}), "one symbol"),
        ("fibonacci-factor", json!({"indices": [1, -1]}), "indices[1]"),
        ("minimize", json!({"automaton": automaton(json!([]))}), "no state 0"),
        ("minimize", json!({"automaton": automaton(json!([{"ab": 0}]))}), "a character"),
        (
            "automata-equivalence",
            json!({"automaton": cycle(2), "other": automaton(json!([{"a": 7}]))}),
            "`other`: there is no state 7",
        ),
    ] {
        analyze(&server, operation, request).problem(422, "invalid_input", mention);
    }
}

#[test]
fn work_past_a_limit_is_refused() {
    let server = Server::with_flags(&["--max-batch-symbols", "2000", "--max-pattern-bytes", "9"]);
    let text = |length| "a".repeat(length);
    let varied: String = ('a'..='z').cycle().take(200).collect();
    for (operation, request, limit) in [
        ("lz", json!({"text": text(2001)}), 2000),
        ("square", json!({"text": text(501), "algorithm": "halving"}), 500),
        ("trace", json!({"text": "", "pattern": text(10)}), 9),
        ("edit-distance", json!({"text": text(1500), "other": text(1500)}), 2_048_000),
        ("edit-distance", json!({"text": text(126), "other": "", "script": true}), 125),
        ("closest", json!({"text": text(1500), "pattern": text(1500)}), 2_048_000),
        ("square-equivalence", json!({"text": varied, "other": varied}), 8000),
        ("wildcard", json!({"text": text(501), "pattern": "a"}), 500),
        ("superstring", json!({"words": [text(2000), "b"]}), 2000),
        ("fibonacci-factor", json!({"indices": [u64::MAX, 2]}), 32_000),
        ("minimize", json!({"automaton": cycle(501)}), 500),
    ] {
        analyze(&server, operation, request).problem(
            413,
            "too_large",
            &format!("limit of {limit}:"),
        );
    }
}

#[test]
fn the_default_limits_allow_a_large_script_and_refuse_a_huge_one() {
    let server = Server::start();
    let script = |length: usize| {
        let (text, other) = ("ab".repeat(length / 2), "ba".repeat(length / 2));
        analyze(&server, "edit-distance", json!({"text": text, "other": other, "script": true}))
    };
    assert_eq!(script(10_000).ok()["distance"], 2);
    script(200_000).problem(413, "too_large", "--max-batch-symbols");
}
