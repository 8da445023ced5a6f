//! How a text is cut into records, and which part of each is searched.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::json::Pointer;

/// The most values of `field`, and the most bytes in each.
const MAX_FIELDS: usize = u64::BITS as usize;
const MAX_FIELD_BYTES: usize = 1 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Layout {
    /// Each line
    Lines,
    /// Each line of JSON Lines
    Jsonl,
    /// Each JSON value, and of an array each element
    Json,
    /// Each server-sent event from the API of OpenAI or Anthropic
    Sse,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, IntoParams, clap::Args)]
#[into_params(parameter_in = Query)]
pub(crate) struct RecordOptions {
    /// Read the text as records, and search each by itself
    #[param(inline)]
    #[arg(long, value_name = "KIND", help_heading = "Records")]
    pub records: Option<Layout>,

    /// In JSON records: search only this field, a name or a JSON Pointer; repeat it for more
    #[serde(default)]
    #[param(required = false)]
    #[arg(long, value_name = "FIELD", help_heading = "Records")]
    pub field: Vec<String>,

    /// In JSON records: the field whose value names a record that has a match
    #[arg(long, value_name = "FIELD", help_heading = "Records")]
    pub id_field: Option<String>,
}

/// [`RecordOptions`] that have been checked.
#[derive(Clone)]
pub(crate) struct Shape {
    pub(super) layout: Layout,
    pub(super) fields: Vec<Pointer>,
    pub(super) id_field: Option<Pointer>,
}

/// Why records cannot be read.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum RecordError {
    #[error("{0}")]
    Unsupported(&'static str),
    #[error(
        "the text is not valid JSON at byte {offset}, in record {record}: mend it, or say \
         records=jsonl if it has a record on each line"
    )]
    Syntax { record: u64, offset: u64 },
    #[error("record {record} {what} over the limit of {limit} bytes")]
    TooLarge { record: u64, what: &'static str, limit: usize },
    #[error("the text ended before the checkpoint was reached: send it again from byte `from`")]
    EndedEarly,
}

impl RecordOptions {
    /// The checked options, or `None` if the text is not made of records.
    pub(crate) fn shape(&self) -> Result<Option<Shape>, RecordError> {
        let names = || self.field.iter().chain(&self.id_field);
        let refusal = match self.records {
            None | Some(Layout::Lines | Layout::Sse) if names().next().is_some() => {
                "only records in JSON have fields: say records=jsonl or records=json"
            }
            None => return Ok(None),
            _ if self.field.len() > MAX_FIELDS => {
                "`field` is given over 64 times: name fewer, or none"
            }
            _ if names().any(|name| !(1..=MAX_FIELD_BYTES).contains(&name.len())) => {
                "the name of a field must have from 1 to 1,024 bytes"
            }
            Some(layout) => {
                let fields = self.field.iter().map(|name| Pointer::new(name)).collect();
                return Ok(Some(Shape {
                    layout,
                    fields,
                    id_field: self.id_field.as_deref().map(Pointer::new),
                }));
            }
        };
        Err(RecordError::Unsupported(refusal))
    }
}
