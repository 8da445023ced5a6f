"""Starting a private server."""

import importlib.metadata
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from ._client import Client
from ._errors import Error
from ._methods import method
from ._wire import to_word

Settings = Mapping[str, str | int | bool]

SUPERVISOR = Path(__file__).with_name("_supervisor.py")
GREETING = "fyke is listening on "


class PrivateClient(Client):
    """The client of a private server. Closing it stops that server."""

    def __init__(self, supervisor: "subprocess.Popen[bytes]", api_key: str) -> None:
        super().__init__(await_url(supervisor), api_key, timeout=None)
        self._supervisor = supervisor

    @method
    async def close(self) -> None:
        """Stops the server, and waits until it has ended."""
        await self._session.transport.close()
        stop(self._supervisor)


def serve(
    store: str | os.PathLike[str] | None = None,
    *,
    api_key: str | None = None,
    **settings: str | int | bool,
) -> Client:
    """Starts a server and returns its client. The end of a `with` block, or `close`, stops it.

    The server listens on a free port of loopback, and needs `api_key`, which by default is random.
    `store` is a folder or `s3://BUCKET/PREFIX`; without one, nothing outlasts the server.
    `settings` are the flags of `fyke serve`, such as `max_memory="2GiB"` or `log="info"`.

    The server also ends with this process, even if that is killed. It ignores `FYKE_*` variables.
    """
    api_key = api_key or secrets.token_urlsafe(24)
    command = [binary(), "serve", *flags({"listen": "127.0.0.1:0", "log": "off", **settings})]
    variables = {name: value for name, value in os.environ.items() if not name.startswith("FYKE_")}
    scratch = tempfile.mkdtemp(prefix="fyke-") if store is None else ""
    # Other users of the machine can read a process's arguments, but not its variables.
    variables |= {"FYKE_API_KEY": api_key, "FYKE_STORE": scratch or os.fspath(store or "")}
    supervisor = subprocess.Popen(
        [sys.executable, "-I", "-S", SUPERVISOR, scratch, *command],
        env=variables,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if "log" in settings else subprocess.PIPE,
        # Ctrl-C is for this process to handle: interrupting a notebook's cell keeps the server.
        start_new_session=True,
    )
    try:
        return PrivateClient(supervisor, api_key)
    except BaseException:
        stop(supervisor)
        raise


def stop(supervisor: "subprocess.Popen[bytes]") -> None:
    if supervisor.stdin and not supervisor.stdin.closed:
        # Closing the pipe would not do, since a forked child may hold it open too.
        supervisor.communicate(b"\n")


def await_url(supervisor: "subprocess.Popen[bytes]") -> str:
    assert supervisor.stdout
    greeting = supervisor.stdout.readline().decode()
    if greeting.startswith(GREETING):
        return greeting.removeprefix(GREETING).strip()
    complaint = supervisor.stderr.read() if supervisor.stderr and not greeting else b""
    cause = complaint.decode(errors="replace").strip() or "see the standard error"
    raise Error("cannot_start", f"the server did not start: {cause}")


def flags(settings: Settings) -> Iterator[str]:
    for name, value in settings.items():
        flag = "--" + name.replace("_", "-")
        if value is not False:
            yield flag if value is True else f"{flag}={to_word(value)}"


def binary() -> str:
    """The program that `FYKE_BINARY` names, or else the one that was installed with this package."""
    if chosen := os.environ.get("FYKE_BINARY"):
        if program := shutil.which(chosen):
            return program
        raise Error("cannot_start", f"FYKE_BINARY is {chosen!r}, which is not a program")
    # `pip install --target` puts the program beside the package, but records another place.
    places = [Path(__file__).parents[1] / "bin"]
    with suppress(importlib.metadata.PackageNotFoundError):
        files = importlib.metadata.files("fyke") or []
        places[:0] = [Path(file.locate()).parent for file in files if file.stem == "fyke"]
    if program := shutil.which("fyke", path=os.pathsep.join(map(str, places))):
        return program
    raise Error("cannot_start", "fyke's program is missing: install the wheel, or set FYKE_BINARY")
