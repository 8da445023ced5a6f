//! Named pattern sets.
