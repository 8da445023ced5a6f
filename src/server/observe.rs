//! What an operator sees: a log line and an id for each request, and metrics.
//!
//! A request is known by its route's template. Its path, query and body are the user's text, and
//! so may be the detail of a 4xx: none of them gets into a log line or a label.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::HeaderValue;
use axum::middleware::Next;
use axum::response::Response;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use uuid::Uuid;

use super::App;
use super::headers::REQUEST_ID;
use crate::catalog::sets::Meters;
use crate::protocol::problem::Problem;

const METHODS: [&str; 7] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];

/// The routes that probes and scrapers call every few seconds.
const POLLED: [&str; 3] = ["/healthz", "/readyz", "/metrics"];

type Labels<const N: usize> = [(&'static str, String); N];

pub(super) struct Metrics {
    requests: Family<Labels<3>, Counter>,
    durations: Family<Labels<2>, Histogram>,
    pub(super) stream_bytes: Counter,
    pub(super) matches: Meters,
}

impl Metrics {
    pub(super) fn new() -> Metrics {
        Metrics {
            requests: Family::default(),
            durations: Family::new_with_constructor(|| {
                Histogram::new(exponential_buckets(0.000_25, 4.0, 10))
            }),
            stream_bytes: Counter::default(),
            matches: Meters::default(),
        }
    }
}

/// The metrics as they are now, in Prometheus's text format.
pub(super) fn render_metrics(app: &App) -> String {
    let Metrics { requests, durations, stream_bytes, matches } = &app.metrics;
    let mut registry = Registry::with_prefix("fyke");
    registry.register("requests", "Requests that were answered", requests.clone());
    registry.register("request_duration_seconds", "Time until the reply began", durations.clone());
    registry.register("stream_bytes", "Text received by streams and scans", stream_bytes.clone());
    let by_id = Family::<Labels<2>, Counter>::default();
    for (set, id, count) in matches.read() {
        by_id.get_or_create(&[("set", set), ("id", id)]).inc_by(count);
    }
    registry.register("matches", "Matches of stored sets, by the id of their pattern", by_id);
    for (name, help, value) in [
        (
            "streams_open",
            "Open streams and scans",
            app.limits.max_streams - app.streams.available_permits(),
        ),
        ("jobs_running", "Heavy jobs that are running", app.pool.running()),
        ("jobs_admitted", "Heavy jobs of requests, running or queued", app.pool.admitted()),
        ("memory_limit_bytes", "The memory budget", app.budget.limit()),
        ("memory_used_bytes", "Memory that is reserved from the budget", app.budget.used()),
        ("memory_waiting", "Requests and jobs that wait for memory", app.budget.waiting()),
        (
            "sets_memory_bytes",
            "Memory of the current versions of loaded sets",
            app.sets.memory_bytes(),
        ),
        ("sets_stale", "Loaded sets whose last refresh from the store failed", app.sets.stale()),
    ] {
        registry.register(name, help, ConstGauge::new(value as u64));
    }
    let cache_bytes = ConstGauge::new(app.store.cache_bytes());
    registry.register("cache_bytes", "Local copies of a bucket's blobs", cache_bytes);
    let mut text = String::new();
    prometheus_client::encoding::prometheus_text::encode(&mut text, &registry)
        .expect("a string takes any text");
    text
}

/// The middleware that names, logs and counts each request.
pub(super) async fn record(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let started = Instant::now();
    let id = request_id(&request);
    let method = METHODS.into_iter().find(|known| request.method() == *known).unwrap_or("other");
    let route = request.extensions().get::<MatchedPath>().cloned();
    let route = route.as_ref().map_or("other", MatchedPath::as_str);

    let mut response = next.run(request).await;

    let (status, seconds) = (response.status(), started.elapsed().as_secs_f64());
    let labels = [("method", method.to_owned()), ("route", route.to_owned())];
    app.metrics.durations.get_or_create(&labels).observe(seconds);
    let [method_label, route_label] = labels;
    app.metrics
        .requests
        .get_or_create(&[method_label, route_label, ("status", status.as_str().to_owned())])
        .inc();

    let problem = response.extensions().get::<Problem>();
    let code = problem.map(|problem| tracing::field::display(problem.code));
    let milliseconds = (seconds * 1e5).round() / 1e2;
    macro_rules! log {
        ($level:ident $(, $field:ident)?) => {
            tracing::$level!(id, method, route, status = status.as_u16(), code, milliseconds, $($field,)? "request")
        };
    }
    match problem.map(|problem| &problem.detail) {
        _ if POLLED.contains(&route) => log!(debug),
        Some(detail) if status.is_server_error() => log!(error, detail),
        _ => log!(info),
    }
    response
        .headers_mut()
        .insert(REQUEST_ID, HeaderValue::try_from(id).expect("an id is plain ASCII"));
    response
}

/// The id that a proxy or the client gave, if it looks like one, and else a new one.
fn request_id(request: &Request) -> String {
    let is_id = |id: &&str| {
        (1..=64).contains(&id.len())
            && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte))
    };
    let given = request.headers().get(REQUEST_ID).and_then(|value| value.to_str().ok());
    given.filter(is_id).map_or_else(|| Uuid::new_v4().simple().to_string(), str::to_owned)
}
