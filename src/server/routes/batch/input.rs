//! The ways in which a request gives a text, or a list of them.

use std::fmt;
use std::sync::Arc;

use bytes::Bytes;
use serde::Deserialize;
use serde::de::{self, Deserializer};
use utoipa::openapi::schema::{ArrayBuilder, OneOfBuilder};
use utoipa::openapi::{RefOr, Schema};
use utoipa::{PartialSchema, ToSchema};

use super::{Alphabet, Batch, LoadedInput, Share};
use crate::protocol::problem::{Code, Problem};
use crate::protocol::wire::{self, TextInput};
use crate::server::App;
use crate::server::limits::Limits;
use crate::server::routes::indexes::document_text;
use crate::symbols::MAX_WIDTH;

/// Declares a request whose own fields stand beside those of an input, which its method `input`
/// takes. Flattening would do the same, but its errors cannot name the field that is wrong.
macro_rules! request {
    ($(#[$attribute:meta])* struct $name:ident { $($fields:tt)* }) => {
        $(#[$attribute])*
        #[derive(serde::Deserialize, utoipa::ToSchema)]
        #[serde(deny_unknown_fields)]
        pub(super) struct $name {
            /// The input, whose symbols are characters. Give this, `base64`, or `index` and `document`.
            text: Option<String>,
            /// The input, whose symbols are bytes.
            base64: Option<String>,
            /// The index that holds the input.
            index: Option<$crate::server::extract::Name>,
            /// The id of the input in `index`.
            document: Option<String>,
            $($fields)*
        }

        impl $name {
            fn input(&mut self) -> $crate::server::routes::batch::Input {
                $crate::server::routes::batch::Input {
                    text: self.text.take(),
                    base64: self.base64.take(),
                    index: self.index.take().map(|name| name.0),
                    document: self.document.take(),
                }
            }
        }
    };
}
pub(crate) use request;

/// A text as a request gives it: a string, `{"text"}`, `{"base64"}` or `{"index","document"}`.
#[derive(Default)]
pub(crate) struct Input {
    pub text: Option<String>,
    pub base64: Option<String>,
    pub index: Option<String>,
    pub document: Option<String>,
}

impl Batch {
    /// Fetches texts that are used together, and holds each to `share` of the limit.
    /// If any is given as bytes, the symbols of all are bytes.
    pub(crate) async fn load<const N: usize>(
        &mut self,
        inputs: [Input; N],
        share: Share,
    ) -> Result<[LoadedInput; N], Problem> {
        let app = Arc::clone(&self.app);
        let alphabet = inputs.iter().map(Input::alphabet).max().unwrap_or_default();
        let check = |length| share.check(&app.limits, "the input's length in symbols", length);
        let mut texts = Vec::with_capacity(N);
        for input in inputs {
            let bytes = input.fetch(&app).await?;
            // Symbols are counted only when the number of bytes leaves the answer open.
            check(bytes.len().div_ceil(MAX_WIDTH))?;
            if check(bytes.len()).is_err() {
                let counted = bytes.clone();
                check(app.pool.run_linear(bytes.len(), move || alphabet.count(&counted)).await?)?;
            }
            self.count_input(bytes.len(), share);
            texts.push(LoadedInput { bytes, alphabet });
        }
        texts.try_into().map_err(|_| Problem::internal())
    }
}

impl Input {
    fn alphabet(&self) -> Alphabet {
        match self.base64 {
            Some(_) => Alphabet::Bytes,
            None => Alphabet::Characters,
        }
    }

    async fn fetch(self, app: &App) -> Result<Bytes, Problem> {
        let invalid = |detail| Code::InvalidInput.because(detail);
        match (self.text, self.base64, self.index, self.document) {
            (Some(text), None, None, None) => Ok(text.into()),
            (None, Some(encoded), None, None) => {
                let decoded =
                    app.pool.run_linear(encoded.len(), move || wire::decode_base64(&encoded));
                decoded.await?.map(Bytes::from).map_err(invalid)
            }
            (None, None, Some(index), Some(id)) => document_text(app, &index, &id).await,
            _ => Err(invalid(
                "give the input in exactly one way: `text`, `base64`, or `index` with `document`",
            )),
        }
    }
}

request! {
    /// A text.
    struct InputObject {}
}

impl<'de> Deserialize<'de> for Input {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Input, D::Error> {
        struct Either;

        impl<'de> de::Visitor<'de> for Either {
            type Value = Input;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("a string, or an object such as {\"base64\": \"AP8=\"}")
            }

            fn visit_str<E>(self, text: &str) -> Result<Input, E> {
                Ok(Input { text: Some(text.into()), ..Input::default() })
            }

            fn visit_map<M: de::MapAccess<'de>>(self, map: M) -> Result<Input, M::Error> {
                Ok(InputObject::deserialize(de::value::MapAccessDeserializer::new(map))?.input())
            }
        }

        deserializer.deserialize_any(Either)
    }
}

impl PartialSchema for Input {
    fn schema() -> RefOr<Schema> {
        OneOfBuilder::new().item(String::schema()).item(InputObject::schema()).into()
    }
}

impl ToSchema for Input {}

/// An array of strings, `{"text"}` and `{"base64"}`. They are kept end to end, so that millions of
/// short ones take little more memory than their JSON did.
#[derive(Default)]
pub(crate) struct List {
    bytes: Vec<u8>,
    lengths: Vec<usize>,
    pub alphabet: Alphabet,
}

impl List {
    /// The symbols of each text, if the texts and their symbols both number at most `share` of the
    /// limit. This is work for the pool.
    pub(crate) fn symbols(&self, limits: &Limits, share: Share) -> Result<Vec<Vec<u32>>, Problem> {
        share.check(limits, "the number of texts in the list", self.lengths.len())?;
        let length = self.texts().map(|text| self.alphabet.count(text)).sum();
        share.check(limits, "the list's length in symbols", length)?;
        Ok(self.texts().map(|text| self.alphabet.symbols(text)).collect())
    }

    /// The number of its bytes, or of its texts if that is greater.
    pub(crate) fn size(&self) -> usize {
        self.bytes.len().max(self.lengths.len())
    }

    fn texts(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.bytes[..];
        self.lengths.iter().filter_map(move |&length| rest.split_off(..length))
    }

    fn push(&mut self, input: Input) -> Result<(), &'static str> {
        if input.index.is_some() || input.document.is_some() {
            return Err("a list cannot name documents: give `text` or `base64`");
        }
        self.alphabet = self.alphabet.max(input.alphabet());
        let bytes = wire::text_or_base64(input.text, input.base64)?;
        self.lengths.push(bytes.len());
        self.bytes.extend(bytes);
        Ok(())
    }
}

impl<'de> Deserialize<'de> for List {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<List, D::Error> {
        deserializer.deserialize_seq(List::default())
    }
}

impl<'de> de::Visitor<'de> for List {
    type Value = List;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an array of texts")
    }

    fn visit_seq<S: de::SeqAccess<'de>>(mut self, mut items: S) -> Result<List, S::Error> {
        while let Some(input) = items.next_element()? {
            let index = self.lengths.len();
            self.push(input)
                .map_err(|cause| de::Error::custom(format_args!("at index {index}: {cause}")))?;
        }
        Ok(self)
    }
}

impl PartialSchema for List {
    fn schema() -> RefOr<Schema> {
        ArrayBuilder::new().items(TextInput::schema()).into()
    }
}

impl ToSchema for List {}
