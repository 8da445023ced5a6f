//! Request bodies, decompressed and decoded as they arrive, within the memory budget.

use std::sync::Arc;
use std::time::Duration;

use axum::body::HttpBody;
use axum::extract::{FromRequest, Request};
use axum::http::{HeaderMap, header};
use bytes::Bytes;
use http_body_util::BodyExt;
use serde::Deserialize;
use tokio::time::timeout;
use utoipa::IntoParams;

use super::list_header;
use super::media::MediaType;
use crate::input::{Charset, Compression, Encoding, InputError, Progress, Reader};
use crate::memory::Reservation;
use crate::pool::Pool;
use crate::protocol::problem::{Code, Problem};
use crate::server::App;

/// The memory for a zstd window of 128 MiB, which is the most that `zstd` reads unless told to.
const MAX_ZSTD_BYTES: usize = 129 << 20;

/// Other tasks get a turn after a piece of this size has been decoded.
const LONG_PIECE_BYTES: usize = 64 << 10;

/// The `charset` in a query.
#[derive(Debug, Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(crate) struct CharsetOption {
    /// The body's encoding, such as `windows-1250`. It overrides the content type's, and a
    /// byte-order mark overrides both.
    charset: Option<String>,
}

/// The most decoded bytes in a body, and the flag that sets it.
#[derive(Clone, Copy)]
pub(crate) struct SizeLimit(pub usize, pub &'static str);

/// A whole body.
pub(crate) struct Collected {
    pub bytes: Vec<u8>,
    /// Why the text may not be what its author meant.
    pub warnings: Vec<String>,
    pub memory: Reservation,
}

/// A body that has not been read yet. It gives bytes as they are until [`Body::expect_text`] is called.
pub(crate) struct Body {
    source: axum::body::Body,
    compression: Compression,
    content_type: MediaType,
    reader: Reader,
    /// The request's reservation. It holds `window` and `kept`.
    memory: Reservation,
    /// The reader's memory for zstd.
    window: usize,
    /// The bytes that the caller keeps for what it has made of the body so far.
    kept: usize,
    /// How long the client may be silent.
    patience: Duration,
    has_arrived: bool,
    ended: bool,
}

impl FromRequest<Arc<App>> for Body {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Body, Problem> {
        let (parts, source) = request.into_parts();
        let compression = compression(&parts.headers)?;
        let content_type = MediaType::of_content(&parts.headers);
        if content_type.is("multipart/form-data") {
            return Err(Code::UnsupportedEncoding.because(
                "the body is a multipart form: send the file itself, as curl --data-binary @FILE does",
            ));
        }
        Ok(Body {
            source,
            compression,
            content_type,
            reader: Reader::new(compression, Encoding::Binary),
            memory: app.budget.reservation(),
            window: 0,
            kept: 0,
            patience: app.limits.read_timeout,
            has_arrived: false,
            ended: false,
        })
    }
}

impl Body {
    /// Makes this a text to scan or index: decoded if it is marked or declared, and else as it is.
    pub(crate) fn expect_text(&mut self, option: &CharsetOption) -> Result<(), Problem> {
        self.decode_as(self.encoding(option)?, false);
        Ok(())
    }

    /// Decodes the body from `encoding`. If it `is_guarded`, a text that is unfit for masking is
    /// refused.
    pub(crate) fn decode_as(&mut self, encoding: Encoding, is_guarded: bool) {
        let new = if is_guarded { Reader::guarded } else { Reader::new };
        self.reader = new(self.compression, encoding);
    }

    /// What the query and the content type say about the body's encoding.
    pub(crate) fn encoding(&self, option: &CharsetOption) -> Result<Encoding, Problem> {
        Ok(match self.charset(option)? {
            Some(charset) => Encoding::Declared(charset),
            None if self.content_type.is("application/octet-stream") => Encoding::Binary,
            None => Encoding::Unknown,
        })
    }

    /// The character set that the query or else the content type declares.
    fn charset(&self, option: &CharsetOption) -> Result<Option<Charset>, Problem> {
        let label = option.charset.as_deref().or(self.content_type.parameter("charset"));
        let charset = label.map(str::parse).transpose();
        charset.map_err(|unknown| Code::InvalidOption.because(unknown))
    }

    /// The content type in lower case, without parameters. It is empty if there is none.
    pub(crate) fn content_type(&self) -> &str {
        self.content_type.name()
    }

    /// Lets the client be silent for any time, as one that sends a live log is.
    pub(crate) fn allow_silence(&mut self) {
        self.patience = Duration::MAX;
    }

    /// Waits until the body starts to arrive. Call it only before anything has been read.
    pub(crate) async fn begin(&mut self) -> Result<(), Problem> {
        self.receive().await
    }

    /// The next piece, which is never empty. Dropping the future loses nothing.
    pub(crate) async fn next(&mut self) -> Result<Option<Bytes>, Problem> {
        while !self.ended {
            if self.compression != Compression::None {
                // A few bytes may inflate for a long time.
                tokio::task::yield_now().await;
            }
            self.memory.resize(self.window + self.kept).await?;
            let piece = match self.reader.read()? {
                Progress::Piece(piece) => piece,
                Progress::NeedsMemory(bytes) => {
                    allow_zstd_memory(bytes)?;
                    self.window = bytes;
                    continue;
                }
                Progress::NeedsInput if self.has_arrived => {
                    self.ended = true;
                    self.reader.finish()?
                }
                Progress::NeedsInput => {
                    self.receive().await?;
                    continue;
                }
            };
            if !piece.is_empty() {
                return Ok(Some(piece));
            }
        }
        Ok(None)
    }

    /// Reserves `bytes` in all for what the caller makes of the body.
    pub(crate) async fn keep(&mut self, bytes: usize) -> Result<(), Problem> {
        self.kept = bytes;
        Ok(self.memory.resize(self.window + self.kept).await?)
    }

    /// Frees the reader, and gives the reservation of what was kept.
    pub(crate) fn into_memory(self) -> Reservation {
        let Body { reader, mut memory, kept, .. } = self;
        drop(reader);
        memory.settle(kept);
        memory
    }

    /// Reads the rest of the body, for work that takes at least `cost` bytes of memory for each of
    /// its bytes. The body is refused as soon as that is more than the budget can ever give.
    pub(crate) async fn collect(
        mut self,
        limit: SizeLimit,
        cost: usize,
    ) -> Result<Collected, Problem> {
        let bytes = self.read_rest(limit, cost).await?;
        Ok(Collected { bytes, warnings: self.warnings(), memory: self.into_memory() })
    }

    /// Reads a body that has to be text, such as a list or JSON, and hands it to `parse`, on the
    /// pool if it is large. `peak` gives the most memory that `parse` takes beside the text, and
    /// that much stays reserved for the result.
    pub(crate) async fn parse<T: Send + 'static>(
        mut self,
        pool: &Pool,
        option: &CharsetOption,
        limit: SizeLimit,
        peak: impl FnOnce(&str) -> usize + Send + 'static,
        parse: impl FnOnce(String) -> Result<T, Problem> + Send + 'static,
    ) -> Result<(T, Reservation), Problem> {
        let bytes = self.read_text(option, limit).await?;
        let (size, memory) = (bytes.len(), self.into_memory());
        // Each job owns the reservation, since it can outlive a request that is given up.
        let measure = move || {
            let text = String::from_utf8(bytes).expect("the decoder doubts invalid UTF-8");
            (peak(&text), text, memory)
        };
        let (peak, text, mut memory) = pool.run_linear(size, measure).await?;
        memory.grow(peak).await?;
        let job = move || {
            let parsed = parse(text)?;
            memory.settle(peak);
            Ok((parsed, memory))
        };
        pool.run_linear(size, job).await?
    }

    /// Reads the rest of the body as UTF-8, or says why it may not be what its author meant. No
    /// text begins like gzip or zstd data, so those are recognized even if they are not declared.
    async fn read_text(
        &mut self,
        option: &CharsetOption,
        limit: SizeLimit,
    ) -> Result<Vec<u8>, Problem> {
        const COPIES: usize = 2;
        let encoding = self.charset(option)?.map_or(Encoding::Unknown, Encoding::Declared);
        let saved = self.read_rest(limit, COPIES).await?;
        self.compression = Compression::recognize(&saved);
        self.reader = Reader::new(self.compression, encoding);
        self.reader.feed(saved.into());
        (self.window, self.ended) = (0, false);
        let text = self.read_rest(limit, COPIES).await?;
        self.kept = text.len();
        self.reader.doubt().map_or(Ok(text), |doubt| Err(InputError::Undecodable(doubt).into()))
    }

    async fn read_rest(&mut self, limit: SizeLimit, cost: usize) -> Result<Vec<u8>, Problem> {
        let (SizeLimit(limit, flag), budget) = (limit, self.memory.budget().clone());
        let check = |size: usize| match size > limit {
            true => Err(Problem::too_large("the body's size in bytes, once decoded,", limit, flag)),
            false => Ok(budget.check(size * cost)?),
        };
        if self.compression == Compression::None {
            check(usize::try_from(self.source.size_hint().lower()).unwrap_or(usize::MAX))?;
        }
        let mut all = Vec::new();
        while let Some(piece) = self.next().await? {
            check(all.len() + piece.len())?;
            self.keep(self.kept + piece.len()).await?;
            all.extend_from_slice(&piece);
            if self.has_arrived && piece.len() >= LONG_PIECE_BYTES {
                // If the whole body has arrived, nothing else in this loop would yield.
                tokio::task::yield_now().await;
            }
        }
        Ok(all)
    }

    /// Reads the rest and drops it, so that a client that is still sending gets to read its reply.
    pub(crate) async fn discard(self) {
        let Body { mut source, reader, memory, .. } = self;
        drop((reader, memory));
        while let Some(Ok(_)) = source.frame().await {}
    }

    /// The `warnings` for the reply, once a text has been read.
    pub(crate) fn warnings(&self) -> Vec<String> {
        self.reader.doubt().iter().map(ToString::to_string).collect()
    }

    /// Feeds the reader from the connection.
    async fn receive(&mut self) -> Result<(), Problem> {
        let frame = timeout(self.patience, self.source.frame()).await.map_err(|_| {
            Code::Stalled.because(format_args!(
                "nothing of the body arrived for {:?}: send it again, or raise the server's --read-timeout",
                self.patience
            ))
        })?;
        let Some(frame) = frame else {
            self.has_arrived = true;
            return Ok(());
        };
        let frame = frame.map_err(|error| {
            Code::InvalidRequest
                .because(format_args!("the body broke off ({error}): send it again"))
        })?;
        self.reader.feed(frame.into_data().unwrap_or_default());
        Ok(())
    }
}

fn allow_zstd_memory(bytes: usize) -> Result<(), Problem> {
    if bytes > MAX_ZSTD_BYTES {
        return Err(Code::InvalidEncoding.because(
            "the zstd data has a window of over 128 MiB: compress it again, with --long=27 at most",
        ));
    }
    Ok(())
}

fn compression(headers: &HeaderMap) -> Result<Compression, Problem> {
    let names = list_header(headers, header::CONTENT_ENCODING).map(str::to_ascii_lowercase);
    let names: Vec<_> = names.filter(|name| name != "identity").collect();
    match names.join(", ").as_str() {
        "" => Ok(Compression::None),
        "gzip" | "x-gzip" => Ok(Compression::Gzip),
        "zstd" => Ok(Compression::Zstd),
        other => Err(Code::UnsupportedEncoding.because(format_args!(
            "Content-Encoding {other:?} is not supported: use gzip or zstd, or send the body as it is"
        ))),
    }
}
