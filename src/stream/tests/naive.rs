//! What every option and mode means, computed in the slowest and plainest way on a whole text.

use unicode_normalization::UnicodeNormalization;

use super::Outcome;
use crate::symbols::{Symbol, symbols};
use crate::{Engine, Match, Mode, PatternSet, Select, StreamOptions, Unit};

#[derive(Clone, Debug, Default)]
pub(super) struct Set {
    pub(super) patterns: Vec<Vec<u8>>,
    pub(super) engine: Engine,
    pub(super) ignore_case: bool,
    pub(super) whole_words: bool,
    pub(super) normalize: bool,
    pub(super) wildcard: Option<char>,
    pub(super) max_edits: Option<u32>,
}

/// A text, its symbols, and the offset of every boundary between them.
pub(super) struct Text<'a> {
    bytes: &'a [u8],
    symbols: Vec<Symbol>,
    boundaries: Vec<usize>,
}

impl<'a> Text<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Text<'a> {
        let symbols: Vec<_> = symbols(bytes).collect();
        let mut boundaries = vec![0];
        symbols.iter().for_each(|s| boundaries.push(boundaries.last().unwrap() + s.width()));
        Text { bytes, symbols, boundaries }
    }

    /// The number of the symbol that holds byte `at`.
    fn symbol_number(&self, at: u64) -> usize {
        self.boundaries.partition_point(|&boundary| boundary as u64 <= at) - 1
    }

    pub(super) fn is_boundary(&self, at: u64) -> bool {
        self.boundaries.contains(&(at as usize))
    }

    fn is_word(&self, at: u64) -> bool {
        self.symbols.get(self.symbol_number(at)).is_some_and(|symbol| symbol.is_word())
    }

    /// `found`, widened to whole symbols and counted in `unit`.
    fn widened(&self, found: Match, unit: Unit) -> Match {
        let size = |symbol: &Symbol| match (unit, symbol) {
            (Unit::Byte, _) => symbol.width() as u64,
            (Unit::Utf16, Symbol::Char(character)) => character.len_utf16() as u64,
            _ => 1,
        };
        let before = |number: usize| self.symbols[..number].iter().map(size).sum();
        let start = before(self.symbol_number(found.start));
        Match { start, end: before(self.symbol_number(found.end - 1) + 1), ..found }
    }
}

impl Set {
    pub(super) fn build(&self) -> Option<PatternSet> {
        let builder = PatternSet::builder()
            .engine(self.engine)
            .ignore_case(self.ignore_case)
            .whole_words(self.whole_words)
            .normalize(self.normalize)
            .wildcard(self.wildcard)
            .max_edits(self.max_edits);
        builder.build(&self.patterns).ok()
    }

    /// Every match in bytes, in no order.
    pub(super) fn matches(&self, text: &Text, select: Select) -> Vec<Match> {
        let mut all = Vec::new();
        for (index, pattern) in self.patterns.iter().enumerate() {
            let mut places: Vec<_> = match self.max_edits {
                Some(limit) => self.near(pattern, text, limit, select == Select::Best),
                None => self.spellings(pattern).iter().flat_map(|p| self.equal(p, text)).collect(),
            };
            places.sort_unstable();
            places.dedup();
            all.extend(places.into_iter().map(|(start, end, edits)| Match {
                index,
                start: start as u64,
                end: end as u64,
                edits,
                generation: 0,
            }));
        }
        let touches_word =
            |m: &Match| (m.start > 0 && text.is_word(m.start - 1)) || text.is_word(m.end);
        all.retain(|found| !(self.whole_words && touches_word(found)));
        all
    }

    fn spellings(&self, pattern: &[u8]) -> Vec<Vec<u8>> {
        let (mut composed, mut decomposed) = (Vec::new(), Vec::new());
        for chunk in pattern.utf8_chunks() {
            composed.extend(
                [chunk.valid().nfc().collect::<String>().as_bytes(), chunk.invalid()].concat(),
            );
            decomposed.extend(
                [chunk.valid().nfd().collect::<String>().as_bytes(), chunk.invalid()].concat(),
            );
        }
        [pattern.to_vec(), composed, decomposed][..if self.normalize { 3 } else { 1 }].to_vec()
    }

    fn same(&self, wanted: Symbol, seen: Symbol) -> bool {
        match (wanted, seen) {
            (Symbol::Char(wanted), _) if Some(wanted) == self.wildcard => true,
            _ if self.ignore_case => wanted.folded() == seen.folded(),
            _ => wanted == seen,
        }
    }

    /// The places where the symbols agree or, without a wildcard, the bytes do.
    fn equal(&self, pattern: &[u8], text: &Text) -> Vec<(usize, usize, u32)> {
        let wanted: Vec<_> = symbols(pattern).collect();
        let mut places = Vec::new();
        for (first, seen) in text.symbols.windows(wanted.len()).enumerate() {
            if wanted.iter().zip(seen).all(|(&wanted, &seen)| self.same(wanted, seen)) {
                places.push((text.boundaries[first], text.boundaries[first + seen.len()], 0));
            }
        }
        for (start, seen) in text.bytes.windows(pattern.len()).enumerate() {
            if seen == pattern && self.wildcard.is_none() {
                places.push((start, start + seen.len(), 0));
            }
        }
        places
    }

    /// The textbook table, in which each cell holds its distance and the leftmost start for it.
    fn near(
        &self,
        pattern: &[u8],
        text: &Text,
        limit: u32,
        best: bool,
    ) -> Vec<(usize, usize, u32)> {
        let wanted: Vec<_> = symbols(pattern).collect();
        let mut column: Vec<(u32, usize)> = (0..=wanted.len() as u32).map(|row| (row, 0)).collect();
        let mut bottoms = vec![column[wanted.len()]];
        for (&seen, &end) in text.symbols.iter().zip(&text.boundaries[1..]) {
            let plus = |(edits, start): (u32, usize), cost: bool| (edits + u32::from(cost), start);
            let mut next = vec![(0, end)];
            for (row, &wanted) in wanted.iter().enumerate() {
                let diagonal = plus(column[row], !self.same(wanted, seen));
                next.push(diagonal.min(plus(next[row], true)).min(plus(column[row + 1], true)));
            }
            column = next;
            bottoms.push(column[wanted.len()]);
        }
        let is_dip = |at: usize| {
            let here = bottoms[at].0;
            let before = bottoms[..at].iter().rfind(|earlier| earlier.0 != here);
            before.is_some_and(|b| b.0 > here) && bottoms.get(at + 1).is_none_or(|b| b.0 > here)
        };
        let ends = (1..bottoms.len()).filter(|&at| bottoms[at].0 <= limit && (!best || is_dip(at)));
        ends.map(|at| (bottoms[at].1, text.boundaries[at], bottoms[at].0)).collect()
    }
}

/// What a stream gives for `text`, if `matches` are all the matches in it.
pub(super) fn outcome(text: &Text, mut matches: Vec<Match>, options: &StreamOptions) -> Outcome {
    if options.select == Select::Longest {
        matches.sort_by_key(|m| (m.start, u64::MAX - m.end, m.index));
        let mut free_from = 0;
        matches.retain(|m| (m.start >= free_from).then(|| free_from = m.end).is_some());
    }
    let in_order = |mut matches: Vec<Match>| {
        if options.select != Select::Longest {
            matches.sort_by_key(|m| (m.end, m.start, m.index, m.generation));
        }
        matches
    };
    let widened = |unit| in_order(matches.iter().map(|&m| text.widened(m, unit)).collect());
    let whole = widened(Unit::Byte);
    let mut outcome = Outcome { count: matches.len() as u64, ..Outcome::default() };
    let output = &mut outcome.output;
    match options.mode {
        Mode::Count => {}
        Mode::Matches if options.unit == Unit::Byte => output.matches = in_order(matches.clone()),
        Mode::Matches => output.matches = widened(options.unit),
        Mode::Symbols => {
            let digit =
                |&end: &usize| if whole.iter().any(|m| m.end == end as u64) { '1' } else { '0' };
            output.symbols = text.boundaries[1..].iter().map(digit).collect();
        }
        Mode::Redact => {
            for (at, &byte) in (0..).zip(text.bytes) {
                let covering: Vec<_> =
                    whole.iter().filter(|m| (m.start..m.end).contains(&at)).collect();
                if covering.is_empty() {
                    output.text.push(byte);
                } else if covering.iter().all(|m| m.start == at) {
                    output.text.extend(options.mask.bytes());
                }
            }
        }
        Mode::Stop => {
            output.text =
                text.bytes[..whole.first().map_or(text.bytes.len(), |m| m.start as usize)].to_vec();
            outcome.stopped = widened(options.unit).first().copied();
            outcome.count = outcome.count.min(1);
        }
    }
    outcome
}
