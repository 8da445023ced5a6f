//! Borders, periods, rotations, factorizations, distances and word families.
//!
//! A *word* is a slice of symbols, and a *factor* is a substring of one. Most functions ask only
//! that symbols can be compared, so they take bytes, characters or tokens alike. Positions count
//! symbols from zero, and the empty word is always valid. Where symbols must be sorted or looked
//! up, a bound leaves out a factor of log σ for σ distinct symbols.
//!
//! ```
//! use fyke::words;
//!
//! let word: Vec<char> = "żółwżółwżó".chars().collect();
//! assert_eq!(words::periods(&word), [4, 8, 10]);
//! assert_eq!(words::edit_distance(&word, &word[2..]), 2);
//! ```

mod automata;
mod binary_equivalent;
pub(crate) mod bit_parallel;
mod borders;
mod convolution;
mod edit_distance;
mod error;
mod euler;
pub mod families;
mod fibonacci_factor;
mod lz;
mod maximal_suffix;
mod rotations;
#[cfg(test)]
pub(crate) mod samples;
mod square_equivalence;
mod squares;
mod superstring;
mod wildcard;
mod z_function;

pub use automata::Automaton;
pub use binary_equivalent::binary_equivalent;
pub use borders::{periods, prefix_function, root_length, strong_borders};
pub use edit_distance::{Closest, Edit, closest, edit_distance, edit_script};
pub use error::Error;
pub use fibonacci_factor::is_fibonacci_factor;
pub use lz::{Factor, lz_factors};
pub use maximal_suffix::{MaximalSuffix, maximal_suffix, maximal_suffix_by_borders};
pub use rotations::{LeastRotation, cyclic_shift, least_rotation};
pub use square_equivalence::square_equivalent;
pub use squares::{Square, square_by_halving, square_by_lz};
pub use superstring::superstring;
pub use wildcard::wildcard_starts;
pub use z_function::z_function;
