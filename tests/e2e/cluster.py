"""Servers that share a bucket, and what the checks of them have in common."""

import json
import subprocess
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from bucket import NAME, SECRET, Bucket
from caller import Caller, Reply, eventually
from harness import serve

SET = "/v1/patterns/words"
INDEX = "/v1/indexes/texts"


@dataclass
class Replica(Caller):
    pid: int = 0


@dataclass
class Cluster:
    binary: Path
    bucket: Bucket
    running: ExitStack
    prefix: str = field(default_factory=lambda: uuid.uuid4().hex)

    def start(
        self, refresh: str = "500ms", store: str = "", variables: dict[str, str] | None = None
    ) -> Replica:
        flags = ["--store", store or f"s3://{NAME}/{self.prefix}", "--log", "off"]
        env = self.bucket.variables() | {"FYKE_REFRESH_INTERVAL": refresh} | (variables or {})
        server = serve(self.binary, *flags, env=env)
        started = self.running.enter_context(server)
        return Replica(started.address, pid=started.pid)

    def start_three(self) -> list[Replica]:
        """With the set and the index, which all three have loaded."""
        replicas = [self.start() for _ in range(3)]
        replicas[0].json("PUT", SET, b"<first>")
        replicas[0].json("PUT", f"{INDEX}/documents/first", b"<first>")
        for replica in replicas:
            assert_has(replica, {"first"})
        return replicas

    def refusal(self, variables: dict[str, str], store: str = f"s3://{NAME}/unfit") -> str:
        """Why a server does not start."""
        command = [str(self.binary), "serve", "--listen", "127.0.0.1:0", "--store", store]
        command += ["--log", "off"]
        ended = subprocess.run(
            command, env=variables, capture_output=True, text=True, timeout=30, check=False
        )
        print(ended.stderr, end="")
        assert ended.returncode == 2 and SECRET not in ended.stderr
        return ended.stderr

    def direct(self) -> Caller:
        return Caller(f"127.0.0.1:{self.bucket.port}", key="dummy")

    def objects(self, folder: str = "") -> list[str]:
        """The keys of the objects in a folder of the store."""
        listing = self.direct().call("GET", f"/{NAME}?list-type=2&prefix={self.prefix}/{folder}")
        assert listing.status == 200, listing
        return [
            key.text or "" for key in ElementTree.fromstring(listing.body).iterfind(".//{*}Key")
        ]


def write_word(replica: Replica, word: str) -> tuple[Reply, Reply]:
    patch = replica.call("PATCH", SET, json.dumps({"add": [f"<{word}>"]}).encode())
    return patch, replica.call("PUT", f"{INDEX}/documents/{word}", f"<{word}>".encode())


def assert_has(replica: Replica, words: set[str], perhaps: set[str] | None = None) -> None:
    """The set and the index come to hold each of `words` once, and nothing but those `perhaps`."""
    texts = [f"<{word}>" for word in words | (perhaps or set())]

    def holds() -> bool:
        scan = replica.call("POST", f"{SET}/scan", "".join(texts).encode())
        hits = replica.call("GET", f"{INDEX}/search?q=%3C&limit=1000")
        if (scan.status, hits.status) != (200, 200):
            return False
        patterns = [match["pattern"][1:-1] for match in json.loads(scan.body)["matches"]]
        documents = [hit["document"] for hit in json.loads(hits.body)["hits"]]
        return all(
            sorted(word for word in found if word not in (perhaps or ())) == sorted(words)
            for found in (patterns, documents)
        )

    eventually(holds)


@contextmanager
def new_cluster(binary: Path) -> Iterator[Cluster]:
    with Bucket() as bucket, ExitStack() as running:
        yield Cluster(binary, bucket, running)
