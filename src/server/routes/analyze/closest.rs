//! `POST /v1/analyze/closest`

use super::prelude::*;
use crate::words;

operation! {
    /// Find the substring with the least edit distance from a pattern
    analyze_closest at "/v1/analyze/closest": ClosestRequest => ClosestReply
}

batch::request! {
    struct ClosestRequest {
        pattern: Input,
    }
}

/// Of equally near substrings, the one that starts first, and then the shortest.
#[derive(Serialize, ToSchema)]
struct ClosestReply {
    distance: usize,
    start: usize,
    end: usize,
}

async fn run(mut batch: Batch, mut request: ClosestRequest) -> Result<Response, Problem> {
    let [text, pattern] = batch.load([request.input(), request.pattern], Share::LINEAR).await?;
    let limits = batch.app.limits.clone();
    let job = move || {
        let (text, pattern) = (text.symbols(), pattern.symbols());
        WorkLimit::EDIT_TABLE.check(&limits, text.len().saturating_mul(pattern.len()))?;
        let words::Closest { distance, start, end } = words::closest(&text, &pattern);
        Ok(ClosestReply { distance, start, end })
    };
    batch.json(BytesPerSymbol(48), job).await
}
