//! Writing messages field by field, and knowing their size beforehand.

use serde::Serialize;

use super::wire;
use crate::symbols;

/// A JSON object that is being appended to a buffer. Dropping it closes it.
pub(crate) struct Object<'a> {
    json: &'a mut Vec<u8>,
    is_empty: bool,
}

impl<'a> Object<'a> {
    pub(crate) fn new(json: &'a mut Vec<u8>) -> Object<'a> {
        json.push(b'{');
        Object { json, is_empty: true }
    }

    #[inline]
    pub(crate) fn field(&mut self, name: &'static str, value: impl Serialize) -> &mut Self {
        serde_json::to_writer(self.name(name), &value).expect("a field is plain data");
        self
    }

    /// Begins a field whose name needs no escaping. The caller appends the value.
    #[inline]
    pub(crate) fn name(&mut self, name: &'static str) -> &mut Vec<u8> {
        if !std::mem::take(&mut self.is_empty) {
            self.json.push(b',');
        }
        self.json.push(b'"');
        self.json.extend_from_slice(name.as_bytes());
        self.json.extend_from_slice(b"\":");
        self.json
    }

    /// Leaves the closing of the object to the caller.
    pub(crate) fn leave_open(self) {
        std::mem::forget(self);
    }

    /// Adds `digits` as a string. They need no escapes, and so are only copied.
    pub(super) fn digits(&mut self, name: &'static str, digits: &[u8]) {
        let json = self.name(name);
        json.push(b'"');
        json.extend_from_slice(digits);
        json.push(b'"');
    }

    /// Adds `bytes` as a string, and as `base64` too if they are not UTF-8.
    pub(crate) fn text(&mut self, name: &'static str, bytes: &[u8]) {
        let text = wire::lossy(bytes);
        self.field(name, &text);
        if text.len() != bytes.len() {
            self.field("base64", wire::encode_base64(bytes));
        }
    }
}

impl Drop for Object<'_> {
    fn drop(&mut self) {
        self.json.push(b'}');
    }
}

/// The length of the longest prefix of `text`, in whole symbols, that [`Object::text`] can write in
/// `room` bytes.
pub(super) fn fitting_prefix(text: &[u8], room: usize) -> usize {
    const WORST: usize = 3 * r"\u0000".len() + BASE64;
    if text.len() * WORST <= 3 * room {
        return text.len();
    }
    let most = &text[..symbols::round_down(text, text.len().min(room))];
    let is_valid = simdutf8::basic::from_utf8(most).is_ok();
    let mut total = 0;
    let overflow = most.iter().position(|&byte| {
        total += thirds(byte, is_valid);
        total > 3 * room
    });
    overflow.map_or(most.len(), |at| symbols::round_down(most, at))
}

/// The most bytes that `text` takes in a message.
pub(super) fn escaped_bytes(text: &[u8]) -> usize {
    let is_valid = simdutf8::basic::from_utf8(text).is_ok();
    // A table is several times as fast as the branches.
    let sizes: [usize; 256] = std::array::from_fn(|byte| thirds(byte as u8, is_valid));
    text.iter().map(|&byte| sizes[usize::from(byte)]).sum::<usize>().div_ceil(3)
}

/// What base64 takes for one byte, in thirds of a byte.
const BASE64: usize = 4;

/// What `byte` takes in a message, in thirds of a byte. A text that is not valid UTF-8 is also
/// given as base64.
fn thirds(byte: u8, is_valid: bool) -> usize {
    let escaped = match byte {
        b'"' | b'\\' | b'\n' | b'\r' | b'\t' => 2,
        0..0x20 => 6,
        0x80.. if !is_valid => char::REPLACEMENT_CHARACTER.len_utf8(),
        _ => 1,
    };
    3 * escaped + if is_valid { 0 } else { BASE64 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fitting_prefix_fits_and_splits_no_character() {
        let pieces: [&[u8]; 7] =
            [b"a", b"\"", b"\0", b"\n", "é".as_bytes(), "🧭".as_bytes(), b"\xFF"];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let kinds = rng.usize(1..=pieces.len());
            let text: Vec<u8> = (0..40).flat_map(|_| pieces[rng.usize(..kinds)]).copied().collect();
            let room = rng.usize(20..400);
            let length = fitting_prefix(&text, room);
            assert!(length > 0 && symbols::round_down(&text, length) == length);
            let mut json = Vec::new();
            Object::new(&mut json).text("text", &text[..length]);
            assert!(json.len() <= room + r#"{"text":"","base64":"===="}"#.len());
        }
    }
}
