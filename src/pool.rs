//! The bounded pool for heavy work.
