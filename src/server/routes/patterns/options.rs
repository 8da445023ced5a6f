//! A set's options, as a query or a JSON body gives them.

use serde::{Deserialize, Serialize};
use utoipa::openapi::{Object, ObjectBuilder, Type};
use utoipa::{IntoParams, ToSchema};

use crate::Engine;
use crate::catalog::sets::SetOptions;
use crate::server::problem::{Code, Problem};

/// The options of a pattern set.
#[derive(Debug, Deserialize, Serialize, IntoParams, ToSchema)]
#[into_params(parameter_in = Query)]
pub(crate) struct PatternOptions {
    /// The algorithm. `aho-corasick` and `auto` take any number of patterns, the others one.
    #[param(schema_with = engines)]
    #[schema(schema_with = engines)]
    pub engine: Option<String>,
    /// Compare under Unicode simple case folding.
    pub ignore_case: Option<bool>,
    /// Match only where neither neighbour is a word symbol.
    pub whole_words: Option<bool>,
    /// Also match each pattern's NFC and NFD spelling.
    pub normalize: Option<bool>,
    /// One character that, in a pattern, stands for any one symbol.
    #[param(value_type = Option<String>, min_length = 1, max_length = 1)]
    #[schema(value_type = Option<String>, min_length = 1, max_length = 1)]
    pub wildcard: Option<char>,
    /// Match within this many insertions, deletions or substitutions of symbols.
    pub max_edits: Option<u32>,
    /// Never show the patterns: not in a reply, an error or the log.
    pub secret: Option<bool>,
}

impl PatternOptions {
    /// These options, with the defaults for those not given.
    pub(crate) fn resolve(self) -> Result<SetOptions, Problem> {
        let engine = self.engine.as_deref().map(str::parse).transpose();
        Ok(SetOptions {
            engine: engine
                .map_err(|unknown| Code::InvalidOption.because(unknown))?
                .unwrap_or_default(),
            ignore_case: self.ignore_case.unwrap_or_default(),
            whole_words: self.whole_words.unwrap_or_default(),
            normalize: self.normalize.unwrap_or_default(),
            wildcard: self.wildcard,
            max_edits: self.max_edits,
            secret: self.secret.unwrap_or_default(),
        })
    }
}

impl From<SetOptions> for PatternOptions {
    fn from(options: SetOptions) -> PatternOptions {
        PatternOptions {
            engine: Some(options.engine.to_string()),
            ignore_case: Some(options.ignore_case),
            whole_words: Some(options.whole_words),
            normalize: Some(options.normalize),
            wildcard: options.wildcard,
            max_edits: options.max_edits,
            secret: Some(options.secret),
        }
    }
}

fn engines() -> Object {
    let names = Engine::ALL.iter().map(|engine| engine.name());
    ObjectBuilder::new().schema_type(Type::String).enum_values(Some(names)).build()
}
