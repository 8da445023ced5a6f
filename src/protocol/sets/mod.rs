//! Pattern sets as clients write and read them: in JSON and in the list formats.
//!
//! The server's routes and the command line both use this, so a file means the same to both.

mod export;
mod json;
mod options;
mod pattern;
mod problems;
mod raw;
mod upload;

pub(crate) use export::{is_used, write_patterns, write_set};
pub(crate) use json::{add_inline, looks_like_set, parse_patch};
pub(crate) use options::{PatternOptions, foldings, parse_names};
pub(crate) use pattern::{PatternFields, RegexSource};
pub(crate) use problems::{about, refused};
pub(crate) use upload::{ListFormat, ListOptions, MAX_GITLEAKS_BYTES, Upload, parse_set};
