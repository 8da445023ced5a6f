//! `POST /v1/build/automaton`

use std::io;
use std::sync::Arc;

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::dot::{DOT, Drawing, Label};
use super::lazy;
use crate::memory::Reservation;
use crate::protocol::problem::{Code, Problem};
use crate::server::App;
use crate::server::extract::{NoQuery, Parsed, negotiate};
use crate::server::limits::Limits;
use crate::server::routes::batch::{
    Alphabet, Batch, BytesPerSymbol, JSON, List, ReplyWriter, Share,
};
use crate::suffix::{AutomatonAlgorithm, PatternAutomaton};

/// An automaton may have this many edges and matches for each symbol of the limit on batch input.
const SIZE_PER_SYMBOL: usize = 4;

/// The memory for an edge or a match, with room for its list to grow.
const BYTES_PER_EDGE: usize = 10;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct AutomatonRequest {
    /// Their symbols are characters, or bytes if any pattern is given as `base64`.
    patterns: List,
    #[schema(inline)]
    algorithm: Option<Algorithm>,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum Algorithm {
    Auto,
    FailureLinks,
    Direct,
}

#[derive(Serialize, ToSchema)]
struct AutomatonReply<'a> {
    /// One for each prefix of a pattern: breadth first, with edges in symbol order.
    #[schema(value_type = Vec<AutomatonState>)]
    states: lazy::Array<'a, AutomatonState<'a>>,
}

#[derive(Serialize, ToSchema)]
struct AutomatonState<'a> {
    /// The state of the longest proper suffix that has one. That of state 0 is 0.
    fail: usize,
    /// The index of every pattern that ends here, ascending.
    matches: &'a [u32],
    /// From symbol to state, unless that is 0. A byte is the character with its number.
    #[schema(value_type = BTreeMap<String, usize>)]
    edges: lazy::Edges,
}

/// Build the automaton that finds some patterns
#[utoipa::path(
    post, path = "/v1/build/automaton", tag = "build", request_body = AutomatonRequest,
    responses((
        status = OK, description = "The Aho-Corasick automaton, with all its edges",
        content((AutomatonReply = "application/json"), (String = "text/vnd.graphviz")),
    )),
)]
pub(super) async fn build_automaton(
    State(app): State<Arc<App>>,
    _: NoQuery,
    headers: HeaderMap,
    Parsed(request, memory): Parsed<AutomatonRequest>,
) -> Result<Response, Problem> {
    let (alphabet, limits) = (request.patterns.alphabet, app.limits.clone());
    let mut batch = Batch::new(app, memory);
    batch.count_input(request.patterns.size(), Share::LINEAR);
    let job = move |memory: &mut _| build(&request, &limits, memory);
    let format = negotiate(&headers, &[JSON, DOT]);
    let reply =
        batch.stream(BytesPerSymbol(112), format, job, move |automaton, output| match format {
            DOT => {
                Drawing::write(output, "automaton", |drawing| draw(&automaton, alphabet, drawing))
            }
            _ => list(&automaton, alphabet, output),
        });
    reply.await
}

fn build(
    request: &AutomatonRequest,
    limits: &Limits,
    memory: &mut Reservation,
) -> Result<PatternAutomaton<u32>, Problem> {
    let algorithm = match request.algorithm {
        None | Some(Algorithm::Auto) => AutomatonAlgorithm::Auto,
        Some(Algorithm::FailureLinks) => AutomatonAlgorithm::FailureLinks,
        Some(Algorithm::Direct) => AutomatonAlgorithm::Direct,
    };
    let patterns = request.patterns.symbols(limits, Share::LINEAR)?;
    if let Some(index) = patterns.iter().position(Vec::is_empty) {
        return Err(
            Code::InvalidPattern.because(format_args!("pattern {index} is empty: remove it"))
        );
    }
    let max_size = SIZE_PER_SYMBOL * Share::LINEAR.limit(limits);
    // The number of edges can be quadratic. A build that is allowed too few stops before it
    // allocates them, so the allowance and its reservation grow until they suffice.
    let (held, mut allowed) = (memory.bytes(), request.patterns.size().max(1));
    loop {
        allowed = allowed.saturating_mul(8).min(max_size);
        memory.try_resize(held + allowed * BYTES_PER_EDGE)?;
        match PatternAutomaton::build(&patterns, algorithm, allowed) {
            Ok(automaton) => return Ok(automaton),
            Err(_) if allowed < max_size => {}
            Err(error) => return Err(Problem::too_large(error.what, error.limit, Share::FLAG)),
        }
    }
}

fn list(
    automaton: &PatternAutomaton<u32>,
    alphabet: Alphabet,
    output: &mut ReplyWriter,
) -> io::Result<()> {
    let describe = |number| {
        let state = automaton.state(number)?;
        Some(AutomatonState {
            fail: state.fail,
            matches: state.matches,
            edges: lazy::Edges(alphabet, automaton.edges(number).collect()),
        })
    };
    output.json(&AutomatonReply { states: lazy::Array(&describe) })
}

fn draw(
    automaton: &PatternAutomaton<u32>,
    alphabet: Alphabet,
    drawing: &mut Drawing,
) -> io::Result<()> {
    for (number, state) in automaton.states().enumerate() {
        match state.matches {
            [] => drawing.node(number, "circle", number)?,
            matches => {
                drawing.node(number, "doublecircle", format_args!(r"{number}\n{matches:?}"))?
            }
        }
        for (symbol, target) in automaton.edges(number) {
            drawing.edge(number, target, Label(alphabet, &[symbol]))?;
        }
        if state.fail != 0 {
            drawing.link(number, state.fail)?;
        }
    }
    Ok(())
}
