//! A limit on the work of one search, for the engines whose worst case is far from their usual one.

/// The steps and hits that a search may still spend. A search that needs more gives up, and its
/// result must be discarded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    steps: usize,
    hits: usize,
    is_overrun: bool,
}

/// A search has given up, since its [`Allowance`] was not enough.
#[derive(Debug)]
pub(crate) struct Overrun;

impl Allowance {
    pub(crate) const UNLIMITED: Allowance = Allowance::new(usize::MAX, usize::MAX);

    pub(crate) const fn new(steps: usize, hits: usize) -> Allowance {
        Allowance { steps, hits, is_overrun: false }
    }

    pub(crate) fn is_overrun(&self) -> bool {
        self.is_overrun
    }

    /// Pays for so many `steps` and `hits`. After one failure, every payment fails.
    #[inline]
    pub(super) fn spend(&mut self, steps: usize, hits: usize) -> Result<(), Overrun> {
        crate::work::steps(steps);
        self.is_overrun |= steps > self.steps || hits > self.hits;
        (self.steps, self.hits) =
            (self.steps.saturating_sub(steps), self.hits.saturating_sub(hits));
        if self.is_overrun { Err(Overrun) } else { Ok(()) }
    }
}
