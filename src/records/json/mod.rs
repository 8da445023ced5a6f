//! JSON as it is written: where each value lies, and what its strings say.
//!
//! `serde_json` gives values but not their places, keeps only the last of two equal keys, and
//! stops at a depth of 128. Masking has to see every string, and leave all other bytes alone.

mod decoder;
mod lexer;
mod rewrite;
mod split;
mod tree;

use std::sync::Arc;

pub(super) use decoder::Decoder;
pub(super) use lexer::{Lexer, Piece, unescape};
pub(super) use rewrite::Rewriter;
pub(super) use split::{Cut, Splitter};
pub(super) use tree::{Kind, Tree, Value, string_end};

/// A JSON Pointer (RFC 6901): the path to some values inside another.
#[derive(Clone)]
pub(super) struct Pointer {
    pub(super) written: Arc<str>,
    steps: Vec<String>,
}

impl Pointer {
    /// Parses a JSON Pointer, or the name of a top-level field.
    pub(super) fn new(given: &str) -> Pointer {
        let written = if given.starts_with('/') { given.into() } else { Pointer::step(given) };
        let steps =
            written.split('/').skip(1).map(|step| step.replace("~1", "/").replace("~0", "~"));
        Pointer { steps: steps.collect(), written: written.into() }
    }

    /// The part of a pointer that leads to the field `name`.
    fn step(name: &str) -> String {
        format!("/{}", name.replace('~', "~0").replace('/', "~1"))
    }

    /// Calls `each` with the values that the pointer leads to. A repeated key gives several.
    pub(super) fn find<'a>(&self, root: Value<'a>, each: &mut dyn FnMut(Value<'a>)) {
        fn descend<'a>(value: Value<'a>, steps: &[String], each: &mut dyn FnMut(Value<'a>)) {
            let Some((step, rest)) = steps.split_first() else { return each(value) };
            match value.kind() {
                Kind::Array => {
                    let element = step.parse().ok().and_then(|nth| value.children().nth(nth));
                    element.into_iter().for_each(|element| descend(element, rest, each));
                }
                _ => value.fields(step).for_each(|field| descend(field, rest, each)),
            }
        }
        descend(root, &self.steps, each);
    }
}

/// Appends `text` as it stands between the quotes of a string.
pub(super) fn escape(text: &[u8], json: &mut Vec<u8>) {
    for &byte in text {
        match byte {
            b'"' | b'\\' => json.extend([b'\\', byte]),
            b'\n' => json.extend(br"\n"),
            b'\r' => json.extend(br"\r"),
            b'\t' => json.extend(br"\t"),
            ..0x20 => json.extend(format!(r"\u{byte:04x}").bytes()),
            _ => json.push(byte),
        }
    }
}

#[inline]
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// Whether `byte`, outside a string, is no part of a number or a word such as `true`.
#[inline]
fn is_structure(byte: u8) -> bool {
    is_space(byte) || matches!(byte, b'{' | b'}' | b'[' | b']' | b',' | b':' | b'"')
}
