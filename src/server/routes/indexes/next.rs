//! Counting the symbols that follow a text.

use std::borrow::Cow;
use std::sync::Arc;

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::Routes;
use super::wanted::{Wanted, folded};
use crate::protocol::problem::Problem;
use crate::protocol::wire::{self, MinVersion, Text, base64_if_needed};
use crate::server::App;
use crate::server::extract::{Json, Name, Path, Query};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(next_in_index))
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
    /// With `backoff`: the suffix that was used, folded if the index folds.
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
    let word = folded(&version.snapshot, word)?;
    let count = move || {
        let suffix = backoff.then(|| version.snapshot.longest_suffix(&word));
        let found = version.snapshot.next(suffix.unwrap_or(&word));
        let suffix = suffix.map(|suffix| version.snapshot.shown(suffix));
        let suffix = suffix.as_deref();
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
