"""Streams a text against a word list, and compares the matches with another matcher's."""

import argparse
import asyncio
import json
import random
import sys
from itertools import zip_longest
from pathlib import Path

from harness import serve
from websockets.asyncio.client import ClientConnection, connect


async def send(socket: ClientConnection, text: bytes) -> None:
    """Cuts the text into frames of one byte to 256 KiB, and ends the stream."""
    sizes = random.Random(1)
    start = 0
    while start < len(text):
        end = start + sizes.randint(1, 2 ** sizes.randint(0, 18))
        await socket.send(text[start:end])
        start = end
    await socket.send(b"")


async def served_listing(url: str, text: bytes) -> list[str]:
    lines: list[str] = []
    async with connect(url, proxy=None) as socket:
        sender = asyncio.create_task(send(socket, text))
        async for frame in socket:
            message = json.loads(frame)
            lines += (f"{m['start']} {m['end']} {m['index']}" for m in message.get("matches", []))
        await sender
    assert (message["type"], message["bytes"], message["count"]) == ("done", len(text), len(lines))
    return lines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("text", type=Path)
    parser.add_argument("words", type=Path, help="one pattern on each line")
    parser.add_argument("expected", type=Path, help="lines of 'start end index', in stream order")
    arguments = parser.parse_args()

    with serve(arguments.binary) as server:
        server.put_set("words", arguments.words.read_bytes())
        served = asyncio.run(
            served_listing(server.stream_url("words"), arguments.text.read_bytes())
        )
    expected = arguments.expected.read_text().splitlines()
    for number, (ours, theirs) in enumerate(zip_longest(served, expected), 1):
        if ours != theirs:
            sys.exit(f"match {number} is {ours}, but {theirs} is expected")
    print(f"all {len(served)} matches agree")


if __name__ == "__main__":
    main()
