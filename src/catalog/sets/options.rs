//! The options of a set, and how a manifest writes them.

use std::ops::Not;

use serde::{Deserialize, Serialize};

use crate::Fold;
use crate::stream::Options;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "StoredOptions", into = "StoredOptions")]
pub(crate) struct SetOptions {
    pub matching: Options,
    /// Whether the patterns are kept out of replies, errors and tokens.
    pub secret: bool,
}

/// The options as a manifest has them. The fields after `secret` belong to stored format 2, and are
/// left out unless they are used.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct StoredOptions {
    engine: String,
    ignore_case: bool,
    whole_words: bool,
    normalize: bool,
    wildcard: Option<char>,
    max_edits: Option<u32>,
    secret: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fold: Vec<String>,
    #[serde(default, skip_serializing_if = "Not::not")]
    unspaced_words: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_length: Option<usize>,
    #[serde(default, skip_serializing_if = "Not::not")]
    encodings: bool,
}

impl SetOptions {
    pub(super) fn fits_format_1(&self) -> bool {
        let Options { fold, unspaced_words, max_length, encodings, .. } = self.matching;
        fold.is_empty() && !unspaced_words && max_length.is_none() && !encodings
    }
}

impl From<SetOptions> for StoredOptions {
    fn from(SetOptions { matching, secret }: SetOptions) -> StoredOptions {
        StoredOptions {
            engine: matching.engine.to_string(),
            ignore_case: matching.ignore_case,
            whole_words: matching.whole_words,
            normalize: matching.normalize,
            wildcard: matching.wildcard,
            max_edits: matching.max_edits,
            secret,
            fold: matching.fold.iter().map(|fold| fold.to_string()).collect(),
            unspaced_words: matching.unspaced_words,
            max_length: matching.max_length,
            encodings: matching.encodings,
        }
    }
}

impl TryFrom<StoredOptions> for SetOptions {
    type Error = Box<dyn std::error::Error>;

    fn try_from(stored: StoredOptions) -> Result<SetOptions, Self::Error> {
        let matching = Options {
            engine: stored.engine.parse()?,
            ignore_case: stored.ignore_case,
            whole_words: stored.whole_words,
            unspaced_words: stored.unspaced_words,
            normalize: stored.normalize,
            fold: stored.fold.iter().map(|name| name.parse::<Fold>()).collect::<Result<_, _>>()?,
            wildcard: stored.wildcard,
            max_edits: stored.max_edits,
            max_length: stored.max_length,
            encodings: stored.encodings,
        };
        Ok(SetOptions { matching, secret: stored.secret })
    }
}
