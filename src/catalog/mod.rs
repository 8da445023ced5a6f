//! Named pattern sets and indexes.

pub(crate) mod indexes;
pub(crate) mod sets;
