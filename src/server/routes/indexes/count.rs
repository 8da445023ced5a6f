//! Counting one text, or a batch of them.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Routes;
use super::wanted::{CaseOption, Wanted};
use crate::pool::LIGHT_BYTES;
use crate::server::App;
use crate::server::extract::{Json, Name, Parsed, Path, Query};
use crate::server::problem::{Code, Problem};
use crate::server::wire::{MinVersion, TextInput};

/// Counting a query costs about as much as scanning this many bytes does.
const BYTES_PER_QUERY: usize = 64;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(count_in_index, count_batch_in_index))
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
    let count = run(&app, &name, cost, move || version.snapshot.count(&word, ignore_case)).await?;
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
    Parsed(batch, memory): Parsed<IndexQueries>,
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

/// The size of a linear job that takes as long as counting `words`. Spellings may be many.
fn cost(words: &[Vec<u8>], ignore_case: bool) -> usize {
    if ignore_case {
        usize::MAX
    } else {
        words.iter().map(|word| word.len() + BYTES_PER_QUERY).sum()
    }
}
