//! The parts of a request, read strictly. Whatever is wrong with one becomes a [`Problem`].

mod body;
mod conditions;
mod json;
mod media;
mod query;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::protocol::problem::{Code, Problem};
pub(crate) use body::{Body, CharsetOption, Collected, SizeLimit};
pub(crate) use conditions::{Conditions, entity_tag};
pub(crate) use json::{Json, Parsed};
pub(crate) use media::negotiate;
pub(crate) use query::{NoQuery, Query, QueryBytes};

/// The parameters in the path, such as a `Path<Name>` or a `Path<(Name, String)>`.
pub(crate) struct Path<T>(pub T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        match axum::extract::Path::from_request_parts(parts, state).await {
            Ok(axum::extract::Path(parameters)) => Ok(Path(parameters)),
            Err(rejection) => Err(Code::InvalidName.because(rejection.body_text())),
        }
    }
}

/// The name of a set or an index.
#[derive(Clone, Debug, Deserialize, utoipa::ToSchema)]
#[serde(try_from = "String")]
#[schema(value_type = String, pattern = "^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$")]
pub(crate) struct Name(pub String);

impl TryFrom<String> for Name {
    type Error = String;

    fn try_from(name: String) -> Result<Name, String> {
        let allowed = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
        let starts_well = name.starts_with(|c: char| c.is_ascii_alphanumeric());
        if starts_well && name.len() <= 128 && name.chars().all(allowed) {
            return Ok(Name(name));
        }
        Err(format!(
            "{name:?} is not a name: use 1 to 128 of A-Z a-z 0-9 . _ -, with a letter or digit first"
        ))
    }
}

/// The entries of a header that is a list with commas, and may be repeated. Empty ones are skipped.
pub(crate) fn list_header(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let values = headers.get_all(name).into_iter();
    let entries = values.flat_map(|value| value.to_str().unwrap_or("?").split(','));
    entries.map(str::trim).filter(|entry| !entry.is_empty())
}
