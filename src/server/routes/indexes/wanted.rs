//! The options that say what a query looks for.

use serde::Deserialize;
use utoipa::IntoParams;

use crate::index::Snapshot;
use crate::protocol::problem::{Code, Problem};
use crate::protocol::wire;
use crate::server::extract::QueryBytes;

/// What to look for.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct Wanted {
    /// The text to look for. It is not empty.
    #[param(value_type = Option<String>)]
    q: Option<QueryBytes>,
    /// Any bytes, in place of `q`.
    q_base64: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct CaseOption {
    /// Compare under Unicode simple case folding. An index that ignores case always does.
    #[serde(default)]
    pub(super) ignore_case: bool,
}

impl CaseOption {
    /// Whether the cases of a query have to be tried one by one in `snapshot`.
    pub(super) fn applies_to(&self, snapshot: &Snapshot) -> bool {
        self.ignore_case && !snapshot.view().ignores_case()
    }
}

/// Folds the query `q` as the documents of `snapshot` were folded.
pub(super) fn folded(snapshot: &Snapshot, q: Vec<u8>) -> Result<Vec<u8>, Problem> {
    snapshot
        .fold(q)
        .map_err(|cause| Code::InvalidOption.because(format_args!("the query `q` {cause}")))
}

impl Wanted {
    pub(super) fn bytes(self) -> Result<Vec<u8>, Problem> {
        let bytes = match (self.q, self.q_base64) {
            (Some(QueryBytes(bytes)), None) => Ok(bytes),
            (None, Some(encoded)) => wire::decode_base64(&encoded)
                .map_err(|_| "`q_base64` is not valid base64: encode the bytes as RFC 4648 says"),
            _ => Err("give exactly one of `q` and `q_base64`"),
        };
        match bytes {
            Ok(bytes) if bytes.is_empty() => Err("the query `q` is empty: give at least one byte"),
            bytes => bytes,
        }
        .map_err(|cause| Code::InvalidOption.because(cause))
    }
}
