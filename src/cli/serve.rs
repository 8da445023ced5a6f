//! `fyke serve`.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::process::ExitCode;

use tokio::net::{TcpListener, TcpSocket};
use tokio::runtime;
use tokio_util::sync::CancellationToken;

use super::Failure;
use crate::server::{self, Access, AccessFlags, Limits, Log, LogFlags};
use crate::store::{Store, StoreFlags};

/// Enough for thousands of clients that all reconnect at once. The system may allow less.
const BACKLOG: u32 = 4096;

/// Fewer than a worker serves between two polls, so that ready streams wait in the system's queue,
/// which keeps their order. A worker's own queue overflows, and then leaves some far behind.
const SOCKETS_PER_POLL: usize = 32;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The address to listen on; port 0 picks a free one
    #[arg(long, env = "FYKE_LISTEN", default_value = "127.0.0.1:7431", value_name = "HOST:PORT")]
    listen: String,

    #[command(flatten)]
    store: StoreFlags,

    #[command(flatten)]
    access: AccessFlags,

    #[command(flatten)]
    log: LogFlags,

    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let _log = Log::start(arguments.log)?;
    // Each stream is an open file, and the usual soft limit is only 1,024.
    rlimit::increase_nofile_limit(u64::MAX).ok();
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler. A write past the file size limit then fails
    // like one to a full disk, and does not end the process.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }

    let runtime = runtime::Builder::new_multi_thread()
        .max_io_events_per_tick(SOCKETS_PER_POLL)
        .enable_all()
        .build()?;
    let outcome = runtime.block_on(serve(arguments));
    runtime.shutdown_background();
    outcome
}

async fn serve(arguments: Arguments) -> Result<ExitCode, Failure> {
    let cannot_listen = |error: io::Error| {
        format!(
            "cannot listen on {} ({error}): choose another address with --listen",
            arguments.listen
        )
    };
    let address = resolve(&arguments.listen).await.map_err(cannot_listen)?;
    let access = Access::new(arguments.access, address)?;
    let store = Store::open(arguments.store).await?;
    let listener = listen(address).map_err(cannot_listen)?;
    let mut signal = stop_signals()?;
    // A supervisor that has closed our output still wants the server.
    writeln!(io::stdout(), "fyke is listening on http://{}", listener.local_addr()?).ok();

    let stop = CancellationToken::new();
    let impatience = async {
        signal().await;
        stop.cancel();
        signal().await;
    };
    tokio::select! {
        served = server::serve(listener, store, access, arguments.limits, stop.clone()) => served?,
        () = impatience => return Err("stopped by a second signal, with requests in flight".into()),
    }
    Ok(ExitCode::SUCCESS)
}

/// Of a name's addresses, one of IPv4 is preferred.
async fn resolve(address: &str) -> io::Result<SocketAddr> {
    Ok(tokio::net::lookup_host(address).await?.min().ok_or(io::ErrorKind::AddrNotAvailable)?)
}

fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4()? } else { TcpSocket::new_v6()? };
    // On Windows this option would let two servers share a port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

/// A function that waits for the next SIGTERM or Ctrl-C.
#[cfg(unix)]
fn stop_signals() -> io::Result<impl AsyncFnMut()> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move || {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

/// A function that waits for the next Ctrl-C.
#[cfg(windows)]
fn stop_signals() -> io::Result<impl AsyncFnMut()> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move || _ = interrupt.recv().await)
}
