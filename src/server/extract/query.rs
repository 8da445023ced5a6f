//! Query strings, in which an unknown, repeated or malformed option is an error that names it.
//!
//! Serde's own flattening can neither parse numbers from strings nor refuse unknown fields, and the
//! usual form decoders replace bytes that are not UTF-8. Hence this small deserializer.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use serde::de::value::{Error, SeqDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Error as _, IntoDeserializer, Visitor};
use serde::{Deserialize, Deserializer, forward_to_deserialize_any};

use crate::protocol::problem::{Code, Problem};

/// The options in the query: a struct, or a tuple of structs that share the query between them.
/// A `Vec` field collects a repeated option.
pub(crate) struct Query<T>(pub T);

/// For a route that takes no options.
pub(crate) type NoQuery = Query<()>;

/// An option's value that may be any bytes.
#[derive(Debug)]
pub(crate) struct QueryBytes(pub Vec<u8>);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let options = parse(parts.uri.query().unwrap_or_default());
        options.map(Query).map_err(|error| Code::InvalidOption.because(error))
    }
}

impl<'de> Deserialize<'de> for QueryBytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<QueryBytes, D::Error> {
        struct AnyBytes;

        impl Visitor<'_> for AnyBytes {
            type Value = QueryBytes;

            fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str("bytes")
            }

            fn visit_bytes<E>(self, bytes: &[u8]) -> Result<QueryBytes, E> {
                Ok(QueryBytes(bytes.to_vec()))
            }
        }

        deserializer.deserialize_bytes(AnyBytes)
    }
}

fn parse<T: DeserializeOwned>(query: &str) -> Result<T, Error> {
    let decode =
        |part: &str| percent_encoding::percent_decode_str(&part.replace('+', " ")).collect();
    let pairs = query.split('&').filter(|pair| !pair.is_empty());
    let pairs = pairs.map(|pair| pair.split_once('=').unwrap_or((pair, "")));
    let mut options = Options {
        unclaimed: pairs.map(|(name, value)| (decode(name), decode(value))).collect(),
        known: Vec::new(),
    };
    let parsed = T::deserialize(&mut options);
    // If a required option is missing, an unknown one is probably its misspelling. After other
    // errors, an option may look unknown only because parsing stopped early.
    let misspelled = |error: &Error| error.to_string().starts_with("missing field");
    match options.unclaimed.first() {
        Some((name, _)) if parsed.as_ref().err().is_none_or(misspelled) => {
            let name = String::from_utf8_lossy(name);
            let known = match options.known.join(", ") {
                none if none.is_empty() => "no options".to_owned(),
                names => names,
            };
            Err(Error::custom(format!("unknown option `{name}`: this route takes {known}")))
        }
        _ => parsed,
    }
}

/// The whole query. Each struct claims the options that it has fields for.
struct Options {
    unclaimed: Vec<(Vec<u8>, Vec<u8>)>,
    known: Vec<&'static str>,
}

impl<'de> Deserializer<'de> for &mut Options {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_unit()
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_seq(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.known.extend(fields);
        let mut claimed = Vec::new();
        for &field in fields {
            let given = self.unclaimed.extract_if(.., |(name, _)| name == field.as_bytes());
            let values: Vec<_> = given.map(|(_, value)| value).collect();
            if !values.is_empty() {
                claimed.push((field, Values(values)));
            }
        }
        visitor.visit_map(Claimed(claimed))
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple_struct map enum identifier ignored_any
    }
}

impl<'de> de::SeqAccess<'de> for Options {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        seed.deserialize(self).map(Some)
    }
}

/// The options of one struct.
struct Claimed(Vec<(&'static str, Values)>);

impl<'de> de::MapAccess<'de> for Claimed {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let name = self.0.last().map(|(name, _)| name.into_deserializer());
        name.map(|name| seed.deserialize(name)).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        let (name, values) = self.0.pop().expect("a value is read after its key");
        let value = seed.deserialize(values);
        value.map_err(|error| Error::custom(format!("option `{name}`: {error}")))
    }
}

/// Every value that was given for one option.
struct Values(Vec<Vec<u8>>);

impl Values {
    fn bytes(self) -> Result<Vec<u8>, Error> {
        let [value] = self.0.try_into().map_err(|_| Error::custom("give it only once"))?;
        Ok(value)
    }

    fn string(self) -> Result<String, Error> {
        String::from_utf8(self.bytes()?).map_err(|_| Error::custom("percent-encode it as UTF-8"))
    }
}

impl IntoDeserializer<'_> for Values {
    type Deserializer = Values;

    fn into_deserializer(self) -> Values {
        self
    }
}

macro_rules! integers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            let text = self.string()?;
            match (text.parse(), text.parse()) {
                (Ok(number), _) => visitor.visit_u64(number),
                (_, Ok(negative)) => visitor.visit_i64(negative),
                _ => Err(Error::custom(format!("expected a whole number, not {text:?}"))),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Values {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_string(self.string()?)
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_byte_buf(self.bytes()?)
    }

    /// Python's clients send `True`, and a bare name means yes.
    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.string()?.as_str() {
            "true" | "True" | "1" | "" => visitor.visit_bool(true),
            "false" | "False" | "0" => visitor.visit_bool(false),
            other => Err(Error::custom(format!("expected true or false, not {other:?}"))),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let each = self.0.into_iter().map(|value| Values(vec![value]));
        visitor.visit_seq(SeqDeserializer::new(each))
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        names: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let name = self.string()?;
        if !names.contains(&name.as_str()) {
            return Err(Error::custom(format!("{name:?} is not one of {}", names.join(", "))));
        }
        visitor.visit_enum(name.into_deserializer())
    }

    integers! {
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_i32 deserialize_i64
    }

    forward_to_deserialize_any! {
        i8 i16 f32 f64 char str string byte_buf unit unit_struct tuple tuple_struct map struct
        identifier ignored_any
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Deserialize)]
    struct First {
        #[serde(default)]
        pattern: Vec<QueryBytes>,
        exact: Option<bool>,
    }

    #[derive(Debug, Deserialize)]
    struct Second {
        limit: u32,
    }

    #[test]
    fn structs_share_a_query() {
        let (first, second): (First, Second) =
            parse("pattern=a+b&limit=7&exact&pattern=%FF%2B").unwrap();
        let patterns: Vec<_> = first.pattern.iter().map(|bytes| &bytes.0[..]).collect();
        assert_eq!(patterns, [&b"a b"[..], b"\xFF+"]);
        assert_eq!((first.exact, second.limit), (Some(true), 7));
    }

    #[test]
    fn errors_name_the_option() {
        for (query, expected) in [
            ("limt=1", "unknown option `limt`: this route takes pattern, exact, limit"),
            ("limit=1&limit=2", "option `limit`: give it only once"),
            ("limit=x", "option `limit`: expected a whole number, not \"x\""),
            ("limit=1&exact=no", "option `exact`: expected true or false, not \"no\""),
        ] {
            assert_eq!(parse::<(First, Second)>(query).unwrap_err().to_string(), expected);
        }
    }
}
