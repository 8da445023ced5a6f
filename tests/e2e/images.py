"""Makes stand-ins for the public base images from this machine's files, so nothing is pulled."""

import io
import json
import os
import re
import shutil
import ssl
import subprocess
import tarfile
from collections.abc import Iterable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def make_builder(tag: str, profile: str) -> None:
    """Cargo, its crates and a finished build, so that cargo in the image finds nothing to compile.

    It still looks at every source file, and fails if one has not reached the image.
    """
    build = ["cargo", "build", "--profile", profile, "--locked", "--message-format=json"]
    messages = map(json.loads, output(*build).splitlines())
    artifacts = [message for message in messages if message["reason"] == "compiler-artifact"]
    binary = next(Path(artifact["executable"]) for artifact in artifacts if artifact["executable"])
    target = binary.parent
    built = [Path(name) for artifact in artifacts for name in artifact["filenames"]]
    # Cargo names the links that it makes in the target folder, and looks at their originals.
    built += [file for file in (target / "deps").glob("*fyke-*") if any(map(file.samefile, built))]

    toolchain = Path(output("rustc", "--print", "sysroot").strip())
    home = Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"))
    files = [*built, target / ".fingerprint", target / "build", *home.glob("config*")]
    files += [home / "registry" / "index", home / "registry" / "cache"]
    files += with_libraries(toolchain / "bin" / "cargo", toolchain / "bin" / "rustc")
    files += with_libraries(Path("/bin/sh"), program("mkdir"), program("cp"))
    # Cargo would build again if these differed.
    settings = re.compile(r"RUSTFLAGS|CARGO_(PROFILE_.*|INCREMENTAL)|CC|CFLAGS|AR")
    variables = {name: value for name, value in os.environ.items() if settings.fullmatch(name)}
    variables |= {
        "PATH": f"{toolchain / 'bin'}:{program('cp').parent}",
        "LD_LIBRARY_PATH": str(toolchain / "lib"),
        "CARGO_HOME": str(home),
        "CARGO_TARGET_DIR": str(target.parent),
        "CARGO_NET_OFFLINE": "true",
    }
    make(tag, files, [f"ENV {name}={json.dumps(value)}" for name, value in variables.items()])


def make_runtime(tag: str, binary: Path) -> None:
    """Libraries and CA certificates, and no shell."""
    certificates = Path(ssl.get_default_verify_paths().cafile or "").read_bytes()
    make(tag, libraries(binary), [], {"etc/ssl/certs/ca-certificates.crt": certificates})


def make_nginx(tag: str) -> None:
    """Debian's nginx, which keeps in a module what the public image has built in."""
    nginx = program("nginx")
    options = subprocess.run([nginx, "-V"], capture_output=True, text=True, check=True).stderr
    module = Path(options.split("--modules-path=")[1].split()[0]) / "ngx_stream_module.so"
    command = [str(nginx), "-g", f"daemon off; pid /nginx.pid; load_module {module};"]
    users = {"etc/passwd": b"nobody:x:65534:65534::/:\n", "etc/group": b"nogroup:x:65534:\n"}
    make(tag, with_libraries(nginx, module), [f"CMD {json.dumps(command)}"], users)


def output(*command: str | Path) -> str:
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout


def make(
    tag: str, files: Iterable[Path], changes: list[str], written: dict[str, bytes] | None = None
) -> None:
    """Imports `files` under their own paths and with their times, and the `written` ones."""
    paths = {os.path.normpath(path) for file in files for path in [file, *file.rglob("*")]}
    command = ["docker", "import", *(f"--change={change}" for change in changes), "-", tag]
    with (
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as docker,
        tarfile.open(fileobj=docker.stdin, mode="w|", dereference=True) as archive,
    ):
        for path in sorted(paths):
            archive.add(path, recursive=False)
        for name, content in (written or {}).items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    assert docker.returncode == 0, f"cannot import {tag}"


def program(name: str) -> Path:
    found = shutil.which(name)
    assert found, f"{name} is not installed"
    return Path(found)


def with_libraries(*programs: Path) -> Iterator[Path]:
    for one in programs:
        yield one
        yield from libraries(one)


def libraries(binary: Path) -> list[Path]:
    return [Path(name) for name in re.findall(r"(/\S+) \(0x", output("ldd", binary))]
