//! `POST /v1/build/suffix-tree`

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
    self, Batch, BytesPerSymbol, JSON, LoadedInput, ReplyWriter, Share,
};
use crate::suffix::{SuffixTree, TreeAlgorithm};

batch::request! {
    struct SuffixTreeRequest {
        #[schema(inline)]
        algorithm: Option<Algorithm>,
    }
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum Algorithm {
    Auto,
    Ukkonen,
    Mccreight,
    SuffixArray,
}

#[derive(Serialize, ToSchema)]
struct SuffixTreeReply<'a> {
    /// In preorder, with children in symbol order and the end marker first. The root is node 0.
    #[schema(value_type = Vec<SuffixTreeNode>)]
    nodes: lazy::Array<'a, SuffixTreeNode>,
}

#[derive(Serialize, ToSchema)]
struct SuffixTreeNode {
    /// Null for the root.
    #[schema(required)]
    parent: Option<usize>,
    /// Where the label of the edge from the parent starts, in the path's leftmost occurrence.
    start: usize,
    /// Where it ends. A leaf's label includes the end marker, which is at the text's length.
    end: usize,
    /// For an inner node, the node whose path lacks only the first symbol. The root's is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    link: Option<usize>,
    /// For a leaf, where its suffix starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    suffix: Option<usize>,
}

/// Build the suffix tree of a text
#[utoipa::path(
    post, path = "/v1/build/suffix-tree", tag = "build", request_body = SuffixTreeRequest,
    responses((
        status = OK, description = "The tree of the text and an end marker",
        content((SuffixTreeReply = "application/json"), (String = "text/vnd.graphviz")),
    )),
)]
pub(super) async fn build_suffix_tree(
    State(app): State<Arc<App>>,
    _: NoQuery,
    headers: HeaderMap,
    Parsed(mut request, memory): Parsed<SuffixTreeRequest>,
) -> Result<Response, Problem> {
    let algorithm = match request.algorithm {
        None | Some(Algorithm::Auto) => TreeAlgorithm::Auto,
        Some(Algorithm::Ukkonen) => TreeAlgorithm::Ukkonen,
        Some(Algorithm::Mccreight) => TreeAlgorithm::McCreight,
        Some(Algorithm::SuffixArray) => TreeAlgorithm::SuffixArray,
    };
    let mut batch = Batch::new(app, memory);
    let [text] = batch.load([request.input()], Share::LINEAR).await?;
    let build = move |_: &mut _| Ok((SuffixTree::build(&text.symbols(), algorithm)?, text));
    let format = negotiate(&headers, &[JSON, DOT]);
    let reply =
        batch.stream(BytesPerSymbol(96), format, build, move |(tree, text), output| match format {
            DOT => Drawing::write(output, "suffix_tree", |drawing| draw(&tree, &text, drawing)),
            _ => list(&tree, output),
        });
    reply.await
}

fn list(tree: &SuffixTree, output: &mut ReplyWriter) -> io::Result<()> {
    let describe = |number| {
        let node = tree.node(number)?;
        Some(SuffixTreeNode {
            parent: node.parent,
            start: node.label.start,
            end: node.label.end,
            link: node.link,
            suffix: node.suffix,
        })
    };
    output.json(&SuffixTreeReply { nodes: lazy::Array(&describe) })
}

fn draw(tree: &SuffixTree, text: &LoadedInput, drawing: &mut Drawing) -> io::Result<()> {
    let symbols = text.symbols();
    for (number, node) in tree.nodes().enumerate() {
        match node.suffix {
            Some(suffix) => drawing.node(number, "box", suffix)?,
            None => drawing.node(number, "circle", "")?,
        }
        let Some(parent) = node.parent else { continue };
        let marker = if node.suffix.is_some() { "$" } else { "" };
        let label = Label(text.alphabet, &symbols[node.label.start..node.label.end - marker.len()]);
        drawing.edge(parent, number, format_args!("{label}{marker}"))?;
        if let Some(link) = node.link {
            drawing.link(number, link)?;
        }
    }
    Ok(())
}
