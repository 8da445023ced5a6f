//! Exact matching on text that arrives in pieces.
//!
//! ```
//! let set = fyke::PatternSet::new(["he", "she"])?;
//! let mut scanner = set.scanner();
//! scanner.push(b"ush", |m| println!("{} {} {}", m.index, m.start, m.end));
//! scanner.push(b"ers", |m| println!("{} {} {}", m.index, m.start, m.end));
//! scanner.finish(|m| println!("{m:?}"));
//! # Ok::<(), fyke::BuildError>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Compile patterns, with or without options | [`PatternSet`], [`PatternSetBuilder`] |
//! | Match text that is wrapped, coloured or accented | [`PatternSetBuilder::loose`], [`Fold`] |
//! | Give one pattern a mask, a case rule or an exception | [`Pattern`] |
//! | Find text by its shape | [`Pattern::regex`], [`RegexOptions`] |
//! | Find keys, tokens and personal data | [`Pack`] |
//! | Get every match | [`Scanner`] |
//! | Select, count, redact, stop, or resume | [`Stream`] |
//! | See the steps that an [`Engine`] takes | [`matching::trace`] |
//! | Build suffix arrays, suffix trees and subword graphs | [`suffix`] |
//! | Analyze or generate words | [`words`] |
//!
//! The `fyke` server runs this very code. With `default-features = false` the crate has only these
//! algorithms, and no tokio or axum.

mod cache;
#[cfg(feature = "gitleaks")]
pub mod gitleaks;
mod machine;
pub mod matching;
mod packs;
mod stream;
pub mod suffix;
mod symbols;
mod unicode;
pub mod words;
mod work;

#[cfg(feature = "server")]
mod catalog;
#[cfg(feature = "server")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "server")]
mod corpus;
#[cfg(all(test, feature = "server"))]
mod fuzzing;
#[cfg(feature = "server")]
mod index;
#[cfg(feature = "server")]
mod input;
#[cfg(feature = "server")]
mod lists;
#[cfg(feature = "server")]
mod memory;
#[cfg(feature = "server")]
mod pool;
#[cfg(feature = "server")]
mod protocol;
#[cfg(feature = "server")]
mod quantity;
#[cfg(feature = "server")]
mod records;
#[cfg(feature = "server")]
mod server;
#[cfg(feature = "server")]
mod store;

pub use matching::Engine;
pub use packs::{Pack, UnknownPack};
pub use stream::{
    Action, BuildError, Check, Checkpoint, Excerpt, Fold, Group, MaskStyle, Match, Mode, Output,
    Pattern, PatternSet, PatternSetBuilder, RegexOptions, Scanner, Select, Stream, StreamError,
    StreamOptions, TallyEntry, UnknownFold,
};
pub use symbols::Unit;
#[cfg(feature = "bench-steps")]
#[doc(hidden)]
pub use work::count as count_steps;
