//! The searches that fyke is compared with. The crates get the whole text at once.

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use daachorse::DoubleArrayAhoCorasick;

use crate::common::List;
use crate::timing::Search;

/// The names of the peers, in the order of [`all`].
pub const NAMES: [&str; 4] = ["Hyperscan", "aho-corasick", "daachorse", "memmem"];

/// Each peer's search for every occurrence of `patterns`, where it has one.
pub fn all(patterns: &List) -> [Option<Search<'_>>; 4] {
    let automaton = Some(aho_corasick(patterns, false));
    [hyperscan(patterns, false), automaton, Some(daachorse(patterns)), memmem(patterns)]
}

/// Like [`all`], with case ignored. The peers that can ignore case do so only for ASCII letters.
pub fn ignoring_case(patterns: &List) -> [Option<Search<'_>>; 4] {
    match patterns.iter().all(|pattern| pattern.is_ascii()) {
        true => [hyperscan(patterns, true), Some(aho_corasick(patterns, true)), None, None],
        false => Default::default(),
    }
}

/// The `regex` crate on the alternation of `patterns`. It skips occurrences that overlap another.
pub fn regex(patterns: &List, ignore_case: bool) -> Search<'static> {
    let escaped: Vec<_> =
        patterns.iter().map(|one| regex::escape(&String::from_utf8_lossy(one))).collect();
    let mut builder = regex::bytes::RegexBuilder::new(&escaped.join("|"));
    builder.case_insensitive(ignore_case).size_limit(1 << 30).dfa_size_limit(1 << 30);
    let peer = builder.build().expect("the regex crate takes the list");
    Box::new(move |text| peer.find_iter(text).count() as u64)
}

#[cfg(feature = "bench-hyperscan")]
fn hyperscan(patterns: &List, ignore_case: bool) -> Option<Search<'static>> {
    Some(crate::hyperscan::search(patterns, ignore_case))
}

#[cfg(not(feature = "bench-hyperscan"))]
fn hyperscan(_: &List, _: bool) -> Option<Search<'static>> {
    None
}

pub fn compile_daachorse(patterns: &List) -> DoubleArrayAhoCorasick<u32> {
    DoubleArrayAhoCorasick::new(patterns).expect("daachorse takes the list")
}

/// The crate's DFA is its fastest form, until the table grows too large.
fn aho_corasick(patterns: &List, ignore_case: bool) -> Search<'_> {
    let kind = (patterns.len() <= 10_000).then_some(AhoCorasickKind::DFA);
    let peer =
        AhoCorasick::builder().kind(kind).ascii_case_insensitive(ignore_case).build(patterns);
    let peer = peer.expect("aho-corasick takes the list");
    Box::new(move |text| peer.find_overlapping_iter(text).count() as u64)
}

fn daachorse(patterns: &List) -> Search<'_> {
    let peer = compile_daachorse(patterns);
    Box::new(move |text| peer.find_overlapping_iter(text).count() as u64)
}

fn memmem(patterns: &List) -> Option<Search<'_>> {
    let [word] = &patterns[..] else { return None };
    let finder = memchr::memmem::Finder::new(word);
    Some(Box::new(move |text| {
        let next = |&found: &usize| Some(found + 1 + finder.find(&text[found + 1..])?);
        std::iter::successors(finder.find(text), next).count() as u64
    }))
}
