//! Indexes and their documents.

mod bulk;
mod count;
mod documents;
mod next;
mod options;
mod repeats;
mod search;
mod stream;
mod wanted;

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

pub(super) use self::documents::document_text;
use self::options::{IndexOptions, OptionsInBody};
use super::Routes;
use crate::catalog::indexes::{Condition, Error, Summary};
use crate::pool::Busy;
use crate::protocol::problem::{Code, Problem};
use crate::protocol::wire::{MinVersion, Paging};
use crate::server::App;
use crate::server::extract::{Conditions, Json, Name, NoQuery, Path, Query, entity_tag};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_indexes))
        .routes(routes!(create_index, describe_index, delete_index))
        .merge(documents::routes())
        .merge(bulk::routes())
        .merge(count::routes())
        .merge(search::routes())
        .merge(next::routes())
        .merge(repeats::routes())
        .merge(stream::routes())
}

#[derive(Serialize, ToSchema)]
struct IndexDescription {
    name: String,
    /// Grows with every commit, merges included. It is also the `ETag`.
    version: u64,
    documents: usize,
    /// The length of all texts together.
    bytes: usize,
    segments: usize,
    /// The size of the segments, with deleted documents that have not been merged away yet.
    stored_bytes: u64,
    #[serde(flatten)]
    options: IndexOptions,
    /// Only in a list: why the index cannot be read. Its numbers are then zero.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    error: Option<Problem>,
}

#[derive(Serialize, ToSchema)]
struct IndexPage {
    /// In the order of their names.
    indexes: Vec<IndexDescription>,
    /// The `cursor` of the next page; null on the last.
    next: Option<String>,
}

/// List the indexes
#[utoipa::path(
    get, path = "/v1/indexes", tag = "indexes", params(Paging),
    responses((status = OK, description = "A page of indexes", body = IndexPage))
)]
async fn list_indexes(
    State(app): State<Arc<App>>,
    Query(paging): Query<Paging>,
) -> Result<Json<IndexPage>, Problem> {
    let after: String = paging.position()?.unwrap_or_default();
    let listed = app.indexes.list(&after, paging.limit()? + 1).await?;
    let described = listed.into_iter().map(|(name, summary)| IndexDescription {
        error: summary.as_ref().err().cloned().map(Problem::from),
        ..IndexDescription::new(name, summary.unwrap_or_default())
    });
    let (indexes, next) = paging.page(described, |index| index.name.clone())?;
    Ok(Json(IndexPage { indexes, next }))
}

/// Create an empty index
///
/// Its options are fixed for its life. They go in the body, in the query, or in both. An index that
/// is created by its first document has none. `If-None-Match: *` only creates.
#[utoipa::path(
    put, path = "/v1/indexes/{index}", tag = "indexes", params(("index" = Name, Path), IndexOptions),
    request_body = Option<IndexOptions>,
    responses(
        (status = CREATED, description = "It is new", body = IndexDescription),
        (status = OK, description = "It was there, with the same options", body = IndexDescription),
    )
)]
async fn create_index(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query(in_query): Query<IndexOptions>,
    conditions: Conditions,
    OptionsInBody(in_body): OptionsInBody,
) -> Result<Response, Problem> {
    let view = in_query.and(in_body)?.view()?;
    let condition: Condition =
        Arc::new(move |version| conditions.allow_write(version.map(|one| one.summary.version)));
    let (is_new, summary) = app.indexes.create(&name, view, condition).await?;
    let status = if is_new { StatusCode::CREATED } else { StatusCode::OK };
    Ok((status, entity_tag(summary.version), Json(IndexDescription::new(name, summary)))
        .into_response())
}

/// Describe an index
#[utoipa::path(
    get, path = "/v1/indexes/{index}", tag = "indexes", params(("index" = Name, Path), MinVersion),
    responses(
        (status = OK, description = "The index", body = IndexDescription),
        (status = NOT_MODIFIED, description = "`If-None-Match` names the current version"),
    )
)]
async fn describe_index(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query(least): Query<MinVersion>,
    conditions: Conditions,
) -> Result<Response, Problem> {
    let summary = app.indexes.get(&name, least.min_version).await?.summary;
    let description = (entity_tag(summary.version), Json(IndexDescription::new(name, summary)));
    Ok(conditions.reply_instead(summary.version).unwrap_or_else(|| description.into_response()))
}

/// Delete an index with all its documents
///
/// `If-Match: "VERSION"` deletes only that version.
#[utoipa::path(
    delete, path = "/v1/indexes/{index}", tag = "indexes", params(("index" = Name, Path)),
    responses((status = NO_CONTENT, description = "It is deleted", headers(("Fyke-Version" = u64, description = "For `min_version`"))))
)]
async fn delete_index(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    _: NoQuery,
    conditions: Conditions,
) -> Result<Response, Problem> {
    let condition = move |version| conditions.allow_write(Some(version));
    Ok(deleted(app.indexes.delete(&name, condition).await?))
}

impl IndexDescription {
    fn new(name: String, summary: Summary) -> IndexDescription {
        let Summary { version, view, documents, bytes, segments, stored_bytes } = summary;
        IndexDescription {
            name,
            version,
            documents,
            bytes,
            segments,
            stored_bytes,
            options: view.into(),
            error: None,
        }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Problem {
        match error {
            Error::NotFound(_) => Code::IndexNotFound.because(error),
            Error::Behind { name, wanted, newest } => Problem::behind(&name, wanted, newest),
            Error::ConditionFailed => Code::PreconditionFailed.because(
                "If-Match or If-None-Match does not hold, so nothing was written: read the ETag again",
            ),
            Error::OtherView(_) => Code::Conflict.because(error),
            Error::FoldsTooLarge(_) => Code::TooLarge.because(error),
            Error::Memory(shortage) => shortage.into(),
            Error::Busy => Busy.into(),
            Error::Store(error) => error.into(),
        }
    }
}

/// The reply to a deletion. It has no body, so a header gives the index's version.
fn deleted(version: u64) -> Response {
    (StatusCode::NO_CONTENT, [("fyke-version", version)]).into_response()
}

/// The number given for the option `name`, which must lie in `allowed`, or else `default`.
fn bounded(
    name: &str,
    given: Option<usize>,
    default: usize,
    allowed: std::ops::RangeInclusive<usize>,
) -> Result<usize, Problem> {
    let (value, (least, most)) = (given.unwrap_or(default), allowed.into_inner());
    let fault = match value {
        _ if value < least => format!("at least {least}"),
        _ if value > most => format!("at most {most}"),
        _ => return Ok(value),
    };
    Err(Code::InvalidOption.because(format_args!("`{name}` is {value}: make it {fault}")))
}

/// The first of `entries` that fit in a reply of `room` bytes, and at least one. Also says whether
/// any are left over.
fn fitting<T>(
    mut entries: Vec<T>,
    limit: usize,
    room: usize,
    size: impl Fn(&T) -> usize,
) -> (Vec<T>, bool) {
    let mut total = 0;
    let fits = |entry: &&T| {
        total += size(entry);
        total <= room
    };
    let kept = entries.iter().take(limit).take_while(fits).count().max(1);
    let has_more = entries.len() > kept;
    entries.truncate(kept);
    (entries, has_more)
}
