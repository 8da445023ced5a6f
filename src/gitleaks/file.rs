//! The TOML of a rule file. Like gitleaks, this takes keys in any case and skips unknown ones.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::{Table, Value};

use super::Error;

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct File {
    pub(super) extend: Extend,
    /// Each is a [`Rule`]. They are read one by one, so that an error can name its rule.
    pub(super) rules: Vec<Value>,
    /// The older spelling of `allowlists`.
    pub(super) allowlist: Option<AllowList>,
    pub(super) allowlists: Vec<AllowList>,
}

/// Where more rules are to be taken from.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Extend {
    #[serde(rename = "usedefault")]
    use_default: bool,
    path: String,
    url: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Rule {
    pub(super) id: String,
    pub(super) regex: String,
    pub(super) path: String,
    /// Zero means none, here and in `entropy`.
    #[serde(rename = "secretgroup")]
    pub(super) secret_group: u32,
    pub(super) entropy: f64,
    pub(super) keywords: Vec<String>,
    pub(super) required: Vec<Value>,
    #[serde(rename = "skipreport")]
    pub(super) skip_report: bool,
    pub(super) allowlist: Option<AllowList>,
    pub(super) allowlists: Vec<AllowList>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct AllowList {
    pub(super) condition: String,
    pub(super) commits: Vec<String>,
    pub(super) paths: Vec<String>,
    pub(super) regexes: Vec<String>,
    #[serde(rename = "regextarget")]
    pub(super) regex_target: String,
    pub(super) stopwords: Vec<String>,
    /// The rules that a global list is for. With none, it is for all.
    #[serde(rename = "targetrules")]
    pub(super) target_rules: Vec<String>,
}

impl File {
    pub(super) fn parse(text: &str) -> Result<File, Error> {
        let table = text.parse::<Table>().map_err(|error| {
            let before = text.bytes().take(error.span().map_or(0, |span| span.start));
            let line = 1 + before.filter(|&byte| byte == b'\n').count();
            Error::new(format!("line {line} is not TOML ({}): correct it", escape(error.message())))
        })?;
        read(with_lowercase_keys(Value::Table(table))?)
    }
}

impl Extend {
    pub(super) fn adds_rules(&self) -> bool {
        self.use_default || !self.path.is_empty() || !self.url.is_empty()
    }
}

pub(super) fn read<T: DeserializeOwned>(value: Value) -> Result<T, Error> {
    let wrong = |error: toml::de::Error| escape(error.to_string().trim().replace("\nin ", " in "));
    value.try_into().map_err(|error| Error::new(format!("{}: correct it", wrong(error))))
}

fn with_lowercase_keys(value: Value) -> Result<Value, Error> {
    Ok(match value {
        Value::Array(items) => {
            Value::Array(items.into_iter().map(with_lowercase_keys).collect::<Result<_, _>>()?)
        }
        Value::Table(table) => {
            let mut lowered = Table::new();
            for (key, value) in table {
                if lowered.insert(key.to_lowercase(), with_lowercase_keys(value)?).is_some() {
                    return Err(Error::new(format!(
                        "the key {key:?} is written in two cases: keep one spelling"
                    )));
                }
            }
            Value::Table(lowered)
        }
        other => other,
    })
}

/// A message of the TOML parser, which may quote the file, without control characters.
fn escape(message: impl AsRef<str>) -> String {
    message
        .as_ref()
        .split('"')
        .map(|part| part.escape_debug().to_string())
        .collect::<Vec<_>>()
        .join("\"")
}
