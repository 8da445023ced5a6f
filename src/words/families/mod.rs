//! Famous words, each made in time linear in its length.
//!
//! They are extreme in some way, which makes them good tests for other algorithms: Fibonacci words
//! are as repetitive as a word without a period can be, square-free words never repeat themselves
//! at once, and de Bruijn words contain everything.
//!
//! # Errors
//!
//! Every function refuses to make more than [`MAX_LEN`](crate::suffix::MAX_LEN) symbols.

mod de_bruijn;
mod lyndon;
mod morphic;
mod sequences;

pub use de_bruijn::{de_bruijn_by_euler, de_bruijn_by_lyndon, richest};
pub use lyndon::{LyndonCounts, lyndon_counts, lyndon_words};
pub use morphic::{fibonacci, hanoi, morphic, square_free_thue, thue_morse};
pub use sequences::{champernowne, kolakoski, pascal, square_free_midpoint};

use crate::work;

/// The word of these ASCII symbols.
fn spell(symbols: impl IntoIterator<Item = u8>) -> String {
    let counted = symbols.into_iter().inspect(|_| work::step());
    counted.map(char::from).collect()
}
