//! The HTTP driver: the body is the text, and the reply is one object, NDJSON or bare text.

use std::io;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{FromRequest, Request};
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures_util::FutureExt;
use serde::Deserialize;
use tokio::sync::mpsc;
use tokio::time::timeout;
use utoipa::IntoParams;

use super::session::{self, Format, Session, Step};
use super::{Field, Matcher, admit, interruption, pause};
use crate::server::App;
use crate::server::extract::{Body, CharsetOption, negotiate};
use crate::server::problem::{Code, Problem};

const JSON: &str = "application/json";
const NDJSON: &str = "application/x-ndjson";
const TEXT: &str = "text/plain";

const DEFAULT_LIMIT: usize = 10_000;

/// The options that only a scan has.
#[derive(Debug, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct ScanOptions {
    /// The most matches to list: by default 10,000 in one reply, and all in NDJSON.
    limit: Option<usize>,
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
        let received = app.metrics.stream_bytes.clone();
        // The middle of a text has no byte-order mark.
        if matcher.start() == 0 || self.body.charset(&charset)?.is_some() {
            self.body.expect_text(&charset)?;
        }
        let offers = if matcher.field() == Field::Text {
            &[JSON, NDJSON, TEXT][..]
        } else {
            &[JSON, NDJSON]
        };
        let (format, content_type) = match negotiate(&self.headers, offers) {
            NDJSON => (Format::Messages, NDJSON),
            TEXT => (Format::BareText, "text/plain; charset=utf-8"),
            _ => {
                let session = Session::new(
                    matcher,
                    Format::Whole,
                    options.limit.or(Some(DEFAULT_LIMIT)),
                    received,
                );
                let done = whole(session, self.body, app.limits.max_reply_bytes).await?;
                return Ok(([(header::CONTENT_TYPE, JSON)], done).into_response());
            }
        };
        self.body.allow_silence();
        if self.headers.contains_key(header::EXPECT) {
            // Asking for the body sends the "100 Continue" that has to come before the reply.
            self.body.begin().await?;
        }

        let (chunks, mut reply) = mpsc::channel(2);
        let sink = Sink { chunks, format, patience: app.limits.stall_timeout };
        let interruption = interruption(app, &matcher);
        let session = Session::new(matcher, format, options.limit, received);
        let shutdown = app.shutdown.clone();
        app.tasks.spawn(async move {
            sink.drive(session, &mut self.body, interruption).await;
            drop(place);
            shutdown.run_until_cancelled(self.body.discard()).await;
        });
        let reply = futures_util::stream::poll_fn(move |cx| reply.poll_recv(cx));
        let headers = [
            ("content-type", content_type),
            ("x-content-type-options", "nosniff"),
            // Tells nginx to pass each answer on at once.
            ("x-accel-buffering", "no"),
        ];
        Ok((headers, axum::body::Body::from_stream(reply)).into_response())
    }
}

/// Scans all of `body`, and returns `done`.
async fn whole(
    mut session: Session<impl Matcher>,
    mut body: Body,
    limit: usize,
) -> Result<Vec<u8>, Problem> {
    while session.held() <= limit {
        match session.step() {
            Step::Finish(done) => return Ok(done),
            Step::Receive => receive(&mut session, &mut body).await?,
            Step::Pause | Step::Send(_) => pause().await,
        }
    }
    Err(Code::TooLarge.because(format_args!(
        "the output is over the limit of {limit} bytes for one reply: stream it with Accept: \
         {NDJSON}, or raise the server's --max-reply-bytes"
    )))
}

async fn receive(session: &mut Session<impl Matcher>, body: &mut Body) -> Result<(), Problem> {
    match body.next().await? {
        Some(piece) => session.frame(piece),
        None => session.end(body.warnings()),
    }
}

/// The body of a streamed reply. An error sent through it aborts the connection.
struct Sink {
    chunks: mpsc::Sender<io::Result<Bytes>>,
    format: Format,
    patience: Duration,
}

impl Sink {
    async fn drive(
        self,
        session: Session<impl Matcher>,
        body: &mut Body,
        interruption: impl Future<Output = Problem>,
    ) {
        // The last chunk has a place kept for it, however stalled the reply is by then.
        let Ok(last_place) = self.chunks.reserve().await else {
            return;
        };
        let pump = AssertUnwindSafe(self.pump(session, body)).catch_unwind();
        let outcome = tokio::select! {
            biased;
            () = self.chunks.closed() => return,
            problem = interruption => Err(problem),
            outcome = pump => outcome.unwrap_or_else(|_| Err(Problem::internal())),
        };
        last_place.send(match outcome {
            Ok(last) => Ok(self.chunk(last)),
            Err(problem) if self.format == Format::BareText => {
                Err(io::Error::other(problem.detail))
            }
            Err(problem) => Ok(self.chunk(session::error(&problem))),
        });
    }

    /// Sends all but the last chunk, which it returns.
    async fn pump(
        &self,
        mut session: Session<impl Matcher>,
        body: &mut Body,
    ) -> Result<Vec<u8>, Problem> {
        loop {
            match session.step() {
                Step::Send(message) => self.send(message).await?,
                Step::Pause => pause().await,
                Step::Receive => receive(&mut session, body).await?,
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

    fn chunk(&self, mut message: Vec<u8>) -> Bytes {
        if self.format == Format::Messages {
            message.push(b'\n');
        }
        message.into()
    }
}
