"""Runs the real binary on a free port, for the checks beside this file."""

import os
import subprocess
import tempfile
import urllib.request
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Server:
    address: str
    pid: int

    def put_set(self, name: str, body: bytes) -> None:
        self.put(f"patterns/{name}", body)

    def put(self, path: str, body: bytes) -> None:
        url = f"http://{self.address}/v1/{path}"
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        direct.open(urllib.request.Request(url, body, method="PUT")).close()

    def stream_url(self, name: str, query: str = "") -> str:
        return f"ws://{self.address}/v1/patterns/{name}/stream?{query}"

    def peak_mib(self) -> float:
        """The most resident memory so far. Linux only."""
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1024


@contextmanager
def serve(binary: Path, *flags: str, env: Mapping[str, str] | None = None) -> Iterator[Server]:
    """A server with a temporary store, unless `flags` or `env` name another."""
    with tempfile.TemporaryDirectory() as store:
        command = [str(binary), "serve", "--listen", "127.0.0.1:0", *flags]
        variables = {**os.environ, "FYKE_STORE": store, "FYKE_LOG": "warn", **(env or {})}
        with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, text=True) as process:
            try:
                assert process.stdout
                yield Server(process.stdout.readline().split("http://")[1].strip(), process.pid)
            finally:
                process.kill()
