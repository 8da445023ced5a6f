//! The suffix array, with its inverse and the common prefixes of neighbours.

use libsais::SuffixArrayConstruction;

use super::ranks::{Ranked, inverse};
use super::{TooLarge, check_length, doubling, skew};
use crate::work;

/// How suffixes are sorted.
///
/// ```
/// use fyke::suffix::{ArrayAlgorithm, SuffixArray};
///
/// let build = |algorithm| SuffixArray::build(b"banana", algorithm);
/// assert_eq!(build(ArrayAlgorithm::Doubling)?, build(ArrayAlgorithm::Skew)?);
/// # Ok::<(), fyke::suffix::TooLarge>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ArrayAlgorithm {
    /// The fastest: induced sorting by `libsais`, in O(n).
    #[default]
    Auto,
    /// Prefix doubling (Karp, Miller and Rosenberg), in O(n log n).
    Doubling,
    /// The skew algorithm (Kärkkäinen and Sanders), in O(n).
    Skew,
}

/// The non-empty suffixes of a text, in order.
///
/// ```
/// use fyke::suffix::{ArrayAlgorithm, SuffixArray};
///
/// let array = SuffixArray::build(b"abab", ArrayAlgorithm::Skew)?;
/// assert_eq!(array.order(), [2, 0, 3, 1]); // ab, abab, b, bab
/// assert_eq!(array.rank(), [1, 3, 0, 2]);
/// assert_eq!(array.lcp(), [0, 2, 0, 1]);
/// assert_eq!(array.distinct_substrings(), 7);
/// # Ok::<(), fyke::suffix::TooLarge>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SuffixArray {
    order: Vec<u32>,
    rank: Vec<u32>,
    lcp: Vec<u32>,
    distinct_substrings: u64,
}

impl SuffixArray {
    /// Sorts the suffixes of `text` in the fastest way.
    ///
    /// ```
    /// let array = fyke::suffix::SuffixArray::new(&["to", "be", "or", "not"])?;
    /// assert_eq!(array.order(), [1, 3, 2, 0]);
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `text` has more than [`MAX_LEN`](crate::suffix::MAX_LEN) symbols.
    pub fn new<T: Ord + Copy>(text: &[T]) -> Result<SuffixArray, TooLarge> {
        SuffixArray::build(text, ArrayAlgorithm::Auto)
    }

    /// Sorts the suffixes of `text` by `algorithm`. See [`ArrayAlgorithm`] for an example.
    ///
    /// # Errors
    ///
    /// If `text` has more than [`MAX_LEN`](crate::suffix::MAX_LEN) symbols.
    pub fn build<T: Ord + Copy>(
        text: &[T],
        algorithm: ArrayAlgorithm,
    ) -> Result<SuffixArray, TooLarge> {
        check_length([text.len()])?;
        let ranked = Ranked::new(text.iter().copied());
        Ok(SuffixArray::of_ranks(&ranked.text, ranked.alphabet.len(), algorithm))
    }

    /// Sorts the rotations of `text` in place of its suffixes, equal ones by position.
    ///
    /// [`lcp`](Self::lcp) then compares rotations, while
    /// [`distinct_substrings`](Self::distinct_substrings) still counts those of the text.
    ///
    /// ```
    /// use fyke::suffix::{ArrayAlgorithm, SuffixArray};
    ///
    /// let rotations = SuffixArray::of_rotations(b"baba", ArrayAlgorithm::Auto)?;
    /// assert_eq!(rotations.order(), [1, 3, 0, 2]);
    /// assert_eq!(rotations.lcp(), [0, 4, 0, 4]);
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `text` has more than [`MAX_LEN`](crate::suffix::MAX_LEN) symbols.
    pub fn of_rotations<T: Ord + Copy>(
        text: &[T],
        algorithm: ArrayAlgorithm,
    ) -> Result<SuffixArray, TooLarge> {
        check_length([text.len()])?;
        // In the text written twice, the suffixes of the first half begin with the rotations, and
        // those of the second half are the text's own.
        let Ranked { alphabet, text: once } = Ranked::new(text.iter().copied());
        let twice = SuffixArray::of_ranks(&once.repeat(2), alphabet.len(), algorithm);
        let length = text.len() as u32;
        let distinct_substrings = count_distinct(&twice.select(|start| start >= length).1);
        let (mut order, mut lcp) = twice.select(|start| start < length);
        drop(twice);

        // Of equal rotations the later one is the shorter suffix, and so came first.
        let mut rest = &mut order[..];
        for equal in lcp.chunk_by(|_, &shared| shared >= length) {
            let run;
            (run, rest) = rest.split_at_mut(equal.len());
            run.reverse();
        }
        for shared in &mut lcp {
            *shared = length.min(*shared);
        }
        Ok(SuffixArray { distinct_substrings, ..SuffixArray::from_parts(order, lcp) })
    }

    /// Where each suffix starts, from the least suffix to the greatest.
    ///
    /// ```
    /// let array = fyke::suffix::SuffixArray::new(b"bab")?;
    /// assert_eq!(array.order(), [1, 2, 0]); // ab, b, bab
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    pub fn order(&self) -> &[u32] {
        &self.order
    }

    /// For each position, the place of its suffix in [`order`](Self::order).
    ///
    /// ```
    /// let array = fyke::suffix::SuffixArray::new(b"bab")?;
    /// assert_eq!(array.rank(), [2, 0, 1]);
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    pub fn rank(&self) -> &[u32] {
        &self.rank
    }

    /// How many first symbols each suffix in [`order`](Self::order) shares with the one before.
    /// The first value is 0.
    ///
    /// ```
    /// let array = fyke::suffix::SuffixArray::new(b"bab")?;
    /// assert_eq!(array.lcp(), [0, 0, 1]); // ab, b, bab
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    pub fn lcp(&self) -> &[u32] {
        &self.lcp
    }

    /// How many different non-empty substrings the text has.
    ///
    /// ```
    /// let array = fyke::suffix::SuffixArray::new(b"bab")?;
    /// assert_eq!(array.distinct_substrings(), 5); // a, ab, b, ba, bab
    /// # Ok::<(), fyke::suffix::TooLarge>(())
    /// ```
    pub fn distinct_substrings(&self) -> u64 {
        self.distinct_substrings
    }

    /// The array of a text whose symbols are below `symbols`.
    pub(super) fn of_ranks(text: &[u32], symbols: usize, algorithm: ArrayAlgorithm) -> SuffixArray {
        let order = match algorithm {
            ArrayAlgorithm::Auto => induced_sort(text, symbols),
            ArrayAlgorithm::Doubling => doubling::sort(text, symbols),
            ArrayAlgorithm::Skew => skew::sort(text, symbols),
        };
        let rank = inverse(&order);
        let lcp = lcp_array(text, &order, &rank);
        SuffixArray { distinct_substrings: count_distinct(&lcp), order, rank, lcp }
    }

    pub(super) fn from_parts(order: Vec<u32>, lcp: Vec<u32>) -> SuffixArray {
        SuffixArray { rank: inverse(&order), distinct_substrings: count_distinct(&lcp), order, lcp }
    }

    /// The order and common prefixes of only some suffixes. Two suffixes share the least of what
    /// the neighbours between them share.
    fn select(&self, keep: impl Fn(u32) -> bool) -> (Vec<u32>, Vec<u32>) {
        let mut shared = 0;
        let kept = self.order.iter().zip(&self.lcp).filter_map(|(&start, &lcp)| {
            work::step();
            shared = lcp.min(shared);
            keep(start).then(|| (start, std::mem::replace(&mut shared, u32::MAX)))
        });
        kept.unzip()
    }
}

/// The common prefix of each suffix in `order` with the one before, in O(n) (Kasai et al.).
///
/// Suffixes are taken from the longest to the shortest. Dropping the first symbol of one loses at
/// most one shared symbol, so each comparison starts where the last one stopped.
fn lcp_array(text: &[u32], order: &[u32], rank: &[u32]) -> Vec<u32> {
    let mut lcp = vec![0; text.len()];
    let mut shared = 0;
    for (start, &place) in rank.iter().enumerate() {
        if let Some(&before) = order[..place as usize].last() {
            let pairs = text[start + shared..].iter().zip(&text[before as usize + shared..]);
            let more = pairs.take_while(|(one, other)| one == other).count();
            work::steps(more + 1);
            shared += more;
            lcp[place as usize] = shared as u32;
        }
        shared = shared.saturating_sub(1);
    }
    lcp
}

/// Each prefix of a suffix is a new substring, unless the suffix before begins with it too.
fn count_distinct(lcp: &[u32]) -> u64 {
    let length = lcp.len() as u64;
    (length * (length + 1) / 2).saturating_sub(lcp.iter().copied().map(u64::from).sum())
}

fn induced_sort(text: &[u32], symbols: usize) -> Vec<u32> {
    work::steps(text.len());
    let order = if symbols <= 256 {
        let bytes: Vec<u8> = text.iter().map(|&symbol| symbol as u8).collect();
        let sorter = SuffixArrayConstruction::for_text(&bytes).in_owned_buffer32();
        sorter.single_threaded().run().map(|done| done.into_vec())
    } else {
        let mut numbers: Vec<i32> = text.iter().map(|&symbol| symbol as i32).collect();
        let sorter = SuffixArrayConstruction::for_text_mut(&mut numbers).in_owned_buffer32();
        sorter.single_threaded().run().map(|done| done.into_vec())
    };
    let order = order.expect("libsais fails only when memory runs out");
    order.into_iter().map(i32::cast_unsigned).collect()
}
