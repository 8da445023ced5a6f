//! Taking JSON apart without quoting it.
//!
//! Serde's messages quote the values that they refuse, and a pattern may be a secret. So serde only
//! cuts arrays and objects into raw values, and the caller says what is wrong with those.

use std::fmt;

use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

/// Calls `visit` with each element of `raw`. Returns false if `raw` is not an array, or as soon as
/// `visit` does.
pub(super) fn each_element(raw: &RawValue, visit: impl FnMut(&RawValue) -> bool) -> bool {
    serde_json::Deserializer::from_str(raw.get()).deserialize_seq(EachElement(visit)).is_ok()
}

struct EachElement<F>(F);

impl<'de, F: FnMut(&RawValue) -> bool> Visitor<'de> for EachElement<F> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an array")
    }

    fn visit_seq<S: SeqAccess<'de>>(mut self, mut elements: S) -> Result<(), S::Error> {
        while let Some(element) = elements.next_element()? {
            if !(self.0)(element) {
                return Err(de::Error::custom("refused"));
            }
        }
        Ok(())
    }
}

/// The fields of an object. A null counts as absent.
pub(super) struct Fields<'a, const N: usize> {
    names: [&'static str; N],
    pub(super) values: [Option<&'a RawValue>; N],
    /// The first field that is unknown or repeated.
    stray: Option<String>,
}

impl<'a, const N: usize> Fields<'a, N> {
    /// Returns `None` if `raw` is not an object.
    pub(super) fn of(raw: &'a RawValue, names: [&'static str; N]) -> Option<Self> {
        let empty = Fields { names, values: [None; N], stray: None };
        serde_json::Deserializer::from_str(raw.get()).deserialize_map(empty).ok()
    }

    /// Refuses an unknown or repeated field. The error names it, unless the name may be `secret`.
    pub(super) fn check(&self, secret: bool) -> Result<(), String> {
        let known = || self.names.join(", ");
        match self.stray.as_deref() {
            None => Ok(()),
            Some(name) if self.names.contains(&name) => {
                Err(format!("field `{name}` is repeated: give it once"))
            }
            Some(_) if secret => Err(format!(
                "a field is unknown (not shown, as the set is secret): use {}",
                known()
            )),
            Some(name) => Err(format!("unknown field `{name}`: use {}", known())),
        }
    }
}

impl<'de, const N: usize> Visitor<'de> for Fields<'de, N> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some((name, value)) = map.next_entry::<String, Option<&RawValue>>()? {
            match self.names.iter().position(|known| *known == name) {
                Some(at) if self.values[at].is_none() => self.values[at] = value,
                _ => _ = self.stray.get_or_insert(name),
            }
        }
        Ok(self)
    }
}
