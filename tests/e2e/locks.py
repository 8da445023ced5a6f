"""Checks that servers which share a folder lose nothing where locks work as on NFS, or not at all.

A library that replaces `flock` stands in for the file system. Linux only.
"""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from caller import eventually, run_checks
from harness import serve

FLOCK = """
#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

int flock(int file, int operation) {
    int is_shared = operation & LOCK_SH;
    int is_write_only = (fcntl(file, F_GETFL) & O_ACCMODE) == O_WRONLY;
    int failure = FAILURE;
    if (!failure) return syscall(SYS_flock, file, operation);
    errno = failure;
    return -1;
}
"""


@dataclass
class Setting:
    binary: Path
    folder: Path


def a_write_in_progress_survives(setting: Setting, failure: str) -> None:
    """`failure` is the error of the first server's `flock`, as an expression in C."""
    library, store = setting.folder / "flock.so", setting.folder / "store"
    command = ["cc", "-shared", "-fPIC", f"-DFAILURE={failure}", "-o", str(library), "-xc", "-"]
    subprocess.run(command, input=FLOCK, text=True, check=True)
    with serve(setting.binary, "--store", str(store), env={"LD_PRELOAD": str(library)}) as first:
        first.put_set("words", b"a")
        in_progress, abandoned = (store / "sets/words/blobs" / (digit * 32) for digit in "01")
        for blob, age in [(in_progress, 60), (abandoned, 24 * 3600)]:
            blob.touch()
            os.utime(blob, (time.time() - age,) * 2)
        with serve(setting.binary, "--store", str(store)):
            # This shows that the second server has cleaned up.
            eventually(lambda: not abandoned.exists())
            time.sleep(0.2)
            assert in_progress.exists()


def a_shared_lock_needs_a_readable_file(setting: Setting) -> None:
    a_write_in_progress_survives(setting, "is_shared && is_write_only ? EBADF : 0")


def one_server_has_no_locks(setting: Setting) -> None:
    a_write_in_progress_survives(setting, "ENOLCK")


@contextmanager
def new_setting(binary: Path) -> Iterator[Setting]:
    with tempfile.TemporaryDirectory() as folder:
        yield Setting(binary, Path(folder))


if __name__ == "__main__":
    run_checks(__doc__, new_setting, a_shared_lock_needs_a_readable_file, one_server_has_no_locks)
