//! The names of the engines.

use std::fmt;
use std::str::FromStr;

/// The algorithm that searches for a set's patterns. All engines find the same matches.
///
/// ```
/// use fyke::{Engine, PatternSet};
///
/// let engine: Engine = "aho-corasick".parse()?;
/// let set = PatternSet::builder().engine(engine).build(["he", "she"])?;
/// assert_eq!(set.engine(), Engine::AhoCorasick);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest: prefilters chosen for the set and the processor, backed by an automaton.
    #[default]
    Auto,
    /// The Aho-Corasick automaton alone.
    AhoCorasick,
    /// Morris-Pratt, for one pattern.
    Mp,
    /// Knuth-Morris-Pratt with strong borders, for one pattern.
    Kmp,
    /// Morris-Pratt with a queue and two steps for every byte, for one pattern.
    Realtime,
    /// Simon's automaton with sparse edges, for one pattern.
    Automaton,
    /// Morris-Pratt in at most 3n/2 comparisons, for one pattern.
    Frugal,
    /// Matching through the maximal suffix, with no table, for one pattern.
    ConstantSpace,
}

impl Engine {
    /// Every engine.
    ///
    /// ```
    /// assert!(fyke::Engine::ALL.contains(&fyke::Engine::Kmp));
    /// ```
    pub const ALL: &[Engine] = &[
        Engine::Auto,
        Engine::AhoCorasick,
        Engine::Mp,
        Engine::Kmp,
        Engine::Realtime,
        Engine::Automaton,
        Engine::Frugal,
        Engine::ConstantSpace,
    ];

    /// Its name in the API and on the command line.
    ///
    /// ```
    /// assert_eq!(fyke::Engine::ConstantSpace.name(), "constant-space");
    /// ```
    pub fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::AhoCorasick => "aho-corasick",
            Engine::Mp => "mp",
            Engine::Kmp => "kmp",
            Engine::Realtime => "realtime",
            Engine::Automaton => "automaton",
            Engine::Frugal => "frugal",
            Engine::ConstantSpace => "constant-space",
        }
    }

    /// Whether it can search for more than one pattern.
    ///
    /// ```
    /// assert!(fyke::Engine::Auto.takes_many_patterns());
    /// assert!(!fyke::Engine::Kmp.takes_many_patterns());
    /// ```
    pub fn takes_many_patterns(self) -> bool {
        matches!(self, Engine::Auto | Engine::AhoCorasick)
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Engine {
    type Err = UnknownEngine;

    fn from_str(name: &str) -> Result<Engine, UnknownEngine> {
        let known = Engine::ALL.iter().find(|engine| engine.name() == name);
        known.copied().ok_or_else(|| UnknownEngine(name.to_owned()))
    }
}

/// The error from parsing a name that no [`Engine`] has.
///
/// ```
/// let error = "grep".parse::<fyke::Engine>().unwrap_err();
/// assert!(error.to_string().starts_with("unknown engine"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown engine {0:?}: use one of {names}", names = known_names())]
pub struct UnknownEngine(String);

fn known_names() -> String {
    let names: Vec<_> = Engine::ALL.iter().map(|engine| engine.name()).collect();
    names.join(", ")
}
