//! Building suffix structures and automata.

mod array;
mod automaton;
mod dot;
mod graph;
mod lazy;
mod tree;

use utoipa_axum::routes;

use super::Routes;

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(array::build_suffix_array))
        .routes(routes!(tree::build_suffix_tree))
        .routes(routes!(graph::build_subword_graph))
        .routes(routes!(automaton::build_automaton))
}
