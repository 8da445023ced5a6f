//! Choosing how much text to search in one step. That much is a *slice*. It must take bounded time
//! and give bounded output.
//!
//! For most sets a long slice is safe even on the worst text. With wildcards or edits it is not,
//! since any byte might end a match of every pattern. Yet their prefilter needs long slices, and on
//! ordinary text makes them cheap. So such a set is given a long slice on *trial*, with an
//! [`Allowance`] of work. If that runs out, the stream is rolled back and a shorter slice is tried.

use std::mem;

use super::engine::Searcher;
use super::window::Window;
use crate::matching::Allowance;

/// The most text in a slice. It keeps the working data in the processor's cache.
const LONGEST_SLICE: usize = 64 * 1024;

/// The most steps or hits that a slice may cause without a trial, unless it is a single byte.
const WORK_PER_SLICE: usize = 128 * 1024;

/// The most steps in a trial. Tests lower it, so that their short texts overrun it too.
const STEPS_PER_TRIAL: usize = if cfg!(test) { 200 } else { 4 * WORK_PER_SLICE };

/// The lengths of slice that suit a set and a mode.
#[derive(Clone, Copy)]
pub(super) struct SliceLengths {
    /// The longest slice that is cheap enough on any text, and so needs no trial.
    pub(super) sure: usize,
    /// The longest slice that is worth a trial.
    usual: usize,
    most_hits: usize,
}

/// The length of a stream's next trial. It grows after a success, and shrinks after a failure.
#[derive(Clone)]
pub(super) struct Pace(usize);

/// The state of a search, which a trial limits and may roll back.
pub(super) trait Limited: Clone {
    /// The work that the search may still do.
    fn allowance(&mut self) -> &mut Allowance;
}

impl SliceLengths {
    /// The caller's own work, measured in hits, is at most `byte_cost` for each byte and
    /// `match_cost` for each match.
    #[inline]
    pub(super) fn new<'a>(
        searchers: impl Iterator<Item = &'a dyn Searcher>,
        byte_cost: usize,
        match_cost: usize,
    ) -> SliceLengths {
        let (mut worst, mut usual) = (0, 0);
        for searcher in searchers {
            let cost = searcher.cost_per_byte();
            worst += cost;
            usual += searcher.usual_cost_per_byte().unwrap_or(cost);
        }
        let length = |cost: usize| {
            let cost = cost.saturating_mul(match_cost).max(byte_cost).max(1);
            (WORK_PER_SLICE / cost).clamp(1, LONGEST_SLICE)
        };
        let sure = length(worst);
        if usual >= worst {
            return SliceLengths { sure, usual: sure, most_hits: 0 };
        }
        // Tests shorten it, so that their short texts get trials too.
        let sure = if cfg!(test) { sure.min(6) } else { sure };
        SliceLengths { sure, usual: length(usual), most_hits: WORK_PER_SLICE / match_cost }
    }
}

impl Pace {
    pub(super) fn new() -> Pace {
        Pace(LONGEST_SLICE)
    }

    /// Calls `attempt` with ever shorter prefixes of `text` until it returns true, and returns the
    /// length of that prefix. Returns `None` once the prefix is short enough to need no trial.
    #[inline]
    pub(super) fn try_long(
        &mut self,
        text: &[u8],
        lengths: SliceLengths,
        mut attempt: impl FnMut(&[u8], Allowance) -> bool,
    ) -> Option<usize> {
        loop {
            let length = text.len().min(self.0).min(lengths.usual);
            let allowance = Allowance::new(STEPS_PER_TRIAL, lengths.most_hits);
            let is_trial = length > lengths.sure;
            if !is_trial || attempt(&text[..length], allowance) {
                self.0 = self.0.max(2 * length);
                return is_trial.then_some(length);
            }
            self.0 = length.div_ceil(4);
        }
    }
}

/// Calls `read` with `state` limited to `allowance`, and returns whether that was enough. If it was
/// not, `window` and `state` are rolled back, and the caller must discard what `read` gave.
pub(super) fn run_trial<State: Limited>(
    window: &mut Window,
    state: &mut State,
    allowance: Allowance,
    read: impl FnOnce(&mut Window, &mut State),
) -> bool {
    let before = (window.clone(), state.clone());
    *state.allowance() = allowance;
    read(window, state);
    let is_overrun = mem::replace(state.allowance(), Allowance::UNLIMITED).is_overrun();
    if is_overrun {
        (*window, *state) = before;
    }
    !is_overrun
}
