//! The memory of a set: estimated before it is compiled, and reserved for as long as it exists.
//!
//! The figures are the highest measured, on patterns that share no prefixes, and rounded up.

use unicode_normalization::{UnicodeNormalization, is_nfc, is_nfd};

use super::{PatternList, Set, SetOptions, Summary};
use crate::memory::{Reservation, Shortage};
use crate::stream::{Options, regex_peak};
use crate::{Pattern, Stream, work};

/// The peak of compiling, for each byte that is searched for and that is no shared prefix.
const PER_TRIE_NODE: usize = 26;
/// The same for the tables of the engines for one pattern.
const PER_TABLE_ENTRY: usize = 52;
/// For each byte of the patterns and ids: their copies.
const PER_BYTE: usize = 3;
/// For each pattern.
const PER_PATTERN: usize = 48;
/// For each pattern of a set with `max_edits`, which is refused if it has more than this many.
const PER_EDIT_PATTERN: usize = 2_700;
const MAX_EDIT_PATTERNS: usize = 1 << 16;
/// What the smallest set takes beside its tables.
const PER_SET: usize = 8 << 10;
/// What is reserved at a time for the regexes of a stream.
const STATE_BLOCK: usize = 8 << 10;

/// What a compiled set holds of the budget.
pub(super) struct Footprint {
    memory: Reservation,
    /// The state of each stream, where that grows with the set.
    per_stream: usize,
}

/// The sizes of a list that its memory depends on.
#[derive(Default)]
pub(super) struct Sizes {
    patterns: usize,
    /// Of the patterns as they were given.
    pattern_bytes: usize,
    label_bytes: usize,
    /// Of all spellings that are searched for.
    searched_bytes: usize,
    /// The bytes that begin another pattern too, as far as they have been counted.
    shared_bytes: usize,
    /// The most memory that compiling the regexes takes.
    regex_peak: usize,
}

impl Sizes {
    pub(super) fn of(list: &PatternList, options: &Options) -> Sizes {
        let mut sizes = Sizes { regex_peak: regex_peak(list.entries()), ..Sizes::default() };
        for Pattern { text: pattern, id, mask, .. } in list.entries() {
            work::step();
            sizes.patterns += 1;
            sizes.pattern_bytes += pattern.len();
            sizes.label_bytes += id.map_or(0, str::len) + mask.map_or(0, str::len);
            sizes.searched_bytes += pattern.len();
            if !pattern.is_ascii() {
                sizes.searched_bytes += added_bytes(&String::from_utf8_lossy(pattern), options);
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
            + self.patterns * PER_PATTERN
            + edit_patterns * PER_EDIT_PATTERN
            + self.regex_peak
            + PER_SET
    }
}

/// The most memory that compiling a stored set takes, given how large it was when it was stored.
pub(super) fn loading_peak(summary: &Summary) -> usize {
    summary.memory_bytes + summary.memory_bytes / 4 + summary.count * PER_PATTERN / 2 + PER_SET
}

/// About how many more bytes than `text` has are searched for: its other spellings, and what
/// folding adds to each.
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

impl Set {
    /// Makes `memory` this set's own, until the last stream lets go of it.
    pub(super) fn holding(mut self, mut memory: Reservation) -> Set {
        memory.settle(self.summary().memory_bytes + PER_SET);
        self.footprint = Some(Footprint { memory, per_stream: self.stream_state_bytes() }.into());
        self
    }

    /// What it holds of the budget.
    pub(super) fn reserved_bytes(&self) -> usize {
        self.footprint.as_ref().map_or(0, |footprint| footprint.memory.bytes())
    }

    /// Makes `state` hold the memory of `stream`, which runs against this set, unless that is
    /// negligible. With regexes it changes from one push to the next.
    pub(crate) fn reserve_stream(
        &self,
        stream: &Stream,
        state: &mut Option<Reservation>,
    ) -> Result<(), Shortage> {
        let Some(footprint) = &self.footprint else { return Ok(()) };
        // In whole blocks, so that most pushes leave the budget alone.
        let bytes = footprint.per_stream + stream.regex_bytes() / STATE_BLOCK * STATE_BLOCK;
        if bytes == state.as_ref().map_or(0, Reservation::bytes) {
            return Ok(());
        }
        state.get_or_insert_with(|| footprint.memory.budget().reservation()).try_resize(bytes)
    }

    /// An exact search has one state. The others keep a column or some bits for each pattern, and
    /// where each of the last symbols began.
    fn stream_state_bytes(&self) -> usize {
        const PER_COLUMN: usize = 96;
        const PER_RECENT_SYMBOL: usize = 16;
        let options = &self.options.matching;
        if options.max_edits.is_none() && options.wildcard.is_none() {
            return 0;
        }
        let lengths = || (0..).map_while(|index| self.patterns.pattern(index)).map(<[u8]>::len);
        options.max_edits.map_or(0, |_| self.patterns.len() * PER_COLUMN)
            + lengths().sum::<usize>() / 2
            + lengths().max().unwrap_or(0) * PER_RECENT_SYMBOL
    }
}
