//! Conditional requests (RFC 9110, section 13): `If-Match` and `If-None-Match`.
//!
//! The *tag* of a resource is its `ETag` without the quotes. Nothing here has a modification date,
//! so the headers that compare dates are ignored, as the RFC says.

use std::fmt::Display;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::list_header;
use crate::protocol::problem::{Code, Problem};

/// What a request asks of the current state of its resource. Each list is `None` without its header.
///
/// Every route that writes takes this, so it also refuses a write of only a part of a resource.
pub(crate) struct Conditions {
    if_match: Option<Vec<String>>,
    if_none_match: Option<Vec<String>>,
}

impl<S: Sync> FromRequestParts<S> for Conditions {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Conditions, Problem> {
        if !parts.method.is_safe() && parts.headers.contains_key(header::CONTENT_RANGE) {
            return Err(Code::InvalidRequest.because(
                "a write cannot be resumed or made in parts: send the whole body, without Content-Range",
            ));
        }
        Ok(Conditions {
            if_match: tags(&parts.headers, header::IF_MATCH),
            if_none_match: tags(&parts.headers, header::IF_NONE_MATCH),
        })
    }
}

impl Conditions {
    pub(crate) fn are_given(&self) -> bool {
        self.if_match.is_some() || self.if_none_match.is_some()
    }

    /// Whether a write may go ahead on the resource with this `tag`. `None` means that the resource
    /// does not exist.
    pub(crate) fn allow_write(&self, tag: Option<impl Display>) -> bool {
        let tag = tag.map(|tag| tag.to_string());
        self.is_wanted(tag.as_deref()) && !self.is_unwanted(tag.as_deref())
    }

    /// The reply to a read, 412 or 304, if the conditions rule out sending the resource with this
    /// `tag`.
    pub(crate) fn reply_instead(&self, tag: impl Display) -> Option<Response> {
        let tag = tag.to_string();
        if !self.is_wanted(Some(&tag)) {
            let detail =
                format!("the ETag is \"{tag}\", which If-Match rules out: read it without");
            return Some(Code::PreconditionFailed.because(detail).into_response());
        }
        let is_known = self.is_unwanted(Some(&tag));
        is_known.then(|| (StatusCode::NOT_MODIFIED, entity_tag(tag)).into_response())
    }

    fn is_wanted(&self, tag: Option<&str>) -> bool {
        self.if_match.as_ref().is_none_or(|listed| is_among(tag, listed))
    }

    fn is_unwanted(&self, tag: Option<&str>) -> bool {
        self.if_none_match.as_ref().is_some_and(|listed| is_among(tag, listed))
    }
}

/// The `ETag` header for a tag.
pub(crate) fn entity_tag(tag: impl Display) -> [(HeaderName, String); 1] {
    [(header::ETAG, format!("\"{tag}\""))]
}

fn is_among(tag: Option<&str>, listed: &[String]) -> bool {
    tag.is_some_and(|tag| listed.iter().any(|one| one == "*" || one == tag))
}

/// The tags in the header `name`. Quotes are optional, and a weak tag counts, since compressing
/// proxies weaken every tag.
fn tags(headers: &HeaderMap, name: HeaderName) -> Option<Vec<String>> {
    let bare = |tag: &str| tag.trim_start_matches("W/").trim_matches('"').to_owned();
    headers.contains_key(&name).then(|| list_header(headers, name).map(bare).collect())
}
