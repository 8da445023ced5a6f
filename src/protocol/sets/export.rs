//! Writing a whole set in JSON, as a `PUT` and the command line's `-f` take it.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Value, json};

use super::options::PatternOptions;
use super::pattern::{PatternFields, RegexSource};
use crate::Pattern;
use crate::catalog::sets::SetOptions;
use crate::protocol::wire;

/// Writes a set in JSON, with a pattern on each line. It has only the options that are used, so
/// an older server takes it unless it needs something newer.
pub(crate) fn write_set<'a>(
    patterns: impl Iterator<Item = Pattern<'a>>,
    options: SetOptions,
    json: &mut dyn Write,
) -> io::Result<()> {
    let options = json!(PatternOptions::from(options));
    json.write_all(b"{")?;
    for (name, value) in
        options.as_object().into_iter().flatten().filter(|(_, value)| is_used(value))
    {
        write!(json, r#""{name}":{value},"#)?;
    }
    json.write_all(br#""patterns":"#)?;
    write_patterns(patterns, json)?;
    json.write_all(b"}\n")
}

/// Writes the JSON array of some patterns.
pub(crate) fn write_patterns<'a>(
    patterns: impl Iterator<Item = Pattern<'a>>,
    json: &mut dyn Write,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Exported<'a> {
        #[serde(skip_serializing_if = "Option::is_none")]
        text: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        base64: Option<String>,
        #[serde(flatten)]
        regex: Option<RegexSource>,
        #[serde(flatten)]
        fields: PatternFields,
    }

    json.write_all(b"[")?;
    for (index, pattern) in patterns.enumerate() {
        crate::work::steps(pattern.text.len());
        json.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        let text = str::from_utf8(pattern.text).ok().filter(|_| pattern.regex.is_none());
        match text.filter(|_| !pattern.has_options() && pattern.id.is_none()) {
            Some(plain) => serde_json::to_writer(&mut *json, plain)?,
            None => {
                let (base64, regex) =
                    (wire::base64_if_needed(pattern.text), RegexSource::of(pattern));
                serde_json::to_writer(
                    &mut *json,
                    &Exported { text, base64, regex, fields: pattern.into() },
                )?;
            }
        }
    }
    json.write_all(b"\n]")
}

/// Whether an option of a set has another value than its default.
pub(crate) fn is_used(value: &Value) -> bool {
    !value.is_null() && value != false && value != "auto" && *value != json!([])
}
