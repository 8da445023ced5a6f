//! What every option and mode means, computed in the slowest and plainest way on a whole text.

use unicode_normalization::UnicodeNormalization;

use super::Outcome;
use super::naive_fold::{Item, fold, is_original};
use super::naive_regex;
use crate::symbols::{Symbol, symbols};
use crate::unicode::fold_case;
use crate::{
    Action, Engine, Excerpt, Fold, MaskStyle, Match, Mode, Pattern, PatternSet, RegexOptions,
    Select, StreamOptions, Unit,
};

#[derive(Clone, Debug, Default)]
pub(super) struct Set {
    pub(super) patterns: Vec<Rule>,
    pub(super) engine: Engine,
    pub(super) ignore_case: bool,
    pub(super) whole_words: bool,
    pub(super) unspaced_words: bool,
    pub(super) normalize: bool,
    pub(super) folds: Vec<Fold>,
    pub(super) wildcard: Option<char>,
    pub(super) max_edits: Option<u32>,
    /// The reference knows nothing of overlong attempts.
    pub(super) max_length: Option<usize>,
}

/// A [`Pattern`] that owns its text.
#[derive(Clone, Default)]
pub(super) struct Rule {
    pub(super) text: Vec<u8>,
    pub(super) regex: Option<RegexOptions>,
    pub(super) id: Option<&'static str>,
    pub(super) mask: Option<&'static str>,
    pub(super) ignore_case: Option<bool>,
    pub(super) whole_words: Option<bool>,
    pub(super) action: Option<Action>,
}

/// An occurrence in bytes, with the pattern that it is of.
pub(super) type Found = (Match, Rule);

/// The start and the end of an occurrence, and its edits.
pub(super) type Place = (usize, usize, u32);

/// A pattern's symbols, with `None` for a wildcard.
type Wanted = Vec<Option<Symbol>>;

impl std::fmt::Debug for Rule {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Rule { text, regex, id, mask, ignore_case, whole_words, action } = self;
        write!(
            formatter,
            "\"{}\" {:?}",
            text.escape_ascii(),
            (regex, id, mask, ignore_case, whole_words, action)
        )
    }
}

impl From<Vec<u8>> for Rule {
    fn from(text: Vec<u8>) -> Rule {
        Rule { text, ..Rule::default() }
    }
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
        self.boundaries.binary_search(&(at as usize)).is_ok()
    }

    fn symbol(&self, at: usize) -> Option<Symbol> {
        self.symbols.get(self.symbol_number(at as u64)).copied()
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
            .unspaced_words(self.unspaced_words)
            .normalize(self.normalize)
            .fold(self.folds.clone())
            .wildcard(self.wildcard)
            .max_length(self.max_length)
            .max_edits(self.max_edits);
        let patterns = self.patterns.iter().map(|rule| {
            let &Rule { ref text, ref regex, id, mask, ignore_case, whole_words, action } = rule;
            Pattern { text, regex: regex.as_ref(), id, mask, ignore_case, whole_words, action }
        });
        builder.build_patterns(patterns).ok()
    }

    /// Every occurrence, those of `allow` patterns too, in no order.
    pub(super) fn matches(&self, text: &Text, select: Select) -> Vec<Found> {
        let (mut all, folded) = (Vec::new(), fold(text.bytes, &self.folds, None));
        for (index, rule) in self.patterns.iter().enumerate() {
            let mut places = Vec::new();
            if let Some(options) = &rule.regex {
                places = naive_regex::places(self, rule, options, text.bytes);
            }
            for spelling in self.spellings(&rule.text).into_iter().filter(|_| rule.regex.is_none())
            {
                let symbol = |item: &Item| {
                    let is_wildcard =
                        self.wildcard.is_some_and(|w| is_original(&spelling, item, w));
                    (!is_wildcard).then_some(item.symbol)
                };
                let items = fold(&spelling, &self.folds, self.wildcard).concat();
                let wanted: Wanted = items.iter().map(symbol).collect();
                places.extend(folded.iter().flat_map(|items| match self.max_edits {
                    Some(limit) => self.near(rule, &wanted, items, limit, select == Select::Best),
                    None => self.equal_symbols(rule, &wanted, items),
                }));
                if self.folds.is_empty() && self.wildcard.is_none() && self.max_edits.is_none() {
                    places.extend(self.equal_bytes(rule, &spelling, text));
                }
            }
            places.sort_unstable_by_key(|&(start, end, edits)| (end, edits, start));
            places.dedup_by_key(|&mut (start, end, _)| (end, self.max_edits.map_or(start, |_| 0)));
            all.extend(places.into_iter().map(|(start, end, edits)| {
                (Match::new(index, start as u64..end as u64, edits, 0), rule.clone())
            }));
        }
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

    fn same(&self, rule: &Rule, wanted: Option<Symbol>, seen: Symbol) -> bool {
        match (wanted, seen) {
            (Some(Symbol::Char(wanted)), Symbol::Char(seen))
                if rule.ignore_case.unwrap_or(self.ignore_case) =>
            {
                fold_case(wanted) == fold_case(seen)
            }
            _ => wanted.is_none_or(|wanted| wanted == seen),
        }
    }

    /// Whether an occurrence of `rule` may have its `own` outer symbol beside `neighbour`.
    pub(super) fn may_part(&self, rule: &Rule, own: Symbol, neighbour: Option<Symbol>) -> bool {
        let is_excused = |other: Symbol| own.is_unspaced() || other.is_unspaced();
        !rule.whole_words.unwrap_or(self.whole_words)
            || neighbour.is_none_or(|one| !one.is_word() || self.unspaced_words && is_excused(one))
    }

    /// The places where the folded symbols agree, and take the whole images of their sources.
    fn equal_symbols(&self, rule: &Rule, wanted: &Wanted, items: &[Item]) -> Vec<Place> {
        let mut places = Vec::new();
        for (at, seen) in items.windows(wanted.len()).enumerate() {
            let (first, last) = (seen[0], seen[seen.len() - 1]);
            let before = at.checked_sub(1).map(|before| items[before]);
            let is_edge = |own: Item, other: Option<Item>| {
                other.is_none_or(|other| other.start != own.start)
                    && self.may_part(rule, own.symbol, other.map(|other| other.symbol))
            };
            if wanted.iter().zip(seen).all(|(&wanted, seen)| self.same(rule, wanted, seen.symbol))
                && is_edge(first, before)
                && is_edge(last, items.get(at + seen.len()).copied())
            {
                places.push((first.start, last.end, 0));
            }
        }
        places
    }

    /// The places where the bytes agree, which may lie inside characters.
    fn equal_bytes(&self, rule: &Rule, pattern: &[u8], text: &Text) -> Vec<Place> {
        let windows = text.bytes.windows(pattern.len()).enumerate();
        let spans =
            windows.filter(|(_, seen)| *seen == pattern).map(|(at, _)| (at, at + pattern.len()));
        let is_apart = |&(start, end): &(usize, usize)| {
            let before = start.checked_sub(1).and_then(|before| text.symbol(before));
            self.may_part(rule, text.symbol(start).unwrap(), before)
                && self.may_part(rule, text.symbol(end - 1).unwrap(), text.symbol(end))
        };
        spans.filter(is_apart).map(|(start, end)| (start, end, 0)).collect()
    }

    /// The textbook table, in which each cell holds its distance and the leftmost start for it.
    fn near(
        &self,
        rule: &Rule,
        wanted: &Wanted,
        items: &[Item],
        limit: u32,
        best: bool,
    ) -> Vec<Place> {
        let mut column: Vec<(u32, usize)> = (0..=wanted.len() as u32).map(|row| (row, 0)).collect();
        let mut bottoms = vec![column[wanted.len()]];
        for (end, seen) in (1..).zip(items) {
            let plus = |(edits, start): (u32, usize), cost: bool| (edits + u32::from(cost), start);
            let mut next = vec![(0, end)];
            for (row, &wanted) in wanted.iter().enumerate() {
                let diagonal = plus(column[row], !self.same(rule, wanted, seen.symbol));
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
        ends.map(|at| (items[bottoms[at].1].start, items[at - 1].end, bottoms[at].0)).collect()
    }
}

/// What a stream gives for `text`, if `all` are the occurrences in it.
pub(super) fn outcome(text: &Text, all: Vec<Found>, options: &StreamOptions) -> Outcome {
    let (allowed, mut all): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|(_, rule)| rule.action == Some(Action::Allow));
    all.retain(|(m, _)| !allowed.iter().any(|(a, _)| a.start <= m.start && m.end <= a.end));
    if options.select == Select::Longest {
        all.sort_by_key(|(m, _)| (m.start, u64::MAX - m.end, m.index));
        let mut free_from = 0;
        all.retain(|(m, _)| (m.start >= free_from).then(|| free_from = m.end).is_some());
    }
    let keeps_bytes = options.mode == Mode::Matches && options.unit == Unit::Byte;
    if !keeps_bytes {
        all.iter_mut().for_each(|(m, _)| *m = text.widened(*m, Unit::Byte));
    }
    if options.select != Select::Longest {
        all.sort_by_key(|(m, _)| (m.end, m.start, m.index, m.generation));
    }

    let stops = |(_, rule): &Found| match options.mode {
        Mode::Redact => rule.action == Some(Action::Stop),
        mode => mode == Mode::Stop,
    };
    let stop = all.iter().position(stops).map(|first| {
        let (later, stop) = (all.split_off(first + 1), all[first].0);
        all.extend(later.into_iter().filter(|found| !stops(found) && found.0.start < stop.start));
        stop
    });
    let until = stop.map_or(text.bytes.len() as u64, |stop| stop.start);
    let mut outcome = Outcome {
        count: all.len() as u64,
        stopped: stop.map(|stop| text.widened(stop, options.unit)),
        tally: if options.tally { tally(&all) } else { Vec::new() },
        ..Outcome::default()
    };
    let (output, matches) = (&mut outcome.output, all.iter().map(|(found, _)| *found));
    let shown: Vec<_> = match options.mode {
        Mode::Matches => matches.clone().collect(),
        _ => stop.into_iter().collect(),
    };
    let excerpt = |m: &Match| Excerpt::new(&text.bytes[m.start as usize..m.end as usize], false);
    output.excerpts = shown.iter().filter(|_| options.show).map(excerpt).collect();
    match options.mode {
        Mode::Count => {}
        Mode::Matches if keeps_bytes => output.matches = shown,
        Mode::Matches => output.matches = matches.map(|m| text.widened(m, options.unit)).collect(),
        Mode::Symbols => {
            let ends_one = |&end: &usize| matches.clone().any(|m| m.end == end as u64);
            let digits =
                text.boundaries[1..].iter().map(|end| if ends_one(end) { '1' } else { '0' });
            output.symbols = digits.collect();
        }
        Mode::Redact => {
            all.retain(|found| !stops(found));
            output.text = redacted(text, until, &all, options);
        }
        Mode::Stop => output.text = text.bytes[..until as usize].to_vec(),
    }
    outcome
}

fn redacted(text: &Text, until: u64, all: &[Found], options: &StreamOptions) -> Vec<u8> {
    let (mut out, mut has_stars) = (Vec::new(), false);
    for (at, &byte) in (0..until).zip(text.bytes) {
        let covering = all.iter().filter(|(m, _)| (m.start..m.end).contains(&at));
        match covering.min_by_key(|(m, _)| (m.start, u64::MAX - m.end, m.index, m.generation)) {
            None => out.push(byte),
            Some((leader, rule)) => {
                if leader.start == at {
                    has_stars = rule.mask.is_none() && options.mask_style == MaskStyle::Stars;
                    let id = rule.id.filter(|_| options.mask_style == MaskStyle::Id);
                    let mask = rule.mask.map(str::to_owned).or(id.map(|id| format!("[{id}]")));
                    out.extend(mask.unwrap_or(options.mask.clone()).bytes().filter(|_| !has_stars));
                }
                out.extend((has_stars && text.is_boundary(at)).then_some(b'*'));
            }
        }
    }
    out
}

/// The index and the count of each pattern with matches, in a stream that had one set.
fn tally(selected: &[Found]) -> Vec<(usize, u64)> {
    let count = |index| selected.iter().filter(|(found, _)| found.index == index).count() as u64;
    let mut counts: Vec<_> = selected.iter().map(|(m, _)| (m.index, count(m.index))).collect();
    counts.sort_by_key(|&(index, count)| (u64::MAX - count, index));
    counts.dedup();
    counts
}
