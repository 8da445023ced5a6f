//! Documents in JSON Lines, or in a JSON array.
//!
//! Objects are read one after another, whatever white space parts them, so pretty-printed ones and
//! any line ends will do. After bad syntax, reading goes on with the next line. That takes linear
//! time, since what a failed record has swallowed is read again only one line at a time.

use std::fmt;

use serde::de::{self, IgnoredAny, MapAccess};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::record::{Defect, Kind, Names, Parsed, Record, metadata};
use crate::input::decode_base64;
use crate::lists::is_blank;
use crate::work;

const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// An iterator over the records of a text. Do not use it after a defect that cannot be skipped.
pub(super) struct Objects<'a> {
    text: &'a str,
    names: Names<'a>,
    at: usize,
    place: Place,
    /// How far the parser had read when it last failed.
    swallowed: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// The text is no array.
    Bare,
    AfterBracket,
    AfterElement,
    AfterArray,
}

/// The fields of an object, in order and unparsed.
struct Fields<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Objects<'a> {
    pub(super) fn new(text: &'a str, names: Names<'a>) -> Objects<'a> {
        let mut objects = Objects { text, names, at: 0, place: Place::Bare, swallowed: 0 };
        if objects.accept('[') {
            objects.place = Place::AfterBracket;
        }
        objects
    }

    pub(super) fn is_array(&self) -> bool {
        self.place != Place::Bare
    }

    /// Moves to the start of the next record, and says whether there is one.
    fn advance(&mut self) -> Result<bool, &'static str> {
        let is_open = matches!(self.place, Place::AfterBracket | Place::AfterElement);
        if is_open && self.accept(']') {
            self.place = Place::AfterArray;
        } else if self.place == Place::AfterElement && !self.accept(',') {
            return Err("expected `,` or `]`");
        }
        match (self.place, self.rest().is_empty()) {
            (Place::Bare | Place::AfterArray, true) => Ok(false),
            (Place::Bare, false) => Ok(true),
            (Place::AfterArray, false) => Err("there is more after the array"),
            (_, true) => Err("the array is not closed"),
            (_, false) => {
                self.place = Place::AfterElement;
                Ok(true)
            }
        }
    }

    /// Reads the record that begins here, and moves past it even if it is bad.
    fn read(&mut self) -> Result<Record, Defect> {
        let rest = &self.text[self.at..];
        let source = if self.at < self.swallowed { first_line(rest) } else { rest };
        let error = match parse::<Fields>(source) {
            Ok((fields, length)) => {
                self.at += length;
                return fields
                    .record(self.names)
                    .map_err(|why| Defect::skippable(Kind::Content, why));
            }
            Err(error) => error,
        };
        let mut defect = match without_place(&error) {
            cause if error.is_data() => Defect::skippable(Kind::Content, cause),
            cause => {
                Defect::skippable(Kind::Syntax, format!("the document is not valid JSON ({cause})"))
            }
        };
        if self.is_array() {
            match parse::<IgnoredAny>(source) {
                Ok((_, length)) => self.at += length,
                Err(_) => defect.is_skippable = false,
            }
        } else {
            let lines = source.split_inclusive('\n').take(error.line().saturating_sub(1));
            let read = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            work::steps(read);
            self.swallowed = self.swallowed.max(self.at + read);
            self.at += bad_record_length(rest);
        }
        Err(defect)
    }

    /// What has not been read, from the first character that matters. Files that were joined have
    /// byte-order marks in the middle.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start_matches(is_blank);
        self.at = self.text.len() - rest.len();
        rest
    }

    /// Reads `mark` if it comes next.
    fn accept(&mut self, mark: char) -> bool {
        let is_next = self.rest().starts_with(mark);
        self.at += usize::from(is_next);
        is_next
    }
}

impl Iterator for Objects<'_> {
    type Item = Parsed;

    fn next(&mut self) -> Option<Parsed> {
        let found = self.advance();
        let offset = self.at;
        let content = match found {
            Ok(false) => return None,
            Ok(true) => self.read().map(Some),
            Err(cause) => Err(Defect::fatal(Kind::Syntax, cause)),
        };
        work::steps(self.at - offset);
        Some(Parsed { offset, content })
    }
}

impl Fields<'_> {
    fn record(&self, names: Names) -> Result<Record, String> {
        let id = match names.id {
            Some(name) => self.find(name)?.map(|value| id_string(name, value)).transpose()?,
            None => None,
        };
        let (text_field, text) = match (self.find(names.text)?, self.find("base64")?) {
            (Some(value), _) => (names.text, string(names.text, value)?.into_bytes()),
            (None, Some(value)) => ("base64", decode_base64(&string("base64", value)?)?),
            (None, None) => {
                let present = self.0.iter().take(20).map(|(name, _)| format!("{name:.40?}"));
                return Err(format!(
                    "`{}` is missing or null (`text_field` names another field; this record has [{}])",
                    names.text,
                    present.collect::<Vec<_>>().join(", ")
                ));
            }
        };
        let others = self.0.iter().map(|(name, value)| (name.as_str(), value));
        let others = others.filter(|&(name, _)| Some(name) != names.id && name != text_field);
        Ok(Record { id, text, metadata: metadata(others) })
    }

    /// The value of the field `wanted` as it is written, unless it is missing or null.
    fn find(&self, wanted: &str) -> Result<Option<&str>, String> {
        let mut values = self.0.iter().filter(|(name, _)| name == wanted);
        match (values.next(), values.next()) {
            (_, Some(_)) => Err(format!("the field `{wanted}` is there twice")),
            (value, None) => Ok(value.map(|(_, value)| value.get()).filter(|&raw| raw != "null")),
        }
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

/// The value that `text` begins with, and its length.
fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> serde_json::Result<(T, usize)> {
    let mut values = serde_json::Deserializer::from_str(text).into_iter();
    let value = values.next().unwrap_or_else(|| Err(de::Error::custom("there is no value")))?;
    Ok((value, values.byte_offset()))
}

/// A number is taken as it is written.
fn id_string(name: &str, value: &str) -> Result<String, String> {
    let is_number = value.starts_with(|first: char| first == '-' || first.is_ascii_digit());
    if is_number { Ok(value.into()) } else { string(name, value) }
}

fn string(name: &str, value: &str) -> Result<String, String> {
    if !value.starts_with('"') {
        return Err(format!("`{name}` is not a string"));
    }
    serde_json::from_str(value)
        .map_err(|error| format!("`{name}` is not Unicode text ({})", without_place(&error)))
}

fn first_line(text: &str) -> &str {
    text.split(LINE_ENDS).next().unwrap_or_default()
}

/// How much of `text` belongs to the bad record that it begins with. That is one line, unless the
/// record is pretty-printed: then it has the indented lines below its `{`, and the `}` after them.
fn bad_record_length(text: &str) -> usize {
    let first = first_line(text);
    if first.trim_end() != "{" {
        return first.len();
    }
    let lines = text.split_inclusive(LINE_ENDS).skip(1);
    let inside = lines.take_while(|line| line.starts_with(char::is_whitespace));
    let end = text.len().min(first.len() + 1 + inside.map(str::len).sum::<usize>());
    end + usize::from(text[end..].starts_with('}'))
}

/// The parser's message less its line and column, which count from the start of one value.
fn without_place(error: &serde_json::Error) -> String {
    let mut message = error.to_string();
    message.truncate(message.rfind(" at line ").unwrap_or(message.len()));
    message
}
