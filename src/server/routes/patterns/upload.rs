//! The patterns in a request's body: a JSON object, a JSON array, or one on each line.

use std::borrow::Cow;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::options::PatternOptions;
use super::problems::refused;
use super::raw::{Fields, each_element};
use crate::catalog::sets::{ListBuilder, Patch, PatternList, SetLimits, SetOptions};
use crate::input;
use crate::server::problem::{Code, Problem};
use crate::server::wire;

/// How to read a body of patterns.
#[derive(Clone, Copy, Debug, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ListFormat {
    Json,
    Lines,
}

/// The patterns and options of a `PUT`.
pub(crate) fn parse_set(
    body: &str,
    format: Option<ListFormat>,
    query: PatternOptions,
    limits: SetLimits,
) -> Result<(PatternList, SetOptions), Problem> {
    if let ListFormat::Lines = format.unwrap_or_else(|| recognize(body)) {
        let mut list = ListBuilder::new(limits);
        for line in input::list_entries(body) {
            list.push(line.as_bytes(), "").map_err(|why| refused("patterns", list.count(), why))?;
        }
        return Ok((list.finish(), query.resolve()?));
    }
    let json = well_formed(body, "mend it, or say format=lines if it is a list")?;
    if json.get().starts_with('[') {
        let options = query.resolve()?;
        return Ok((patterns("patterns", Some(json), options.secret, limits)?, options));
    }

    let names = [
        "patterns",
        "engine",
        "ignore_case",
        "whole_words",
        "normalize",
        "wildcard",
        "max_edits",
        "secret",
    ];
    let fields = Fields::of(json, names).ok_or_else(|| {
        Code::InvalidInput
            .because(r#"the body is neither an object nor an array: send {"patterns": [...]}"#)
    })?;
    let [list, engine, ignore_case, whole_words, normalize, wildcard, max_edits, secret] =
        fields.values;
    let options = PatternOptions {
        engine: option("engine", engine, query.engine)?,
        ignore_case: option("ignore_case", ignore_case, query.ignore_case)?,
        whole_words: option("whole_words", whole_words, query.whole_words)?,
        normalize: option("normalize", normalize, query.normalize)?,
        wildcard: option("wildcard", wildcard, query.wildcard)?,
        max_edits: option("max_edits", max_edits, query.max_edits)?,
        secret: option("secret", secret, query.secret)?,
    };
    let options = options.resolve()?;
    // Beside `patterns`, a strange name is a misspelled option. In its place, it may be a pattern.
    fields
        .check(options.secret && list.is_none())
        .map_err(|cause| Code::InvalidInput.because(cause))?;
    if list.is_none() {
        return Err(
            Code::InvalidInput.because(r#"`patterns` is missing: send {"patterns": [...]}"#)
        );
    }
    Ok((patterns("patterns", list, options.secret, limits)?, options))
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
        (Some(one), Some(other)) if one != other => {
            Err(invalid("the body and the query differ: give it once"))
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
    let Some(array) = array else {
        return Ok(list.finish());
    };
    let mut failure = None;
    let add = |raw: &RawValue| {
        let index = list.count();
        failure = match entry(raw, secret) {
            Ok((pattern, id)) => {
                list.push(&pattern, &id).err().map(|why| refused(field, index, why))
            }
            Err(cause) => Some(
                Code::InvalidPattern
                    .because(format_args!("in `{field}`, pattern {index}: {cause}")),
            ),
        };
        failure.is_none()
    };
    match each_element(array, add) {
        true => Ok(list.finish()),
        false => Err(failure.unwrap_or_else(|| {
            Code::InvalidInput
                .because(format_args!("`{field}` is not an array: put the patterns in [...]"))
        })),
    }
}

/// A pattern and its id.
fn entry(raw: &RawValue, secret: bool) -> Result<(Vec<u8>, Cow<'_, str>), String> {
    let string = |raw: &RawValue| {
        let cause =
            "give a string of whole characters, or an object with `text` or `base64` as one";
        serde_json::from_str::<String>(raw.get()).map_err(|_| cause)
    };
    if !raw.get().starts_with('{') {
        return Ok((string(raw)?.into(), "".into()));
    }
    let fields =
        Fields::of(raw, ["text", "base64", "id"]).ok_or("the name of a field is malformed")?;
    fields.check(secret)?;
    let [text, base64, id] = fields.values;
    let pattern =
        wire::text_or_base64(text.map(string).transpose()?, base64.map(string).transpose()?)?;
    let id = match id {
        None => "".into(),
        Some(number) if number.get().starts_with(|c: char| c.is_ascii_digit() || c == '-') => {
            number.get().into()
        }
        Some(other) => string(other).map_err(|_| "give `id` as a string")?.into(),
    };
    Ok((pattern, id))
}
