//! Matching within a number of edits: a prefilter wakes the patterns, and trackers follow them.
//!
//! Let `k` be the most edits, and cut a pattern into `k + 1` parts. Then `k` edits leave one part
//! as it is, so every match holds one of their [pieces](super::pieces) exactly. A pattern *sleeps*
//! until the literal engine finds one. Its [tracker](super::tracker) then starts as far back as a
//! match can, and is *awake* for as long as one can go on. A pattern whose pieces would be too
//! common never sleeps.
//!
//! **Bound.** A tracker is kept until a later wake could not reach back to it, so it reads no symbol
//! twice. The work is at most that of trackers that never sleep, and a step for each piece found.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::allowance::{Allowance, Overrun};
use super::patterns::{Codes, Hit, TooLarge};
use super::pieces::{Piece, Pieces};
use super::tracker::{Profile, Tracker};
use crate::symbols::{MAX_WIDTH, round_down, round_up};

/// A pattern may sleep only if each of its pieces has at least this
/// [rarity](super::frequency::rarity). Tests lower it, so that some of their short patterns sleep.
const LEAST_RARITY: f32 = if cfg!(test) { 4.5 } else { 9.0 };

/// A longer pattern never sleeps, since waking it could take many milliseconds.
const LONGEST_SLEEPER: usize = 16 * 1024;

/// A search within a number of edits. Clones share the tables.
#[derive(Clone, Debug)]
pub(crate) struct Approximate {
    tables: Arc<Tables>,
    pieces: Pieces,
    /// The trackers of the patterns that are awake or were recently, by key.
    runs: BTreeMap<u32, Run>,
    /// How many bytes have been read. Offsets in `runs` count from the first of them.
    read: u64,
    best_only: bool,
}

#[derive(Debug)]
struct Tables {
    patterns: Vec<Codes>,
    profiles: Vec<Profile>,
    /// The keys of the patterns that never sleep.
    restless: Vec<u32>,
    limit: usize,
    longest_hit: usize,
    cost_per_byte: usize,
}

/// A tracker, with the offset that it has reached and the one up to which it is awake.
#[derive(Clone, Debug)]
struct Run {
    tracker: Tracker,
    at: u64,
    until: u64,
}

/// An order for a pattern to be awake from `start` to `until`.
#[derive(Clone, Copy)]
struct Wake {
    key: u32,
    start: u64,
    until: u64,
}

/// The text being read, and the matches found in it whose starts are not yet known.
struct Reading<'a> {
    text: &'a [u8],
    /// The offset of `text`.
    start: u64,
    best_only: bool,
    allowance: &'a mut Allowance,
    /// The matches so far, with their ends counted from the start of `text`.
    ends: Vec<Hit>,
}

impl Approximate {
    /// Every pattern must have more than `max_edits` symbols.
    pub(crate) fn new(patterns: Vec<Codes>, max_edits: u32) -> Result<Approximate, TooLarge> {
        let limit = max_edits as usize;
        let (mut pieces, mut restless) = (Vec::new(), Vec::new());
        for key in 0..patterns.len() as u32 {
            match pieces_of(&patterns, key, limit) {
                Some(own) => pieces.extend(own),
                None => restless.push(key),
            }
        }
        let pieces = Pieces::new(&patterns, pieces)?;
        let profiles: Vec<_> = patterns.iter().map(|codes| Profile::new(codes, limit)).collect();
        let longest_hit = profiles.iter().map(Profile::longest_match).max().unwrap_or(0);
        let cost_per_byte = profiles.iter().map(Profile::steps_per_match).sum();
        let tables = Tables { patterns, profiles, restless, limit, longest_hit, cost_per_byte };
        let runs = BTreeMap::new();
        Ok(Approximate { tables: Arc::new(tables), pieces, runs, read: 0, best_only: false })
    }

    /// Makes it report only the local minima: the ends where the distance, having last fallen, is
    /// about to rise.
    pub(crate) fn keep_best_only(&mut self) {
        self.best_only = true;
    }

    /// Starts in the middle of a stream whose last bytes are `history`. A pattern that `old`, the
    /// previous set's search, also has keeps its trend from there.
    pub(crate) fn take_over(&mut self, old: Option<&Approximate>, history: &[u8]) {
        let needed = history.len().saturating_sub(MAX_WIDTH * self.tables.longest_hit);
        let history = &history[round_down(history, needed)..];
        if history.is_empty() {
            return;
        }
        self.find_ends(history, history.len(), &mut Allowance::UNLIMITED.clone()).ok();
        // The history gives the distance, but may be too short to say how it got there.
        let Some(old) = old.filter(|old| old.tables.limit == self.tables.limit) else { return };
        let trend =
            |(&key, run): (&u32, &Run)| (&old.tables.patterns[key as usize], run.tracker.trend);
        let trends: HashMap<_, _> = old.runs.iter().map(trend).collect();
        for (&key, run) in &mut self.runs {
            let known = trends.get(&self.tables.patterns[key as usize]);
            run.tracker.trend = known.copied().unwrap_or(run.tracker.trend);
        }
    }

    /// Reads the last `new` bytes of `text`, which are whole symbols, and reports hits relative to
    /// them, unless `allowance` is overrun. Before those bytes, `text` must have
    /// [`longest_hit`](Self::longest_hit) symbols, or the whole stream.
    pub(crate) fn push(
        &mut self,
        text: &[u8],
        new: usize,
        is_last: bool,
        allowance: &mut Allowance,
        hits: &mut Vec<Hit>,
    ) {
        let Ok(mut ends) = self.find_ends(text, new, allowance) else { return };
        if self.best_only && is_last {
            let falling = self.runs.iter().filter(|(_, run)| run.tracker.trend.fell);
            ends.extend(
                falling.map(|(&key, run)| end(text.len(), key, run.tracker.trend.distance)),
            );
        }
        let profile = |hit: &Hit| &self.tables.profiles[hit.key as usize];
        let steps = ends.iter().map(|hit| profile(hit).steps_per_match()).sum();
        if allowance.spend(steps, ends.len()).is_err() {
            return;
        }
        for hit in ends {
            let before = &text[..hit.end as usize];
            let length = profile(&hit).longest_tail_within(before, hit.edits as usize) as u32;
            hits.push(Hit { end: hit.end - (text.len() - new) as u32, length, ..hit });
        }
        hits.sort_by_key(Hit::order);
    }

    /// The most symbols in a hit.
    pub(crate) fn longest_hit(&self) -> usize {
        self.tables.longest_hit
    }

    /// The steps that one byte takes if every pattern matches there.
    pub(crate) fn cost_per_byte(&self) -> usize {
        self.tables.cost_per_byte
    }

    pub(crate) fn usual_cost_per_byte(&self) -> usize {
        self.pieces.cost_per_byte()
    }

    pub(crate) fn memory_bytes(&self) -> usize {
        let Tables { patterns, profiles, .. } = &*self.tables;
        let codes = patterns.iter().map(|codes| size_of_val(&codes[..]));
        let tables: usize = codes.chain(profiles.iter().map(Profile::memory_bytes)).sum();
        tables + self.pieces.memory_bytes()
    }

    /// Moves on over the last `new` bytes of `text`, and returns the matches that end there, in no
    /// order and without their lengths. Their ends count from the start of `text`.
    fn find_ends(
        &mut self,
        text: &[u8],
        new: usize,
        allowance: &mut Allowance,
    ) -> Result<Vec<Hit>, Overrun> {
        allowance.spend(0, 0)?;
        let start = self.read - (text.len() - new) as u64;
        let mut reading =
            Reading { text, start, best_only: self.best_only, allowance, ends: vec![] };
        let mut wakes = self.wakes(&mut reading, new)?;
        self.read += new as u64;
        // The sort is stable, so each pattern's wakes stay in the order of the text.
        wakes.sort_by_key(|wake| wake.key);
        for own in wakes.chunk_by(|one, other| one.key == other.key) {
            let Wake { key, start, .. } = own[0];
            let profile = &self.tables.profiles[key as usize];
            let asleep = || Run { tracker: profile.tracker(), at: start, until: start };
            let run = self.runs.entry(key).or_insert_with(asleep);
            for wake in own {
                if run.until < wake.start {
                    reading.track(key, profile, run)?;
                }
                if run.until.max(run.at) < wake.start {
                    profile.restart(&mut run.tracker);
                    run.at = wake.start;
                }
                run.until = run.until.max(wake.until);
            }
        }
        let profile = |key: u32| &self.tables.profiles[key as usize];
        for (&key, run) in &mut self.runs {
            reading.track(key, profile(key), run)?;
        }
        let reach = |key| (MAX_WIDTH * profile(key).longest_match()) as u64;
        self.runs.retain(|&key, run| run.at + reach(key) >= self.read);
        Ok(reading.ends)
    }

    /// Searches the last `new` bytes of the text for pieces, and returns a wake for each that may
    /// be part of a match.
    fn wakes(&mut self, reading: &mut Reading, new: usize) -> Result<Vec<Wake>, Overrun> {
        let (tables, text) = (&*self.tables, reading.text);
        let restless = tables.restless.iter().filter(|_| self.read == 0);
        let mut wakes: Vec<_> =
            restless.map(|&key| Wake { key, start: 0, until: u64::MAX }).collect();
        for hit in self.pieces.push(&text[text.len() - new..]) {
            let (at, pieces) = (text.len() - new + hit.end as usize, self.pieces.of(hit));
            reading.allowance.spend(pieces.len(), 0)?;
            for &Piece { key, ref symbols } in pieces {
                // One symbol after the last possible end shows that the distance has risen.
                let before = tables.profiles[key as usize].longest_match();
                let after = before - symbols.end + 1;
                let around = text.get(at.saturating_sub(before)..at + after);
                let ascii =
                    around.filter(|around| around.len() == before + after && around.is_ascii());
                let aligned = ascii.map(|around| &around[before - symbols.end - tables.limit..]);
                if aligned.is_some_and(|text| !tables.may_match(key, text)) {
                    continue;
                }
                let width = if ascii.is_some() { 1 } else { MAX_WIDTH };
                let start = round_down(text, at.saturating_sub(before * width)) as u64;
                let until = (at + after * width) as u64;
                wakes.push(Wake {
                    key,
                    start: reading.start + start,
                    until: reading.start + until,
                });
            }
        }
        Ok(wakes)
    }
}

impl Tables {
    /// A quick test of a candidate, which rules most out. `text` is ASCII, and begins `limit`
    /// symbols before the pattern would if it had no edits. In a match, all but `limit` symbols of
    /// the pattern are found within `limit` places of their own.
    #[inline]
    fn may_match(&self, key: u32, text: &[u8]) -> bool {
        /// With more edits, nearly every symbol is found nearby.
        const MOST_EDITS: usize = 3;
        let is_missing = |(code, near): &(&Option<u32>, &[u8])| {
            code.is_some_and(|code| {
                !near.iter().fold(false, |any, &one| any | (code == u32::from(one)))
            })
        };
        let places = self.patterns[key as usize].iter().zip(text.windows(2 * self.limit + 1));
        self.limit > MOST_EDITS || places.take(32).filter(is_missing).nth(self.limit).is_none()
    }
}

impl Reading<'_> {
    /// Moves `run` on for as long as it is awake, or to the end of the text.
    fn track(&mut self, key: u32, profile: &Profile, run: &mut Run) -> Result<(), Overrun> {
        if run.at >= run.until {
            return Ok(());
        }
        let from = (run.at - self.start) as usize;
        let to = round_up(self.text, (run.until - self.start).min(self.text.len() as u64) as usize);
        self.allowance.spend((to - from) * profile.steps_per_symbol(), 0)?;
        let on_end = |at, edits| self.ends.push(end(from + at, key, edits));
        profile.track(&mut run.tracker, &self.text[from..to], self.best_only, on_end);
        run.at = self.start + to as u64;
        Ok(())
    }
}

fn end(at: usize, key: u32, edits: usize) -> Hit {
    Hit { edits: edits as u32, ..Hit::exact(at, 0, key) }
}

/// A piece from each of the `limit + 1` parts of the pattern `key`, unless it should never sleep.
fn pieces_of(patterns: &[Codes], key: u32, limit: usize) -> Option<Vec<Piece>> {
    let length = Some(patterns[key as usize].len()).filter(|&length| length <= LONGEST_SLEEPER)?;
    let cut = |part: usize| part * length / (limit + 1);
    let piece = |part| Piece::rarest(patterns, key, cut(part)..cut(part + 1));
    let is_rare = |piece: &Piece| piece.rarity(patterns) >= LEAST_RARITY;
    (0..=limit).map(|part| piece(part).filter(is_rare)).collect()
}
