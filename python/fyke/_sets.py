"""Patterns, stored as a set or given inline, and the scans and streams against them."""

import os
from collections.abc import AsyncGenerator, Callable, Iterable
from contextlib import aclosing
from typing import AnyStr, Unpack, cast

from ._methods import Awaiting, Blocking, iterator, method
from ._session import Session
from ._stream import FromCheckpoint, converse
from ._wire import Body, Query, conditions, exact_bytes, json_texts, segment
from .types import (
    ListedPattern,
    ListOptions,
    Message,
    Pattern,
    Pieces,
    RedactOptions,
    RedactStreamOptions,
    ScanOptions,
    SetDescription,
    SetExport,
    SetOptions,
    StreamOptions,
    Text,
    VersionOption,
)


class _Matcher:
    def __init__(self, session: Session, path: str, query: Query) -> None:
        self._session, self._path, self._query = session, path, query

    @method
    async def scan(self, text: Text, **options: Unpack[ScanOptions]) -> Message:
        """Scans a string, bytes or a `Path`. By default the reply has all the `matches`."""
        return await self._scan(text, options)

    @method
    async def redact(self, text: Text, **options: Unpack[RedactOptions]) -> str:
        """The text with a mask in place of each match."""
        return (await self._scan(text, masking(options)))["text"]

    @method
    async def redact_bytes(self, text: Text, **options: Unpack[RedactOptions]) -> bytes:
        """As `redact`, but it keeps any bytes that are not UTF-8."""
        return exact_bytes(await self._scan(text, masking(options)))

    @iterator
    def stream(
        self, pieces: Pieces, **options: Unpack[StreamOptions]
    ) -> AsyncGenerator[Message, None]:
        """Sends the pieces as they come. Yields the answers to each, and `done` at the end."""
        return self._stream(pieces, options)

    @iterator
    def redact_stream(
        self, pieces: Pieces, **options: Unpack[RedactStreamOptions]
    ) -> AsyncGenerator[str, None]:
        """Yields the masked text of the pieces, each part as soon as no match can change it."""
        return texts(self._stream(pieces, masking(options)), lambda message: message["text"])

    @iterator
    def redact_byte_stream(
        self, pieces: Pieces, **options: Unpack[RedactStreamOptions]
    ) -> AsyncGenerator[bytes, None]:
        """As `redact_stream`, but it keeps any bytes that are not UTF-8."""
        return texts(self._stream(pieces, masking(options)), exact_bytes)

    async def _scan(self, text: Text, options: Query) -> Message:
        return await self._session.scan(f"{self._path}/scan", text, {**self._query, **options})

    def _stream(self, pieces: Pieces, options: Query) -> AsyncGenerator[Message, None]:
        query = {**self._query, **options}
        return converse(self._session, f"{self._path}/stream", pieces, query, FromCheckpoint())


class _PatternSet(_Matcher):
    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, f"/v1/patterns/{segment(name)}", {})
        self.name = name

    @method
    async def put(
        self,
        patterns: Iterable[Pattern] = (),
        *,
        if_version: int | None = None,
        if_absent: bool = False,
        **options: Unpack[SetOptions],
    ) -> SetDescription:
        """Creates or replaces the set. `if_version` and `if_absent` make that conditional."""
        body = Body.of_json({"patterns": json_texts(patterns, "patterns"), **options})
        return await self._write("PUT", {}, body, conditions(if_version, if_absent))

    @method
    async def put_file(
        self, path: str | os.PathLike[str], **options: Unpack[ListOptions]
    ) -> SetDescription:
        """As `put`, from a file that has a pattern on each line, or is in the given `format`."""
        return await self._write("PUT", options, Body.of_file(path), {})

    @method
    async def patch(
        self,
        *,
        add: Iterable[Pattern] = (),
        remove: Iterable[Pattern] = (),
        if_version: int | None = None,
    ) -> SetDescription:
        """Makes the next version: first it removes, then it adds."""
        body = Body.of_json({"add": json_texts(add, "add"), "remove": json_texts(remove, "remove")})
        return await self._write("PATCH", {}, body, conditions(if_version))

    @method
    async def describe(self, **options: Unpack[VersionOption]) -> SetDescription:
        """The set's version, size and options."""
        page = await self._session.call("GET", self._path, {**options, "limit": 1})
        for field in ("patterns", "next"):
            page.pop(field, None)
        return cast(SetDescription, page)

    @iterator
    def patterns(self, **options: Unpack[VersionOption]) -> AsyncGenerator[ListedPattern, None]:
        """Yields each pattern with its `index`. A secret set yields none."""
        return self._session.pages(self._path, "patterns", options)

    @method
    async def export(self, **options: Unpack[VersionOption]) -> SetExport:
        """The whole set, as `put(**exported)` takes it. A secret set refuses."""
        return cast(SetExport, await self._session.call("GET", f"{self._path}/export", options))

    @method
    async def delete(self, *, if_version: int | None = None) -> None:
        """Deletes the set and all its versions."""
        await self._session.fetch("DELETE", self._path, conditions=conditions(if_version))

    async def _write(
        self, verb: str, query: Query, body: Body, headers: dict[str, str]
    ) -> SetDescription:
        written = await self._session.call(verb, self._path, query, body, headers)
        return cast(SetDescription, written)


class Matcher(_Matcher, Blocking):
    """Patterns to scan, stream and mask with. `Client.inline` makes one."""


class AsyncMatcher(_Matcher, Awaiting):
    """Patterns to scan, stream and mask with. `AsyncClient.inline` makes one."""


class PatternSet(_PatternSet, Matcher):
    """A stored set of patterns, which need not exist yet. `Client.set` makes one."""


class AsyncPatternSet(_PatternSet, AsyncMatcher):
    """A stored set of patterns, which need not exist yet. `AsyncClient.set` makes one."""


def masking(options: Query) -> Query:
    if "mode" in options:
        raise TypeError("`mode` is not an option of masking: use `scan` or `stream`")
    return {**options, "mode": "redact"}


async def texts(
    messages: AsyncGenerator[Message, None], text_of: Callable[[Message], AnyStr]
) -> AsyncGenerator[AnyStr, None]:
    async with aclosing(messages):
        async for message in messages:
            if text := text_of(message):
                yield text
