//! The options of a regex in JSON. Requests, replies and the store all write them this way.

use std::ops::Not;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Check, Group, RegexOptions};

/// In place of a group's name: [`Group::FirstNonEmpty`].
const FIRST_NON_EMPTY: &str = "*";

/// The fields that only a regex has. Its *span* is the part of a match that is the occurrence.
#[derive(Default, Deserialize, Serialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RegexFields {
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    pub group: Option<GroupField>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    pub check: Option<CheckField>,
    /// The span's Shannon entropy, in bits for each symbol, must be above this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_entropy: Option<f64>,
    /// Regexes. The span is dropped if one matches in it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub except: Vec<String>,
    /// Regexes. The span is dropped if one matches in the whole match.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub except_in_match: Vec<String>,
    /// One of these, in any ASCII case, must start in the match or at most `within` bytes before it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub keywords: Vec<String>,
    /// 256 by default, and at most 65,536.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub within: Option<usize>,
    /// Take nothing from the set's options but the folding `escapes`.
    #[serde(skip_serializing_if = "Not::not")]
    pub verbatim: bool,
}

/// The number or name of the group that is the span. `*` is the first group that is not empty, or
/// else the whole match.
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(untagged)]
pub(crate) enum GroupField {
    Number(u32),
    Name(String),
}

/// A checksum that the span must pass, less its spaces and hyphens.
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum CheckField {
    Luhn,
    Iban,
}

impl From<RegexFields> for RegexOptions {
    fn from(fields: RegexFields) -> RegexOptions {
        RegexOptions {
            group: fields.group.map(|group| match group {
                GroupField::Number(number) => Group::Number(number),
                GroupField::Name(name) if name == FIRST_NON_EMPTY => Group::FirstNonEmpty,
                GroupField::Name(name) => Group::Name(name),
            }),
            check: fields.check.map(|check| match check {
                CheckField::Luhn => Check::Luhn,
                CheckField::Iban => Check::Iban,
            }),
            min_entropy: fields.min_entropy,
            except: fields.except,
            except_in_match: fields.except_in_match,
            keywords: fields.keywords,
            within: fields.within,
            verbatim: fields.verbatim,
        }
    }
}

impl From<RegexOptions> for RegexFields {
    fn from(options: RegexOptions) -> RegexFields {
        RegexFields {
            group: options.group.map(|group| match group {
                Group::Number(number) => GroupField::Number(number),
                Group::Name(name) => GroupField::Name(name),
                Group::FirstNonEmpty => GroupField::Name(FIRST_NON_EMPTY.into()),
            }),
            check: options.check.map(|check| match check {
                Check::Luhn => CheckField::Luhn,
                Check::Iban => CheckField::Iban,
            }),
            min_entropy: options.min_entropy,
            except: options.except,
            except_in_match: options.except_in_match,
            keywords: options.keywords,
            within: options.within,
            verbatim: options.verbatim,
        }
    }
}
