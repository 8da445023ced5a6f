//! The HTTP and WebSocket service.

mod access;
mod connection;
mod console;
mod courtesy;
mod extract;
mod headers;
mod http10;
mod lanes;
mod limits;
mod logging;
mod observe;
mod openapi;
mod routes;
mod stream;

use std::io;
use std::sync::Arc;

use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::catalog::indexes::Indexes;
use crate::catalog::sets::Sets;
use crate::memory::{self, Budget};
use crate::pool::Pool;
use crate::store::Store;
pub(crate) use access::{Access, AccessFlags};
pub(crate) use courtesy::yield_to_clients;
use lanes::Lanes;
pub(crate) use limits::Limits;
pub(crate) use logging::{LogFlags, Logger};
use observe::Metrics;

/// What all requests share.
pub(crate) struct App {
    access: Access,
    limits: Limits,
    metrics: Metrics,
    pool: Pool,
    budget: Budget,
    lanes: Lanes,
    sets: Sets,
    indexes: Indexes,
    store: Store,
    /// A permit for each stream or scan that may still be opened.
    streams: Arc<Semaphore>,
    /// Cancelled when the server is told to stop. It serves on for the drain time.
    draining: CancellationToken,
    /// Cancelled when the server stops taking work.
    shutdown: CancellationToken,
    /// The connections and streams that shutting down waits for.
    tasks: TaskTracker,
}

/// Serves `store` on `listener` until `stop` is cancelled, and for the drain time after that. Then
/// it closes the streams, and waits for the requests in flight, at most for the shutdown timeout.
pub(crate) async fn serve(
    listener: TcpListener,
    store: Store,
    access: Access,
    limits: Limits,
    stop: CancellationToken,
) -> io::Result<()> {
    let pool = Pool::new(limits.jobs(), limits.max_queued_jobs)?;
    let budget = limits.budget();
    let app = Arc::new(App {
        sets: Sets::new(
            store.clone(),
            pool.clone(),
            budget.clone(),
            limits.sets(),
            limits.refresh_interval,
        ),
        indexes: Indexes::new(store.clone(), pool.clone(), budget.clone(), limits.refresh_interval),
        streams: Arc::new(Semaphore::new(limits.max_streams)),
        draining: stop,
        shutdown: CancellationToken::new(),
        metrics: Metrics::new(),
        lanes: Lanes::new(),
        access,
        tasks: TaskTracker::new(),
        limits,
        pool,
        store,
        budget,
    });
    tokio::select! {
        () = connection::accept(listener, routes::router(app.clone()), &app) => {}
        () = sweep(&app) => {}
        () = memory::return_freed_memory(&app.budget) => {}
        () = drain(&app) => {}
    }
    app.shutdown.cancel();
    app.tasks.close();
    let finished = tokio::time::timeout(app.limits.shutdown_timeout, app.tasks.wait());
    if finished.await.is_err() {
        tracing::warn!(count = app.tasks.len(), "dropping connections that did not finish");
    }
    Ok(())
}

/// Gives load balancers time to notice that the server is no longer ready.
async fn drain(app: &App) {
    app.draining.cancelled().await;
    tracing::info!("shutting down");
    tokio::time::sleep(app.limits.drain_time).await;
}

/// Keeps removing the versions of sets that can no longer be resumed.
async fn sweep(app: &App) {
    const SWEEPS_PER_WINDOW: u32 = 24;
    loop {
        app.sets.sweep(app.limits.resume_window).await;
        tokio::time::sleep(app.limits.resume_window / SWEEPS_PER_WINDOW).await;
    }
}
