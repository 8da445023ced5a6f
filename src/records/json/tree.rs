//! Parsing a whole JSON value into a flat list of nodes. Nothing recurses, so any depth will do.

use std::borrow::Cow;
use std::ops::Range;

use super::lexer::SHORT_ESCAPES;
use super::{Pointer, is_space, unescape};

/// The longest path that [`Value::path`] gives, in steps and in bytes for each.
const MAX_PATH: (usize, usize) = (16, 64);

const NO_PARENT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::records) enum Kind {
    Object,
    Array,
    String,
    Number,
    /// `true`, `false` or `null`.
    Word,
}

/// The values of one text, each before those inside it.
#[derive(Default)]
pub(in crate::records) struct Tree(Vec<Node>);

#[derive(Clone, Copy)]
struct Node {
    kind: Kind,
    span: (u32, u32),
    /// In an object: the span of the node's key, between the quotes. In an array: its position,
    /// twice.
    key: (u32, u32),
    parent: u32,
    /// The number of the first later node that is not inside this one.
    after: u32,
}

/// A node, with the text that it lies in.
#[derive(Clone, Copy)]
pub(in crate::records) struct Value<'a> {
    text: &'a [u8],
    nodes: &'a [Node],
    pub(in crate::records) number: usize,
}

/// A position in the text. At a syntax error, its methods return `None` and leave `at` there.
struct Parser<'a, StringEnd> {
    text: &'a [u8],
    at: usize,
    string_end: StringEnd,
}

impl Tree {
    /// Replaces the nodes with those of `text`, which must be under 4 GiB. Fails with the offset of
    /// a syntax error.
    pub(in crate::records) fn parse<'a>(&'a mut self, text: &'a [u8]) -> Result<Value<'a>, usize> {
        self.parse_with(text, |at| string_end(text, at))
    }

    /// Like [`parse`](Self::parse), with the caller's function in place of [`string_end`]. The
    /// function is called for each string in turn.
    #[inline]
    pub(in crate::records) fn parse_with<'a>(
        &'a mut self,
        text: &'a [u8],
        string_end: impl FnMut(usize) -> Result<usize, usize>,
    ) -> Result<Value<'a>, usize> {
        self.0.clear();
        // Joining saved files leaves byte-order marks at the start of lines.
        let at = if text.starts_with("\u{FEFF}".as_bytes()) { 3 } else { 0 };
        let mut parser = Parser { text, at, string_end };
        match parser.values(&mut self.0) {
            Some(()) => Ok(self.value(text, 0)),
            None => Err(parser.at.min(text.len())),
        }
    }

    /// A value of the `text` that was parsed last.
    pub(in crate::records) fn value<'a>(&'a self, text: &'a [u8], number: usize) -> Value<'a> {
        Value { text, nodes: &self.0, number }
    }

    pub(in crate::records) fn memory_bytes(&self) -> usize {
        self.0.capacity() * size_of::<Node>()
    }
}

impl<StringEnd: FnMut(usize) -> Result<usize, usize>> Parser<'_, StringEnd> {
    fn values(&mut self, nodes: &mut Vec<Node>) -> Option<()> {
        let (mut parent, mut key) = (NO_PARENT, (0, 0));
        loop {
            let (first, start) = (self.peek()?, self.at as u32);
            let kind = self.value(first)?;
            let mut last = nodes.len();
            nodes.push(Node {
                kind,
                span: (start, self.at as u32),
                key,
                parent,
                after: last as u32 + 1,
            });
            let mut is_first = matches!(kind, Kind::Object | Kind::Array);
            if is_first {
                parent = last as u32;
            }
            // Closes what ends here, and moves to the next value.
            loop {
                let Some(&Node { kind, .. }) = nodes.get(parent as usize) else {
                    return self.peek().is_none().then_some(());
                };
                if self.take(if kind == Kind::Object { b'}' } else { b']' }).is_some() {
                    (last, is_first) = (parent as usize, false);
                    (nodes[last].span.1, nodes[last].after) = (self.at as u32, nodes.len() as u32);
                    parent = nodes[last].parent;
                    continue;
                }
                if !is_first {
                    self.take(b',')?;
                }
                let position = if is_first { 0 } else { nodes[last].key.0 + 1 };
                key = if kind == Kind::Object { self.key()? } else { (position, position) };
                break;
            }
        }
    }

    /// Moves past the value that begins with `first`, or only past the bracket that opens it.
    #[inline]
    fn value(&mut self, first: u8) -> Option<Kind> {
        match first {
            b'{' | b'[' => {
                self.take(first).map(|()| if first == b'{' { Kind::Object } else { Kind::Array })
            }
            b'"' => self.string().map(|()| Kind::String),
            b'-' | b'0'..=b'9' => self.number().map(|()| Kind::Number),
            _ => {
                let words = [&b"true"[..], b"false", b"null"];
                self.at += words.iter().find(|word| self.text[self.at..].starts_with(word))?.len();
                Some(Kind::Word)
            }
        }
    }

    #[inline]
    fn key(&mut self) -> Option<(u32, u32)> {
        self.peek().filter(|&first| first == b'"')?;
        let start = self.at;
        self.string()?;
        let key = (start as u32 + 1, self.at as u32 - 1);
        self.take(b':').map(|()| key)
    }

    #[inline]
    fn string(&mut self) -> Option<()> {
        let end = (self.string_end)(self.at + 1);
        let (Ok(at) | Err(at)) = end;
        self.at = at;
        end.ok().map(drop)
    }

    fn number(&mut self) -> Option<()> {
        self.skip(b"-");
        if !self.skip(b"0") {
            self.digits()?;
        }
        if self.skip(b".") {
            self.digits()?;
        }
        if self.skip(b"eE") {
            self.skip(b"+-");
            self.digits()?;
        }
        Some(())
    }

    fn digits(&mut self) -> Option<()> {
        let count = self.text[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        (count > 0).then_some(())
    }

    /// Moves past the next byte if it is one of `bytes`.
    #[inline]
    fn skip(&mut self, bytes: &[u8]) -> bool {
        let is_there =
            self.text.get(self.at).is_some_and(|next| bytes.iter().any(|byte| byte == next));
        self.at += usize::from(is_there);
        is_there
    }

    /// Moves past white space, and then past `byte`.
    #[inline]
    fn take(&mut self, byte: u8) -> Option<()> {
        (self.peek()? == byte).then(|| self.at += 1)
    }

    /// Moves past white space, and gives the byte after it.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        while is_space(*self.text.get(self.at)?) {
            self.at += 1;
        }
        Some(self.text[self.at])
    }
}

/// The offset after the string whose contents begin at `at`, or the offset of a syntax error in it.
#[inline]
pub(in crate::records) fn string_end(text: &[u8], mut at: usize) -> Result<usize, usize> {
    let is_hex = |digits: &[u8]| digits.iter().all(u8::is_ascii_hexdigit);
    loop {
        at += plain_prefix(&text[at..]);
        at += match text[at..] {
            [b'"', ..] => return Ok(at + 1),
            [b'\\', letter, ..] if SHORT_ESCAPES[usize::from(letter)] != 0 => 2,
            [b'\\', b'u', ref rest @ ..] if rest.get(..4).is_some_and(is_hex) => 6,
            _ => return Err(at),
        };
    }
}

/// How many bytes come before the first quote, backslash or control code. It tests eight at a time.
#[inline]
fn plain_prefix(text: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;
    let below =
        |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word & ONES << 7;
    let equal = |word: u64, byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
    let (words, rest) = text.as_chunks();
    for (nth, word) in words.iter().map(|&bytes| u64::from_le_bytes(bytes)).enumerate() {
        let found = equal(word, b'"') | equal(word, b'\\') | below(word, b' ');
        if found != 0 {
            return 8 * nth + found.trailing_zeros() as usize / 8;
        }
    }
    8 * words.len() + rest.iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | ..b' ')).count()
}

impl<'a> Value<'a> {
    pub(in crate::records) fn kind(self) -> Kind {
        self.node().kind
    }

    /// Where the value is written. A string's quotes are left out.
    pub(in crate::records) fn span(self) -> Range<usize> {
        let (quote, (start, end)) = (usize::from(self.kind() == Kind::String), self.node().span);
        start as usize + quote..end as usize - quote
    }

    /// The value as it is written, with any quotes.
    pub(in crate::records) fn written(self) -> &'a [u8] {
        &self.text[self.node().span.0 as usize..self.node().span.1 as usize]
    }

    /// Where the value's key is written, if the value is a field of an object.
    pub(in crate::records) fn key_span(self) -> Option<Range<usize>> {
        let (start, end) = self.node().key;
        (self.parent()?.kind() == Kind::Object).then_some(start as usize..end as usize)
    }

    pub(in crate::records) fn key(self) -> Option<Cow<'a, [u8]>> {
        Some(decoded(&self.text[self.key_span()?]))
    }

    /// The decoded contents, if the value is a string.
    pub(in crate::records) fn string(self) -> Option<Cow<'a, [u8]>> {
        (self.kind() == Kind::String).then(|| decoded(&self.text[self.span()]))
    }

    pub(in crate::records) fn integer(self) -> Option<u64> {
        str::from_utf8(self.written()).ok()?.parse().ok()
    }

    pub(in crate::records) fn children(self) -> impl Iterator<Item = Value<'a>> {
        let at = move |number: usize| {
            (number < self.node().after as usize).then_some(Value { number, ..self })
        };
        std::iter::successors(at(self.number + 1), move |last| at(last.node().after as usize))
    }

    /// The object's fields with this `name`.
    pub(in crate::records) fn fields(self, name: &str) -> impl Iterator<Item = Value<'a>> {
        self.children().filter(move |child| child.has_key(name.as_bytes()))
    }

    /// The field that most parsers give for `name`: the last.
    pub(in crate::records) fn get(self, name: &str) -> Option<Value<'a>> {
        self.fields(name).last()
    }

    /// The next value in the text. The values inside this one are skipped unless `descends`.
    pub(in crate::records) fn next(self, descends: bool) -> Option<Value<'a>> {
        let number = if descends { self.number + 1 } else { self.node().after as usize };
        (number < self.nodes.len()).then_some(Value { number, ..self })
    }

    /// The JSON Pointer to the value, unless it is very long.
    pub(in crate::records) fn path(self) -> Option<String> {
        let (mut path, mut value) = (String::new(), self);
        for _ in 0..=MAX_PATH.0 {
            let Some(parent) = value.parent() else { return Some(path) };
            let step = match value.key_span() {
                Some(key) if key.len() > MAX_PATH.1 => return None,
                Some(_) => Pointer::step(&String::from_utf8_lossy(&value.key()?)),
                None => format!("/{}", value.node().key.0),
            };
            (path, value) = (step + &path, parent);
        }
        None
    }

    #[inline]
    fn has_key(self, name: &[u8]) -> bool {
        // An escape is longer than what it stands for.
        let is_long_enough = |span: &Range<usize>| span.len() >= name.len();
        self.key_span()
            .filter(is_long_enough)
            .is_some_and(|span| *decoded(&self.text[span]) == *name)
    }

    fn parent(self) -> Option<Value<'a>> {
        (self.node().parent != NO_PARENT)
            .then(|| Value { number: self.node().parent as usize, ..self })
    }

    fn node(self) -> &'a Node {
        &self.nodes[self.number]
    }
}

#[inline]
fn decoded(written: &[u8]) -> Cow<'_, [u8]> {
    if !written.contains(&b'\\') {
        return Cow::Borrowed(written);
    }
    let mut text = Vec::with_capacity(written.len());
    unescape(written, &mut text);
    Cow::Owned(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_may_have_just_the_most_steps() {
        let mut tree = Tree::default();
        for depth in [MAX_PATH.0, MAX_PATH.0 + 1] {
            let text = format!("{}1{}", "[".repeat(depth), "]".repeat(depth));
            assert!(tree.parse(text.as_bytes()).is_ok());
            let path = tree.value(text.as_bytes(), depth).path();
            assert_eq!(path, (depth == MAX_PATH.0).then(|| "/0".repeat(depth)));
        }
    }
}
