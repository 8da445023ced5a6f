//! Immutable segments of documents, and the queries over a snapshot of them.
