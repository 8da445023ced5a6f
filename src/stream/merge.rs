//! Merging the matches of a stream's passes, and releasing each once no text can change it.

use std::iter::Peekable;
use std::sync::Arc;

use super::allow::AllowFilter;
use super::checkpoint::Saved;
use super::pace::{Limited, SliceLengths};
use super::pass::{Joining, Pass, Plan};
use super::view::Restart;
use super::window::{Text, release_spare};
use super::{Match, PatternSet, Select, StreamOptions};
use crate::matching::{Allowance, Hit};

/// Runs all passes of a set over a growing text, and releases their matches in order, with offsets
/// in bytes. The caller keeps the text, in a `Window`.
#[derive(Clone)]
pub(super) struct Merge {
    /// In order of generation.
    passes: Vec<Pass>,
    /// Present once a set has had an `allow` pattern.
    allow_filter: Option<Box<AllowFilter>>,
    /// Every match that ends here or earlier has been released.
    horizon: u64,
    /// Whether a match waits for the end of the character that it ends in.
    whole_symbols: bool,
    best_only: bool,
    needed: Needed,
    hits: Vec<Hit>,
    /// The work that the passes may still do. It is unlimited except during a [trial](super::pace).
    allowance: Allowance,
}

/// Offsets that say how much of the text later matches depend on. All lie between symbols.
#[derive(Clone, Copy, Default)]
pub(super) struct Needed {
    /// Where the held-back text begins. No unreleased match starts before it, so earlier text can
    /// be output.
    pub(super) held: u64,
    /// Where a replay must start searching to find again every match from `held` on. It is before
    /// `held` if an `allow` pattern or a regex's match began earlier.
    pub(super) floor: u64,
    /// Where the kept text must begin, so that each view can see the symbol before `floor`.
    pub(super) context: u64,
    /// The furthest end of the `allow` occurrences that start before `held`.
    allowed_until: u64,
}

impl Limited for Merge {
    fn allowance(&mut self) -> &mut Allowance {
        &mut self.allowance
    }
}

impl Merge {
    /// Starts from the checkpoint `saved`. `text` is empty, and begins where the replay does.
    pub(super) fn new(
        set: &PatternSet,
        options: &StreamOptions,
        saved: &Saved,
        text: Text,
    ) -> Merge {
        let best_only = options.select == Select::Best;
        let mut restarts = saved.restarts.iter().map(|&(_, restart)| restart);
        let mut phases = saved.phases.iter().cloned();
        let start = |plan: &Arc<Plan>| {
            let restart = (!plan.view.folds.is_empty()).then(|| restarts.next()).flatten();
            let restart = restart.unwrap_or(Restart::at(text.start));
            let phases = plan.is_late().then(|| phases.next()).flatten().unwrap_or_default();
            let joining = Joining { restart, floor: saved.floor, phases };
            let mut pass = Pass::new(plan, 0, best_only, text, joining, None);
            pass.ignore_before(saved.floor);
            pass
        };
        let mut merge = Merge {
            passes: set.plans().iter().map(start).collect(),
            allow_filter: set.has_allows().then(Box::default),
            horizon: text.end(),
            whole_symbols: options.rounds_outward(),
            best_only,
            needed: Needed { held: saved.floor, floor: saved.floor, ..Needed::default() },
            hits: Vec::new(),
            allowance: Allowance::UNLIMITED,
        };
        if let Some(filter) = &mut merge.allow_filter {
            filter.allow(0..saved.allowed_until);
        }
        merge
    }

    /// Switches to `set` for the matches that start after `text`. The old passes go on until they
    /// have decided all that starts before.
    pub(super) fn follow(&mut self, set: &PatternSet, generation: u32, text: Text) {
        self.passes.iter_mut().for_each(|pass| pass.end_share(text.end()));
        let old_count = self.passes.len();
        for plan in set.plans() {
            let old = || self.passes[..old_count].iter().rev();
            // Only a pass with the same foldings knows whether the text ends in a skipped run.
            let alike = || old().filter(|pass| pass.plan().view.folds == plan.view.folds);
            let restart = alike().filter(|_| !plan.view.folds.is_empty()).find_map(Pass::restart);
            let joining = Joining {
                restart: restart.unwrap_or(Restart::at(text.start)),
                floor: self.needed.floor,
                phases: alike().flat_map(Pass::phases).collect(),
            };
            let old = old().find(|pass| pass.plan().view == plan.view);
            self.passes.push(Pass::new(plan, generation, self.best_only, text, joining, old));
        }
        if set.has_allows() {
            self.allow_filter.get_or_insert_default();
        }
        self.passes.retain(|pass| !pass.is_done(text));
    }

    /// The lengths of the slices in which to feed it text. The caller's own work, measured in hits,
    /// is at most `byte_cost` for each byte and `match_cost` for each match.
    pub(super) fn slice_lengths(&self, byte_cost: usize, match_cost: usize) -> SliceLengths {
        let searchers = self.passes.iter().map(|pass| &*pass.plan().searcher);
        SliceLengths::new(searchers, byte_cost, match_cost)
    }

    /// Reads the new part of `text`, and releases the matches that it decides.
    #[inline]
    pub(super) fn read(&mut self, text: Text, on_match: impl FnMut(Match)) {
        self.horizon = if self.whole_symbols { text.settled } else { text.end() };
        match &mut self.passes[..] {
            [pass] if self.allow_filter.is_none() && pass.is_direct(text, self.horizon) => {
                pass.read_directly(text, &mut self.allowance, &mut self.hits, on_match);
            }
            _ => self.decide(text).into_iter().for_each(on_match),
        }
        release_spare(&mut self.hits);
    }

    /// Drops the state that later matches do not depend on, and returns which text is still needed.
    pub(super) fn trim(&mut self, text: Text) -> Needed {
        let earliest =
            self.earliest_start(text, false).into_iter().chain(self.waiting().map(|m| m.start));
        let held = text.round_down(earliest.fold(self.horizon.max(self.needed.floor), u64::min));
        let needs = self.passes.iter().filter_map(|pass| pass.needed_from(held));
        let floor =
            text.round_down(needs.chain(self.earliest_start(text, true)).fold(held, u64::min));
        let mut context = text.round_down(floor.saturating_sub(1).max(text.start));
        for pass in &mut self.passes {
            pass.forget_before(text, floor);
            context = pass.restart().map_or(context, |restart| restart.offset.min(context));
        }
        let filter = self.allow_filter.as_mut();
        let allowed_until = filter.map_or(0, |filter| filter.forget_before(held, floor));
        self.needed = Needed { held, floor, context, allowed_until };
        self.needed
    }

    /// The merge's part of a checkpoint, as of the last [`trim`](Self::trim). Returns `None` if a
    /// replay cannot restore some pass.
    pub(super) fn save(&self) -> Option<Saved> {
        let Needed { floor, context, allowed_until, .. } = self.needed;
        let folding = self.passes.iter().filter(|pass| !pass.plan().view.folds.is_empty());
        let restarts = folding.filter_map(|pass| Some((pass.plan().view, pass.restart()?)));
        let phases = self.passes.iter().filter(|pass| pass.plan().is_late()).map(Pass::phases);
        self.passes.iter().all(Pass::can_resume).then(|| Saved {
            from: context,
            floor,
            allowed_until,
            restarts: restarts.collect(),
            phases: phases.collect(),
            ..Saved::default()
        })
    }

    /// The places where a match that is not yet released may start.
    pub(super) fn undecided<'a>(&'a self, text: Text<'a>) -> Undecided<'a> {
        let passes = || self.passes.iter().filter(|pass| !pass.plan().allows && !text.is_last);
        let mut candidates: Vec<_> =
            passes().flat_map(|pass| pass.candidate_starts(text)).collect();
        candidates.sort_unstable();
        let mut lists: Vec<Box<dyn Iterator<Item = u64>>> = vec![Box::new(candidates.into_iter())];
        passes().for_each(|pass| lists.push(Box::new(pass.live_starts(text))));
        Undecided {
            lists: lists.into_iter().map(Iterator::peekable).collect(),
            from: passes()
                .filter_map(Pass::undecided_from)
                .chain(self.waiting().map(|m| m.start))
                .min(),
        }
    }

    /// Whether a pass has not finished searching the current text. If so, call [`read`](Self::read)
    /// again before adding text.
    pub(super) fn is_behind(&self) -> bool {
        self.passes.iter().any(Pass::is_behind)
    }

    /// Where the held-back text begins. Only an overlong match can still start before it.
    pub(super) fn held(&self) -> u64 {
        self.needed.held
    }

    /// The memory that grows with the text that is undecided.
    pub(super) fn state_bytes(&self) -> usize {
        let waiting = self.allow_filter.as_ref().map_or(0, |filter| filter.waiting.memory_bytes());
        waiting + self.passes.iter().map(Pass::state_bytes).sum::<usize>()
    }

    pub(super) fn horizon(&self) -> u64 {
        self.horizon
    }

    /// The lowest generation that an unreleased match can have.
    pub(super) fn oldest_generation(&self) -> u32 {
        let searching = self.passes[0].generation();
        self.waiting().map_or(searching, |found| found.generation.min(searching))
    }

    /// The leftmost of the matches that an `allow` pattern may yet cover.
    fn waiting(&self) -> Option<&Match> {
        self.allow_filter.as_ref()?.waiting.leftmost()
    }

    /// The earliest offset at which an undecided occurrence can start. With `allows` this considers
    /// only `allow` patterns, and without it only the others.
    fn earliest_start(&self, text: Text, allows: bool) -> Option<u64> {
        let passes =
            self.passes.iter().filter(|pass| pass.plan().allows == allows && !text.is_last);
        passes.filter_map(|pass| pass.earliest_start(text)).min()
    }

    fn decide(&mut self, text: Text) -> Vec<Match> {
        let (mut released, mut allowed) = (Vec::new(), Vec::new());
        self.passes
            .iter_mut()
            .for_each(|pass| pass.read(text, &mut self.allowance, &mut self.hits));
        // An undecided `allow` pattern delays only the matches that it may cover. The filter holds
        // those, so such a pass does not limit the horizon.
        let blocking = self.passes.iter().filter(|pass| !pass.plan().allows || pass.is_behind());
        self.horizon = blocking.map(|pass| pass.horizon(text)).fold(self.horizon, u64::min);
        for pass in &mut self.passes {
            match pass.plan().allows {
                true => pass.release(u64::MAX, &mut allowed),
                false => pass.release(self.horizon, &mut released),
            }
        }
        if self.passes.len() > 1 {
            released.sort_by_key(Match::order);
            released.dedup_by(|later, earlier| later == earlier && !later.overlong);
            allowed.sort_by_key(Match::order);
        }
        if let Some(mut filter) = self.allow_filter.take() {
            allowed.into_iter().for_each(|found| filter.allow(found.start..found.end));
            let is_ragged = self.passes.iter().any(|pass| pass.plan().is_ragged);
            let undecided = self.earliest_start(text, true);
            filter.filter(&mut released, undecided, text, self.whole_symbols && is_ragged);
            self.horizon = filter
                .waiting
                .matches()
                .front()
                .map_or(self.horizon, |m| text.round_down(m.end - 1));
            self.allow_filter = Some(filter);
        }
        self.passes.retain(|pass| !pass.is_done(text));
        released
    }
}

/// The places where a match may yet start: see [`Merge::undecided`].
pub(super) struct Undecided<'a> {
    /// Lists of possible starts, each in ascending order.
    lists: Vec<Peekable<Box<dyn Iterator<Item = u64> + 'a>>>,
    /// Every offset from this one on is a possible start too.
    from: Option<u64>,
}

impl Undecided<'_> {
    /// Whether a match may still start in `first..=last`. `first` must not decrease between calls.
    pub(super) fn any_within(&mut self, first: u64, last: u64) -> bool {
        self.from.is_some_and(|from| from <= last)
            || self.lists.iter_mut().any(|list| {
                while list.next_if(|&start| start < first).is_some() {}
                list.peek().is_some_and(|&start| start <= last)
            })
    }
}
