//! Media types in `Content-Type` and `Accept`.
//!
//! They are read leniently: a header that was ignored for a stray space would change how a text is
//! decoded, or which reply a client gets, without any error.

use axum::http::{HeaderMap, header};

use super::list_header;

/// A media type with its parameters, in lower case.
#[derive(Default)]
pub(super) struct MediaType(String);

impl MediaType {
    /// The `Content-Type` of a request. It is empty if there is none.
    pub(super) fn of_content(headers: &HeaderMap) -> MediaType {
        let value = headers.get(header::CONTENT_TYPE);
        let value = value.map(|value| String::from_utf8_lossy(value.as_bytes()));
        value.map(|value| MediaType::new(&value)).unwrap_or_default()
    }

    fn new(text: &str) -> MediaType {
        MediaType(text.to_ascii_lowercase())
    }

    /// Whether this is the type `name`, whatever its parameters.
    pub(super) fn is(&self, name: &str) -> bool {
        self.name() == name
    }

    pub(super) fn name(&self) -> &str {
        self.0.split(';').next().unwrap_or_default().trim()
    }

    /// The value of the parameter `name`, without its quotes.
    pub(super) fn parameter(&self, name: &str) -> Option<&str> {
        let mut parameters = self.0.split(';').filter_map(|parameter| parameter.split_once('='));
        let (_, value) = parameters.find(|(given, _)| given.trim() == name)?;
        Some(value.trim().trim_matches('"')).filter(|value| !value.is_empty())
    }
}

/// The media type among `offers` that `Accept` likes best. The earliest wins ties, and the first
/// is given to a client that likes none.
pub(crate) fn negotiate(headers: &HeaderMap, offers: &[&'static str]) -> &'static str {
    let ranges: Vec<_> = list_header(headers, header::ACCEPT).map(MediaType::new).collect();
    // The most specific range that covers an offer gives its quality.
    let quality = |offer: &str| {
        let family = format!("{}/*", offer.split('/').next().unwrap_or_default());
        let covering = [offer, &family, "*/*"]
            .into_iter()
            .find_map(|name| ranges.iter().find(|range| range.is(name)));
        covering.map_or(0.0, |range| {
            range.parameter("q").and_then(|quality| quality.parse().ok()).unwrap_or(1.0_f32)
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
            (", application/json\t; Q = 0.5 ;, text/plain ;q=1", "text/plain"),
        ] {
            let headers = HeaderMap::from_iter([(header::ACCEPT, accept.parse().unwrap())]);
            assert_eq!(negotiate(&headers, &["application/json", "text/plain"]), expected);
        }
    }
}
