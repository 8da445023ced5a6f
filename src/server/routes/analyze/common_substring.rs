//! `POST /v1/analyze/common-substring`

use super::prelude::*;
use crate::suffix::{self, CommonSubstring};

operation! {
    /// Find the longest substring of two texts
    analyze_common_substring at "/v1/analyze/common-substring": PairRequest => CommonSubstringReply
}

/// All three are 0 if the texts share no symbol.
#[derive(Default, Serialize, ToSchema)]
struct CommonSubstringReply {
    length: usize,
    /// Where it first occurs in the text.
    start: usize,
    /// Where it first occurs in `other`.
    other_start: usize,
}

async fn run(mut batch: Batch, mut request: PairRequest) -> Result<Response, Problem> {
    let [text, other] = batch.load([request.input(), request.other], Share::LINEAR).await?;
    let job = move || {
        let common = suffix::longest_common_substring(&text.symbols(), &other.symbols())?;
        let wire = |CommonSubstring { length, start, other_start }| CommonSubstringReply {
            length,
            start,
            other_start,
        };
        Ok(common.map(wire).unwrap_or_default())
    };
    batch.json(BytesPerSymbol(40), job).await
}
