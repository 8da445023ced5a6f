//! `POST /v1/analyze/lz`

use super::prelude::*;
use crate::words;

operation! {
    /// Cut a text into Lempel-Ziv factors
    analyze_lz at "/v1/analyze/lz": TextRequest => LzReply
}

#[derive(Serialize, ToSchema)]
struct LzReply {
    /// Each is the longest piece that occurs wholly before it, or else one new symbol.
    factors: Vec<LzFactor>,
}

#[derive(Serialize, ToSchema)]
struct LzFactor {
    start: usize,
    length: usize,
    /// Where an earlier copy starts, or null for a new symbol.
    #[schema(required)]
    source: Option<usize>,
}

async fn run(mut batch: Batch, mut request: TextRequest) -> Result<Response, Problem> {
    let [text] = batch.load([request.input()], Share::LINEAR).await?;
    let job = move || {
        let factors = words::lz_factors(&text.symbols())?.into_iter();
        let wire = |words::Factor { start, length, source }| LzFactor { start, length, source };
        Ok(LzReply { factors: factors.map(wire).collect() })
    };
    batch.json(BytesPerSymbol(56), job).await
}
