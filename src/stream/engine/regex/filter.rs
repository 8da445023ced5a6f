//! The tests that a regex's match must pass to be an occurrence.

use std::collections::HashMap;
use std::sync::Arc;

use regex_automata::meta::Regex;

use crate::matching::Exact;
use crate::matching::regex::{Found, character};
use crate::stream::Check;
use crate::stream::window::Text;
use crate::symbols::symbols;

pub(in crate::stream) struct Filter {
    pub(in crate::stream) check: Option<Check>,
    pub(in crate::stream) min_entropy: Option<f64>,
    /// Rules with the same exceptions share them.
    pub(in crate::stream) except: Option<Arc<Regex>>,
    pub(in crate::stream) except_in_match: Option<Arc<Regex>>,
    /// The literal engine for the keywords, in its initial state, and how far before a match a
    /// keyword may start.
    pub(in crate::stream) keywords: Option<(Exact, usize)>,
}

impl Filter {
    /// How many bytes before a match the filter may read.
    pub(super) fn look_back(&self) -> u64 {
        self.keywords.as_ref().map_or(0, |&(_, within)| within as u64)
    }

    pub(super) fn memory_bytes(&self) -> usize {
        self.keywords.as_ref().map_or(0, |(engine, _)| engine.memory_bytes())
    }

    /// Whether `found` passes, unless that depends on text to come. The work is taken from
    /// `budget`.
    pub(super) fn passes(&self, text: Text, found: &Found, budget: &mut usize) -> Option<bool> {
        *budget = budget.saturating_sub(1);
        let Some(span) = found.span.clone() else { return Some(false) };
        let mut read = |range| {
            let bytes = text.get(range);
            *budget = budget.saturating_sub(bytes.len());
            symbols(bytes).map(character).collect::<String>()
        };
        if self.check.is_some() || self.min_entropy.is_some() || self.except.is_some() {
            let span = read(span);
            if self.check.is_some_and(|check| !check.holds_for(&span))
                || self.min_entropy.is_some_and(|least| entropy(&span) <= least)
                || self.except.as_ref().is_some_and(|except| except.is_match(&span))
            {
                return Some(false);
            }
        }
        if self.except_in_match.as_ref().is_some_and(|one| one.is_match(&read(found.whole.clone())))
        {
            return Some(false);
        }
        self.has_keyword(text, found, budget)
    }

    /// Whether a keyword starts in the match or close enough before it. `None` if that is not known
    /// yet: a keyword that starts in the match may end after the text so far.
    fn has_keyword(&self, text: Text, found: &Found, budget: &mut usize) -> Option<bool> {
        let Some((engine, within)) = &self.keywords else { return Some(true) };
        let first = found.whole.start.saturating_sub(*within as u64).max(text.start);
        let (mut engine, mut hits) = (engine.clone(), Vec::new());
        engine.push(text.get(first..found.whole.end), &mut hits);
        *budget = budget.saturating_sub((found.whole.end - first) as usize / 4 + hits.len());
        if !hits.is_empty() {
            return Some(true);
        }
        for (beyond, byte) in (1..).zip(text.get(found.whole.end..text.settled)) {
            if engine.live_tails().next().is_none_or(|tail| tail < beyond) {
                return Some(false);
            }
            engine.push(&[*byte], &mut hits);
            if hits.drain(..).any(|hit| hit.length as usize > beyond) {
                return Some(true);
            }
        }
        let beyond = (text.settled - found.whole.end) as usize;
        let is_open = !text.is_last && engine.live_tails().next().is_some_and(|tail| tail > beyond);
        (!is_open).then_some(false)
    }
}

/// The Shannon entropy of the characters of `span`, in bits for each.
fn entropy(span: &str) -> f64 {
    let (mut ascii, mut others) = ([0u32; 128], HashMap::new());
    for character in span.chars() {
        *ascii
            .get_mut(character as usize)
            .unwrap_or_else(|| others.entry(character).or_default()) += 1;
    }
    // Rounding must not depend on the order of a hash map.
    let mut counts: Vec<_> =
        ascii.into_iter().filter(|&count| count > 0).chain(others.into_values()).collect();
    counts.sort_unstable();
    let total = f64::from(counts.iter().sum::<u32>());
    let shares = counts.into_iter().map(|count| f64::from(count) / total);
    shares.map(|share| -share * share.log2()).sum()
}
