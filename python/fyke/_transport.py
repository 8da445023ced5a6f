"""The I/O under the two clients. Every failure of a connection becomes an `Error` here."""

import asyncio
import ipaddress
import os
import ssl
import sys
import time
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, Protocol
from urllib.parse import urlsplit

import httpx2
import websockets.asyncio.client
import websockets.sync.client
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from ._errors import Error, refusal
from ._wire import file_pieces
from .types import Piece, Pieces

Content = bytes | os.PathLike[str]

CONNECT_SECONDS = 10
CLOSE_SECONDS = 2


@dataclass(frozen=True)
class Endpoint:
    """Where a server is, and how to talk to it."""

    url: str
    api_key: str | None = field(repr=False)
    timeout: float | None
    tls: ssl.SSLContext | None

    def __post_init__(self) -> None:
        parts = urlsplit(self.url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.query:
            raise ValueError("`url` must look like http://HOST:PORT or https://HOST")
        if parts.username is not None:
            raise ValueError("`url` may not hold a user or password: pass `api_key`")
        # The libraries' own error would quote the key.
        if not all("!" <= character <= "~" for character in self.api_key or ""):
            raise ValueError("`api_key` may hold only ASCII letters, digits and punctuation")

    @property
    def headers(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self.api_key}"} if self.api_key else {}

    @property
    def is_loopback(self) -> bool:
        """Whether the server is on this machine. If so, the environment's proxy is not used."""
        host = urlsplit(self.url).hostname or ""
        try:
            return ipaddress.ip_address(host).is_loopback
        except ValueError:
            return host == "localhost"

    def http_options(self) -> dict[str, Any]:
        return {
            "headers": self.headers,
            "timeout": httpx2.Timeout(self.timeout, connect=CONNECT_SECONDS),
            "trust_env": not self.is_loopback,
            "verify": self.tls or True,
        }

    def socket_options(self, target: str) -> dict[str, Any]:
        is_secure = self.url.startswith("https:")
        return {
            "uri": "ws" + self.url.removeprefix("http") + target,
            "additional_headers": self.headers,
            "compression": None,
            "proxy": None if self.is_loopback else True,
            # The server may compile a large set before it accepts the stream.
            "open_timeout": self.timeout,
            "close_timeout": CLOSE_SECONDS,
        } | ({"ssl": self.tls} if self.tls and is_secure else {})

    @contextmanager
    def failures(self) -> Iterator[None]:
        try:
            yield
        except InvalidStatus as error:
            raise refusal(error.response.status_code, bytes(error.response.body)) from None
        except httpx2.InvalidURL:
            raise refusal(414, b"") from None
        except (httpx2.ConnectError, httpx2.ConnectTimeout, ConnectionRefusedError) as error:
            cause = f"cannot connect to {self.url} ({error}): check that the server runs there"
            raise Error("unreachable", cause) from error
        except (httpx2.RequestError, WebSocketException, OSError, EOFError) as error:
            cause = f"the connection to {self.url} failed ({str(error) or type(error).__name__})"
            raise Error("connection_lost", cause) from error


class Socket(Protocol):
    async def send(self, frame: bytes) -> None:
        """Ignores a closed connection. `receive` then gives the server's last message, or fails."""

    async def receive(self) -> str | bytes: ...
    async def close(self) -> None: ...


class Transport(Protocol):
    async def request(
        self, verb: str, target: str, content: Content, headers: Mapping[str, str]
    ) -> httpx2.Response: ...
    async def connect(self, target: str) -> Socket: ...
    async def sleep(self, seconds: float) -> None: ...
    async def close(self) -> None: ...
    def iterate(self, pieces: Pieces) -> AsyncIterator[Piece]: ...


class BlockingSocket:
    def __init__(self, endpoint: Endpoint, target: str) -> None:
        self._endpoint, self._open = endpoint, ExitStack()
        with endpoint.failures():
            connection = websockets.sync.client.connect(**endpoint.socket_options(target))
            self._connection = self._open.enter_context(connection)

    async def send(self, frame: bytes) -> None:
        with self._endpoint.failures(), suppress(ConnectionClosed):
            self._connection.send(frame)

    async def receive(self) -> str | bytes:
        with self._endpoint.failures():
            message: str | bytes = self._connection.recv(self._endpoint.timeout)
            return message

    async def close(self) -> None:
        # Closing waits for the connection's thread, which no longer runs when Python is exiting.
        if not sys.is_finalizing():
            self._open.close()


class BlockingTransport:
    """Its coroutines block, and never suspend. `_methods.py` relies on that."""

    def __init__(self, endpoint: Endpoint) -> None:
        self._endpoint = endpoint
        self._http = httpx2.Client(**endpoint.http_options())

    async def request(
        self, verb: str, target: str, content: Content, headers: Mapping[str, str]
    ) -> httpx2.Response:
        body = content if isinstance(content, bytes) else file_pieces(content)
        url = self._endpoint.url + target
        with self._endpoint.failures():
            return self._http.request(verb, url, content=body, headers=headers)

    async def connect(self, target: str) -> Socket:
        return BlockingSocket(self._endpoint, target)

    async def sleep(self, seconds: float) -> None:
        time.sleep(seconds)  # noqa: ASYNC251

    async def close(self) -> None:
        self._http.close()

    async def iterate(self, pieces: Pieces) -> AsyncIterator[Piece]:
        if not isinstance(pieces, Iterable):
            raise TypeError("the pieces must be iterable; an async iterable needs an AsyncClient")
        for piece in pieces:
            yield piece


@dataclass
class AsyncSocket:
    endpoint: Endpoint
    connection: websockets.asyncio.client.ClientConnection

    async def send(self, frame: bytes) -> None:
        with self.endpoint.failures(), suppress(ConnectionClosed):
            await self.connection.send(frame)

    async def receive(self) -> str | bytes:
        with self.endpoint.failures():
            async with asyncio.timeout(self.endpoint.timeout):
                return await self.connection.recv()

    async def close(self) -> None:
        await self.connection.close()


class AsyncTransport:
    def __init__(self, endpoint: Endpoint) -> None:
        self._endpoint = endpoint
        self._http = httpx2.AsyncClient(**endpoint.http_options())

    async def request(
        self, verb: str, target: str, content: Content, headers: Mapping[str, str]
    ) -> httpx2.Response:
        body = content if isinstance(content, bytes) else read_in_thread(content)
        url = self._endpoint.url + target
        with self._endpoint.failures():
            return await self._http.request(verb, url, content=body, headers=headers)

    async def connect(self, target: str) -> Socket:
        with self._endpoint.failures():
            options = self._endpoint.socket_options(target)
            return AsyncSocket(self._endpoint, await websockets.asyncio.client.connect(**options))

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)

    async def close(self) -> None:
        await self._http.aclose()

    async def iterate(self, pieces: Pieces) -> AsyncIterator[Piece]:
        if isinstance(pieces, AsyncIterable):
            async for piece in pieces:
                yield piece
        else:
            for piece in pieces:
                yield piece


async def read_in_thread(path: os.PathLike[str]) -> AsyncIterator[bytes]:
    pieces = file_pieces(path)
    while piece := await asyncio.to_thread(next, pieces, b""):
        yield piece
