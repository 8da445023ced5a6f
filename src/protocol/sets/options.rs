//! A set's options, as a query or a JSON body gives them.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::openapi::{Array, ArrayBuilder, Object, ObjectBuilder, Type};
use utoipa::{IntoParams, ToSchema};

use super::problems::refused;
use crate::catalog::sets::{ListBuilder, SetOptions};
use crate::protocol::problem::{Code, Problem};
use crate::stream::Options;
use crate::{Engine, Fold, Pack};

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
    /// Also match each literal as programs print it: trimmed, line by line, with the escapes of
    /// URLs, JSON, HTML and shells, and in Base64 or hexadecimal. With the folding `escapes`,
    /// literals and regexes are also found inside the escape sequences that it skips.
    pub encodings: Option<bool>,
    /// One character that, in a pattern, stands for any one symbol.
    #[param(value_type = Option<String>, min_length = 1, max_length = 1)]
    #[schema(value_type = Option<String>, min_length = 1, max_length = 1)]
    pub wildcard: Option<char>,
    /// Match within this many insertions, deletions or substitutions of symbols.
    pub max_edits: Option<u32>,
    /// The most bytes that an attempt of a regex may read and stay undecided: 64 KiB by default.
    /// One that reads more is an occurrence, with `overlong`.
    #[param(minimum = 1, maximum = 16_777_216)]
    #[schema(minimum = 1, maximum = 16_777_216)]
    pub max_length: Option<usize>,
    /// Built-in regexes to add after the other patterns. In a query, put commas between the names.
    /// They become patterns of the set, so a description does not have this field.
    #[param(schema_with = packs, style = Form, explode = false)]
    #[schema(schema_with = packs)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub packs: Option<Vec<String>>,
    /// Never show the patterns: not in a reply, an error or the log.
    pub secret: Option<bool>,
}

impl PatternOptions {
    /// These options, with the defaults for those not given.
    pub(crate) fn resolve(&self) -> Result<SetOptions, Problem> {
        let engine = self.engine.as_deref().map(str::parse).transpose();
        let matching = Options {
            engine: engine
                .map_err(|unknown| Code::InvalidOption.because(unknown))?
                .unwrap_or_default(),
            ignore_case: self.ignore_case.unwrap_or_default(),
            whole_words: self.whole_words.unwrap_or_default(),
            unspaced_words: self.unspaced_words.unwrap_or_default(),
            normalize: self.normalize.unwrap_or_default(),
            fold: parse_names::<Fold, _>(self.fold.as_deref())?,
            encodings: self.encodings.unwrap_or_default(),
            wildcard: self.wildcard,
            max_edits: self.max_edits,
            max_length: self.max_length,
        };
        let matching = if self.loose == Some(true) { matching.loosened() } else { matching };
        Ok(SetOptions { matching, secret: self.secret.unwrap_or_default() })
    }

    /// Adds the regexes of the packs to `list`, each pack once.
    pub(crate) fn add_packs(&self, list: &mut ListBuilder) -> Result<(), Problem> {
        let named: Vec<Pack> = parse_names(self.packs.as_deref())?;
        let packs = Pack::ALL.iter().filter(|pack| named.contains(pack));
        packs.flat_map(|pack| pack.patterns()).try_for_each(|pattern| {
            list.push(pattern).map_err(|why| refused("packs", list.count(), why))
        })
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
            encodings: Some(matching.encodings),
            wildcard: matching.wildcard,
            max_edits: matching.max_edits,
            max_length: matching.max_length,
            packs: None,
            secret: Some(secret),
        }
    }
}

/// The names in a list whose entries may each hold several, with commas between.
pub(super) fn names(list: &[String]) -> impl Iterator<Item = &str> {
    list.iter().flat_map(|names| names.split(',')).map(str::trim).filter(|name| !name.is_empty())
}

pub(crate) fn parse_names<T: FromStr<Err: Display>, All: FromIterator<T>>(
    list: Option<&[String]>,
) -> Result<All, Problem> {
    let parsed: Result<All, _> = names(list.unwrap_or_default()).map(str::parse).collect();
    parsed.map_err(|unknown| Code::InvalidOption.because(unknown))
}

fn engines() -> Object {
    one_of(Engine::ALL.iter().map(|engine| engine.name()))
}

pub(crate) fn foldings() -> Array {
    ArrayBuilder::new().items(one_of(Fold::ALL.iter().map(|fold| fold.name()))).build()
}

fn packs() -> Array {
    ArrayBuilder::new().items(one_of(Pack::ALL.iter().map(|pack| pack.name()))).build()
}

fn one_of(names: impl Iterator<Item = &'static str>) -> Object {
    ObjectBuilder::new().schema_type(Type::String).enum_values(Some(names)).build()
}
