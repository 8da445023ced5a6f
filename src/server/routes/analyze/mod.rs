//! Analyzing words. Each operation is a file with its wire types, and one line in [`routes`].

mod automata_equivalence;
mod automaton;
mod binary_equivalent;
mod borders;
mod closest;
mod common_substring;
mod cyclic_equivalence;
mod edit_distance;
mod fibonacci_factor;
mod least_rotation;
mod longest_repeat;
mod lz;
mod maximal_suffix;
mod minimize;
mod prelude;
mod square;
mod square_equivalence;
mod superstring;
mod trace;
mod wildcard;

use utoipa_axum::routes;

use super::Routes;
use super::batch::{self, Input};

pub(super) fn routes() -> Routes {
    Routes::new()
        .routes(routes!(borders::analyze_borders))
        .routes(routes!(trace::analyze_trace))
        .routes(routes!(maximal_suffix::analyze_maximal_suffix))
        .routes(routes!(least_rotation::analyze_least_rotation))
        .routes(routes!(cyclic_equivalence::analyze_cyclic_equivalence))
        .routes(routes!(square_equivalence::analyze_square_equivalence))
        .routes(routes!(binary_equivalent::analyze_binary_equivalent))
        .routes(routes!(lz::analyze_lz))
        .routes(routes!(square::analyze_square))
        .routes(routes!(longest_repeat::analyze_longest_repeat))
        .routes(routes!(common_substring::analyze_common_substring))
        .routes(routes!(edit_distance::analyze_edit_distance))
        .routes(routes!(closest::analyze_closest))
        .routes(routes!(wildcard::analyze_wildcard))
        .routes(routes!(superstring::analyze_superstring))
        .routes(routes!(fibonacci_factor::analyze_fibonacci_factor))
        .routes(routes!(automata_equivalence::analyze_automata_equivalence))
        .routes(routes!(minimize::analyze_minimize))
}

batch::request! {
    struct TextRequest {}
}

batch::request! {
    struct PairRequest {
        other: Input,
    }
}
