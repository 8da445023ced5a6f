//! Regular expressions on a text that arrives in pieces.
//!
//! `regex-syntax` parses them. All else is here, since no crate can stop at the end of a piece, go
//! on with the next, and still give starts and groups in linear time.
//!
//! | Part | Job |
//! | --- | --- |
//! | `nfa` | Compiles regexes into one automaton over symbols |
//! | `look` | Assertions such as `\b` |
//! | `trigger` | Finds the literals that every match of a regex contains |
//! | `outline` | Finds the bytes that a regex without such literals allows at some point |
//! | `dfa`, `columns` | Tell quickly where a match may end, and which attempts a piece cuts off |
//! | `vm` | Finds the matches themselves, with their groups |

mod columns;
mod dfa;
mod look;
mod nfa;
mod outline;
mod parsed;
mod trigger;
mod vm;

pub(crate) use columns::Columns;
pub(crate) use dfa::{Attempts, Dfa, OutOfBudget};
pub(crate) use look::Side;
pub(crate) use nfa::{Nfa, Program, Span, Stage, TooManyStates};
pub(crate) use trigger::Lead;
pub(crate) use vm::{Event, Found, Outlook, Scratch, Vm};

use crate::symbols::Symbol;

/// The character that a regex sees for `symbol`.
#[inline]
pub(crate) fn character(symbol: Symbol) -> char {
    match symbol {
        Symbol::Char(character) => character,
        Symbol::Stray(_) => char::REPLACEMENT_CHARACTER,
    }
}
