//! Reserving memory for a compiled set and for the state of its streams.

use std::sync::Arc;

use super::Set;
use super::footprint::{Footprint, PER_SET};
use crate::Stream;
use crate::memory::{Reservation, Shortage};

impl Set {
    /// Attaches `memory` to this set, resized to its true size, until the last clone is dropped. A
    /// patched set arrives with the footprint of the version that it was made from, and keeps only
    /// the base's part of that.
    pub(super) fn holding(mut self, mut memory: Reservation) -> Set {
        let (own, base) = match (&self.base, &self.delta) {
            (Some(base), Some(delta)) => {
                let own = self.patterns.memory_bytes() - base.set().memory_bytes();
                let earlier = self.footprint.take();
                (own + delta.bytes(), earlier.map(|one| one.base.clone().unwrap_or(one)))
            }
            (base, _) => {
                let sorted = base.as_ref().map_or(0, |base| base.memory_bytes());
                (self.patterns.memory_bytes() + sorted, None)
            }
        };
        memory.settle(own + PER_SET);
        let per_stream = self.stream_state_bytes();
        self.footprint = Some(Footprint { memory, per_stream, base }.into());
        self
    }

    /// The bytes that dropping this set would free, including its base if no other version shares
    /// that.
    pub(super) fn reserved_bytes(&self) -> usize {
        let Some(footprint) = &self.footprint else { return 0 };
        let base = footprint.base.as_ref().filter(|base| Arc::strong_count(base) == 1);
        footprint.memory.bytes() + base.map_or(0, |base| base.memory.bytes())
    }

    /// Resizes the reservation `state` to the memory of `stream`, which runs against this set,
    /// unless that is negligible. With regexes or encodings it changes from one push to the next.
    pub(crate) fn reserve_stream(
        &self,
        stream: &Stream,
        state: &mut Option<Reservation>,
    ) -> Result<(), Shortage> {
        let Some(footprint) = &self.footprint else { return Ok(()) };
        footprint.memory.budget().reserve_state(footprint.per_stream, stream.attempt_bytes(), state)
    }

    /// The bytes of state that each of its streams has from the start, or 0 if that is negligible.
    pub(crate) fn bytes_per_stream(&self) -> usize {
        self.footprint.as_ref().map_or(0, |footprint| footprint.per_stream)
    }

    /// Estimates the bytes of a stream's state. That is negligible for exact matching. With
    /// wildcards or edits, a stream keeps some bits or a column for each pattern, and the offsets
    /// of the last symbols.
    fn stream_state_bytes(&self) -> usize {
        const PER_COLUMN: usize = 160;
        const PER_RECENT_SYMBOL: usize = 16;
        let options = &self.options.matching;
        if options.max_edits.is_none() && options.wildcard.is_none() {
            return 0;
        }
        let lengths = || (0..).map_while(|index| self.patterns.pattern(index)).map(<[u8]>::len);
        options.max_edits.map_or(0, |_| self.patterns.len() * PER_COLUMN)
            + lengths().sum::<usize>() / 2
            + lengths().max().unwrap_or(0) * PER_RECENT_SYMBOL
    }
}
