//! Scanning speed beside Hyperscan, aho-corasick, daachorse, memmem, regex, sassy and edlib.
//!
//! ```text
//! cargo bench --bench scan --features bench-hyperscan,bench-edlib -- [OPTION]... [NAME]...
//! ```
//!
//! A name keeps only the rows that begin with it. `--seed N` draws other pattern lists, `--alone`
//! leaves out the peers, `--rules FILE` adds the rules of gitleaks to the regexes, and
//! `--export FOLDER` writes the inputs of the end-to-end checks and of the ripgrep benchmark
//! instead of measuring.

#[cfg(feature = "bench-edlib")]
mod alignment;
#[path = "../common/mod.rs"]
mod common;
#[cfg(feature = "bench-edlib")]
mod edlib;
#[cfg(feature = "bench-hyperscan")]
mod hyperscan;
mod inexact;
mod peers;
mod regexes;
mod tables;
mod timing;
mod written;

use std::fmt::Write;
use std::path::Path;
use std::{env, fs, io};

/// What the command line asks for.
struct Settings {
    seed: u64,
    alone: bool,
    /// A file with rules of gitleaks.
    rules: Option<String>,
    names: Vec<String>,
}

impl Settings {
    fn wants(&self, row: &str) -> bool {
        self.names.is_empty() || self.names.iter().any(|name| row.starts_with(name))
    }
}

fn main() -> io::Result<()> {
    let mut settings = Settings { seed: 1, alone: false, rules: None, names: Vec::new() };
    let mut arguments = env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--bench" => {}
            "--alone" => settings.alone = true,
            "--rules" => settings.rules = Some(arguments.next().expect("--rules takes a file")),
            "--seed" => {
                let seed = arguments.next().and_then(|number| number.parse().ok());
                settings.seed = seed.expect("--seed takes a number");
            }
            "--export" => {
                return export(Path::new(&arguments.next().expect("--export takes a folder")));
            }
            _ => settings.names.push(argument),
        }
    }
    let english = common::english();
    tables::against_peers(&settings, &english);
    written::against_peers(&settings);
    tables::options(&settings, &english);
    tables::loose(&settings, &english);
    tables::encodings(&settings);
    regexes::against_peers(&settings, &english);
    regexes::held(&settings, &english);
    tables::hostile(&settings);
    tables::compiling(&settings);
    inexact::lists(&settings, &english);
    #[cfg(feature = "bench-edlib")]
    alignment::against_peers(&settings);
    Ok(())
}

/// Writes texts and lists, and the aho-corasick crate's matches of the 10,000 words in the English
/// text as `start end index`.
fn export(folder: &Path) -> io::Result<()> {
    let (english, words) = (common::english(), common::words(10_000, 1));
    let peer = aho_corasick::AhoCorasick::new(&words).map_err(io::Error::other)?;
    let found = peer.find_overlapping_iter(&english);
    let mut matches: Vec<_> = found.map(|m| (m.end(), m.start(), m.pattern().as_usize())).collect();
    matches.sort_unstable();
    let mut listing = String::new();
    for (end, start, index) in matches {
        writeln!(listing, "{start} {end} {index}").map_err(io::Error::other)?;
    }
    let tokens = common::tokens(100_000, 1);
    fs::create_dir_all(folder)?;
    fs::write(folder.join("english.txt"), english)?;
    fs::write(folder.join("dna.txt"), common::dna())?;
    fs::write(folder.join("log.txt"), common::log(&tokens, 1))?;
    fs::write(folder.join("tokens-100000.txt"), tokens.join(&b'\n'))?;
    for count in tables::WORD_COUNTS {
        fs::write(folder.join(format!("words-{count}.txt")), common::words(count, 1).join(&b'\n'))?;
    }
    fs::write(folder.join("matches.txt"), listing)
}
