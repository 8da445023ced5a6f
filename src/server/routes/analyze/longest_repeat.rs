//! `POST /v1/analyze/longest-repeat`

use std::num::NonZeroUsize;

use super::prelude::*;
use crate::suffix::{self, Occurrences, Repeat};

operation! {
    /// Find the longest substring that occurs several times
    analyze_longest_repeat at "/v1/analyze/longest-repeat": LongestRepeatRequest => LongestRepeatReply
}

batch::request! {
    struct LongestRepeatRequest {
        /// How often it must occur, overlaps included.
        #[schema(value_type = Option<usize>, minimum = 1, default = 2)]
        min_count: Option<NonZeroUsize>,
        /// Whether it must occur just `min_count` times.
        exact: Option<bool>,
    }
}

/// All three are 0 if no substring qualifies.
#[derive(Default, Serialize, ToSchema)]
struct LongestRepeatReply {
    /// Where it first occurs.
    start: usize,
    length: usize,
    /// How often it occurs.
    count: usize,
}

async fn run(mut batch: Batch, mut request: LongestRepeatRequest) -> Result<Response, Problem> {
    let [text] = batch.load([request.input()], Share::LINEAR).await?;
    let count = request.min_count.map_or(2, usize::from);
    let occurrences = match request.exact {
        Some(true) => Occurrences::Exactly(count),
        _ => Occurrences::AtLeast(count),
    };
    let job = move || {
        let wire = |Repeat { start, length, count }| LongestRepeatReply { start, length, count };
        Ok(suffix::longest_repeat(&text.symbols(), occurrences)?.map(wire).unwrap_or_default())
    };
    batch.json(BytesPerSymbol(40), job).await
}
