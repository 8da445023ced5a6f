//! The route that exports a whole set.

use std::io::{self, Write};
use std::sync::Arc;

use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};

use super::schemas;
use crate::protocol::problem::{Code, Problem};
use crate::protocol::sets::{about, write_set};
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
