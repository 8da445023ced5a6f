"""Masks a set's patterns in a stream of tokens, such as a language model's, as they arrive.

If the connection drops, it goes on where it was: nothing is lost, repeated or let out.

pip install websockets
python3 examples/redact.py ws://localhost:7431/v1/patterns/secrets/stream key=plu m-77 '31;'
"""

import json
import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import Any

from websockets.exceptions import ConnectionClosed, InvalidMessage, InvalidStatus
from websockets.sync.client import ClientConnection, connect

# The seconds to wait before each new attempt.
PAUSES = [0.1, 0.5, 1, 2, 4, 8, 15]


def redact(url: str, tokens: Iterable[str], key: str | None = None) -> Iterator[str]:
    """Yields the text of `tokens`, masked. `url` is a stream's route, with or without a query."""
    with Redactor(url, key) as redactor:
        for token in filter(None, tokens):
            yield redactor.send(token.encode())
            if redactor.is_done:
                return
        # An empty frame ends the stream, and releases the text that was held back.
        yield redactor.send(b"")


class Redactor(ExitStack):
    def __init__(self, url: str, key: str | None) -> None:
        super().__init__()
        self.url = url + ("&" if "?" in url else "?") + "mode=redact&checkpoints=true"
        self.headers = {"Authorization": f"Bearer {key}"} if key else {}
        self.socket: ClientConnection | None = None
        # The last checkpoint's token, and the text from its `from` on.
        self.resume = ""
        self.kept = b""
        # An answer inside an overlong match of a regex has no checkpoint.
        self.can_resume = True
        # A pattern whose action is `stop` ends the stream early.
        self.is_done = False

    def send(self, frame: bytes) -> str:
        """The text that `frame` releases, over as many connections as it takes."""
        pauses = iter(PAUSES)
        while True:
            try:
                parts = exchange(self.socket or self.connect(), frame)
                break
            except (ConnectionClosed, InvalidMessage, InvalidStatus, OSError) as error:
                if isinstance(error, InvalidStatus) and is_final(error.response.status_code):
                    raise RuntimeError(error.response.body.decode()) from error
                if (pause := next(pauses, None)) is None or not self.can_resume:
                    raise
                self.close()
                self.socket = None
                time.sleep(pause)
        self.kept += frame
        self.is_done = parts[-1]["type"] == "done"
        self.can_resume = "checkpoint" in parts[-1]
        if checkpoint := parts[-1].get("checkpoint"):
            self.kept = self.kept[len(self.kept) - (parts[-1]["offset"] - checkpoint["from"]) :]
            self.resume = "&resume=" + checkpoint["token"]
        return "".join(part["text"] for part in parts)

    def connect(self) -> ClientConnection:
        socket = connect(self.url + self.resume, additional_headers=self.headers)
        self.socket = self.enter_context(socket)
        self.socket.recv()  # ready
        if self.kept:
            # Text that is sent again gives no output.
            exchange(self.socket, self.kept)
        return self.socket


def exchange(socket: ClientConnection, frame: bytes) -> list[dict[str, Any]]:
    """Sends a frame, and returns all the parts of its answer."""
    socket.send(frame)
    parts = [json.loads(socket.recv())]
    while parts[-1].get("more"):
        parts.append(json.loads(socket.recv()))
    if parts[-1]["type"] == "error":
        raise RuntimeError(parts[-1]["detail"])
    return parts


def is_final(status: int) -> bool:
    return status < 500 and status != 429


if __name__ == "__main__":
    for text in redact(sys.argv[1], sys.argv[2:] or sys.stdin, os.environ.get("FYKE_API_KEY")):
        print(text, end="", flush=True)
