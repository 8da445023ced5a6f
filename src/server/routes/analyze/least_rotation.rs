//! `POST /v1/analyze/least-rotation`

use super::prelude::*;
use crate::words;

operation! {
    /// Find the rotation that is first in dictionary order
    analyze_least_rotation at "/v1/analyze/least-rotation": TextRequest => LeastRotationReply
}

#[derive(Serialize, ToSchema)]
struct LeastRotationReply {
    /// The first position at which it starts.
    start: usize,
    /// Whether the text is a Lyndon word: not empty, and less than all its other rotations.
    lyndon: bool,
}

async fn run(mut batch: Batch, mut request: TextRequest) -> Result<Response, Problem> {
    let [text] = batch.load([request.input()], Share::LINEAR).await?;
    let job = move || {
        let words::LeastRotation { start, lyndon } = words::least_rotation(&text.symbols());
        Ok(LeastRotationReply { start, lyndon })
    };
    batch.json(BytesPerSymbol(8), job).await
}
