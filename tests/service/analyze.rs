//! The routes under `/v1/analyze`.
