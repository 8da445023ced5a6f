//! `POST /v1/analyze/binary-equivalent`

use super::prelude::*;
use crate::words;

operation! {
    /// Make the least binary word with the periods of a text
    analyze_binary_equivalent at "/v1/analyze/binary-equivalent": TextRequest => BinaryEquivalentReply
}

#[derive(Serialize, ToSchema)]
struct BinaryEquivalentReply {
    /// A word over `0` and `1`, as long as the text.
    word: String,
}

async fn run(mut batch: Batch, mut request: TextRequest) -> Result<Response, Problem> {
    let [text] = batch.load([request.input()], Share::LINEAR).await?;
    let job = move || Ok(BinaryEquivalentReply { word: words::binary_equivalent(&text.symbols()) });
    batch.json(BytesPerSymbol(24), job).await
}
