//! One HTTP request to a bucket, given up when it makes no progress.
//!
//! No fixed deadline suits both a listing and the upload of a segment over a slow link. So a request
//! fails only after a *silence*: a time in which no byte of it or of its reply has moved.

use std::time::Duration;

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};
use http_body_util::{BodyDataStream, BodyExt, StreamBody};
use hyper::body::Frame;
use hyper::{Method, StatusCode};
use object_store::client::{
    HttpError, HttpErrorKind, HttpRequest, HttpRequestBody, HttpResponse, HttpResponseBody,
};
use tokio::sync::watch;
use tokio::time::timeout;

/// The longest silence of a request that uploads little.
const PATIENCE: Duration = Duration::from_secs(5);

/// An upload is handed to the network in pieces of this size. Each one taken counts as progress.
const PIECE_BYTES: usize = 64 << 10;

/// Buffers on the way may hold this much of an upload, and no progress shows while they drain.
const BUFFERED_BYTES: usize = 8 << 20;

/// The slowest rate at which those buffers are expected to drain.
const DRAINED_PER_SECOND: usize = 256 << 10;

/// While it joins the parts of an upload, the bucket may be silent for this long for each part.
const PATIENCE_PER_PART: Duration = Duration::from_secs(3);

/// A reply up to this size is read whole, so that a request can be repeated if its reply is cut.
const SHORT_REPLY_BYTES: u64 = 1 << 20;

/// The deadline for reading a reply whole. It ends one that trickles for good.
const SHORT_REPLY_DEADLINE: Duration = Duration::from_mins(5);

/// The error codes of temporary faults that S3 sends with a status other than 5xx, even with 200.
const PASSING_CODES: [&str; 3] = ["InternalError", "RequestTimeout", "SlowDown"];

/// A fault that may be temporary, so that the request is worth repeating.
#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("timed out")]
    Silent,
    #[error("the connection failed")]
    Connection(#[from] reqwest::Error),
    /// The bucket replied with an error. This holds its code or status, and not the reply, which
    /// may quote credentials.
    #[error("the bucket answered {0}")]
    Refused(String),
}

/// `object_store` repeats no request that fails with this kind of error. `retry.rs` does that.
impl From<Fault> for HttpError {
    fn from(fault: Fault) -> HttpError {
        HttpError::new(HttpErrorKind::Unknown, fault)
    }
}

/// Sends `request` once. A lasting refusal, such as 403 or 404, is returned as a reply and not as a
/// [`Fault`].
pub(super) async fn send(
    client: &reqwest::Client,
    request: &HttpRequest,
) -> Result<HttpResponse, Fault> {
    let patience = patience(request);
    let response = await_head(client, request, patience).await?;
    let is_object = request.method() == Method::GET && response.status().is_success();
    let is_long = response.content_length().is_some_and(|length| length > SHORT_REPLY_BYTES);
    let (head, body) = hyper::Response::from(response).into_parts();
    let pieces = stream::try_unfold(body, move |body| next_piece(body, patience));
    if is_object && is_long {
        let frames = StreamBody::new(pieces.map_ok(Frame::data).map_err(HttpError::from));
        return Ok(HttpResponse::from_parts(head, HttpResponseBody::new(frames)));
    }

    let pieces = timeout(SHORT_REPLY_DEADLINE, pieces.try_collect::<Vec<_>>()).await;
    let body = pieces.map_err(|_| Fault::Silent)??.concat();
    if !is_object {
        check_reply(request.method(), head.status, &String::from_utf8_lossy(&body))?;
    }
    Ok(HttpResponse::from_parts(head, body.into()))
}

/// The code in the body of an S3 error, such as `NoSuchBucket`.
pub(super) fn error_code(body: &str) -> Option<&str> {
    Some(body.split_once("<Code>")?.1.split_once("</Code>")?.0)
}

/// The longest silence that `request` is allowed.
fn patience(request: &HttpRequest) -> Duration {
    let body = request.body();
    let parts_to_join = match body.as_bytes() {
        Some(xml) if request.method() == Method::POST => {
            memchr::memmem::find_iter(xml, "<Part>").count()
        }
        _ => 0,
    };
    let draining = body.content_length().min(BUFFERED_BYTES) / DRAINED_PER_SECOND;
    PATIENCE + PATIENCE_PER_PART * parts_to_join as u32 + Duration::from_secs(draining as u64)
}

/// Sends `request`, and waits for the head of its reply for as long as its upload makes progress.
async fn await_head(
    client: &reqwest::Client,
    request: &HttpRequest,
    patience: Duration,
) -> Result<reqwest::Response, Fault> {
    // Keeping a sender here keeps the channel open after the last piece.
    let (progress, mut has_progressed) = watch::channel(());
    let mut outgoing = client.request(request.method().clone(), request.uri().to_string());
    outgoing = outgoing.headers(request.headers().clone());
    outgoing = match request.body().as_bytes() {
        Some(short) => outgoing.body(short.clone()),
        None => outgoing.body(reporting_progress(request.body().clone(), progress.clone())),
    };
    let silence = async { while timeout(patience, has_progressed.changed()).await.is_ok() {} };
    tokio::select! {
        response = outgoing.send() => Ok(response.map_err(reqwest::Error::without_url)?),
        () = silence => Err(Fault::Silent),
    }
}

/// `body` in small pieces. It signals `progress` each time that the connection takes one.
fn reporting_progress(body: HttpRequestBody, progress: watch::Sender<()>) -> reqwest::Body {
    let cut = |mut rest: Bytes| {
        let piece = move || (!rest.is_empty()).then(|| rest.split_to(rest.len().min(PIECE_BYTES)));
        stream::iter(std::iter::from_fn(piece).map(Ok::<_, HttpError>))
    };
    let pieces = BodyDataStream::new(body).map_ok(cut).try_flatten();
    reqwest::Body::wrap_stream(pieces.inspect(move |_| progress.send_replace(())))
}

/// The next piece of a reply's `body`, and the rest of it.
async fn next_piece(
    mut body: reqwest::Body,
    patience: Duration,
) -> Result<Option<(Bytes, reqwest::Body)>, Fault> {
    let frame = timeout(patience, body.frame()).await.map_err(|_| Fault::Silent)?;
    let frame = frame.transpose().map_err(reqwest::Error::without_url)?;
    Ok(frame.map(|frame| (frame.into_data().unwrap_or_default(), body)))
}

/// Fails if a reply reports a fault that may be temporary.
fn check_reply(method: &Method, status: StatusCode, body: &str) -> Result<(), Fault> {
    let code = error_code(body);
    let may_pass = match status {
        StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS => true,
        // S3 says this while another write of the object is undecided. That may be an earlier try
        // of this very write, so it must not pass for "already exists".
        StatusCode::CONFLICT => method == Method::PUT,
        _ => status.is_server_error() || code.is_some_and(|code| PASSING_CODES.contains(&code)),
    };
    match may_pass {
        true => Err(Fault::Refused(code.map_or_else(|| status.to_string(), str::to_owned))),
        false => Ok(()),
    }
}
