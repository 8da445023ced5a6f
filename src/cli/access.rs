//! The flags that say where a server is, and which key opens it.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;
use std::{env, fs};

use reqwest::Url;

use super::Failure;
use super::remote::Remote;
use crate::{input, lists};

#[derive(clap::Args)]
pub(super) struct Address {
    /// The server [default: where FYKE_LISTEN points, or http://127.0.0.1:7431]
    #[arg(long, env = "FYKE_URL", global = true, help_heading = "Server")]
    url: Option<String>,
}

/// A server, and the key to it.
#[derive(clap::Args)]
pub(super) struct Access {
    #[command(flatten)]
    address: Address,

    /// The key to send; other users can see a flag, so prefer the variable or a file
    #[arg(long, env = "FYKE_API_KEY", hide_env_values = true, value_name = "KEY")]
    #[arg(global = true, help_heading = "Server")]
    api_key: Option<String>,

    /// A file whose first line is the key, if no key is given
    #[arg(long, env = "FYKE_API_KEY_FILE", value_name = "FILE")]
    #[arg(global = true, help_heading = "Server")]
    api_key_file: Option<PathBuf>,
}

impl Access {
    pub(super) fn remote(&self) -> Result<Remote, Failure> {
        let given = self.api_key.clone().filter(|key| !key.is_empty());
        let keys = match (given, &self.api_key_file) {
            (None, Some(path)) => {
                let read =
                    || Ok::<_, Failure>(input::read_text(fs::read(path)?.into(), None, 1 << 20)?);
                read().map_err(|why| format!("the key file {}: {why}", path.display()))?
            }
            (given, _) => given.unwrap_or_default(),
        };
        Remote::new(&self.address.resolve()?, lists::entries(&keys, false).next())
    }
}

impl Address {
    /// A client that sends no key.
    pub(super) fn remote(&self) -> Result<Remote, Failure> {
        Remote::new(&self.resolve()?, None)
    }

    fn resolve(&self) -> Result<Url, Failure> {
        let given = self.url.clone().filter(|url| !url.is_empty()).unwrap_or_else(local_address);
        let (scheme, rest) = given.split_once("://").unwrap_or(("http", &given));
        let scheme = scheme.to_ascii_lowercase().replace("ws", "http");
        let is_plain = |url: &Url| {
            matches!(url.scheme(), "http" | "https")
                && (url.username(), url.password()) == ("", None)
                && url.query().or(url.fragment()).is_none()
        };
        // The URL is not quoted, since it may hold a password.
        let remedy = "the server's URL must be like http://HOST:PORT or https://HOST/PREFIX, with \
                      no user or query: check --url, FYKE_URL and FYKE_LISTEN";
        Ok(Url::parse(&format!("{scheme}://{rest}")).ok().filter(is_plain).ok_or(remedy)?)
    }
}

/// Where a server that was started with our variables can be reached.
fn local_address() -> String {
    let listen = env::var("FYKE_LISTEN").ok().filter(|listen| !listen.is_empty());
    let listen = listen.unwrap_or_else(|| "127.0.0.1:7431".into());
    match listen.parse() {
        Ok(SocketAddr::V4(all)) if all.ip().is_unspecified() => {
            format!("{}:{}", Ipv4Addr::LOCALHOST, all.port())
        }
        Ok(SocketAddr::V6(all)) if all.ip().is_unspecified() => {
            format!("[{}]:{}", Ipv6Addr::LOCALHOST, all.port())
        }
        _ => listen,
    }
}
