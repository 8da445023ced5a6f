//! The flags that say what to look for and what to give. They are the server's options.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::source::{self, Unreadable};
use super::{Failure, terminal};
use crate::catalog::sets::{ListBuilder, PatternList, Refusal, Set, SetLimits, SetOptions};
use crate::input::{self, Charset, InputError};
use crate::server::{PatternFields, PatternOptions, parse_set, wire};
use crate::{Engine, Fold, MaskStyle, Pattern, StreamOptions};

/// No engine takes more. A server has lower limits of its own.
const MOST: usize = 1 << 30;
const LIMITS: SetLimits =
    SetLimits { pattern_bytes: MOST, patterns: MOST, bytes: MOST, edit_cost: usize::MAX };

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

    /// With whole words: need no boundary beside Chinese, Japanese, Thai and the like
    #[arg(long, help_heading = "Patterns")]
    unspaced_words: bool,

    /// Also match each pattern's NFC and NFD spelling
    #[arg(long, help_heading = "Patterns")]
    normalize: bool,

    /// Read patterns and text through these foldings, with commas between
    #[arg(long, value_name = "FOLDINGS", value_delimiter = ',', help_heading = "Patterns")]
    #[arg(value_parser = PossibleValuesParser::new(Fold::ALL.iter().map(|fold| fold.name())))]
    #[serde(serialize_with = "with_commas")]
    fold: Option<Vec<String>>,

    /// Match words as a reader sees them: -i --unspaced-words --fold escapes,forms,accents,spaces
    #[arg(long, help_heading = "Patterns")]
    loose: bool,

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

    #[command(flatten)]
    masks: MaskFlags,

    /// Give the text of each occurrence: in JSON as `match`, and else in place of its line or pattern
    #[arg(long)]
    pub(super) show: bool,

    /// At the end, print how often each pattern occurred; to standard error if the output is text
    #[arg(long)]
    pub(super) tally: bool,

    /// Print the messages of the stream protocol, one on each line
    #[arg(long)]
    pub(super) json: bool,
}

/// What masking writes.
#[derive(clap::Args)]
pub(super) struct MaskFlags {
    /// When masking: what replaces each run of overlapping occurrences [default: [REDACTED]]
    #[arg(long, allow_hyphen_values = true)]
    mask: Option<String>,

    /// When masking: write --mask, the pattern's [id], or a * for each symbol [default: fixed]
    #[arg(long, value_name = "STYLE", value_parser = ["fixed", "id", "stars"])]
    mask_style: Option<String>,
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
        list.warnings(&options.matching).iter().for_each(terminal::warn);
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
        let mut add = |pattern: Pattern| {
            all.push(pattern).map_err(|refusal| match refusal {
                Refusal::Empty => "a pattern is empty: give -e at least one byte",
                _ => "the patterns exceed 1 GiB: split them",
            })
        };
        self.patterns.iter().try_for_each(|text| add(Pattern::new(text.as_encoded_bytes())))?;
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
            list.entries().try_for_each(&mut add)?;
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
            unspaced_words: self.unspaced_words.then_some(true),
            normalize: self.normalize.then_some(true),
            fold: self.fold.clone(),
            loose: self.loose.then_some(true),
            wildcard: self.wildcard,
            max_edits: self.max_edits,
            secret: self.secret.then_some(true),
        }
    }
}

impl Mode {
    /// Whether the output is a text or digits, to which no line can be added.
    pub(super) fn gives_text(self) -> bool {
        !matches!(self, Mode::Matches | Mode::Count)
    }
}

impl StreamFlags {
    pub(super) fn mode(&self) -> Mode {
        if self.count { Mode::Count } else { self.mode }
    }

    /// The options that were given, as the fields of a query.
    pub(super) fn query(&self) -> Result<Value, Failure> {
        let MaskFlags { mask, mask_style } = &self.masks;
        let flag = mask.as_ref().map(|_| "--mask").or(mask_style.as_ref().map(|_| "--mask-style"));
        if let Some(flag) = flag.filter(|_| self.mode() != Mode::Redact) {
            return Err(format!("{flag} is for --mode=redact: add that, or leave it out").into());
        }
        Ok(without_nulls(json!({
            "mode": self.mode(), "select": self.select, "unit": self.unit, "mask": mask,
            "mask_style": mask_style, "show": self.show, "tally": self.tally,
        })))
    }
}

impl MaskFlags {
    /// The options of a stream that masks so, and keeps a `tally` or not.
    pub(super) fn options(&self, tally: bool) -> StreamOptions {
        let mut options = StreamOptions::new(crate::Mode::Redact);
        options.mask = self.mask.clone().unwrap_or(options.mask);
        options.mask_style = match self.mask_style.as_deref() {
            Some("id") => MaskStyle::Id,
            Some("stars") => MaskStyle::Stars,
            _ => MaskStyle::Fixed,
        };
        options.tally = tally;
        options
    }
}

/// The patterns as the JSON array of a request.
pub(super) fn json_array(list: &PatternList) -> serde_json::Result<String> {
    #[derive(Serialize)]
    struct Entry<'a> {
        #[serde(skip_serializing_if = "Option::is_none")]
        text: Option<&'a str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        base64: Option<String>,
        #[serde(flatten)]
        fields: PatternFields,
    }

    let entries = list.entries().map(|pattern| Entry {
        text: str::from_utf8(pattern.text).ok(),
        base64: wire::base64_if_needed(pattern.text),
        fields: pattern.into(),
    });
    serde_json::to_string(&entries.collect::<Vec<_>>())
}

fn without_nulls(mut object: Value) -> Value {
    object
        .as_object_mut()
        .into_iter()
        .for_each(|fields| fields.retain(|_, value| !value.is_null()));
    object
}

/// A list as a query writes it.
fn with_commas<S: Serializer>(
    names: &Option<Vec<String>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    names.as_ref().map(|names| names.join(",")).serialize(serializer)
}
