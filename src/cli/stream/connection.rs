//! One stream over as many connections as it takes.
//!
//! Two rules make a dropped connection lose and repeat nothing. An answer is printed only once it
//! is complete, which is when its checkpoint arrives. And the text from that checkpoint's `from` on
//! is kept, to be sent again.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::thread;
use std::time::{Duration, Instant};

use bytes::{Buf, Bytes};
use futures_util::stream::{SplitSink, SplitStream};
use futures_util::{SinkExt, StreamExt};
use reqwest::{StatusCode, Upgraded, header};
use serde::Deserialize;
use tokio::sync::mpsc;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::handshake::client::generate_key;
use tokio_tungstenite::tungstenite::protocol::Role;
use tokio_tungstenite::tungstenite::{Message, Utf8Bytes};

use super::Route;
use crate::cli::remote::Rebuff;
use crate::cli::report::Report;
use crate::cli::source::{Source, Unreadable};
use crate::cli::{Failure, terminal};

/// The pause between two attempts doubles from the first to the longest.
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// A server may have to load and compile a large set before it accepts.
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(60);

/// A connection that has lasted this long counts as progress, even if there was no text to send.
const SOUND_AFTER: Duration = Duration::from_secs(5);

type Socket = WebSocketStream<Upgraded>;

/// The frames of the text. The last is empty, which ends the stream.
type Frames = mpsc::Receiver<Result<Bytes, Unreadable>>;

/// What it takes to go on after the last complete answer.
#[derive(Default)]
struct ResumePoint {
    token: Option<String>,
    /// The frames from byte `from` on that have been read.
    kept: VecDeque<Bytes>,
    from: u64,
    /// The bytes that have been answered, once the stream has been ready.
    answered: Option<u64>,
}

/// The fields of a message that steer the stream.
#[derive(Deserialize)]
struct Envelope {
    r#type: String,
    #[serde(default)]
    more: bool,
    offset: Option<u64>,
    count: Option<u64>,
    checkpoint: Option<Checkpoint>,
    code: Option<String>,
    detail: Option<String>,
}

#[derive(Deserialize)]
struct Checkpoint {
    from: u64,
    token: String,
}

/// How a connection has ended. A failure that reconnecting would not cure is an error instead.
enum End {
    Done { count: u64 },
    Dropped(String),
}

/// Streams all of `source`, and returns the count. It gives up after `patience` without progress.
pub(super) async fn run(
    route: &Route<'_>,
    source: Source,
    mut report: Report<'_>,
    patience: Duration,
) -> Result<u64, Failure> {
    let mut socket = connect(route, None).await?;
    let mut frames = read_ahead(source);
    let progress = RefCell::new(ResumePoint::default());
    let mut outage: Option<(Instant, Duration)> = None;
    loop {
        let (opened, answered) = (Instant::now(), progress.borrow().answered);
        let (sink, messages) = socket.split();
        let end = tokio::select! {
            failure = send(sink, &mut frames, &progress) => Err(failure),
            end = receive(messages, &mut report, &progress) => end,
        };
        let mut cause = match end? {
            End::Done { count } => return Ok(count),
            End::Dropped(cause) => cause,
        };
        let reached = progress.borrow().answered;
        let lost = format!("the connection dropped after byte {}", reached.unwrap_or(0));
        if !route.can_resume() {
            let remedy = "with --index, --follow, --select=best, --records=sse or the --tally of a \
                          large set it cannot resume: run it again";
            return Err(format!("{lost} ({cause}), and {remedy}").into());
        }
        if reached > Some(0) && progress.borrow().token.is_none() {
            let remedy = "cannot resume inside an overlong match of a regex: run it again";
            return Err(format!("{lost} ({cause}), and {remedy}").into());
        }
        if reached != answered || opened.elapsed() > SOUND_AFTER {
            outage = None;
        }
        let (since, pause) = outage.get_or_insert_with(|| {
            terminal::complain(format_args!("{lost}: resuming"));
            (Instant::now(), FIRST_PAUSE)
        });
        let token = progress.borrow().token.clone();
        socket = loop {
            if since.elapsed() >= patience {
                return Err(format!("could not resume within --retry-for: {cause}").into());
            }
            tokio::time::sleep(*pause).await;
            *pause = LONGEST_PAUSE.min(2 * *pause);
            match connect(route, token.as_deref()).await {
                Ok(socket) => break socket,
                Err(failure) if failure.downcast_ref().is_some_and(|why: &Rebuff| why.may_pass) => {
                    cause = failure.to_string();
                }
                Err(failure) => return Err(format!("could not resume: {failure}").into()),
            }
        };
    }
}

async fn connect(route: &Route<'_>, token: Option<&str>) -> Result<Socket, Failure> {
    let request = route
        .request(token)?
        .header(header::CONNECTION, "upgrade")
        .header(header::UPGRADE, "websocket")
        .header(header::SEC_WEBSOCKET_VERSION, "13")
        .header(header::SEC_WEBSOCKET_KEY, generate_key())
        .timeout(HANDSHAKE_TIMEOUT);
    let reply = route.remote.send(request).await?;
    if reply.status() != StatusCode::SWITCHING_PROTOCOLS {
        return Err(route.remote.stranger(reply.status()).into());
    }
    let connection = reply.upgrade().await.map_err(|error| route.remote.unanswered(&error))?;
    Ok(Socket::from_raw_socket(connection, Role::Client, None).await)
}

/// Reads on a thread of its own, so that pings are answered while the input is silent.
fn read_ahead(mut source: Source) -> Frames {
    let (sender, frames) = mpsc::channel(2);
    thread::spawn(move || {
        while let Some(frame) = source.next().transpose() {
            let has_failed = frame.is_err();
            if sender.blocking_send(frame).is_err() || has_failed {
                return;
            }
        }
        source.warning().inspect(|warning| terminal::complain(warning));
        sender.blocking_send(Ok(Bytes::new())).ok();
    });
    frames
}

/// Sends the kept frames and then new ones. It returns only if the input fails. The receiving half
/// reports the end of the connection, since answers may still be on their way.
async fn send(
    mut sink: SplitSink<Socket, Message>,
    frames: &mut Frames,
    progress: &RefCell<ResumePoint>,
) -> Failure {
    let mut again = progress.borrow().kept.clone();
    loop {
        let frame = match again.pop_front() {
            Some(frame) => frame,
            None => match frames.recv().await {
                Some(Ok(frame)) => progress.borrow_mut().keep(frame),
                Some(Err(unreadable)) => return unreadable.into(),
                None => break,
            },
        };
        if sink.send(Message::Binary(frame)).await.is_err() {
            break;
        }
    }
    std::future::pending().await
}

async fn receive(
    mut messages: SplitStream<Socket>,
    report: &mut Report<'_>,
    progress: &RefCell<ResumePoint>,
) -> Result<End, Failure> {
    let mut parts: Vec<Utf8Bytes> = Vec::new();
    loop {
        let json = match messages.next().await {
            Some(Ok(Message::Text(json))) => json,
            Some(Ok(Message::Close(_))) | None => return Ok(End::Dropped("it was closed".into())),
            Some(Ok(_)) => continue,
            Some(Err(error)) => return Ok(End::Dropped(error.to_string())),
        };
        let message: Envelope = serde_json::from_str(&json).map_err(|error| {
            format!("the server's message is not fyke's ({error}): check --url")
        })?;
        if let Some(detail) = message.detail.filter(|_| message.r#type == "error") {
            return match message.code.as_deref() {
                Some("stalled" | "shutting_down") => Ok(End::Dropped(detail)),
                _ => {
                    parts.iter().try_for_each(|part| report.print(part))?;
                    Err(detail.into())
                }
            };
        }
        parts.push(json);
        if message.more {
            continue;
        }
        // A second `ready`, and the empty answers to text that is sent again, say nothing new.
        let is_done = message.r#type == "done";
        if is_done || message.offset > progress.borrow().answered {
            parts.iter().try_for_each(|part| report.print(part))?;
            progress.borrow_mut().advance(message.offset, message.checkpoint);
        }
        parts.clear();
        if is_done {
            return Ok(End::Done { count: message.count.unwrap_or(0) });
        }
    }
}

impl ResumePoint {
    fn keep(&mut self, frame: Bytes) -> Bytes {
        // A copy, since a short frame would hold on to the whole buffer that it was read into.
        self.kept.push_back(Bytes::copy_from_slice(&frame));
        frame
    }

    /// Notes a complete answer, and drops the text that will not be sent again.
    fn advance(&mut self, offset: Option<u64>, checkpoint: Option<Checkpoint>) {
        self.answered = offset;
        let from = checkpoint.as_ref().map(|checkpoint| checkpoint.from).or(offset).unwrap_or(0);
        self.token = checkpoint.map(|checkpoint| checkpoint.token);
        while self.from < from
            && let Some(frame) = self.kept.front_mut()
        {
            let length = (from - self.from).min(frame.len() as u64);
            frame.advance(length as usize);
            self.from += length;
            self.kept.pop_front_if(|frame| frame.is_empty());
        }
    }
}
