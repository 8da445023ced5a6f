//! Estimating the memory of a set before it is compiled.
//!
//! The constants are bytes of peak memory. They are the highest measured, on patterns that share no
//! prefixes, and rounded up.

use std::sync::Arc;

use unicode_normalization::{UnicodeNormalization, is_nfc, is_nfd};

use super::{PatternList, SetOptions, Summary};
use crate::memory::Reservation;
use crate::stream::{Options, encoded_size, regex_peak};
use crate::{Pattern, work};

/// For each byte that is searched for and is not in a prefix shared with another pattern.
const PER_TRIE_NODE: usize = 26;
/// For each byte that an engine for one pattern searches for.
const PER_TABLE_ENTRY: usize = 52;
/// For each byte of the patterns and ids: their copies.
const PER_BYTE: usize = 3;
/// For each pattern.
const PER_PATTERN: usize = 48;
/// For each pattern of a set with `max_edits`. Such a set has at most `MAX_EDIT_PATTERNS`.
const PER_EDIT_PATTERN: usize = 2_700;
const MAX_EDIT_PATTERNS: usize = 1 << 16;
/// What the smallest set takes beside its tables.
pub(super) const PER_SET: usize = 8 << 10;

/// A compiled set's reservation in the memory budget.
pub(super) struct Footprint {
    pub(super) memory: Reservation,
    /// The bytes of state that each stream needs, if that grows with the set.
    pub(super) per_stream: usize,
    /// For a patched set: the footprint of its base, which all versions on that base share.
    pub(super) base: Option<Arc<Footprint>>,
}

/// The sizes of a list that its memory depends on.
#[derive(Default)]
pub(super) struct Sizes {
    patterns: usize,
    /// The number of further keys that `encodings` adds.
    added_keys: usize,
    /// The bytes in the patterns as they were given.
    pattern_bytes: usize,
    label_bytes: usize,
    /// The bytes in all spellings that are searched for.
    searched_bytes: usize,
    /// The bytes in prefixes that patterns share. It is 0 until [`Sizes::count_shared_prefixes`] is
    /// called.
    shared_bytes: usize,
    /// The most memory that compiling the regexes takes.
    regex_peak: usize,
}

impl Sizes {
    pub(super) fn of(list: &PatternList, options: &Options) -> Sizes {
        let views = 1 + usize::from(options.looks_inside_escapes());
        let regex_peak = views * regex_peak(list.entries());
        let mut sizes = Sizes { regex_peak, ..Sizes::default() };
        for Pattern { text: pattern, id, mask, regex, .. } in list.entries() {
            work::step();
            sizes.patterns += 1;
            sizes.pattern_bytes += pattern.len();
            sizes.label_bytes += id.map_or(0, str::len) + mask.map_or(0, str::len);
            sizes.searched_bytes += pattern.len();
            if !pattern.is_ascii() {
                sizes.searched_bytes += added_bytes(&String::from_utf8_lossy(pattern), options);
            }
            if options.encodings && regex.is_none() {
                work::steps(pattern.len());
                let (keys, bytes) = encoded_size(pattern);
                let spellings = if options.normalize && !pattern.is_ascii() { 3 } else { 1 };
                let copies = spellings * views;
                sizes.added_keys += copies * keys;
                sizes.searched_bytes += copies * bytes;
            }
        }
        sizes
    }

    /// The memory that [`Sizes::count_shared_prefixes`] takes.
    pub(super) fn counting_peak(&self) -> usize {
        self.patterns * size_of::<&[u8]>()
    }

    /// Lowers the estimate for patterns that begin alike, as URLs do. This sorts them.
    pub(super) fn count_shared_prefixes(mut self, list: &PatternList) -> Sizes {
        let mut patterns = Vec::with_capacity(self.patterns);
        patterns.extend(list.entries().map(|pattern| pattern.text));
        patterns.sort_unstable();
        let shared =
            |pair: &[&[u8]]| pair[0].iter().zip(pair[1]).take_while(|(a, b)| a == b).count();
        self.shared_bytes = patterns.windows(2).map(shared).sum();
        self
    }

    /// The most memory that compiling takes, with the result.
    pub(super) fn compiling_peak(&self, options: &SetOptions) -> usize {
        // Other spellings share prefixes as the patterns do.
        let unshared = 1.0 - self.shared_bytes as f64 / self.pattern_bytes.max(1) as f64;
        let tables = match options.matching.engine.takes_many_patterns() {
            true => (self.searched_bytes as f64 * unshared) as usize * PER_TRIE_NODE,
            false => self.searched_bytes * PER_TABLE_ENTRY,
        };
        let edit_patterns =
            options.matching.max_edits.map_or(0, |_| self.patterns.min(MAX_EDIT_PATTERNS));
        tables
            + (self.searched_bytes + self.label_bytes) * PER_BYTE
            + (self.patterns + self.added_keys) * PER_PATTERN
            + edit_patterns * PER_EDIT_PATTERN
            + self.regex_peak
            + PER_SET
    }
}

/// The most memory that compiling a stored set takes, given how large it was when it was stored.
pub(super) fn loading_peak(summary: &Summary) -> usize {
    summary.memory_bytes + summary.memory_bytes / 4 + summary.count * PER_PATTERN / 2 + PER_SET
}

/// Estimates how many bytes the other spellings and the folding of `text` add to what is searched
/// for.
fn added_bytes(text: &str, options: &Options) -> usize {
    work::steps(text.len());
    let composed = usize::from(options.normalize && !is_nfc(text));
    let spellings = 1 + composed + usize::from(options.normalize && !is_nfd(text));
    let longest = match options.fold.is_empty() && spellings == 1 {
        true => text.len(),
        false => text.nfkd().map(char::len_utf8).sum(),
    };
    (spellings * longest).saturating_sub(text.len())
}
