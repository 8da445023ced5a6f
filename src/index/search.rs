//! Listing occurrences in the order of ids and positions, a page at a time.
//!
//! The ranks of a word are in no useful order, so a page of them means reading them all. But a word
//! with millions of hits soon fills a page by a plain scan of the text from the cursor. The scan is
//! tried first, for about as long as reading the ranks would take.

use memchr::memmem::Finder;

use super::least::Least;
use super::part::Part;
use super::snapshot::Snapshot;
use super::spellings::Spelling;
use super::table::Occurrence;

/// Scanning this many bytes costs about as much as reading one rank.
const BYTES_PER_RANK: usize = 8;

impl Snapshot {
    /// How often `word` occurs, and its first `limit` occurrences past `after`, which is an id and
    /// a start in that document's searched text.
    pub(crate) fn search(
        &self,
        word: &[u8],
        ignore_case: bool,
        after: Option<(&str, usize)>,
        limit: usize,
    ) -> (usize, Vec<Occurrence<'_>>) {
        let (mut total, mut page) = (0, Vec::new());
        for part in self.parts() {
            let from = after.map_or(0, |(id, start)| part.position_after(id, start));
            let mut first = Least::new(limit);
            for spelling in part.spellings(word, ignore_case) {
                total += part.count(spelling.ranks.clone());
                let mut offer = |start: usize| first.offer((start, spelling.bytes));
                match part.scan(&spelling, from, limit) {
                    Some(starts) => starts.into_iter().for_each(offer),
                    None => part.starts(&spelling).filter(|&at| at >= from).for_each(&mut offer),
                }
            }
            let occurrence = |(start, bytes)| part.segment.table.occurrence(start + bytes, bytes);
            page.extend(first.into_sorted().into_iter().map(occurrence));
        }
        page.sort_by_key(|occurrence| occurrence.document.id());
        page.truncate(limit);
        (total, page)
    }
}

impl Part {
    /// The first position in the segment's text that comes after `start` in the document `id`.
    fn position_after(&self, id: &str, start: usize) -> usize {
        match self.documents_from(id.as_bytes()).next() {
            None => self.segment.table.searched.bytes.len(),
            Some(later) if later.id() != id => later.span().start,
            Some(same) => same.span().start + start.saturating_add(1).min(same.span().len()),
        }
    }

    /// The starts of the first `limit` occurrences of `spelling` from position `from` on, found by
    /// scanning the text. Returns `None` if reading the ranks would be quicker.
    fn scan(&self, spelling: &Spelling, mut from: usize, limit: usize) -> Option<Vec<usize>> {
        let table = &self.segment.table;
        let example =
            table.occurrence(self.segment.ends[spelling.ranks.start] as usize, spelling.bytes);
        let finder = Finder::new(&example.document.searched()[example.searched]);
        let mut budget = spelling.ranks.len() * BYTES_PER_RANK;
        let mut starts = Vec::new();
        while starts.len() < limit {
            let reach = table.searched.bytes.len().min(from + budget);
            let Some(skipped) = finder.find(table.searched.bytes.get(from..reach)?) else {
                return (reach == table.searched.bytes.len()).then_some(starts);
            };
            let start = from + skipped;
            let document = table.ending_at(start + spelling.bytes);
            if start >= document.span().start && self.holds(document) {
                starts.push(start);
            }
            budget = budget.checked_sub(skipped + spelling.bytes)?;
            from = start + 1;
        }
        Some(starts)
    }
}
