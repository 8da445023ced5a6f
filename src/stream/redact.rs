//! Replacing each run of overlapping matches by one mask.
//!
//! A run's mask goes out as soon as no match can start before the run. From then on the run is
//! only a cursor that later matches push forward, so an endless chain of them takes no memory.

use std::collections::VecDeque;
use std::ops::Range;

use super::window::{Text, shrink_queue};

#[derive(Clone, Debug, Default)]
pub(super) struct Redactor {
    /// The runs after the cursor, which a longer match may yet join. They ascend and do not overlap.
    runs: VecDeque<Range<u64>>,
}

impl Redactor {
    /// Hides `run`, which ends no earlier than any before it. Output stands at `cursor`.
    pub(super) fn hide(&mut self, mut run: Range<u64>, cursor: &mut u64) {
        while let Some(last) = self.runs.pop_back_if(|last| last.end > run.start) {
            run.start = run.start.min(last.start);
        }
        if run.start < *cursor {
            *cursor = run.end.max(*cursor);
        } else {
            self.runs.push_back(run);
        }
    }

    /// Writes the text from `cursor` on, given that no later match starts before `floor`.
    pub(super) fn release(
        &mut self,
        text: Text,
        floor: u64,
        mask: &[u8],
        cursor: &mut u64,
        out: &mut Vec<u8>,
    ) {
        while let Some(run) = self.runs.pop_front_if(|run| run.start <= floor) {
            pass_on(text, run.start, cursor, out);
            out.extend_from_slice(mask);
            *cursor = run.end;
        }
        pass_on(text, floor, cursor, out);
        shrink_queue(&mut self.runs);
    }
}

/// Writes any text between `cursor` and `until`, and moves the cursor past it.
pub(super) fn pass_on(text: Text, until: u64, cursor: &mut u64, out: &mut Vec<u8>) {
    if *cursor < until {
        out.extend_from_slice(text.get(*cursor..until));
        *cursor = until;
    }
}
