"""The tests run the program that FYKE_BINARY names, or else the checkout's debug build."""

import asyncio
import inspect
import os
from pathlib import Path

import fyke
import pytest

ROOT = Path(__file__).resolve().parents[2]
os.environ["FYKE_BINARY"] = os.path.abspath(
    os.environ.get("FYKE_BINARY") or ROOT / "target/debug/fyke"
)


class Awaited:
    """Lets a test call an async client as it calls a blocking one."""

    def __init__(self, inner, runner):
        self._inner, self._runner = inner, runner

    def __getattr__(self, name):
        member = getattr(self._inner, name)
        if not callable(member):
            return member
        return lambda *arguments, **options: self._resolve(member(*arguments, **options))

    def _resolve(self, result):
        if inspect.iscoroutine(result):
            return self._runner.run(result)
        if inspect.isasyncgen(result):
            return self._items(result)
        assert isinstance(result, fyke.AsyncMatcher | fyke.AsyncIndex)
        return Awaited(result, self._runner)

    def _items(self, items):
        run = self._runner.get_loop().run_until_complete
        try:
            while (item := run(anext(items, self))) is not self:
                yield item
        finally:
            run(items.aclose())


@pytest.fixture(params=["blocking", "async"])
def connect(request):
    """Makes clients. A test that uses this runs once for each kind."""
    clients = []
    with asyncio.Runner() as runner:

        def make(*arguments, **options):
            if request.param == "blocking":
                clients.append(fyke.Client(*arguments, **options))
            else:
                clients.append(Awaited(fyke.AsyncClient(*arguments, **options), runner))
            return clients[-1]

        yield make
        for client in clients:
            client.close()


@pytest.fixture
def server():
    with fyke.serve() as client:
        yield client


@pytest.fixture
def client(server, connect):
    return connect(server.url, api_key=server.api_key)
