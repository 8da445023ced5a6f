"""Checks servers that share a bucket: as plain processes, racing, killed and cut off."""

import json
import os
import random
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path
from typing import Any

from bucket import NAME, SECRET, Bucket, Fault
from caller import Caller, Reply, eventually, run_checks
from cluster import INDEX, SET, Cluster, Replica, assert_has, new_cluster, write_word
from harness import serve
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import ClientConnection
from werkzeug import Request, Response
from werkzeug.serving import make_ssl_devcert


def the_bucket_is_atomic(cluster: Cluster) -> None:
    """The other checks prove nothing unless exactly one of racing creations succeeds."""

    def create(attempt: int) -> int:
        path = f"/{NAME}/{cluster.prefix}/{attempt // 8}"
        return cluster.direct().call("PUT", path, b"x" * 50_000, {"If-None-Match": "*"}).status

    with ThreadPoolExecutor(8) as pool:
        statuses = list(pool.map(create, range(160)))
    assert (statuses.count(200), statuses.count(412)) == (20, 140), statuses


def an_unfit_bucket_is_refused(cluster: Cluster) -> None:
    variables = cluster.bucket.variables()
    for fault, cause in [
        (Fault.IGNORES_CREATE_ONLY, "does not honour create-only writes"),
        (Fault.IGNORES_START_AFTER, "does not list exactly"),
        (Fault.DENIES_ACCESS, "answered SignatureDoesNotMatch"),
        (Fault.REFUSES_CONNECTIONS, "Connection refused"),
    ]:
        with cluster.bucket.having(fault):
            assert cause in cluster.refusal(variables)
    assert "answered NoSuchBucket" in cluster.refusal(variables, "s3://missing")
    assert "not a URL" in cluster.refusal(cluster.bucket.variables(cluster.direct().address))
    assert "--cache" in cluster.refusal(variables | {"FYKE_CACHE": f"{os.devnull}/cache"})


def a_bucket_is_reached_through_tls(cluster: Cluster) -> None:
    folder = cluster.running.enter_context(tempfile.TemporaryDirectory())
    certificate, key = make_ssl_devcert(f"{folder}/bucket", "localhost")
    bucket = cluster.running.enter_context(Bucket(tls=(certificate, key)))
    variables = bucket.variables(f"https://localhost:{bucket.port}")
    assert "certificate" in cluster.refusal(variables)
    variables["AWS_CA_BUNDLE"] = certificate
    with serve(cluster.binary, "--store", f"s3://{NAME}/{cluster.prefix}", env=variables) as server:
        assert Caller(server.address).json("PUT", SET, b"a")["version"] == 1


def empty_variables_count_as_unset(cluster: Cluster) -> None:
    tokens = set[str | None]()

    def note_token(request: Request, carry_out: Callable[[], Response]) -> Response:
        tokens.add(request.headers.get("X-Amz-Security-Token"))
        return carry_out()

    cluster.bucket.intercept = note_token
    empty = dict.fromkeys(["AWS_SESSION_TOKEN", "AWS_CA_BUNDLE", "AWS_UNSIGNED_PAYLOAD"], "")
    cluster.start(variables=empty).json("PUT", SET, b"a")
    assert tokens == {None}, tokens


def the_cache_stays_within_its_limit(cluster: Cluster) -> None:
    """A segment takes about six times its text, so the cache has room for one of these."""
    limit, text = 1 << 20, random.Random(1).randbytes(60_000).hex().encode()
    small = cluster.start(variables={"FYKE_MAX_CACHE_BYTES": str(limit)})

    def used() -> int:
        return int(small.call("GET", "/metrics").body.split(b"\nfyke_cache_bytes ")[1].split()[0])

    def is_full(reply: Reply) -> bool:
        return reply.status == 507 and b"--max-cache-bytes" in reply.body

    small.json("PUT", f"{INDEX}/documents/a", text)
    assert limit / 2 < used() <= limit
    assert is_full(small.call("PUT", f"{INDEX}/documents/b", text))
    assert len(cluster.objects("indexes/texts/blobs")) == 1

    # An index that another server has made too large is refused, and not served as it was.
    large = cluster.start()
    large.json("PUT", f"{INDEX}/documents/b", text)
    eventually(lambda: is_full(small.call("GET", f"{INDEX}/count?q=a")))
    large.call("DELETE", f"{INDEX}/documents/a")
    assert small.json("GET", INDEX)["documents"] == 1
    assert small.call("DELETE", INDEX).status == 204
    eventually(lambda: used() == 0)


def racing_writes_lose_nothing(cluster: Cluster) -> None:
    replicas = cluster.start_three()
    words = [f"w{number}" for number in range(45)]

    def write(number: int) -> int:
        patch, put = write_word(replicas[number % 3], words[number])
        assert (patch.status, put.status) == (200, 201), (patch, put)
        return int(json.loads(patch.body)["version"])

    def create(replica: Replica) -> int:
        return replica.call("PUT", "/v1/patterns/once", b"x", {"If-None-Match": "*"}).status

    with ThreadPoolExecutor(9) as pool:
        assert sorted(pool.map(write, range(45))) == list(range(2, 47))
        assert sorted(pool.map(create, replicas)) == [201, 412, 412]
    for replica in [*replicas, cluster.start()]:
        assert_has(replica, {"first", *words})


def a_named_version_is_seen_at_once(cluster: Cluster) -> None:
    writer, reader = cluster.start(), cluster.start(refresh="1h")
    # The large document's segment waits for a place among the uploads, and is downloaded in pieces.
    for version, text in enumerate([b"one", b"two" * 150_000], start=1):
        writer.json("PUT", SET, text[:3])
        writer.json("PUT", f"{INDEX}/documents/only", text)
        assert reader.json("POST", f"{SET}/scan?min_version={version}", text[:3])["count"] == 1
        path = f"{INDEX}/count?q={text[:3].decode()}&min_version={version}"
        assert reader.json("GET", path)["count"] == len(text) // 3


def a_stream_outlives_its_replica(cluster: Cluster) -> None:
    text = "".join(random.Random(1).choices(["a", "b", "é", "ab"], k=4000)).encode()
    survivor = cluster.start(refresh="1h")

    def converse(socket: ClientConnection, start: int, end: int) -> Iterator[Any]:
        for at in range(start, end, 97):
            socket.send(text[at : min(at + 97, end)])
            yield json.loads(socket.recv(30))

    def finish(replica: Replica, path: str, start: int) -> list[Any]:
        with replica.stream(path) as socket:
            answers = list(converse(socket, start, len(text)))
            socket.send(b"")
            return [*answers, json.loads(socket.recv(30))]

    for query, output in [("unit=char", "matches"), ("mode=redact", "text")]:
        doomed, path = cluster.start(), f"{SET}/stream?checkpoints=true&{query}"
        doomed.json("PUT", SET, "abab\nbéa\naabba\néé".encode())
        unbroken = finish(doomed, path, 0)
        with doomed.stream(path) as socket:
            answers = list(converse(socket, 0, len(text) // 2))
            # The stream's version is no longer the newest when it is resumed.
            doomed.json("PUT", SET, b"a")
            socket.send(text[len(text) // 2 :])
            os.kill(doomed.pid, signal.SIGKILL)
            try:
                while True:
                    answers.append(json.loads(socket.recv(30)))
            except ConnectionClosed as closed:
                assert closed.rcvd is None
        checkpoint = answers[-1]["checkpoint"]
        answers += finish(survivor, f"{path}&resume={checkpoint['token']}", checkpoint["from"])
        joined, whole = ([x for one in run for x in one[output]] for run in (answers, unbroken))
        assert joined == whole and answers[-1]["count"] == unbroken[-1]["count"] > 100


def an_outage_loses_nothing(cluster: Cluster, fault: Fault) -> None:
    """Writers run before, during and after it, three to a replica so that some wait their turn."""
    replicas = cluster.start_three()
    acknowledged, failed = {"first"}, set[str]()
    numbers, stop = count(), threading.Event()

    def keep_writing(replica: Replica) -> None:
        while not stop.is_set() and (number := next(numbers)) < 2000:
            replies = write_word(replica, word := f"w{number}")
            for reply in (reply for reply in replies if reply.status >= 300):
                problem = json.loads(reply.body)
                assert (reply.status, problem["code"]) == (503, "storage_unavailable"), reply
                assert "bucket" in problem["detail"] and "Retry-After" in reply.headers, reply
                # A request gives up after 10 s of silence. If another succeeded meanwhile, it takes
                # a second one to show the outage. Three writers in turn would take over 30 s.
                assert reply.seconds < 29 and SECRET not in problem["detail"], reply
                time.sleep(0.2)
            (acknowledged if all(reply.status < 300 for reply in replies) else failed).add(word)

    # A replica stops serving a set once it has seen a newer version that it cannot load. That may
    # befall the set that is being written, but not this one, which every replica has loaded.
    quiet = f"{SET}-quiet"
    assert replicas[0].call("PUT", quiet, b"<first>").status == 201
    assert all(one.call("POST", f"{quiet}/scan", b"").status == 200 for one in replicas)

    with ThreadPoolExecutor(9) as pool, replicas[0].stream(f"{quiet}/stream?follow=true") as socket:
        writers = [pool.submit(keep_writing, replica) for replica in replicas * 3]
        try:
            eventually(lambda: len(acknowledged) > 9)
            with cluster.bucket.having(fault):
                eventually(lambda: len(failed) >= 9 or any(writer.done() for writer in writers))
                socket.send("<first>")
                assert len(json.loads(socket.recv(4))["matches"]) == 1
                for replica in replicas:
                    for method, path, body in [
                        ("GET", "/readyz", None),
                        ("POST", f"{quiet}/scan", b"<first>"),
                        ("GET", f"{INDEX}/search?q=first", None),
                        ("GET", f"{INDEX}/documents/first", None),
                    ]:
                        reply = replica.call(method, path, body)
                        assert reply.status == 200 and reply.seconds < 4, (path, reply)
            before = len(acknowledged)
            eventually(lambda: len(acknowledged) > before + 9)
        finally:
            stop.set()
            for writer in writers:
                writer.result()
    for replica in [*replicas, cluster.start()]:
        assert_has(replica, acknowledged, perhaps=failed)


def a_closed_bucket_loses_nothing(cluster: Cluster) -> None:
    an_outage_loses_nothing(cluster, Fault.REFUSES_CONNECTIONS)


def a_silent_bucket_loses_nothing(cluster: Cluster) -> None:
    an_outage_loses_nothing(cluster, Fault.IS_SILENT)


def a_repeated_write_happens_once(cluster: Cluster) -> None:
    replica = cluster.start_three()[0]
    faults = [Fault.LOSES_REPLIES, Fault.DECIDES_LATE]
    for version, fault in enumerate(faults, start=2):
        with cluster.bucket.having(fault):
            patch, put = write_word(replica, fault.name)
        assert (json.loads(patch.body).get("version"), put.status) == (version, 201), (patch, put)
    assert_has(cluster.start(), {"first", *(fault.name for fault in faults)})


def a_copy_is_a_backup(cluster: Cluster) -> None:
    """Copies a bucket in use to a folder as the manual says, and that folder to a bucket."""
    replica, direct = cluster.start_three()[0], cluster.direct()
    words = [f"w{number}" for number in range(20)]

    def copy_what_is_new(folder: Path) -> bool:
        new = [key for key in cluster.objects() if not (folder / key).exists()]
        for key in new:
            if (reply := direct.call("GET", f"/{NAME}/{key}")).status == 200:
                (folder / key).parent.mkdir(parents=True, exist_ok=True)
                (folder / key).write_bytes(reply.body)
        return bool(new)

    backup = Path(cluster.running.enter_context(tempfile.TemporaryDirectory()))
    for word in words:
        write_word(replica, word)
        copy_what_is_new(backup)
    eventually(lambda: not copy_what_is_new(backup))
    store, restored = backup / cluster.prefix, f"{cluster.prefix}-restored"
    for file in filter(Path.is_file, store.rglob("*")):
        direct.call("PUT", f"/{NAME}/{restored}/{file.relative_to(store)}", file.read_bytes())
    for copy in [str(store), f"s3://{NAME}/{restored}"]:
        server = cluster.start(store=copy)
        write_word(server, "later")
        assert_has(server, {"first", "later", *words})


if __name__ == "__main__":
    run_checks(
        __doc__,
        new_cluster,
        the_bucket_is_atomic,
        an_unfit_bucket_is_refused,
        a_bucket_is_reached_through_tls,
        empty_variables_count_as_unset,
        the_cache_stays_within_its_limit,
        racing_writes_lose_nothing,
        a_named_version_is_seen_at_once,
        a_stream_outlives_its_replica,
        a_closed_bucket_loses_nothing,
        a_silent_bucket_loses_nothing,
        a_repeated_write_happens_once,
        a_copy_is_a_backup,
    )
