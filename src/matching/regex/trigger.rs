//! Triggers: a few literals, of which every match of a regex has one at a known point.
//!
//! The literal engine finds them many times faster than any automaton reads. So a regex that has
//! triggers sleeps until one turns up. It then starts reading a little before, as far back as its
//! *lead* can reach: the part of a match up to the end of the trigger.

use regex_syntax::hir::literal::Extractor;
use regex_syntax::hir::{self, Class, ClassUnicode, ClassUnicodeRange, Dot, Hir, HirKind};

use super::nfa::{Item, ranges};

/// Shorter literals occur too often to be worth it, and those of the good length are rare enough.
const SHORTEST: usize = 3;
const GOOD: usize = 4;
/// Longer ones would be no rarer in practice, and there would be more of them.
const LONGEST: usize = 6;

/// The most literals for one regex, and the largest class that is spelled out in them.
const MAX_LITERALS: usize = 128;
const MAX_CLASS: usize = 4;

/// How many parts of a regex are tried as the place of its triggers.
const MAX_PLACES: usize = 32;

pub(super) struct Trigger {
    /// The item that the literals begin with.
    pub(super) at: usize,
    pub(super) literals: Vec<Vec<u8>>,
    pub(super) lead: Lead,
    pub(super) has_prefix: bool,
}

/// What the start of a match can look like, roughly: which bytes it can have, and how many.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lead {
    ascii: u128,
    has_other: bool,
    longest: usize,
}

impl Trigger {
    /// The first place among `items` with good literals, or else the first with any.
    pub(super) fn choose(items: &[Item]) -> Option<Trigger> {
        let lowered: Vec<Hir> = items.iter().take(MAX_PLACES + LONGEST).map(lower_item).collect();
        let mut extractor = Extractor::new();
        extractor.limit_class(MAX_CLASS).limit_literal_len(LONGEST).limit_total(MAX_LITERALS);
        let literals_at = |at: usize| {
            let rest = Hir::concat(lowered[at..].iter().take(LONGEST).cloned().collect());
            let found = extractor.extract(&rest);
            let mut literals: Vec<_> =
                found.literals()?.iter().map(|l| l.as_bytes().to_vec()).collect();
            literals.sort_unstable();
            literals.dedup_by(|longer, shorter| longer.starts_with(shorter));
            Some((at, literals.iter().map(Vec::len).min()?, literals))
        };
        let places = (0..lowered.len().min(MAX_PLACES)).filter_map(literals_at);
        let usable = places.filter(|&(_, shortest, _)| shortest >= SHORTEST);
        let (at, _, literals) = usable.min_by_key(|&(_, shortest, _)| shortest < GOOD)?;

        let mut lead = Lead::default();
        parts(&items[..at]).for_each(|part| lead.append(part));
        let has_prefix = lead.longest > 0;
        for &byte in literals.iter().flatten() {
            lead.add(byte.into(), byte.into());
            lead.add(byte.to_ascii_uppercase().into(), byte.to_ascii_uppercase().into());
        }
        let longest = literals.iter().map(Vec::len).max().unwrap_or(0);
        lead.longest = lead.longest.saturating_add(longest);
        Some(Trigger { at, literals, lead, has_prefix })
    }

    /// For a regex that has none.
    pub(super) fn none(regex: &Hir) -> Trigger {
        let mut lead = Lead::default();
        lead.append(regex);
        Trigger { at: 0, literals: Vec::new(), lead, has_prefix: false }
    }

    /// Whether an attempt has read the whole of a literal by the time it reaches the item `later`.
    pub(super) fn is_before(&self, items: &[Item], later: usize) -> bool {
        let Some(between) = items.get(self.at..later) else { return false };
        let mut extractor = Extractor::new();
        extractor.limit_class(MAX_CLASS).limit_literal_len(LONGEST).limit_total(MAX_LITERALS);
        let shorter = extractor.extract(&Hir::concat(between.iter().map(lower_item).collect()));
        let has_trigger = |one: &hir::literal::Literal| {
            self.literals.iter().any(|trigger| one.as_bytes().starts_with(trigger))
        };
        shorter.literals().is_some_and(|literals| literals.iter().all(has_trigger))
    }
}

impl Lead {
    /// How many of the last bytes of `text` can be a lead, or the start of one.
    #[inline]
    pub(crate) fn reach(&self, text: &[u8]) -> usize {
        let fits = |&&byte: &&u8| match byte.is_ascii() {
            true => self.ascii >> byte & 1 == 1,
            false => self.has_other,
        };
        text.iter().rev().take(self.longest).take_while(fits).count()
    }

    /// A lead that reaches at least as far as both.
    pub(crate) fn union(self, other: Lead) -> Lead {
        Lead {
            ascii: self.ascii | other.ascii,
            has_other: self.has_other || other.has_other,
            longest: self.longest.max(other.longest),
        }
    }

    fn append(&mut self, part: &Hir) {
        let longest = part.properties().maximum_len().unwrap_or(usize::MAX);
        self.longest = self.longest.saturating_add(longest);
        let mut stack = vec![part];
        while let Some(part) = stack.pop() {
            match part.kind() {
                HirKind::Literal(literal) => {
                    literal.0.iter().for_each(|&byte| self.add(byte.into(), byte.into()))
                }
                HirKind::Class(class) => {
                    ranges(class).into_iter().for_each(|(first, last)| self.add(first, last))
                }
                kind => stack.extend(kind.subs()),
            }
        }
    }

    fn add(&mut self, first: char, last: char) {
        (first..=last.min('\x7F')).for_each(|member| self.ascii |= 1 << member as u32);
        self.has_other |= !last.is_ascii();
    }
}

fn parts<'a>(items: &[Item<'a>]) -> impl Iterator<Item = &'a Hir> {
    items.iter().filter_map(|item| match item {
        Item::Part(part) => Some(*part),
        Item::Open | Item::Close => None,
    })
}

fn lower_item(item: &Item) -> Hir {
    parts(&[*item]).next().map_or_else(Hir::empty, lower)
}

/// `part` as the literal engine must see it: with small ASCII letters only, and with any symbol in
/// place of a large class, or of U+FFFD, which stands for stray bytes too.
fn lower(part: &Hir) -> Hir {
    let one_of = |members: Vec<char>| {
        if members.len() > 2 * MAX_CLASS || members.contains(&char::REPLACEMENT_CHARACTER) {
            return Hir::dot(Dot::AnyChar);
        }
        let small = members.iter().map(char::to_ascii_lowercase);
        Hir::class(Class::Unicode(ClassUnicode::new(small.map(|c| ClassUnicodeRange::new(c, c)))))
    };
    match part.kind() {
        HirKind::Empty | HirKind::Look(_) => Hir::empty(),
        HirKind::Literal(literal) => {
            let text = String::from_utf8_lossy(&literal.0);
            Hir::concat(text.chars().map(|character| one_of(vec![character])).collect())
        }
        HirKind::Class(class) => {
            let members = ranges(class).into_iter().flat_map(|(first, last)| first..=last);
            one_of(members.take(2 * MAX_CLASS + 1).collect())
        }
        HirKind::Capture(group) => lower(&group.sub),
        HirKind::Repetition(repeat) => Hir::repetition(repeat.with(lower(&repeat.sub))),
        HirKind::Concat(parts) => Hir::concat(parts.iter().map(lower).collect()),
        HirKind::Alternation(parts) => Hir::alternation(parts.iter().map(lower).collect()),
    }
}
