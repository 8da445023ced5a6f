//! The HTTP driver: the body is the text, and the reply is one object, NDJSON or bare text.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{FromRequest, Request};
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures_util::FutureExt;
use http_body_util::StreamBody;
use hyper::body::Frame;
use serde::Deserialize;
use tokio::sync::mpsc;
use tokio::time::timeout;
use utoipa::IntoParams;

use super::{admit, advance, digits, interruption};
use crate::input::Encoding;
use crate::protocol::problem::{Code, Problem};
use crate::protocol::session::{self, Delivery, Session, Step};
use crate::protocol::{Field, Matcher};
use crate::server::App;
use crate::server::extract::{Body, CharsetOption, negotiate};
use crate::server::headers::{NDJSON, WARNING};
use crate::server::http10::BrokenReply;
use crate::server::lanes::Lane;

const JSON: &str = "application/json";
const TEXT: &str = "text/plain";

const DEFAULT_LIMIT: usize = 10_000;

/// How long a reply of bare text waits for the body's first bytes, so that a refusal gets its own
/// status. After that the reply begins anyway, since the client may be waiting for it.
const FIRST_BYTE_WAIT: Duration = Duration::from_millis(250);

/// The options that only a scan has.
#[derive(Debug, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct ScanOptions {
    /// The most matches to list: by default 10,000 in one reply, and all in NDJSON.
    limit: Option<usize>,
    /// Takes the body as raw bytes, whatever its mark or charset. Without this, `redact` and `stop`
    /// refuse a body that looks like unmarked UTF-16, UTF-32 or compressed data.
    #[serde(default)]
    #[param(required = false)]
    binary: bool,
}

/// A request to scan its body.
pub(crate) struct Scan {
    headers: HeaderMap,
    body: Body,
}

impl FromRequest<Arc<App>> for Scan {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Scan, Problem> {
        let headers = request.headers().clone();
        let body = Body::from_request(request, app).await?;
        Ok(Scan { headers, body })
    }
}

impl Scan {
    /// Runs `matcher` on the body, and replies in the format that the client accepts.
    pub(crate) async fn run(
        mut self,
        app: &Arc<App>,
        matcher: impl Matcher,
        options: ScanOptions,
        charset: CharsetOption,
    ) -> Result<Response, Problem> {
        let place = admit(app)?;
        let lane = app.lanes.of(matcher.index_name());
        let received = app.metrics.stream_bytes.clone();
        self.prepare_body(&matcher, &options, &charset)?;
        let own_type = matcher.text_type();
        let offers = [JSON, NDJSON, TEXT, own_type.unwrap_or(TEXT)];
        let offers = if matcher.field() == Field::Text { &offers[..] } else { &offers[..2] };
        let (delivery, content_type) = match negotiate(&self.headers, offers) {
            NDJSON => (Delivery::Messages, NDJSON),
            TEXT => (Delivery::BareText, "text/plain; charset=utf-8"),
            other if Some(other) == own_type => (Delivery::BareText, other),
            _ => {
                let session = Session::new(
                    matcher,
                    Delivery::Whole,
                    options.limit.or(Some(DEFAULT_LIMIT)),
                    received,
                );
                let done = whole(session, &lane, self.body, app.limits.max_reply_bytes).await?;
                return Ok(([(header::CONTENT_TYPE, JSON)], done).into_response());
            }
        };
        let mut interruption = Box::pin(interruption(app, &matcher));
        let mut session = Session::new(matcher, delivery, options.limit, received);
        self.body.allow_silence();
        tokio::select! {
            problem = &mut interruption => return Err(problem),
            begun = self.begin(&mut session, &lane, delivery) => begun?,
        }

        let (chunks, mut reply) = mpsc::channel(3);
        let reply = futures_util::stream::poll_fn(move |cx| reply.poll_recv(cx));
        let headers = [
            ("content-type", content_type),
            ("x-content-type-options", "nosniff"),
            // Tells nginx to pass each answer on at once.
            ("x-accel-buffering", "no"),
        ];
        let mut response = (headers, axum::body::Body::new(StreamBody::new(reply))).into_response();
        if delivery == Delivery::BareText {
            response.headers_mut().insert(header::TRAILER, WARNING.into());
            response.headers_mut().extend(warning_fields(self.body.warnings()));
        }

        let sink = Sink { chunks, delivery, lane, patience: app.limits.stall_timeout };
        let shutdown = app.shutdown.clone();
        app.tasks.spawn(async move {
            sink.drive(session, &mut self.body, interruption).await;
            drop(place);
            shutdown.run_until_cancelled(self.body.discard()).await;
        });
        Ok(response)
    }

    /// Chooses how the body is decoded, and guards it if the reply hands the text back.
    fn prepare_body(
        &mut self,
        matcher: &impl Matcher,
        options: &ScanOptions,
        charset: &CharsetOption,
    ) -> Result<(), Problem> {
        if options.binary {
            return Ok(());
        }
        let encoding = match self.body.encoding(charset)? {
            // The middle of a text has no byte-order mark.
            Encoding::Unknown if matcher.start() > 0 => Encoding::Binary,
            encoding => encoding,
        };
        self.body.decode_as(encoding, matcher.field() == Field::Text);
        Ok(())
    }

    /// Reads as much of the body as has to come before the head of a streamed reply.
    async fn begin(
        &mut self,
        session: &mut Session<impl Matcher>,
        lane: &Lane,
        delivery: Delivery,
    ) -> Result<(), Problem> {
        if self.headers.contains_key(header::EXPECT) {
            // Asking for the body sends the "100 Continue" that has to come before the reply.
            self.body.begin().await?;
        } else if delivery == Delivery::BareText {
            match timeout(FIRST_BYTE_WAIT, self.body.begin()).await {
                Ok(begun) => begun?,
                Err(_) => return Ok(()),
            }
        }
        if delivery == Delivery::BareText {
            receive(session, lane, &mut self.body).await?;
        }
        Ok(())
    }
}

/// `warnings` as headers or trailers.
fn warning_fields(warnings: Vec<String>) -> HeaderMap {
    let values = warnings.into_iter().filter_map(|warning| warning.try_into().ok());
    values.map(|value| (WARNING, value)).collect()
}

/// Scans all of `body`, and returns `done`.
async fn whole(
    mut session: Session<impl Matcher>,
    lane: &Lane,
    mut body: Body,
    limit: usize,
) -> Result<axum::body::Body, Problem> {
    let mut bits = Vec::new();
    while session.held() + 8 * bits.len() <= limit {
        if let Some(waiting) = session.digits() {
            digits::pack(waiting, &mut bits);
        }
        let reply = if session.is_ending() { session.held_as_json() } else { 0 };
        body.keep(session.held() + bits.len() + reply).await?;
        match advance(&mut session, lane).await? {
            Step::Finish(done) if bits.is_empty() => {
                return Ok(body.into_memory().attach(done).into());
            }
            Step::Finish(done) => {
                let reply = digits::Reply::new(done.into(), body.into_memory().attach(bits));
                return Ok(axum::body::Body::new(reply));
            }
            Step::Receive => receive(&mut session, lane, &mut body).await?,
            Step::Pause | Step::Send(_) => {}
        }
    }
    Err(Code::TooLarge.because(format_args!(
        "the output is over the limit of {limit} bytes for one reply: stream it with Accept: \
         {NDJSON}, or raise the server's --max-reply-bytes"
    )))
}

async fn receive(
    session: &mut Session<impl Matcher>,
    lane: &Lane,
    body: &mut Body,
) -> Result<(), Problem> {
    let piece = body.next().await?;
    if let Some(update) = session.update() {
        update.await?;
    }
    // With `mode=stop`, any piece may be the last that is read.
    session.warn(body.warnings());
    match piece {
        Some(piece) => session.frame(piece),
        None => lane.light(|| session.end()).await,
    }
}

/// The body of a streamed reply. An error sent through it aborts the connection.
struct Sink {
    chunks: mpsc::Sender<Result<Frame<Bytes>, BrokenReply>>,
    delivery: Delivery,
    lane: Arc<Lane>,
    patience: Duration,
}

impl Sink {
    async fn drive(
        self,
        mut session: Session<impl Matcher>,
        body: &mut Body,
        interruption: impl Future<Output = Problem>,
    ) {
        // Reserve room in the channel for the last chunk and the trailers, so that they can be sent
        // however stalled the reply is by then.
        let Ok(last_places) = self.chunks.reserve_many(2).await else {
            return;
        };
        let pump = AssertUnwindSafe(self.pump(&mut session, body)).catch_unwind();
        let outcome = tokio::select! {
            biased;
            () = self.chunks.closed() => return,
            problem = interruption => Err(problem),
            outcome = pump => outcome.unwrap_or_else(|_| Err(Problem::internal())),
        };
        let last = match outcome {
            Ok(last) => Ok(self.chunk(last)),
            Err(problem) if self.delivery == Delivery::BareText => Err(BrokenReply(problem)),
            Err(problem) => Ok(self.chunk(session::error(&problem))),
        };
        let warnings = warning_fields(session.warnings());
        let has_trailers = self.delivery == Delivery::BareText && !warnings.is_empty();
        let frames = [last].into_iter().chain(has_trailers.then(|| Ok(Frame::trailers(warnings))));
        last_places.zip(frames).for_each(|(place, frame)| place.send(frame));
    }

    /// Sends all but the last chunk, which it returns.
    async fn pump(
        &self,
        session: &mut Session<impl Matcher>,
        body: &mut Body,
    ) -> Result<Vec<u8>, Problem> {
        loop {
            match advance(session, &self.lane).await? {
                Step::Send(message) => self.send(message).await?,
                Step::Pause => {}
                Step::Receive => receive(session, &self.lane, body).await?,
                Step::Finish(last) => return Ok(last),
            }
        }
    }

    async fn send(&self, message: Vec<u8>) -> Result<(), Problem> {
        let sent = timeout(self.patience, self.chunks.send(Ok(self.chunk(message))));
        sent.await.map(drop).map_err(|_| {
            Code::Stalled.because(format_args!(
                "the reply went unread for {:?}, so the rest of the upload was dropped: read \
                 while you send, or ask for one reply with Accept: {JSON}",
                self.patience
            ))
        })
    }

    fn chunk(&self, mut message: Vec<u8>) -> Frame<Bytes> {
        if self.delivery == Delivery::Messages {
            message.push(b'\n');
        }
        Frame::data(message.into())
    }
}
