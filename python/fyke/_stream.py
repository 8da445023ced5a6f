"""A stream that outlives its connections, with nothing lost or repeated.

A frame's answer reaches the caller only when it is whole, and the next frame is sent only after
that. So when a connection is lost, at most one frame is in doubt, and none of its output has been
given. A new connection is brought to the point before that frame by a *replay*, and the frame is
sent again. The server's checkpoints keep a replay short. A stream that cannot have them is replayed
from its start.
"""

import hashlib
from collections.abc import AsyncGenerator, Awaitable, Callable, Iterator
from typing import Any, Protocol, cast

from ._errors import Error, parse
from ._session import Backoff, Session, unit_of
from ._transport import Socket
from ._wire import Query, target, to_bytes
from .types import Message, Pieces

# A larger piece is cut into frames, which bounds the answer that is held until it is whole.
FRAME_BYTES = 64 << 10
# An empty binary frame ends a stream, so an empty piece is never sent.
END = b""

# The most that a stream without checkpoints keeps, and what each frame counts beside its text.
HISTORY_BYTES = 16 << 20
FRAME_OVERHEAD_BYTES = 48

Answer = list[dict[str, Any]]
Exchange = Callable[[bytes], Awaitable[Answer]]


class Replay(Protocol):
    """What a stream remembers in order to go on over a new connection."""

    # Why the stream cannot resume at present, or `None` if it can.
    obstacle: str | None

    def query(self) -> Query:
        """The options to add for the next connection."""

    def note(self, frame: bytes, answer: Answer) -> None:
        """Records a frame whose answer is about to reach the caller."""

    async def run(self, ready: dict[str, Any], exchange: Exchange) -> None:
        """Brings a new connection to the point after the last noted frame."""


class FromCheckpoint:
    """Keeps the last checkpoint's token, and the text that the server needs again after it."""

    def __init__(self) -> None:
        self.obstacle: str | None = None
        self._token: str | None = None
        self._start = 0
        self._kept = bytearray()

    def query(self) -> Query:
        return {"checkpoints": True, "resume": self._token}

    def note(self, frame: bytes, answer: Answer) -> None:
        self._kept += frame
        if checkpoint := answer[-1].pop("checkpoint", None):
            del self._kept[: max(checkpoint["from"] - self._start, 0)]
            self._start = max(checkpoint["from"], self._start)
            self._token, self.obstacle = checkpoint["token"], None
        else:
            self.obstacle = "its last answer had no checkpoint, as in an overlong match of a regex"

    async def run(self, ready: dict[str, Any], exchange: Exchange) -> None:
        if ready["offset"] != self._start:
            raise cannot_resume("the server asks for text that was not kept")
        for frame in cut(bytes(self._kept)):
            await exchange(frame)


class FromStart:
    """Keeps every frame, and a hash of the answers, which a replay has to give again.

    A set must also be at the same version: another one could let out what this one would mask. An
    index need not, since its version also rises when it merges segments in the background.
    """

    def __init__(self, needs_same_version: bool) -> None:
        self.obstacle: str | None = None
        self._needs_same_version = needs_same_version
        self._version: int | None = None
        self._frames: list[bytes] = []
        self._bytes = 0
        self._answers = hashlib.sha256()

    def query(self) -> Query:
        return {}

    def note(self, frame: bytes, answer: Answer) -> None:
        self._bytes += len(frame) + FRAME_OVERHEAD_BYTES
        if self._bytes > HISTORY_BYTES:
            self.obstacle = f"it has no checkpoints, and is over {HISTORY_BYTES >> 20} MiB long"
            self._frames.clear()
        else:
            self._frames.append(frame)
            self._answers.update(repr(answer).encode())

    async def run(self, ready: dict[str, Any], exchange: Exchange) -> None:
        if not self._frames:
            self._version = ready.get("version")
        if self._needs_same_version and ready.get("version") != self._version:
            raise cannot_resume("it has no checkpoints, and its set has changed")
        answers = hashlib.sha256()
        for frame in self._frames:
            answers.update(repr(await exchange(frame)).encode())
        if answers.digest() != self._answers.digest():
            raise cannot_resume("the server now answers its earlier text differently")


class Stream:
    def __init__(self, session: Session, path: str, query: Query, replay: Replay) -> None:
        self._session, self._path, self._query, self._replay = session, path, query, replay
        self._socket: Socket | None = None
        self._has_connected = False

    async def send(self, frame: bytes) -> Answer:
        """The messages that answer `frame`, over as many connections as it takes."""
        session = self._session
        seconds = session.resume_for if self._has_connected else session.retry_for
        backoff = Backoff(session.transport, seconds)
        while True:
            try:
                if self._socket is None:
                    await self._open()
                answer = await self._exchange(frame)
                break
            except Error as error:
                await self.close()
                if error.is_transient and self._replay.obstacle:
                    raise cannot_resume(self._replay.obstacle) from error
                await backoff.pause_or_raise(error)
        if answer[-1]["type"] == "answer":
            self._replay.note(frame, answer)
        return answer

    async def close(self) -> None:
        socket, self._socket = self._socket, None
        if socket:
            await socket.close()

    async def _open(self) -> None:
        try:
            await self._connect()
        except Error as error:
            if self._has_connected or error.code != "invalid_option" or not self._replay.query():
                raise
            # Some options exclude checkpoints. If the fault lies elsewhere, this fails as well.
            self._replay = FromStart(needs_same_version=True)
            await self._connect()
        self._has_connected = True
        await self._replay.run(await self._receive(), self._send_again)

    async def _connect(self) -> None:
        query = {**self._query, **self._replay.query()}
        self._socket = await self._session.transport.connect(target(self._path, query))

    async def _send_again(self, frame: bytes) -> Answer:
        answer = await self._exchange(frame)
        raise_if_error(answer[-1])
        if answer[-1]["type"] != "answer":
            raise cannot_resume("the server now ends it at its earlier text")
        return answer

    async def _exchange(self, frame: bytes) -> Answer:
        assert self._socket
        await self._socket.send(frame)
        answer = [await self._receive()]
        while answer[-1].get("more"):
            answer.append(await self._receive())
        return answer

    async def _receive(self) -> dict[str, Any]:
        """Raises a temporary error. Returns a final one, to come after the output before it."""
        assert self._socket
        message: dict[str, Any] = parse(await self._socket.receive())
        if (error := error_in(message)) and error.is_transient:
            raise error
        return message


async def converse(
    session: Session, path: str, pieces: Pieces, query: Query, replay: Replay
) -> AsyncGenerator[Message, None]:
    """Sends `pieces`, and yields the answers and `done`. It takes no piece after `done`."""
    if taken := {"checkpoints", "resume"} & query.keys():
        raise TypeError(f"`{taken.pop()}` is not an option here: a stream resumes by itself")
    if isinstance(pieces, str | bytes):
        pieces = [pieces]
    stream = None
    try:
        async for frame, unit in frames(session, pieces):
            stream = stream or Stream(session, path, {"unit": unit, **query}, replay)
            for message in await stream.send(frame):
                raise_if_error(message)
                is_done = message["type"] == "done"
                yield cast(Message, message)
                if is_done:
                    return
    finally:
        if stream:
            await stream.close()


async def frames(session: Session, pieces: Pieces) -> AsyncGenerator[tuple[bytes, str], None]:
    """The frames to send, the last one too, each with the unit that suits its piece."""
    async for piece in session.transport.iterate(pieces):
        for frame in cut(b"" if piece is None else to_bytes(piece)):
            yield frame, unit_of(piece)
    yield END, "byte"


def cut(text: bytes) -> Iterator[bytes]:
    return (text[start : start + FRAME_BYTES] for start in range(0, len(text), FRAME_BYTES))


def error_in(message: dict[str, Any]) -> Error | None:
    return Error(message["code"], message["detail"]) if message.get("type") == "error" else None


def raise_if_error(message: dict[str, Any]) -> None:
    if error := error_in(message):
        raise error


def cannot_resume(cause: str) -> Error:
    return Error("cannot_resume", f"the stream lost its connection, and cannot go on: {cause}")
