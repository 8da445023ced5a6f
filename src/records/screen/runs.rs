//! Answering lines from their matches in the joined text, and gathering them into runs.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::mem;
use std::ops::Range;
use std::sync::Arc;

use super::Oddities;
use super::found::LineMatches;
use crate::catalog::sets::Set;
use crate::records::counts::Counts;
use crate::records::entry::{Entry, Item};
use crate::records::parts::{Part, without_ending};
use crate::records::text::{Escapes, Spelling};
use crate::records::{Context, Found, Shape};
use crate::{Excerpt, Match, Mode, PatternSet, Select, Unit};

/// About the most memory that the items of one screening take. Further lines are searched alone.
const MOST_ITEM_BYTES: usize = 2 << 20;

/// Some consecutive lines, and all their output.
#[derive(Default)]
pub(super) struct Run {
    /// Where the lines lie in the stream.
    pub(super) span: Range<u64>,
    /// The lines' counts, except for the matches, which are counted from their patterns' `indices`.
    pub(super) counts: Counts,
    pub(super) indices: Vec<usize>,
    pub(super) items: Vec<Item>,
}

/// One text of a line, and where it lies among the joined texts.
pub(super) struct JoinedPart {
    pub(super) part: Part,
    pub(super) joined: Range<usize>,
}

/// Takes the lines of one screening in order.
pub(super) struct Runs<'a> {
    context: &'a Context,
    set: &'a Arc<Set>,
    ended: VecDeque<Run>,
    current: Run,
    /// The number of the next line.
    record: u64,
    item_bytes: usize,
    /// The selected matches of the text at hand.
    selected: Vec<Match>,
}

impl<'a> Runs<'a> {
    /// The first line begins at `offset`.
    pub(super) fn new(context: &'a Context, set: &'a Arc<Set>, offset: u64) -> Runs<'a> {
        let current = Run { span: offset..offset, ..Run::default() };
        let (ended, item_bytes, selected) = Default::default();
        Runs { context, set, ended, current, record: context.record(), item_bytes, selected }
    }

    pub(super) fn patterns(&self) -> &'a PatternSet {
        &self.set.patterns
    }

    pub(super) fn shape(&self) -> &'a Shape {
        &self.context.shape
    }

    /// Adds to the current run some `records` that need no further answer, and have `length` bytes.
    #[inline]
    pub(super) fn pass(&mut self, length: usize, records: u64, odd: Oddities) {
        let Run { span, counts, .. } = &mut self.current;
        span.end += length as u64;
        counts.records += records;
        counts.not_json += odd.not_json;
        counts.fields_seen |= odd.fields_seen;
        self.record += records;
    }

    /// Takes a `line` that a match touches.
    pub(super) fn answer(
        &mut self,
        line: &[u8],
        texts: &[JoinedPart],
        id: Option<String>,
        odd: Oddities,
        found: LineMatches,
    ) {
        if !self.can_answer(texts, &found) {
            self.record += 1;
            return self.end_run(line.len());
        }
        let (record, options) = (without_ending(line), &self.context.target.options);
        let shown = options.show.then_some(record);
        let entry = (options.mode == Mode::Matches)
            .then(|| Entry::new(self.record, id, shown, &Counts::default()));
        let (mut rest, first) = (found.matches, self.current.items.len());
        for text in texts {
            let count = rest.partition_point(|found| found.end <= text.joined.end as u64);
            self.select(rest.split_off(..count).unwrap_or_default());
            self.current.indices.extend(self.selected.iter().map(|found| found.index));
            if let Some(entry) = entry.as_ref().filter(|_| count > 0) {
                self.list(entry, record, text, found.joined, first);
            }
        }
        self.pass(line.len(), 1, odd);
    }

    pub(super) fn finish(mut self) -> VecDeque<Run> {
        self.end_run(0);
        self.ended
    }

    /// Whether `found` are all that the line with these `texts` needs for its answer.
    fn can_answer(&mut self, texts: &[JoinedPart], found: &LineMatches) -> bool {
        let target = &self.context.target;
        if found.is_crossed || target.gives_text() || target.hides_shown() {
            return false;
        }
        let is_inside = |one: &Match| {
            let own = texts.partition_point(|text| (text.joined.end as u64) < one.end);
            texts.get(own).is_some_and(|text| text.joined.start as u64 <= one.start)
        };
        if target.options.mode == Mode::Count {
            return found.matches.iter().all(is_inside);
        }
        let shown = |one: &Match| usize::from(target.options.show) * (one.end - one.start) as usize;
        self.item_bytes +=
            found.matches.iter().map(|one| size_of::<Item>() + shown(one)).sum::<usize>();
        let is_ascii = |text: &JoinedPart| found.joined[text.joined.clone()].is_ascii();
        self.item_bytes <= MOST_ITEM_BYTES
            && (target.unit() == Unit::Byte || texts.iter().all(is_ascii))
            && found.matches.iter().all(is_inside)
    }

    /// Selects among `all` matches of one text.
    fn select(&mut self, all: &[Match]) {
        self.selected.clear();
        self.selected.extend_from_slice(all);
        if self.context.target.options.select == Select::Longest {
            self.selected.sort_by_key(|found| (found.start, Reverse(found.end), found.index));
            self.selected.dedup_by(|later, chosen| later.start < chosen.end);
        }
    }

    /// Makes items of the selected matches in a `text` of `record`. The record's items begin at the
    /// index `first`.
    fn list(
        &mut self,
        entry: &Arc<Entry>,
        record: &[u8],
        text: &JoinedPart,
        joined: &[u8],
        first: usize,
    ) {
        let (JoinedPart { part, joined: span }, items) = (text, &mut self.current.items);
        let has_moved = part.spelling == Spelling::Json && part.span.len() != span.len();
        let escapes = has_moved.then(|| Escapes::of(&record[part.span.clone()]));
        let shows = self.context.target.options.show;
        for mut one in self.selected.iter().copied() {
            let matched = &joined[one.start as usize..one.end as usize];
            (one.start, one.end) = (one.start - span.start as u64, one.end - span.start as u64);
            let excerpt = shows.then(|| Excerpt::new(matched, false));
            let mut found = Found::Match(one, Arc::clone(self.set), excerpt);
            escapes.iter().for_each(|escapes| escapes.locate(&mut found));
            let (continues, path) = (items.len() > first, part.path(&self.context.shape));
            items.push(Item { entry: Arc::clone(entry), continues, path, found });
        }
    }

    /// Begins the next run after `gap` bytes that are left to be searched alone.
    fn end_run(&mut self, gap: usize) {
        let next = self.current.span.end + gap as u64;
        let run = mem::replace(&mut self.current, Run { span: next..next, ..Run::default() });
        self.ended.extend(Some(run).filter(|run| !run.span.is_empty()));
    }
}
