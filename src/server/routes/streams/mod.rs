//! Streams and scans against a stored set, or against the patterns in the query.

mod matcher;
mod options;
mod token;

use std::sync::Arc;

use axum::extract::{Extension, State};
use axum::response::Response;
use serde::Deserialize;
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::Routes;
use super::patterns::{PatternOptions, about, add_inline, refused};
use crate::Pattern;
use crate::catalog::sets::ListBuilder;
use crate::server::App;
use crate::server::access::Role;
use crate::server::extract::{CharsetOption, Name, Path, Query, QueryBytes};
use crate::server::problem::{Code, Problem};
use crate::server::stream::messages::{StreamDone, StreamMessage};
use crate::server::stream::{Scan, ScanOptions, SocketOptions, Upgrade};
use crate::server::wire::{Binary, MinVersion};
use crate::stream::check_token;
pub(crate) use matcher::SetMatcher;
use matcher::check_use;
pub(crate) use options::StreamQuery;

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
    params(("name" = Name, Path), StreamQuery, MinVersion, SocketOptions),
    responses((status = SWITCHING_PROTOCOLS, description = "Each text frame is a message", body = StreamMessage))
)]
async fn stream_set(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Extension(role): Extension<Role>,
    Query((query, least, socket)): Query<(StreamQuery, MinVersion, SocketOptions)>,
    upgrade: Upgrade,
) -> Result<Response, Problem> {
    upgrade.run(&app, stored(&app, &name, role, &query, least).await?, socket)
}

type InlineStreamQuery = (InlinePatterns, PatternOptions, StreamQuery, SocketOptions);

/// Open a stream against patterns in the query
///
/// A WebSocket, like the stream against a set. Nothing is stored.
#[utoipa::path(
    get,
    path = "/v1/stream",
    tag = "streams",
    params(InlinePatterns, PatternOptions, StreamQuery, SocketOptions),
    responses((status = SWITCHING_PROTOCOLS, description = "Each text frame is a message", body = StreamMessage))
)]
async fn stream_patterns(
    State(app): State<Arc<App>>,
    Query((patterns, options, query, socket)): Query<InlineStreamQuery>,
    upgrade: Upgrade,
) -> Result<Response, Problem> {
    upgrade.run(&app, inline(&app, patterns, options, &query).await?, socket)
}

type SetScanQuery = (StreamQuery, MinVersion, ScanOptions, CharsetOption);

/// Scan a text with a set
///
/// The body may have any size. The reply is one object; or, as `Accept` asks, the stream's messages
/// or the bare text of `redact` and `stop`, sent while the body arrives.
#[utoipa::path(
    post,
    path = "/v1/patterns/{name}/scan",
    tag = "streams",
    params(("name" = Name, Path), StreamQuery, MinVersion, ScanOptions, CharsetOption),
    request_body(content((String = "text/plain"), (Binary = "application/octet-stream"))),
    responses((status = OK, description = "The output", content(
        (StreamDone = "application/json"), (StreamMessage = "application/x-ndjson"), (String = "text/plain"),
    )))
)]
async fn scan_set(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Extension(role): Extension<Role>,
    Query((query, least, limit, charset)): Query<SetScanQuery>,
    scan: Scan,
) -> Result<Response, Problem> {
    scan.run(&app, stored(&app, &name, role, &query, least).await?, limit, charset).await
}

type InlineScanQuery = (InlinePatterns, PatternOptions, StreamQuery, ScanOptions, CharsetOption);

/// Scan a text with patterns in the query
///
/// Like the scan with a set. Nothing is stored.
#[utoipa::path(
    post,
    path = "/v1/scan",
    tag = "streams",
    params(InlinePatterns, PatternOptions, StreamQuery, ScanOptions, CharsetOption),
    request_body(content((String = "text/plain"), (Binary = "application/octet-stream"))),
    responses((status = OK, description = "The output", content(
        (StreamDone = "application/json"), (StreamMessage = "application/x-ndjson"), (String = "text/plain"),
    )))
)]
async fn scan_patterns(
    State(app): State<Arc<App>>,
    Query((patterns, options, query, limit, charset)): Query<InlineScanQuery>,
    scan: Scan,
) -> Result<Response, Problem> {
    scan.run(&app, inline(&app, patterns, options, &query).await?, limit, charset).await
}

async fn stored(
    app: &App,
    name: &str,
    role: Role,
    query: &StreamQuery,
    least: MinVersion,
) -> Result<SetMatcher, Problem> {
    let token = query.token()?;
    // What needs no compiled set is checked first, so that a bad request has none compiled.
    let summary = app.sets.current_summary(name, least.min_version).await.map_err(about(name))?;
    check_use(role, query.show, &summary.options)?;
    let mut resumed = None;
    if let Some(token) = &token {
        let identified = app.sets.identify(name, token.version).await;
        let (options, fingerprints) = identified.map_err(about(name))?;
        // An earlier version may hold patterns that have since been declared secret, and the reverse.
        check_use(role, query.show, &options)?;
        check_token(&token.stream, fingerprints, &query.options()?)?;
        resumed = Some(app.sets.version(name, token.version).await.map_err(about(name))?);
    }
    let mut versions = app.sets.follow(name, least.min_version).await.map_err(about(name))?;
    let current = versions.current().map_err(about(name))?;
    check_use(role, query.show, &current.options)?;
    let set = resumed.unwrap_or(current);
    SetMatcher::new(set, query.follow.then_some((versions, role)), query, token)
}

async fn inline(
    app: &App,
    patterns: InlinePatterns,
    options: PatternOptions,
    query: &StreamQuery,
) -> Result<SetMatcher, Problem> {
    let (token, resolved) = (query.token()?, options.resolve()?);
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
    SetMatcher::new(Arc::new(set), None, query, token)
}
