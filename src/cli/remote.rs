//! Talking to a server: requests, and what went wrong.

use std::error::Error;
use std::net::IpAddr;
use std::time::Duration;
use std::{io, thread};

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use reqwest::header::{AUTHORIZATION, HeaderMap, HeaderValue};
use reqwest::{Client, Method, RequestBuilder, Response, StatusCode, Url, redirect};
use serde_json::Value;
use tokio::runtime::{self, Runtime};

use super::Failure;
use super::reply::string;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// How often a request is sent again to a server that is too busy for it, a second apart.
const BUSY_RETRIES: usize = 30;

/// The most entries that a page of a list may have.
pub(super) const FULL_PAGE: u64 = 10_000;

pub(super) struct Remote {
    pub(super) runtime: Runtime,
    client: Client,
    /// The server's URL, without a slash at the end.
    base: String,
}

/// Why a request has no reply to use.
#[derive(Debug, thiserror::Error)]
#[error("{detail}")]
pub(super) struct Rebuff {
    pub(super) detail: String,
    /// Whether the same request may succeed later.
    pub(super) may_pass: bool,
    /// The code of the server's problem, if it gave one.
    pub(super) code: String,
}

impl Remote {
    pub(super) fn new(url: &Url, key: Option<&str>) -> Result<Remote, Failure> {
        let mut headers = HeaderMap::new();
        if let Some(key) = key {
            let mut value = HeaderValue::try_from(format!("Bearer {key}"))
                .map_err(|_| "the key has control characters: check how it was copied")?;
            value.set_sensitive(true);
            headers.insert(AUTHORIZATION, value);
        }
        // It fails only if there is a provider already.
        #[expect(deprecated, reason = "the other provider needs CMake to build")]
        rustls::crypto::ring::default_provider().install_default().ok();
        let mut client = Client::builder()
            .user_agent(concat!("fyke/", env!("CARGO_PKG_VERSION")))
            .default_headers(headers)
            .http1_only()
            .redirect(redirect::Policy::none())
            .connect_timeout(CONNECT_TIMEOUT);
        if url.scheme() == "http" {
            // The system may have no certificates to load.
            client = client.tls_certs_only([]);
        }
        if is_local(url) {
            client = client.no_proxy();
        }
        Ok(Remote {
            runtime: runtime::Builder::new_current_thread().enable_all().build()?,
            client: client.build().map_err(|error| root_cause(&error).to_string())?,
            base: url.as_str().trim_end_matches('/').to_owned(),
        })
    }

    /// A request whose options are the fields of `query`, except those that are null or false.
    pub(super) fn request(
        &self,
        method: Method,
        path: &[&str],
        query: &Value,
    ) -> Result<RequestBuilder, Failure> {
        self.request_with_bytes(method, path, query, &[])
    }

    /// As [`Remote::request`], with further options whose values need not be UTF-8.
    pub(super) fn request_with_bytes(
        &self,
        method: Method,
        path: &[&str],
        query: &Value,
        further: &[(&str, &[u8])],
    ) -> Result<RequestBuilder, Failure> {
        let encoded = |bytes: &[u8]| percent_encode(bytes, NON_ALPHANUMERIC).to_string();
        let mut url = self.base.clone();
        for segment in path {
            // A URL drops these, and would then name something else.
            if matches!(*segment, "" | "." | "..") {
                return Err(format!("{segment:?} cannot be a name in a URL: give another").into());
            }
            url = format!("{url}/{}", encoded(segment.as_bytes()));
        }
        let fields =
            query.as_object().into_iter().flatten().filter_map(|(name, value)| match value {
                Value::Null | Value::Bool(false) => None,
                Value::String(text) => Some(format!("{name}={}", encoded(text.as_bytes()))),
                _ => Some(format!("{name}={value}")),
            });
        let further = further.iter().map(|(name, value)| format!("{name}={}", encoded(value)));
        for (at, option) in fields.chain(further).enumerate() {
            url.extend([if at == 0 { "?" } else { "&" }, &option]);
        }
        Ok(self.client.request(method, url))
    }

    /// The JSON reply to `request`, or null if it has no content. Waits for a server that is busy.
    pub(super) fn call(&self, request: RequestBuilder) -> Result<Value, Rebuff> {
        for _ in 0..BUSY_RETRIES {
            let Some(copy) = request.try_clone() else { break };
            match self.runtime.block_on(self.json(copy)) {
                Err(rebuff) if rebuff.code == "busy" => thread::sleep(Duration::from_secs(1)),
                outcome => return outcome,
            }
        }
        self.runtime.block_on(self.json(request))
    }

    /// The bytes of the reply to `request`.
    pub(super) fn fetch(&self, request: RequestBuilder) -> Result<bytes::Bytes, Rebuff> {
        self.runtime.block_on(async {
            self.send(request).await?.bytes().await.map_err(|error| self.unanswered(&error))
        })
    }

    /// Calls `visit` with each page of a list, until they end or it returns false.
    pub(super) fn pages(
        &self,
        path: &[&str],
        mut query: Value,
        mut visit: impl FnMut(&Value) -> Result<bool, Failure>,
    ) -> Result<(), Failure> {
        loop {
            let mut page = self.call(self.request(Method::GET, path, &query)?)?;
            if !visit(&page)? || page["next"].is_null() {
                return Ok(());
            }
            query["cursor"] = page["next"].take();
        }
    }

    /// The reply to `request`, if it is a success or an upgrade.
    pub(super) async fn send(&self, request: RequestBuilder) -> Result<Response, Rebuff> {
        let reply = request.send().await.map_err(|error| self.unanswered(&error))?;
        let status = reply.status();
        if status.is_success() || status == StatusCode::SWITCHING_PROTOCOLS {
            return Ok(reply);
        }
        let body = reply.bytes().await.unwrap_or_default();
        let problem: Value = serde_json::from_slice(&body).unwrap_or_default();
        let detail = match (problem["detail"].as_str(), status) {
            (_, StatusCode::UNAUTHORIZED) => {
                format!("{} wants a valid key: set FYKE_API_KEY, or give --api-key-file", self.base)
            }
            (Some(detail), _) => detail.to_owned(),
            (None, _) => return Err(self.stranger(status)),
        };
        Err(Rebuff { detail, may_pass: may_pass(status), code: string(&problem, "code").into() })
    }

    /// Explains a reply that no fyke server gives.
    pub(super) fn stranger(&self, status: StatusCode) -> Rebuff {
        let detail = format!(
            "{} answered {status}, but not as fyke does: check --url, and any proxy in between",
            self.base
        );
        Rebuff { detail, may_pass: may_pass(status), code: String::new() }
    }

    pub(super) fn unanswered(&self, error: &reqwest::Error) -> Rebuff {
        let (base, cause) = (&self.base, root_cause(error));
        let detail = if error.is_builder() {
            format!("the request does not fit in a URL ({cause}): shorten its options")
        } else if cause.is::<rustls::Error>() {
            format!(
                "TLS with {base} failed ({cause}): use http:// if it has no TLS, or else trust \
                 its certificate's issuer, as with SSL_CERT_FILE"
            )
        } else if error.is_connect() || error.is_timeout() {
            format!(
                "no server answers at {base} ({cause}): start one with `fyke serve`, or say where \
                 it is with --url or FYKE_URL"
            )
        } else {
            format!("the connection to {base} broke off ({cause}): check --url, and try again")
        };
        Rebuff { detail, may_pass: !error.is_builder(), code: String::new() }
    }

    async fn json(&self, request: RequestBuilder) -> Result<Value, Rebuff> {
        let reply = self.send(request).await?;
        let status = reply.status();
        let body = reply.bytes().await.map_err(|error| self.unanswered(&error))?;
        match serde_json::from_slice(&body) {
            Ok(object @ Value::Object(_)) => Ok(object),
            _ if status == StatusCode::NO_CONTENT => Ok(Value::Null),
            _ => Err(self.stranger(status)),
        }
    }
}

/// Whether `url` is on this machine, where no proxy could reach it.
fn is_local(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

fn may_pass(status: StatusCode) -> bool {
    matches!(status.as_u16(), 429 | 502..=504)
}

/// The innermost cause of `error`. The outer errors only add the URL, which may hold patterns.
fn root_cause<'a>(error: &'a (dyn Error + 'static)) -> &'a (dyn Error + 'static) {
    // An I/O error does not count the error that it wraps as its source.
    let wrapped = error.downcast_ref().and_then(io::Error::get_ref).map(|inner| inner as _);
    wrapped.or(error.source()).map_or(error, root_cause)
}
