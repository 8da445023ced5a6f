//! One server-sent event as it is written, the texts in it, and the changes to them.

use std::ops::Range;

use super::vocabulary;
use crate::records::json::{Kind, Tree, Value, escape};

/// The fields of an event apart from `data`. The one with no name is a comment.
const OTHER_FIELDS: [&[u8]; 4] = [b"event:", b"id:", b"retry:", b":"];

pub(super) struct Event {
    /// The event's bytes, with the blank line that ends it.
    pub(super) written: Vec<u8>,
    /// For each `data` line: the range of the whole line, and of its value.
    data_lines: Vec<(Range<usize>, Range<usize>)>,
    /// The ranges of the other lines' values.
    other_values: Vec<Range<usize>>,
    /// The values of the lines of data, with LF between them.
    pub(super) data: Vec<u8>,
    /// Present if `data` is JSON.
    tree: Option<Tree>,
    /// Replacements for some ranges of `written`, and of `data`.
    line_edits: Vec<(Range<usize>, Vec<u8>)>,
    data_edits: Vec<(Range<usize>, Vec<u8>)>,
}

/// Where a text lies in an event.
#[derive(Clone)]
pub(super) enum Spot {
    /// In a line that is not data.
    Line(Range<usize>),
    /// All of the data, which is not JSON.
    Data,
    /// The JSON string with this node number, or the key of that node.
    String(usize),
    Key(usize),
}

impl Event {
    pub(super) fn parse(written: Vec<u8>) -> Event {
        let (mut data_lines, mut other_values, mut start) = (Vec::new(), Vec::new(), 0);
        while start < written.len() {
            let end = memchr::memchr2(b'\r', b'\n', &written[start..])
                .map_or(written.len(), |at| start + at);
            let next =
                (end + 1 + usize::from(written[end..].starts_with(b"\r\n"))).min(written.len());
            let line = &written[start..end];
            let line = line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(line);
            let value = |rest: &[u8]| end - rest.strip_prefix(b" ").unwrap_or(rest).len()..end;
            match line.strip_prefix(b"data:") {
                Some(rest) => data_lines.push((start..next, value(rest))),
                None if line.is_empty() => {}
                None => other_values.push(
                    OTHER_FIELDS
                        .iter()
                        .find_map(|name| line.strip_prefix(*name))
                        .map_or(start..end, value),
                ),
            }
            start = next;
        }
        let data = data_lines
            .iter()
            .map(|(_, value)| &written[value.clone()])
            .collect::<Vec<_>>()
            .join(&b'\n');
        let mut tree = Tree::default();
        let tree = tree.parse(&data).is_ok().then_some(tree);
        Event {
            written,
            data_lines,
            other_values,
            data,
            tree,
            line_edits: Vec::new(),
            data_edits: Vec::new(),
        }
    }

    /// The event's data, if that is JSON.
    pub(super) fn root(&self) -> Option<Value<'_>> {
        self.value(0)
    }

    pub(super) fn value(&self, number: usize) -> Option<Value<'_>> {
        Some(self.tree.as_ref()?.value(&self.data, number))
    }

    /// Where the event's texts lie, in order. Fields that spell out tokens, such as `logprobs`, are
    /// emptied instead.
    pub(super) fn spots(&mut self) -> Vec<Spot> {
        let lines = self
            .other_values
            .iter()
            .filter(|&value| !vocabulary::is_name(&self.written[value.clone()]));
        let mut spots: Vec<_> = lines.cloned().map(Spot::Line).collect();
        spots.extend(
            (self.tree.is_none() && self.data != super::chat::DONE.as_bytes())
                .then_some(Spot::Data),
        );
        let (mut next, mut emptied) = (self.root(), Vec::new());
        while let Some(value) = next {
            let key = value.key();
            let has_tokens = key.as_deref().is_some_and(vocabulary::has_tokens)
                && matches!(value.kind(), Kind::Array | Kind::Object);
            if has_tokens {
                emptied.push((
                    value.span(),
                    if value.kind() == Kind::Array { "[]" } else { "null" }.into(),
                ));
            } else if key.as_deref().is_some_and(|key| !vocabulary::is_name(key)) {
                spots.push(Spot::Key(value.number));
            }
            let is_name = || {
                key.as_deref().is_some_and(vocabulary::has_name)
                    && value.string().is_some_and(|text| vocabulary::is_name(&text))
            };
            spots.extend(
                (value.kind() == Kind::String && !is_name()).then_some(Spot::String(value.number)),
            );
            next = value.next(!has_tokens);
        }
        self.data_edits = emptied;
        spots
    }

    /// What the text at `spot` says, and whether that is JSON.
    pub(super) fn text(&self, spot: &Spot) -> (Vec<u8>, bool) {
        let bare = |text: &[u8]| {
            (
                text.to_vec(),
                text.trim_ascii_start().first().is_some_and(|first| b"{[\"".contains(first)),
            )
        };
        match *spot {
            Spot::Line(ref value) => bare(&self.written[value.clone()]),
            Spot::Data => bare(&self.data),
            Spot::Key(number) => {
                (self.value(number).and_then(Value::key).unwrap_or_default().into(), false)
            }
            Spot::String(number) => {
                let is_json =
                    self.value(number).and_then(Value::key).as_deref() == Some(b"arguments");
                (self.value(number).and_then(Value::string).unwrap_or_default().into(), is_json)
            }
        }
    }

    /// Puts `text` at `spot`, without any line break that would let a mask begin a field of its
    /// own.
    pub(super) fn replace(&mut self, spot: &Spot, mut text: Vec<u8>) {
        let span = match *spot {
            Spot::Line(ref value) => {
                text.retain(|byte| !b"\r\n".contains(byte));
                return self.line_edits.push((value.clone(), text));
            }
            Spot::Data => {
                text.retain(|&byte| byte != b'\r');
                return self.data_edits.push((0..self.data.len(), text));
            }
            Spot::Key(number) => self.value(number).and_then(Value::key_span),
            Spot::String(number) => self.value(number).map(Value::span),
        };
        let mut escaped = Vec::with_capacity(text.len());
        escape(&text, &mut escaped);
        self.data_edits.extend(span.map(|span| (span, escaped)));
    }

    /// Raises the event's `sequence_number`, if it has one, by the `count` of events inserted
    /// before it.
    pub(super) fn renumber(&mut self, count: u64) {
        let number = self.root().and_then(|root| root.get("sequence_number")).filter(|_| count > 0);
        let edit = number.and_then(|number| {
            Some((number.span(), number.integer()?.checked_add(count)?.to_string().into()))
        });
        self.data_edits.extend(edit);
    }

    /// Appends the event with its edits to `out`, and returns its edited data.
    pub(super) fn write(mut self, out: &mut Vec<u8>) -> Vec<u8> {
        if let Some((first, value)) =
            self.data_lines.first().filter(|_| !self.data_edits.is_empty())
        {
            self.data = edited(&self.data, self.data_edits);
            let (name, ending) =
                (&self.written[first.start..value.start], &self.written[value.end..first.end]);
            let mut lines = self
                .data
                .split(|&byte| byte == b'\n')
                .flat_map(|line| [name, line, ending])
                .flatten()
                .copied()
                .collect();
            self.line_edits.extend(
                self.data_lines.iter().map(|(line, _)| (line.clone(), std::mem::take(&mut lines))),
            );
        }
        out.extend(edited(&self.written, self.line_edits));
        self.data
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let lists = size_of_val(&*self.data_lines)
            + size_of_val(&*self.other_values)
            + size_of_val(&*self.data_edits);
        self.written.capacity()
            + self.data.capacity()
            + lists
            + self.tree.as_ref().map_or(0, Tree::memory_bytes)
    }
}

/// `text` with other bytes in some ranges, which do not overlap.
fn edited(text: &[u8], mut edits: Vec<(Range<usize>, Vec<u8>)>) -> Vec<u8> {
    edits.sort_by_key(|(range, _)| range.start);
    let (mut all, mut copied) = (Vec::with_capacity(text.len()), 0);
    for (range, bytes) in edits {
        all.extend_from_slice(&text[copied..range.start]);
        all.extend(bytes);
        copied = range.end;
    }
    all.extend_from_slice(&text[copied..]);
    all
}
