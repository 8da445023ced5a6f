//! The flags that say how to look and what to give. They are the server's options.

use clap::builder::PossibleValuesParser;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::Failure;
use crate::protocol::sets::PatternOptions;
use crate::records::RecordOptions;
use crate::{Engine, Fold, MaskStyle, StreamOptions, quantity};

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

    /// Match words as people see them: -i --unspaced-words --fold escapes,forms,accents,spaces
    #[arg(long, help_heading = "Patterns")]
    loose: bool,

    /// Also match as programs print a secret: trimmed, escaped, in Base64 or in hexadecimal
    #[arg(long, help_heading = "Patterns")]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    encodings: bool,

    /// A character that, in a pattern, stands for any one symbol
    #[arg(long, value_name = "CHARACTER", help_heading = "Patterns")]
    wildcard: Option<char>,

    /// Match within this many insertions, deletions or substitutions
    #[arg(long, value_name = "COUNT", help_heading = "Patterns")]
    max_edits: Option<u32>,

    /// The most text that a regex may leave undecided; more counts as a match [default: 64KiB]
    #[arg(long, value_name = "SIZE", value_parser = quantity::size, help_heading = "Patterns")]
    max_length: Option<usize>,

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

    #[command(flatten)]
    pub(super) records: RecordOptions,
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

impl SetFlags {
    /// The set's options as the flags give them. A flag that is absent leaves the choice to a list
    /// in JSON.
    pub(super) fn options(&self) -> PatternOptions {
        PatternOptions {
            engine: self.engine.clone(),
            ignore_case: self.ignore_case.then_some(true),
            whole_words: self.whole_words.then_some(true),
            unspaced_words: self.unspaced_words.then_some(true),
            normalize: self.normalize.then_some(true),
            fold: self.fold.clone(),
            loose: self.loose.then_some(true),
            encodings: self.encodings.then_some(true),
            wildcard: self.wildcard,
            max_edits: self.max_edits,
            max_length: self.max_length,
            packs: None,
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
        let prints_records =
            self.records.records.is_some() && self.mode() == Mode::Matches && !self.json;
        Ok(without_nulls(json!({
            "mode": self.mode(), "select": self.select, "unit": self.unit, "mask": mask,
            "mask_style": mask_style, "show": self.show || prints_records, "tally": self.tally,
        })))
    }
}

impl MaskFlags {
    /// The options of a stream that masks as the flags say, and keeps a `tally` or not.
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
