"""HTTP requests to one server: when to repeat them, and how to read pages."""

import random
import time
from collections.abc import AsyncGenerator, Mapping
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

from ._errors import Error, parse, refusal
from ._transport import Transport
from ._wire import Body, Query, target
from .types import Message, Text

FIRST_PAUSE_SECONDS = 0.05
LONGEST_PAUSE_SECONDS = 2.0
PAGE_ENTRIES = 1000
# A scan lists every match unless the caller gives a limit. The server refuses too large a reply.
NO_LIMIT = 2**31 - 1

# After these errors a write has certainly not happened.
UNATTEMPTED_CODES = {"unreachable", "too_many_streams"}

NO_BODY = Body()
NOTHING: Mapping[str, Any] = {}


class Backoff:
    """Ever longer pauses between attempts, for `seconds` after the first failure."""

    def __init__(self, transport: Transport, seconds: float) -> None:
        self._transport, self._seconds = transport, seconds
        self._pause = FIRST_PAUSE_SECONDS
        self._deadline: float | None = None

    async def pause_or_raise(self, error: Error) -> None:
        now = time.monotonic()
        self._deadline = self._deadline or now + self._seconds
        if not error.is_transient or now >= self._deadline:
            raise error
        # The jitter keeps the clients of a restarted server from all coming back at once.
        await self._transport.sleep(min(self._pause * random.uniform(0.5, 1), self._deadline - now))
        self._pause = min(2 * self._pause, LONGEST_PAUSE_SECONDS)


@dataclass(frozen=True)
class Session:
    transport: Transport
    retry_for: float
    resume_for: float

    async def fetch(
        self,
        verb: str,
        path: str,
        query: Query = NOTHING,
        body: Body = NO_BODY,
        conditions: Mapping[str, str] = NOTHING,
        *,
        is_query: bool = False,
    ) -> bytes:
        """The reply's body. `is_query` marks a POST that changes nothing, and so can be repeated."""
        is_repeatable = is_query or verb in ("GET", "PUT") and not conditions
        backoff = Backoff(self.transport, self.retry_for)
        request = (verb, target(path, query), body.content, {**body.headers, **conditions})
        while True:
            try:
                reply = await self.transport.request(*request)
                if reply.is_success:
                    return reply.content
                raise refusal(reply.status_code, reply.content)
            except Error as error:
                if error.code == "connection_lost" and body.is_large:
                    await self._check_key()
                if not is_repeatable and error.code not in UNATTEMPTED_CODES:
                    raise
                await backoff.pause_or_raise(error)

    async def _check_key(self) -> None:
        """A server that refuses an upload unread resets the connection, which can lose its reply."""
        try:
            # This request has no patterns, so the server only checks the key.
            reply = await self.transport.request("POST", "/v1/scan", b"", {})
        except Error:
            return
        if reply.status_code == HTTPStatus.UNAUTHORIZED:
            raise refusal(reply.status_code, reply.content)

    async def call(
        self,
        verb: str,
        path: str,
        query: Query = NOTHING,
        body: Body = NO_BODY,
        conditions: Mapping[str, str] = NOTHING,
        *,
        is_query: bool = False,
    ) -> Any:
        """As `fetch`, for a reply in JSON."""
        return parse(await self.fetch(verb, path, query, body, conditions, is_query=is_query))

    async def pages(self, path: str, field: str, query: Query) -> AsyncGenerator[Any, None]:
        """The entries in `field` of every page. A page is fetched when its first one is needed."""
        cursor = None
        while True:
            page = await self.call("GET", path, {**query, "limit": PAGE_ENTRIES, "cursor": cursor})
            for entry in page.get(field, ()):
                yield entry
            if (cursor := page.get("next")) is None:
                return

    async def scan(self, path: str, text: Text, query: Query) -> Message:
        defaults = {"unit": unit_of(text), "limit": NO_LIMIT}
        body = Body.of_text(text)
        done: Message = await self.call("POST", path, {**defaults, **query}, body, is_query=True)
        return done


def unit_of(text: object) -> str:
    """The unit whose offsets index `text`."""
    return "char" if isinstance(text, str) else "byte"
