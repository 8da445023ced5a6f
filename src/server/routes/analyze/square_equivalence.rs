//! `POST /v1/analyze/square-equivalence`

use super::prelude::*;
use crate::words;

operation! {
    /// Tell whether doubling factors and halving squares turns one text into another
    analyze_square_equivalence at "/v1/analyze/square-equivalence": PairRequest => SquareEquivalenceReply
}

const SHARE: Share = Share(4);

const BUDGET: WorkLimit =
    WorkLimit { what: "the texts' total length times their distinct symbols", times: 4 };

#[derive(Serialize, ToSchema)]
struct SquareEquivalenceReply {
    equivalent: bool,
}

async fn run(mut batch: Batch, mut request: PairRequest) -> Result<Response, Problem> {
    let [text, other] = batch.load([request.input(), request.other], SHARE).await?;
    let limits = batch.app.limits.clone();
    let job = move || {
        let (word, other) = (text.symbols(), other.symbols());
        let mut alphabet = [&word[..], &other].concat();
        alphabet.sort_unstable();
        alphabet.dedup();
        BUDGET.check(&limits, alphabet.len().saturating_mul(word.len() + other.len()))?;
        Ok(SquareEquivalenceReply { equivalent: words::square_equivalent(&word, &other)? })
    };
    batch.json(BytesPerSymbol(96), job).await
}
