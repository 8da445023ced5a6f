//! Triggers: a few literals, one of which every match of a regex has at a known point.
//!
//! The literal engine finds triggers many times faster than any automaton reads. So a regex that
//! has triggers sleeps until one turns up. The regex then starts reading a little before the
//! trigger, as far back as its *lead* can reach. The lead is the part of a match up to the end of
//! the trigger.

use regex_syntax::hir::literal::Extractor;
use regex_syntax::hir::{self, Class, ClassUnicode, ClassUnicodeRange, Dot, Hir, HirKind};

use super::parsed::{Item, flatten, ranges};

/// Literals below `SHORTEST` bytes occur too often to be worth a search. Those of `GOOD` bytes are
/// rare enough.
const SHORTEST: usize = 3;
const GOOD: usize = 4;
/// Literals are cut to this length, which is as much as the prefilter looks at. Longer literals would
/// be no rarer in practice, and there would be more of them.
const LONGEST: usize = 8;

/// The most literals for one regex, and the largest class that is spelled out in them.
const MAX_LITERALS: usize = 128;
const MAX_CLASS: usize = 4;

/// How many parts of a regex are tried as the place of its triggers, or of its outline.
pub(super) const MAX_PLACES: usize = 32;

pub(super) struct Trigger<'a> {
    /// The item that the literals begin with.
    pub(super) at: usize,
    /// If that item is an alternation whose branches have literals of their own: for each branch,
    /// the part that its literals begin with.
    pub(super) in_branches: Vec<&'a Hir>,
    pub(super) literals: Vec<Vec<u8>>,
    pub(super) lead: Lead,
}

/// A rough bound on the start of a match: which bytes it can have, and how many.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lead {
    ascii: u128,
    has_other: bool,
    longest: usize,
}

impl<'a> Trigger<'a> {
    pub(super) fn choose(items: &[Item<'a>]) -> Option<Trigger<'a>> {
        let in_branches = |at| Trigger::in_branches(items, at);
        Trigger::in_sequence(items)
            .or_else(|| (0..items.len().min(MAX_PLACES)).find_map(in_branches))
    }

    /// The triggers of all branches of the item `at`, if it is an alternation and each has some.
    fn in_branches(items: &[Item<'a>], at: usize) -> Option<Trigger<'a>> {
        let Item::Part(part) = items[at] else { return None };
        let HirKind::Alternation(branches) = part.kind() else { return None };
        let mut all =
            Trigger { at, in_branches: Vec::new(), literals: Vec::new(), lead: Lead::default() };
        for branch in branches {
            let mut items = Vec::new();
            flatten(branch, &|_| false, &mut items);
            let own = Trigger::in_sequence(&items)?;
            all.in_branches.extend(parts(&items[own.at..]).next());
            all.literals.extend(own.literals);
            all.lead = all.lead.union(own.lead);
            if all.literals.len() > MAX_LITERALS {
                return None;
            }
        }
        parts(&items[..at]).for_each(|part| all.lead.append(part));
        all.literals.sort_unstable();
        all.literals.dedup();
        Some(all)
    }

    /// The trigger at the first place among `items` whose literals have `GOOD` bytes, or else
    /// `SHORTEST`. A place before the wanted group is preferred to both, since the regex can then
    /// sleep until its trigger.
    fn in_sequence(items: &[Item]) -> Option<Trigger<'a>> {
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
        let group = items.iter().position(|item| matches!(item, Item::Open)).unwrap_or(0);
        let usable = places.filter(|&(_, shortest, _)| shortest >= SHORTEST);
        let (at, _, literals) =
            usable.min_by_key(|&(at, shortest, _)| (at >= group, shortest < GOOD))?;

        let mut lead = Lead::default();
        parts(&items[..at]).for_each(|part| lead.append(part));
        for &byte in literals.iter().flatten() {
            lead.add(byte.into(), byte.into());
            lead.add(byte.to_ascii_uppercase().into(), byte.to_ascii_uppercase().into());
        }
        let longest = literals.iter().map(Vec::len).max().unwrap_or(0);
        lead.longest = lead.longest.saturating_add(longest);
        Some(Trigger { at, in_branches: Vec::new(), literals, lead })
    }

    /// The trigger of a regex that has no literals. Its lead is the whole match.
    pub(super) fn none(regex: &Hir) -> Trigger<'a> {
        let mut lead = Lead::default();
        lead.append(regex);
        Trigger { at: 0, in_branches: Vec::new(), literals: Vec::new(), lead }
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

/// `part` as the literal engine must see it: with ASCII letters in lower case. A large class
/// becomes "any symbol", and so does U+FFFD, which stands for stray bytes too.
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
