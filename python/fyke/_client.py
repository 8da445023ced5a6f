"""The two clients, which differ only in their transports."""

import os
import ssl
from collections.abc import AsyncGenerator, Iterable
from typing import ClassVar, Self, Unpack

from ._indexes import AsyncIndex, Index
from ._methods import Awaiting, Blocking, iterator, method
from ._session import Session
from ._sets import AsyncMatcher, AsyncPatternSet, Matcher, PatternSet
from ._transport import AsyncTransport, BlockingTransport, Endpoint
from ._wire import Query, json_texts, to_json
from .types import IndexDescription, Pattern, SetDescription, SetOptions

DEFAULT_URL = "http://127.0.0.1:7431"


class _Client:
    _transport: ClassVar[type[BlockingTransport | AsyncTransport]]

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        timeout: float | None = 600,
        retry_for: float = 3,
        resume_for: float = 60,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        """Nothing is sent until a method is called. Times are in seconds.

        `url` and `api_key` default to the variables `FYKE_URL` and `FYKE_API_KEY`.
        `timeout` is the longest wait for a reply. `retry_for` is how long a request, or a stream's
        first connection, is tried again while the server is away or busy. `resume_for` is the same
        for a stream that has lost its connection. `tls` replaces the system's trusted authorities.
        """
        url = url or os.environ.get("FYKE_URL") or DEFAULT_URL
        key = os.environ.get("FYKE_API_KEY") if api_key is None else api_key
        self._endpoint = Endpoint(
            url=(url if "://" in url else f"http://{url}").rstrip("/"),
            api_key=(key or "").strip() or None,
            timeout=timeout,
            tls=tls,
        )
        self._session = Session(self._transport(self._endpoint), retry_for, resume_for)

    @property
    def url(self) -> str:
        return self._endpoint.url

    @property
    def api_key(self) -> str | None:
        return self._endpoint.api_key

    def __repr__(self) -> str:
        return f"fyke.{type(self).__name__}({self.url!r})"

    @iterator
    def sets(self) -> AsyncGenerator[SetDescription, None]:
        """Yields the description of each stored set."""
        return self._session.pages("/v1/patterns", "sets", {})

    @iterator
    def indexes(self) -> AsyncGenerator[IndexDescription, None]:
        """Yields the description of each index."""
        return self._session.pages("/v1/indexes", "indexes", {})

    @method
    async def close(self) -> None:
        """Closes the idle connections. A stream closes its own when its iterator ends or is closed."""
        await self._session.transport.close()


class Client(_Client, Blocking):
    """A client whose methods block. Threads may share it."""

    _transport = BlockingTransport

    def set(self, name: str) -> PatternSet:
        """The stored set of this name."""
        return PatternSet(self._session, name)

    def inline(self, patterns: Iterable[Pattern] = (), **options: Unpack[SetOptions]) -> Matcher:
        """Patterns that are not stored. They travel in each request's URL, so keep secrets out."""
        return Matcher(self._session, "/v1", inline_query(patterns, options))

    def index(self, name: str) -> Index:
        """The index of this name."""
        return Index(self._session, name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class AsyncClient(_Client, Awaiting):
    """A client for asyncio, with the methods of `Client`. The tasks of one loop may share it."""

    _transport = AsyncTransport

    def set(self, name: str) -> AsyncPatternSet:
        """The stored set of this name."""
        return AsyncPatternSet(self._session, name)

    def inline(
        self, patterns: Iterable[Pattern] = (), **options: Unpack[SetOptions]
    ) -> AsyncMatcher:
        """Patterns that are not stored. They travel in each request's URL, so keep secrets out."""
        return AsyncMatcher(self._session, "/v1", inline_query(patterns, options))

    def index(self, name: str) -> AsyncIndex:
        """The index of this name."""
        return AsyncIndex(self._session, name)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


def inline_query(patterns: Iterable[Pattern], options: Query) -> Query:
    # Without `patterns` and `packs`, the server says that there is nothing to look for.
    listed = json_texts(patterns, "patterns")
    return {"patterns": to_json(listed) if listed else None, **options}
