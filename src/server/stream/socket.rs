//! The WebSocket driver.
//!
//! One task reads a frame, scans it and writes its answer before it reads the next. That is all
//! the back-pressure there is: a client that does not read is not read from.

use std::convert::Infallible;
use std::future::poll_fn;
use std::panic::AssertUnwindSafe;
use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{Request, header};
use axum::response::Response;
use bytes::Bytes;
use futures_util::{FutureExt, SinkExt, StreamExt};
use hyper::upgrade::OnUpgrade;
use serde::Deserialize;
use tokio::io::AsyncWriteExt;
use tokio::time::{Instant, Sleep, sleep, timeout};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::error::ProtocolError;
use tokio_tungstenite::tungstenite::handshake::server::create_response;
use tokio_tungstenite::tungstenite::protocol::frame::Frame;
use tokio_tungstenite::tungstenite::protocol::frame::coding::{CloseCode, Data, OpCode};
use tokio_tungstenite::tungstenite::protocol::{CloseFrame, Role, WebSocketConfig};
use tokio_tungstenite::tungstenite::{Error, Message};
use utoipa::IntoParams;

use super::seldom::Seldom;
use super::transport::{BUFFER_BYTES, Transport};
use super::{admit, advance, interruption};
use crate::input::{Encoding, Guard};
use crate::memory::Shortage;
use crate::protocol::problem::{Code, Problem};
use crate::protocol::session::{self, Delivery, Session, Step};
use crate::protocol::{Field, Matcher};
use crate::server::App;
use crate::server::access::choose_subprotocol;
use crate::server::lanes::{Lane, pause};

/// A client that leaves this many pings unanswered is gone.
const MAX_UNANSWERED_PINGS: u8 = 3;

/// How long a client has to acknowledge the close when the server is shutting down.
const HURRIED_CLOSE: Duration = Duration::from_secs(2);

/// The options that only a WebSocket has.
#[derive(Debug, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct SocketOptions {
    /// Lets `redact` and `stop` take frames that look like UTF-16, UTF-32 or compressed data.
    #[serde(default)]
    #[param(required = false)]
    binary: bool,
}

/// A request that may be for a WebSocket. Whether it is gets checked last, so that a plain GET
/// learns what else is wrong with it.
pub(crate) struct Upgrade {
    request: Request<()>,
    connection: Option<OnUpgrade>,
}

impl<S: Sync> FromRequestParts<S> for Upgrade {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Upgrade, Infallible> {
        let connection = parts.extensions.remove();
        let request = Request::from_parts(parts.clone(), ());
        Ok(Upgrade { request, connection })
    }
}

impl Upgrade {
    /// Accepts the WebSocket and runs `matcher` on it.
    pub(crate) fn run(
        self,
        app: &Arc<App>,
        matcher: impl Matcher,
        options: SocketOptions,
    ) -> Result<Response, Problem> {
        let place = admit(app)?;
        let (Ok(mut response), Some(connection)) =
            (create_response(&self.request), self.connection)
        else {
            return Err(Code::UpgradeRequired.because(
                "all is well, but this route is a WebSocket: connect with a WebSocket client, or \
                 POST the text to the scan route beside it",
            ));
        };
        let subprotocol = choose_subprotocol(self.request.headers());
        response
            .headers_mut()
            .extend(subprotocol.map(|name| (header::SEC_WEBSOCKET_PROTOCOL, name)));
        let is_guarded = matcher.field() == Field::Text && !options.binary;
        let guard = is_guarded.then(|| Box::new(Guard::new(Encoding::Binary)));
        let owner = app.clone();
        // A task keeps room for each value at every place that it is moved to, so this one is
        // boxed.
        let matcher = Box::new(matcher);
        app.tasks.spawn(async move {
            if let Ok(connection) = connection.await {
                drive(Transport::new(connection, &owner.budget), matcher, guard, &owner).await;
            }
            drop(place);
        });
        Ok(response.map(|()| axum::body::Body::empty()))
    }
}

type Socket = WebSocketStream<Transport>;

/// Why a stream ends.
enum End {
    Done,
    Failed(Problem, CloseCode),
    /// The client closed or dropped the connection.
    Left,
}

async fn drive(
    transport: Transport,
    matcher: Box<impl Matcher>,
    mut guard: Option<Box<Guard>>,
    app: &App,
) {
    let interruption = pin!(interruption(app, &*matcher));
    let mut interruption = Seldom::new(interruption);
    let lane = app.lanes.of(matcher.index_name());
    let received = app.metrics.stream_bytes.clone();
    let mut session = Session::new(*{ matcher }, Delivery::Messages, None, received);
    let timer = pin!(sleep(app.limits.ping_interval));
    let mut heartbeat =
        Heartbeat { timer: Seldom::new(timer), interval: app.limits.ping_interval, unanswered: 0 };
    let config = WebSocketConfig::default()
        .read_buffer_size(BUFFER_BYTES)
        .write_buffer_size(BUFFER_BYTES)
        .max_frame_size(Some(app.limits.max_frame_bytes))
        .max_message_size(Some(app.limits.max_frame_bytes));
    // What runs only briefly is boxed, so that the task of an idle stream keeps no room for it.
    let open = |transport| Box::pin(Socket::from_raw_socket(transport, Role::Server, Some(config)));
    let mut socket = open(transport).await;
    let end = loop {
        let turns = AssertUnwindSafe(converse(
            &mut socket,
            &mut session,
            &lane,
            guard.as_deref_mut(),
            &mut heartbeat,
        ));
        let outcome = tokio::select! {
            biased;
            problem = &mut interruption => Err(problem.into()),
            outcome = turns.catch_unwind() => outcome.unwrap_or_else(|_| Err(Problem::internal().into())),
        };
        match outcome {
            Ok(()) => socket = open(socket.into_inner()).await,
            Err(end) => break end,
        }
    };
    drop(session);
    let patience =
        if app.shutdown.is_cancelled() { HURRIED_CLOSE } else { app.limits.stall_timeout };
    Box::pin(timeout(patience, close(&mut socket, end))).await.ok();
}

/// Answers frames until the stream ends, or until the socket's buffers should be given back.
async fn converse(
    socket: &mut Socket,
    session: &mut Session<impl Matcher>,
    lane: &Lane,
    mut guard: Option<&mut Guard>,
    heartbeat: &mut Heartbeat<'_>,
) -> Result<(), End> {
    loop {
        match advance(session, lane).await? {
            Step::Send(json) => socket.feed(text_message(json)).await?,
            Step::Pause => {}
            Step::Finish(json) => {
                socket.send(text_message(json)).await?;
                return Err(End::Done);
            }
            Step::Receive => {
                // Frames that arrived together are answered in one write.
                if !socket.get_ref().has_backlog() {
                    socket.flush().await?;
                }
                if socket.get_mut().take_stretched() {
                    pause().await;
                    return Ok(());
                }
                let (frame, is_end) = match heartbeat.receive(socket).await? {
                    Message::Binary(data) if data.is_empty() => (data, true),
                    Message::Binary(data) => (data, false),
                    Message::Text(text) => (text.into(), false),
                    Message::Close(_) => return Err(End::Left),
                    _ => continue,
                };
                if let Some(guard) = &mut guard {
                    guard.inspect(&frame, is_end).map_err(Problem::from)?;
                }
                if let Some(update) = session.update() {
                    update.await?;
                }
                if is_end { lane.light(|| session.end()).await? } else { session.frame(frame)? }
            }
        }
    }
}

/// Says why the stream ends. Frames still in flight are dropped until the client agrees.
async fn close(socket: &mut Socket, end: End) {
    let frame = |code, reason: &str| {
        let reason = reason.into();
        Some(CloseFrame { code, reason })
    };
    let frame = match end {
        End::Left => None,
        End::Done => frame(CloseCode::Normal, ""),
        End::Failed(_, CloseCode::Away) => frame(CloseCode::Away, "the server is shutting down"),
        End::Failed(problem, code) => {
            socket.feed(text_message(session::error(&problem))).await.ok();
            frame(code, "")
        }
    };
    socket.close(frame).await.ok();
    while let Some(Ok(_)) = socket.next().await {}
    socket.get_mut().shutdown().await.ok();
}

fn poll_message(socket: &mut Socket, cx: &mut Context<'_>) -> Poll<Result<Message, End>> {
    let limit = socket.get_config().max_message_size.unwrap_or(usize::MAX);
    let lone = ready!(socket.get_mut().poll_lone_message(cx, limit));
    if let Some(message) = lone.map_err(Error::Io)? {
        return Poll::Ready(Ok(message));
    }
    let message = ready!(socket.poll_next_unpin(cx));
    socket.get_mut().message_delivered();
    Poll::Ready(Ok(message.ok_or(End::Left)??))
}

/// `json` is UTF-8 already, which a frame, unlike `Message::Text`, does not check again.
fn text_message(json: Vec<u8>) -> Message {
    Message::Frame(Frame::message(json, OpCode::Data(Data::Text), true))
}

/// Pings a silent client, which keeps proxies from closing the connection and finds dead peers.
struct Heartbeat<'a> {
    timer: Seldom<'a, Sleep>,
    interval: Duration,
    unanswered: u8,
}

impl Heartbeat<'_> {
    async fn receive(&mut self, socket: &mut Socket) -> Result<Message, End> {
        loop {
            tokio::select! {
                biased;
                message = poll_fn(|cx| poll_message(socket, cx)) => return message,
                () = &mut self.timer => self.timer.get_mut().reset(Instant::now() + self.interval),
            }
            if socket.get_mut().take_heard() {
                self.unanswered = 0;
            } else if self.unanswered < MAX_UNANSWERED_PINGS {
                self.unanswered += 1;
                socket.send(Message::Ping(Bytes::new())).await?;
            } else {
                let detail = "the client answers no pings: keep reading while the stream is open";
                return Err(Code::Stalled.because(detail).into());
            }
        }
    }
}

impl From<Problem> for End {
    fn from(problem: Problem) -> End {
        let code = match problem.code {
            Code::ShuttingDown => CloseCode::Away,
            Code::InvalidFrame => CloseCode::Protocol,
            Code::InvalidEncoding => CloseCode::Invalid,
            Code::TooLarge => CloseCode::Size,
            Code::Internal => CloseCode::Error,
            Code::Busy | Code::StorageUnavailable => CloseCode::Again,
            _ => CloseCode::Policy,
        };
        End::Failed(problem, code)
    }
}

impl From<Error> for End {
    fn from(error: Error) -> End {
        End::from(match error {
            Error::Capacity(cause) => Code::TooLarge.because(format_args!(
                "a frame is too large ({cause}): cut the text into smaller frames, or raise the \
                 server's --max-frame-bytes"
            )),
            Error::Utf8(_) => Code::InvalidEncoding
                .because("a text frame is not valid UTF-8: send such bytes in a binary frame"),
            Error::Protocol(cause) if cause != ProtocolError::ResetWithoutClosingHandshake => {
                Code::InvalidFrame.because(format_args!("{cause}: send frames as RFC 6455 says"))
            }
            Error::Io(cause) => match cause.downcast::<Shortage>() {
                Ok(shortage) => shortage.into(),
                Err(_) => return End::Left,
            },
            _ => return End::Left,
        })
    }
}
