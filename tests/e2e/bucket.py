"""A real S3 server, moto, on this machine alone and with the faults that buckets have."""

import io
import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from enum import Enum, auto
from typing import Self
from wsgiref.types import StartResponse, WSGIEnvironment

from moto.moto_server.werkzeug_app import create_backend_app
from werkzeug import Request, Response
from werkzeug.serving import make_server

NAME = "fyke"
SECRET = "dummy-secret"

# Answers a request in the bucket's place. Its second argument lets the bucket carry the request out.
Interceptor = Callable[[Request, Callable[[], Response]], Response]


class Fault(Enum):
    REFUSES_CONNECTIONS = auto()
    # Requests wait, and are carried out when the fault ends: long after their clients gave up.
    IS_SILENT = auto()
    DENIES_ACCESS = auto()
    IGNORES_CREATE_ONLY = auto()
    IGNORES_START_AFTER = auto()
    # The first write of each object is carried out, and answered with 500.
    LOSES_REPLIES = auto()
    # The first write of each object is answered with 500 and the second with 409, as it is still
    # undecided. It is carried out just before the third.
    DECIDES_LATE = auto()


class Bucket:
    """Listens on a free loopback port, or on the `unix://` socket `host`.

    `tls` names the files of a certificate and its key.
    """

    def __init__(self, host: str = "127.0.0.1", tls: tuple[str, str] | None = None) -> None:
        logging.getLogger("werkzeug").setLevel(logging.CRITICAL)
        self.port = 0
        self.intercept: Interceptor = lambda _, carry_out: carry_out()
        # The speed of the link that all uploads share, if it is slow.
        self.bytes_per_second: int | None = None
        self._link = threading.Lock()
        # How many uploads of more than one piece have been on that link at once.
        self.most_uploads = 0
        self._uploads: set[int] = set()
        self._host, self._tls = host, tls
        self._moto = create_backend_app("s3")
        self._fault: Fault | None = None
        self._writes: dict[str, int] = {}
        # Moto looks for an object and then writes it, which is atomic only if requests take turns.
        self._turn = threading.Lock()
        self._moto.test_client().put(f"/{NAME}")

    def __enter__(self) -> Self:
        self._listen()
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    def variables(self, endpoint: str = "") -> dict[str, str]:
        """What points a client at this server, and keeps it from looking for keys elsewhere."""
        endpoint = endpoint or f"http://127.0.0.1:{self.port}"
        return {
            "AWS_ENDPOINT_URL": endpoint,
            "AWS_ENDPOINT_URL_S3": endpoint,
            "AWS_REGION": "us-east-1",
            "AWS_ACCESS_KEY_ID": "dummy",
            "AWS_SECRET_ACCESS_KEY": SECRET,
            "AWS_SESSION_TOKEN": SECRET,
            "NO_PROXY": "*",
        }

    @contextmanager
    def having(self, fault: Fault) -> Iterator[None]:
        self._fault = fault
        if fault is Fault.REFUSES_CONNECTIONS:
            self._close()
        try:
            yield
        finally:
            self._fault = None
            if fault is Fault.REFUSES_CONNECTIONS:
                self._listen()

    def _listen(self) -> None:
        self._server = make_server(
            self._host, self.port, self._serve, threaded=True, ssl_context=self._tls
        )
        self.port = self._server.port
        self._thread = threading.Thread(target=self._server.serve_forever, daemon=True)
        self._thread.start()

    def _close(self) -> None:
        self._server.shutdown()
        self._thread.join()

    def _serve(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        environ["wsgi.input"] = self._receive(Request(environ))
        while self._fault is Fault.IS_SILENT:
            time.sleep(0.05)

        def answer() -> Response:
            with self._turn:
                return self._answer(environ)

        return self.intercept(Request(environ), answer)(environ, start)

    def _receive(self, request: Request) -> io.BytesIO:
        pieces = []
        while piece := request.stream.read(32 << 10):
            pieces.append(piece)
            if self.bytes_per_second:
                if len(pieces) > 1:
                    self._uploads.add(id(request))
                with self._link:
                    self.most_uploads = max(self.most_uploads, len(self._uploads))
                    time.sleep(len(piece) / self.bytes_per_second)
        self._uploads.discard(id(request))
        return io.BytesIO(b"".join(pieces))

    def _answer(self, environ: WSGIEnvironment) -> Response:
        def carry_out() -> Response:
            environ["wsgi.input"].seek(0)
            return Response.from_app(self._moto, environ, buffered=True)

        path, attempt = environ["PATH_INFO"], 0
        if environ["REQUEST_METHOD"] == "PUT":
            attempt = self._writes[path] = self._writes.get(path, 0) + 1
        match self._fault, attempt:
            case Fault.DENIES_ACCESS, _:
                return error(403, "SignatureDoesNotMatch")
            case Fault.IGNORES_CREATE_ONLY, _:
                environ.pop("HTTP_IF_NONE_MATCH", None)
            case Fault.IGNORES_START_AFTER, _:
                environ["QUERY_STRING"] = environ["QUERY_STRING"].replace("start-after=", "x-id=")
            case Fault.LOSES_REPLIES, 1:
                carry_out()
                return error(500, "InternalError")
            case Fault.DECIDES_LATE, 1:
                return error(500, "InternalError")
            case Fault.DECIDES_LATE, 2 if "HTTP_IF_NONE_MATCH" in environ:
                return error(409, "ConditionalRequestConflict")
            case Fault.DECIDES_LATE, 3:
                carry_out()
        return carry_out()


def error(status: int, code: str) -> Response:
    """S3's errors may quote the request, with its session token."""
    quote = f"<CanonicalRequest>x-amz-security-token:{SECRET}</CanonicalRequest>"
    return Response(f"<Error><Code>{code}</Code>{quote}</Error>", status)
