//! `If-Match` and `If-None-Match`, where a set's entity tag is its version.

use axum::http::{HeaderMap, HeaderName, header};

use crate::catalog::sets::Condition;
use crate::server::extract::list_header;

/// The `ETag` header for a version.
pub(super) fn entity_tag(version: u64) -> [(HeaderName, String); 1] {
    [(header::ETAG, format!("\"{version}\""))]
}

/// What the headers of a write ask of the set's version.
pub(super) fn condition(headers: &HeaderMap) -> impl Condition {
    let (wanted, unwanted) =
        (tags(headers, header::IF_MATCH), tags(headers, header::IF_NONE_MATCH));
    move |version: Option<u64>| {
        let is_among = |tags: &[String]| {
            version.is_some_and(|version| {
                tags.iter().any(|tag| tag == "*" || tag.parse() == Ok(version))
            })
        };
        (wanted.is_empty() || is_among(&wanted)) && !is_among(&unwanted)
    }
}

/// Quotes are optional, and a weak tag counts, since compressing proxies weaken every tag.
fn tags(headers: &HeaderMap, name: HeaderName) -> Vec<String> {
    let bare = |tag: &str| tag.trim_start_matches("W/").trim_matches('"').to_owned();
    list_header(headers, name).map(bare).collect()
}
