//! A finite automaton in a request or a reply.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserializer, Serializer, de};

use super::prelude::*;
use crate::server::limits::Limits;
use crate::suffix::Rows;
use crate::words::Automaton;

/// A deterministic automaton whose states are numbered from 0.
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct FiniteAutomaton {
    start: usize,
    accepting: Vec<usize>,
    /// For each state, the state that each character leads to. A missing edge rejects.
    #[schema(value_type = Vec<BTreeMap<String, usize>>)]
    edges: Transitions,
}

impl FiniteAutomaton {
    /// The number of its states, or of its edges if that is greater.
    pub(super) fn size(&self) -> usize {
        self.edges.0.len().max(self.edges.0.total())
    }

    /// Checks the automaton that came in `field`. This is work for the pool.
    pub(super) fn build(self, field: &str, limits: &Limits) -> Result<Automaton<char>, Problem> {
        Share::N_LOG_N.check(
            limits,
            format_args!("the number of states or edges in `{field}`"),
            self.size(),
        )?;
        Automaton::new(self.start, self.accepting, self.edges.rows())
            .map_err(|error| Code::InvalidInput.because(format_args!("in `{field}`: {error}")))
    }
}

impl From<&Automaton<char>> for FiniteAutomaton {
    fn from(automaton: &Automaton<char>) -> FiniteAutomaton {
        let mut edges = Transitions(Rows::new());
        for row in automaton.edges() {
            edges.0.push(row);
        }
        FiniteAutomaton {
            start: automaton.start(),
            accepting: automaton.accepting().collect(),
            edges,
        }
    }
}

/// The edges of all states, end to end. A map for each would take twenty times the memory of the
/// JSON, before any limit could be checked.
struct Transitions(Rows<(char, usize)>);

impl Transitions {
    fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = (char, usize)>> {
        (0..self.0.len()).map(|state| self.0.row(state).iter().copied())
    }
}

impl Serialize for Transitions {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows().map(BTreeMap::from_iter))
    }
}

impl<'de> Deserialize<'de> for Transitions {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Transitions, D::Error> {
        deserializer.deserialize_seq(Transitions(Rows::new()))
    }
}

impl<'de> de::Visitor<'de> for Transitions {
    type Value = Transitions;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an array with an object for each state, such as {\"a\": 0}")
    }

    fn visit_seq<S: de::SeqAccess<'de>>(mut self, mut rows: S) -> Result<Transitions, S::Error> {
        while let Some(row) = rows.next_element::<BTreeMap<char, usize>>()? {
            self.0.push(&Vec::from_iter(row));
        }
        Ok(self)
    }
}
