//! A whole set, as a `PUT` and the command line's `-f` take it.

use std::io::{self, Write};
use std::sync::Arc;

use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::{Value, json};

use super::{PatternFields, PatternOptions, RegexSource, schemas};
use crate::Pattern;
use crate::catalog::sets::SetOptions;
use crate::protocol::problem::{Code, Problem};
use crate::protocol::set_problems::about;
use crate::protocol::wire;
use crate::protocol::wire::MinVersion;
use crate::server::App;
use crate::server::extract::{Conditions, Name, Path, Query, entity_tag};

/// Export a set
///
/// All its patterns and options, as a `PUT` takes them. The rules of a pack are spelled out. A
/// secret set is refused.
#[utoipa::path(
    get,
    path = "/v1/patterns/{name}/export",
    tag = "patterns",
    params(("name" = Name, Path), MinVersion),
    responses(
        (status = OK, description = "The current version", body = schemas::SetUpload),
        (status = NOT_MODIFIED, description = "`If-None-Match` names the current version"),
    )
)]
pub(super) async fn export_set(
    State(app): State<Arc<App>>,
    Path(Name(name)): Path<Name>,
    Query(least): Query<MinVersion>,
    conditions: Conditions,
) -> Result<Response, Problem> {
    let set = app.sets.get(&name, least.min_version).await.map_err(about(&name))?;
    if set.options.secret {
        return Err(Code::Forbidden
            .because("a secret set cannot be exported: keep its list where you made it"));
    }
    if let Some(reply) = conditions.reply_instead(set.version) {
        return Ok(reply);
    }
    let (version, size) = (set.version, set.patterns.memory_bytes());
    let write = move |json: &mut dyn Write| write_set(set.patterns.patterns(), set.options, json);
    let measure = move || {
        let mut length = Length(0);
        write(&mut length).map(|()| (length.0, write))
    };
    let (length, write) =
        app.pool.run_linear(size, measure).await?.map_err(|_| Problem::internal())?;
    let memory = app.budget.reserve(length).await?;
    let fill = move || {
        let mut json = Vec::with_capacity(length);
        write(&mut json).map(|()| memory.attach(json))
    };
    let json = app.pool.run_linear(size, fill).await?.map_err(|_| Problem::internal())?;
    Ok((entity_tag(version), [(header::CONTENT_TYPE, "application/json")], json).into_response())
}

/// Writes a set in JSON, with a pattern on each line. It has only the options that are used, so
/// an older server takes it unless it needs something newer.
pub(crate) fn write_set<'a>(
    patterns: impl Iterator<Item = Pattern<'a>>,
    options: SetOptions,
    json: &mut dyn Write,
) -> io::Result<()> {
    let options = json!(PatternOptions::from(options));
    json.write_all(b"{")?;
    for (name, value) in
        options.as_object().into_iter().flatten().filter(|(_, value)| is_used(value))
    {
        write!(json, r#""{name}":{value},"#)?;
    }
    json.write_all(br#""patterns":"#)?;
    write_patterns(patterns, json)?;
    json.write_all(b"}\n")
}

/// Writes the JSON array of some patterns.
pub(crate) fn write_patterns<'a>(
    patterns: impl Iterator<Item = Pattern<'a>>,
    json: &mut dyn Write,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Entry<'a> {
        #[serde(skip_serializing_if = "Option::is_none")]
        text: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        base64: Option<String>,
        #[serde(flatten)]
        regex: Option<RegexSource>,
        #[serde(flatten)]
        fields: PatternFields,
    }

    json.write_all(b"[")?;
    for (index, pattern) in patterns.enumerate() {
        crate::work::steps(pattern.text.len());
        json.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        let text = str::from_utf8(pattern.text).ok().filter(|_| pattern.regex.is_none());
        match text.filter(|_| !pattern.has_options() && pattern.id.is_none()) {
            Some(plain) => serde_json::to_writer(&mut *json, plain)?,
            None => {
                let (base64, regex) =
                    (wire::base64_if_needed(pattern.text), RegexSource::of(pattern));
                serde_json::to_writer(
                    &mut *json,
                    &Entry { text, base64, regex, fields: pattern.into() },
                )?;
            }
        }
    }
    json.write_all(b"\n]")
}

/// Whether an option of a set has another value than its default.
pub(crate) fn is_used(value: &Value) -> bool {
    !value.is_null() && value != false && value != "auto" && *value != json!([])
}

/// Counts the bytes that are written to it.
struct Length(usize);

impl Write for Length {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
