"""Installs the binary outside the checkout, from the package and from git, and tries each.

What matters here is that no file is missing, so the builds are unoptimized and share the
checkout's compiled dependencies.
"""

import re
import subprocess
import tarfile
import tempfile
import urllib.request
from pathlib import Path

from harness import serve
from recipes import ROOT
from websockets.sync.client import connect

TARGET = ROOT / "target"


def cargo(*arguments: str | Path, folder: Path) -> None:
    subprocess.run(["cargo", *arguments, "--locked", "--quiet"], cwd=folder, check=True)


def check(source: list[str | Path], root: Path) -> None:
    root.mkdir()
    cargo("install", *source, "--debug", "--root", root, "--target-dir", TARGET, folder=root)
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
        check(["--path", scratch / "source" / package.stem], scratch / "from-package")
        check(["--git", commit_checkout(scratch / "repository")], scratch / "from-git")


if __name__ == "__main__":
    main()
