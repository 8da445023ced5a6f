//! `POST /v1/analyze/borders`

use super::prelude::*;
use crate::words;

operation! {
    /// List the borders and periods of a text
    analyze_borders at "/v1/analyze/borders": TextRequest => BordersReply
}

#[derive(Serialize, ToSchema)]
struct BordersReply {
    /// The length of the longest border of each non-empty prefix.
    prefix_function: Vec<usize>,
    /// For each prefix, the empty one included, the longest border that is followed by another
    /// symbol than the prefix is, or -1.
    strong_borders: Vec<isize>,
    /// The length of the longest prefix that starts at each position. The first value is 0.
    z_function: Vec<usize>,
    /// All periods, ascending, the text's length included.
    periods: Vec<usize>,
    /// The length of the shortest word of which the text is a power.
    root_length: usize,
}

async fn run(mut batch: Batch, mut request: TextRequest) -> Result<Response, Problem> {
    let [text] = batch.load([request.input()], Share::LINEAR).await?;
    let job = move || {
        let word = text.symbols();
        Ok(BordersReply {
            root_length: words::root_length(&word),
            periods: words::periods(&word),
            prefix_function: words::prefix_function(&word),
            strong_borders: words::strong_borders(&word),
            z_function: words::z_function(&word),
        })
    };
    batch.json(BytesPerSymbol(40), job).await
}
