//! Building the HTTP client for a bucket: whom it trusts, and which proxy it uses.
//!
//! `object_store` can build a client itself, but that one does not show an upload's progress.

use std::path::Path;

use object_store::client::{HttpClient, HttpConnector};
use object_store::{ClientConfigKey, ClientOptions};
use reqwest::{Certificate, NoProxy, Proxy};

use super::error::explain;
use super::retry::Retrying;

/// Makes the clients of `object_store`: one for the bucket, and one for fetching a role's keys.
#[derive(Debug)]
pub(super) struct Connector {
    /// These are trusted beside the system's.
    authorities: Vec<Certificate>,
}

impl Connector {
    /// `bundle` is the PEM file that `AWS_CA_BUNDLE` names.
    pub(super) fn new(bundle: Option<&Path>) -> Result<Connector, String> {
        let read = |file| {
            let pem = std::fs::read(file).map_err(|error| error.to_string())?;
            Certificate::from_pem_bundle(&pem).map_err(|error| explain(&error))
        };
        let authorities = bundle.map_or(Ok(Vec::new()), read);
        let unreadable = |cause| format!("AWS_CA_BUNDLE cannot be read ({cause}); name a PEM file");
        Ok(Connector { authorities: authorities.map_err(unreadable)? })
    }

    /// `options` come from variables such as `AWS_PROXY_URL`. Their timeouts do not apply.
    fn client(&self, options: &ClientOptions) -> reqwest::Result<reqwest::Client> {
        let option = |key| options.get_config_value(&key);
        let is_on = |key| {
            let value = option(key).unwrap_or_default().to_ascii_lowercase();
            ["1", "true", "on", "yes", "y"].contains(&value.as_str())
        };
        let mut authorities = self.authorities.clone();
        let mut builder = reqwest::Client::builder()
            .user_agent(option(ClientConfigKey::UserAgent).unwrap_or_else(|| "fyke".into()))
            .http1_only()
            .https_only(!is_on(ClientConfigKey::AllowHttp))
            .tls_danger_accept_invalid_certs(is_on(ClientConfigKey::AllowInvalidCertificates));
        if let Some(url) = option(ClientConfigKey::ProxyUrl) {
            let excluded = option(ClientConfigKey::ProxyExcludes);
            let excluded = excluded.as_deref().and_then(NoProxy::from_string);
            builder = builder.proxy(Proxy::all(url)?.no_proxy(excluded));
            if let Some(pem) = option(ClientConfigKey::ProxyCaCertificate) {
                authorities.push(Certificate::from_pem(pem.as_bytes())?);
            }
        }
        match is_on(ClientConfigKey::NoSystemCertificates) {
            true => builder.tls_certs_only(authorities).build(),
            false => builder.tls_certs_merge(authorities).build(),
        }
    }
}

impl HttpConnector for Connector {
    fn connect(&self, options: &ClientOptions) -> object_store::Result<HttpClient> {
        let client = self.client(options);
        let client = client
            .map_err(|error| object_store::Error::Generic { store: "S3", source: error.into() })?;
        Ok(HttpClient::new(Retrying::new(client)))
    }
}
