//! A finite automaton in a request or a reply.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserializer, Serializer, de};

use super::prelude::*;
use crate::server::limits::Limits;
use crate::words::Automaton;

/// A deterministic automaton whose states are numbered from 0.
#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct FiniteAutomaton {
    start: usize,
    accepting: Vec<usize>,
    /// For each state, the state that each character leads to. A missing edge rejects.
    #[schema(value_type = Vec<BTreeMap<String, usize>>)]
    edges: Table,
}

impl FiniteAutomaton {
    /// Checks the automaton that came in `field`. This is work for the pool.
    pub(super) fn build(self, field: &str, limits: &Limits) -> Result<Automaton<char>, Problem> {
        let size = self.edges.lengths.len().max(self.edges.edges.len());
        Share::N_LOG_N.check(
            limits,
            format_args!("the number of states or edges in `{field}`"),
            size,
        )?;
        let rows = self.edges.rows().map(|row| row.iter().copied());
        Automaton::new(self.start, self.accepting, rows)
            .map_err(|error| Code::InvalidInput.because(format_args!("in `{field}`: {error}")))
    }
}

impl From<&Automaton<char>> for FiniteAutomaton {
    fn from(automaton: &Automaton<char>) -> FiniteAutomaton {
        let mut edges = Table::default();
        for row in automaton.edges() {
            edges.push(row.iter().copied());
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
#[derive(Default)]
struct Table {
    edges: Vec<(char, usize)>,
    lengths: Vec<usize>,
}

impl Table {
    fn push(&mut self, row: impl ExactSizeIterator<Item = (char, usize)>) {
        self.lengths.push(row.len());
        self.edges.extend(row);
    }

    fn rows(&self) -> impl Iterator<Item = &[(char, usize)]> {
        let mut rest = &self.edges[..];
        self.lengths.iter().filter_map(move |&length| rest.split_off(..length))
    }
}

impl Serialize for Table {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows().map(|row| BTreeMap::from_iter(row.iter().copied())))
    }
}

impl<'de> Deserialize<'de> for Table {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Table, D::Error> {
        deserializer.deserialize_seq(Table::default())
    }
}

impl<'de> de::Visitor<'de> for Table {
    type Value = Table;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an array with an object for each state, such as {\"a\": 0}")
    }

    fn visit_seq<S: de::SeqAccess<'de>>(mut self, mut rows: S) -> Result<Table, S::Error> {
        while let Some(row) = rows.next_element::<BTreeMap<char, usize>>()? {
            self.push(row.into_iter());
        }
        Ok(self)
    }
}
