//! The parts of a request, read strictly. Whatever is wrong with one becomes a [`Problem`].

mod body;
mod json;
mod query;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, header};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::problem::{Code, Problem};
pub(crate) use body::{Body, CharsetOption, SizeLimit};
pub(crate) use json::Json;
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

/// The entries of a header that is a list with commas, and may be repeated.
pub(crate) fn list_header(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    let values = headers.get_all(name).into_iter();
    values.flat_map(|value| value.to_str().unwrap_or("?").split(',')).map(str::trim)
}

/// The media type among `offers` that `Accept` likes best. The earliest wins ties, and the first
/// is given to a client that likes none.
pub(crate) fn negotiate(headers: &HeaderMap, offers: &[&'static str]) -> &'static str {
    let ranges: Vec<mime::Mime> =
        list_header(headers, header::ACCEPT).filter_map(|range| range.parse().ok()).collect();
    // The most specific range that covers an offer gives its quality.
    let quality = |offer: &str| {
        let family = format!("{}/*", offer.split('/').next().unwrap_or_default());
        let covering = [offer, &family, "*/*"]
            .into_iter()
            .find_map(|name| ranges.iter().find(|range| range.essence_str() == name));
        covering.map_or(0.0, |range| {
            let quality = range.get_param("q").and_then(|q| q.as_str().parse().ok());
            quality.unwrap_or(1.0_f32)
        })
    };
    let best = offers.iter().min_by(|a, b| quality(b).total_cmp(&quality(a)));
    best.expect("something is on offer")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_offer_wins_ties() {
        for (accept, expected) in [
            ("*/*", "application/json"),
            ("text/plain, application/json, */*", "application/json"),
            ("image/png", "application/json"),
            ("TEXT/plain; charset=utf-8", "text/plain"),
            ("text/*, */*;q=0.1", "text/plain"),
            ("application/json;q=0.5, */*", "text/plain"),
        ] {
            let headers = HeaderMap::from_iter([(header::ACCEPT, accept.parse().unwrap())]);
            assert_eq!(negotiate(&headers, &["application/json", "text/plain"]), expected);
        }
    }
}
