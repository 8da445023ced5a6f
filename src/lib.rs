//! Exact matching on text that arrives in pieces.

pub mod matching;
mod stream;
pub mod suffix;
mod symbols;
pub mod words;
mod work;

#[cfg(feature = "server")]
mod catalog;
#[cfg(feature = "server")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "server")]
mod index;
#[cfg(feature = "server")]
mod input;
#[cfg(feature = "server")]
mod pool;
#[cfg(feature = "server")]
mod server;
#[cfg(feature = "server")]
mod store;

pub use matching::Engine;
pub use stream::{
    BuildError, Checkpoint, Match, Mode, Output, PatternSet, PatternSetBuilder, Scanner, Select,
    Stream, StreamError, StreamOptions,
};
pub use symbols::Unit;
#[cfg(feature = "bench-steps")]
#[doc(hidden)]
pub use work::count as count_steps;
