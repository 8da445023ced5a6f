//! `POST /v1/analyze/cyclic-equivalence`

use super::prelude::*;
use crate::words;

operation! {
    /// Tell whether one text is a rotation of another
    analyze_cyclic_equivalence at "/v1/analyze/cyclic-equivalence": PairRequest => CyclicEquivalenceReply
}

#[derive(Serialize, ToSchema)]
struct CyclicEquivalenceReply {
    equivalent: bool,
    /// The least k such that the text rotated left by k is `other`.
    #[schema(required)]
    shift: Option<usize>,
}

async fn run(mut batch: Batch, mut request: PairRequest) -> Result<Response, Problem> {
    let [text, other] = batch.load([request.input(), request.other], Share::LINEAR).await?;
    let job = move || {
        let shift = words::cyclic_shift(&text.symbols(), &other.symbols());
        Ok(CyclicEquivalenceReply { equivalent: shift.is_some(), shift })
    };
    batch.json(BytesPerSymbol(8), job).await
}
