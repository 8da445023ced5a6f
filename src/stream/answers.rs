//! Turning matches into the output of a mode.

use std::iter::repeat_n;

use super::checkpoint::Counters;
use super::matcher::Matcher;
use super::redact::{Redactor, pass_on};
use super::ruler::Ruler;
use super::select::Longest;
use super::window::Text;
use super::{Match, Mode, Output, PatternSet, Select, StreamOptions};
use crate::symbols::Unit;

/// All of a stream but its text.
#[derive(Clone)]
pub(super) struct Answers {
    pub(super) options: StreamOptions,
    pub(super) count: u64,
    pub(super) stopped: Option<Match>,
    matcher: Matcher,
    longest: Longest,
    redactor: Redactor,
    ruler: Ruler,
    /// The byte offset that the output has reached: of text or symbols, or of the last choice.
    cursor: u64,
}

impl Answers {
    /// Starts at `counters.from`, which is where the empty `text` is.
    pub(super) fn new(
        set: &PatternSet,
        options: StreamOptions,
        counters: Counters,
        text: Text,
    ) -> Answers {
        let mut matcher = Matcher::new(set, text, options.rounds_outward());
        matcher.ignore_before(counters.floor);
        if options.select == Select::Best {
            matcher.keep_best_only();
        }
        Answers {
            count: counters.count,
            stopped: None,
            matcher,
            longest: Longest::default(),
            redactor: Redactor::default(),
            ruler: Ruler::new(options.reported_unit(), counters.from, counters.units),
            cursor: counters.cursor.max(counters.floor),
            options,
        }
    }

    /// By how much the text should grow at a time.
    pub(super) fn slice_length(&self) -> usize {
        let mask = if self.options.mode == Mode::Redact { self.options.mask.len() } else { 0 };
        self.matcher.slice_length(mask / size_of::<Match>())
    }

    /// Answers the new part of `text`, and returns the boundary from which it needs the text again.
    pub(super) fn read(&mut self, text: Text, output: &mut Output) -> u64 {
        let first = output.matches.len();
        match (self.options.mode, self.options.select) {
            _ if self.stopped.is_some() => return text.settled,
            (Mode::Count, Select::All | Select::Best) => {
                self.matcher.read(text, |_| self.count += 1)
            }
            _ => self.hold(text, &mut output.matches),
        }
        if self.options.select == Select::Longest {
            output.matches.truncate(first);
            self.longest.release(
                self.matcher.undecided(text),
                &mut self.cursor,
                &mut output.matches,
            );
        }
        self.count += (output.matches.len() - first) as u64;
        let needed = self.matcher.trim(text);

        match self.options.mode {
            Mode::Matches if !self.options.rounds_outward() => {}
            Mode::Matches => {
                output.matches[first..].iter_mut().for_each(|m| *m = self.in_unit(text, *m));
            }
            Mode::Count => output.matches.truncate(first),
            Mode::Symbols => {
                let ends = output.matches.drain(first..).map(|found| (found.end, '1'));
                for (end, digit) in ends.chain([(self.matcher.horizon(), '0')]) {
                    if end > self.cursor {
                        let symbols = Unit::Char.measure(text.get(self.cursor..end));
                        output.symbols.extend(repeat_n('0', symbols - 1).chain([digit]));
                        self.cursor = end;
                    }
                }
            }
            Mode::Redact => {
                output.matches.truncate(first);
                let mask = self.options.mask.as_bytes();
                self.redactor.release(text, needed.floor, mask, &mut self.cursor, &mut output.text);
            }
            Mode::Stop => {
                let stop = output.matches.drain(first..).next();
                let until = stop.map_or(needed.floor, |found| found.start);
                pass_on(text, until, &mut self.cursor, &mut output.text);
                self.stopped = stop.map(|found| self.in_unit(text, found));
                self.count = self.count.min(1);
            }
        }
        self.ruler.forget_before(text, needed.context);
        needed.context
    }

    /// Reads text from before a checkpoint. That rebuilds what was held there, and releases nothing.
    pub(super) fn replay(&mut self, text: Text) -> u64 {
        self.hold(text, &mut Vec::new());
        text.start
    }

    pub(super) fn follow(&mut self, set: &PatternSet, generation: u32, text: Text) {
        self.matcher.follow(set, generation, text);
        if self.options.select == Select::Best {
            self.matcher.keep_best_only();
        }
    }

    pub(super) fn counters(&self, text: Text) -> Counters {
        let needed = self.matcher.needed(text);
        Counters {
            from: needed.context,
            floor: needed.floor,
            offset: text.end(),
            cursor: self.cursor,
            units: self.ruler.at(text, needed.context),
            count: self.count,
        }
    }

    pub(super) fn oldest_generation(&self) -> u32 {
        let finding = self.matcher.oldest_generation();
        self.longest.oldest_generation().map_or(finding, |chosen| chosen.min(finding))
    }

    /// Appends the new matches in `text` to `all`, and shows them to the selection or the redactor.
    fn hold(&mut self, text: Text, all: &mut Vec<Match>) {
        let first = all.len();
        self.matcher.read(text, |found| all.push(found));
        self.ruler.extend(text);
        let matches = &mut all[first..];
        if self.options.select == Select::Longest {
            matches.iter().for_each(|&found| self.longest.offer(found, self.cursor));
        } else if self.options.rounds_outward() {
            matches.iter_mut().for_each(|found| *found = rounded_outward(text, *found));
            matches.sort_by_key(Match::order);
        }
        if self.options.mode == Mode::Redact {
            matches.iter().for_each(|m| self.redactor.hide(m.start..m.end, &mut self.cursor));
        }
    }

    fn in_unit(&self, text: Text, found: Match) -> Match {
        let Match { start, end, .. } = rounded_outward(text, found);
        Match { start: self.ruler.at(text, start), end: self.ruler.at(text, end), ..found }
    }
}

/// `found`, widened to whole symbols.
fn rounded_outward(text: Text, found: Match) -> Match {
    Match { start: text.round_down(found.start), end: text.round_up(found.end), ..found }
}
