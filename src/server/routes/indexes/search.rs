//! Finding a text, with its context.

use std::borrow::Cow;
use std::sync::Arc;

use axum::extract::State;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::wanted::{CaseOption, Wanted, folded};
use super::{Routes, bounded, documents, fitting};
use crate::index::Occurrence;
use crate::protocol::problem::Problem;
use crate::protocol::wire::{self, MinVersion, Paging, Unit, base64_if_needed};
use crate::server::App;
use crate::server::extract::{Json, Name, Path, Query};
use crate::symbols::{self, MAX_WIDTH, Symbol};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(search_index))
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
    let (word, ignore_case) =
        (folded(&version.snapshot, word)?, case.applies_to(&version.snapshot));
    let memory = app.budget.reservation();
    let search = move || {
        let after = after.as_ref().map(|(id, start)| (id.as_str(), *start));
        let (total, found) = version.snapshot.search(&word, ignore_case, after, limit + 1);
        let size = |hit: &Occurrence<'_>| {
            let most = hit.bytes(crate::Unit::Byte).len() + 2 * context * MAX_WIDTH;
            let text = hit.document.text().len().min(most);
            text + hit.document.metadata().len()
        };
        let (found, has_more) = fitting(found, limit, room, size);
        let last = found.last().filter(|_| has_more);
        let next = last.map(|last| Paging::cursor_for(&(last.document.id(), last.searched.start)));
        let hits = found.iter().map(|hit| Hit::new(hit, context, options.unit.into())).collect();
        Json(HitPage { total, hits, next }).within(memory)
    };
    app.pool.run(search).await?
}

impl<'a> Hit<'a> {
    fn new(occurrence: &Occurrence<'a>, context: usize, unit: crate::Unit) -> Hit<'a> {
        let (text, bytes) = (occurrence.document.text(), occurrence.bytes(unit));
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
