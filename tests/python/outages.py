"""Servers that go away, and connections that break."""

import os
import secrets
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from select import select
from socketserver import BaseRequestHandler, ThreadingTCPServer
from threading import Thread

import fyke
import pytest


class Restartable:
    """A server that comes back on the same port, with the same store."""

    def __init__(self, store):
        self.store, self.key, self.url = store, secrets.token_hex(), "http://127.0.0.1:0"

    def start(self):
        address = self.url.removeprefix("http://")
        command = [os.environ["FYKE_BINARY"], "serve", "--listen", address, "--store", self.store]
        variables = {"FYKE_API_KEY": self.key, "FYKE_LOG": "off"}
        self.process = subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, text=True)
        self.url = self.process.stdout.readline().split()[-1]

    def stop(self, how="kill"):
        getattr(self.process, how)()
        self.process.communicate()

    def restart(self, how="kill"):
        self.stop(how)
        self.start()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()


class Cutter(BaseRequestHandler):
    def handle(self):
        left = next(self.server.allowances, 1 << 60)
        with socket.create_connection(self.server.target) as upstream, suppress(OSError):
            while left > 0:
                source = select([upstream, self.request], [], [])[0][0]
                is_reply = source is upstream
                if not (data := source.recv(min(left, 1 << 16) if is_reply else 1 << 16)):
                    return
                left -= len(data) if is_reply else 0
                (self.request if is_reply else upstream).sendall(data)
            self.server.cuts += 1


@contextmanager
def relay(url, allowances):
    """Passes connections on to `url`. It cuts each after its allowance of bytes from the server."""
    with ThreadingTCPServer(("127.0.0.1", 0), Cutter) as server:
        server.daemon_threads, server.allowances, server.cuts = True, iter(allowances), 0
        server.target = ("127.0.0.1", int(url.rsplit(":", 1)[1]))
        server.url = f"http://127.0.0.1:{server.server_address[1]}"
        Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def failing_with(code):
    with pytest.raises(fyke.Error) as caught:
        yield caught
    assert caught.value.code == code, caught.value


def descendants(pid):
    """The ids of the processes below `pid`. Linux only."""
    children = []
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            children += map(int, listing.read_text().split())
    return children + [below for child in children for below in descendants(child)]


def command_of(pid):
    """Empty once the process has ended."""
    try:
        return Path(f"/proc/{pid}/cmdline").read_text().replace("\0", " ")
    except OSError:
        return ""


def wait_for_end(pids):
    deadline = time.monotonic() + 120
    while alive := [pid for pid in pids if command_of(pid)]:
        assert time.monotonic() < deadline, [command_of(pid) for pid in alive]
        time.sleep(0.05)
