"""Checks that a stream which copies a long document does not keep it in memory. Linux only."""

import json
import random
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from caller import Caller, run_checks
from harness import Server, serve

INDEX = "indexes/texts"
FRAME = 64 << 10
DOCUMENT = random.Random(1).randbytes(8 << 20).hex().encode()


def a_long_copy_is_not_held(server: Server) -> None:
    for query in ["mode=matches", f"mode=stop&min_length={2 * len(DOCUMENT)}"]:
        with Caller(server.address).stream(f"/v1/{INDEX}/stream?{query}") as socket:
            before = allocated_mib(server)
            for at in range(0, len(DOCUMENT), FRAME):
                socket.send(DOCUMENT[at : at + FRAME])
                answer = json.loads(socket.recv(30))
                assert not answer.get("matches") and not answer.get("text"), answer
            growth = allocated_mib(server) - before
        print(f"{query}: a copy of {len(DOCUMENT) >> 20} MiB took {growth:.1f} MiB")
        assert growth < 4


def allocated_mib(server: Server) -> float:
    """The resident memory without mapped files, such as the index itself."""
    status = Path(f"/proc/{server.pid}/status").read_text()
    return int(status.split("RssAnon:")[1].split()[0]) / 1024


@contextmanager
def serve_index(binary: Path) -> Iterator[Server]:
    """A server that did not build the index, and so has no freed memory to use again."""
    with TemporaryDirectory() as store:
        with serve(binary, "--store", store) as writer:
            writer.put(f"{INDEX}/documents/long", DOCUMENT)
        with serve(binary, "--store", store) as reader:
            yield reader


if __name__ == "__main__":
    run_checks(__doc__, serve_index, a_long_copy_is_not_held)
