//! Reading a bulk of documents: JSON Lines, or a JSON array.
//!
//! Objects are read one after another, whatever white space parts them, so pretty-printed ones and
//! any line ends will do. All texts go to one buffer, which is freed whole once they are indexed.

use std::fmt::{self, Display};

use bytes::Bytes;
use serde::de::{self, MapAccess};
use serde::{Deserialize, Deserializer, Serializer};
use serde_json::value::RawValue;
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;

use super::documents::DocumentId;
use crate::index::{Document, plan};
use crate::server::problem::{Code, Problem};
use crate::server::wire;
use crate::work;

/// Each document takes some memory however short it is.
const MAX_DOCUMENTS: usize = 10_000_000;

/// Which fields of a bulk's objects mean what.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct BulkFields {
    /// The field that holds a document's id.
    #[param(default = "id")]
    id_field: Option<String>,
    /// The field that holds its text.
    #[param(default = "text")]
    text_field: Option<String>,
}

/// A document in a bulk. It has `text` or `base64`. Any other fields are kept as its `metadata`.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes a schema")]
pub(super) struct BulkDocument {
    /// A string of 1 to 512 bytes, or a number. If it is missing or null, one is generated.
    #[schema(value_type = Option<Value>)]
    id: (),
    #[schema(nullable = false)]
    text: Option<String>,
    #[schema(nullable = false)]
    base64: Option<String>,
}

/// The documents in `body`, arranged, and warnings about them.
pub(super) fn parse(
    body: &str,
    fields: &BulkFields,
) -> Result<(Vec<Document>, Vec<String>), Problem> {
    let mut reader = Reader {
        body,
        at: 0,
        id_field: fields.id_field.as_deref().unwrap_or("id"),
        text_field: fields.text_field.as_deref().unwrap_or("text"),
        buffer: Vec::with_capacity(body.len()),
        ends: Vec::new(),
        generated_ids: 0,
    };
    reader.read_all()?;
    let mut buffer = Bytes::from(reader.buffer);
    let mut start = 0;
    let document = |ends: &[usize; 3]| {
        let [id, text, metadata] =
            ends.map(|end| buffer.split_to(end - std::mem::replace(&mut start, end)));
        Document { id, text, metadata }
    };
    let mut documents: Vec<Document> = reader.ends.iter().map(document).collect();
    plan::arrange(&mut documents);

    let mut warnings = Vec::new();
    if documents.is_empty() {
        warnings.push("the body holds no documents".to_owned());
    }
    if let repeated @ 1.. = reader.ends.len() - documents.len() {
        warnings.push(format!("{repeated} documents were replaced by later ones with the same id"));
    }
    if let (Some(field), generated @ 1..) = (&fields.id_field, reader.generated_ids) {
        warnings.push(format!("{generated} documents have no `{field}`, and got generated ids"));
    }
    Ok((documents, warnings))
}

/// The most memory that [`parse`] takes: the buffer, two copies of the text that is being read, and
/// the entries for each document and each field.
pub(super) fn parsing_peak(body: &str) -> usize {
    const PER_DOCUMENT: usize = 200;
    const PER_FIELD: usize = 40;
    let documents = memchr::memchr_iter(b'{', body.as_bytes()).count().min(MAX_DOCUMENTS);
    let fields = memchr::memmem::find_iter(body.as_bytes(), b"\":").count();
    3 * body.len() + documents * PER_DOCUMENT + fields * PER_FIELD
}

struct Reader<'a> {
    body: &'a str,
    at: usize,
    id_field: &'a str,
    text_field: &'a str,
    /// The id, text and metadata of each document.
    buffer: Vec<u8>,
    /// Where in the buffer those end.
    ends: Vec<[usize; 3]>,
    generated_ids: usize,
}

/// The fields of an object, in order and unparsed.
struct Fields<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Reader<'a> {
    fn read_all(&mut self) -> Result<(), Problem> {
        let is_array = self.skip('[');
        let mut is_open = is_array && !self.skip(']');
        while is_open || (!is_array && !self.rest().is_empty()) {
            self.read_document()?;
            if is_array && !self.skip(',') {
                if !self.skip(']') {
                    return Err(self.fault(Code::InvalidJson, "expected `,` or `]`"));
                }
                is_open = false;
            }
        }
        match self.rest() {
            "" => Ok(()),
            _ => Err(self.fault(Code::InvalidJson, "there is more after the array")),
        }
    }

    fn read_document(&mut self) -> Result<(), Problem> {
        if self.ends.len() == MAX_DOCUMENTS {
            let cause = format_args!("a bulk holds at most {MAX_DOCUMENTS} documents");
            return Err(self.fault(Code::TooLarge, cause));
        }
        let mut objects = serde_json::Deserializer::from_str(self.rest()).into_iter();
        let Fields(fields) = match objects.next() {
            Some(Ok(fields)) => fields,
            None => return Err(self.fault(Code::InvalidJson, "the array is not closed")),
            Some(Err(error)) if error.is_data() => {
                return Err(self.fault(Code::InvalidInput, without_place(&error)));
            }
            Some(Err(error)) => {
                let cause =
                    format_args!("the document is not valid JSON ({})", without_place(&error));
                return Err(self.fault(Code::InvalidJson, cause));
            }
        };
        self.append(fields).map_err(|cause| self.fault(Code::InvalidInput, cause))?;
        self.at += objects.byte_offset();
        work::steps(objects.byte_offset());
        Ok(())
    }

    fn append(&mut self, mut fields: Vec<(String, &RawValue)>) -> Result<(), String> {
        let find = |wanted: &str| {
            let mut values = fields.iter().filter(|(name, _)| name == wanted);
            match (values.next(), values.next()) {
                (_, Some(_)) => Err(format!("the field `{wanted}` is there twice")),
                (value, None) => Ok(value.map(|(_, value)| value.get()).filter(|&v| v != "null")),
            }
        };
        let string = |name: &str, value: &str| match value.starts_with('"') {
            true => serde_json::from_str::<String>(value).map_err(|error| {
                format!("`{name}` is not Unicode text ({})", without_place(&error))
            }),
            false => Err(format!("`{name}` is not a string")),
        };
        let id = match find(self.id_field)? {
            Some(number) if number.starts_with(|c: char| c == '-' || c.is_ascii_digit()) => {
                number.into()
            }
            Some(value) => string(self.id_field, value)?,
            None => {
                self.generated_ids += 1;
                Uuid::new_v4().simple().to_string()
            }
        };
        let (text_field, text) = match (find(self.text_field)?, find("base64")?) {
            (Some(value), _) => (self.text_field, string(self.text_field, value)?.into_bytes()),
            (None, Some(value)) => ("base64", wire::decode_base64(&string("base64", value)?)?),
            (None, None) => {
                let name = self.text_field;
                return Err(format!(
                    "`{name}` is missing or null (`text_field` names another field)"
                ));
            }
        };
        fields.retain(|(name, _)| name != self.id_field && name != text_field);
        let pieces = [DocumentId::try_from(id)?.0.into_bytes(), text, metadata(&fields)];
        self.ends.push(pieces.map(|piece| {
            self.buffer.extend_from_slice(&piece);
            self.buffer.len()
        }));
        Ok(())
    }

    /// What has not been read, from the first character that matters. Files that were joined have
    /// byte-order marks in the middle.
    fn rest(&mut self) -> &'a str {
        let is_blank = |c: char| c.is_whitespace() || c == '\u{FEFF}';
        let rest = self.body[self.at..].trim_start_matches(is_blank);
        self.at = self.body.len() - rest.len();
        rest
    }

    /// Reads `mark` if it comes next.
    fn skip(&mut self, mark: char) -> bool {
        let is_next = self.rest().starts_with(mark);
        self.at += usize::from(is_next);
        is_next
    }

    /// A problem with what begins at the reader's position.
    fn fault(&self, code: Code, cause: impl Display) -> Problem {
        let read = &self.body[..self.at];
        let line = 1 + read.matches(['\n', '\r']).count() - read.matches("\r\n").count();
        let document = self.ends.len() + 1;
        code.because(format_args!(
            "line {line} (document {document}): {cause}. Nothing was added: mend it and send all again"
        ))
    }
}

impl<'de> Deserialize<'de> for Fields<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Fields<'de>, D::Error> {
        struct InOrder;

        impl<'de> de::Visitor<'de> for InOrder {
            type Value = Fields<'de>;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str(r#"an object such as {"id": "a", "text": "..."}"#)
            }

            fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Fields<'de>, M::Error> {
                let entries = std::iter::from_fn(|| map.next_entry().transpose());
                entries.collect::<Result<_, _>>().map(Fields)
            }
        }

        deserializer.deserialize_map(InOrder)
    }
}

/// `fields` as a JSON object; nothing for no fields.
fn metadata(fields: &[(String, &RawValue)]) -> Vec<u8> {
    let mut json = Vec::new();
    if !fields.is_empty() {
        let entries = fields.iter().map(|(name, value)| (name, value));
        let written = serde_json::Serializer::new(&mut json).collect_map(entries);
        written.expect("the values are JSON already");
    }
    json
}

/// The parser's message less its line and column, which count from the start of one value.
fn without_place(error: &serde_json::Error) -> String {
    let mut message = error.to_string();
    message.truncate(message.rfind(" at line ").unwrap_or(message.len()));
    message
}
