//! Who may do what: keys, and for a server without one, the checks that keep web pages out.

mod keys;
mod sites;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::Method;
use axum::middleware::Next;
use axum::response::Response;
use clap::builder::FalseyValueParser;
use tower_http::cors::CorsLayer;

use super::App;
use crate::protocol::Role;
use crate::protocol::problem::{Code, Problem};
use keys::ApiKeys;
pub(super) use keys::choose_subprotocol;
use sites::Sites;

/// The flags that say who may connect.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Access")]
pub(crate) struct AccessFlags {
    /// A key that may do everything
    #[arg(long, env = "FYKE_API_KEY", hide_env_values = true, value_name = "KEY")]
    api_key: Option<String>,

    /// A file of such keys, one on each line
    #[arg(long, env = "FYKE_API_KEY_FILE", value_name = "FILE")]
    api_key_file: Option<PathBuf>,

    /// A key that may stream, scan and query, but not write or use a secret set
    #[arg(long, env = "FYKE_READ_KEY", hide_env_values = true, value_name = "KEY")]
    read_key: Option<String>,

    /// A file of such keys, one on each line
    #[arg(long, env = "FYKE_READ_KEY_FILE", value_name = "FILE")]
    read_key_file: Option<PathBuf>,

    /// Listen beyond loopback without any key, so that whoever can connect may do everything
    #[arg(long, env = "FYKE_NO_AUTH", value_parser = FalseyValueParser::new())]
    no_auth: bool,

    /// Let pages from these origins call the server (CORS), such as https://app.example.com, or *
    #[arg(long, env = "FYKE_ALLOW_ORIGIN", value_name = "ORIGINS", value_delimiter = ',', value_parser = sites::origin)]
    allow_origin: Vec<String>,

    /// Without a key: more host names that the server may be reached by, or *
    #[arg(long, env = "FYKE_ALLOW_HOST", value_name = "NAMES", value_delimiter = ',')]
    allow_host: Vec<String>,
}

/// The rules that the flags stand for.
pub(crate) struct Access {
    keys: ApiKeys,
    sites: Sites,
}

impl Access {
    /// The rules for a server on `address`, or why it must not start.
    pub(crate) fn new(flags: AccessFlags, address: SocketAddr) -> Result<Access, String> {
        let mut keys = ApiKeys::default();
        keys.add(Role::Writer, flags.api_key, flags.api_key_file)?;
        keys.add(Role::Reader, flags.read_key, flags.read_key_file)?;
        if flags.no_auth && !keys.is_empty() {
            return Err("--no-auth contradicts the key that is set: leave one of them out".into());
        }
        if keys.is_empty() && !flags.no_auth && !address.ip().to_canonical().is_loopback() {
            return Err(format!(
                "other machines could reach {address}, and no key is set: set FYKE_API_KEY \
                 (--api-key), or FYKE_NO_AUTH=true (--no-auth) to let anyone do everything"
            ));
        }
        let sites = Sites {
            origins: flags.allow_origin,
            hosts: flags.allow_host,
            on_network: flags.no_auth,
        };
        Ok(Access { keys, sites })
    }

    pub(super) fn cors(&self) -> Option<CorsLayer> {
        self.sites.cors()
    }

    /// The role of `request`, if it has one. The console, the specification and the probes need none.
    fn admit(&self, request: &Request) -> Result<Option<Role>, Problem> {
        if self.keys.is_empty() {
            self.sites.check(request.headers())?;
            return Ok(Some(Role::Writer));
        }
        let path = request.uri().path();
        if !path.starts_with("/v1/") && path != "/metrics" {
            return Ok(None);
        }
        match self.keys.role(request.headers())? {
            Role::Reader if !only_reads(request.method(), path) => {
                Err(Code::Forbidden.because("the read key cannot write: use the API key"))
            }
            role => Ok(Some(role)),
        }
    }
}

/// The middleware that turns a request away, or gives it its [`Role`].
pub(super) async fn guard(
    State(app): State<Arc<App>>,
    mut request: Request,
    next: Next,
) -> Result<Response, Problem> {
    if let Some(role) = app.access.admit(&request)? {
        request.extensions_mut().insert(role);
    }
    Ok(next.run(request).await)
}

/// Whether a read key may use this route. A route that is not listed here counts as a write.
fn only_reads(method: &Method, path: &str) -> bool {
    let segments: Vec<&str> = path.split('/').skip(2).collect();
    let is_query = matches!(
        segments[..],
        ["scan"]
            | ["patterns", _, "scan"]
            | ["indexes", _, "scan" | "count"]
            | ["build" | "analyze", _]
    );
    method.is_safe() || (method == Method::POST && is_query)
}
