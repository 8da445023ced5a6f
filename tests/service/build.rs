//! The routes under `/v1/build`.
