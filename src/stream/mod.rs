//! Pattern sets, and the scanner that every driver runs.
//!
//! Text passes through these parts, top to bottom:
//!
//! | Part | Job |
//! | --- | --- |
//! | `window` | Keeps the little text that may still be needed |
//! | `search`, `folded` | Run the engine that a set's options call for |
//! | `finder` | Turns its hits into matches: offsets, whole words, the set's version |
//! | `matcher` | Merges the finders, and releases matches once nothing can change them |
//! | `select`, `redact`, `ruler` | Choose among matches, mask them, convert their offsets |
//! | `answers` | Gives the output that the client asked for |
//!
//! A [`Scanner`] is a window and a matcher. A [`Stream`] adds the rest, and `checkpoint`.

mod answers;
mod build;
mod checkpoint;
mod compile;
mod finder;
mod folded;
mod matcher;
mod options;
mod redact;
mod ruler;
mod scanner;
mod search;
mod select;
mod session;
mod set;
mod window;

#[cfg(test)]
mod tests;

pub use build::{BuildError, PatternSetBuilder};
pub use checkpoint::Checkpoint;
pub use options::{Mode, Select, StreamError, StreamOptions};
pub use scanner::{Match, Scanner};
pub use session::{Output, Stream};
pub use set::PatternSet;
