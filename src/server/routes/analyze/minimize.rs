//! `POST /v1/analyze/minimize`

use super::automaton::FiniteAutomaton;
use super::prelude::*;

operation! {
    /// Make the smallest automaton that accepts the same words
    analyze_minimize at "/v1/analyze/minimize": MinimizeRequest => MinimizeReply
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct MinimizeRequest {
    automaton: FiniteAutomaton,
}

#[derive(Serialize, ToSchema)]
struct MinimizeReply {
    /// Its states are numbered breadth first in symbol order. None always rejects, unless it is the
    /// only one.
    automaton: FiniteAutomaton,
}

async fn run(mut batch: Batch, request: MinimizeRequest) -> Result<Response, Problem> {
    batch.count_input(request.automaton.size(), Share::N_LOG_N);
    let limits = batch.app.limits.clone();
    let job = move || {
        let minimal = request.automaton.build("automaton", &limits)?.minimized();
        Ok(MinimizeReply { automaton: FiniteAutomaton::from(&minimal) })
    };
    batch.json(BytesPerSymbol(180), job).await
}
