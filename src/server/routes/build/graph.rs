//! `POST /v1/build/subword-graph`

use std::io;
use std::sync::Arc;

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::dot::{DOT, Drawing, Label};
use super::lazy;
use crate::protocol::problem::Problem;
use crate::server::App;
use crate::server::extract::{NoQuery, Parsed, negotiate};
use crate::server::routes::batch::{
    self, Alphabet, Batch, BytesPerSymbol, JSON, ReplyWriter, Share,
};
use crate::suffix::{GraphAlgorithm, SubwordGraph};

batch::request! {
    struct SubwordGraphRequest {
        #[schema(inline)]
        algorithm: Option<Algorithm>,
    }
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum Algorithm {
    Auto,
    Online,
    Skeleton,
}

#[derive(Serialize, ToSchema)]
struct SubwordGraphReply<'a> {
    /// Breadth first, with edges in symbol order.
    #[schema(value_type = Vec<SubwordGraphState>)]
    states: lazy::Array<'a, SubwordGraphState>,
}

#[derive(Serialize, ToSchema)]
struct SubwordGraphState {
    /// The length of the longest word that leads here.
    length: usize,
    /// The state of that word's longest suffix that leads elsewhere. Null for state 0.
    #[schema(required)]
    link: Option<usize>,
    /// Whether the words that lead here are suffixes of the text.
    accepts: bool,
    /// From symbol to state. A byte of `base64` input is the character with its number.
    #[schema(value_type = BTreeMap<String, usize>)]
    edges: lazy::Edges,
}

/// Build the subword graph (DAWG) of a text
#[utoipa::path(
    post, path = "/v1/build/subword-graph", tag = "build", request_body = SubwordGraphRequest,
    responses((
        status = OK, description = "The smallest automaton that accepts the text's suffixes",
        content((SubwordGraphReply = "application/json"), (String = "text/vnd.graphviz")),
    )),
)]
pub(super) async fn build_subword_graph(
    State(app): State<Arc<App>>,
    _: NoQuery,
    headers: HeaderMap,
    Parsed(mut request, memory): Parsed<SubwordGraphRequest>,
) -> Result<Response, Problem> {
    let algorithm = match request.algorithm {
        None | Some(Algorithm::Auto) => GraphAlgorithm::Auto,
        Some(Algorithm::Online) => GraphAlgorithm::Online,
        Some(Algorithm::Skeleton) => GraphAlgorithm::Skeleton,
    };
    let mut batch = Batch::new(app, memory);
    let [text] = batch.load([request.input()], Share::LINEAR).await?;
    let alphabet = text.alphabet;
    let build = move |_: &mut _| Ok(SubwordGraph::build(&text.symbols(), algorithm)?);
    let format = negotiate(&headers, &[JSON, DOT]);
    let reply =
        batch.stream(BytesPerSymbol(128), format, build, move |graph, output| match format {
            DOT => {
                Drawing::write(output, "subword_graph", |drawing| draw(&graph, alphabet, drawing))
            }
            _ => list(&graph, alphabet, output),
        });
    reply.await
}

fn list(graph: &SubwordGraph<u32>, alphabet: Alphabet, output: &mut ReplyWriter) -> io::Result<()> {
    let describe = |number| {
        let state = graph.state(number)?;
        Some(SubwordGraphState {
            length: state.length,
            link: state.link,
            accepts: state.accepts,
            edges: lazy::Edges(alphabet, graph.edges(number).collect()),
        })
    };
    output.json(&SubwordGraphReply { states: lazy::Array(&describe) })
}

fn draw(graph: &SubwordGraph<u32>, alphabet: Alphabet, drawing: &mut Drawing) -> io::Result<()> {
    for (number, state) in graph.states().enumerate() {
        let shape = if state.accepts { "doublecircle" } else { "circle" };
        drawing.node(number, shape, number)?;
        for (symbol, target) in graph.edges(number) {
            drawing.edge(number, target, Label(alphabet, &[symbol]))?;
        }
        if let Some(link) = state.link {
            drawing.link(number, link)?;
        }
    }
    Ok(())
}
