//! One pattern in JSON: a string, or an object with its text or regex, its id and its options.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::raw::Fields;
use crate::catalog::sets::RegexFields;
use crate::protocol::wire;
use crate::{Action, Pattern, RegexOptions};

/// The fields of a pattern. Those after `regex` go only with it.
const NAMES: [&str; 16] = [
    "text",
    "base64",
    "id",
    "mask",
    "ignore_case",
    "whole_words",
    "action",
    "regex",
    "group",
    "check",
    "min_entropy",
    "except",
    "except_in_match",
    "keywords",
    "within",
    "verbatim",
];

/// A regular expression, with the fields that only a regex has.
#[derive(Serialize, ToSchema)]
pub(crate) struct RegexSource {
    /// In the syntax of Rust's `regex` crate.
    regex: String,
    #[serde(flatten)]
    fields: RegexFields,
}

/// The fields of a pattern beside its text.
#[derive(Default, Serialize, ToSchema)]
pub(crate) struct PatternFields {
    /// A name of at most 1 KiB, which comes back in each match.
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<String>,
    /// What replaces its occurrences in `mode=redact`: at most 1 KiB.
    #[serde(skip_serializing_if = "Option::is_none")]
    mask: Option<String>,
    /// Overrides the set's option.
    #[serde(skip_serializing_if = "Option::is_none")]
    ignore_case: Option<bool>,
    /// Overrides the set's option.
    #[serde(skip_serializing_if = "Option::is_none")]
    whole_words: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    action: Option<PatternAction>,
}

/// `allow`: it is never reported, and any occurrence wholly inside one of its own is dropped.
/// `stop`: in `mode=redact` it ends the stream, and in other modes it is a plain pattern.
#[derive(Clone, Copy, Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum PatternAction {
    Allow,
    Stop,
}

/// A pattern that a request has sent.
pub(super) struct SentPattern {
    text: Vec<u8>,
    regex: Option<RegexOptions>,
    fields: PatternFields,
}

impl RegexSource {
    /// Returns `None` for a literal.
    pub(crate) fn of(pattern: Pattern) -> Option<RegexSource> {
        let fields = pattern.regex?.clone().into();
        Some(RegexSource { regex: wire::lossy(pattern.text).into_owned(), fields })
    }
}

impl From<Pattern<'_>> for PatternFields {
    fn from(pattern: Pattern) -> PatternFields {
        PatternFields {
            id: pattern.id.map(str::to_owned),
            mask: pattern.mask.map(str::to_owned),
            ignore_case: pattern.ignore_case,
            whole_words: pattern.whole_words,
            action: pattern.action.map(|action| match action {
                Action::Allow => PatternAction::Allow,
                Action::Stop => PatternAction::Stop,
            }),
        }
    }
}

impl SentPattern {
    /// Reads a pattern of a set that may be `secret`. No error quotes a value.
    pub(super) fn parse(raw: &RawValue, secret: bool) -> Result<SentPattern, String> {
        const TEXT: &str =
            "give a string of whole characters, or an object with `text` or `base64` as one";
        if !raw.get().starts_with('{') {
            let text = value::<String>(Some(raw), TEXT)?.unwrap_or_default();
            return Ok(SentPattern { text: text.into(), regex: None, fields: Default::default() });
        }
        let fields = Fields::of(raw, NAMES).ok_or("the name of a field is malformed")?;
        fields.check(secret)?;
        let [text, base64, id, mask, ignore_case, whole_words, action, regex, of_regex @ ..] =
            fields.values;
        let misplaced = of_regex.iter().zip(&NAMES[NAMES.len() - of_regex.len()..]);
        let misplaced = misplaced.filter_map(|(value, name)| value.and(Some(name))).next();
        let (text, regex) = match (value::<String>(regex, "give `regex` as a string")?, misplaced) {
            (Some(_), _) if text.or(base64).is_some() => {
                return Err("it has both a `regex` and a text: make them two patterns".into());
            }
            (Some(source), _) => (source.into(), Some(regex_options(of_regex)?)),
            (None, Some(name)) => return Err(format!("`{name}` is for a `regex`: leave it out")),
            (None, None) => (wire::text_or_base64(value(text, TEXT)?, value(base64, TEXT)?)?, None),
        };
        let is_number =
            |raw: &RawValue| raw.get().starts_with(|c: char| c.is_ascii_digit() || c == '-');
        Ok(SentPattern {
            text,
            regex,
            fields: PatternFields {
                id: match id {
                    Some(number) if is_number(number) => Some(number.get().into()),
                    other => value(other, "give `id` as a string")?,
                },
                mask: value(mask, "give `mask` as a string")?,
                ignore_case: value(ignore_case, "give `ignore_case` as true or false")?,
                whole_words: value(whole_words, "give `whole_words` as true or false")?,
                action: value(action, r#"give `action` as "allow" or "stop", or leave it out"#)?,
            },
        })
    }

    pub(super) fn pattern(&self) -> Pattern<'_> {
        let PatternFields { ref id, ref mask, ignore_case, whole_words, action } = self.fields;
        let action = action.map(|action| match action {
            PatternAction::Allow => Action::Allow,
            PatternAction::Stop => Action::Stop,
        });
        let (regex, id, mask) = (self.regex.as_ref(), id.as_deref(), mask.as_deref());
        Pattern { text: &self.text, regex, id, mask, ignore_case, whole_words, action }
    }
}

fn regex_options(values: [Option<&RawValue>; 8]) -> Result<RegexOptions, &'static str> {
    let [group, check, min_entropy, except, except_in_match, keywords, within, verbatim] = values;
    let list = |raw, remedy| value::<Vec<String>>(raw, remedy).map(Option::unwrap_or_default);
    let fields = RegexFields {
        group: value(group, "give `group` as the name or number of a group")?,
        check: value(check, r#"give `check` as "luhn" or "iban", or leave it out"#)?,
        min_entropy: value(min_entropy, "give `min_entropy` as a number")?,
        except: list(except, "give `except` as an array of regexes")?,
        except_in_match: list(except_in_match, "give `except_in_match` as an array of regexes")?,
        keywords: list(keywords, "give `keywords` as an array of strings")?,
        within: value(within, "give `within` as a number of bytes")?,
        verbatim: value(verbatim, "give `verbatim` as true or false")?.unwrap_or_default(),
    };
    Ok(fields.into())
}

/// The value of a field that may be absent, or else the `remedy`.
fn value<'a, T: Deserialize<'a>>(
    raw: Option<&'a RawValue>,
    remedy: &'static str,
) -> Result<Option<T>, &'static str> {
    raw.map(|raw| serde_json::from_str(raw.get()).map_err(|_| remedy)).transpose()
}
