//! Pattern sets, and the scanner that every driver runs.
//!
//! Text passes through these parts, top to bottom:
//!
//! | Part | Job |
//! | --- | --- |
//! | [`window`] | Keeps the little text that may still be needed |
//! | [`search`], [`folded`] | Run the engine that a set's options call for |
//! | [`finder`] | Turns its hits into matches: offsets, whole words, the set's version |
//! | [`scanner`] | Merges the finders, and releases matches once nothing can change them |
//! | [`select`], [`redact`], [`ruler`] | Choose among matches, mask them, convert their offsets |
//! | [`modes`] | Gives the output that the client asked for |
//! | [`checkpoint`] | Saves and restores a stream's counters |

mod build;
mod checkpoint;
mod finder;
mod folded;
mod modes;
mod options;
mod redact;
mod ruler;
mod scanner;
mod search;
mod select;
mod set;
mod window;

#[cfg(test)]
mod tests;

pub use build::{BuildError, PatternSetBuilder};
pub use checkpoint::Checkpoint;
pub use modes::{Output, Stream};
pub use options::{Mode, Select, StreamError, StreamOptions};
pub use scanner::{Match, Scanner};
pub use set::PatternSet;
