"""Checks that hostile streams leave the server's resident memory bounded. Linux only."""

import argparse
import asyncio
import http.client
import json
import sys
from itertools import repeat
from pathlib import Path

from harness import Server, serve
from websockets.asyncio.client import connect

MIB = 1 << 20
CHAIN_MIB = 48
CHAIN = b"north42south42" * (MIB // 14)


async def endless_chain(server: Server) -> None:
    """Each secret overlaps the next, so the run that one mask stands for never ends."""
    server.put_set("chain", b"42north42\n42south42\nnorth42\n")
    async with connect(server.stream_url("chain", "mode=redact&mask=*"), proxy=None) as socket:
        await socket.recv()
        text = ""
        for frame in [*repeat(CHAIN, CHAIN_MIB), b"."]:
            await socket.send(frame)
            text += json.loads(await socket.recv())["text"]
        assert text == "*.", text[:100]


async def endless_chain_over_http(server: Server) -> None:
    connection = http.client.HTTPConnection(server.address)
    path = "/v1/scan?pattern=42north42&pattern=42south42&pattern=north42&mode=redact&mask=*"
    connection.request("POST", path, repeat(CHAIN, CHAIN_MIB))
    assert json.load(connection.getresponse())["text"] == "*"


async def client_that_stops_reading(server: Server) -> None:
    """Every byte completes 50 matches, so one frame asks for gigabytes of answers."""
    server.put_set("runs", b"\n".join(b"a" * length for length in range(1, 51)))
    socket = await connect(server.stream_url("runs"), proxy=None, max_queue=1)
    try:
        for _ in range(100):
            await asyncio.wait_for(socket.send(b"a" * MIB), timeout=3)
    except TimeoutError:
        return
    finally:
        socket.transport.abort()
    sys.exit("the server took 100 MiB from a client that reads nothing")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    binary = parser.parse_args().binary
    # The chains are four times their bound, and the unread answers a hundred times theirs.
    bounds = {endless_chain: 12, endless_chain_over_http: 12, client_that_stops_reading: 32}
    for check, bound in bounds.items():
        with serve(binary) as server:
            server.put_set("warm-up", b"a")
            before = server.peak_mib()
            asyncio.run(check(server))
            growth = server.peak_mib() - before
        print(f"{check.__name__}: peak memory grew by {growth:.1f} MiB")
        if growth > bound:
            sys.exit(f"that is more than {bound} MiB")


if __name__ == "__main__":
    main()
