//! Keeping other people's web pages away from a server that has no key.
//!
//! Any page can make its visitor's browser call a local address, and the request then bears the
//! page's `Origin`. A page can also point its own domain at that address, and the request then
//! bears that domain as its `Host`. A key stops both, since a browser never adds one by itself.

use std::net::IpAddr;
use std::time::Duration;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, Uri, header};
use tower_http::cors::{AllowHeaders, AllowMethods, AllowOrigin, CorsLayer};

use crate::protocol::problem::{Code, Problem};
use crate::server::headers::{REQUEST_ID, WARNING};

/// Endings that nobody can register on the internet.
const PRIVATE_DOMAINS: [&str; 4] = [".local", ".internal", ".svc", ".home.arpa"];

pub(super) struct Sites {
    pub origins: Vec<String>,
    pub hosts: Vec<String>,
    /// Whether other machines are meant to reach the server.
    pub on_network: bool,
}

impl Sites {
    pub(super) fn check(&self, headers: &HeaderMap) -> Result<(), Problem> {
        let text = |name: HeaderName| {
            headers
                .get(name)
                .map(|value| String::from_utf8_lossy(value.as_bytes()).to_ascii_lowercase())
        };
        let host = text(header::HOST);
        if let Some(host) = host.as_deref().filter(|host| !self.is_own_host(host)) {
            return Err(Code::Forbidden.because(format_args!(
                "the Host {host:?} may be another site's: start the server with a key, or with \
                 that name in --allow-host"
            )));
        }
        match text(header::ORIGIN) {
            Some(origin) if !self.is_welcome(&origin, host.as_deref()) => Err(Code::Forbidden.because(format_args!(
                "the Origin {origin:?} is another site: start the server with it in --allow-origin"
            ))),
            _ => Ok(()),
        }
    }

    /// Lets the pages of the allowed origins read replies, if there are any.
    pub(super) fn cors(&self) -> Option<CorsLayer> {
        let origins = self.origins.clone();
        let is_allowed = AllowOrigin::predicate(move |origin, _| {
            origin.to_str().is_ok_and(|origin| is_listed(&origins, origin))
        });
        let layer = CorsLayer::new()
            .allow_origin(is_allowed)
            .allow_methods(AllowMethods::mirror_request())
            .allow_headers(AllowHeaders::mirror_request())
            .expose_headers([header::ETAG, header::RETRY_AFTER, REQUEST_ID, WARNING])
            .max_age(Duration::from_hours(1));
        self.origins.iter().any(|origin| !origin.is_empty()).then_some(layer)
    }

    fn is_own_host(&self, host: &str) -> bool {
        let Some(name) = host_name(host) else {
            return false;
        };
        let is_private = address(&name).is_some()
            || !name.contains('.')
            || PRIVATE_DOMAINS.iter().any(|domain| name.ends_with(domain));
        is_loopback(&name)
            || (self.on_network && is_private)
            || is_listed(&self.hosts, &name)
            || is_listed(&self.hosts, host)
    }

    fn is_welcome(&self, origin: &str, host: Option<&str>) -> bool {
        let is_own = |authority| {
            Some(authority) == host || host_name(authority).is_some_and(|name| is_loopback(&name))
        };
        is_listed(&self.origins, origin)
            || origin.split_once("://").is_some_and(|(_, authority)| is_own(authority))
    }
}

/// Parses a value of `--allow-origin`.
pub(super) fn origin(text: &str) -> Result<String, &'static str> {
    let origin = text.trim().trim_end_matches('/');
    let is_origin =
        |uri: Uri| uri.scheme().is_some() && uri.path_and_query().is_none_or(|path| path == "/");
    if matches!(origin, "" | "*" | "null") || origin.parse().is_ok_and(is_origin) {
        return Ok(origin.to_owned());
    }
    Err("write an origin with its scheme and without a path, as in https://app.example.com")
}

fn is_listed(list: &[String], value: &str) -> bool {
    list.iter().any(|entry| entry == "*" || entry.trim().eq_ignore_ascii_case(value))
}

fn host_name(authority: &str) -> Option<String> {
    Some(authority.parse::<Authority>().ok()?.host().to_owned())
}

fn address(name: &str) -> Option<IpAddr> {
    name.trim_matches(['[', ']']).parse().ok()
}

fn is_loopback(name: &str) -> bool {
    name == "localhost"
        || name.ends_with(".localhost")
        || address(name).is_some_and(|address| address.is_loopback())
}
