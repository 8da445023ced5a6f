//! Patterns with wildcards: a prefilter for the bulk of a text, Shift-And for its edges.
//!
//! Each pattern is represented by its rarest [piece](super::pieces), and is compared with the text
//! wherever that occurs. This finds the occurrences that lie wholly inside one part of the text.
//! [Shift-And](super::shift_and) keeps the state between parts, so it reads the first and the last
//! few symbols of each. It reads all of a part in which comparing would cost more.
//!
//! **Bound.** At most about twice that of Shift-And.

use std::sync::Arc;

use super::allowance::{Allowance, Overrun};
use super::patterns::{Codes, Hit, TooLarge};
use super::pieces::{Piece, Pieces};
use super::shift_and::ShiftAnd;
use crate::symbols::{Symbol, round_down, round_up, symbols};

/// A text is worth filtering if it has this many bytes for each symbol of the longest pattern.
/// Tests lower it, so that their short texts take both ways.
const BYTES_PER_SYMBOL: usize = if cfg!(test) { 1 } else { 8 };

/// A fixed cost in steps, charged for each candidate that is compared, and for each symbol that
/// Shift-And reads, on top of its steps for the words of its state.
const OVERHEAD: usize = 8;

/// A search for patterns with wildcards. Clones share the tables.
#[derive(Clone, Debug)]
pub(crate) struct Wildcard {
    edges: ShiftAnd,
    patterns: Arc<[Codes]>,
    /// The search for pieces, in its initial state. Absent if some pattern has only wildcards.
    pieces: Option<Pieces>,
}

impl Wildcard {
    pub(crate) fn new(patterns: Vec<Codes>) -> Result<Wildcard, TooLarge> {
        let rarest = |(key, codes): (u32, &Codes)| Piece::rarest(&patterns, key, 0..codes.len());
        let pieces: Option<Vec<_>> = (0..).zip(&patterns).map(rarest).collect();
        let pieces = pieces.map(|pieces| Pieces::new(&patterns, pieces)).transpose()?;
        Ok(Wildcard { edges: ShiftAnd::new(&patterns), patterns: patterns.into(), pieces })
    }

    /// Reads whole symbols, and reports the hits that end in them, unless `allowance` is overrun.
    pub(crate) fn push(&mut self, text: &[u8], allowance: &mut Allowance, hits: &mut Vec<Hit>) {
        match self.read(text, allowance, hits) {
            Ok(()) => hits.sort_by_key(Hit::order),
            Err(Overrun) => hits.clear(),
        }
    }

    /// The lengths in bytes of the tails that more text can turn into a hit, longest first.
    pub(crate) fn live_tails(&self) -> impl Iterator<Item = usize> {
        self.edges.live_tails()
    }

    /// The steps of Shift-And, and a hit for each pattern.
    pub(crate) fn cost_per_byte(&self) -> usize {
        self.edges.steps_per_symbol() + self.patterns.len()
    }

    pub(crate) fn usual_cost_per_byte(&self) -> usize {
        self.pieces.as_ref().map_or(1, Pieces::cost_per_byte)
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        let codes: usize = self.patterns.iter().map(|codes| size_of_val(&codes[..])).sum();
        codes + self.edges.memory_bytes() + self.pieces.as_ref().map_or(0, Pieces::memory_bytes)
    }

    fn read(
        &mut self,
        text: &[u8],
        allowance: &mut Allowance,
        hits: &mut Vec<Hit>,
    ) -> Result<(), Overrun> {
        let longest = self.edges.longest();
        if self.pieces.is_none() || text.len() < BYTES_PER_SYMBOL * longest {
            return self.edges.push(text, 0, allowance, hits);
        }
        // The head ends once no occurrence that began before the text is still under way.
        let mut head = 0;
        while head < text.len() && self.edges.live_tails().next().is_some_and(|tail| tail > head) {
            let end = round_up(text, text.len().min(2 * head + 2));
            self.edges.push(&text[head..end], head, allowance, hits)?;
            head = end;
        }
        let reported = hits.len();
        if !self.filter(text, head, allowance, hits)? {
            hits.truncate(reported);
            return self.edges.push(&text[head..], head, allowance, hits);
        }
        if head < text.len() {
            let tail: usize = symbols(text).rev().take(longest).map(Symbol::width).sum();
            self.edges.restart();
            self.edges.push(&text[text.len() - tail..], 0, allowance, &mut Vec::new())?;
        }
        Ok(())
    }

    /// Reports the hits inside `text` that end after `read`. Returns false if it has stopped
    /// because Shift-And would be faster.
    fn filter(
        &self,
        text: &[u8],
        read: usize,
        allowance: &mut Allowance,
        hits: &mut Vec<Hit>,
    ) -> Result<bool, Overrun> {
        let Some(mut pieces) = self.pieces.clone() else { return Ok(false) };
        let mut budget = text.len() * (self.edges.steps_per_symbol() + OVERHEAD);
        for hit in pieces.push(text) {
            let (start, end) = ((hit.end - hit.length) as usize, hit.end as usize);
            if round_down(text, start) < start || round_down(text, end) < end {
                continue;
            }
            for Piece { key, symbols: piece } in pieces.of(hit) {
                let (codes, mut steps) = (&self.patterns[*key as usize], OVERHEAD);
                let earlier = codes[..piece.start].iter().rev();
                let before = agree(earlier, symbols(&text[..start]).rev(), &mut steps);
                let later = |_| agree(codes[piece.end..].iter(), symbols(&text[end..]), &mut steps);
                let both = before.zip(before.and_then(later));
                let found = both.filter(|&(_, after)| end + after > read);
                allowance.spend(steps, usize::from(found.is_some()))?;
                if let Some((before, after)) = found {
                    hits.push(Hit::exact(end + after, before + (end - start) + after, *key));
                }
                let Some(left) = budget.checked_sub(steps) else { return Ok(false) };
                budget = left;
            }
        }
        Ok(true)
    }
}

/// The length in bytes of the first symbols of `text`, if they match all `codes`.
#[inline]
fn agree<'a>(
    mut codes: impl Iterator<Item = &'a Option<u32>>,
    mut text: impl Iterator<Item = Symbol>,
    steps: &mut usize,
) -> Option<usize> {
    codes.try_fold(0, |bytes, code| {
        *steps += 1;
        let symbol = text.next().filter(|one| code.is_none_or(|code| code == one.code()))?;
        Some(bytes + symbol.width())
    })
}
