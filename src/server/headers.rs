//! Header names and media types that several parts of the server use.

use axum::http::HeaderName;

/// The media type of a reply that has one JSON message on each line.
pub(super) const NDJSON: &str = "application/x-ndjson";

/// The header and trailer in which a reply of bare text has its warning.
pub(super) const WARNING: HeaderName = HeaderName::from_static("fyke-warning");

/// The header with the id by which the log names a request.
pub(super) const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
