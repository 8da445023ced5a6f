//! `POST /v1/analyze/maximal-suffix`

use super::prelude::*;
use crate::words;

operation! {
    /// Find the suffix that is last in dictionary order
    analyze_maximal_suffix at "/v1/analyze/maximal-suffix": MaximalSuffixRequest => MaximalSuffixReply
}

batch::request! {
    struct MaximalSuffixRequest {
        #[schema(inline)]
        algorithm: Option<Algorithm>,
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum Algorithm {
    Auto,
    ConstantSpace,
    Borders,
}

#[derive(Serialize, ToSchema)]
struct MaximalSuffixReply {
    start: usize,
    /// The suffix's least period, or 0 for an empty text.
    period: usize,
}

async fn run(mut batch: Batch, mut request: MaximalSuffixRequest) -> Result<Response, Problem> {
    let [text] = batch.load([request.input()], Share::LINEAR).await?;
    let find = match request.algorithm {
        None | Some(Algorithm::Auto | Algorithm::ConstantSpace) => words::maximal_suffix,
        Some(Algorithm::Borders) => words::maximal_suffix_by_borders,
    };
    let job = move || {
        let words::MaximalSuffix { start, period } = find(&text.symbols());
        Ok(MaximalSuffixReply { start, period })
    };
    batch.json(BytesPerSymbol(8), job).await
}
