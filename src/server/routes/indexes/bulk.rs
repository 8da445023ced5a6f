//! Adding many documents in one request, which is called a *bulk*.
//!
//! All ids, texts and metadata go to one buffer, which is freed whole once they are indexed.

use std::sync::Arc;

use axum::extract::State;
use bytes::Bytes;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;
use uuid::Uuid;
use uuid::fmt::Simple;

use super::Routes;
use super::documents::{condition, upload_limit};
use crate::corpus::{self, CorpusFormat, Fault, Ids, Kind, OnError, Reader, Record};
use crate::index::{Document, plan};
use crate::protocol::problem::{Code, Problem};
use crate::server::App;
use crate::server::extract::{Body, CharsetOption, Conditions, Json, Name, Path, Query, SizeLimit};

/// The most documents in a bulk. Each takes some memory however short it is.
const MAX_DOCUMENTS: usize = 10_000_000;

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(add_documents))
}

/// How to read a bulk.
#[derive(Clone, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct BulkOptions {
    /// The field or column that holds a document's id.
    #[param(default = "id")]
    id_field: Option<String>,
    /// The field or column that holds its text.
    #[param(default = "text")]
    text_field: Option<String>,
    /// How the body holds its documents. By default it is JSON Lines or a JSON array.
    #[param(inline)]
    format: Option<CorpusFormat>,
    /// `skip` adds the good records and lists the bad ones. By default one bad record fails the bulk.
    #[param(inline)]
    on_error: Option<OnError>,
}

/// A document in a bulk. It has `text` or `base64`. Any other fields are kept as its `metadata`.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes a schema")]
struct BulkDocument {
    /// A string of 1 to 512 bytes, or a number. If it is missing or null, one is generated.
    #[schema(value_type = Option<Value>)]
    id: (),
    #[schema(nullable = false)]
    text: Option<String>,
    #[schema(nullable = false)]
    base64: Option<String>,
}

#[derive(Default, Serialize, ToSchema)]
struct DocumentsAdded {
    /// How many documents were written, new or not.
    added: usize,
    /// How many of those took the place of a document that the index had.
    replaced: usize,
    /// With `on_error=skip`: how many bad records were left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    skipped: Option<usize>,
    /// With `on_error=skip`: the first 100 of those.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    errors: Option<Vec<SkippedRecord>>,
    /// The index's, for `min_version`.
    version: u64,
    /// What may not be as its sender meant. Absent if there is nothing.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct SkippedRecord {
    /// The line on which it starts, from 1.
    line: usize,
    code: Code,
    /// What is wrong with it.
    detail: String,
}

/// Add or replace many documents
///
/// They are added all at once, or not at all. `If-Match: "VERSION"` writes only to that version of
/// the index, and `If-None-Match: *` only creates an index.
#[utoipa::path(
    post, path = "/v1/indexes/{index}/documents", tag = "indexes",
    params(("index" = Name, Path), BulkOptions, CharsetOption),
    request_body(
        description = "A JSON array, JSON Lines with one such object a line, or with `format=csv` a table",
        content((Vec<BulkDocument> = "application/json"), (String = "application/x-ndjson"), (String = "text/csv")),
    ),
    responses((status = OK, description = "The documents are added", body = DocumentsAdded))
)]
async fn add_documents(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query((options, charset)): Query<(BulkOptions, CharsetOption)>,
    conditions: Conditions,
    body: Body,
) -> Result<Json<DocumentsAdded>, Problem> {
    let (limit, to_measure) = (upload_limit(&app), options.clone());
    let peak = move |text: &str| to_measure.parsing_peak(text, limit);
    let parse = move |text: String| options.parse(&text, limit);
    let ((documents, reply), memory) = body.parse(&app.pool, &charset, limit, peak, parse).await?;
    let condition = condition(conditions, |conditions, version| {
        conditions.allow_write(version.map(|version| version.summary.version))
    });
    let written = app.indexes.put(&name, documents, condition, memory).await?;
    Ok(Json(DocumentsAdded { replaced: written.existing, version: written.version, ..reply }))
}

impl BulkOptions {
    /// The documents in `body`, arranged, and the reply as far as it is known before they are written.
    fn parse(
        &self,
        body: &str,
        limit: SizeLimit,
    ) -> Result<(Vec<Document>, DocumentsAdded), Problem> {
        let (mut buffer, mut lengths) = (Vec::with_capacity(body.len()), Vec::new());
        let reader = self.read(body, limit, |Record { id, text, metadata }| {
            let id = id.unwrap_or_else(|| Uuid::new_v4().simple().to_string());
            lengths.push([id.into_bytes(), text, metadata].map(|piece| {
                buffer.extend_from_slice(&piece);
                piece.len()
            }));
        })?;
        let mut buffer = Bytes::from(buffer);
        let document = |lengths: &[usize; 3]| {
            let [id, text, metadata] = lengths.map(|length| buffer.split_to(length));
            Document { id, text, metadata }
        };
        let mut documents: Vec<Document> = lengths.iter().map(document).collect();
        plan::arrange(&mut documents);

        let (added, warnings) = (documents.len(), reader.warnings());
        let mut reply = DocumentsAdded { added, warnings, ..Default::default() };
        if let repeated @ 1.. = lengths.len() - added {
            let warning =
                format!("{repeated} documents were replaced by later ones with the same id");
            reply.warnings.push(warning);
        }
        if self.on_error == Some(OnError::Skip) {
            reply.skipped = Some(reader.skipped);
            reply.errors = Some(reader.faults.into_iter().map(SkippedRecord::from).collect());
        }
        Ok((documents, reply))
    }

    /// The most memory that [`BulkOptions::parse`] takes: the buffer, two copies of the text that is
    /// being read, and the entries for each document and each field.
    fn parsing_peak(&self, body: &str, limit: SizeLimit) -> usize {
        const PER_DOCUMENT: usize = 200;
        const PER_FIELD: usize = 40;
        if self.format == Some(CorpusFormat::Csv) {
            // Each row's metadata repeats the header, so only reading the table tells its size.
            // A table that is refused here is refused at the same row when it is parsed.
            let mut entries = 0;
            let measure = |record: Record| entries += 2 * size(&record) + PER_DOCUMENT;
            self.read(body, limit, measure).ok();
            return 3 * body.len() + entries;
        }
        let documents = memchr::memchr_iter(b'{', body.as_bytes()).count().min(MAX_DOCUMENTS);
        let fields = memchr::memmem::find_iter(body.as_bytes(), b"\":").count();
        3 * body.len() + documents * PER_DOCUMENT + fields * PER_FIELD
    }

    /// Calls `add` with each good record of `body`.
    fn read(
        &self,
        body: &str,
        SizeLimit(limit, flag): SizeLimit,
        mut add: impl FnMut(Record),
    ) -> Result<Reader<'_>, Problem> {
        let mut reader = Reader::new(corpus::Options {
            format: self.format.unwrap_or_default(),
            id_field: self.id_field.as_deref(),
            text_field: self.text_field.as_deref(),
            ids: Ids::Own,
            on_error: self.on_error.unwrap_or_default(),
            max_records: MAX_DOCUMENTS,
        });
        let mut total = 0;
        reader.read(body, |record| {
            total += record.text.len() + record.metadata.len();
            if total > limit {
                let what = "the size in bytes of the texts and their metadata";
                return Err(Problem::too_large(what, limit, flag));
            }
            add(record);
            Ok(())
        })?;
        Ok(reader)
    }
}

/// What `record` takes in the buffer.
fn size(record: &Record) -> usize {
    record.id.as_ref().map_or(Simple::LENGTH, String::len)
        + record.text.len()
        + record.metadata.len()
}

fn code(kind: Kind) -> Code {
    match kind {
        Kind::Syntax => Code::InvalidJson,
        Kind::Content => Code::InvalidInput,
        Kind::Encoding => Code::InvalidEncoding,
        Kind::TooMany => Code::TooLarge,
    }
}

impl From<Fault> for Problem {
    fn from(fault: Fault) -> Problem {
        let or_skip = if fault.defect.is_skippable { ", or say on_error=skip" } else { "" };
        code(fault.defect.kind).because(format_args!(
            "{fault}. Nothing was added: mend it and send all again{or_skip}"
        ))
    }
}

impl From<Fault> for SkippedRecord {
    fn from(Fault { line, defect, .. }: Fault) -> SkippedRecord {
        SkippedRecord { line, code: code(defect.kind), detail: defect.cause }
    }
}
