//! Borders, periods, rotations, factorizations, distances and word families.
//!
//! A *word* is a slice of symbols. Most functions ask only that symbols can be compared, so they
//! take bytes, characters or tokens alike. Positions count symbols from zero.

pub(crate) mod bit_parallel;
mod borders;
mod maximal_suffix;
#[cfg(test)]
mod samples;

pub use borders::{periods, prefix_function, root_length, strong_borders};
pub use maximal_suffix::{MaximalSuffix, maximal_suffix, maximal_suffix_by_borders};
