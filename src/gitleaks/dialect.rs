//! From Go's regex syntax, which is that of RE2, to the syntax of the `regex` crate.
//!
//! Groups keep their numbers. Broken syntax is passed on as it is, for the parser to refuse.

/// The classes that are ASCII in Go and Unicode in Rust. A capital letter negates its class.
const ASCII_CLASSES: [(char, &str); 3] = [('d', "0-9"), ('s', r"\t\n\f\r "), ('w', "0-9A-Za-z_")];

/// The regex that matches what Go's `regex` does.
pub(super) fn translate(regex: &str) -> String {
    let mut translator = Translator { rest: regex, output: String::new() };
    while let Some(character) = translator.next() {
        match character {
            '\\' if translator.skip("Q") => translator.quotation(),
            '\\' => translator.escape(),
            '[' => translator.class(),
            '{' => translator.brace(),
            '(' => translator.group(),
            _ => translator.output.push(character),
        }
    }
    translator.output
}

/// Each method that is named for a construct is called just after the sign that opens it.
struct Translator<'a> {
    rest: &'a str,
    output: String,
}

impl<'a> Translator<'a> {
    /// `\Q...\E` is literal text. The `\E` may be missing.
    fn quotation(&mut self) {
        let (text, rest) = self.rest.split_once(r"\E").unwrap_or((self.rest, ""));
        regex_syntax::escape_into(text, &mut self.output);
        self.rest = rest;
    }

    fn escape(&mut self) {
        if let Some(character) = self.octal() {
            return self.output.extend([r"\x{", &format!("{character:X}"), "}"]);
        }
        let Some(letter) = self.next() else { return self.output.push('\\') };
        if let Some(members) = ascii_class(letter) {
            let opening = if letter.is_ascii_uppercase() { "[^" } else { "[" };
            return self.output.extend([opening, members, "]"]);
        }
        let translated = match letter {
            'b' | 'B' => format!(r"(?-u:\{letter})"),
            'p' if self.skip("{^") => format!(r"\P{{{}", self.through("}")),
            'P' if self.skip("{^") => format!(r"\p{{{}", self.through("}")),
            'p' | 'P' | 'x' if self.rest.starts_with('{') => {
                format!(r"\{letter}{}", self.through("}"))
            }
            'p' | 'P' => format!(r"\{letter}{}", self.take(1)),
            'x' => format!(r"\x{}", self.take(2)),
            _ if letter.is_ascii_alphanumeric() => format!(r"\{letter}"),
            // Any sign stands for itself, even `\<`, which in Rust is the start of a word.
            _ => return self.literal(letter),
        };
        self.output.push_str(&translated);
    }

    /// Up to three octal digits. A lone one from 1 to 7 would be a back-reference.
    fn octal(&mut self) -> Option<u32> {
        let count = self.rest.chars().take(3).take_while(|digit| digit.is_digit(8)).count();
        let is_octal = count > 1 || self.rest.starts_with('0');
        is_octal.then(|| u32::from_str_radix(self.take(count), 8).ok())?
    }

    /// Go has no nested classes and no `&&`, `--` or `~~`, so every sign in a class is escaped.
    fn class(&mut self) {
        let opening = if self.skip("^") { "[^" } else { "[" };
        self.output.push_str(opening);
        // The first member may be a `]`.
        while !self.rest.is_empty() {
            let is_character = self.member();
            if is_character && !self.rest.starts_with("-]") && self.skip("-") {
                self.output.push('-');
                self.member();
            }
            if self.skip("]") {
                return self.output.push(']');
            }
        }
    }

    /// Translates one member of a class. Returns whether it is a character, and not a named class.
    fn member(&mut self) -> bool {
        if self.rest.starts_with("[:") && self.rest[2..].contains(":]") {
            let named = self.through(":]");
            self.output.push_str(named);
            return false;
        }
        if self.skip("\\") {
            let is_named = self.rest.starts_with(['d', 'D', 's', 'S', 'w', 'W', 'p', 'P']);
            self.escape();
            return !is_named;
        }
        if let Some(character) = self.next() {
            self.literal(character);
        }
        true
    }

    /// A brace is a literal unless it opens `{n}`, `{n,}` or `{n,m}`.
    fn brace(&mut self) {
        let is_count = |text: &str| text.parse::<u32>().is_ok_and(|n| n.to_string() == text);
        let is_repeat = self.rest.split_once('}').is_some_and(|(bounds, _)| {
            let (least, most) = bounds.split_once(',').unwrap_or((bounds, ""));
            is_count(least) && (most.is_empty() || is_count(most))
        });
        self.output.push_str(if is_repeat { "{" } else { r"\{" });
    }

    /// A group loses its name, since Go allows names that Rust does not.
    fn group(&mut self) {
        let is_look_behind = self.rest.starts_with("?<=") || self.rest.starts_with("?<!");
        if !is_look_behind && (self.skip("?P<") || self.skip("?<")) {
            self.through(">");
        }
        self.output.push('(');
    }

    fn literal(&mut self, character: char) {
        regex_syntax::escape_into(character.encode_utf8(&mut [0; 4]), &mut self.output);
    }

    fn next(&mut self) -> Option<char> {
        self.take(1).chars().next()
    }

    /// Reads `prefix`, if it comes next.
    fn skip(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// Reads `count` characters, or all that are left.
    fn take(&mut self, count: usize) -> &'a str {
        self.advance(self.rest.char_indices().nth(count).map(|(offset, _)| offset))
    }

    /// Reads up to and including `end`, or all that is left.
    fn through(&mut self, end: &str) -> &'a str {
        self.advance(self.rest.find(end).map(|offset| offset + end.len()))
    }

    fn advance(&mut self, bytes: Option<usize>) -> &'a str {
        let read;
        (read, self.rest) = self.rest.split_at(bytes.unwrap_or(self.rest.len()));
        read
    }
}

fn ascii_class(letter: char) -> Option<&'static str> {
    let found = ASCII_CLASSES.iter().find(|(name, _)| name.eq_ignore_ascii_case(&letter));
    found.map(|&(_, members)| members)
}
