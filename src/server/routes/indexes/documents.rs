//! Putting, getting, listing and deleting documents.

use std::sync::Arc;

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use tokio::task::spawn_blocking;
use utoipa::ToSchema;
use utoipa_axum::routes;
use xxhash_rust::xxh3::xxh3_128;

use super::{Routes, deleted, fitting};
use crate::catalog::indexes::{Condition, SORTING_COST, Version};
use crate::corpus;
use crate::index::{Document, StoredDocument};
use crate::input::Container;
use crate::protocol::problem::{Code, Problem};
use crate::protocol::wire::{Binary, MinVersion, Paging};
use crate::server::App;
use crate::server::extract::{
    Body, CharsetOption, Collected, Conditions, Json, Name, NoQuery, Path, Query, SizeLimit,
    entity_tag,
};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(list_documents)).routes(routes!(
        put_document,
        get_document,
        delete_document
    ))
}

/// Any UTF-8 string of 1 to 512 bytes.
#[derive(Deserialize)]
#[serde(try_from = "String")]
struct DocumentId(String);

#[derive(Serialize, ToSchema)]
struct DocumentDescription<'a> {
    id: &'a str,
    /// The length of its text, once decoded.
    bytes: usize,
    /// The other fields that it had in its bulk.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Object>, nullable = false)]
    metadata: Option<&'a RawValue>,
}

#[derive(Serialize, ToSchema)]
struct DocumentPut {
    id: String,
    /// The length of its text, once decoded.
    bytes: usize,
    /// The index's, for `min_version`.
    version: u64,
    /// Why the body may have been misread. Absent if there is no reason.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct DocumentPage<'a> {
    /// In the order of their ids, bytewise.
    documents: Vec<DocumentDescription<'a>>,
    /// The `cursor` of the next page; null on the last.
    next: Option<String>,
}

/// Add or replace a document
///
/// `If-Match` with the `ETag` of a `GET` replaces only that text, and `If-None-Match: *` only adds.
#[utoipa::path(
    put, path = "/v1/indexes/{index}/documents/{id}", tag = "indexes",
    params(("index" = Name, Path), ("id" = String, Path, min_length = 1, max_length = 512), CharsetOption),
    request_body(description = "The document", content((String = "text/plain"), (Binary = "application/octet-stream"))),
    responses(
        (status = CREATED, description = "It is new", body = DocumentPut),
        (status = OK, description = "It has replaced one", body = DocumentPut),
    )
)]
async fn put_document(
    State(app): State<Arc<App>>,
    Path((Name(name), DocumentId(id))): Path<(Name, DocumentId)>,
    Query(charset): Query<CharsetOption>,
    conditions: Conditions,
    mut body: Body,
) -> Result<Response, Problem> {
    body.expect_text(&charset)?;
    let Collected { bytes: text, warnings, memory } =
        body.collect(upload_limit(&app), SORTING_COST).await?;
    let warnings = Container::recognize(&text).map_or(warnings, |found| vec![found.to_string()]);
    let text = Bytes::from(text);
    let bytes = text.len();
    let document = Document { id: id.clone().into(), text, metadata: Bytes::new() };
    let id_bytes = document.id.clone();
    let condition = condition(conditions, move |conditions, version| {
        let old = version.and_then(|version| version.snapshot.document(&id_bytes));
        conditions.allow_write(old.map(|old| tag(old.text())))
    });
    let written = app.indexes.put(&name, vec![document], condition, memory).await?;
    let status = if written.existing > 0 { StatusCode::OK } else { StatusCode::CREATED };
    let reply = DocumentPut { id, bytes, version: written.version, warnings };
    Ok((status, Json(reply)).into_response())
}

/// Get a document's text
#[utoipa::path(
    get, path = "/v1/indexes/{index}/documents/{id}", tag = "indexes",
    params(("index" = Name, Path), ("id" = String, Path, min_length = 1, max_length = 512), MinVersion),
    responses(
        (status = OK, description = "The stored bytes", body = Binary, content_type = "application/octet-stream"),
        (status = NOT_MODIFIED, description = "`If-None-Match` names the document's `ETag`"),
    )
)]
async fn get_document(
    State(app): State<Arc<App>>,
    Path((Name(name), DocumentId(id))): Path<(Name, DocumentId)>,
    Query(least): Query<MinVersion>,
    conditions: Conditions,
) -> Result<Response, Problem> {
    // This brings the server up to that version.
    app.indexes.get(&name, least.min_version).await?;
    let text = document_text(&app, &name, &id).await?;
    // This reads the whole text, and so also brings it into memory before it is sent.
    let tagged = spawn_blocking(move || (tag(&text), text));
    let (tag, text) = tagged.await.map_err(|_| Problem::internal())?;
    if let Some(reply) = conditions.reply_instead(&tag) {
        return Ok(reply);
    }
    // A browser must not render a document as a page of this site.
    let headers = [
        (header::CONTENT_TYPE, "application/octet-stream"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    Ok((headers, entity_tag(tag), text).into_response())
}

/// Delete a document
#[utoipa::path(
    delete, path = "/v1/indexes/{index}/documents/{id}", tag = "indexes",
    params(("index" = Name, Path), ("id" = String, Path, min_length = 1, max_length = 512)),
    responses((status = NO_CONTENT, description = "It is deleted", headers(("Fyke-Version" = u64, description = "For `min_version`"))))
)]
async fn delete_document(
    State(app): State<Arc<App>>,
    Path((Name(name), DocumentId(id))): Path<(Name, DocumentId)>,
    _: NoQuery,
    conditions: Conditions,
) -> Result<Response, Problem> {
    let id_bytes = Bytes::from(id.clone());
    let condition = condition(conditions, move |conditions, version| {
        // A document that is not there gets 404, whatever the conditions.
        let old = version.and_then(|version| version.snapshot.document(&id_bytes));
        old.is_none_or(|old| conditions.allow_write(Some(tag(old.text()))))
    });
    let written = app.indexes.remove(&name, id.clone().into(), condition).await?;
    if written.existing > 0 { Ok(deleted(written.version)) } else { Err(not_found(&name, &id)) }
}

/// List the documents
#[utoipa::path(
    get, path = "/v1/indexes/{index}/documents", tag = "indexes",
    params(("index" = Name, Path), Paging, MinVersion),
    responses(
        (status = OK, description = "A page of documents", body = DocumentPage),
        (status = NOT_MODIFIED, description = "`If-None-Match` names the index's current version"),
    )
)]
async fn list_documents(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((paging, least)): Query<(Paging, MinVersion)>,
    conditions: Conditions,
) -> Result<Response, Problem> {
    let (limit, room) = (paging.limit()?, app.limits.max_reply_bytes);
    let after: String = paging.position()?.unwrap_or_default();
    let version = app.indexes.get(&name, least.min_version).await?;
    if let Some(reply) = conditions.reply_instead(version.summary.version) {
        return Ok(reply);
    }
    let memory = app.budget.reservation();
    let list = move || {
        let listed = version.snapshot.documents(&after, limit + 1);
        let (listed, has_more) = fitting(listed, limit, room, |one| one.metadata().len());
        let next = listed.last().filter(|_| has_more).map(|last| Paging::cursor_for(&last.id()));
        let documents = listed.into_iter().map(|document| DocumentDescription {
            id: document.id(),
            bytes: document.text().len(),
            metadata: metadata(document),
        });
        let page = DocumentPage { documents: documents.collect(), next };
        Ok((entity_tag(version.summary.version), Json(page).within(memory)?).into_response())
    };
    app.pool.run(list).await?
}

/// The text of a document. No bytes are copied.
pub(crate) async fn document_text(app: &App, index: &str, id: &str) -> Result<Bytes, Problem> {
    let version = app.indexes.get(index, None).await?;
    let find = || Some(version.snapshot.document(id.as_bytes())?.share().text);
    app.lanes.of_index(index).light(find).await.ok_or_else(|| not_found(index, id))
}

pub(super) fn metadata(document: StoredDocument<'_>) -> Option<&RawValue> {
    serde_json::from_slice(document.metadata()).ok()
}

impl TryFrom<String> for DocumentId {
    type Error = String;

    fn try_from(id: String) -> Result<DocumentId, String> {
        corpus::check_id(&id).map(|()| DocumentId(id))
    }
}

/// A document's tag is a hash of its text, so that other writes and merges leave it unchanged.
fn tag(text: &[u8]) -> String {
    crate::cache::read_ahead(text);
    format!("{:032x}", xxh3_128(text))
}

/// The condition of a write, if the request has any. `holds` tests it on the version that the write
/// would change.
pub(super) fn condition(
    conditions: Conditions,
    holds: impl Fn(&Conditions, Option<&Version>) -> bool + Send + Sync + 'static,
) -> Option<Condition> {
    conditions
        .are_given()
        .then(|| -> Condition { Arc::new(move |version| holds(&conditions, version)) })
}

pub(super) fn upload_limit(app: &App) -> SizeLimit {
    let most = app.limits.max_upload_bytes.min(Document::MAX_BYTES);
    SizeLimit(most, "--max-upload-bytes (up to 2,000,000,000)")
}

fn not_found(index: &str, id: &str) -> Problem {
    Code::DocumentNotFound.because(format_args!(
        "the index `{index}` has no document {id:?}: /v1/indexes/{index}/documents lists them"
    ))
}
