//! Accepting connections, giving up on dead ones, and closing so that the last reply arrives.

use std::io::{self, IoSlice};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{Instant, Sleep, sleep};

use super::App;

/// The silence before each TCP keep-alive probe.
const KEEPALIVE: Duration = Duration::from_secs(30);

/// A closing connection is dropped once the client has been silent for this long.
const LINGER_SILENCE: Duration = Duration::from_secs(1);
/// A closing connection is dropped after this long, even if the client is still sending.
const LINGER_TOTAL: Duration = Duration::from_secs(30);

/// Serves every connection to `listener` in a task of its own, until the future is dropped.
pub(super) async fn accept(listener: TcpListener, router: Router, app: &Arc<App>) {
    loop {
        match listener.accept().await {
            Ok((socket, _)) => drop(app.tasks.spawn(serve(socket, router.clone(), app.clone()))),
            Err(error) => {
                // Usually the process has run out of file descriptors, so wait for some to be
                // closed.
                tracing::warn!(%error, "cannot accept a connection");
                sleep(Duration::from_millis(100)).await;
            }
        }
    }
}

async fn serve(socket: TcpStream, router: Router, app: Arc<App>) {
    socket.set_nodelay(true).ok();
    // TCP keep-alive finds dead peers on HTTP connections, which may be silent and cannot be
    // pinged.
    let probes = TcpKeepalive::new().with_time(KEEPALIVE).with_interval(KEEPALIVE);
    SockRef::from(&socket).set_tcp_keepalive(&probes).ok();
    let patience = app.limits.write_timeout;
    let socket = TokioIo::new(Connection { socket, patience, blocked: None, closing: None });
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(app.limits.read_timeout)
        .serve_connection(socket, TowerToHyperService::new(router))
        .with_upgrades();
    let mut connection = pin!(connection);
    // A failure is the client's: it left, or did not speak HTTP.
    if app.shutdown.run_until_cancelled(&mut connection).await.is_none() {
        connection.as_mut().graceful_shutdown();
        connection.await.ok();
    }
}

/// A socket whose writes have a deadline, and that when shut down reads and drops what the client
/// is still sending.
///
/// Closing with unread input would reset the connection, and a client refused in the middle of an
/// upload would see that instead of the reason.
struct Connection {
    socket: TcpStream,
    patience: Duration,
    /// The deadline of a write that cannot go on.
    blocked: Option<Pin<Box<Sleep>>>,
    /// The timer for silence, and the final deadline.
    closing: Option<(Pin<Box<Sleep>>, Instant)>,
}

impl Connection {
    /// Passes on the outcome of a write, or fails it if writing has been blocked for too long.
    fn limit(
        &mut self,
        cx: &mut Context<'_>,
        write: Poll<io::Result<usize>>,
    ) -> Poll<io::Result<usize>> {
        if write.is_ready() {
            self.blocked = None;
            return write;
        }
        let deadline = self.blocked.get_or_insert_with(|| Box::pin(sleep(self.patience)));
        deadline.as_mut().poll(cx).map(|()| Err(io::ErrorKind::TimedOut.into()))
    }
}

impl AsyncRead for Connection {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_read(cx, buffer)
    }
}

impl AsyncWrite for Connection {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let write = Pin::new(&mut self.socket).poll_write(cx, bytes);
        self.limit(cx, write)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let write = Pin::new(&mut self.socket).poll_write_vectored(cx, slices);
        self.limit(cx, write)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_flush(cx)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        let Connection { socket, closing, .. } = self.get_mut();
        if closing.is_none() {
            ready!(Pin::new(&mut *socket).poll_shutdown(cx))?;
        }
        let (silence, deadline) = closing.get_or_insert_with(|| {
            (Box::pin(sleep(LINGER_SILENCE)), Instant::now() + LINGER_TOTAL)
        });
        let mut scrap = [0; 16 << 10];
        while Instant::now() < *deadline {
            let mut unwanted = ReadBuf::new(&mut scrap);
            match Pin::new(&mut *socket).poll_read(cx, &mut unwanted) {
                Poll::Pending => return silence.as_mut().poll(cx).map(Ok),
                Poll::Ready(_) if unwanted.filled().is_empty() => break,
                Poll::Ready(_) => silence.as_mut().reset(Instant::now() + LINGER_SILENCE),
            }
        }
        Poll::Ready(Ok(()))
    }
}
