//! Sets and patches in JSON.

use std::collections::BTreeSet;

use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use super::options::{PatternOptions, names};
use super::pattern::SentPattern;
use super::problems::refused;
use super::raw::{Fields, each_element};
use crate::catalog::sets::{ListBuilder, Patch, PatternList, SetLimits};
use crate::protocol::problem::{Code, Problem};

const DIFFERENT: &str = "the body and the query differ: give it once";

/// Adds the patterns of a set in JSON, and returns its options together with those of the `query`.
pub(super) fn add_set(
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
        "encodings",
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
        encodings,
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
        encodings: option("encodings", encodings, query.encodings)?,
        wildcard: option("wildcard", wildcard, query.wildcard)?,
        max_edits: option("max_edits", max_edits, query.max_edits)?,
        max_length: option("max_length", max_length, query.max_length)?,
        packs: list_option("packs", "secrets", packs, query.packs)?,
        secret: option("secret", secret, query.secret)?,
    };
    let secret = options.resolve()?.secret;
    // If the object has `patterns`, an unknown name is a misspelled option and can be quoted. If
    // not, the name may itself be a secret pattern.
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
pub(crate) fn parse_patch(body: &str, secret: bool, limits: SetLimits) -> Result<Patch, Problem> {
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

/// Whether `body` begins like a set in JSON, or is an empty object or array.
///
/// A set in JSON that has lost its quotes to a shell, or sits under a comment or in a code fence,
/// counts too: it has to be refused, since taken as lines it would be a wrong set and no error.
pub(crate) fn looks_like_set(body: &str) -> bool {
    let mangled = [r#""patterns":"#, "'patterns':", "{patterns:"];
    let mut tokens = body.bytes().filter(|byte| !byte.is_ascii_whitespace());
    match (tokens.next(), tokens.next(), tokens.next()) {
        (Some(b'{' | b'['), Some(b'"'), _) | (Some(b'['), Some(b'{'), _) => true,
        (Some(b'{'), Some(b'}'), None) | (Some(b'['), Some(b']'), None) => true,
        _ => mangled.iter().any(|sign| body.contains(sign)),
    }
}

/// Checks that `body` is JSON. The error quotes nothing of it.
pub(super) fn well_formed<'a>(body: &'a str, remedy: &str) -> Result<&'a RawValue, Problem> {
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
        failure = match SentPattern::parse(raw, secret) {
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
