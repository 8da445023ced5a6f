"""Runs the clients in examples/ against a server, through connections that keep dropping."""

import argparse
import json
import os
import re
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from select import select
from socketserver import BaseRequestHandler, ThreadingTCPServer
from threading import Thread
from urllib.parse import quote

from browser import chromium, tab
from harness import serve
from playwright.sync_api import Page, expect

EXAMPLES = Path(__file__).parents[2] / "examples"
# It must be version 22 or later, which has a WebSocket.
NODE = os.environ.get("NODE", "node")

# Its base64 has each of the characters that base64url spells differently.
KEY = "k>>>??~a"
SECRETS = ["plum-7731", "żółw🐢"]
TEXT = "<b>🧭</b> plum-7731, not plum-77; żółw🐢żółw🐢 or żółw. " * 3 + "plum-"
MASKED = TEXT.replace(SECRETS[0], "[REDACTED]").replace(SECRETS[1], "[REDACTED]")
# Places in the bytes of the text: inside characters, and inside secrets.
CUTS = rb"(?<=<b>\xf0)|(?<=> plum)|(?<=, )|(?<=; \xc5)|(?<=or )"

# Of each connection's replies, the relay passes on enough for the handshake and a few answers.
ALLOWANCE = 2000


class Relay(ThreadingTCPServer):
    """Passes connections on to `target`, and cuts each in the middle of a reply."""

    daemon_threads = True

    def __init__(self, target: str) -> None:
        super().__init__(("127.0.0.1", 0), Cutter)
        host, port = target.split(":")
        self.target = (host, int(port))
        self.cuts = 0


class Cutter(BaseRequestHandler):
    server: Relay

    def handle(self) -> None:
        left = ALLOWANCE
        with socket.create_connection(self.server.target) as upstream, suppress(OSError):
            while left > 0:
                source = select([upstream, self.request], [], [])[0][0]
                if not (data := source.recv(left)):
                    return
                (self.request if source is upstream else upstream).sendall(data)
                left -= len(data) if source is upstream else 0
            self.server.cuts += 1


class QuietFiles(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: object) -> None:
        pass


@contextmanager
def running(server: ThreadingTCPServer | ThreadingHTTPServer) -> Iterator[str]:
    with server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"127.0.0.1:{server.server_address[1]}"
        server.shutdown()


@contextmanager
def dropping(address: str) -> Iterator[str]:
    """The URL of a stream against the secrets whose connection must drop several times."""
    relay = Relay(address)
    with running(relay) as relayed:
        yield f"ws://{relayed}/v1/patterns/secrets/stream"
    assert relay.cuts >= 3, relay.cuts


def python(example: str, *arguments: str) -> str:
    command = [sys.executable, str(EXAMPLES / example), *arguments]
    return subprocess.check_output(command, encoding="utf-8")


def node(url: str, text: bytes) -> subprocess.CompletedProcess[bytes]:
    command = [NODE, str(EXAMPLES / "redact-node.js"), url]
    return subprocess.run(command, input=text, capture_output=True, timeout=120, check=False)


def check_plain_clients(address: str, page: Page) -> None:
    url = f"ws://{address}/v1/stream?pattern=he&pattern=she"
    script = """async (url) => {
        const { connect, END } = await import("./stream.js");
        const stream = await connect(url);
        const answers = [];
        for (const frame of ["ush", "ers", END]) answers.push(...await stream.exchange(frame));
        return answers;
    }"""
    _, *answers = map(json.loads, python("stream.py", url, "ush", "ers").splitlines())
    assert [match["pattern"] for match in answers[1]["matches"]] == ["she", "he"], answers
    assert page.evaluate(script, url) == answers


def check_wrappers(address: str, page: Page, key: str) -> None:
    with dropping(address) as url:
        masked = python("redact.py", url, *(TEXT[at : at + 3] for at in range(0, len(TEXT), 3)))
        assert masked == MASKED, masked
    with dropping(address) as url:
        for label, value in {"Stream": url, "Key": key, "Text": TEXT}.items():
            page.get_by_label(label).fill(value)
        page.get_by_role("button").click()
        expect(page.get_by_role("button")).to_be_enabled(timeout=120_000)
        masked = page.get_by_role("status").inner_text()
        assert masked == MASKED, masked


def check_node(address: str) -> None:
    with dropping(address) as url:
        command = [NODE, str(EXAMPLES / "redact-node.js"), url]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            assert process.stdin and process.stdout
            text, masked = TEXT.encode() * 2, b""
            # Each piece gives output, which is awaited, so that it is a frame of its own.
            for piece in re.split(CUTS, text):
                os.write(process.stdin.fileno(), piece)
                masked += os.read(process.stdout.fileno(), 1 << 16)
            masked += process.communicate(timeout=120)[0]
        assert (process.returncode, masked.decode()) == (0, MASKED * 2), masked

    stop = quote(json.dumps([{"text": "END", "action": "stop"}]))
    url = f"ws://{address}/v1/stream?pattern=plum&patterns={stop}"
    stopped = node(url, b"a plum END and more")
    assert (stopped.returncode, stopped.stdout) == (0, b"a [REDACTED] "), stopped
    assert python("redact.py", url, "a plum E", "ND and", " more") == "a [REDACTED] "
    for refused, reason in [
        (node(url, "a plum".encode("utf-16")), b"UTF-16"),
        (node(f"ws://{address}/v1/patterns/absent/stream", b"a plum"), b"no connection"),
    ]:
        assert (refused.returncode, refused.stdout) == (1, b""), refused
        assert reason in refused.stderr, refused


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    binary = parser.parse_args().binary

    files = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietFiles, directory=str(EXAMPLES)))
    with running(files) as site, chromium() as browser, tab(browser) as opened:
        opened.page.goto(f"http://{site}/redact.html")
        for key in ("", KEY):
            os.environ.update(FYKE_API_KEY=key, no_proxy="127.0.0.1")
            with serve(binary) as server:
                put = [str(binary), "patterns", "put", "secrets", "-f-", "--url", server.address]
                subprocess.check_output(put, input="\n".join(SECRETS).encode())
                if not key:
                    check_plain_clients(server.address, opened.page)
                check_wrappers(server.address, opened.page, key)
                check_node(server.address)
        # The browser logs each connection that breaks off inside a frame.
        opened.errors[:] = [error for error in opened.errors if "WebSocket connection" not in error]
    print("all examples work")


if __name__ == "__main__":
    main()
