//! The routes under `/v1/generate`.
