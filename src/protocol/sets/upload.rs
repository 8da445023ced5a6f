//! The patterns in the body of a `PUT`, or in a file on the command line, in any of the formats.

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::json;
use super::options::PatternOptions;
use super::problems::refused;
use crate::catalog::sets::{ListBuilder, PatternList, SetLimits, SetOptions};
use crate::lists::{self, ListError, csv, env, fasta, looks};
use crate::protocol::problem::{Code, Problem};
use crate::{Pattern, gitleaks};

/// The largest rule file of gitleaks. Reading TOML takes many times its size in memory.
pub(crate) const MAX_GITLEAKS_BYTES: usize = 2 << 20;

/// How to read a list of patterns.
#[derive(Clone, Debug, Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct ListOptions {
    /// How to read the body. By default it is JSON if it is declared or looks so, and else lines.
    #[param(inline)]
    pub format: Option<ListFormat>,
    /// The header cell above the patterns, in any case. It implies `format=csv`.
    pub column: Option<String>,
    /// With `column`: the header cell above their ids.
    pub id_column: Option<String>,
    /// With `column`: the header cell above their masks.
    pub mask_column: Option<String>,
    /// Skip the lines that begin with `#`.
    #[serde(default)]
    #[param(required = false)]
    pub comments: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ListFormat {
    /// A set or an array in JSON
    Json,
    /// A pattern on each line
    Lines,
    /// A regex on each line
    Regexes,
    /// A table with commas, semicolons, tabs or bars between its cells
    Csv,
    /// The values of a .env file
    Env,
    /// Sequences, each under a header
    Fasta,
    /// The TOML configuration of the secret scanner gitleaks
    Gitleaks,
}

/// What a list holds.
pub(crate) struct Upload {
    pub list: PatternList,
    pub options: SetOptions,
    /// What the list may not say as its author meant it.
    pub warnings: Vec<String>,
}

impl ListOptions {
    /// The format that is asked for, by name or by an option that only it has.
    pub(crate) fn asked_format(&self) -> Result<Option<ListFormat>, Problem> {
        let names_column =
            self.column.is_some() || self.id_column.is_some() || self.mask_column.is_some();
        match self.format {
            None | Some(ListFormat::Csv) if names_column => Ok(Some(ListFormat::Csv)),
            Some(_) if names_column => Err(Code::InvalidOption
                .because("only a table has columns: say format=csv, or name no column")),
            format => Ok(format),
        }
    }
}

impl ListFormat {
    /// For a body that has a regex on each line, unless it is a set in JSON. A regex may well begin
    /// as JSON does, so only what is JSON to its end counts as that.
    pub(crate) fn regexes_or_json(body: &str) -> ListFormat {
        let is_json = json::looks_like_set(body) && json::well_formed(body, "").is_ok();
        if is_json { ListFormat::Json } else { ListFormat::Regexes }
    }
}

/// Reads a list. Its `label`, which is a file's name or a content type, can only cause a warning.
pub(crate) fn parse_set(
    body: &str,
    label: &str,
    how: &ListOptions,
    mut options: PatternOptions,
    limits: SetLimits,
) -> Result<Upload, Problem> {
    let (mut list, mut warnings) = (ListBuilder::new(limits), Vec::new());
    let mut add =
        |pattern: Pattern| list.push(pattern).map_err(|why| refused("patterns", list.count(), why));
    let (mut lines, is_secret) = (lists::entries(body, how.comments), options.secret == Some(true));
    match how.asked_format()?.or(json::looks_like_set(body).then_some(ListFormat::Json)) {
        None => {
            lines.try_for_each(|line| add(Pattern::new(line)))?;
            warnings = looks::warnings(body, label, how.comments);
        }
        Some(ListFormat::Lines) => lines.try_for_each(|line| add(Pattern::new(line)))?,
        Some(ListFormat::Regexes) => lines.try_for_each(|line| add(Pattern::regex(line)))?,
        Some(ListFormat::Csv) => {
            let [text, id, mask] =
                [&how.column, &how.id_column, &how.mask_column].map(Option::as_deref);
            warnings =
                csv::read(body, csv::Columns { text, id, mask }, (how.comments, is_secret), add)?;
        }
        Some(ListFormat::Env) => warnings = env::read(body, add)?,
        Some(ListFormat::Fasta) => fasta::read(body, how.comments, add)?,
        Some(ListFormat::Gitleaks) => {
            let rules = read_gitleaks(body, is_secret)?;
            rules.patterns().try_for_each(add)?;
            warnings = rules.warnings().to_vec();
        }
        Some(ListFormat::Json) => options = json::add_set(&mut list, body, options)?,
    }
    options.add_packs(&mut list)?;
    Ok(Upload { list: list.finish(), options: options.resolve()?, warnings })
}

fn read_gitleaks(body: &str, is_secret: bool) -> Result<gitleaks::Rules, Problem> {
    if body.len() > MAX_GITLEAKS_BYTES {
        return Err(Code::TooLarge.because(format_args!(
            "the rules of gitleaks may have at most {MAX_GITLEAKS_BYTES} bytes: split them"
        )));
    }
    gitleaks::Rules::parse(body).map_err(|error| match is_secret {
        true => Code::InvalidPattern.because(
            "the rules of gitleaks cannot be read, and the cause might quote them: to see it, give \
             the file to `fyke scan --format gitleaks -f`",
        ),
        false => Code::InvalidPattern.because(error),
    })
}

impl From<ListError> for Problem {
    fn from(error: ListError) -> Problem {
        Code::InvalidPattern.because(error)
    }
}
