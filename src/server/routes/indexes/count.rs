//! Counting one text, in all or by document, or a batch of texts.

use std::sync::Arc;

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::Routes;
use super::wanted::{CaseOption, Wanted, folded};
use crate::pool::LIGHT_BYTES;
use crate::protocol::problem::{Code, Problem};
use crate::protocol::wire::{MinVersion, Paging, TextInput};
use crate::server::App;
use crate::server::extract::{Json, Name, Parsed, Path, Query};

/// Counting a query costs about as much as scanning this many bytes does.
const BYTES_PER_QUERY: usize = 64;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(count_in_index, count_batch_in_index))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct ByOption {
    /// `document`: also count in each document. `limit` and `cursor` choose a page of those.
    #[param(inline)]
    by: Option<By>,
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum By {
    Document,
}

#[derive(Default, Serialize, ToSchema)]
struct IndexCount<'a> {
    /// The occurrences, overlaps included.
    count: usize,
    /// With `by=document`: how many documents have the text.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    documents: Option<usize>,
    /// With `by=document`: a page of those documents, in the order of their ids.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    counts: Option<Vec<DocumentCount<'a>>>,
    /// With `by=document`: the `cursor` of the next page; null on the last.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>)]
    next: Option<Option<String>>,
}

#[derive(Serialize, ToSchema)]
struct DocumentCount<'a> {
    document: &'a str,
    count: usize,
}

/// Count the occurrences of a text
#[utoipa::path(
    get, path = "/v1/indexes/{index}/count", tag = "indexes",
    params(("index" = Name, Path), Wanted, CaseOption, ByOption, Paging, MinVersion),
    responses((status = OK, description = "The count", body = IndexCount))
)]
async fn count_in_index(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((wanted, case, ByOption { by }, paging, least)): Query<(
        Wanted,
        CaseOption,
        ByOption,
        Paging,
        MinVersion,
    )>,
) -> Result<Response, Problem> {
    if by.is_none() && paging.is_given() {
        let cause =
            "`limit` and `cursor` choose a page of documents: add `by=document`, or leave them out";
        return Err(Code::InvalidOption.because(cause));
    }
    let (word, limit) = (wanted.bytes()?, paging.limit()?);
    let after: String = paging.position()?.unwrap_or_default();
    let version = app.indexes.get(&name, least.min_version).await?;
    let (word, ignore_case) =
        (folded(&version.snapshot, word)?, case.applies_to(&version.snapshot));
    let Some(By::Document) = by else {
        let cost = cost(std::slice::from_ref(&word), ignore_case);
        let count =
            run(&app, &name, cost, move || version.snapshot.count(&word, ignore_case)).await?;
        return Ok(Json(IndexCount { count, ..IndexCount::default() }).into_response());
    };
    let memory = app.budget.reserve(version.summary.documents * size_of::<u32>()).await?;
    let count = move || {
        let spread = version.snapshot.count_by_document(&word, ignore_case, &after, limit + 1);
        let counts =
            spread.page.iter().map(|&(one, count)| DocumentCount { document: one.id(), count });
        let (counts, next) = paging.page(counts, |last| last.document)?;
        let (count, documents) = (spread.occurrences, Some(spread.documents));
        Json(IndexCount { count, documents, counts: Some(counts), next: Some(next) }).within(memory)
    };
    app.pool.run(count).await?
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
    Parsed(batch, memory): Parsed<IndexQueries>,
) -> Result<Response, Problem> {
    let case = CaseOption { ignore_case: case.ignore_case || batch.ignore_case };
    let words: Vec<Vec<u8>> = batch.queries.into_iter().map(|TextInput(word)| word).collect();
    if let Some(at) = words.iter().position(Vec::is_empty) {
        let cause = format_args!("`queries[{at}]` is empty: give at least one byte");
        return Err(Code::InvalidInput.because(cause));
    }
    let version = app.indexes.get(&name, least.min_version).await?;
    let ignore_case = case.applies_to(&version.snapshot);
    let cost = cost(&words, ignore_case);
    let count = move || {
        let fold = |(at, word)| {
            let refuse =
                |cause| Code::InvalidInput.because(format_args!("`queries[{at}]` {cause}"));
            version.snapshot.fold(word).map_err(refuse)
        };
        let words = words.into_iter().enumerate().map(fold).collect::<Result<Vec<_>, _>>()?;
        Json(IndexCounts { counts: version.snapshot.count_each(&words, ignore_case) })
            .within(memory)
    };
    run(&app, &name, cost, count).await?
}

/// Runs `count` on the pool, or in the lane of the index if its `cost` is small.
async fn run<T: Send + 'static>(
    app: &App,
    index: &str,
    cost: usize,
    count: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Problem> {
    if cost <= LIGHT_BYTES {
        return Ok(app.lanes.of_index(index).light(count).await);
    }
    Ok(app.pool.run(count).await?)
}

/// The cost of counting `words`, as the bytes that a scan reads in the same time. Ignoring case may
/// need many spellings of each.
fn cost(words: &[Vec<u8>], ignore_case: bool) -> usize {
    if ignore_case {
        usize::MAX
    } else {
        words.iter().map(|word| word.len() + BYTES_PER_QUERY).sum()
    }
}
