//! Reading a stream through a view.
//!
//! A reader keeps the end of the folded text, and the [`Offsets`] that lead back from it. At a
//! break, one folded text ends and the next begins, so that no occurrence reaches across.
//!
//! Where the engine needs no folded copy, the reader shows it the original [in place](InPlace).

use std::collections::VecDeque;
use std::ops::Range;

use super::blocks::{Job, SLACK};
use super::buffer::Buffer;
use super::in_place::Check;
use super::offsets::Offsets;
use super::shortcuts::Shortcuts;
use super::{Image, InPlace, MAX_SKIPPED, Restart, View};
use crate::stream::window::Text;
use crate::symbols::Symbol;

#[derive(Clone, Debug)]
pub(in crate::stream) struct Reader {
    view: View,
    shortcuts: &'static Shortcuts,
    /// How far the reader has read, and its state there.
    position: Restart,
    /// Where a reader would have to start in order to fold the kept text alike.
    context: Restart,
    /// The position at the end of each break in `offsets`, oldest first.
    breaks: VecDeque<Restart>,
    offsets: Offsets,
    /// The folded offsets from which the text is needed, and from which it is still kept.
    needed: u64,
    kept: u64,
    /// The kept text, unless it is read in place.
    copy: Buffer,
    in_place: InPlace,
    is_in_place: bool,
}

impl Reader {
    /// `in_place` is what the engine that reads the folded text allows.
    pub(in crate::stream) fn new(view: View, start: Restart, in_place: InPlace) -> Reader {
        Reader {
            view,
            shortcuts: Shortcuts::of(view),
            position: start,
            context: start,
            breaks: [start].into(),
            offsets: Offsets::starting_at(start.offset),
            needed: 0,
            kept: 0,
            copy: Buffer::default(),
            in_place: if view.folds.is_empty() { in_place } else { InPlace::Never },
            is_in_place: false,
        }
    }

    /// Folds the new whole symbols of `original`, up to the first break. Returns whether it
    /// stopped at one. If so, call [`Reader::begin_next_text`] before reading on.
    pub(in crate::stream) fn read(&mut self, original: Text) -> bool {
        let start = self.position.offset;
        if start >= original.settled {
            return false;
        }
        let new = original.get(start..original.settled);
        // To stop reading in place, the kept text must be copied. So reading in place starts again
        // only for new text that is at least as long as that copy.
        let is_worth_it = self.is_in_place || new.len() >= self.copied();
        if is_worth_it
            && self.offsets.is_aligned_from(self.needed, start)
            && self.in_place.allows(new, self.shortcuts)
        {
            self.read_in_place(original);
            return false;
        }
        if self.is_in_place {
            let kept = self.folded(original);
            self.copy = Buffer(kept.get(kept.start..kept.end()).to_vec());
            self.is_in_place = false;
        }
        self.fold(new)
    }

    /// Moves past the new whole symbols of `original`, which are known to need no folded copy.
    pub(in crate::stream) fn read_in_place(&mut self, original: Text) {
        self.offsets.push_aligned(self.position.offset..original.settled);
        (self.position.offset, self.is_in_place) = (original.settled, true);
        (self.kept, self.copy) = (self.needed, Buffer::default());
    }

    /// Drops the folded text from before a break.
    pub(in crate::stream) fn begin_next_text(&mut self) {
        (self.needed, self.kept) = (self.offsets.length(), self.offsets.length());
    }

    /// The kept part of the folded text. It has whole symbols only.
    #[inline]
    pub(in crate::stream) fn folded<'a>(&'a self, original: Text<'a>) -> Text<'a> {
        let bytes = self
            .in_place(original, self.position.offset)
            .unwrap_or_else(|| &self.copy.0[..self.copied()]);
        Text::of_whole_symbols(bytes, self.kept, original.is_last)
    }

    /// What [`Reader::folded`] will be after the next read, if the reader stays in place, and the
    /// check of whether it can.
    pub(in crate::stream) fn guess_folded<'a>(
        &self,
        original: Text<'a>,
    ) -> Option<(Text<'a>, Check<'a>)> {
        let bytes = self.in_place(original, original.settled)?;
        let new = original.get(self.position.offset..original.settled);
        let check = Check::new(self.in_place, self.shortcuts, new);
        Some((Text::of_whole_symbols(bytes, self.kept, original.is_last), check))
    }

    pub(in crate::stream) fn is_in_place(&self) -> bool {
        self.is_in_place
    }

    /// How far the reader has read in the original text.
    pub(in crate::stream) fn offset(&self) -> u64 {
        self.position.offset
    }

    /// The symbol whose image holds byte `at` of the `folded` text: the range of the image, and
    /// the symbol's own range with its skipped accents.
    #[inline]
    pub(in crate::stream) fn symbol_at(&self, folded: Text, at: u64) -> (Range<u64>, Range<u64>) {
        self.offsets.symbol_at(folded, at)
    }

    /// The folded offset of the first symbol that counted at the boundary `original` or after it.
    pub(in crate::stream) fn folded_offset(&self, original: u64) -> u64 {
        self.offsets.folded_offset(original)
    }

    /// An original offset in the symbol whose image holds the folded byte `at`. Past the folded
    /// text, the offset up to which the reader has read.
    pub(in crate::stream) fn original_offset(&self, at: u64) -> u64 {
        self.offsets.original_offset(at).unwrap_or(self.position.offset)
    }

    pub(in crate::stream) fn memory_bytes(&self) -> usize {
        self.copy.0.capacity() + self.offsets.memory_bytes()
    }

    /// Whether the next symbol may be an accent that belongs to the last one that counted.
    pub(in crate::stream) fn awaits_attachment(&self) -> bool {
        self.offsets.last_end() == self.position.offset && self.view.has_attachments()
    }

    /// Forgets what no match from `floor` on can need.
    pub(in crate::stream) fn forget_before(&mut self, original: Text, floor: u64) {
        let context = self.offsets.forget_before(original, floor);
        while self.breaks.pop_front_if(|end| end.offset < context.original).is_some() {}
        self.context = match self.breaks.front().filter(|_| context.is_break) {
            Some(&end) => end,
            None => Restart::at(context.original),
        };
        self.needed = self.needed.max(context.folded);
        // Moving the live part only when as much is dropped, or when a large buffer is given back,
        // keeps the total cost linear.
        let dead = (self.needed - self.kept) as usize;
        if self.is_in_place {
            self.kept = self.needed;
        } else if 2 * dead >= self.copied() || self.copy.is_too_large_for(self.copied() - dead) {
            self.copy.drop_start(dead, self.copied());
            self.kept = self.needed;
        }
    }

    /// The folded offset of the earliest symbol whose origin is still known.
    pub(in crate::stream) fn earliest(&self) -> u64 {
        self.needed
    }

    /// Where a new reader has to start in order to give the text that this reader has not
    /// forgotten.
    pub(in crate::stream) fn context(&self) -> Restart {
        self.context
    }

    /// The original bytes that stand for the kept text and go on to `end`, if it is read in place.
    #[inline]
    fn in_place<'a>(&self, original: Text<'a>, end: u64) -> Option<&'a [u8]> {
        self.is_in_place.then(|| original.get(self.position.offset - self.copied() as u64..end))
    }

    /// The length of the kept text.
    #[inline]
    fn copied(&self) -> usize {
        (self.offsets.length() - self.kept) as usize
    }

    /// Adds the images of the symbols in `new` to the copy, and returns whether it stopped at a
    /// break.
    fn fold(&mut self, mut new: &[u8]) -> bool {
        let mut image = Image::default();
        self.copy.make_room(self.copied(), self.copied() + new.len() + SLACK);
        // Symbols that blocks cannot fold often come in runs.
        let mut was_easy = true;
        loop {
            if was_easy {
                let written = self.copied();
                let Reader { shortcuts, position, offsets, copy, .. } = self;
                let job =
                    Job { shortcuts, text: new, folded: &mut copy.0[written..], position, offsets };
                new = &new[job.run()..];
            }
            let Some(symbol) = Symbol::first(new) else { return false };
            new = &new[symbol.width()..];
            self.shortcuts.read(symbol, &mut self.position.state, &mut image);
            was_easy = image.bytes.len() == symbol.width();
            if !image.bytes.is_empty() {
                self.push_image(symbol, &image.bytes, new.len());
            } else if self.skip(symbol.width(), image.is_attachment) {
                return true;
            }
        }
    }

    /// Writes the image of `symbol`, and leaves room for the `unread` bytes after it.
    fn push_image(&mut self, symbol: Symbol, image: &[u8], unread: usize) {
        let written = self.copied()..self.copied() + image.len();
        self.copy.make_room(written.start, written.end + unread + SLACK);
        self.copy.0[written].copy_from_slice(image);
        let original = self.count(symbol.width());
        let first_width = Symbol::first(image).map_or(0, Symbol::width);
        if first_width == image.len() && first_width == symbol.width() {
            self.offsets.push_aligned(original);
        } else {
            self.offsets.push_whole(original, image.len());
        }
    }

    /// Moves past `width` bytes that counted, and returns their range.
    #[inline]
    fn count(&mut self, width: usize) -> Range<u64> {
        let start = self.position.offset;
        (self.position.offset, self.position.skipped) = (start + width as u64, 0);
        start..self.position.offset
    }

    /// Moves past `width` skipped bytes, and returns whether a break begins with them.
    #[inline]
    fn skip(&mut self, width: usize, is_attachment: bool) -> bool {
        let original = self.position.offset..self.position.offset + width as u64;
        let in_a_row = usize::from(self.position.skipped) + width;
        self.position.offset = original.end;
        self.position.skipped = in_a_row.min(MAX_SKIPPED + 1) as u16;
        if in_a_row <= MAX_SKIPPED {
            if is_attachment {
                self.offsets.attach(original);
            }
            return false;
        }
        let is_new = self.offsets.push_break(original);
        if !is_new {
            self.breaks.pop_back();
        }
        self.breaks.push_back(self.position);
        is_new
    }
}
