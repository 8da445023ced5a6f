"""Checks that a server rides out the passing faults of a bucket, and that no client notices."""

import random
from concurrent.futures import ThreadPoolExecutor

from bucket import Interceptor, error
from caller import eventually, run_checks
from cluster import INDEX, SET, Cluster, new_cluster, write_word
from mishaps import (
    CarryOut,
    Choice,
    a_completion,
    a_creation,
    a_download,
    a_listing,
    a_removal,
    an_upload,
    any_request,
    goes_silent_after_200,
    is_cut,
    is_refused,
    is_reset,
    is_reset_once_done,
    is_slow,
    upset,
)
from werkzeug import Request, Response

MIB = 1 << 20


def is_ridden_out(
    cluster: Cluster, choice: Choice, mishap: Interceptor, seconds: float = 0
) -> None:
    """It happens while a server starts, and again while it writes and deletes."""
    with upset(cluster.bucket, choice, mishap, seconds):
        server = cluster.start(refresh="1h")
    with upset(cluster.bucket, choice, mishap, seconds):
        assert server.json("PUT", SET, b"<secret>")["version"] == 1
        assert server.call("DELETE", SET).status == 204
    assert not cluster.objects("sets/words/blobs")


def a_reset_before_a_commit(cluster: Cluster) -> None:
    is_ridden_out(cluster, a_creation, is_reset)


def a_reset_after_a_commit(cluster: Cluster) -> None:
    is_ridden_out(cluster, a_creation, is_reset_once_done)


def a_reset_of_a_removal(cluster: Cluster) -> None:
    is_ridden_out(cluster, a_removal, is_reset)


def a_listing_that_is_cut(cluster: Cluster) -> None:
    is_ridden_out(cluster, a_listing, is_cut(after=0))


def a_slow_listing(cluster: Cluster) -> None:
    is_ridden_out(cluster, a_listing, is_slow)


def a_second_of_slow_down(cluster: Cluster) -> None:
    is_ridden_out(cluster, any_request, is_refused(503, "SlowDown"), seconds=1.5)


def a_request_timeout(cluster: Cluster) -> None:
    is_ridden_out(cluster, an_upload, is_refused(400, "RequestTimeout"))


def a_download_cut_after_nine_seconds(cluster: Cluster) -> None:
    writer, reader = cluster.start(), cluster.start()
    writer.json("PUT", SET, b"\n".join(b"<%01000d>" % number for number in range(1100)))
    with upset(cluster.bucket, a_download, is_cut(after=9)):
        assert reader.json("POST", f"{SET}/scan", b"<%01000d>" % 1099)["count"] == 1


def five_uploads_on_a_slow_link(cluster: Cluster) -> None:
    """Their segments take ten seconds together."""
    server = cluster.start()
    cluster.bucket.bytes_per_second = 3 * MIB // 2

    def put(number: int) -> int:
        return server.call("PUT", f"/v1/indexes/i{number}/documents/a", text(MIB // 2)).status

    with ThreadPoolExecutor(5) as pool:
        assert list(pool.map(put, range(5))) == [201] * 5
    assert 1 < cluster.bucket.most_uploads <= 4, cluster.bucket.most_uploads


def a_completion_that_goes_silent(cluster: Cluster) -> None:
    """The segment of this document is uploaded in two parts."""
    server, document = cluster.start(), text(3 * MIB)
    with upset(cluster.bucket, a_completion, goes_silent_after_200):
        server.json("PUT", f"{INDEX}/documents/a", document)
    assert cluster.start().call("GET", f"{INDEX}/documents/a").body == document


def blobs_go_soon_after_a_failed_removal(cluster: Cluster) -> None:
    server = cluster.start()
    server.json("PUT", SET, b"<first>")
    write_word(server, "first")
    with upset(cluster.bucket, a_removal, is_refused(403, "AccessDenied"), seconds=60):
        assert [server.call("DELETE", path).status for path in (SET, INDEX)] == [204, 204]
        assert cluster.objects("sets/words/blobs") and cluster.objects("indexes/texts/blobs")
    eventually(lambda: not any("/blobs/" in key for key in cluster.objects()))


def blobs_go_soon_after_a_deletion_without_an_answer(cluster: Cluster) -> None:
    def is_done_but_refused(_: Request, carry_out: CarryOut) -> Response:
        carry_out()
        return error(500, "InternalError")

    server = cluster.start()
    server.json("PUT", SET, b"<secret>")
    with upset(cluster.bucket, a_creation, is_done_but_refused, seconds=60):
        assert server.call("DELETE", SET).status == 503
    eventually(lambda: not cluster.objects("sets/words/blobs"))


def text(size: int) -> bytes:
    return random.Random(1).randbytes(size // 2).hex().encode()


if __name__ == "__main__":
    run_checks(
        __doc__,
        new_cluster,
        a_reset_before_a_commit,
        a_reset_after_a_commit,
        a_reset_of_a_removal,
        a_listing_that_is_cut,
        a_slow_listing,
        a_second_of_slow_down,
        a_request_timeout,
        a_download_cut_after_nine_seconds,
        five_uploads_on_a_slow_link,
        a_completion_that_goes_silent,
        blobs_go_soon_after_a_failed_removal,
        blobs_go_soon_after_a_deletion_without_an_answer,
        # The checks mostly wait, and each has a bucket of its own.
        at_once=6,
    )
