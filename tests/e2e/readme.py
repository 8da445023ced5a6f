"""Runs every command of the README as it is written, from the checkout.

The block that starts the server stays in the background. One that is followed directly by a `text`
block must print exactly that. `cargo test` is left to the caller, who must run it.
"""

import os
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from recipes import BLOCKS, ROOT

DEFAULT_ADDRESS = ("127.0.0.1", 7431)


def start_server(command: str, variables: dict[str, str], stack: ExitStack) -> None:
    # Binding fails if the port is taken, so that the commands never reach another's server.
    socket.create_server(DEFAULT_ADDRESS).close()
    server = subprocess.Popen(
        ["bash", "-c", f"exec {command}"],
        cwd=ROOT,
        env=variables,
        stdout=subprocess.PIPE,
        text=True,
    )
    stack.enter_context(server)
    stack.callback(server.terminate)
    assert server.stdout
    greeting = server.stdout.readline()
    assert "http://127.0.0.1:7431" in greeting, f"the server printed {greeting!r}"


def main() -> None:
    blocks = BLOCKS.findall((ROOT / "README.md").read_text())
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory())
        folders = [f"{scratch}/bin", str(Path(sys.executable).parent), os.environ["PATH"]]
        variables = os.environ | {
            "PATH": os.pathsep.join(folders),
            "CARGO_INSTALL_ROOT": scratch,
            "FYKE_STORE": f"{scratch}/store",
            "no_proxy": ",".join(["localhost,127.0.0.1", os.environ.get("no_proxy", "")]),
        }
        for commands, expected in blocks:
            if commands.strip() == "cargo test":
                continue
            if commands.strip().endswith(" serve"):
                start_server(commands, variables, stack)
                continue
            printed = subprocess.check_output(
                ["bash", "-e", "-c", commands], cwd=ROOT, env=variables, text=True
            )
            if expected and printed.strip() != expected.strip():
                sys.exit(f"{commands}\nprinted:\n{printed}\ninstead of:\n{expected}")
    print(f"README.md: all {len(blocks)} blocks hold")


if __name__ == "__main__":
    main()
