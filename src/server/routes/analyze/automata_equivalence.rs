//! `POST /v1/analyze/automata-equivalence`

use super::automaton::FiniteAutomaton;
use super::prelude::*;

operation! {
    /// Tell whether two automata accept the same words
    analyze_automata_equivalence at "/v1/analyze/automata-equivalence": AutomataEquivalenceRequest => AutomataEquivalenceReply
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct AutomataEquivalenceRequest {
    automaton: FiniteAutomaton,
    other: FiniteAutomaton,
}

#[derive(Serialize, ToSchema)]
struct AutomataEquivalenceReply {
    equivalent: bool,
    /// A word that exactly one of them accepts. It may be the empty word.
    #[schema(required)]
    witness: Option<String>,
}

async fn run(mut batch: Batch, request: AutomataEquivalenceRequest) -> Result<Response, Problem> {
    batch.count_input(request.automaton.size(), Share::N_LOG_N);
    batch.count_input(request.other.size(), Share::N_LOG_N);
    let limits = batch.app.limits.clone();
    let job = move || {
        let automaton = request.automaton.build("automaton", &limits)?;
        let witness = automaton.witness(&request.other.build("other", &limits)?);
        let witness = witness.map(String::from_iter);
        Ok(AutomataEquivalenceReply { equivalent: witness.is_none(), witness })
    };
    batch.json(BytesPerSymbol(120), job).await
}
