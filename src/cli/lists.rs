//! The flags that say what to look for: patterns, regexes, packs, and files that list them.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;

use super::options::SetFlags;
use super::source::{self, Unreadable};
use super::variables::Variables;
use super::{Failure, terminal};
use crate::catalog::sets::{ListBuilder, PatternList, Refusal, Set, SetLimits, SetOptions};
use crate::input::{self, Charset, InputError};
use crate::protocol::sets::{ListFormat, ListOptions, PatternOptions, Upload, parse_set};
use crate::{Pack, Pattern};

/// The most bytes of patterns that an engine takes. A server has lower limits of its own.
const MOST: usize = 1 << 30;
const LIMITS: SetLimits =
    SetLimits { pattern_bytes: MOST, patterns: MOST, bytes: MOST, edit_cost: usize::MAX };

/// The patterns that need no file.
#[derive(clap::Args)]
pub(super) struct Given {
    /// A pattern; repeat the flag for more
    #[arg(short = 'e', long = "pattern", value_name = "PATTERN", allow_hyphen_values = true)]
    #[arg(help_heading = "Patterns")]
    patterns: Vec<OsString>,

    /// A regular expression; repeat the flag for more
    #[arg(long = "regex", value_name = "REGEX", allow_hyphen_values = true)]
    #[arg(help_heading = "Patterns")]
    regexes: Vec<String>,

    /// Built-in regexes, for keys and passwords or for personal data
    #[arg(long = "pack", value_name = "PACK", value_delimiter = ',', help_heading = "Patterns")]
    #[arg(value_parser = PossibleValuesParser::new(Pack::ALL.iter().map(|pack| pack.name())))]
    packs: Vec<String>,

    /// Read -e and the lines of lists as regular expressions
    #[arg(short = 'E', long, overrides_with = "fixed_strings", help_heading = "Patterns")]
    extended_regexp: bool,

    /// Read them as literals, which is the default
    #[arg(short = 'F', long, help_heading = "Patterns")]
    fixed_strings: bool,
}

/// Where the patterns come from.
#[derive(clap::Args)]
pub(super) struct Lists {
    #[command(flatten)]
    given: Given,

    /// A file with a pattern on each line, or a set in JSON; - is standard input
    #[arg(short = 'f', long = "file", value_name = "LIST", help_heading = "Patterns")]
    lists: Vec<PathBuf>,

    /// How to read the lists [default: JSON if they look like it]
    #[arg(long, help_heading = "Patterns")]
    format: Option<ListFormat>,

    /// Read the lists as tables, with the patterns under this header cell
    #[arg(long, value_name = "HEADER", help_heading = "Patterns")]
    column: Option<String>,

    /// With --column: the header cell above the ids
    #[arg(long, value_name = "HEADER", help_heading = "Patterns")]
    id_column: Option<String>,

    /// With --column: the header cell above the masks
    #[arg(long, value_name = "HEADER", help_heading = "Patterns")]
    mask_column: Option<String>,

    /// Skip the lines of lists that begin with #
    #[arg(long, help_heading = "Patterns")]
    comments: bool,

    #[command(flatten)]
    variables: Variables,

    /// The encoding of lists that have no byte-order mark
    #[arg(long, value_name = "CHARSET", help_heading = "Patterns")]
    list_charset: Option<Charset>,
}

impl Given {
    pub(super) fn is_empty(&self) -> bool {
        self.patterns.is_empty() && self.regexes.is_empty() && self.packs.is_empty()
    }

    /// As the options of a query.
    pub(super) fn query(&self) -> Vec<(&'static str, &[u8])> {
        let name = if self.extended_regexp { "regex" } else { "pattern" };
        let patterns = self.patterns.iter().map(|text| (name, text.as_encoded_bytes()));
        let regexes = self.regexes.iter().map(|source| ("regex", source.as_bytes()));
        let packs = self.packs.iter().map(|pack| ("packs", pack.as_bytes()));
        patterns.chain(regexes).chain(packs).collect()
    }

    /// The pattern of one `-e`.
    fn pattern<'a>(&self, text: &'a OsString) -> Result<Pattern<'a>, &'static str> {
        match self.extended_regexp {
            true => text.to_str().map(Pattern::regex).ok_or("a regex is not UTF-8: leave out -E"),
            false => Ok(Pattern::new(text.as_encoded_bytes())),
        }
    }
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
        if (reads_standard_input(&self.lists) || reads_standard_input(&self.variables.env_files))
            && reads_standard_input(inputs)
        {
            return Err("standard input cannot be both a list and the text: name a file".into());
        }
        let (list, options) = self.load(flags, charset)?;
        list.warnings(&options.matching).iter().for_each(terminal::warn);
        Ok(Set::compile(&list, options)?)
    }

    /// The patterns of `-e`, of each `-f`, of variables, of `--regex` and of `--pack`, with the options
    /// of the flags and the JSON. A list that is not UTF-8 is read in the `fallback` encoding,
    /// if there is one.
    pub(super) fn load(
        &self,
        flags: &SetFlags,
        fallback: Option<Charset>,
    ) -> Result<(PatternList, SetOptions), Failure> {
        let given = &self.given;
        if given.is_empty() && self.lists.is_empty() && self.variables.is_empty() {
            return Err(
                "there are no patterns: give -e PATTERN, -f LIST, --regex REGEX, --pack PACK or --env NAME"
                    .into(),
            );
        }
        let mut all = ListBuilder::new(LIMITS);
        for text in &given.patterns {
            add(&mut all, given.pattern(text)?)?;
        }
        let mut agreed = None;
        for path in &self.lists {
            let read = self.read(path, flags, fallback);
            let Upload { list, options, warnings } =
                read.map_err(|cause| Unreadable::new(path, cause))?;
            for warning in warnings {
                terminal::complain(Unreadable::new(path, format_args!("warning: {warning}")));
            }
            if *agreed.get_or_insert(options) != options {
                let cause = "its options differ from those of the first list: give them as flags";
                return Err(Unreadable::new(path, cause).into());
            }
            if list.entries().next().is_none() {
                terminal::complain(Unreadable::new(path, "warning: the list has no patterns"));
            }
            list.entries().try_for_each(|pattern| add(&mut all, pattern))?;
        }
        self.variables
            .read(|path| self.read_text(path, fallback), |secret| add(&mut all, secret))?;
        given.regexes.iter().try_for_each(|source| add(&mut all, Pattern::regex(source)))?;
        let packs = PatternOptions { packs: Some(given.packs.clone()), ..Default::default() };
        packs.add_packs(&mut all).map_err(|problem| problem.detail)?;
        let options = agreed.map_or_else(|| flags.options().resolve(), Ok);
        Ok((all.finish(), self.variables.imply(options.map_err(|problem| problem.detail)?)))
    }

    fn read(
        &self,
        path: &Path,
        flags: &SetFlags,
        fallback: Option<Charset>,
    ) -> Result<Upload, Failure> {
        let text = self.read_text(path, fallback)?;
        let mut how = ListOptions {
            format: self.format,
            column: self.column.clone(),
            id_column: self.id_column.clone(),
            mask_column: self.mask_column.clone(),
            comments: self.comments,
        };
        how.format = match (
            how.asked_format().map_err(|problem| problem.detail)?,
            self.given.extended_regexp,
        ) {
            (None, true) => Some(ListFormat::regexes_or_json(&text)),
            (Some(ListFormat::Lines), true) => Some(ListFormat::Regexes),
            (Some(ListFormat::Csv | ListFormat::Env | ListFormat::Fasta), true) => {
                return Err("this format has only literals: leave out -E".into());
            }
            (format, _) => format,
        };
        let parsed = parse_set(&text, &path.to_string_lossy(), &how, flags.options(), LIMITS);
        Ok(parsed.map_err(|problem| problem.detail.replace("the body", "the list"))?)
    }

    fn read_text(&self, path: &Path, fallback: Option<Charset>) -> Result<String, Failure> {
        let mut bytes = Vec::new();
        source::open(path)?.take(MOST as u64 + 1).read_to_end(&mut bytes)?;
        let bytes = bytes::Bytes::from(bytes);
        let text = match input::read_text(bytes.clone(), self.list_charset, MOST) {
            Err(InputError::Undecodable(_)) if fallback.is_some() => {
                input::read_text(bytes, self.list_charset.or(fallback), MOST)
            }
            outcome => outcome,
        };
        Ok(text.map_err(|error| error.to_string().replace("charset=", "--list-charset="))?)
    }
}

fn add(list: &mut ListBuilder, pattern: Pattern) -> Result<(), String> {
    list.push(pattern).map_err(|refusal| match refusal {
        Refusal::Empty => "a pattern is empty: give it at least one byte".into(),
        Refusal::LongId(limit) => format!("a name has over {limit} bytes: shorten it"),
        Refusal::TooManyRegexes(limit) => format!("there are over {limit} regexes: split them"),
        _ => "the patterns exceed 1 GiB: split them".into(),
    })
}
