//! The formats of stored objects.
//!
//! Each object is written in the oldest format that can hold it. So an older fyke goes on reading
//! everything that uses no newer feature, and refuses the rest instead of misreading it.

use std::fmt;
use std::str::FromStr;

/// The number in an object's header that says how to read its content.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Format {
    /// The format that every fyke reads.
    #[default]
    V1 = 1,
    /// For sets with options that format 1 cannot hold.
    V2 = 2,
    /// For indexes that fold, and for patched sets.
    V3 = 3,
}

impl Format {
    /// The newest format that this fyke reads and writes.
    pub(crate) const NEWEST: Format = Format::V3;

    /// The format `number`, if this fyke knows it.
    pub(super) fn from_number(number: u32) -> Option<Format> {
        [Format::V1, Format::V2, Format::V3].into_iter().find(|format| format.number() == number)
    }

    pub(super) fn number(self) -> u32 {
        self as u32
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(text: &str) -> Result<Format, String> {
        let known = text.parse().ok().and_then(Format::from_number);
        known.ok_or_else(|| format!("this fyke knows the formats 1 to {}", Format::NEWEST))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.number().fmt(formatter)
    }
}
