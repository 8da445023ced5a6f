//! Streams and scans against a stored set, or against the patterns in the query.

use std::sync::Arc;

use axum::extract::{Extension, State};
use axum::response::Response;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::Routes;
use crate::Pattern;
use crate::catalog::sets::ListBuilder;
use crate::protocol::problem::{Code, Problem};
use crate::protocol::sets::{PatternOptions, about, add_inline, refused};
use crate::protocol::wire::{Binary, MinVersion};
use crate::protocol::{
    Following, Matcher, Opened, RecordLimits, RecordMatcher, Role, SetMatcher, StreamQuery,
    check_use,
};
use crate::records::RecordOptions;
use crate::server::App;
use crate::server::extract::{CharsetOption, Name, Path, Query, QueryBytes};
use crate::server::stream::messages::{StreamDone, StreamMessage};
use crate::server::stream::{Scan, ScanOptions, SocketOptions, Upgrade};
use crate::stream::check_token;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(stream_set))
        .routes(routes!(scan_set))
        .routes(routes!(stream_patterns))
        .routes(routes!(scan_patterns))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct InlinePatterns {
    /// A pattern, percent-encoded. Repeat the option for more.
    #[serde(default)]
    #[param(value_type = Vec<String>, required = false)]
    pattern: Vec<QueryBytes>,
    /// More patterns, as the JSON array that a set takes. So they can have ids and options.
    patterns: Option<String>,
    /// A regular expression, percent-encoded. Repeat the option for more. They are numbered after
    /// the other patterns.
    #[serde(default)]
    #[param(required = false)]
    regex: Vec<String>,
}

/// Open a stream against a set
///
/// A WebSocket. Without `Upgrade` the reply is the problem that the handshake would meet, or 426.
#[utoipa::path(
    get,
    path = "/v1/patterns/{name}/stream",
    tag = "streams",
    params(("name" = Name, Path), StreamQuery, RecordOptions, MinVersion, SocketOptions),
    responses((status = SWITCHING_PROTOCOLS, description = "Each text frame is a message", body = StreamMessage))
)]
async fn stream_set(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Extension(role): Extension<Role>,
    Query((query, records, least, socket)): Query<(
        StreamQuery,
        RecordOptions,
        MinVersion,
        SocketOptions,
    )>,
    upgrade: Upgrade,
) -> Result<Response, Problem> {
    let opened = stored(&app, &name, role, (&query, &records), least).await?;
    Driver::Socket(upgrade, socket).run_set(&app, opened, &query, &records).await
}

type InlineStreamQuery =
    (InlinePatterns, PatternOptions, StreamQuery, RecordOptions, SocketOptions);

/// Open a stream against patterns in the query
///
/// A WebSocket, like the stream against a set. Nothing is stored.
#[utoipa::path(
    get,
    path = "/v1/stream",
    tag = "streams",
    params(InlinePatterns, PatternOptions, StreamQuery, RecordOptions, SocketOptions),
    responses((status = SWITCHING_PROTOCOLS, description = "Each text frame is a message", body = StreamMessage))
)]
async fn stream_patterns(
    State(app): State<Arc<App>>,
    Query((patterns, options, query, records, socket)): Query<InlineStreamQuery>,
    upgrade: Upgrade,
) -> Result<Response, Problem> {
    let opened = inline(&app, patterns, options, (&query, &records)).await?;
    Driver::Socket(upgrade, socket).run_set(&app, opened, &query, &records).await
}

type SetScanQuery = (StreamQuery, RecordOptions, MinVersion, ScanOptions, CharsetOption);

/// Scan a text with a set
///
/// The body may have any size. The reply is one object; or, as `Accept` asks, the stream's messages
/// or the bare text of `redact` and `stop`, sent while the body arrives.
#[utoipa::path(
    post,
    path = "/v1/patterns/{name}/scan",
    tag = "streams",
    params(("name" = Name, Path), StreamQuery, RecordOptions, MinVersion, ScanOptions, CharsetOption),
    request_body(content((String = "text/plain"), (Binary = "application/octet-stream"))),
    responses((status = OK, description = "The output", content(
        (StreamDone = "application/json"), (StreamMessage = "application/x-ndjson"), (String = "text/plain"),
        (String = "text/event-stream"),
    )))
)]
async fn scan_set(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Extension(role): Extension<Role>,
    Query((query, records, least, limit, charset)): Query<SetScanQuery>,
    scan: Scan,
) -> Result<Response, Problem> {
    let opened = stored(&app, &name, role, (&query, &records), least).await?;
    Driver::Scan(scan, limit, charset).run_set(&app, opened, &query, &records).await
}

type InlineScanQuery =
    (InlinePatterns, PatternOptions, StreamQuery, RecordOptions, ScanOptions, CharsetOption);

/// Scan a text with patterns in the query
///
/// Like the scan with a set. Nothing is stored.
#[utoipa::path(
    post,
    path = "/v1/scan",
    tag = "streams",
    params(InlinePatterns, PatternOptions, StreamQuery, RecordOptions, ScanOptions, CharsetOption),
    request_body(content((String = "text/plain"), (Binary = "application/octet-stream"))),
    responses((status = OK, description = "The output", content(
        (StreamDone = "application/json"), (StreamMessage = "application/x-ndjson"), (String = "text/plain"),
        (String = "text/event-stream"),
    )))
)]
async fn scan_patterns(
    State(app): State<Arc<App>>,
    Query((patterns, options, query, records, limit, charset)): Query<InlineScanQuery>,
    scan: Scan,
) -> Result<Response, Problem> {
    let opened = inline(&app, patterns, options, (&query, &records)).await?;
    Driver::Scan(scan, limit, charset).run_set(&app, opened, &query, &records).await
}

/// A request for a WebSocket or for a scan, with the options that only it has.
#[expect(clippy::large_enum_variant, reason = "there is one for each request")]
pub(super) enum Driver {
    Socket(Upgrade, SocketOptions),
    Scan(Scan, ScanOptions, CharsetOption),
}

impl Driver {
    pub(super) async fn run(
        self,
        app: &Arc<App>,
        matcher: impl Matcher,
    ) -> Result<Response, Problem> {
        match self {
            Driver::Socket(upgrade, options) => upgrade.run(app, matcher, options),
            Driver::Scan(scan, options, charset) => scan.run(app, matcher, options, charset).await,
        }
    }

    async fn run_set(
        self,
        app: &Arc<App>,
        opened: Opened,
        query: &StreamQuery,
        records: &RecordOptions,
    ) -> Result<Response, Problem> {
        match records.shape()? {
            Some(_) if query.undecided => Err(Code::InvalidOption
                .because("`undecided` does not work with `records`: leave one of them out")),
            Some(shape) => {
                self.run(app, RecordMatcher::of_set(opened, query, shape, record_limits(app))?)
                    .await
            }
            None => self.run(app, SetMatcher::new(opened, query)?).await,
        }
    }
}

pub(super) fn record_limits(app: &App) -> RecordLimits {
    RecordLimits { record_bytes: app.limits.max_record_bytes, budget: Some(app.budget.clone()) }
}

async fn stored(
    app: &App,
    name: &str,
    role: Role,
    (query, records): (&StreamQuery, &RecordOptions),
    least: MinVersion,
) -> Result<Opened, Problem> {
    let has_records = records.shape()?.is_some();
    let (token, shows) = (query.token(has_records)?, query.show && !has_records);
    // Check first what needs no compiled set, so that a bad request causes no compiling.
    let summary = app.sets.current_summary(name, least.min_version).await.map_err(about(name))?;
    check_use(role, shows, &summary.options)?;
    let mut resumed = None;
    if let Some(token) = &token {
        let identified = app.sets.identify(name, token.version).await;
        let (options, fingerprints) = identified.map_err(about(name))?;
        // An earlier version may hold patterns that have since been declared secret, and the reverse.
        check_use(role, shows, &options)?;
        check_token(&token.stream, fingerprints, &query.options()?)?;
        resumed = Some(app.sets.version(name, token.version).await.map_err(about(name))?);
    }
    let mut versions = app.sets.follow(name, least.min_version).await.map_err(about(name))?;
    let current = versions.current().map_err(about(name))?;
    check_use(role, shows, &current.options)?;
    let set = resumed.unwrap_or(current);
    if query.checkpoints && !set.options.secret {
        // Compute the fingerprints on the pool now. Otherwise the first checkpoint would, on a
        // thread that serves streams.
        set.fingerprints(&app.pool).await?;
    }
    let following = query.follow.then(|| Following::new(versions, &set, role, shows));
    Ok(Opened { set, following, meter: Some(app.metrics.matches.of(name)), token })
}

async fn inline(
    app: &App,
    patterns: InlinePatterns,
    options: PatternOptions,
    (query, records): (&StreamQuery, &RecordOptions),
) -> Result<Opened, Problem> {
    let has_records = records.shape()?.is_some();
    let (token, resolved) = (query.token(has_records)?, options.resolve()?);
    check_use(Role::Writer, query.show && !has_records, &resolved)?;
    let mut list = ListBuilder::new(app.limits.sets());
    for QueryBytes(pattern) in &patterns.pattern {
        list.push(Pattern::new(pattern)).map_err(|why| refused("pattern", list.count(), why))?;
    }
    if let Some(array) = &patterns.patterns {
        add_inline(&mut list, array, resolved.secret)?;
    }
    for source in &patterns.regex {
        list.push(Pattern::regex(source)).map_err(|why| refused("regex", list.count(), why))?;
    }
    options.add_packs(&mut list)?;
    if list.count() == 0 && patterns.patterns.is_none() {
        return Err(Code::InvalidOption.because(
            "there is nothing to look for: add pattern=..., regex=... or packs=... to the query",
        ));
    }
    let set = app.sets.compile(list.finish(), resolved).await.map_err(about("inline"))?;
    Ok(Opened { token, ..Opened::new(Arc::new(set)) })
}
