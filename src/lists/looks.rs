//! Noticing that a plain list looks like something else.
//!
//! Programs rely on a plain list being read as one, so its looks never choose a format. But a
//! `.env` file that is read as a list masks nothing, and its owner has to be told.

use super::table::SEPARATORS;
use super::{entries, env};

/// How many lines at the top are looked at.
const SAMPLE: usize = 200;

/// A kind of file that may be mistaken for a plain list.
struct Look {
    /// The endings of file names, and the content types, that such files have.
    labels: &'static [&'static str],
    /// Whether some lines, none of which is a comment, look like such a file.
    fits: fn(&[&str]) -> bool,
    warning: &'static str,
}

const LOOKS: &[Look] = &[
    Look {
        labels: &[".toml", "/toml"],
        fits: |lines| lines.contains(&"[[rules]]"),
        warning: "the rules of gitleaks: say format=gitleaks",
    },
    Look {
        labels: &[".fasta", ".fa", ".fna", ".faa", "/x-fasta"],
        fits: |lines| {
            lines[0].starts_with('>')
                && lines
                    .get(1)
                    .is_some_and(|line| line.bytes().all(|byte| byte.is_ascii_alphabetic()))
        },
        warning: "FASTA: say format=fasta",
    },
    Look {
        labels: &[],
        fits: |lines| {
            let inside = lines[0]
                .split_once('[')
                .filter(|(before, _)| before.is_empty() || before.trim_end().ends_with('='));
            let first =
                inside.and_then(
                    |(_, rest)| if rest.is_empty() { lines.get(1).copied() } else { Some(rest) },
                );
            first.is_some_and(|first| {
                first.trim_start().starts_with(['\'', '"'])
                    && first.len() > 3
                    && !first.starts_with("'\"")
            })
        },
        warning: "a list in Python: save it as JSON, or with one pattern on each line",
    },
    Look {
        labels: &[".env"],
        fits: |lines| {
            lines.iter().any(|line| is_assignment(line, true))
                || most(lines, |line| is_assignment(line, false))
        },
        warning: "a .env file, of which only the values are secret: say format=env",
    },
    Look {
        labels: &[],
        fits: |lines| {
            let is_address = |word: &str| {
                word.parse::<std::net::IpAddr>()
                    .is_ok_and(|ip| ip.is_loopback() || ip.is_unspecified())
            };
            most(lines, |line| {
                line.split_once([' ', '\t']).is_some_and(|(first, _)| is_address(first))
            })
        },
        warning: "a hosts file: keep only the names, as `awk '{print $2}'` does",
    },
    Look {
        labels: &[],
        fits: |lines| {
            let signs = [
                r"\d", r"\w", r"\s", r"\b", r"\.", ".*", ".+", "(?", "]+", "]*", "]{", "[0-9",
                "[a-z", "[A-Z",
            ];
            most(lines, |line| {
                signs.iter().any(|sign| line.contains(sign))
                    && regex_syntax::ast::parse::Parser::new().parse(line).is_ok()
            })
        },
        warning: "regular expressions: say format=regexes",
    },
    Look {
        labels: &[".csv", ".tsv", "/csv", "/tab-separated-values"],
        fits: |lines| {
            lines.len() > 1
                && SEPARATORS
                    .iter()
                    .any(|&sign| most(lines, |line| line.as_bytes().contains(&sign)))
        },
        warning: "a table: say format=csv, and name its column of patterns with column=NAME",
    },
];

/// Why `list` may not be meant as a plain one. `label` is its file's name or its content type.
pub(crate) fn warnings(list: &str, label: &str, has_comments: bool) -> Vec<String> {
    let sample = entries(list, has_comments)
        .take(SAMPLE)
        .map(|line| &line[..line.floor_char_boundary(1 << 10)]);
    let (comments, lines): (Vec<_>, Vec<_>) = sample.partition(|line| is_comment(line));
    let label = label.to_ascii_lowercase();
    let label = [".gz", ".zst"].iter().find_map(|end| label.strip_suffix(end)).unwrap_or(&label);
    let is_labelled = |look: &&Look| look.labels.iter().any(|end| label.ends_with(end));
    let by_content = || LOOKS.iter().find(|look| (look.fits)(&lines));
    let look =
        (!lines.is_empty()).then(|| LOOKS.iter().find(is_labelled).or_else(by_content)).flatten();
    let other = look.map(|look| {
        format!(
            "each line is taken as a pattern, but the list looks like {} \
             (format=lines says that it is plain)",
            look.warning
        )
    });
    let commented = (!comments.is_empty()).then(|| {
        "lines that begin with # are taken as patterns: say comments=true to skip them".to_owned()
    });
    other.into_iter().chain(commented).collect()
}

/// Whether `line` is a comment. A hashtag such as `#rust` is not.
fn is_comment(line: &str) -> bool {
    line.strip_prefix('#')
        .is_some_and(|rest| !rest.starts_with(char::is_alphanumeric) || rest.contains(' '))
}

/// Whether `line` is `NAME=value`. Base64 that ends in `=` is not.
fn is_assignment(mut line: &str, must_be_capitals: bool) -> bool {
    let is_capitals = |name: &str| name.len() > 2 && !name.contains(char::is_lowercase);
    env::take_name(&mut line).is_some_and(|name| is_capitals(name) || !must_be_capitals)
        && !line.trim_matches('=').is_empty()
}

fn most(lines: &[&str], fits: impl Fn(&str) -> bool) -> bool {
    2 * lines.iter().filter(|line| fits(line)).count() > lines.len()
}
