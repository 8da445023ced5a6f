//! The routes under `/v1/generate`.

use serde_json::json;

use crate::support::Server;

#[test]
fn every_family_gives_its_word() {
    let server = Server::start();
    for (query, word) in [
        ("fibonacci?length=13", "abaababaabaab"),
        ("fibonacci?length=0", ""),
        ("thue-morse?length=16", "0110100110010110"),
        ("square-free?length=7", "2102012"),
        ("square-free?length=7&method=thue", "2102012"),
        ("square-free?length=17&method=midpoint", "abacbcabacabcbacb"),
        ("kolakoski?length=9", "221121221"),
        ("hanoi?length=7", "aCbacBa"),
        ("champernowne?length=14", "01234567891011"),
        ("morphic?length=7&rules=a:ab,b:ac,c:a", "abacaba"),
        ("morphic?length=5&rules=0-%3E1,+1+-%3E+10", "10110"),
        ("morphic?length=4&rules=0=01,1=10&start=1", "1001"),
        ("morphic?length=3&rules=%C3%A9:%C3%A9b,b:b", "ébb"),
        ("pascal?order=5", "110011"),
        ("de-bruijn?order=4", "0000100110101111"),
        ("de-bruijn?order=4&method=lyndon", "0000100110101111"),
        ("de-bruijn?order=4&method=euler", "0000100110101111"),
    ] {
        assert_eq!(
            server.get(&format!("/v1/generate/{query}")).ok(),
            json!({"word": word}),
            "{query}"
        );
    }
    let richest = json!({"text": server.get("/v1/generate/richest?length=14").ok()["word"]});
    assert_eq!(
        server.post_json("/v1/build/suffix-array", &richest).ok()["distinct_substrings"],
        80
    );
    let words = ["0", "0001", "001", "0011", "01", "011", "0111", "1"];
    assert_eq!(
        server.get("/v1/generate/lyndon?order=4").ok(),
        json!({"words": words, "lyndon_words": 3, "primitive_words": 12, "necklaces": 6}),
    );
}

#[test]
fn refusals_name_their_cause() {
    let server = Server::start();
    for (query, status, code, mention) in [
        ("sturm?length=1", 404, "route_not_found", "thue-morse"),
        ("fibonacci", 400, "invalid_option", "needs `length`"),
        ("fibonacci?order=3", 400, "invalid_option", "not take `order`"),
        ("fibonacci?length=-1", 400, "invalid_option", "length"),
        ("pascal?order=3&method=euler", 400, "invalid_option", "not take `method`"),
        ("de-bruijn?order=3&method=thue", 400, "invalid_option", "lyndon or euler"),
        ("morphic?length=9", 400, "invalid_option", "a:ab,b:a"),
        ("morphic?length=9&rules=ab:a", 400, "invalid_option", "a:ab,b:a"),
        ("morphic?length=9&rules=a:ab", 422, "invalid_input", "'b'"),
        ("morphic?length=9&rules=a:b,b:a", 422, "invalid_input", "never grows"),
        ("morphic?length=9&rules=a:ab,b:", 422, "invalid_input", "length of 2"),
        ("kolakoski?length=16777217", 413, "too_large", "limit of 16777216"),
        ("de-bruijn?order=60", 413, "too_large", "limit of 24"),
        ("lyndon?order=24", 413, "too_large", "limit of 23"),
    ] {
        server.get(&format!("/v1/generate/{query}")).problem(status, code, mention);
    }
}
