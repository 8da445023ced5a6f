"""Runs a server for as long as the process that wants it lives.

    python _supervisor.py SCRATCH COMMAND...

That process holds this one's standard input, which ends however it dies. At that end, or at the
first byte, the server is stopped. Then the folder SCRATCH, if the name is not empty, is removed,
since it may hold secrets.
"""

import os
import shutil
import signal
import subprocess
import sys
import threading


def supervise(scratch: str, command: list[str]) -> int:
    try:
        with subprocess.Popen(command, stdin=subprocess.DEVNULL) as server:
            signal.signal(signal.SIGTERM, lambda *_: server.terminate())
            threading.Thread(target=stop_when_asked, args=[server], daemon=True).start()
            return server.wait()
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


def stop_when_asked(server: "subprocess.Popen[bytes]") -> None:
    os.read(sys.stdin.fileno(), 1)
    server.terminate()


if __name__ == "__main__":
    sys.exit(supervise(sys.argv[1], sys.argv[2:]))
