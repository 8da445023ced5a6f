//! Building suffix structures and automata.

use super::Routes;

pub(super) fn routes() -> Routes {
    Routes::new()
}
