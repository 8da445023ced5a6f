//! Streams that copy a long document, whose text the server reads from the index.

use serde_json::json;

use super::{INDEX, columns, server_with};

#[test]
fn a_long_copy_is_reported_and_released_whole() {
    let mut rng = fastrand::Rng::with_seed(1);
    let copied = String::from_iter((0..200_000).map(|_| rng.choice(['a', '€', '🧭']).unwrap()));
    let server = server_with(&[("long", &copied)]);
    let text = format!("{copied}!{copied}");

    let done = server.post(&format!("{INDEX}/scan?unit=char"), &text).ok();
    let expected = json!([[0, 200_000, 0], [200_001, 400_001, 0]]);
    assert_eq!(columns(&done["matches"], &["start", "end", "document_start"]), expected);

    // The first copy is released by the symbol that ends it, and the second by the end of the text.
    let stop = format!("{INDEX}/scan?mode=stop&min_length=200001");
    assert!(server.post(&stop, &text).ok()["text"] == text);
    let bare = server.request("POST", &stop).header("Accept", "text/plain").send(&text);
    assert!(bare.text() == text);
}
