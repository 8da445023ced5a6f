//! Replies to HTTP/1.0, which proxies such as nginx still speak to the server behind them.
//!
//! HTTP/1.0 has no chunks, so a reply of unknown length ends when the connection closes, and one
//! that breaks off looks complete. Resetting the connection would not do, since a proxy may pass a
//! reset on as an ordinary close. So such a reply is gathered first, and sent with its length.

use std::error::Error;
use std::sync::Arc;

use axum::body::{Body, HttpBody};
use axum::extract::{Request, State};
use axum::http::{Version, header};
use axum::middleware::Next;
use axum::response::Response;
use http_body_util::BodyExt;

use super::App;
use super::headers::NDJSON;
use crate::protocol::problem::{Code, Problem};

/// The error with which the body of a reply breaks off.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.detail)]
pub(super) struct BrokenReply(pub Problem);

/// The middleware that gives each reply to HTTP/1.0 a length. NDJSON needs none: its last line says
/// whether it is complete.
pub(super) async fn give_length(
    State(app): State<Arc<App>>,
    request: Request,
    next: Next,
) -> Result<Response, Problem> {
    let has_chunks = request.version() > Version::HTTP_10;
    let response = next.run(request).await;
    let is_ndjson = response.headers().get(header::CONTENT_TYPE).is_some_and(|it| it == NDJSON);
    if has_chunks || is_ndjson || response.body().size_hint().exact().is_some() {
        return Ok(response);
    }
    let (mut head, mut body) = response.into_parts();
    let (mut whole, limit) = (Vec::new(), app.limits.max_reply_bytes);
    let mut memory = app.budget.reservation();
    while let Some(frame) = body.frame().await {
        match frame.map_err(cause)?.into_data() {
            Ok(data) if whole.len() + data.len() > limit => return Err(too_large(limit)),
            Ok(data) => {
                memory.resize(whole.len() + data.len()).await?;
                whole.extend_from_slice(&data);
            }
            Err(frame) => head.headers.extend(frame.into_trailers().unwrap_or_default()),
        }
    }
    head.headers.remove(header::TRAILER);
    Ok(Response::from_parts(head, Body::from(memory.attach(whole))))
}

fn cause(error: axum::Error) -> Problem {
    let mut causes = std::iter::successors(error.source(), |&cause| cause.source());
    let broken = causes.find_map(|cause| cause.downcast_ref::<BrokenReply>());
    broken.map_or_else(Problem::internal, |BrokenReply(problem)| problem.clone())
}

fn too_large(limit: usize) -> Problem {
    Code::TooLarge.because(format_args!(
        "the output is over the limit of {limit} bytes for a reply to HTTP/1.0: use HTTP/1.1 (in \
         nginx, proxy_http_version 1.1), or raise the server's --max-reply-bytes"
    ))
}
