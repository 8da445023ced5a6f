//! `POST /v1/analyze/wildcard`

use super::prelude::*;
use crate::words;

operation! {
    /// Find a pattern in a text when both may hold wildcards
    analyze_wildcard at "/v1/analyze/wildcard": WildcardRequest => WildcardReply
}

batch::request! {
    struct WildcardRequest {
        pattern: Input,
        /// The one symbol that matches any other. The default is `?`.
        wildcard: Option<Input>,
    }
}

#[derive(Serialize, ToSchema)]
struct WildcardReply {
    /// Where each occurrence starts.
    starts: Vec<usize>,
}

async fn run(mut batch: Batch, mut request: WildcardRequest) -> Result<Response, Problem> {
    let default = || Input { text: Some("?".into()), ..Input::default() };
    let inputs = [request.input(), request.pattern, request.wildcard.unwrap_or_else(default)];
    let [text, pattern, wildcard] = batch.load(inputs, Share::N_LOG_N).await?;
    let job = move || {
        let [wildcard] = wildcard.symbols()[..] else {
            return Err(Code::InvalidInput.because(
                "`wildcard` is not one symbol: give one character, or one byte if any input is base64",
            ));
        };
        let starts = words::wildcard_starts(&text.symbols(), &pattern.symbols(), wildcard)?;
        Ok(WildcardReply { starts })
    };
    batch.json(BytesPerSymbol(96), job).await
}
