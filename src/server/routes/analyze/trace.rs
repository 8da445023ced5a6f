//! `POST /v1/analyze/trace`

use super::prelude::*;
use crate::server::routes::batch::{Alphabet, LoadedInput};
use crate::{Engine, matching, symbols};

operation! {
    /// Count the steps that an engine takes on a text
    analyze_trace at "/v1/analyze/trace": TraceRequest => TraceReply
}

/// The longest text whose steps are listed.
const MAX_LISTED_BYTES: usize = 1 << 12;

batch::request! {
    struct TraceRequest {
        pattern: Input,
        /// Any engine that a pattern set may name. The default is `auto`.
        engine: Option<String>,
    }
}

#[derive(Serialize, ToSchema)]
struct TraceReply {
    /// Where each occurrence starts.
    starts: Vec<usize>,
    /// The steps spent on the whole text. Engines work on bytes.
    comparisons: u64,
    /// The most steps spent on one byte.
    max_delay: u32,
    /// The steps spent on each byte, if the text has at most 4,096.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    steps: Option<Vec<u32>>,
}

async fn run(mut batch: Batch, mut request: TraceRequest) -> Result<Response, Problem> {
    let engine = request.engine.as_deref().map_or(Ok(Engine::Auto), str::parse);
    let engine = engine.map_err(|unknown| Code::InvalidInput.because(unknown))?;
    let [text, pattern] = batch.load([request.input(), request.pattern], Share::LINEAR).await?;
    let limit = batch.app.limits.max_pattern_bytes;
    if pattern.bytes.len() > limit {
        return Err(Problem::too_large("the pattern's size", limit, "--max-pattern-bytes"));
    }
    let job = move || {
        let trace = matching::trace(engine, &pattern.bytes, &text.bytes)?;
        Ok(TraceReply {
            starts: in_symbols(trace.starts, &text),
            comparisons: trace.comparisons,
            max_delay: trace.max_delay,
            steps: (text.bytes.len() <= MAX_LISTED_BYTES).then_some(trace.steps),
        })
    };
    batch.json(BytesPerSymbol(56), job).await
}

/// The positions of the symbols that hold these ascending byte offsets.
fn in_symbols(mut offsets: Vec<usize>, text: &LoadedInput) -> Vec<usize> {
    if text.alphabet == Alphabet::Characters {
        let (mut counted, mut position) = (0, 0);
        for offset in &mut offsets {
            let boundary = symbols::round_down(&text.bytes, *offset);
            position += text.alphabet.count(&text.bytes[counted..boundary]);
            (counted, *offset) = (boundary, position);
        }
        offsets.dedup();
    }
    offsets
}
