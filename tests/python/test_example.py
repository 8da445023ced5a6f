"""The FastAPI example under uvicorn, between a stand-in for a model's API and a real client."""

import json
import os
import secrets
import socket
import subprocess
import sys
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from queue import Queue
from threading import Thread

import fyke
import httpx2
import pytest
from conftest import ROOT
from outages import Restartable


class Model(BaseHTTPRequestHandler):
    """Replies with the tokens that the test puts in its queue, until it gets `None`."""

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(200)
        self.send_header("Content-Type", "text/event-stream")
        self.end_headers()
        for token in iter(self.server.tokens.get, None):
            event = {"type": "response.output_text.delta", "delta": token}
            self.wfile.write(f"event: {event['type']}\ndata: {json.dumps(event)}\n\n".encode())

    def log_message(self, *_):
        pass


@contextmanager
def example(server):
    """The example's URL, and a function that makes the model say tokens."""
    with (
        ThreadingHTTPServer(("127.0.0.1", 0), Model) as model,
        socket.create_server(("127.0.0.1", 0)) as listener,
    ):
        model.tokens = Queue()
        Thread(target=model.serve_forever, daemon=True).start()
        variables = {
            "FYKE_URL": server.url,
            "FYKE_API_KEY": server.key,
            "OPENAI_BASE_URL": f"http://127.0.0.1:{model.server_port}/v1",
            "OPENAI_API_KEY": secrets.token_hex(),
            "PYTHONPATH": os.pathsep.join([str(ROOT / "python"), str(ROOT / "examples")]),
            "PYTHONDONTWRITEBYTECODE": "1",
        }
        command = [sys.executable, "-m", "uvicorn", "chat:app", "--fd", str(listener.fileno())]
        with subprocess.Popen(command, env=variables, pass_fds=[listener.fileno()]) as uvicorn:
            try:
                url = f"http://127.0.0.1:{listener.getsockname()[1]}/chat?model=m&prompt=p"
                yield url, lambda *tokens: [model.tokens.put(token) for token in tokens]
            finally:
                uvicorn.kill()
                model.shutdown()


@pytest.fixture
def server(tmp_path):
    with Restartable(tmp_path) as server:
        with fyke.Client(server.url, server.key) as client:
            client.set("secrets").put(["plum-7731"], secret=True)
        yield server


def test_it_is_short():
    assert len((ROOT / "examples/chat.py").read_text().splitlines()) < 20


def test_nothing_is_lost_when_the_server_restarts_inside_a_secret(server):
    with (
        example(server) as (url, say),
        httpx2.stream("POST", url, timeout=600, trust_env=False) as reply,
    ):
        pieces = reply.iter_text()
        say("The key is plu")
        assert next(pieces) == "The key is "
        # The next tokens come while no server runs.
        server.stop("kill")
        say("m-77", "", "31, or plum-")
        server.start()
        assert next(pieces) == "[REDACTED], or "
        server.stop("terminate")
        say("7731", " and not plum-77", None)
        server.start()
        assert "".join(pieces) == "[REDACTED] and not plum-77"


def test_a_reply_that_cannot_be_masked_breaks_off(server):
    with fyke.Client(server.url, server.key) as client:
        client.set("secrets").delete()
    with example(server) as (url, say), pytest.raises(httpx2.RemoteProtocolError):
        say("plum-7731", None)
        httpx2.post(url, timeout=600, trust_env=False)
