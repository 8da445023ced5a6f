//! `POST /v1/analyze/superstring`

use super::prelude::*;
use crate::protocol::wire;
use crate::server::routes::batch::List;
use crate::words;

operation! {
    /// Merge words into a short text that contains them all
    analyze_superstring at "/v1/analyze/superstring": SuperstringRequest => SuperstringReply
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SuperstringRequest {
    words: List,
}

#[derive(Serialize, ToSchema)]
struct SuperstringReply {
    /// Words inside others are dropped, and the rest merged by their longest overlaps first.
    /// Bytes that are not UTF-8 show as U+FFFD.
    superstring: String,
    /// The exact bytes, given only when some are not UTF-8.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    base64: Option<String>,
}

async fn run(mut batch: Batch, request: SuperstringRequest) -> Result<Response, Problem> {
    batch.count_input(request.words.size(), Share::LINEAR);
    let limits = batch.app.limits.clone();
    let job = move || {
        let merged = words::superstring(&request.words.symbols(&limits, Share::LINEAR)?)?;
        let bytes = request.words.alphabet.bytes(&merged);
        Ok(SuperstringReply {
            superstring: wire::lossy(&bytes).into_owned(),
            base64: str::from_utf8(&bytes).is_err().then(|| wire::encode_base64(&bytes)),
        })
    };
    batch.json(BytesPerSymbol(112), job).await
}
