//! `POST /v1/analyze/square`

use super::prelude::*;
use crate::words;

operation! {
    /// Find a piece of a text that is repeated at once
    analyze_square at "/v1/analyze/square": SquareRequest => SquareReply
}

batch::request! {
    struct SquareRequest {
        #[schema(inline)]
        algorithm: Option<Algorithm>,
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum Algorithm {
    Auto,
    Lz,
    Halving,
}

#[derive(Serialize, ToSchema)]
struct SquareReply {
    /// Any one square, or null if the text is square-free.
    #[schema(required)]
    square: Option<Square>,
}

/// The `period` symbols from `start` are followed by the same again.
#[derive(Serialize, ToSchema)]
struct Square {
    start: usize,
    period: usize,
}

async fn run(mut batch: Batch, mut request: SquareRequest) -> Result<Response, Problem> {
    let halving = matches!(request.algorithm, Some(Algorithm::Halving));
    let share = if halving { Share::N_LOG_N } else { Share::LINEAR };
    let [text] = batch.load([request.input()], share).await?;
    let job = move || {
        let word = text.symbols();
        let found =
            if halving { words::square_by_halving(&word) } else { words::square_by_lz(&word)? };
        let square = found.map(|words::Square { start, period }| Square { start, period });
        Ok(SquareReply { square })
    };
    batch.json(BytesPerSymbol(56), job).await
}
