"""Installs fyke outside the checkout in each way that users do, and tries each result.

Cargo installs from the crate's package and from git, and pip from the wheel and from git.

What matters here is that no file is missing, so the builds are unoptimized and share the
checkout's compiled dependencies.
"""

import os
import re
import subprocess
import sys
import tarfile
import tempfile
import urllib.request
import venv
from pathlib import Path

from harness import serve
from recipes import ROOT
from websockets.sync.client import connect

TARGET = ROOT / "target"

# It runs under `mypy --strict` too, where an unused `type: ignore` is an error.
PROGRAM = """
import asyncio
from typing import assert_type

import fyke


async def mask(url: str, key: str | None) -> str:
    async with fyke.AsyncClient(url, api_key=key) as client:
        count = assert_type(await client.index("i").count("a"), int)
        masked = client.set("s").redact_stream(["plum", "-7731"], mask=str(count))
        return "".join([assert_type(piece, str) async for piece in masked])


def mistakes(client: fyke.Client) -> None:
    client.set("s").put(["a"], secrte=True)  # type: ignore[call-arg]
    client.set("s").scan("a", mode="loud")  # type: ignore[arg-type]


with fyke.serve() as client:
    client.set("s").put(["plum-7731", {"regex": "x+", "id": "xs"}], secret=True)
    client.index("i").put_document("d", "banana")
    masked = client.set("s").redact_stream(["key=plu", "", "m-7731;"])
    assert [assert_type(piece, str) for piece in masked] == ["key=", "[REDACTED];"]
    assert assert_type(client.set("s").scan("żx")["matches"][0]["start"], int) == 1
    assert asyncio.run(mask(client.url, client.api_key)) == "3"
"""


def cargo(*arguments: str | Path, folder: Path) -> None:
    subprocess.run(["cargo", *arguments, "--locked", "--quiet"], cwd=folder, check=True)


def pip(*arguments: str | Path, python: str | Path = sys.executable) -> None:
    variables = {"CARGO_TARGET_DIR": str(TARGET), "MATURIN_PEP517_ARGS": "--profile dev"}
    command = [sys.executable, "-m", "pip", "--python", python, "--disable-pip-version-check"]
    subprocess.run([*command, *arguments, "--quiet"], env=os.environ | variables, check=True)


def check_pip(source: str | Path, root: Path) -> None:
    venv.create(root)
    python = root / "bin" / "python"
    pip("install", source, python=python)
    (root / "program.py").write_text(PROGRAM)
    # With no variables, nothing can lead to the checkout or to another fyke.
    subprocess.run([python, "program.py"], cwd=root, env={}, check=True)
    mypy = [sys.executable, "-m", "mypy", "--strict", "--python-executable", str(python)]
    subprocess.run([*mypy, "program.py"], cwd=root, env={}, check=True)
    check_binary(root)
    print(f"{root.name}: the installed package masks a stream, and has its types")


def check_cargo(source: list[str | Path], root: Path) -> None:
    root.mkdir()
    cargo("install", *source, "--debug", "--root", root, "--target-dir", TARGET, folder=root)
    check_binary(root)


def check_binary(root: Path) -> None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with serve(root / "bin" / "fyke") as server:
        page = direct.open(f"http://{server.address}/").read().decode()
        assets = re.findall(r'(?:src|href)="/?([^"#:]+\.(?:js|css))"', page)
        assert assets, "the console names no script or style"
        for asset in assets:
            assert direct.open(f"http://{server.address}/{asset}").read(), f"{asset} is empty"
        url = f"ws://{server.address}/v1/stream?pattern=aba&mode=symbols"
        with connect(url, proxy=None) as stream:
            stream.recv()
            stream.send("ababa")
            assert '"symbols":"00101"' in str(stream.recv())
    print(f"{root.name}: the installed binary serves the console and a stream")


def commit_checkout(repository: Path) -> str:
    """A repository of the tracked files, and its URL. Cargo cannot fetch from a shallow clone."""
    subprocess.run(["git", "checkout-index", "-a", f"--prefix={repository}/"], cwd=ROOT, check=True)
    author = ["-c", "user.name=fyke", "-c", "user.email=fyke@localhost"]
    for command in [["init", "-q"], ["add", "-A"], [*author, "commit", "-qm", "Add all files"]]:
        subprocess.run(["git", *command], cwd=repository, check=True)
    return repository.as_uri()


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        cargo("package", "--no-verify", "--allow-dirty", "--target-dir", scratch, folder=ROOT)
        (package,) = scratch.glob("package/*.crate")
        with tarfile.open(package) as archive:
            archive.extractall(scratch / "source")
        repository = commit_checkout(scratch / "repository")
        # This comes first, while the checkout's own debug build can still be used as it is.
        pip("wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
        (wheel,) = scratch.glob("*.whl")
        check_pip(wheel, scratch / "pip-from-wheel")
        check_pip(f"git+{repository}", scratch / "pip-from-git")
        check_cargo(["--path", scratch / "source" / package.stem], scratch / "cargo-from-package")
        check_cargo(["--git", repository], scratch / "cargo-from-git")


if __name__ == "__main__":
    main()
