//! The hashes that tie a resume token to the patterns and options that it was made with.
//!
//! Tokens outlive the process, so what goes into a hash may never change. A new option enters only
//! the hashes of the sets and streams that use it.

use xxhash_rust::xxh3::Xxh3Default;

use super::{Action, Group, Options, Pattern, RegexOptions};
use crate::stream::{Check, MaskStyle, Mode, Select, StreamOptions};
use crate::symbols::Unit;

/// A hash of a set's patterns and options, by which a token identifies the set. It can be computed
/// without compiling the set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fingerprint {
    patterns: u64,
    /// The ids matter only to a stream that masks with them.
    ids: u64,
}

impl Fingerprint {
    pub(crate) fn new<'a>(
        options: &Options,
        patterns: impl Iterator<Item = Pattern<'a>>,
    ) -> Fingerprint {
        let (mut hash, mut ids) = (Xxh3Default::new(), Xxh3Default::new());
        hash.update(&[options.ignore_case, options.whole_words, options.normalize].map(u8::from));
        for option in [options.wildcard.map(u32::from), options.max_edits] {
            hash.update(&option.unwrap_or(u32::MAX).to_le_bytes());
        }
        add_bytes(&mut hash, options.engine.name().as_bytes());
        options.fold.iter().for_each(|fold| add_option(&mut hash, "fold", fold.name()));
        if options.unspaced_words {
            add_option(&mut hash, "unspaced_words", "true");
        }
        if options.encodings {
            add_option(&mut hash, "encodings", "true");
        }
        if let Some(max_length) = options.max_length {
            add_option(&mut hash, "max_length", &max_length.to_string());
        }
        for pattern in patterns {
            add_bytes(&mut hash, pattern.text);
            add_bytes(&mut ids, pattern.id.unwrap_or_default().as_bytes());
            let switch = |is_on: bool| if is_on { "true" } else { "false" };
            for (name, value) in [
                ("mask", pattern.mask),
                ("ignore_case", pattern.ignore_case.map(switch)),
                ("whole_words", pattern.whole_words.map(switch)),
                ("action", pattern.action.map(Action::name)),
            ] {
                value.inspect(|value| add_option(&mut hash, name, value));
            }
            pattern.regex.inspect(|options| add_regex(&mut hash, options));
        }
        Fingerprint { patterns: hash.digest(), ids: ids.digest() }
    }

    /// A fingerprint made from a unique `name` instead of the patterns. Secret sets use it, since
    /// anyone who sees a hash of the patterns can test guesses against it.
    #[cfg(feature = "server")]
    pub(crate) fn of_name(name: &str) -> Fingerprint {
        let mut hash = Xxh3Default::new();
        add_option(&mut hash, "name", name);
        Fingerprint { patterns: hash.digest(), ids: 0 }
    }

    /// The hash that goes into the tokens of a stream with this set and these `options`.
    pub(in crate::stream) fn of_stream(self, options: &StreamOptions) -> u64 {
        let mode = match options.mode {
            Mode::Matches => b'm',
            Mode::Symbols => b'y',
            Mode::Count => b'c',
            Mode::Redact => b'r',
            Mode::Stop => b's',
        };
        let unit = match options.unit {
            Unit::Byte => b'b',
            Unit::Char => b'c',
            Unit::Utf16 => b'u',
        };
        let mut hash = Xxh3Default::new();
        hash.update(&self.patterns.to_le_bytes());
        hash.update(&[mode, unit, u8::from(options.select == Select::Longest)]);
        hash.update(options.mask.as_bytes());
        match options.mask_style {
            MaskStyle::Fixed => {}
            MaskStyle::Id => add_option(&mut hash, "ids", &self.ids.to_string()),
            MaskStyle::Stars => add_option(&mut hash, "mask_style", "stars"),
        }
        if options.tally {
            add_option(&mut hash, "tally", "true");
        }
        hash.digest()
    }
}

fn add_regex(hash: &mut Xxh3Default, options: &RegexOptions) {
    let group = options.group.as_ref().map(|group| match group {
        Group::Number(number) => number.to_string(),
        Group::Name(name) => name.clone(),
        Group::FirstNonEmpty => "*".into(),
    });
    let check = options.check.map(|check| match check {
        Check::Luhn => "luhn",
        Check::Iban => "iban",
    });
    add_option(hash, "regex", if options.verbatim { "verbatim" } else { "" });
    for (name, values) in [
        ("group", group.as_slice()),
        ("check", check.map(str::to_owned).as_slice()),
        ("min_entropy", options.min_entropy.map(|bits| bits.to_bits().to_string()).as_slice()),
        ("except", &options.except),
        ("except_in_match", &options.except_in_match),
        ("keywords", &options.keywords),
        ("within", options.within.map(|within| within.to_string()).as_slice()),
    ] {
        values.iter().for_each(|value| add_option(hash, name, value));
    }
}

fn add_bytes(hash: &mut Xxh3Default, bytes: &[u8]) {
    hash.update(&(bytes.len() as u32).to_le_bytes());
    hash.update(bytes);
}

/// Hashes a named option. The four bytes 0xFF before it can be neither a pattern's length nor part
/// of a mask, so different inputs never give the same bytes.
fn add_option(hash: &mut Xxh3Default, name: &str, value: &str) {
    hash.update(&[0xFF; 4]);
    add_bytes(hash, name.as_bytes());
    add_bytes(hash, value.as_bytes());
}
