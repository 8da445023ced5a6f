"""What can happen to one request to a bucket, and ways to make it happen to chosen requests."""

import os
import socket
import struct
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bucket import Bucket, Interceptor, error
from werkzeug import Request, Response

Choice = Callable[[Request], bool]
CarryOut = Callable[[], Response]


@contextmanager
def upset(
    bucket: Bucket, choice: Choice, mishap: Interceptor, seconds: float = 0
) -> Iterator[None]:
    """`mishap` befalls the next chosen request, and those within `seconds` of it. One must come."""
    before, lock = bucket.intercept, threading.Lock()
    times: list[float] = []

    def intercept(request: Request, carry_out: CarryOut) -> Response:
        if not choice(request):
            return carry_out()
        with lock:
            times.append(time.monotonic())
            is_upset = times[-1] - times[0] <= seconds
        return mishap(request, carry_out) if is_upset else carry_out()

    bucket.intercept = intercept
    try:
        yield
    finally:
        bucket.intercept = before
    assert times, f"no request was chosen by {choice.__name__}"


def any_request(_: Request) -> bool:
    return True


def a_creation(request: Request) -> bool:
    """The write of a manifest, or of the object that a starting server tries the bucket with."""
    return request.method == "PUT" and "If-None-Match" in request.headers


def an_upload(request: Request) -> bool:
    return request.method == "PUT"


def a_completion(request: Request) -> bool:
    return request.method == "POST" and "uploadId" in request.args


def a_download(request: Request) -> bool:
    return request.method == "GET" and "/blobs/" in request.path


def a_listing(request: Request) -> bool:
    return "list-type" in request.args


def a_removal(request: Request) -> bool:
    return request.method == "DELETE" or "delete" in request.args


def is_reset(request: Request, _: CarryOut) -> Response:
    reset(request)
    raise ConnectionResetError


def is_reset_once_done(request: Request, carry_out: CarryOut) -> Response:
    carry_out()
    return is_reset(request, carry_out)


def is_refused(status: int, code: str) -> Interceptor:
    return lambda *_: error(status, code)


def is_slow(_: Request, carry_out: CarryOut) -> Response:
    """The reply comes after the server has stopped waiting for it."""
    time.sleep(6)
    return carry_out()


def is_cut(after: float) -> Interceptor:
    """Half of the reply's body comes in the course of `after` seconds, and then a reset."""

    def mishap(request: Request, carry_out: CarryOut) -> Response:
        reply = carry_out()
        body = reply.get_data()
        step = len(body) // 20

        def pieces() -> Iterator[bytes]:
            for number in range(10):
                yield body[number * step : (number + 1) * step]
                time.sleep(after / 10)
            reset(request)

        reply.content_length = len(body)
        return Response(pieces(), reply.status, reply.headers)

    return mishap


def goes_silent_after_200(_: Request, carry_out: CarryOut) -> Response:
    carry_out()

    def pieces() -> Iterator[bytes]:
        yield b" "
        time.sleep(3600)

    return Response(pieces())


def reset(request: Request) -> None:
    """Closes the connection with a TCP reset, and leaves the server a closed one in its place."""
    connection = request.environ["werkzeug.socket"]
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    stand_in, peer = socket.socketpair()
    with stand_in, peer:
        os.dup2(stand_in.fileno(), connection.fileno(), inheritable=False)
