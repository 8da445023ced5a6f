//! Which parts of a whole record are its texts.

use std::ops::Range;
use std::sync::Arc;

use super::counts::Counts;
use super::json::{Kind, Pointer, Tree, Value, string_end};
use super::options::{Layout, Shape};
use super::text::Spelling;

/// A longer value of `id_field` is left out.
const MAX_ID_BYTES: usize = 1 << 10;

/// One text of a record.
#[derive(Clone)]
pub(super) struct Part {
    pub(super) span: Range<usize>,
    pub(super) spelling: Spelling,
    /// The position in `Shape::fields` of the field that this text is the value of.
    pub(super) field: Option<usize>,
}

/// The texts of one record, in order. One value can be reused for record after record.
#[derive(Default)]
pub(super) struct Parts {
    pub(super) list: Vec<Part>,
    /// The record as one text, whatever `field` says.
    pub(super) whole: Option<Part>,
    tree: Tree,
    is_json: bool,
}

impl Parts {
    /// Finds the texts of `record`, and notes in `counts` which fields it has, or that it is not
    /// JSON. Bad syntax fails with its offset, unless the record is a line.
    pub(super) fn find(
        &mut self,
        record: &[u8],
        shape: &Shape,
        counts: &mut Counts,
    ) -> Result<(), usize> {
        self.find_with(record, |at| string_end(record, at), shape, counts)
    }

    /// Like [`find`](Self::find), with `string` to read the strings: see [`Tree::parse_with`].
    #[inline]
    pub(super) fn find_with(
        &mut self,
        record: &[u8],
        string: impl FnMut(usize) -> Result<usize, usize>,
        shape: &Shape,
        counts: &mut Counts,
    ) -> Result<(), usize> {
        self.list.clear();
        let root = match (shape.layout != Layout::Lines)
            .then(|| self.tree.parse_with(record, string))
            .transpose()
        {
            Err(offset) if shape.layout == Layout::Json => return Err(offset),
            Err(_) => {
                counts.not_json += u64::from(!record.trim_ascii().is_empty());
                None
            }
            Ok(root) => root,
        };
        let of_value = |value: Value, field| {
            let spelling =
                if value.kind() == Kind::String { Spelling::String } else { Spelling::Json };
            Part { span: value.span(), spelling, field }
        };
        let all = |spelling| Part { span: 0..record.len(), spelling, field: None };
        let whole = match root {
            Some(root) if root.kind() == Kind::String => of_value(root, None),
            Some(_) => all(Spelling::Json),
            None => all(Spelling::Plain),
        };
        match root.filter(|root| root.kind() != Kind::String && !shape.fields.is_empty()) {
            Some(root) => {
                for (number, field) in shape.fields.iter().enumerate() {
                    field.find(root, &mut |value| {
                        counts.fields_seen |= 1 << number;
                        self.list.extend(
                            (value.kind() != Kind::Word).then(|| of_value(value, Some(number))),
                        );
                    });
                }
                // One field may lie inside another.
                self.list.sort_by_key(|part| part.span.start);
                self.list.dedup_by(|later, earlier| later.span.end <= earlier.span.end);
            }
            None => self.list.push(whole.clone()),
        }
        (self.is_json, self.whole) = (root.is_some(), Some(whole));
        Ok(())
    }

    /// The value of `field` in the `record` that was read last, in JSON, if it is a string or
    /// number.
    pub(super) fn id(&self, record: &[u8], field: &Pointer) -> Option<String> {
        let mut last = None;
        field.find(self.is_json.then(|| self.tree.value(record, 0))?, &mut |value| {
            last = Some(value)
        });
        let id = last.filter(|id| id.span().len() <= MAX_ID_BYTES)?;
        match id.string() {
            Some(string) => serde_json::to_string(&String::from_utf8_lossy(&string)).ok(),
            None => {
                (id.kind() == Kind::Number).then(|| String::from_utf8_lossy(id.written()).into())
            }
        }
    }
}

impl Part {
    pub(super) fn plain(span: Range<usize>) -> Part {
        Part { span, spelling: Spelling::Plain, field: None }
    }

    pub(super) fn path(&self, shape: &Shape) -> Option<Arc<str>> {
        Some(Arc::clone(&shape.fields[self.field?].written))
    }
}

/// `line` without its LF or CRLF.
#[inline]
pub(super) fn without_ending(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\n").map_or(line, |line| line.strip_suffix(b"\r").unwrap_or(line))
}
