//! A set's options, as a query or a JSON body gives them.

use serde::{Deserialize, Serialize};
use utoipa::openapi::{Array, ArrayBuilder, Object, ObjectBuilder, Type};
use utoipa::{IntoParams, ToSchema};

use crate::catalog::sets::SetOptions;
use crate::server::problem::{Code, Problem};
use crate::stream::Options;
use crate::{Engine, Fold};

/// The options of a pattern set.
#[derive(Debug, Default, Deserialize, Serialize, IntoParams, ToSchema)]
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
    /// For whole words: an edge needs no boundary beside a symbol of a script that is written
    /// without spaces, such as Chinese.
    pub unspaced_words: Option<bool>,
    /// Also match each pattern's NFC and NFD spelling.
    pub normalize: Option<bool>,
    /// The foldings that patterns and text are read through. In a query, put commas between them.
    #[param(schema_with = foldings, style = Form, explode = false)]
    #[schema(schema_with = foldings)]
    pub fold: Option<Vec<String>>,
    /// Add `ignore_case`, `unspaced_words` and the foldings `escapes`, `forms`, `accents` and
    /// `spaces` to the other options. A description has it if the set has all of those.
    pub loose: Option<bool>,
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
        let names = self.fold.iter().flatten().flat_map(|names| names.split(',')).map(str::trim);
        let fold = names.filter(|name| !name.is_empty()).map(str::parse::<Fold>);
        let matching = Options {
            engine: engine
                .map_err(|unknown| Code::InvalidOption.because(unknown))?
                .unwrap_or_default(),
            ignore_case: self.ignore_case.unwrap_or_default(),
            whole_words: self.whole_words.unwrap_or_default(),
            unspaced_words: self.unspaced_words.unwrap_or_default(),
            normalize: self.normalize.unwrap_or_default(),
            fold: fold
                .collect::<Result<_, _>>()
                .map_err(|unknown| Code::InvalidOption.because(unknown))?,
            wildcard: self.wildcard,
            max_edits: self.max_edits,
        };
        let matching = if self.loose == Some(true) { matching.loosened() } else { matching };
        Ok(SetOptions { matching, secret: self.secret.unwrap_or_default() })
    }
}

impl From<SetOptions> for PatternOptions {
    fn from(SetOptions { matching, secret }: SetOptions) -> PatternOptions {
        PatternOptions {
            engine: Some(matching.engine.to_string()),
            ignore_case: Some(matching.ignore_case),
            whole_words: Some(matching.whole_words),
            unspaced_words: Some(matching.unspaced_words),
            normalize: Some(matching.normalize),
            fold: Some(matching.fold.iter().map(|fold| fold.to_string()).collect()),
            loose: Some(matching == matching.loosened()),
            wildcard: matching.wildcard,
            max_edits: matching.max_edits,
            secret: Some(secret),
        }
    }
}

fn engines() -> Object {
    one_of(Engine::ALL.iter().map(|engine| engine.name()))
}

fn foldings() -> Array {
    ArrayBuilder::new().items(one_of(Fold::ALL.iter().map(|fold| fold.name()))).build()
}

fn one_of(names: impl Iterator<Item = &'static str>) -> Object {
    ObjectBuilder::new().schema_type(Type::String).enum_values(Some(names)).build()
}
