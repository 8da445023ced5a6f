//! The flags that say what to look for and what to give. They are the server's options.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use serde::Serialize;
use serde_json::{Value, json};

use super::source::{self, Unreadable};
use super::{Failure, terminal};
use crate::Engine;
use crate::catalog::sets::{ListBuilder, PatternList, Refusal, Set, SetLimits, SetOptions};
use crate::input::{self, Charset, InputError};
use crate::server::{PatternOptions, parse_set};

/// No engine takes more. A server has lower limits of its own.
const MOST: usize = 1 << 30;
const LIMITS: SetLimits = SetLimits { pattern_bytes: MOST, patterns: MOST, bytes: MOST };

/// Where the patterns come from.
#[derive(clap::Args)]
pub(super) struct Lists {
    /// A pattern; repeat the flag for more
    #[arg(short = 'e', long = "pattern", value_name = "PATTERN", allow_hyphen_values = true)]
    #[arg(help_heading = "Patterns")]
    patterns: Vec<OsString>,

    /// A file with a pattern on each line, or a set in JSON; - is standard input
    #[arg(short = 'f', long = "file", value_name = "LIST", help_heading = "Patterns")]
    lists: Vec<PathBuf>,

    /// How to read the lists [default: JSON if they look like it]
    #[arg(long, value_parser = ["lines", "json"], help_heading = "Patterns")]
    format: Option<String>,

    /// The encoding of lists that have no byte-order mark
    #[arg(long, value_name = "CHARSET", help_heading = "Patterns")]
    list_charset: Option<Charset>,
}

/// The options of a set.
#[derive(Default, clap::Args, Serialize)]
pub(super) struct SetFlags {
    /// Compare under Unicode simple case folding
    #[arg(short, long, help_heading = "Patterns")]
    ignore_case: bool,

    /// Match only where neither neighbour is a word symbol
    #[arg(short, long, help_heading = "Patterns")]
    whole_words: bool,

    /// Also match each pattern's NFC and NFD spelling
    #[arg(long, help_heading = "Patterns")]
    normalize: bool,

    /// A character that, in a pattern, stands for any one symbol
    #[arg(long, value_name = "CHARACTER", help_heading = "Patterns")]
    wildcard: Option<char>,

    /// Match within this many insertions, deletions or substitutions
    #[arg(long, value_name = "COUNT", help_heading = "Patterns")]
    max_edits: Option<u32>,

    /// Leave the patterns out of replies and JSON
    #[arg(long, help_heading = "Patterns")]
    secret: bool,

    /// The algorithm; all but the first two take only one pattern [default: auto]
    #[arg(long, help_heading = "Patterns")]
    #[arg(value_parser = PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name())))]
    engine: Option<String>,
}

/// The options of a stream.
#[derive(clap::Args)]
pub(super) struct StreamFlags {
    /// What to print
    #[arg(long, default_value = "matches")]
    mode: Mode,

    /// Print the number of occurrences; short for --mode=count
    #[arg(short, long, conflicts_with = "mode")]
    count: bool,

    /// Every occurrence, the leftmost longest ones, or with --max-edits the closest [default: all]
    #[arg(long, value_parser = ["all", "longest", "best"])]
    pub(super) select: Option<String>,

    /// What the start and end of a match count [default: byte]
    #[arg(long, value_parser = UNITS)]
    pub(super) unit: Option<String>,

    /// For --mode=redact: what replaces each run of occurrences [default: [REDACTED]]
    #[arg(long, allow_hyphen_values = true)]
    mask: Option<String>,

    /// Print the messages of the stream protocol, one on each line
    #[arg(long)]
    pub(super) json: bool,
}

pub(super) const UNITS: [&str; 3] = ["byte", "char", "utf16"];

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Mode {
    /// What was found
    Matches,
    /// For each symbol, 1 if an occurrence ends with it and else 0
    Symbols,
    /// The number of occurrences
    Count,
    /// The text, with the occurrences masked
    Redact,
    /// The text, up to the first occurrence
    Stop,
}

impl Lists {
    /// Compiles the patterns for a search of `inputs`, whose encoding may be declared as `charset`.
    pub(super) fn compile(
        &self,
        flags: &SetFlags,
        inputs: &[PathBuf],
        charset: Option<Charset>,
    ) -> Result<Set, Failure> {
        let reads_standard_input =
            |paths: &[PathBuf]| paths.iter().any(|path| source::is_standard_input(path));
        if reads_standard_input(&self.lists) && reads_standard_input(inputs) {
            return Err("standard input cannot be both a list and the text: name a file".into());
        }
        let (list, options) = self.load(flags, charset)?;
        list.warnings(options.normalize).iter().for_each(terminal::warn);
        Ok(Set::compile(&list, options)?)
    }

    /// The patterns of `-e` and then those of each `-f`, with the options of the flags and the JSON.
    /// A list that is not UTF-8 is read in the `fallback` encoding, if there is one.
    pub(super) fn load(
        &self,
        flags: &SetFlags,
        fallback: Option<Charset>,
    ) -> Result<(PatternList, SetOptions), Failure> {
        if self.patterns.is_empty() && self.lists.is_empty() {
            return Err("there are no patterns: give -e PATTERN or -f LIST".into());
        }
        let mut all = ListBuilder::new(LIMITS);
        let mut add = |pattern: &[u8], id: &str| {
            all.push(pattern, id).map_err(|refusal| match refusal {
                Refusal::Empty => "a pattern is empty: give -e at least one byte",
                _ => "the patterns exceed 1 GiB: split them",
            })
        };
        self.patterns.iter().try_for_each(|pattern| add(pattern.as_encoded_bytes(), ""))?;
        let mut agreed = None;
        for path in &self.lists {
            let read = self.read(path, flags, fallback);
            let (list, options) = read.map_err(|cause| Unreadable::new(path, cause))?;
            if *agreed.get_or_insert(options) != options {
                let cause = "its options differ from those of the first list: give them as flags";
                return Err(Unreadable::new(path, cause).into());
            }
            if list.entries().next().is_none() {
                terminal::complain(Unreadable::new(path, "warning: the list has no patterns"));
            }
            list.entries().try_for_each(|(pattern, id)| add(pattern, id))?;
        }
        let options = agreed.map_or_else(|| flags.options().resolve(), Ok);
        Ok((all.finish(), options.map_err(|problem| problem.detail)?))
    }

    fn read(
        &self,
        path: &Path,
        flags: &SetFlags,
        fallback: Option<Charset>,
    ) -> Result<(PatternList, SetOptions), Failure> {
        let mut bytes = Vec::new();
        source::open(path)?.take(MOST as u64 + 1).read_to_end(&mut bytes)?;
        let bytes = bytes::Bytes::from(bytes);
        let text = match input::read_text(bytes.clone(), self.list_charset, MOST) {
            Err(InputError::Undecodable(_)) if fallback.is_some() => {
                input::read_text(bytes, self.list_charset.or(fallback), MOST)
            }
            outcome => outcome,
        };
        let text =
            text.map_err(|error| error.to_string().replace("charset=", "--list-charset="))?;
        let format = serde_json::from_value(json!(self.format))?;
        let parsed = parse_set(&text, format, flags.options(), LIMITS);
        Ok(parsed.map_err(|problem| problem.detail.replace("the body", "the list"))?)
    }
}

impl SetFlags {
    /// A flag that is absent leaves the choice to a list in JSON.
    fn options(&self) -> PatternOptions {
        PatternOptions {
            engine: self.engine.clone(),
            ignore_case: self.ignore_case.then_some(true),
            whole_words: self.whole_words.then_some(true),
            normalize: self.normalize.then_some(true),
            wildcard: self.wildcard,
            max_edits: self.max_edits,
            secret: self.secret.then_some(true),
        }
    }
}

impl StreamFlags {
    pub(super) fn mode(&self) -> Mode {
        if self.count { Mode::Count } else { self.mode }
    }

    /// The options that were given, as the fields of a query.
    pub(super) fn query(&self) -> Result<Value, Failure> {
        if self.mask.is_some() && self.mode() != Mode::Redact {
            return Err("--mask is for --mode=redact: add that, or leave it out".into());
        }
        let mut query = json!({"mode": self.mode()});
        for (name, value) in [("select", &self.select), ("unit", &self.unit), ("mask", &self.mask)]
        {
            if let Some(value) = value {
                query[name] = json!(value);
            }
        }
        Ok(query)
    }
}
