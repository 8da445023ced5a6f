//! JSON bodies, whatever their content type and however they were saved.

use std::sync::Arc;

use axum::extract::{FromRequest, Request};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Body, CharsetOption, SizeLimit};
use crate::server::App;
use crate::server::problem::{Code, Problem};

/// A JSON object in a request, or any JSON in a reply.
///
/// A request's type should deny unknown fields. A reply is serialized by `into_response`, so for a
/// large one that call belongs on the pool.
pub(crate) struct Json<T>(pub T);

impl<T: DeserializeOwned + Send + 'static> FromRequest<Arc<App>> for Json<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, Problem> {
        let body = Body::from_request(request, app).await?;
        let limit = SizeLimit(app.limits.max_json_bytes, "--max-json-bytes");
        let parse = |text: String| match text.trim_start().starts_with('{') {
            true => parse_json(&text).map(Json),
            false => Err(Code::InvalidJson.because("the body is not a JSON object: send {...}")),
        };
        body.parse(&app.pool, &CharsetOption::default(), limit, parse).await
    }
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        axum::Json(self.0).into_response()
    }
}

/// Parses `text`. An error says in which field and on which line it is.
fn parse_json<T: DeserializeOwned>(text: &str) -> Result<T, Problem> {
    let error = match serde_json::from_str(text) {
        Ok(value) => return Ok(value),
        Err(error) => error,
    };
    if !error.is_data() {
        return Err(Code::InvalidJson.because(format_args!("the body is not valid JSON: {error}")));
    }
    // Keeping track of the path is slow, so it is done only to explain a failure.
    let mut parser = serde_json::Deserializer::from_str(text);
    let place = match serde_path_to_error::deserialize::<_, T>(&mut parser) {
        Err(traced) if traced.path().iter().len() > 0 => format!("`{}`", traced.path()),
        _ => "the body".to_owned(),
    };
    Err(Code::InvalidInput.because(format_args!("in {place}: {error}")))
}
