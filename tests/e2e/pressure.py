"""Gives a container of 1 GiB, with default flags, a minute of more work than fits. Linux only."""

import json
import random
import time
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from http.client import HTTPConnection
from itertools import count
from pathlib import Path

from caller import Caller, Reply, eventually, run_checks
from container import IMAGE, KEY, RUN, prepare, state, try_docker
from images import output

MIB = 1 << 20
SECONDS = 60
GZIP = {"Content-Encoding": "gzip"}

# The header of a zstd frame with a window of 128 MiB. Each block is one byte, 128 Ki times.
ZSTD_HEADER = bytes.fromhex("28b52ffd0088")
ZSTD_BLOCK, ZSTD_LAST_BLOCK = bytes.fromhex("02001061"), bytes.fromhex("03001061")


def gzip_of_lines(mib: int) -> bytes:
    return zlib.compress(b"a line of a log\n" * (MIB // 16), wbits=31) * mib


@dataclass
class Load:
    """Kinds of work. Each method does one piece under a new name, and says if it was served."""

    server: Caller
    # The paths of the acknowledged writes, each with a field of its description and the value.
    written: list[tuple[str, str, int]] = field(default_factory=list)

    def gzip_document(self, name: str) -> bool:
        path = f"/v1/indexes/{name}"
        reply = self.server.call("PUT", f"{path}/documents/a", gzip_of_lines(24), GZIP)
        return self.note(reply, path, "bytes", 24 * MIB)

    def zstd_document(self, name: str) -> bool:
        path, body = f"/v1/indexes/{name}", ZSTD_HEADER + ZSTD_BLOCK * 127 + ZSTD_LAST_BLOCK
        reply = self.server.call("PUT", f"{path}/documents/a", body, {"Content-Encoding": "zstd"})
        return self.note(reply, path, "bytes", 16 * MIB)

    def bulk(self, name: str) -> bool:
        """All go to one index, so that its segments are merged."""
        lines = [json.dumps({"text": random.randbytes(2000).hex()}) for _ in range(1000)]
        lines.append(json.dumps({"id": name, "text": f"<{name}>"}))
        reply = self.server.call("POST", "/v1/indexes/bulks/documents", "\n".join(lines).encode())
        return self.note(reply, f"/v1/indexes/bulks/count?q=%3C{name}%3E", "count", 1)

    def large_set(self, name: str) -> bool:
        """Each takes over 100 MiB, so earlier ones have to be unloaded."""
        path, body = f"/v1/patterns/{name}", random.randbytes(3_000_000).hex("\n", 15).encode()
        return self.note(self.server.call("PUT", path, body), path, "count", 200_000)

    def silent_zstd_scan(self, _: str) -> bool:
        def body() -> Iterator[bytes]:
            yield ZSTD_HEADER + ZSTD_BLOCK * 1024
            time.sleep(2)
            yield ZSTD_LAST_BLOCK

        headers = {"Authorization": f"Bearer {KEY}", "Content-Encoding": "zstd"}
        with closing(HTTPConnection(self.server.address, timeout=60)) as connection:
            connection.request("POST", "/v1/scan?pattern=b", body(), headers)
            answer = connection.getresponse()
            reply = Reply(answer.status, answer.read(), 0, answer.headers)
        assert not is_served(reply) or json.loads(reply.body)["bytes"] == 1025 << 17, reply
        return is_served(reply)

    def document_that_cannot_fit(self, name: str) -> bool:
        reply = self.server.call("PUT", f"/v1/indexes/{name}/documents/a", gzip_of_lines(900), GZIP)
        assert reply.status in (413, 503) and b"--max-memory" in reply.body, reply
        return reply.status == 413

    def small_work(self, _: str) -> bool:
        """It is never refused."""
        assert self.server.json("POST", "/v1/scan?pattern=he", b"ushers")["count"] == 1
        with self.server.stream("/v1/stream?pattern=he&mode=count") as stream:
            stream.send("ushers")
            assert json.loads(stream.recv(30))["count"] == 1
        return True

    def note(self, reply: Reply, path: str, name: str, value: int) -> bool:
        if is_served(reply):
            self.written.append((path, name, value))
        return is_served(reply)


def is_served(reply: Reply) -> bool:
    assert reply.status < 300 or (reply.status == 503 and reply.headers["Retry-After"]), reply
    return reply.status < 300


def repeat(work: Callable[[str], bool], client: int, deadline: float) -> Counter[tuple[str, bool]]:
    outcomes: Counter[tuple[str, bool]] = Counter()
    for turn in count():
        if time.monotonic() > deadline:
            break
        outcomes[work.__name__, work(f"{client}-{turn}")] += 1
        time.sleep(0.2)
    return outcomes


def start() -> Caller:
    output("docker", "start", RUN)
    eventually(lambda: state(RUN, "Health.Status") == "healthy")
    return Caller(output("docker", "port", RUN, "7431").strip(), KEY)


def status_mib(process: str, name: str) -> int:
    """A line of the process's status, or 0 once it has ended."""
    try:
        return (
            int(Path("/proc", process, "status").read_text().split(f"{name}:")[1].split()[0]) >> 10
        )
    except (OSError, IndexError):
        return 0


def a_container_of_1_gib_survives(cleanup: ExitStack) -> None:
    cleanup.callback(try_docker, "rm", "--force", "--volumes", RUN)
    options = ["--memory=1g", "--memory-swap=1g", "--publish=127.0.0.1::7431"]
    output("docker", "create", f"--name={RUN}", f"--env=FYKE_API_KEY={KEY}", *options, IMAGE)
    load = Load(start())
    clients: list[Callable[[str], bool]] = [load.document_that_cannot_fit, load.small_work]
    clients += [load.gzip_document, load.zstd_document, load.bulk, load.large_set] * 2
    clients += [load.silent_zstd_scan] * 6

    process, deadline, peak = state(RUN, "Pid"), time.monotonic() + SECONDS, 0
    with ThreadPoolExecutor(len(clients)) as threads:
        runs = [threads.submit(repeat, work, at, deadline) for at, work in enumerate(clients)]
        while not all(run.done() for run in runs):
            peak = max(peak, status_mib(process, "RssAnon"))
            time.sleep(0.02)
    print(f"peak memory without mapped files: {peak} MiB")
    assert state(RUN, "Running") == "true", f"it ended with {state(RUN, 'ExitCode')}"

    outcomes = sum((run.result() for run in runs), Counter[tuple[str, bool]]())
    kinds = sorted({work.__name__ for work in clients})
    for kind in kinds:
        print(f"{kind}: {outcomes[kind, True]} served, {outcomes[kind, False]} got 503")
    assert all(outcomes[kind, True] for kind in kinds), "a kind of work made no progress"

    output("docker", "kill", RUN)
    server = start()
    for path, name, value in load.written:
        assert server.json("GET", path)[name] == value, path


if __name__ == "__main__":
    run_checks(__doc__, prepare, a_container_of_1_gib_survives)
