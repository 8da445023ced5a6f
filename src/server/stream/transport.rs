//! The connection under a WebSocket, made cheap to keep open.
//!
//! The WebSocket library reads in steps of one fixed size, and never shrinks a buffer. Given small
//! buffers it would take a system call for every few kilobytes of a large frame, and then keep
//! that frame's memory for good. So this layer follows the frame headers as they pass. It fetches
//! the rest of a large frame in large reads, and it knows when the library holds no input, so that
//! the driver can exchange it for a fresh one. The headers also tell how much memory to reserve
//! before a large message is read.
//!
//! A token is nearly always one short frame that arrives alone. This layer hands such a frame to the
//! driver itself, which spares the library's clearing of its buffer before every read.

use std::io::{self, Cursor};
use std::mem::{self, MaybeUninit};
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::{Buf, BufMut, BytesMut};
use futures_util::future::BoxFuture;
use hyper::upgrade::Upgraded;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::protocol::frame::FrameHeader;
use tokio_tungstenite::tungstenite::protocol::frame::coding::{Data, OpCode};

use crate::memory::{Budget, Reservation, Shortage};

/// The size of the library's buffers, until a larger frame or message stretches them.
pub(super) const BUFFER_BYTES: usize = 2 << 10;

const MAX_READ_BYTES: u64 = 128 << 10;

/// No memory is reserved for a message of up to this size.
const UNCOUNTED_BYTES: usize = 16 << 10;

pub(super) struct Transport {
    connection: TokioIo<Upgraded>,
    /// Input that has been fetched and not yet passed on.
    ahead: BytesMut,
    position: Position,
    is_stretched: bool,
    was_heard: bool,
    /// For the library's input buffers, which stay as large as the largest message made them.
    memory: Reservation,
    /// The reservation, while it waits to grow.
    growing: Option<BoxFuture<'static, Result<Reservation, Shortage>>>,
}

impl Transport {
    pub(super) fn new(connection: Upgraded, budget: &Budget) -> Transport {
        Transport {
            connection: TokioIo::new(connection),
            ahead: BytesMut::new(),
            position: Position::default(),
            is_stretched: false,
            was_heard: false,
            memory: budget.reservation(),
            growing: None,
        }
    }

    /// Waits for input. If that is a [lone message](lone_message) of at most `limit` bytes, takes it.
    /// Otherwise returns `None`, and the library has to be asked.
    pub(super) fn poll_lone_message(
        &mut self,
        cx: &mut Context<'_>,
        limit: usize,
    ) -> Poll<io::Result<Option<Message>>> {
        if !self.position.is_clear() || !self.ahead.is_empty() {
            return Poll::Ready(Ok(None));
        }
        let mut room = [MaybeUninit::uninit(); BUFFER_BYTES];
        let mut input = ReadBuf::uninit(&mut room);
        ready!(Pin::new(&mut self.connection).poll_read(cx, &mut input))?;
        self.was_heard = true;
        let message = lone_message(input.filled()).filter(|message| message.len() <= limit);
        if message.is_none() {
            self.ahead.extend_from_slice(input.filled());
        }
        Poll::Ready(Ok(message))
    }

    /// Notes that the library has handed a message to the driver.
    pub(super) fn message_delivered(&mut self) {
        self.position.messages = self.position.messages.saturating_sub(1);
    }

    /// Whether the library holds a whole message that it has not delivered.
    pub(super) fn has_backlog(&self) -> bool {
        self.position.messages > 0
    }

    /// Whether the library's buffers have grown and hold no input. If so, the caller replaces the
    /// library's socket with a fresh one.
    pub(super) fn take_stretched(&mut self) -> bool {
        let is_replaced = self.position.is_clear() && mem::take(&mut self.is_stretched);
        if is_replaced {
            self.memory.settle(0);
        }
        is_replaced
    }

    /// Whether anything has arrived since the last call.
    pub(super) fn take_heard(&mut self) -> bool {
        mem::take(&mut self.was_heard)
    }

    /// Reserves the memory for the message that is arriving.
    fn poll_reserve(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Shortage>> {
        let wanted = self.position.buffered();
        if wanted <= self.memory.bytes().max(UNCOUNTED_BYTES) {
            return Poll::Ready(Ok(()));
        }
        let growing = self.growing.get_or_insert_with(|| {
            let empty = self.memory.budget().reservation();
            let mut memory = mem::replace(&mut self.memory, empty);
            Box::pin(async move { memory.resize(wanted).await.map(|()| memory) })
        });
        let grown = ready!(growing.as_mut().poll(cx));
        self.growing = None;
        Poll::Ready(grown.map(|memory| self.memory = memory))
    }
}

impl AsyncRead for Transport {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let this = self.get_mut();
        ready!(this.poll_reserve(cx)).map_err(io::Error::other)?;
        let connection = Pin::new(&mut this.connection);
        let before = buffer.filled().len();
        if this.ahead.is_empty() && this.position.payload <= BUFFER_BYTES as u64 {
            ready!(connection.poll_read(cx, buffer))?;
        } else {
            if this.ahead.is_empty() {
                let wanted = this.position.payload.min(MAX_READ_BYTES) as usize;
                this.ahead.reserve(wanted);
                ready!(tokio_util::io::poll_read_buf(
                    connection,
                    cx,
                    &mut (&mut this.ahead).limit(wanted)
                ))?;
            }
            let length = this.ahead.len().min(buffer.remaining());
            buffer.put_slice(&this.ahead[..length]);
            this.ahead.advance(length);
            if this.ahead.is_empty() {
                this.ahead = BytesMut::new();
            }
        }
        this.is_stretched |=
            this.position.pass(&buffer.filled()[before..]) > BUFFER_BYTES as u64 / 2;
        this.was_heard = true;
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Transport {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.is_stretched |= bytes.len() > BUFFER_BYTES / 2;
        Pin::new(&mut self.connection).poll_write(cx, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.connection).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.connection).poll_shutdown(cx)
    }
}

/// The message in `input`, if that is exactly one valid frame with a whole text or binary message.
fn lone_message(input: &[u8]) -> Option<Message> {
    let mut cursor = Cursor::new(input);
    let (header, length) = FrameHeader::parse(&mut cursor).ok()??;
    let FrameHeader { is_final: true, rsv1: false, rsv2: false, rsv3: false, opcode, mask } =
        header
    else {
        return None;
    };
    let masked = &input[cursor.position() as usize..];
    let mask = mask.filter(|_| masked.len() as u64 == length)?;
    let payload = || masked.iter().enumerate().map(|(at, byte)| byte ^ mask[at % 4]).collect();
    match opcode {
        OpCode::Data(Data::Binary) => Some(Message::binary::<Vec<u8>>(payload())),
        OpCode::Data(Data::Text) => String::from_utf8(payload()).ok().map(Message::text),
        _ => None,
    }
}

/// The position in the WebSocket framing that the bytes passed to the library have reached. It is
/// meaningless after a malformed frame, on which the library ends the stream.
#[derive(Default)]
struct Position {
    /// An incomplete frame header, and how many of its bytes have come.
    header: [u8; Position::MAX_HEADER_BYTES],
    known: usize,
    /// How many bytes of the current frame's payload are still to come.
    payload: u64,
    /// Whether the current frame is the last of its message.
    is_final: bool,
    /// Whether a data message has frames still to come.
    is_fragmented: bool,
    /// The size of the current data message, as far as its frames have begun.
    message: u64,
    /// Whether that message has more than one frame.
    is_joined: bool,
    /// How many whole messages the library holds and has not delivered.
    messages: usize,
}

impl Position {
    const MAX_HEADER_BYTES: usize = 14;

    fn is_clear(&self) -> bool {
        self.messages == 0 && self.known == 0 && self.payload == 0 && !self.is_fragmented
    }

    /// The memory that the library takes for the message that is arriving. It copies the frames of
    /// a message that has several.
    fn buffered(&self) -> usize {
        let copies = match () {
            () if self.payload == 0 && !self.is_fragmented => 0,
            () if self.is_joined => 2,
            () => 1,
        };
        usize::try_from(self.message.saturating_mul(copies)).unwrap_or(usize::MAX)
    }

    /// Moves past `bytes`, and returns the size of the largest frame that begins in them.
    fn pass(&mut self, mut bytes: &[u8]) -> u64 {
        let mut largest = 0;
        while !bytes.is_empty() {
            if self.payload == 0 {
                let known = self.known;
                self.known = Position::MAX_HEADER_BYTES.min(known + bytes.len());
                self.header[known..self.known].copy_from_slice(&bytes[..self.known - known]);
                let mut cursor = Cursor::new(&self.header[..self.known]);
                let Ok(Some((header, length))) = FrameHeader::parse(&mut cursor) else {
                    break;
                };
                bytes.advance(cursor.position() as usize - known);
                self.known = 0;
                (self.payload, self.is_final) = (length, header.is_final);
                if let OpCode::Data(kind) = header.opcode {
                    let earlier = if kind == Data::Continue { self.message } else { 0 };
                    self.message = earlier.saturating_add(length);
                    self.is_joined = kind == Data::Continue || !header.is_final;
                    self.is_fragmented = !header.is_final;
                }
                largest = largest.max(length);
            }
            let length = self.payload.min(bytes.len() as u64);
            bytes.advance(length as usize);
            self.payload -= length;
            self.messages += usize::from(self.payload == 0 && self.is_final);
        }
        largest
    }
}

#[cfg(test)]
mod tests {
    use tokio_tungstenite::tungstenite::protocol::frame::Frame;
    use tokio_tungstenite::tungstenite::protocol::{Role, WebSocket};

    use super::*;

    #[test]
    fn a_lone_message_is_just_what_the_library_would_read() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut taken = 0;
        for _ in 0..5_000 {
            let text = "é".repeat(rng.usize(..100));
            let kind = rng.choice([Data::Text, Data::Binary]).unwrap();
            let mut frame = Frame::message(text, OpCode::Data(kind), true);
            frame.header_mut().mask = Some(rng.u32(..).to_le_bytes());
            let mut input = Vec::new();
            frame.format(&mut input).unwrap();
            let is_damaged = rng.bool();
            if is_damaged {
                let at = rng.usize(..input.len().min(12));
                input[at] ^= 1 << rng.u8(..8);
            }
            let message = lone_message(&input);
            assert!(is_damaged || message.is_some());
            assert!(is_damaged || lone_message(&input[..input.len() - 1]).is_none());
            assert!(is_damaged || lone_message(&input.repeat(2)).is_none());
            if let Some(message) = message {
                let mut library =
                    WebSocket::from_raw_socket(Cursor::new(input), Role::Server, None);
                assert_eq!(library.read().unwrap(), message);
                taken += usize::from(is_damaged);
            }
        }
        assert!(taken > 0);
    }

    #[test]
    fn messages_are_counted_however_the_bytes_are_cut() {
        let data =
            |length, kind, is_final| Frame::message(vec![7; length], OpCode::Data(kind), is_final);
        // Each frame, the messages complete after it, and whether the last of them is all there is.
        let frames = [
            (data(0, Data::Text, true), 1, true),
            (data(300, Data::Binary, false), 1, false),
            (Frame::ping(vec![1]), 2, false),
            (data(70_000, Data::Continue, true), 3, true),
        ];
        for step in [1, 3, 13, 100_000] {
            let mut position = Position::default();
            let mut messages = 0;
            for (mut frame, expected, is_clear) in frames.clone() {
                frame.header_mut().mask = Some([1, 2, 3, 4]);
                let mut bytes = Vec::new();
                frame.format(&mut bytes).unwrap();
                for (turn, piece) in bytes.chunks(step).enumerate() {
                    assert!(turn == 0 || !position.is_clear());
                    position.pass(piece);
                }
                messages += mem::take(&mut position.messages);
                assert_eq!((messages, position.is_clear()), (expected, is_clear));
            }
        }
    }
}
