//! The searches that fyke is compared with. The crates get the whole text at once.

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use daachorse::DoubleArrayAhoCorasick;

use crate::common::List;
use crate::timing::Search;

/// The names of the peers, in the order of [`all`].
pub const NAMES: [&str; 4] = ["Hyperscan", "aho-corasick", "daachorse", "memmem"];

/// Each peer's search for every occurrence of `patterns`, where it has one.
pub fn all(patterns: &List) -> [Option<Search<'_>>; 4] {
    #[cfg(feature = "bench-hyperscan")]
    let hyperscan = Some(crate::hyperscan::search(patterns));
    #[cfg(not(feature = "bench-hyperscan"))]
    let hyperscan = None;
    [hyperscan, Some(aho_corasick(patterns)), Some(daachorse(patterns)), memmem(patterns)]
}

pub fn compile_daachorse(patterns: &List) -> DoubleArrayAhoCorasick<u32> {
    DoubleArrayAhoCorasick::new(patterns).expect("daachorse takes the list")
}

/// Its DFA is its fastest form, until the table grows too large.
fn aho_corasick(patterns: &List) -> Search<'_> {
    let kind = (patterns.len() <= 10_000).then_some(AhoCorasickKind::DFA);
    let peer =
        AhoCorasick::builder().kind(kind).build(patterns).expect("aho-corasick takes the list");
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
