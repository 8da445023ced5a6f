//! Storing, changing, reading and deleting pattern sets.

mod export;
mod schemas;

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Routes;
use crate::catalog::sets::{self, SetOptions, Summary};
use crate::protocol::problem::{Code, Problem};
use crate::protocol::sets::{
    ListFormat, ListOptions, MAX_GITLEAKS_BYTES, PatternFields, PatternOptions, RegexSource,
    Upload, about, looks_like_set, parse_patch, parse_set,
};
use crate::protocol::wire::{MinVersion, Paging, Text};
use crate::server::App;
use crate::server::extract::{
    Body, CharsetOption, Conditions, Json, Name, NoQuery, Path, Query, SizeLimit, entity_tag,
};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(list_sets))
        .routes(routes!(put_set, patch_set, get_set, delete_set))
        .routes(routes!(export::export_set))
}

/// A version of a set.
#[derive(Serialize, ToSchema)]
struct SetDescription {
    name: String,
    /// It starts at 1 and only grows, even across a delete. It is also the `ETag`.
    version: u64,
    /// The number of patterns.
    count: usize,
    /// The size of the compiled set.
    memory_bytes: usize,
    #[serde(flatten)]
    options: PatternOptions,
}

impl SetDescription {
    fn new(name: String, version: u64, summary: Summary) -> SetDescription {
        let Summary { count, memory_bytes, options } = summary;
        SetDescription { name, version, count, memory_bytes, options: options.into() }
    }
}

/// The version that a write has made.
#[derive(Serialize, ToSchema)]
struct SetWritten {
    #[serde(flatten)]
    description: SetDescription,
    /// Why a pattern that was sent may not match what it looks like. Absent if there is no reason.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
}

fn written(name: String, set: &sets::Set, warnings: Vec<String>) -> impl IntoResponse + use<> {
    let description = SetDescription::new(name, set.version, set.summary());
    (entity_tag(set.version), Json(SetWritten { description, warnings }))
}

/// Create or replace a set
///
/// The body is JSON, a list with one pattern on each line, or what `format` says. `If-Match: "VERSION"` replaces only
/// that version, and `If-None-Match: *` only creates.
#[utoipa::path(
    put,
    path = "/v1/patterns/{name}",
    tag = "patterns",
    params(("name" = Name, Path), PatternOptions, ListOptions, CharsetOption),
    request_body(content((schemas::SetUpload = "application/json"), (String = "text/plain"))),
    responses(
        (status = CREATED, description = "The set is new", body = SetWritten),
        (status = OK, description = "The set was replaced", body = SetWritten),
    )
)]
async fn put_set(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((options, mut how, charset)): Query<(PatternOptions, ListOptions, CharsetOption)>,
    conditions: Conditions,
    body: Body,
) -> Result<impl IntoResponse, Problem> {
    let label = body.content_type().to_owned();
    how.format = how.asked_format()?.or((label == "application/json").then_some(ListFormat::Json));
    let peak = if how.format == Some(ListFormat::Gitleaks) { gitleaks_peak } else { parsing_peak };
    let limits = app.limits.sets();
    let parse = move |text: String| {
        let mut upload = parse_set(&text, &label, &how, options, limits)?;
        upload.warnings.extend(upload.list.warnings(&upload.options.matching));
        let is_list = how.format != Some(ListFormat::Json) && !looks_like_set(&text);
        Ok((upload, is_list, !text.trim().is_empty()))
    };
    let ((Upload { list, options, mut warnings }, is_list, has_text), memory) =
        body.parse(&app.pool, &charset, upload_limit(&app), peak, parse).await?;
    let put = app.sets.put(&name, list, options, condition(conditions), memory).await;
    let (set, is_new) = put.map_err(about(&name))?;
    if is_list && (!is_new || has_text) && set.patterns.is_empty() {
        warnings.push(
            "the body is empty or has no patterns, so the set now matches nothing: check the file, or \
             send [] if that is meant"
                .into(),
        );
    }
    let status = if is_new { StatusCode::CREATED } else { StatusCode::OK };
    Ok((status, written(name, &set, warnings)))
}

/// Add and remove patterns
///
/// Makes the next version. Concurrent patches all take effect, unless `If-Match` says otherwise.
#[utoipa::path(
    patch,
    path = "/v1/patterns/{name}",
    tag = "patterns",
    params(("name" = Name, Path), CharsetOption),
    request_body = schemas::SetPatch,
    responses((status = OK, description = "The new version", body = SetWritten))
)]
async fn patch_set(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query(charset): Query<CharsetOption>,
    conditions: Conditions,
    body: Body,
) -> Result<impl IntoResponse, Problem> {
    // The store is asked, since another server may have just made the set secret.
    let newest =
        app.sets.summary(&name).await?.ok_or(sets::Error::NotFound).map_err(about(&name))?;
    let SetOptions { secret, matching } = newest.1.options;
    let limits = app.limits.sets();
    let parse = move |text: String| {
        let patch = parse_patch(&text, secret, limits)?;
        Ok((patch.add.warnings(&matching), patch))
    };
    let ((warnings, patch), memory) =
        body.parse(&app.pool, &charset, upload_limit(&app), parsing_peak, parse).await?;
    let set =
        app.sets.patch(&name, patch, condition(conditions), memory).await.map_err(about(&name))?;
    Ok(written(name, &set, warnings))
}

/// A set, with a page of its patterns.
#[derive(Serialize, ToSchema)]
struct SetPage {
    #[serde(flatten)]
    description: SetDescription,
    /// Absent for a secret set.
    #[serde(skip_serializing_if = "Option::is_none")]
    patterns: Option<Vec<ListedPattern>>,
    /// The `cursor` for the next page, or null on the last.
    next: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct ListedPattern {
    index: usize,
    #[serde(flatten)]
    source: Source,
    #[serde(flatten)]
    fields: PatternFields,
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
#[schema(as = PatternSource)]
enum Source {
    Literal(Text),
    Regex(RegexSource),
}

/// Read a set
#[utoipa::path(
    get,
    path = "/v1/patterns/{name}",
    tag = "patterns",
    params(("name" = Name, Path), Paging, MinVersion),
    responses(
        (status = OK, description = "The current version", body = SetPage),
        (status = NOT_MODIFIED, description = "`If-None-Match` names the current version"),
    )
)]
async fn get_set(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((paging, least)): Query<(Paging, MinVersion)>,
    conditions: Conditions,
) -> Result<Response, Problem> {
    let set = app.sets.get(&name, least.min_version).await.map_err(about(&name))?;
    let first = match paging.position::<(u64, usize)>()? {
        None => 0,
        Some((version, last)) if version == set.version => last.saturating_add(1),
        Some(_) => {
            return Err(Code::Conflict
                .because("the set has changed since that page: start without `cursor`"));
        }
    };
    let shown = if set.options.secret { 0 } else { set.patterns.len() };
    let (indices, next) = paging.page(first..shown, |&last| (set.version, last))?;
    if let Some(reply) = conditions.reply_instead(set.version) {
        return Ok(reply);
    }
    let size =
        indices.iter().filter_map(|&index| set.patterns.pattern(index)).map(<[u8]>::len).sum();
    let memory = app.budget.reserve(size).await?;
    let reply = move || {
        let listed = |index| {
            let pattern = set.patterns.get(index)?;
            let literal = || Source::Literal(Text::new(pattern.text));
            let source = RegexSource::of(pattern).map_or_else(literal, Source::Regex);
            Some(ListedPattern { index, source, fields: pattern.into() })
        };
        let patterns = indices.into_iter().filter_map(listed).collect();
        let patterns = (!set.options.secret).then_some(patterns);
        let description = SetDescription::new(name, set.version, set.summary());
        let page = Json(SetPage { description, patterns, next }).within(memory)?;
        Ok((entity_tag(set.version), page).into_response())
    };
    app.pool.run_linear(size, reply).await?
}

/// Delete a set
///
/// Streams that `follow` it end with the error `deleted`, and its resume tokens stop working.
#[utoipa::path(
    delete,
    path = "/v1/patterns/{name}",
    tag = "patterns",
    params(("name" = Name, Path)),
    responses((status = NO_CONTENT, description = "The set is deleted"))
)]
async fn delete_set(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    _: NoQuery,
    conditions: Conditions,
) -> Result<StatusCode, Problem> {
    app.sets.delete(&name, condition(conditions)).await.map_err(about(&name))?;
    app.metrics.matches.forget(&name);
    Ok(StatusCode::NO_CONTENT)
}

#[derive(Serialize, ToSchema)]
struct SetList {
    /// In order of name.
    sets: Vec<ListedSet>,
    /// The `cursor` for the next page, or null on the last.
    next: Option<String>,
}

/// A set, or why it cannot be read.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum ListedSet {
    Sound(SetDescription),
    Unreadable { name: String, error: Problem },
}

/// List the sets
#[utoipa::path(
    get,
    path = "/v1/patterns",
    tag = "patterns",
    params(Paging),
    responses((status = OK, description = "A page of sets", body = SetList))
)]
async fn list_sets(
    State(app): State<Arc<App>>,
    Query(paging): Query<Paging>,
) -> Result<Json<SetList>, Problem> {
    let (after, limit) = (paging.position::<String>()?.unwrap_or_default(), paging.limit()?);
    let mut sets = Vec::new();
    for name in app.sets.names().await?.into_iter().filter(|name| *name > after) {
        match app.sets.summary(&name).await {
            Ok(None) => {}
            Ok(Some((version, summary))) => {
                sets.push(ListedSet::Sound(SetDescription::new(name, version, summary)))
            }
            Err(error) => sets.push(ListedSet::Unreadable { name, error: error.into() }),
        }
        if sets.len() > limit {
            break;
        }
    }
    let (sets, next) = paging.page(sets, |last| match last {
        ListedSet::Sound(SetDescription { name, .. }) | ListedSet::Unreadable { name, .. } => {
            name.clone()
        }
    })?;
    Ok(Json(SetList { sets, next }))
}

/// What the headers of a write ask of the set's version, which is its tag.
fn condition(conditions: Conditions) -> impl sets::Condition {
    move |version| conditions.allow_write(version)
}

/// The most memory that parsing patterns takes: their list, with 8 bytes for the lengths of each,
/// and a copy of the one that is being read. The lists among a regex's options are not packed.
fn parsing_peak(body: &str) -> usize {
    let patterns = memchr::memchr3_iter(b'\n', b'\r', b',', body.as_bytes()).count();
    let each = if body.contains(r#""regex""#) { 256 } else { 8 };
    2 * body.len() + each * patterns.min(body.len() / 2)
}

fn gitleaks_peak(body: &str) -> usize {
    64 * body.len().min(MAX_GITLEAKS_BYTES)
}

fn upload_limit(app: &App) -> SizeLimit {
    SizeLimit(app.limits.max_upload_bytes, "--max-upload-bytes")
}
