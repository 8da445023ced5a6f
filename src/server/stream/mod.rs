//! The two drivers that carry the [stream protocol](crate::protocol): a WebSocket (`socket.rs`) and
//! a plain HTTP request, called a scan (`scan.rs`).

mod digits;
pub(super) mod messages;
mod scan;
mod seldom;
mod socket;
mod transport;

use tokio::sync::OwnedSemaphorePermit;

use super::App;
use super::lanes::Lane;
use crate::protocol::problem::{Code, Problem};
use crate::protocol::{Matcher, Session, Step};
pub(crate) use scan::{Scan, ScanOptions};
pub(crate) use socket::{SocketOptions, Upgrade};

/// A frame up to this size is light work, unless it takes more than one step.
const LIGHT_BYTES: usize = 4 << 10;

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
    // With a cancellation token of its own, a stream does not contend for the shared one's lock.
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
