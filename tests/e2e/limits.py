"""Exceeds each limit of a server whose memory is capped, and expects a quick refusal. Linux only."""

import argparse
import http.client
import json
import resource
import sys
import time
import zlib
from collections.abc import Iterable
from contextlib import ExitStack
from itertools import repeat
from pathlib import Path

from harness import Server, serve
from websockets.sync.client import connect

MIB = 1 << 20
MEMORY_CAP = 512 * MIB
MAX_SECONDS = 20
FLAGS = [
    "--max-upload-bytes=16MiB",
    "--max-json-bytes=8MiB",
    "--max-set-patterns=100000",
    "--max-set-bytes=4MiB",
    "--max-batch-symbols=1Mi",
    "--max-reply-bytes=4MiB",
    "--max-repeats-bytes=4",
    "--max-streams=8",
    "--max-jobs=2",
]
GZIP = {"Content-Encoding": "gzip"}

Body = bytes | Iterable[bytes]


def ask(server: Server, line: str, body: Body, headers: dict[str, str]) -> tuple[int, str]:
    method, path = line.split()
    connection = http.client.HTTPConnection(server.address, timeout=MAX_SECONDS)
    connection.request(method, path, body, headers)
    reply = connection.getresponse()
    return reply.status, json.load(reply).get("detail", "")


def expect(
    server: Server, line: str, body: Body, headers: dict[str, str], status: int, mention: str
) -> None:
    started = time.monotonic()
    given, detail = ask(server, line, body, headers)
    seconds = time.monotonic() - started
    print(f"{given} in {seconds:.2f} s: {line}: {detail[:90]}")
    if given != status or mention not in detail or seconds > MAX_SECONDS:
        sys.exit(f"expected a quick {status} that mentions {mention!r}")


def check_requests(server: Server) -> None:
    bomb = zlib.compress(b"a" * 16 * MIB, wbits=31) * 256  # 4 GiB in 4 MB
    announced = {"Content-Length": str(1 << 40)}
    deep = b"[" * 1_000_000 + b"]" * 1_000_000
    a_set, document = "PUT /v1/patterns/a", "PUT /v1/indexes/a/documents/a"
    bulk, batch = "POST /v1/indexes/a/documents", "POST /v1/build/suffix-array"

    for line in (a_set, document, bulk, batch):
        flag = "--max-json-bytes" if line == batch else "--max-upload-bytes"
        expect(server, line, b"", announced, 413, flag)
        expect(server, line, repeat(b"a" * MIB, 600), {}, 413, flag)
        expect(server, line, bomb, GZIP, 413, flag)
    expect(server, a_set, bomb, {}, 413, "once decoded")
    expect(server, "POST /v1/scan?pattern=b&mode=redact", bomb, GZIP, 413, "--max-reply-bytes")
    expect(server, "POST /v1/scan?pattern=a&limit=999999999", bomb, GZIP, 413, "--max-reply-bytes")

    expect(server, a_set, b'{"patterns":' + deep + b"}", {}, 422, "pattern 0")
    expect(server, batch, b'{"text":' + deep + b"}", {}, 422, "text")
    expect(server, bulk, b'{"text":' + deep + b"}", {}, 422, "line 1")

    expect(server, a_set, b"a" * (MIB + 1), {}, 413, "--max-pattern-bytes")
    expect(server, a_set, b"a\n" * 8_000_000, {}, 413, "--max-set-patterns")
    expect(server, a_set, (b"a" * MIB + b"\n") * 5, {}, 413, "--max-set-bytes")
    expect(server, a_set + "?max_edits=1", b"a" * 70_000, {}, 413, "65536")
    expect(server, batch, b'{"text":"' + b"a" * 2 * MIB + b'"}', {}, 413, "--max-batch-symbols")
    expect(server, "GET /v1/generate/fibonacci?length=999999999999", b"", {}, 413, "")
    expect(server, document, b"banana", {}, 201, "")
    expect(server, "GET /v1/indexes/a/repeats?min_length=1", b"", {}, 413, "--max-repeats-bytes")


def check_streams(server: Server) -> None:
    with ExitStack() as stack:
        url = f"ws://{server.address}/v1/stream?pattern=a"
        sockets = [stack.enter_context(connect(url, proxy=None)) for _ in range(8)]
        expect(server, "POST /v1/scan?pattern=a", b"a", {}, 429, "--max-streams")
        sockets[0].recv()
        # Only the header is sent: the frame is refused before its 16 MiB and 1 byte arrive.
        sockets[0].socket.sendall(b"\x82\xff" + (16 * MIB + 1).to_bytes(8) + b"mask")
        assert "--max-frame-bytes" in json.loads(sockets[0].recv(MAX_SECONDS))["detail"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    # Thread stacks count against the cap, so their number must not depend on the machine.
    threads = {"TOKIO_WORKER_THREADS": "2", "RAYON_NUM_THREADS": "2"}
    with serve(parser.parse_args().binary, *FLAGS, env=threads) as server:
        resource.prlimit(server.pid, resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
        check_requests(server)
        check_streams(server)
        expect(server, "GET /readyz", b"", {}, 200, "")
        print(f"peak resident memory: {server.peak_mib():.0f} MiB")


if __name__ == "__main__":
    main()
