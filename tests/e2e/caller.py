"""A blocking client, and the runner of the checks that use it."""

import argparse
import json
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPMessage
from pathlib import Path
from typing import Any, TypeVar

from websockets.sync.client import ClientConnection, connect

Setting = TypeVar("Setting")


@dataclass
class Reply:
    status: int
    body: bytes
    seconds: float
    headers: HTTPMessage = field(repr=False)


@dataclass
class Caller:
    address: str
    key: str = ""

    def call(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> Reply:
        start = time.monotonic()
        with closing(HTTPConnection(self.address, timeout=60)) as connection:
            connection.request(method, path, body, {**self._authorization(), **(headers or {})})
            reply = connection.getresponse()
            return Reply(reply.status, reply.read(), time.monotonic() - start, reply.headers)

    def json(self, method: str, path: str, body: bytes | None = None) -> Any:
        """The reply to a request that must succeed."""
        reply = self.call(method, path, body)
        assert reply.status < 300, (method, path, reply)
        return json.loads(reply.body)

    @contextmanager
    def stream(self, path: str) -> Iterator[ClientConnection]:
        """A WebSocket whose `ready` has been read."""
        url = f"ws://{self.address}{path}"
        with connect(url, additional_headers=self._authorization(), proxy=None) as socket:
            assert json.loads(socket.recv(30))["type"] == "ready"
            yield socket

    def _authorization(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self.key}"} if self.key else {}


def eventually(holds: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline, "it did not happen within a minute"
        time.sleep(0.2)


def run_checks(
    description: str | None,
    prepare: Callable[[Path], AbstractContextManager[Setting]],
    *checks: Callable[[Setting], None],
    at_once: int = 1,
) -> None:
    """Runs each check in a setting of its own, made for the binary on the command line."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--only", default="", help="a part of the name of the checks to run")
    arguments = parser.parse_args()
    # So that what was started is stopped.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))
    chosen = [check for check in checks if arguments.only in check.__name__]

    def passes(check: Callable[[Setting], None]) -> bool:
        start = time.monotonic()
        try:
            with prepare(arguments.binary.resolve()) as setting:
                check(setting)
            print(f"{check.__name__}: ok in {time.monotonic() - start:.0f} s", flush=True)
        except Exception:  # noqa: BLE001 - it is reported, and the other checks still run
            print(f"{check.__name__}: FAILED\n{traceback.format_exc()}", flush=True)
            return False
        return True

    # A check that runs alone stays on the main thread, where a signal can end it.
    with ThreadPoolExecutor(at_once) as pool:
        failed = list(pool.map(passes, chosen) if at_once > 1 else map(passes, chosen)).count(False)
    print(f"{len(chosen) - failed} passed, {failed} failed")
    sys.exit(bool(failed) or not chosen)
