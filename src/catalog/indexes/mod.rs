//! Named indexes.
