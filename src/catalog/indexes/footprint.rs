//! The memory that making segments takes.

/// The peak memory of building a segment, in bytes for each byte of its documents, the documents
/// included.
pub(crate) const SORTING_COST: usize = 8;

/// The most memory that making segments takes for `documents` of this total `weight`.
pub(super) fn sorting_peak(weight: usize, documents: usize) -> usize {
    const PER_DOCUMENT: usize = 160;
    weight * SORTING_COST + documents * PER_DOCUMENT
}
