//! `fyke serve`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use tokio::net::{TcpListener, TcpSocket};
use tracing::level_filters::LevelFilter;

use super::Failure;
use crate::server::{self, Limits};
use crate::store::{Location, Store};

/// Enough for thousands of clients that all reconnect at once. The system may allow less.
const BACKLOG: u32 = 4096;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The address to listen on; port 0 picks a free one
    #[arg(long, env = "FYKE_LISTEN", default_value = "127.0.0.1:7431", value_name = "HOST:PORT")]
    listen: String,

    /// What keeps sets and indexes: a folder, or s3://BUCKET/PREFIX with the usual AWS_* variables
    #[arg(long, env = "FYKE_STORE", default_value = "./fyke-data", value_name = "PLACE")]
    store: Location,

    /// Where a bucket's segments are copied to [default: the system's temporary folder]
    #[arg(long, env = "FYKE_CACHE", value_name = "FOLDER")]
    cache: Option<PathBuf>,

    /// How much to log on standard error: off, error, warn, info, debug or trace
    #[arg(long, env = "FYKE_LOG", default_value = "info", value_name = "LEVEL")]
    log: LevelFilter,

    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    tracing_subscriber::fmt()
        .with_max_level(arguments.log)
        .with_ansi(io::stderr().is_terminal())
        .with_writer(io::stderr)
        .init();
    raise_open_file_limit();
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler. A write past the file size limit then fails
    // like one to a full disk, and does not end the process.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }

    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(async {
        let stop = stop_signal()?;
        let listener = listen(&arguments.listen).await.map_err(|error| {
            let address = &arguments.listen;
            format!("cannot listen on {address} ({error}): choose another address with --listen")
        })?;
        let store = Store::open(&arguments.store, arguments.cache.as_deref()).await?;
        // A supervisor that has closed our output still wants the server.
        writeln!(io::stdout(), "fyke is listening on http://{}", listener.local_addr()?).ok();
        server::serve(listener, store, arguments.limits, stop).await?;
        Ok(ExitCode::SUCCESS)
    });
    runtime.shutdown_background();
    outcome
}

async fn listen(address: &str) -> io::Result<TcpListener> {
    let address = tokio::net::lookup_host(address).await?.min();
    let address = address.ok_or(io::ErrorKind::AddrNotAvailable)?;
    let socket = if address.is_ipv4() { TcpSocket::new_v4()? } else { TcpSocket::new_v6()? };
    // On Windows this option would let two servers share a port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

/// Resolves on SIGTERM or Ctrl-C.
#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

/// Resolves on Ctrl-C.
#[cfg(windows)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move { _ = interrupt.recv().await })
}

/// Each stream is an open file, and the usual soft limit is only 1,024.
pub fn raise_open_file_limit() {
    #[cfg(unix)]
    // SAFETY: both calls get a pointer to a live `rlimit`, and change nothing if they fail.
    unsafe {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        if libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit) == 0 {
            limit.rlim_cur = limit.rlim_max;
            libc::setrlimit(libc::RLIMIT_NOFILE, &limit);
        }
    }
}
