//! Replies that are computed and written on the pool.
//!
//! A reply can be a hundred times the size of its input, so a long one is sent while it is written.
//! The job keeps its thread and its memory until the client has taken nearly all of it.

use std::io::{self, Write};
use std::time::Duration;

use axum::body::Body;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};
use serde::Serialize;
use tokio::runtime::Handle;
use tokio::sync::mpsc;
use tokio_util::task::AbortOnDropHandle;

use super::{Batch, BytesPerSymbol};
use crate::memory::Reservation;
use crate::protocol::problem::{Code, Problem};

pub(crate) const JSON: &str = "application/json";

const CHUNK_BYTES: usize = 256 << 10;
const CHUNKS_IN_FLIGHT: usize = 16;
const REPLY_BYTES_PER_SYMBOL: usize = 100;

impl Batch {
    /// Runs `job` on the pool, and replies with its result as JSON.
    pub(crate) async fn json<T: Serialize>(
        self,
        cost: BytesPerSymbol,
        job: impl FnOnce() -> Result<T, Problem> + Send + 'static,
    ) -> Result<Response, Problem> {
        self.stream(cost, JSON, |_| job(), |value, output| output.json(&value)).await
    }

    /// Runs `job` on the pool, and replies with what `write` makes of its result. If the client
    /// stalls, the reply is broken off so that it cannot pass for complete. A job that may take
    /// more than `cost` has to grow the reservation that it is given.
    pub(crate) async fn stream<T>(
        self,
        BytesPerSymbol(cost): BytesPerSymbol,
        media_type: &'static str,
        job: impl FnOnce(&mut Reservation) -> Result<T, Problem> + Send + 'static,
        write: impl FnOnce(T, &mut ReplyWriter) -> io::Result<()> + Send + 'static,
    ) -> Result<Response, Problem> {
        let Batch { app, mut memory, symbols } = self;
        let unsent = (symbols * REPLY_BYTES_PER_SYMBOL).min(CHUNKS_IN_FLIGHT * CHUNK_BYTES);
        memory.grow(symbols * cost + unsent).await?;
        let (sender, mut chunks) = mpsc::channel(CHUNKS_IN_FLIGHT);
        let mut output = ReplyWriter {
            buffer: Vec::new(),
            sender,
            runtime: Handle::current(),
            patience: app.limits.stall_timeout,
        };
        let job = move || {
            write(job(&mut memory)?, &mut output).map_err(|error| Code::Stalled.because(error))?;
            memory.settle(unsent);
            Ok((output.into_rest(), memory))
        };
        // In a task of its own, the job frees its thread even if the body is never polled again.
        let pool = app.pool.clone();
        let job = AbortOnDropHandle::new(tokio::spawn(async move { pool.run(job).await? }));
        let last = async {
            let (rest, memory) = job.await.unwrap_or_else(|_| Err(Problem::internal()))?;
            Ok::<_, Problem>(memory.attach(rest))
        };

        let body = match chunks.recv().await {
            None => Body::from(last.await?),
            Some(first) => {
                let more = stream::poll_fn(move |context| chunks.poll_recv(context));
                let last = stream::once(async { last.await.map_err(|problem| problem.detail) });
                Body::from_stream(
                    stream::iter([first]).chain(more).map(|chunk| Ok(chunk.into())).chain(last),
                )
            }
        };
        Ok(([(header::CONTENT_TYPE, media_type)], body).into_response())
    }
}

/// The body of a reply. Writing blocks while the client is behind.
pub(crate) struct ReplyWriter {
    buffer: Vec<u8>,
    sender: mpsc::Sender<Vec<u8>>,
    runtime: Handle,
    patience: Duration,
}

impl ReplyWriter {
    pub(crate) fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        Ok(serde_json::to_writer(self, value)?)
    }

    /// Ends the chunks, and returns what has not been sent.
    fn into_rest(self) -> Vec<u8> {
        self.buffer
    }
}

impl Write for ReplyWriter {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() >= CHUNK_BYTES {
            self.flush()?;
        }
        self.buffer.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let sent = self.sender.send_timeout(std::mem::take(&mut self.buffer), self.patience);
        self.runtime.block_on(sent).map_err(|_| io::ErrorKind::TimedOut.into())
    }
}
