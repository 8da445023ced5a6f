"""The private server of `fyke.serve`."""

import os
import subprocess
import sys
from pathlib import Path

import fyke
from manual import check_page
from outages import command_of, descendants, failing_with, wait_for_end

VARIABLES = os.environ | {"PYTHONPATH": str(Path(fyke.__file__).parents[1])}


def test_it_is_private_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setenv("FYKE_STORE", str(tmp_path / "elsewhere"))
    monkeypatch.setenv("FYKE_MAX_SET_PATTERNS", "1")
    before = set(descendants(os.getpid()))
    with fyke.serve() as client:
        assert client.url.startswith("http://127.0.0.1:")
        client.set("s").put(["plum-7731", "pear"], secret=True)
        started = set(descendants(os.getpid())) - before
        assert started and not any(client.api_key in command_of(pid) for pid in started)
        assert client.api_key not in repr(client)
        with fyke.Client(client.url, api_key="") as stranger, failing_with("unauthorized"):
            stranger.set("s").describe()
    client.close()
    assert not any(map(command_of, started))
    assert list(tmp_path.iterdir()) == []


def test_a_store_outlasts_it(tmp_path):
    with fyke.serve(tmp_path / "store") as client:
        client.set("s").put(["plum"])
    with fyke.serve(tmp_path / "store", max_set_patterns=1) as client:
        assert client.set("s").redact("a plum") == "a [REDACTED]"
        with failing_with("too_large"):
            client.set("s").patch(add=["pear"])


def test_a_failed_start_says_why(tmp_path, monkeypatch):
    with failing_with("cannot_start") as caught:
        fyke.serve(max_memory="plenty")
    assert "plenty" in caught.value.detail
    monkeypatch.setenv("FYKE_BINARY", str(tmp_path / "missing"))
    with failing_with("cannot_start"):
        fyke.serve()


def test_a_program_can_exit_with_a_stream_open():
    program = (
        "import fyke; s = fyke.serve().inline(['a']).redact_stream(['b', 'c']); print(next(s))"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], env=VARIABLES, timeout=120)
    assert printed == b"b\n"


def test_it_ends_when_its_owner_is_killed(tmp_path):
    program = "import fyke; client = fyke.serve(); client.set('s').put(['a']); input('ready\\n')"
    with subprocess.Popen(
        [sys.executable, "-uc", program],
        env=VARIABLES | {"TMPDIR": str(tmp_path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as owner:
        assert owner.stdout.readline() == b"ready\n"
        started = descendants(owner.pid)
        assert started and list(tmp_path.iterdir())
        owner.kill()
    wait_for_end(started)
    assert list(tmp_path.iterdir()) == []


def test_the_manual_holds():
    check_page("python.md")
