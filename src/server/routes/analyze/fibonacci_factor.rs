//! `POST /v1/analyze/fibonacci-factor`

use super::prelude::*;
use crate::words;

operation! {
    /// Tell whether some Fibonacci words, joined, occur in a Fibonacci word
    analyze_fibonacci_factor at "/v1/analyze/fibonacci-factor": FibonacciFactorRequest => FibonacciFactorReply
}

const BUDGET: WorkLimit = WorkLimit { what: "the sum of the indices", times: 16 };

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct FibonacciFactorRequest {
    /// Word 0 is `0`, word 1 is `1`, and word k is words k - 1 and k - 2 joined.
    indices: Vec<usize>,
}

#[derive(Serialize, ToSchema)]
struct FibonacciFactorReply {
    occurs: bool,
}

async fn run(mut batch: Batch, request: FibonacciFactorRequest) -> Result<Response, Problem> {
    let indices = request.indices;
    Share::LINEAR.check(&batch.app.limits, "the number of indices", indices.len())?;
    batch.count_input(indices.len(), Share::LINEAR);
    let limits = batch.app.limits.clone();
    let job = move || {
        BUDGET.check(&limits, indices.iter().copied().fold(0, usize::saturating_add))?;
        Ok(FibonacciFactorReply { occurs: words::is_fibonacci_factor(&indices) })
    };
    batch.json(BytesPerSymbol(16), job).await
}
