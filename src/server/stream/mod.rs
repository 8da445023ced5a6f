//! The stream protocol, over a WebSocket and over HTTP.
//!
//! A [`Matcher`] knows what to look for. A session (`session.rs`) turns frames into messages for it
//! without doing any I/O, and two thin drivers (`socket.rs`, `scan.rs`) carry those.

mod json;
pub(super) mod messages;
mod scan;
mod session;
mod socket;
mod transport;

use std::sync::Arc;

use futures_util::future::BoxFuture;
use tokio::sync::OwnedSemaphorePermit;

use super::App;
use super::lanes::{Lane, Lanes};
use super::problem::{Code, Problem};
pub(crate) use json::Object;
pub(crate) use scan::{NDJSON, Scan, ScanOptions, WARNING};
pub(crate) use session::{Format, Session, Step};
pub(crate) use socket::{SocketOptions, Upgrade};

/// A frame up to this size is light work, unless it takes more than one step.
const LIGHT_BYTES: usize = 4 << 10;

/// Enough for a match with the longest pattern and id, however they are escaped.
pub(crate) const SPARE_BYTES: usize = 32 << 10;

/// What a stream is matched against, with the stream's position in it.
///
/// The methods run on the threads that serve all streams, or in a [`Lane`], so none may take much more than a
/// millisecond.
pub(crate) trait Matcher: Send + 'static {
    /// An entry of `matches` or `lengths`.
    type Item: Send;

    /// The field that carries the output.
    fn field(&self) -> Field;

    /// The lane in which it scans.
    fn lane(&self, lanes: &Lanes) -> Arc<Lane> {
        lanes.of_sets()
    }

    /// The offset of the first byte that will be pushed.
    fn start(&self) -> u64 {
        0
    }

    /// What has to be waited for before the next frame may begin, if anything.
    fn update(&self) -> Option<Update> {
        None
    }

    /// Called before the first byte of each frame.
    fn begin_frame(&mut self) -> Result<(), Problem> {
        Ok(())
    }

    /// Takes as much of `text` as is quick to scan, appends the output, and says how much it took.
    /// It is called again with the rest, unless it has stopped.
    fn push(&mut self, text: &[u8], output: &mut Output<Self::Item>) -> usize;

    /// Whether it has more output than the last push or [`Matcher::finish`] could append. Then
    /// [`Matcher::push`] is called again for it, perhaps with no text.
    fn has_backlog(&self) -> bool {
        false
    }

    /// Called after each push. It fails if the stream's state has outgrown the memory that is free.
    fn check_memory(&mut self) -> Result<(), Problem> {
        Ok(())
    }

    /// Called before [`Matcher::finish`].
    fn check_end(&self) -> Result<(), Problem> {
        Ok(())
    }

    /// Appends what was waiting for the end of the text. Not called once it has stopped.
    fn finish(&mut self, output: &mut Output<Self::Item>);

    /// Whether the stream has ended ahead of its text, as in `mode=stop`.
    fn has_stopped(&self) -> bool;

    /// The matches so far.
    fn count(&self) -> u64;

    /// The room that a message keeps free: for one item too many, or for the fields of `done`.
    fn spare_bytes(&self) -> usize {
        SPARE_BYTES
    }

    /// Appends `item` as a JSON value.
    fn write_item(&self, item: &Self::Item, json: &mut Vec<u8>);

    /// Adds its fields to `ready`, which has `type` and `offset`.
    fn describe_ready(&self, ready: &mut Object<'_>);

    /// Adds its fields to a complete answer, which has `type`, `offset` and the output.
    fn describe_answer(&mut self, _answer: &mut Object<'_>) {}

    /// Adds its fields to `done`, which has `type`, `bytes`, `count` and the output.
    fn describe_done(&mut self, done: &mut Object<'_>);

    /// Resolves if the stream has to end although its client is silent.
    fn interruption(&self) -> impl Future<Output = Problem> + Send + use<Self> {
        std::future::pending()
    }
}

/// Resolves once a matcher has the patterns that it is to use, or fails with why it cannot.
pub(crate) type Update = BoxFuture<'static, Result<(), Problem>>;

/// The field of a message that carries a mode's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    /// A list of [`Output::items`], which a scan's `limit` may cut short.
    Matches,
    /// A list of [`Output::items`].
    Lengths,
    /// A string of [`Output::text`].
    Symbols,
    /// A string of [`Output::text`], which a scan may send bare.
    Text,
    /// [`Matcher::count`].
    Count,
}

/// Output that has not been sent yet. A matcher only appends to it.
pub(crate) struct Output<Item> {
    pub items: Vec<Item>,
    /// Whole symbols.
    pub text: Vec<u8>,
}

/// Takes one of the server's places for open streams.
fn admit(app: &App) -> Result<OwnedSemaphorePermit, Problem> {
    app.streams.clone().try_acquire_owned().map_err(|_| {
        Code::TooManyStreams.because(format_args!(
            "{} streams are open already: try again shortly, or raise the server's --max-streams",
            app.limits.max_streams
        ))
    })
}

/// Resolves when the server shuts down or `matcher` is interrupted.
fn interruption<M: Matcher>(app: &App, matcher: &M) -> impl Future<Output = Problem> + use<M> {
    // With a token of its own, a stream takes no lock that others want.
    let shutdown = app.shutdown.child_token();
    let own = matcher.interruption();
    async move {
        let problem = shutdown.run_until_cancelled(own).await;
        problem.unwrap_or_else(Problem::shutting_down)
    }
}

/// Takes the next step of `session`, in its turn if that involves scanning. Other tasks have had
/// their turn when this returns [`Step::Pause`].
async fn advance(session: &mut Session<impl Matcher>, lane: &Lane) -> Result<Step, Problem> {
    let step = |session: &mut Session<_>| {
        Some(session.step()).filter(|step| !matches!(step, Ok(Step::Pause)))
    };
    let quick = match session.unscanned() {
        None => step(session),
        Some(..=LIGHT_BYTES) => lane.light(|| step(session)).await,
        Some(_) => None,
    };
    match quick {
        Some(step) => step,
        None => lane.bulk(|| step(session)).await.unwrap_or(Ok(Step::Pause)),
    }
}
