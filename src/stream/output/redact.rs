//! `mode=redact`: replacing each *run* of overlapping matches by one mask.
//!
//! A run's mask goes out as soon as no later match can start before the run, or change the choice
//! of its mask. From then on the run is only an offset that later matches push forward, so an
//! endless chain of them takes no memory.
//!
//! A match of a `stop` pattern ends the stream, but only once every match that starts before it is
//! decided. Otherwise the start of a secret that reaches into it would go out unmasked.

use std::collections::VecDeque;
use std::iter::repeat_n;

use super::sets::Sets;
use super::{Output, pass_on};
use crate::stream::overlong::Overlongs;
use crate::stream::window::{Text, shrink_queue};
use crate::stream::{Action, MaskStyle, Match, PatternSet, StreamOptions};
use crate::symbols::Unit;

#[derive(Clone, Debug)]
pub(super) struct Redactor {
    /// The text before this offset has been written, or lies in a run whose mask has been begun.
    written: u64,
    /// While that last run is masked by stars and may grow: the offset up to which its stars have
    /// been written.
    starred: Option<u64>,
    /// The runs after `written`, which a longer match may yet join. They ascend and do not overlap.
    runs: VecDeque<Run>,
    /// The first match of a `stop` pattern.
    stop: Option<Match>,
    /// The open overlong occurrences. While there are any, the last run grows with the text.
    overlongs: Overlongs<()>,
}

#[derive(Clone, Copy, Debug)]
struct Run {
    /// The match that gives the mask: the leftmost, then the longest, then the lowest index.
    leader: Match,
    end: u64,
}

impl Redactor {
    pub(super) fn new(written: u64, starred: Option<u64>) -> Redactor {
        Redactor {
            written,
            starred,
            runs: VecDeque::new(),
            stop: None,
            overlongs: Overlongs::new(),
        }
    }

    /// The values of `written` and `starred`, from which [`Redactor::new`] can resume.
    pub(super) fn progress(&self) -> (u64, Option<u64>) {
        (self.written, self.starred)
    }

    /// Adds a match, which must end no earlier than those before it. Returns whether it counts: a
    /// match after the point where the stream stops does not.
    #[inline]
    pub(super) fn accept(&mut self, found: Match, sets: &Sets) -> bool {
        self.extend_overlongs(found.end);
        if found.is_closing {
            self.overlongs.close(&found);
            return false;
        }
        let stops =
            sets.of(&found).has_stops() && sets.pattern(&found).action == Some(Action::Stop);
        match self.stop {
            Some(stop) if stops || found.start >= stop.start => return false,
            None if stops => self.stop = Some(found),
            _ => self.hide(found),
        }
        true
    }

    /// Hides the text up to `end`, if an overlong occurrence is open.
    #[inline]
    pub(super) fn extend_overlongs(&mut self, end: u64) {
        if !self.overlongs.is_empty() {
            let run_end = self.runs.back_mut().map_or(&mut self.written, |run| &mut run.end);
            *run_end = end.max(*run_end);
        }
    }

    pub(super) fn memory_bytes(&self) -> usize {
        self.runs.capacity() * size_of::<Run>()
    }

    /// Writes what is decided, given that no later match starts before `held`. Returns the match
    /// that ends the stream, once all the text before it has gone out.
    pub(super) fn write(
        &mut self,
        text: Text,
        held: u64,
        sets: &Sets,
        options: &StreamOptions,
        output: &mut Output,
    ) -> Option<Match> {
        let until = self.stop.map_or(held, |stop| stop.start.min(held));
        let may_stop = sets.any(PatternSet::has_stops);
        let star_limit = if may_stop { until } else { u64::MAX };
        // If masks can differ, a match that starts with a run can still change what is written.
        let is_uniform = !may_stop && !sets.any(|set| own_masks(set, options).is_some());
        let is_due = |run: &mut Run| run.leader.start < until + u64::from(is_uniform);

        self.write_stars(text, star_limit, &mut output.text);
        while let Some(Run { leader, end }) = self.runs.pop_front_if(is_due) {
            pass_on(text, leader.start, &mut self.written, output);
            let out = &mut output.text;
            (self.written, self.starred) = (end, None);
            let pattern = (!is_uniform).then(|| sets.pattern(&leader));
            let (mask, id) = pattern.map_or((None, None), |pattern| (pattern.mask, pattern.id));
            match (mask, options.mask_style, id) {
                (Some(mask), ..) => out.extend_from_slice(mask.as_bytes()),
                (_, MaskStyle::Id, Some(id)) => out.extend(["[", id, "]"].concat().bytes()),
                (_, MaskStyle::Stars, _) => self.starred = Some(leader.start),
                _ => out.extend_from_slice(options.mask.as_bytes()),
            }
            self.write_stars(text, star_limit, out);
        }
        self.starred.take_if(|_| self.written <= until && self.overlongs.is_empty());
        pass_on(text, until, &mut self.written, output);
        shrink_queue(&mut self.runs);
        self.stop.filter(|stop| stop.start <= held)
    }

    pub(super) fn oldest_generation(&self) -> Option<u32> {
        let leader = self.runs.front().map(|run| run.leader);
        leader.into_iter().chain(self.stop).map(|found| found.generation).min()
    }

    #[inline]
    fn hide(&mut self, found: Match) {
        if found.overlong {
            self.overlongs.open(found, ());
        }
        let mut leader = found;
        while let Some(run) = self.runs.pop_back_if(|run| run.end > found.start) {
            // On a full tie the earlier match leads, since it has the lower index.
            if (run.leader.start, leader.end) <= (leader.start, run.leader.end) {
                leader = run.leader;
            }
        }
        if leader.start < self.written {
            self.written = found.end.max(self.written);
        } else {
            self.runs.push_back(Run { leader, end: found.end });
        }
    }

    /// Writes the stars that the open run still lacks before `limit`.
    #[inline]
    fn write_stars(&mut self, text: Text, limit: u64, out: &mut Vec<u8>) {
        let end = self.written.min(limit);
        if let Some(starred) = self.starred.as_mut().filter(|starred| **starred < end) {
            out.extend(repeat_n(b'*', Unit::Char.measure(text.get(*starred..end))));
            *starred = end;
        }
    }
}

/// The most bytes in a mask that a stream with `options` may write.
pub(super) fn longest_mask(sets: &Sets, options: &StreamOptions) -> usize {
    sets.iter().filter_map(|(_, set)| own_masks(set, options)).fold(options.mask.len(), usize::max)
}

/// The most bytes in a mask that depends on the pattern, if `set` has any such masks.
#[inline]
fn own_masks(set: &PatternSet, options: &StreamOptions) -> Option<usize> {
    let id = set.longest_id().filter(|_| options.mask_style == MaskStyle::Id);
    set.longest_mask().max(id.map(|id| id + "[]".len()))
}
