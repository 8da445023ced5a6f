//! Counting and finding a text, and what follows it.

use std::borrow::Cow;
use std::sync::Arc;

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::{Routes, bounded, documents, fitting};
use crate::index::Occurrence;
use crate::server::App;
use crate::server::extract::{Json, Name, Path, Query, QueryBytes};
use crate::server::problem::{Code, Problem};
use crate::server::wire::{self, MinVersion, Paging, Text, TextInput, Unit};
use crate::symbols::{self, MAX_WIDTH, Symbol};

/// Counting a query costs about as much as scanning this many bytes does.
const BYTES_PER_QUERY: usize = 64;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(count_in_index, count_batch_in_index))
        .routes(routes!(search_index))
        .routes(routes!(next_in_index))
}

/// What to look for.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Wanted {
    /// The text to look for. It is not empty.
    #[param(value_type = Option<String>)]
    q: Option<QueryBytes>,
    /// Any bytes, in place of `q`.
    q_base64: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct CaseOption {
    /// Compare under Unicode simple case folding.
    #[serde(default)]
    ignore_case: bool,
}

#[derive(Serialize, ToSchema)]
struct IndexCount {
    /// The occurrences, overlaps included.
    count: usize,
}

/// Count the occurrences of a text
#[utoipa::path(
    get, path = "/v1/indexes/{index}/count", tag = "indexes",
    params(("index" = Name, Path), Wanted, CaseOption, MinVersion),
    responses((status = OK, description = "The count", body = IndexCount))
)]
async fn count_in_index(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((wanted, CaseOption { ignore_case }, least)): Query<(Wanted, CaseOption, MinVersion)>,
) -> Result<Json<IndexCount>, Problem> {
    let word = wanted.bytes()?;
    let version = app.indexes.get(&name, least.min_version).await?;
    let cost = cost(std::slice::from_ref(&word), ignore_case);
    let count =
        app.pool.run_linear(cost, move || version.snapshot.count(&word, ignore_case)).await?;
    Ok(Json(IndexCount { count }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct IndexQueries {
    queries: Vec<TextInput>,
    /// As in the query string; either will do.
    #[serde(default)]
    ignore_case: bool,
}

#[derive(Serialize, ToSchema)]
struct IndexCounts {
    /// One for each query, all from the same version of the index.
    counts: Vec<usize>,
}

/// Count the occurrences of many texts
#[utoipa::path(
    post, path = "/v1/indexes/{index}/count", tag = "indexes",
    params(("index" = Name, Path), CaseOption, MinVersion), request_body = IndexQueries,
    responses((status = OK, description = "The counts", body = IndexCounts))
)]
async fn count_batch_in_index(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((case, least)): Query<(CaseOption, MinVersion)>,
    Json(batch): Json<IndexQueries>,
) -> Result<Response, Problem> {
    let ignore_case = case.ignore_case || batch.ignore_case;
    let words: Vec<Vec<u8>> = batch.queries.into_iter().map(|TextInput(word)| word).collect();
    if let Some(at) = words.iter().position(Vec::is_empty) {
        let cause = format_args!("`queries[{at}]` is empty: give at least one byte");
        return Err(Code::InvalidInput.because(cause));
    }
    let version = app.indexes.get(&name, least.min_version).await?;
    let cost = cost(&words, ignore_case);
    let count = move || {
        Json(IndexCounts { counts: version.snapshot.count_each(&words, ignore_case) })
            .into_response()
    };
    Ok(app.pool.run_linear(cost, count).await?)
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct HitOptions {
    /// How many symbols to give on each side of a hit.
    #[param(maximum = 10_000, default = 40)]
    context: Option<usize>,
    #[serde(default)]
    unit: Unit,
}

#[derive(Serialize, ToSchema)]
struct HitPage<'a> {
    /// The occurrences on all pages.
    total: usize,
    /// In the order of ids (bytewise), then of starts.
    hits: Vec<Hit<'a>>,
    /// The `cursor` of the next page; null on the last.
    next: Option<String>,
}

/// Each text has U+FFFD for bytes that are not UTF-8, and only then a `_base64` twin.
#[derive(Serialize, ToSchema)]
struct Hit<'a> {
    document: &'a str,
    start: usize,
    end: usize,
    before: Cow<'a, str>,
    /// As the document writes it.
    r#match: Cow<'a, str>,
    after: Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    before_base64: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    match_base64: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    after_base64: Option<String>,
    /// The document's, if it has any.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Object>)]
    metadata: Option<&'a RawValue>,
}

/// Find the occurrences of a text
#[utoipa::path(
    get, path = "/v1/indexes/{index}/search", tag = "indexes",
    params(("index" = Name, Path), Wanted, CaseOption, HitOptions, Paging, MinVersion),
    responses((status = OK, description = "A page of hits", body = HitPage))
)]
async fn search_index(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((wanted, case, options, paging, least)): Query<(
        Wanted,
        CaseOption,
        HitOptions,
        Paging,
        MinVersion,
    )>,
) -> Result<Response, Problem> {
    let (word, limit, room) = (wanted.bytes()?, paging.limit()?, app.limits.max_reply_bytes);
    let context = bounded("context", options.context, 40, 0..=10_000)?;
    let after: Option<(String, usize)> = paging.position()?;
    let version = app.indexes.get(&name, least.min_version).await?;
    let search = move || {
        let after = after.as_ref().map(|(id, start)| (id.as_str(), *start));
        let (total, found) = version.snapshot.search(&word, case.ignore_case, after, limit + 1);
        let size = |hit: &Occurrence<'_>| {
            let text = hit.document.text().len().min(hit.bytes.len() + 2 * context * MAX_WIDTH);
            text + hit.document.metadata().len()
        };
        let (found, has_more) = fitting(found, limit, room, size);
        let last = found.last().filter(|_| has_more);
        let next = last.map(|last| Paging::cursor_for(&(last.document.id(), last.bytes.start)));
        let hits = found.iter().map(|hit| Hit::new(hit, context, options.unit.into())).collect();
        Json(HitPage { total, hits, next }).into_response()
    };
    Ok(app.pool.run(search).await?)
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct BackoffOption {
    /// Use the longest suffix of the query that occurs, which may be empty.
    #[serde(default)]
    backoff: bool,
}

#[derive(Serialize, ToSchema)]
struct NextSymbols<'a> {
    /// The occurrences of the query: the counts in `next`, plus `ends`.
    total: usize,
    /// The most frequent first, then in the order of their bytes.
    next: Vec<NextSymbol>,
    /// The occurrences that end a document.
    ends: usize,
    /// With `backoff`: the suffix that was used.
    #[serde(skip_serializing_if = "Option::is_none")]
    suffix: Option<Cow<'a, str>>,
    /// Its exact bytes, given only when some are not UTF-8.
    #[serde(skip_serializing_if = "Option::is_none")]
    suffix_base64: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct NextSymbol {
    #[serde(flatten)]
    text: Text,
    count: usize,
}

/// Count the symbols that follow a text
#[utoipa::path(
    get, path = "/v1/indexes/{index}/next", tag = "indexes",
    params(("index" = Name, Path), Wanted, BackoffOption, MinVersion),
    responses((status = OK, description = "The symbols", body = NextSymbols))
)]
async fn next_in_index(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((wanted, BackoffOption { backoff }, least)): Query<(Wanted, BackoffOption, MinVersion)>,
) -> Result<Response, Problem> {
    let word = wanted.bytes()?;
    let version = app.indexes.get(&name, least.min_version).await?;
    let count = move || {
        let suffix = backoff.then(|| version.snapshot.longest_suffix(&word));
        let found = version.snapshot.next(suffix.unwrap_or(&word));
        let symbols = found.symbols.into_iter();
        let reply = NextSymbols {
            total: found.total,
            next: symbols
                .map(|(text, count)| NextSymbol { text: Text::new(&text), count })
                .collect(),
            ends: found.ends,
            suffix: suffix.map(wire::lossy),
            suffix_base64: suffix.and_then(base64_if_needed),
        };
        Json(reply).into_response()
    };
    Ok(app.pool.run(count).await?)
}

impl Wanted {
    fn bytes(self) -> Result<Vec<u8>, Problem> {
        let bytes = match (self.q, self.q_base64) {
            (Some(QueryBytes(bytes)), None) => Ok(bytes),
            (None, Some(encoded)) => wire::decode_base64(&encoded)
                .map_err(|_| "`q_base64` is not valid base64: encode the bytes as RFC 4648 says"),
            _ => Err("give exactly one of `q` and `q_base64`"),
        };
        match bytes {
            Ok(bytes) if bytes.is_empty() => Err("the query `q` is empty: give at least one byte"),
            bytes => bytes,
        }
        .map_err(|cause| Code::InvalidOption.because(cause))
    }
}

impl<'a> Hit<'a> {
    fn new(occurrence: &Occurrence<'a>, context: usize, unit: crate::Unit) -> Hit<'a> {
        let (text, bytes) = (occurrence.document.text(), occurrence.rounded(unit));
        let before = symbols::symbols(&text[..bytes.start]).rev().take(context);
        let after = symbols::symbols(&text[bytes.end..]).take(context);
        let before = &text[bytes.start - before.map(Symbol::width).sum::<usize>()..bytes.start];
        let after = &text[bytes.end..bytes.end + after.map(Symbol::width).sum::<usize>()];
        let offsets = occurrence.offsets(unit);
        Hit {
            document: occurrence.document.id(),
            start: offsets.start,
            end: offsets.end,
            before: wire::lossy(before),
            r#match: wire::lossy(&text[bytes.clone()]),
            after: wire::lossy(after),
            before_base64: base64_if_needed(before),
            match_base64: base64_if_needed(&text[bytes]),
            after_base64: base64_if_needed(after),
            metadata: documents::metadata(occurrence.document),
        }
    }
}

fn base64_if_needed(bytes: &[u8]) -> Option<String> {
    str::from_utf8(bytes).is_err().then(|| wire::encode_base64(bytes))
}

/// The size of a linear job that takes as long as counting `words`. Spellings may be many.
fn cost(words: &[Vec<u8>], ignore_case: bool) -> usize {
    if ignore_case {
        usize::MAX
    } else {
        words.iter().map(|word| word.len() + BYTES_PER_QUERY).sum()
    }
}
