//! JSON bodies, whatever their content type and however they were saved.

use std::io;
use std::sync::Arc;

use axum::extract::{FromRequest, Request};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Body, CharsetOption, SizeLimit};
use crate::memory::{Reservation, Shortage};
use crate::protocol::problem::{Code, Problem};
use crate::server::App;

/// A JSON object in a request, with the reservation of its memory. Its type should deny unknown
/// fields.
pub(crate) struct Parsed<T>(pub T, pub Reservation);

/// JSON in a reply. One that can be large is made on the pool, by [`Json::within`].
pub(crate) struct Json<T>(pub T);

impl<T: DeserializeOwned + Send + 'static> FromRequest<Arc<App>> for Parsed<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, Problem> {
        let body = Body::from_request(request, app).await?;
        let limit = SizeLimit(app.limits.max_json_bytes, "--max-json-bytes");
        let parse = |text: String| match text.trim_start().starts_with('{') {
            true => parse_json(&text),
            false => Err(Code::InvalidJson.because("the body is not a JSON object: send {...}")),
        };
        let charset = CharsetOption::default();
        let (value, memory) = body.parse(&app.pool, &charset, limit, parsing_peak, parse).await?;
        Ok(Parsed(value, memory))
    }
}

impl<T: Serialize> Json<T> {
    /// Writes the reply, and grows `memory` to fit it. The memory stays reserved until the reply is
    /// sent.
    pub(crate) fn within(self, memory: Reservation) -> Result<Response, Problem> {
        let mut writer = Reserving { buffer: Vec::new(), memory, shortage: None };
        if serde_json::to_writer(&mut writer, &self.0).is_err() {
            return Err(writer.shortage.map_or_else(Problem::internal, Problem::from));
        }
        let body = writer.memory.attach(writer.buffer);
        Ok(([(header::CONTENT_TYPE, "application/json")], body).into_response())
    }
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        axum::Json(self.0).into_response()
    }
}

/// A buffer that reserves memory before it grows.
struct Reserving {
    buffer: Vec<u8>,
    memory: Reservation,
    shortage: Option<Shortage>,
}

impl io::Write for Reserving {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (length, capacity) = (self.buffer.len(), self.buffer.capacity());
        if length + bytes.len() > capacity {
            let more = bytes.len().max(capacity / 2).max(1 << 10);
            let grown = self.memory.try_resize(self.memory.bytes() + more);
            grown.map_err(|shortage| io::Error::other(*self.shortage.insert(shortage)))?;
            self.buffer.reserve_exact(capacity + more - length);
        }
        self.buffer.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The most memory that parsing takes. A string with escapes is copied twice, and an element of an
/// array may get an allocation of its own. The shortest such is `"a",`.
fn parsing_peak(text: &str) -> usize {
    const PER_ELEMENT: usize = 64;
    let elements = memchr::memchr_iter(b',', text.as_bytes()).count();
    2 * text.len() + elements.min(text.len() / 4) * PER_ELEMENT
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
