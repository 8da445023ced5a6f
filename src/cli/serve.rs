//! `fyke serve`.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::process::ExitCode;
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket};
use tokio::runtime;
use tokio_util::sync::CancellationToken;

use super::Failure;
use crate::server::{self, Access, AccessFlags, Limits, LogFlags, Logger};
use crate::store::{Store, StoreFlags};

/// The length of the listening socket's queue: enough for thousands of clients that all reconnect
/// at once. The system may allow less.
const BACKLOG: u32 = 4096;

/// The most ready sockets that one poll takes from the system. That is fewer than a worker serves
/// between two polls, so the others wait in the system's queue, which keeps their order. A worker's
/// own queue would overflow, and leave some far behind.
const SOCKETS_PER_POLL: usize = 32;

/// A thread for blocking work ends when it has had none for this long. Such threads get work in
/// turn, so with tokio's ten seconds a busy server would keep all that its busiest moment had
/// needed, each with its stack and its cache of freed memory.
const IDLE_THREAD_LIFE: Duration = Duration::from_millis(2);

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
    crate::memory::tune_allocator();
    let _log = Logger::start(arguments.log)?;
    // Each stream is an open file, and the usual soft limit is only 1,024.
    rlimit::increase_nofile_limit(u64::MAX).ok();
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler. A write past the file size limit then fails
    // like one to a full disk, and does not end the process.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }

    let mut builder = runtime::Builder::new_multi_thread();
    server::yield_to_clients(&mut builder);
    let runtime = builder
        .max_io_events_per_tick(SOCKETS_PER_POLL)
        .thread_keep_alive(IDLE_THREAD_LIFE)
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
