//! The patterns in a request's body: JSON, one on each line, or the rules of gitleaks.

use std::collections::BTreeSet;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::entry::Entry;
use super::options::{PatternOptions, names};
use super::problems::refused;
use super::raw::{Fields, each_element};
use crate::catalog::sets::{ListBuilder, Patch, PatternList, SetLimits, SetOptions};
use crate::server::problem::{Code, Problem};
use crate::{Pattern, gitleaks, input};

const DIFFERENT: &str = "the body and the query differ: give it once";

/// Reading TOML takes many times its size in memory.
pub(super) const MAX_GITLEAKS_BYTES: usize = 2 << 20;

/// How to read a body of patterns.
#[derive(Clone, Copy, Debug, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ListFormat {
    Json,
    Lines,
    /// A regex on each line.
    Regexes,
    /// The TOML configuration of the secret scanner gitleaks.
    Gitleaks,
}

/// What the body of a `PUT` holds.
pub(crate) struct Upload {
    pub list: PatternList,
    pub options: SetOptions,
    /// What the body says and the list cannot.
    pub warnings: Vec<String>,
}

/// Reads the body of a `PUT`.
pub(crate) fn parse_set(
    body: &str,
    format: Option<ListFormat>,
    mut options: PatternOptions,
    limits: SetLimits,
) -> Result<Upload, Problem> {
    let (mut list, mut warnings) = (ListBuilder::new(limits), Vec::new());
    let mut add =
        |pattern: Pattern| list.push(pattern).map_err(|why| refused("patterns", list.count(), why));
    match format.unwrap_or_else(|| recognize(body)) {
        ListFormat::Lines => input::list_entries(body).map(Pattern::new).try_for_each(add)?,
        ListFormat::Regexes => input::list_entries(body).map(Pattern::regex).try_for_each(add)?,
        ListFormat::Gitleaks => {
            let rules = read_gitleaks(body, options.resolve()?.secret)?;
            rules.patterns().try_for_each(&mut add)?;
            warnings = rules.warnings().to_vec();
        }
        ListFormat::Json => options = add_json(&mut list, body, options)?,
    }
    options.add_packs(&mut list)?;
    Ok(Upload { list: list.finish(), options: options.resolve()?, warnings })
}

fn read_gitleaks(body: &str, secret: bool) -> Result<gitleaks::Rules, Problem> {
    if body.len() > MAX_GITLEAKS_BYTES {
        return Err(Code::TooLarge.because(format_args!(
            "the rules of gitleaks may have at most {MAX_GITLEAKS_BYTES} bytes: split them"
        )));
    }
    gitleaks::Rules::parse(body).map_err(|error| match secret {
        true => Code::InvalidPattern.because(
            "the rules of gitleaks cannot be read, and the cause might quote them: to see it, give \
             the file to `fyke scan --format gitleaks -f`",
        ),
        false => Code::InvalidPattern.because(error),
    })
}

/// Adds the patterns of a set in JSON, and returns its options together with those of the `query`.
fn add_json(
    patterns: &mut ListBuilder,
    body: &str,
    query: PatternOptions,
) -> Result<PatternOptions, Problem> {
    let json = well_formed(body, "mend it, or say format=lines if it is a list")?;
    if json.get().starts_with('[') {
        add_array(patterns, "patterns", json, query.resolve()?.secret)?;
        return Ok(query);
    }

    let known = [
        "patterns",
        "engine",
        "ignore_case",
        "whole_words",
        "unspaced_words",
        "normalize",
        "fold",
        "loose",
        "wildcard",
        "max_edits",
        "max_length",
        "packs",
        "secret",
    ];
    let fields = Fields::of(json, known).ok_or_else(|| {
        Code::InvalidInput
            .because(r#"the body is neither an object nor an array: send {"patterns": [...]}"#)
    })?;
    let [
        list,
        engine,
        ignore_case,
        whole_words,
        unspaced_words,
        normalize,
        fold,
        loose,
        wildcard,
        max_edits,
        max_length,
        packs,
        secret,
    ] = fields.values;
    let options = PatternOptions {
        engine: option("engine", engine, query.engine)?,
        ignore_case: option("ignore_case", ignore_case, query.ignore_case)?,
        whole_words: option("whole_words", whole_words, query.whole_words)?,
        unspaced_words: option("unspaced_words", unspaced_words, query.unspaced_words)?,
        normalize: option("normalize", normalize, query.normalize)?,
        fold: list_option("fold", "spaces", fold, query.fold)?,
        loose: option("loose", loose, query.loose)?,
        wildcard: option("wildcard", wildcard, query.wildcard)?,
        max_edits: option("max_edits", max_edits, query.max_edits)?,
        max_length: option("max_length", max_length, query.max_length)?,
        packs: list_option("packs", "secrets", packs, query.packs)?,
        secret: option("secret", secret, query.secret)?,
    };
    let secret = options.resolve()?.secret;
    // Beside `patterns`, a strange name is a misspelled option. In its place, it may be a pattern.
    fields.check(secret && list.is_none()).map_err(|cause| Code::InvalidInput.because(cause))?;
    match list {
        Some(array) => add_array(patterns, "patterns", array, secret)?,
        None if names(options.packs.as_deref().unwrap_or_default()).next().is_some() => {}
        None => {
            let missing = r#"`patterns` is missing: send {"patterns": [...]}"#;
            return Err(Code::InvalidInput.because(missing));
        }
    }
    Ok(options)
}

/// The body of a `PATCH` to a set that may be `secret`.
pub(super) fn parse_patch(body: &str, secret: bool, limits: SetLimits) -> Result<Patch, Problem> {
    const SHAPE: &str = r#"send {"add": [...], "remove": [...]}"#;
    let fields = Fields::of(well_formed(body, SHAPE)?, ["add", "remove"]).ok_or_else(|| {
        Code::InvalidInput.because(format_args!("the body is not an object: {SHAPE}"))
    })?;
    fields.check(secret).map_err(|cause| Code::InvalidInput.because(cause))?;
    let [add, remove] = fields.values;
    Ok(Patch {
        add: patterns("add", add, secret, limits)?,
        remove: patterns("remove", remove, secret, limits)?,
    })
}

/// JSON is what begins like a set in JSON, or is an empty object or array.
///
/// So is a set in JSON that has lost its quotes to a shell, or sits under a comment or in a code
/// fence: it has to be refused, since taken as lines it would be a wrong set and no error.
fn recognize(body: &str) -> ListFormat {
    let mangled = [r#""patterns":"#, "'patterns':", "{patterns:"];
    let mut tokens = body.bytes().filter(|byte| !byte.is_ascii_whitespace());
    match (tokens.next(), tokens.next(), tokens.next()) {
        (Some(b'{' | b'['), Some(b'"'), _) | (Some(b'['), Some(b'{'), _) => ListFormat::Json,
        (Some(b'{'), Some(b'}'), None) | (Some(b'['), Some(b']'), None) => ListFormat::Json,
        _ if mangled.iter().any(|sign| body.contains(sign)) => ListFormat::Json,
        _ => ListFormat::Lines,
    }
}

impl ListFormat {
    /// For a body that has a regex on each line, unless it is a set in JSON. A regex may well begin
    /// as JSON does, so only what is JSON to its end counts as that.
    pub(crate) fn regexes_or_json(body: &str) -> ListFormat {
        match (recognize(body), well_formed(body, "")) {
            (ListFormat::Json, Ok(_)) => ListFormat::Json,
            _ => ListFormat::Regexes,
        }
    }
}

/// Errors of syntax quote nothing.
fn well_formed<'a>(body: &'a str, remedy: &str) -> Result<&'a RawValue, Problem> {
    serde_json::from_str(body).map_err(|error| {
        Code::InvalidJson.because(format_args!("the body is not valid JSON ({error}): {remedy}"))
    })
}

/// An option that the body or the query may give, or both if they agree.
fn option<T: DeserializeOwned + PartialEq>(
    name: &str,
    in_body: Option<&RawValue>,
    in_query: Option<T>,
) -> Result<Option<T>, Problem> {
    let invalid =
        |cause: &str| Code::InvalidOption.because(format_args!("option `{name}`: {cause}"));
    let in_body =
        in_body.map(|raw| serde_json::from_str(raw.get())).transpose().map_err(|error| {
            let message = error.to_string();
            let expected = message.rfind("expected ").zip(message.rfind(" at line "));
            invalid(expected.map_or("its value is malformed", |(start, end)| &message[start..end]))
        })?;
    match (in_body, in_query) {
        (Some(one), Some(other)) if one != other => Err(invalid(DIFFERENT)),
        (in_body, in_query) => Ok(in_body.or(in_query)),
    }
}

/// Like [`option`], for a list of names such as `example`. Their order does not matter.
fn list_option(
    name: &str,
    example: &str,
    in_body: Option<&RawValue>,
    in_query: Option<Vec<String>>,
) -> Result<Option<Vec<String>>, Problem> {
    let invalid =
        |cause: &str| Code::InvalidOption.because(format_args!("option `{name}`: {cause}"));
    let in_body = option::<Vec<String>>(name, in_body, None)
        .map_err(|_| invalid(&format!(r#"give a list of names, such as ["{example}"]"#)))?;
    match (in_body, in_query) {
        (Some(one), Some(other)) if BTreeSet::from_iter(names(&one)) != names(&other).collect() => {
            Err(invalid(DIFFERENT))
        }
        (in_body, in_query) => Ok(in_body.or(in_query)),
    }
}

/// The list in the array `field`. An absent one is empty.
fn patterns(
    field: &str,
    array: Option<&RawValue>,
    secret: bool,
    limits: SetLimits,
) -> Result<PatternList, Problem> {
    let mut list = ListBuilder::new(limits);
    array.map_or(Ok(()), |array| add_array(&mut list, field, array, secret))?;
    Ok(list.finish())
}

/// Adds the patterns in the JSON text `array`, which is the value of the option `patterns`.
pub(crate) fn add_inline(list: &mut ListBuilder, array: &str, secret: bool) -> Result<(), Problem> {
    let array = serde_json::from_str(array).map_err(|error| {
        Code::InvalidOption.because(format_args!(
            "option `patterns` is not valid JSON ({error}): give an array, or use `pattern`"
        ))
    })?;
    add_array(list, "patterns", array, secret)
}

fn add_array(
    list: &mut ListBuilder,
    field: &str,
    array: &RawValue,
    secret: bool,
) -> Result<(), Problem> {
    let mut failure = None;
    let add = |raw: &RawValue| {
        let index = list.count();
        failure = match Entry::parse(raw, secret) {
            Ok(entry) => list.push(entry.pattern()).err().map(|why| refused(field, index, why)),
            Err(cause) => Some(
                Code::InvalidPattern
                    .because(format_args!("in `{field}`, pattern {index}: {cause}")),
            ),
        };
        failure.is_none()
    };
    match each_element(array, add) {
        true => Ok(()),
        false => Err(failure.unwrap_or_else(|| {
            Code::InvalidInput
                .because(format_args!("`{field}` is not an array: put the patterns in [...]"))
        })),
    }
}
