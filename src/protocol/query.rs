//! What a client asks of a stream.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::Field;
use super::problem::{Code, Problem};
use super::token::Token;
use super::wire::Unit;
use crate::catalog::sets::MAX_LABEL_BYTES;
use crate::{StreamError, StreamOptions};

#[derive(Debug, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct StreamQuery {
    /// The kind of output.
    #[serde(default)]
    #[param(inline, required = false)]
    pub mode: Mode,
    /// For `matches` and `count`: every occurrence, the leftmost longest ones without overlap, or
    /// with `max_edits` one for each dip in the distance.
    #[serde(default)]
    #[param(inline, required = false)]
    select: Select,
    #[serde(default)]
    #[param(required = false)]
    pub unit: Unit,
    /// For `redact`: what replaces each run of overlapping occurrences.
    #[param(default = "[REDACTED]", max_length = 1024)]
    mask: Option<String>,
    /// For `redact`: what replaces a pattern that has no `mask` of its own. `fixed` is the stream's
    /// `mask`, `id` the pattern's id in square brackets if it has one, and `stars` a `*` for each
    /// symbol.
    #[serde(default)]
    #[param(inline, required = false)]
    mask_style: MaskStyle,
    /// Give each match its text, in `match`, and each record its own, in `text`. A secret set
    /// refuses this, except with `records`: it then gives only the record, masked.
    #[serde(default)]
    #[param(required = false)]
    pub show: bool,
    /// Give `done` the number of matches of each pattern, in `tally`.
    #[serde(default)]
    #[param(required = false)]
    pub tally: bool,
    /// Say in each answer how much of the text is still `undecided`. Not with `records`.
    #[serde(default)]
    #[param(required = false)]
    pub undecided: bool,
    /// Add a `checkpoint` to each answer.
    #[serde(default)]
    #[param(required = false)]
    pub checkpoints: bool,
    /// The `token` of a checkpoint to go on from. The other options must be as they were.
    resume: Option<String>,
    /// Move to each new version of the set, between frames.
    #[serde(default)]
    #[param(required = false)]
    pub follow: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Mode {
    #[default]
    Matches,
    Symbols,
    Count,
    Redact,
    Stop,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Select {
    #[default]
    All,
    Longest,
    Best,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum MaskStyle {
    #[default]
    Fixed,
    Id,
    Stars,
}

impl Mode {
    /// The field of a message that carries this mode's output. `list` is the field for
    /// [`Mode::Matches`].
    pub(super) fn field(self, list: Field) -> Field {
        match self {
            Mode::Matches => list,
            Mode::Symbols => Field::Symbols,
            Mode::Count => Field::Count,
            Mode::Redact | Mode::Stop => Field::Text,
        }
    }
}

impl StreamQuery {
    /// Decodes the token to resume from, if there is one. It must come from a stream with records
    /// exactly if this one `has_records`.
    pub(crate) fn token(&self, has_records: bool) -> Result<Option<Token>, Problem> {
        if self.follow && (self.checkpoints || self.resume.is_some()) {
            let detail =
                "`checkpoints` and `resume` do not work with `follow`: leave one of them out";
            return Err(Code::InvalidOption.because(detail));
        }
        match self.resume.as_deref().map(Token::decode).transpose()? {
            Some(token) if token.records.is_some() != has_records => {
                Err(StreamError::Mismatch.into())
            }
            token => Ok(token),
        }
    }

    pub(crate) fn options(&self) -> Result<StreamOptions, Problem> {
        if self.mask.as_ref().is_some_and(|mask| mask.len() > MAX_LABEL_BYTES) {
            return Err(Code::InvalidOption
                .because(format_args!("`mask` is over {MAX_LABEL_BYTES} bytes: shorten it")));
        }
        let mut options = StreamOptions::new(match self.mode {
            Mode::Matches => crate::Mode::Matches,
            Mode::Symbols => crate::Mode::Symbols,
            Mode::Count => crate::Mode::Count,
            Mode::Redact => crate::Mode::Redact,
            Mode::Stop => crate::Mode::Stop,
        });
        options.select = match self.select {
            Select::All => crate::Select::All,
            Select::Longest => crate::Select::Longest,
            Select::Best => crate::Select::Best,
        };
        options.unit = self.unit.into();
        options.mask = self.mask.clone().unwrap_or(options.mask);
        options.mask_style = match self.mask_style {
            MaskStyle::Fixed => crate::MaskStyle::Fixed,
            MaskStyle::Id => crate::MaskStyle::Id,
            MaskStyle::Stars => crate::MaskStyle::Stars,
        };
        (options.show, options.tally) = (self.show, self.tally);
        Ok(options)
    }
}
