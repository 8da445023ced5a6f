//! Searching many lines at a time.
//!
//! A search for each line would never get the filters up to speed. So the texts of many lines are
//! joined and searched as one. If the set is [context free](crate::PatternSet::is_context_free), a
//! line has just the matches that it would have alone, unless one reaches out of its text.
//!
//! Consecutive lines that are answered from that search form a *run*. The lines between the runs
//! are searched again alone: those with a match that reaches out of their text and, if matches are
//! to be masked, those with any match.

mod found;
mod runs;

use std::collections::VecDeque;

use found::Matches;
use memchr::{memchr, memrchr};
use runs::{JoinedPart, Run, Runs};

use super::counts::Counts;
use super::json::Decoder;
use super::options::Layout;
use super::parts::{Part, Parts, without_ending};
use super::text::Spelling;
use super::{Answers, Context, SLICE};
use crate::stream::{ByteSet, Members, count_byte};

/// Fewer bytes than this are not worth screening. Tests lower it, so that their short texts take
/// both ways.
const SHORTEST: usize = if cfg!(test) { 6 } else { 256 };

/// The most steps or matches that one screening may cause.
const MOST_WORK: usize = 128 << 10;

const LINE_FEED: ByteSet = ByteSet::range(b'\n', b'\n');

#[derive(Default)]
pub(super) struct Screen {
    /// The offset of the stream up to which lines have been screened.
    until: u64,
    /// The runs before `until` that have not been taken.
    runs: VecDeque<Run>,
}

impl Screen {
    /// If a run starts with `text`, outputs the run's answers and returns its length in bytes.
    /// `text` must start a line, at `offset` in the stream.
    pub(super) fn take(
        &mut self,
        text: &[u8],
        offset: u64,
        context: &mut Context,
        answers: &mut Answers,
    ) -> Option<usize> {
        let set = context.target.set().filter(|set| set.patterns.is_context_free())?;
        if offset >= self.until {
            let most = (MOST_WORK / set.patterns.cost_per_byte().max(1)).min(SLICE);
            // The limit on records applies too, so that a line over it is never answered here.
            let most = &text[..text.len().min(most).min(context.limit)];
            let lines = &most[..memrchr(b'\n', most).filter(|&last| last >= SHORTEST)? + 1];
            let mut runs = Runs::new(context, set, offset);
            match context.shape.layout {
                Layout::Lines => plain_lines(lines, &mut runs),
                _ => json_lines(lines, &mut runs),
            }
            (self.until, self.runs) = (offset + lines.len() as u64, runs.finish());
        }
        let run = self.runs.pop_front_if(|run| run.span.start == offset)?;
        if self.runs.is_empty() {
            self.runs = VecDeque::new();
        }
        let lines = text.get(..(run.span.end - offset) as usize)?;
        if !run.indices.is_empty() {
            context.target.count(set, run.indices.into_iter(), &mut context.earlier);
        }
        context.earlier.add(run.counts);
        answers.items.extend(run.items);
        answers.text.extend_from_slice(if context.target.gives_text() { lines } else { &[] });
        Some(lines.len())
    }
}

fn plain_lines(lines: &[u8], runs: &mut Runs) {
    let mut found = Matches::new(lines, runs.patterns());
    let mut start = 0;
    loop {
        let next = found.earliest_start().map_or(lines.len(), |next| next.max(start));
        let clean =
            &lines[start..][..memrchr(b'\n', &lines[start..next]).map_or(0, |last| last + 1)];
        runs.pass(clean.len(), count_byte(clean, b'\n') as u64, Oddities::default());
        start += clean.len();
        let Some(last) = memchr(b'\n', &lines[next..]) else { return };
        let line = &lines[start..=next + last];
        let span = 0..without_ending(line).len();
        let text = JoinedPart { joined: start..start + span.end, part: Part::plain(span) };
        start += line.len();
        runs.answer(line, &[text], None, Oddities::default(), found.take_until(start));
    }
}

/// What a line of JSON Lines adds to the [`Counts`] of the same names.
#[derive(Clone, Copy, Default)]
struct Oddities {
    not_json: u64,
    fields_seen: u64,
}

fn json_lines(lines: &[u8], runs: &mut Runs) {
    let (shape, mut decoder, mut parts) = (runs.shape(), Decoder::new(lines), Parts::default());
    // For each line: its end, the number of texts up to there, and its `Oddities`.
    let (mut ends, mut joined) = (Vec::new(), Vec::new());
    let (mut start, mut odd) = (0, Counts::default());
    for end in Members::find(lines, &LINE_FEED).places().map(|last| last + 1) {
        let line = without_ending(&lines[start..end]);
        (odd.not_json, odd.fields_seen) = (0, 0);
        let string =
            |at| decoder.string(start + at).map(|end| end - start).map_err(|at| at - start);
        parts.find_with(line, string, shape, &mut odd).ok();
        let span = |part: &Part| start + part.span.start..start + part.span.end;
        match &parts.list[..] {
            [all] if all.spelling == Spelling::Plain => {
                decoder.keep_plain(span(all), end, &mut joined)
            }
            list => decoder.keep(list.iter().map(span), end, &mut joined),
        }
        let Counts { not_json, fields_seen, .. } = odd;
        ends.push((end, joined.len(), Oddities { not_json, fields_seen }));
        start = end;
    }

    let mut found = Matches::new(decoder.texts(), runs.patterns());
    let (mut start, mut first, mut texts) = (0, 0, Vec::new());
    for (end, after, oddities) in ends {
        let (line, own) = (&lines[start..end], &joined[first..after]);
        (start, first) = (end, after);
        let is_touched =
            |texts_end: &usize| found.earliest_start().is_some_and(|at| at < *texts_end);
        let Some(texts_end) = own.last().map(|last| last.end + 1).filter(is_touched) else {
            runs.pass(line.len(), 1, oddities);
            continue;
        };
        let record = without_ending(line);
        parts.find(record, shape, &mut odd).ok();
        let id = shape.id_field.as_ref().and_then(|field| parts.id(record, field));
        let pairs = parts.list.drain(..).zip(own);
        texts.splice(.., pairs.map(|(part, joined)| JoinedPart { part, joined: joined.clone() }));
        runs.answer(line, &texts, id, oddities, found.take_until(texts_end));
    }
}
