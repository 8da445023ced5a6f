//! Finding the occurrences inside one piece of text without reading it byte by byte.
//!
//! Each pattern is represented by its rarest *window*: a few bytes, the same number for all. Text
//! then passes three stages, each dearer and more exact than the one before:
//!
//! 1. A *sieve* marks the places where some window may begin: [`probes`] for one pattern,
//!    [`nibbles`] for a few, [`singles`] or [`pairs`] for some hundreds of mixed lengths, and
//!    [`grams`] for many. Where those are slow, [`runs`] gets a try first.
//! 2. The bytes at each marked place are hashed and tested against a [`table`] of windows.
//! 3. The patterns filed under that hash are compared with the text.
//!
//! A stage may raise false alarms, and never misses. Each runs over a whole batch before the next
//! starts, so that the first two need no unpredictable branch and their cache misses overlap.

// Some tables serve only the vector sieves.
#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
mod buckets;
mod deal;
mod grams;
mod model;
#[cfg(target_arch = "aarch64")]
mod neon;
mod nibbles;
mod outlines;
mod pairs;
mod places;
mod plan;
mod probes;
mod runs;
mod singles;
mod table;
mod windows;

use std::cell::RefCell;
use std::sync::Arc;

pub(super) use self::backend::Backend;
use self::grams::{Grams, Round};
pub(super) use self::model::Model;
use self::nibbles::Nibbles;
pub(crate) use self::outlines::Outlines;
pub(super) use self::outlines::{Bytes, Outline};
use self::pairs::{Indices, Pairs};
use self::places::Places;
pub(super) use self::plan::{Choice, Plan};
use self::probes::Probes;
use self::runs::Runs;
use self::singles::Singles;
use self::table::{Verifier, WindowTable};
use self::windows::WindowStart;
use super::patterns::{Case, Hit, OnProgress, Patterns};

/// A window lies within this many bytes of its pattern's start.
pub(super) const REACH: usize = 64;

/// The most bytes in a window: what one [`load`] reads.
const WIDEST: usize = 16;

/// The most window starts that one mark stands for.
const LONGEST_STRIDE: usize = 4;

/// Sieves may read this far past the text that they mark.
const OVERREAD: usize = 64 * LONGEST_STRIDE + WIDEST;

/// How far ahead of a sieve the text is fetched, in bytes.
const READ_AHEAD: usize = 2048;

/// Window starts in a batch.
const BATCH: usize = 4096;

/// A filter on trial may mark as many extra places as this many bytes of text would allow it.
const CREDIT: usize = 4 * BATCH;

/// How hard to look for the fastest filters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    Full,
    /// No filter is put on trial. That is most of the time to compile some hundreds of patterns, and
    /// at best doubles their speed.
    Quick,
}

/// The filters for one list of patterns.
#[derive(Debug)]
pub(super) struct Filters {
    /// Together these cover every pattern. Empty if the automaton is faster.
    pub(super) usual: Vec<Filter>,
    /// A single filter that covers every pattern. It is *on trial*: it gives up as soon as a text
    /// shows that the usual filters would be faster.
    pub(super) on_trial: Option<Filter>,
}

impl Filters {
    pub(super) fn choose(
        patterns: &Arc<Patterns>,
        case: Case,
        backend: Backend,
        effort: Effort,
    ) -> Filters {
        let model = Model::new(patterns, case);
        let build = |choice: &Choice| Filter::new(patterns, choice, &model, backend);
        let (choices, cost) = plan::choose(patterns, &model, backend);
        let rated = |choice: &Choice| {
            let filter = build(choice);
            match filter.sieve {
                Sieve::Singles(Singles { marked, .. }) | Sieve::Pairs(Pairs { marked, .. }) => {
                    (filter, marked)
                }
                _ => (filter, 1.0),
            }
        };
        let on_trial =
            (effort == Effort::Full).then(|| plan::trial(patterns, cost, backend, rated));
        let on_trial = on_trial.flatten().map(|(filter, share)| filter.on_trial(share));
        Filters { usual: choices.iter().map(build).collect(), on_trial }
    }

    pub(super) fn memory_bytes(&self) -> usize {
        self.usual.iter().chain(&self.on_trial).map(Filter::memory_bytes).sum()
    }
}

/// A search for some of a list's patterns.
#[derive(Debug)]
pub(super) struct Filter {
    /// Tried before `sieve`. Absent if `sieve` is as fast on any text.
    runs: Option<Runs>,
    sieve: Sieve,
    stride: usize,
    /// The filter gives up on a text in which its sieve marks more than this share of the places.
    give_up_above: f32,
    table: WindowTable,
    backend: Backend,
}

/// The text raised so many candidates that another way would be faster.
#[derive(Debug)]
pub(crate) struct Flood;

#[derive(Debug)]
enum Sieve {
    Probes(Probes),
    Nibbles(Nibbles),
    Singles(Singles),
    Pairs(Pairs),
    Grams(Grams),
}

/// The buffers that the stages hand to each other. Each thread keeps one set, since zeroing new
/// buffers for every piece of text would cost more than searching a short piece.
struct Scratch {
    padded: Padded,
    round: Round,
    indices: Indices,
    marks: [u64; BATCH / 64 + 1],
    places: Places,
    candidates: Places,
}

/// The last bytes of a piece, and zeros after them.
type Padded = [u8; 2 * (64 * LONGEST_STRIDE + OVERREAD)];

thread_local! {
    /// Boxed, so that the threads that never search do not pay for it.
    static SCRATCH: RefCell<Box<Scratch>> = RefCell::new(Box::new(Scratch {
        padded: [0; _],
        round: Round::new(),
        indices: Indices([[0; _]; _]),
        marks: [0; _],
        places: Places::new(),
        candidates: Places::new(),
    }));
}

impl Sieve {
    fn new(all: &Patterns, windows: &[WindowStart], plan: Plan, model: &Model) -> Sieve {
        let bytes = windows.iter().map(|window| window.bytes(all, plan.sifted_width()));
        let starts = windows.iter().map(|window| (all.get(window.key), window.offset.into()));
        let case = model.case;
        match plan {
            Plan::Probes { width } => {
                let only = windows[0];
                let rarities = model.rarities(all.get(only.key)).skip(only.offset.into());
                Sieve::Probes(Probes::new(only.bytes(all, width), rarities, case))
            }
            Plan::Nibbles { banks, step, .. } => {
                Sieve::Nibbles(Nibbles::new(bytes, banks, step, case))
            }
            Plan::Singles { banks, .. } => Sieve::Singles(Singles::new(starts, banks, model)),
            Plan::Pairs { .. } => Sieve::Pairs(Pairs::new(starts, model)),
            Plan::Grams { length, stride, .. } => {
                Sieve::Grams(Grams::new(bytes, length, stride, case))
            }
        }
    }
}

impl Filter {
    pub(super) fn new(
        all: &Arc<Patterns>,
        choice: &Choice,
        model: &Model,
        backend: Backend,
    ) -> Filter {
        let &Choice { plan, ref keys, most_marked } = choice;
        let (windows, case) = (windows::rarest(all, keys, plan, model), model.case);
        let sieve = Sieve::new(all, &windows, plan, model);
        let table = WindowTable::new(all, &windows, plan.width(), case);
        let runs = (most_marked > 0.0).then(|| {
            let windows = windows.iter().map(|window| window.bytes(all, plan.width()));
            Runs::new(windows, plan.width(), case, most_marked)
        });
        Filter { runs, sieve, stride: plan.stride(), give_up_above: 1.0, table, backend }
    }

    pub(super) fn on_trial(self, give_up_above: f32) -> Filter {
        Filter { give_up_above, ..self }
    }

    /// Adds, in order, the hits that lie inside `text` and end after `read`.
    ///
    /// Returns the start of the first occurrence that the end of `text` cuts short, among those
    /// with at least [`REACH`] bytes inside `text`. If there is none, returns the end of `text`.
    pub(super) fn search(
        &self,
        text: &[u8],
        read: usize,
        hits: &mut Vec<Hit>,
        on_progress: OnProgress,
    ) -> Result<usize, Flood> {
        let mut verifier = Verifier::new(&self.table, text, read, hits);
        SCRATCH
            .with_borrow_mut(|scratch| self.sift_all(text, &mut verifier, scratch, on_progress))?;
        Ok(verifier.first_cut_short())
    }

    fn memory_bytes(&self) -> usize {
        let sieve = match &self.sieve {
            Sieve::Probes(_) => 0,
            Sieve::Nibbles(nibbles) => nibbles.memory_bytes(),
            Sieve::Singles(singles) => singles.memory_bytes(),
            Sieve::Pairs(pairs) => pairs.memory_bytes(),
            Sieve::Grams(grams) => grams.memory_bytes(),
        };
        sieve + self.table.memory_bytes()
    }

    fn sift_all(
        &self,
        text: &[u8],
        verifier: &mut Verifier,
        scratch: &mut Scratch,
        on_progress: OnProgress,
    ) -> Result<(), Flood> {
        let Scratch { padded, round, indices, marks, places, candidates } = scratch;
        let span = 64 * self.stride;
        let mut runs = self.runs.as_ref();
        let (mut at, mut marked) = (0, 0);
        while at < text.len() {
            let (batch, words) = next_batch(&text[at..], span, padded);
            // Once the sieve of runs marks too many places, it is skipped for the rest of the
            // piece, which is probably no different.
            runs = runs.filter(|runs| runs.sift(batch, &mut marks[..=words * self.stride]));
            match runs {
                Some(_) => places.of_dense(&marks[..words * self.stride]),
                None => self.sift(batch, &mut marks[..words], round, indices, places),
            }
            marked += if runs.is_some() { 0 } else { places.get().len() };
            if marked as f32 > self.give_up_above * (at + CREDIT) as f32 {
                return Err(Flood);
            }
            verifier.account(words * span, places.get().len())?;
            if !places.get().is_empty() {
                self.table.test(batch, places, candidates);
                verifier.verify(at, candidates.get())?;
            }
            at += words * span;
            on_progress(at.min(text.len()));
        }
        Ok(())
    }

    /// Lists the `places` where a window may begin. Each bit of `marks` stands for `stride` places,
    /// and `text` must go on for [`OVERREAD`] bytes after the last of them.
    fn sift(
        &self,
        text: &[u8],
        marks: &mut [u64],
        round: &mut Round,
        indices: &mut Indices,
        places: &mut Places,
    ) {
        match &self.sieve {
            Sieve::Probes(probes) => {
                return self.backend.sift_probes(probes, text, marks.len(), places);
            }
            Sieve::Nibbles(nibbles) => self.backend.sift_nibbles(nibbles, text, marks),
            Sieve::Singles(singles) => self.backend.sift_singles(singles, text, marks),
            Sieve::Pairs(pairs) => self.backend.sift_pairs(pairs, text, marks, indices),
            Sieve::Grams(grams) => self.backend.sift_grams(grams, text, marks, round),
        }
        self.backend.list_marks(marks, self.stride, places);
    }
}

/// The text for the batch that `rest` begins with, and its number of words of marks, each of which
/// stands for `span` bytes. Near the end of a piece, the text is a copy in `padded`.
#[inline]
fn next_batch<'a>(rest: &'a [u8], span: usize, padded: &'a mut Padded) -> (&'a [u8], usize) {
    let words = rest.len().saturating_sub(OVERREAD).min(BATCH) / span;
    if words > 0 {
        return (rest, words);
    }
    padded[..rest.len()].copy_from_slice(rest);
    padded[rest.len()..].fill(0);
    (padded, rest.len().div_ceil(span))
}

/// The 16 bytes of `text` from `at` as a little-endian number, with zeros past the end.
#[inline(always)]
pub(super) fn load(text: &[u8], at: usize) -> u128 {
    #[cold]
    fn padded(rest: &[u8]) -> u128 {
        rest.iter().rfold(0, |high, &byte| high << 8 | u128::from(byte))
    }
    let rest = text.get(at..).unwrap_or_default();
    match rest.first_chunk() {
        Some(&bytes) => u128::from_le_bytes(bytes),
        None => padded(rest),
    }
}

/// The mask that keeps, of the first `count` bytes of a [`load`], the bits that `case` looks at.
fn significant(count: usize, case: Case) -> u128 {
    first_bytes(count) & u128::from_le_bytes([case.mask(); WIDEST])
}

/// The mask that keeps the first `count` bytes of a [`load`].
#[inline(always)]
fn first_bytes(count: usize) -> u128 {
    const MASKS: [u128; WIDEST + 1] = {
        let mut masks = [0; WIDEST + 1];
        let mut count = 1;
        while count <= WIDEST {
            masks[count] = masks[count - 1] << 8 | 0xFF;
            count += 1;
        }
        masks
    };
    MASKS[count.min(WIDEST)]
}
