//! The way back from offsets in a folded text to those in the original.
//!
//! The folded text is cut into *spans*, each with the range of the original that it came from.
//! The original text between two spans was skipped. Ordinary text makes long spans, in which
//! offsets on both sides advance together but for a few holes, so there are few of them.

use std::collections::VecDeque;
use std::ops::Range;

use crate::stream::window::{Text, shrink_queue};

/// The spans of a folded text, in order. The first is kept when the others before a point are
/// forgotten, so there is always one.
#[derive(Clone, Debug)]
pub(super) struct Offsets {
    spans: VecDeque<Span>,
    /// The length of the folded text.
    length: u64,
}

#[derive(Clone, Debug)]
struct Span {
    /// Where the span starts in the folded text. It ends where the next span starts.
    folded: u64,
    /// The span's symbols in the original text, with the accents that were skipped after the last.
    original: Range<u64>,
    /// A bit for each of the span's first 64 original bytes that was skipped. Only an aligned span
    /// has holes.
    holes: u64,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// Symbols that each became one symbol of the same width.
    Aligned,
    /// One symbol that became anything else. No occurrence begins or ends inside its image.
    Whole,
    /// No folded text: the start of the reading, or the skipped bytes of a break.
    Break,
}

/// The text before a point that a reader needs in order to go on from there.
pub(super) struct Context {
    pub(super) original: u64,
    pub(super) folded: u64,
    /// Whether the context starts at the end of a break, and not at a symbol that counted.
    pub(super) is_break: bool,
}

impl Offsets {
    pub(super) fn starting_at(original: u64) -> Offsets {
        let first = Span::new(0, original..original, Kind::Break);
        Offsets { spans: [first].into(), length: 0 }
    }

    /// The length of the folded text.
    #[inline]
    pub(super) fn length(&self) -> u64 {
        self.length
    }

    /// Notes that each symbol in `original` became one of the same width.
    #[inline]
    pub(super) fn push_aligned(&mut self, original: Range<u64>) {
        let (folded, width) = (self.length, original.end - original.start);
        self.length += width;
        let last = self.last_mut();
        let goes_on = last.original_width(folded) == original.start - last.original.start;
        if last.kind == Kind::Aligned && goes_on {
            last.original.end = original.end;
        } else {
            self.spans.push_back(Span::new(folded, original, Kind::Aligned));
        }
    }

    /// Like [`push_aligned`](Self::push_aligned), for the bytes from `start` on that have a bit in
    /// `kept`. The others were skipped.
    #[inline(always)]
    pub(super) fn push_kept(&mut self, start: u64, kept: u64) {
        let Some(last) = kept.checked_ilog2() else { return };
        let first = kept.trailing_zeros();
        let original = start + u64::from(first)..start + u64::from(last) + 1;
        let holes = (!kept & u64::MAX >> (63 - last)) >> first;
        if holes == 0 {
            return self.push_aligned(original);
        }
        self.spans.push_back(Span { folded: self.length, original, holes, kind: Kind::Aligned });
        self.length += u64::from(kept.count_ones());
    }

    /// Notes that the one symbol in `original` became `width` bytes.
    pub(super) fn push_whole(&mut self, original: Range<u64>, width: usize) {
        self.spans.push_back(Span::new(self.length, original, Kind::Whole));
        self.length += width as u64;
    }

    /// Notes that the skipped bytes in `original` belong to a break, and returns whether the break
    /// is new.
    pub(super) fn push_break(&mut self, original: Range<u64>) -> bool {
        let is_new = self.last_mut().kind != Kind::Break;
        match is_new {
            true => self.spans.push_back(Span::new(self.length, original, Kind::Break)),
            false => self.last_mut().original.end = original.end,
        }
        is_new
    }

    /// Adds the accent in `original` to the last symbol that counted, if it follows that directly.
    pub(super) fn attach(&mut self, original: Range<u64>) {
        let last = self.last_mut();
        if last.kind != Kind::Break && last.original.end == original.start {
            last.original.end = original.end;
        }
    }

    /// Where the last symbol that counted ends, with its accents.
    pub(super) fn last_end(&self) -> u64 {
        self.spans[self.spans.len() - 1].original.end
    }

    /// Whether the folded text from `folded` on is aligned without holes, and stands for all the
    /// original text up to `original_end`.
    pub(super) fn is_aligned_from(&self, folded: u64, original_end: u64) -> bool {
        let last = &self.spans[self.spans.len() - 1];
        let covers = last.kind == Kind::Aligned && last.holes == 0 && last.folded <= folded;
        (covers || folded == self.length) && last.original.end == original_end
    }

    /// The symbol whose image holds the folded byte `at`: the range of the image, and the symbol's
    /// own. `text` is the folded text.
    #[inline]
    pub(super) fn symbol_at(&self, text: Text, at: u64) -> (Range<u64>, Range<u64>) {
        let last = self.spans.len() - 1;
        let number = match self.spans[last].folded <= at {
            true => last,
            false => self.spans.partition_point(|span| span.folded <= at) - 1,
        };
        let span @ Span { folded, original, kind, .. } = &self.spans[number];
        let span_end = self.spans.get(number + 1).map_or(self.length, |next| next.folded);
        if *kind != Kind::Aligned {
            return (*folded..span_end, original.clone());
        }
        let image = text.round_down(at)..text.round_up(at + 1);
        let start = span.to_original(image.start);
        let end =
            if image.end == span_end { original.end } else { start + image.end - image.start };
        (image, start..end)
    }

    /// The folded offset of the first symbol that counted at the boundary `original` or after it.
    pub(super) fn folded_offset(&self, original: u64) -> u64 {
        let later = self.spans.partition_point(|span| span.original.start < original);
        let next = self.spans.get(later).map_or(self.length, |span| span.folded);
        match later.checked_sub(1).map(|before| &self.spans[before]) {
            Some(span) if span.kind == Kind::Aligned => next.min(span.to_folded(original)),
            _ => next,
        }
    }

    /// An original offset in the symbol whose image holds the folded byte `at`, if that byte
    /// exists.
    pub(super) fn original_offset(&self, at: u64) -> Option<u64> {
        let later = self.spans.partition_point(|span| span.folded <= at);
        let span = self.spans.get(later.saturating_sub(1)).filter(|_| at < self.length)?;
        let is_inside = span.kind == Kind::Aligned && span.folded <= at;
        Some(if is_inside { span.to_original(at) } else { span.original.start })
    }

    pub(super) fn memory_bytes(&self) -> usize {
        self.spans.capacity() * size_of::<Span>()
    }

    /// Forgets all before the last symbol that counted before `floor`, and says where that is.
    /// If a break came after that symbol, the context is the end of the break instead.
    pub(super) fn forget_before(&mut self, original: Text, floor: u64) -> Context {
        let earlier = self.spans.partition_point(|span| span.original.start < floor);
        self.spans.drain(..earlier.saturating_sub(1));
        shrink_queue(&mut self.spans);
        let first = &self.spans[0];
        let (start, folded) = (first.original.start, first.folded);
        match first.kind {
            Kind::Break => Context { original: first.original.end, folded, is_break: true },
            Kind::Whole => Context { original: start, folded, is_break: false },
            Kind::Aligned => {
                let end = self.spans.get(1).map_or(self.length, |next| next.folded);
                let last_byte =
                    first.to_original(first.to_folded(floor).clamp(folded + 1, end) - 1);
                let symbol = original.round_down(last_byte.max(original.start)).max(start);
                Context { original: symbol, folded: first.to_folded(symbol), is_break: false }
            }
        }
    }

    #[inline]
    fn last_mut(&mut self) -> &mut Span {
        self.spans.back_mut().expect("the first span is always kept")
    }
}

impl Span {
    fn new(folded: u64, original: Range<u64>, kind: Kind) -> Span {
        Span { folded, original, holes: 0, kind }
    }

    /// How many original bytes an aligned span that ends at `folded_end` has, without any accents.
    #[inline]
    fn original_width(&self, folded_end: u64) -> u64 {
        folded_end - self.folded + u64::from(self.holes.count_ones())
    }

    /// Where the folded byte `at` of an aligned span came from.
    #[inline]
    fn to_original(&self, at: u64) -> u64 {
        let (mut inside, mut holes) = (at - self.folded, self.holes);
        while holes != 0 && u64::from(holes.trailing_zeros()) <= inside {
            (inside, holes) = (inside + 1, holes & (holes - 1));
        }
        self.original.start + inside
    }

    /// The folded offset of the first byte of an aligned span that was kept at `original` or later.
    fn to_folded(&self, original: u64) -> u64 {
        let inside = original.saturating_sub(self.original.start);
        let earlier = if inside < 64 { self.holes & ((1 << inside) - 1) } else { self.holes };
        self.folded + inside - u64::from(earlier.count_ones())
    }
}
