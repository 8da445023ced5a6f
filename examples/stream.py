"""Sends each argument, or else each line of standard input, as a frame, and prints the replies.

pip install websockets
python3 examples/stream.py 'ws://localhost:7431/v1/stream?pattern=aba&mode=symbols' ab aba
"""

import json
import sys
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from websockets.sync.client import connect

# An empty binary frame ends the stream.
END: list[str | bytes] = [b""]


def stream(url: str, frames: Iterable[str]) -> Iterator[dict[str, Any]]:
    """Yields `ready`, the answers, and `done` or `error`. Takes no frame after the last of them."""
    with connect(url) as socket:
        yield json.loads(socket.recv())
        for frame in chain(frames, END):
            socket.send(frame)
            while (message := json.loads(socket.recv())).get("more"):
                yield message
            yield message
            if message["type"] != "answer":
                return


if __name__ == "__main__":
    for reply in stream(sys.argv[1], sys.argv[2:] or sys.stdin):
        print(json.dumps(reply, ensure_ascii=False, separators=(",", ":")), flush=True)
