//! Finding where each record ends in JSON that is laid out in any way.
//!
//! The text is a sequence of values. A top-level array is not a record: each of its elements is.
//! Only brackets and strings are followed here. A record's syntax is checked once it is whole.

use super::{is_space, is_structure};

/// A byte-order mark may stand before each value, as it does when saved files are joined.
const MARK: &[u8] = "\u{FEFF}".as_bytes();

/// What the next bytes of the text are.
pub(in crate::records) enum Cut {
    /// This many bytes lie between records. Any lead before them is output with them.
    Between(usize),
    /// This many bytes are a *lead*, which is output only with what follows. A lead is the comma
    /// and the white space before an element, or the start of a byte-order mark.
    Lead(usize),
    /// The next `length` bytes belong to a record, which ends with them if `is_whole`.
    Record { length: usize, is_whole: bool },
    /// The next byte is a syntax error.
    Fault,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Place {
    #[default]
    Outside,
    AfterBracket,
    AfterElement,
    AfterComma,
}

#[derive(Default)]
pub(in crate::records) struct Splitter {
    /// The place at the start of the current record or, between records, the current place.
    place: Place,
    record: Option<Open>,
    /// How many bytes of an unfinished byte-order mark have come.
    marked: usize,
}

/// A record that has begun.
#[derive(Default)]
struct Open {
    depth: usize,
    is_in_string: bool,
    is_escaped: bool,
    /// Whether the record is a number or a word, which ends only where something else begins.
    is_bare: bool,
}

impl Splitter {
    /// Reads the start of `text`, which is not empty.
    pub(in crate::records) fn next(&mut self, text: &[u8]) -> Cut {
        let Some(record) = &mut self.record else { return self.between(text) };
        let end = record.end(text);
        if end.is_some() {
            self.end_record();
        }
        Cut::Record { length: end.unwrap_or(text.len()), is_whole: end.is_some() }
    }

    /// Ends the text. Returns whether that ends a record, or `None` if the text cannot end here.
    pub(in crate::records) fn finish(&mut self) -> Option<bool> {
        let is_whole = self.record.as_ref().is_none_or(|record| record.is_bare);
        (is_whole && !self.is_in_array() && self.marked == 0).then(|| self.record.take().is_some())
    }

    pub(in crate::records) fn is_in_array(&self) -> bool {
        self.place != Place::Outside
    }

    /// The splitter's state before the current record and its lead, as a number for a checkpoint.
    pub(in crate::records) fn save(&self) -> u64 {
        if self.place == Place::AfterComma { Place::AfterElement as u64 } else { self.place as u64 }
    }

    pub(in crate::records) fn restore(number: u64) -> Option<Splitter> {
        let place = [Place::Outside, Place::AfterBracket, Place::AfterElement]
            .into_iter()
            .find(|&place| place as u64 == number)?;
        Some(Splitter { place, ..Splitter::default() })
    }

    fn between(&mut self, text: &[u8]) -> Cut {
        if self.place == Place::Outside && text[0] == MARK[self.marked] {
            self.marked = (self.marked + 1) % MARK.len();
            return if self.marked == 0 { Cut::Between(1) } else { Cut::Lead(1) };
        } else if self.marked > 0 {
            return Cut::Fault;
        }
        let spaces = text.iter().take_while(|&&byte| is_space(byte)).count();
        let cut;
        (self.place, cut) = match (self.place, text[0]) {
            (Place::AfterComma, _) if spaces > 0 => return Cut::Lead(spaces),
            _ if spaces > 0 => return Cut::Between(spaces),
            (Place::Outside, b'[') => (Place::AfterBracket, Cut::Between(1)),
            (Place::AfterBracket | Place::AfterElement, b']') => (Place::Outside, Cut::Between(1)),
            (Place::AfterElement, b',') => (Place::AfterComma, Cut::Lead(1)),
            (Place::AfterElement, _) | (_, b']' | b'}' | b',' | b':') => return Cut::Fault,
            (_, first) => {
                self.record = Some(Open { is_bare: !is_structure(first), ..Open::default() });
                return self.next(text);
            }
        };
        cut
    }

    fn end_record(&mut self) {
        self.record = None;
        if self.is_in_array() {
            self.place = Place::AfterElement;
        }
    }
}

impl Open {
    /// If the record ends in `text`, how many bytes of `text` belong to it.
    fn end(&mut self, text: &[u8]) -> Option<usize> {
        if self.is_bare {
            return text.iter().position(|&byte| is_structure(byte));
        }
        let is_last = |&byte: &u8| {
            match (byte, self.is_in_string) {
                _ if self.is_escaped => self.is_escaped = false,
                (b'\\', true) => self.is_escaped = true,
                (b'"', _) => self.is_in_string ^= true,
                (b'{' | b'[', false) => self.depth += 1,
                (b'}' | b']', false) => self.depth -= 1,
                _ => {}
            }
            self.depth == 0 && !self.is_in_string
        };
        Some(text.iter().position(is_last)? + 1)
    }
}
