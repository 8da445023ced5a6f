//! Keys: where the server gets them, and how a request shows one.

use std::fs;
use std::path::{Path, PathBuf};

use axum::http::{HeaderMap, HeaderValue, header};
use subtle::ConstantTimeEq;

use crate::protocol::Role;
use crate::protocol::problem::{Code, Problem};
use crate::protocol::wire;
use crate::{input, lists};

const SUBPROTOCOL: &str = "fyke";

/// A browser cannot set headers on a WebSocket. So it offers a subprotocol with this prefix,
/// followed by its key in base64url.
const KEY_SUBPROTOCOL: &str = "fyke.key.";

const MAX_FILE_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(super) struct ApiKeys(Vec<(String, Role)>);

impl ApiKeys {
    /// Adds a key and those in a file. An empty `key` is none, as an unset variable often expands to.
    pub(super) fn add(
        &mut self,
        role: Role,
        key: Option<String>,
        file: Option<PathBuf>,
    ) -> Result<(), String> {
        let read = |path: PathBuf| {
            read_file(&path)
                .map_err(|cause| format!("cannot use the key file {}: {cause}", path.display()))
        };
        let listed = file.map(read).transpose()?.unwrap_or_default();
        for key in
            lists::entries(&key.unwrap_or_default(), false).chain(lists::entries(&listed, false))
        {
            if !key.bytes().all(|byte| byte.is_ascii_graphic()) {
                return Err(
                    "a key has to fit in a header: use ASCII letters, digits and punctuation"
                        .into(),
                );
            }
            if self.0.iter().any(|(known, other)| known == key && *other != role) {
                return Err("a read key equals an API key: make them differ".into());
            }
            self.0.push((key.to_owned(), role));
        }
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The role of the key in `headers`. The time taken tells nothing about a key but its length.
    pub(super) fn role(&self, headers: &HeaderMap) -> Result<Role, Problem> {
        let Some(shown) = bearer(headers).or_else(|| key_in_subprotocol(headers)) else {
            return Err(Code::Unauthorized
                .because("this server needs a key: send Authorization: Bearer KEY"));
        };
        let equal = self.0.iter().find(|(key, _)| key.as_bytes().ct_eq(&shown).into());
        let unknown =
            || Code::Unauthorized.because("the key is not one of this server's: check it");
        equal.map(|&(_, role)| role).ok_or_else(unknown)
    }
}

/// The subprotocol to accept. A browser fails the connection unless one that it offered is chosen.
pub(crate) fn choose_subprotocol(headers: &HeaderMap) -> Option<HeaderValue> {
    let ours = subprotocols(headers)
        .filter(|&name| name == SUBPROTOCOL || name.starts_with(KEY_SUBPROTOCOL));
    ours.min_by_key(|name| name.len())?.parse().ok()
}

fn read_file(path: &Path) -> Result<String, Box<dyn std::error::Error>> {
    let text = input::read_text(fs::read(path)?.into(), None, MAX_FILE_BYTES)?;
    lists::entries(&text, false).next().ok_or("it is empty: write a key into it")?;
    Ok(text)
}

fn bearer(headers: &HeaderMap) -> Option<Vec<u8>> {
    let (scheme, key) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| key.trim().into())
}

fn key_in_subprotocol(headers: &HeaderMap) -> Option<Vec<u8>> {
    let encoded = subprotocols(headers).find_map(|name| name.strip_prefix(KEY_SUBPROTOCOL))?;
    Some(wire::decode_base64(encoded).unwrap_or_default())
}

fn subprotocols(headers: &HeaderMap) -> impl Iterator<Item = &str> {
    crate::server::extract::list_header(headers, header::SEC_WEBSOCKET_PROTOCOL)
}
