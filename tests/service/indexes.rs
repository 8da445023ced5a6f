//! The routes under `/v1/indexes`.
