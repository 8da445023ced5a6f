"""Runs the commands of manual pages as they are written, but for the server's address.

Each page gets a new server and an empty folder that has `examples`. Its `sh` blocks run in order,
and one that is followed directly by a `text` block must print exactly that. Its `python` blocks run
after them.
"""

import argparse
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import serve

ROOT = Path(__file__).resolve().parents[2]
BLOCKS = re.compile(r"^```sh\n(.*?)^```\n(?:\s*^```text\n(.*?)^```$)?", re.DOTALL | re.MULTILINE)
PROGRAMS = re.compile(r"^```python\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def run_page(binary: Path, page: Path) -> None:
    blocks = BLOCKS.findall(page.read_text())
    assert blocks, f"{page} has no commands"
    blocks += [
        (f"python3 -c {shlex.quote(code)}", "") for code in PROGRAMS.findall(page.read_text())
    ]
    # The blocks' `fyke` is the binary, and their `python3` is this one, which has `websockets`.
    folders = [str(binary.resolve().parent), str(Path(sys.executable).parent), os.environ["PATH"]]
    with serve(binary) as server, tempfile.TemporaryDirectory() as folder:
        Path(folder, "examples").symlink_to(ROOT / "examples")
        variables = {
            "PATH": os.pathsep.join(folders),
            "FYKE_URL": f"http://{server.address}",
            "no_proxy": "127.0.0.1",
        }
        for commands, expected in blocks:
            script = re.sub(r"(localhost|127\.0\.0\.1):7431", server.address, commands)
            printed = subprocess.run(
                ["bash", "-e", "-c", script],
                cwd=folder,
                env=os.environ | variables,
                stdout=subprocess.PIPE,
                text=True,
                timeout=300,
                check=True,
            ).stdout
            if expected and printed.strip() != expected.strip():
                sys.exit(f"{page}:\n{commands}\nprinted:\n{printed}\ninstead of:\n{expected}")
    print(f"{page}: all {len(blocks)} blocks ran")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("pages", type=Path, nargs="+")
    arguments = parser.parse_args()
    for page in arguments.pages:
        run_page(arguments.binary, page)


if __name__ == "__main__":
    main()
