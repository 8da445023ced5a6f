"""Builds deploy/Dockerfile on local base images, and runs both compose files. Linux only."""

import atexit
import json
import os
import subprocess
import tempfile
import threading
import uuid
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cache
from http.client import HTTPConnection
from pathlib import Path

import images
from bucket import NAME, Bucket
from caller import Caller, eventually, run_checks
from images import ROOT, output

KEY = "a-key-for-this-check"
RUN = f"fyke-check-{uuid.uuid4().hex[:8]}"
IMAGE, STAGE = f"{RUN}:fyke", f"{RUN}:stage"
BUILDER, RUNTIME, NGINX = f"{RUN}:builder", f"{RUN}:runtime", f"{RUN}:nginx"

# The replicas reach the bucket through a container of their network, and it through a file.
RELAY = "events {} stream { server { listen 9000; proxy_pass unix:/etc/nginx/bucket; } }"


@dataclass
class Compose:
    files: list[Path]
    variables: dict[str, str]

    def run(self, *arguments: str) -> str:
        files = [f"--file={file}" for file in self.files]
        env = os.environ | self.variables | {"FYKE_IMAGE": IMAGE, "NGINX_IMAGE": NGINX}
        env |= {"FYKE_API_KEY": KEY, "FYKE_PUBLISH": "127.0.0.1:"}
        command = ["docker-compose", "--project-name", RUN, *files, *arguments]
        ended = subprocess.run(
            command, env=env, capture_output=True, text=True, timeout=180, check=False
        )
        assert ended.returncode == 0, ended.stderr
        return ended.stdout.strip()

    def up(self, servers: str, entrance: str) -> Caller:
        """Starts all, and waits until the image's own health check has passed."""
        self.run("up", "--detach", "--no-build")
        containers = self.run("ps", "--quiet", servers).split()
        try:
            eventually(lambda: all(state(one, "Health.Status") == "healthy" for one in containers))
        except AssertionError:
            print(self.run("logs"))
            raise
        return Caller(self.run("port", entrance, "7431"), KEY)


def the_image_needs_a_key(cleanup: ExitStack) -> None:
    cleanup.callback(try_docker, "rm", "--force", "--volumes", RUN)
    ended = try_docker("run", "--network=none", f"--name={RUN}", IMAGE)
    assert ended.returncode == 2 and "FYKE_API_KEY" in ended.stderr, ended


def one_node_keeps_its_data(cleanup: ExitStack) -> None:
    compose = Compose([ROOT / "deploy/compose.yaml"], {})
    cleanup.callback(compose.run, "down", "--volumes")
    node = compose.up("fyke", "fyke")
    assert Caller(node.address).call("GET", "/v1/patterns").status == 401
    write(node)
    assert_serves(node)

    container = compose.run("ps", "--quiet")
    assert Path("/proc", state(container, "Pid")).stat().st_uid != 0
    compose.run("stop")
    assert state(container, "ExitCode") == "0"
    compose.run("down")
    assert_serves(compose.up("fyke", "fyke"))


def three_replicas_serve_behind_nginx(cleanup: ExitStack) -> None:
    folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
    bucket = cleanup.enter_context(Bucket(f"unix://{folder}/bucket"))
    folder.chmod(0o755)
    (folder / "bucket").chmod(0o666)
    (folder / "nginx.conf").write_text(RELAY)
    services = {
        "bucket": {"image": NGINX, "volumes": [f"{folder}:/etc/nginx"]},
        "replica": {"depends_on": ["bucket"]},
    }
    (folder / "bucket.json").write_text(json.dumps({"services": services}))
    variables = bucket.variables("http://bucket:9000") | {"FYKE_STORE": f"s3://{NAME}/{RUN}"}
    compose = Compose([ROOT / "deploy/compose.replicas.yaml", folder / "bucket.json"], variables)
    cleanup.callback(compose.run, "down", "--volumes")

    proxy = compose.up("replica", "proxy")
    write(proxy)
    for _ in range(6):
        assert_serves(proxy)
    assert_answers_while_uploading(proxy)
    first, *others = compose.run("ps", "--quiet", "replica").split()
    assert len(others) == 2
    output("docker", "kill", *others)
    for _ in range(3):
        assert_serves(proxy)
    # Only the two that come back can answer now.
    output("docker", "start", *others)
    eventually(lambda: all(state(one, "Health.Status") == "healthy" for one in others))
    output("docker", "stop", first)
    assert_serves(proxy)


def write(server: Caller) -> None:
    server.json("PUT", "/v1/patterns/words", b"he\nshe")
    server.json("PUT", "/v1/indexes/texts/documents/a%2Fb", b"banana")


def assert_serves(server: Caller) -> None:
    with server.stream("/v1/patterns/words/stream?mode=count&min_version=1") as stream:
        for frame, count in [("ush", 0), ("ers", 2)]:
            stream.send(frame)
            assert json.loads(stream.recv(30))["count"] == count
    hits = server.json("GET", "/v1/indexes/texts/search?q=ana&min_version=1")["hits"]
    assert [(hit["document"], hit["start"]) for hit in hits] == [("a/b", 1), ("a/b", 3)]


def assert_answers_while_uploading(server: Caller) -> None:
    """The body is larger than all buffers on the way, so it must flow while the reply does."""
    text = (b"." * 1000 + b"ushers") * 24_000
    with closing(HTTPConnection(server.address, timeout=30)) as connection:
        connection.putrequest("POST", "/v1/scan?pattern=she&mode=redact&mask=*")
        connection.putheader("Authorization", f"Bearer {KEY}")
        connection.putheader("Accept", "text/plain")
        connection.putheader("Content-Length", str(len(text)))
        connection.endheaders()
        threading.Thread(target=connection.sock.sendall, args=[text], daemon=True).start()
        assert connection.getresponse().read() == text.replace(b"she", b"*")


def try_docker(*arguments: str) -> subprocess.CompletedProcess[str]:
    command = ["docker", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)


def state(container: str, field: str) -> str:
    return output("docker", "inspect", f"--format={{{{.State.{field}}}}}", container).strip()


@cache
def build(binary: Path) -> None:
    """Makes the images once. The folder of `binary` names the profile."""
    atexit.register(try_docker, "rmi", IMAGE, STAGE, BUILDER, RUNTIME, NGINX)
    profile = {"debug": "dev"}.get(binary.parent.name, binary.parent.name)
    images.make_builder(BUILDER, profile)
    images.make_runtime(RUNTIME, binary)
    images.make_nginx(NGINX)
    arguments = [f"BUILD_IMAGE={BUILDER}", f"RUNTIME_IMAGE={RUNTIME}", f"PROFILE={profile}"]
    command = ["docker", "build", "--network=none", "--force-rm", "--file=deploy/Dockerfile"]
    command += [f"--build-arg={argument}" for argument in arguments]
    # The first stage gets a name so that it can be removed.
    for target in [["--target=build", f"--tag={STAGE}"], [f"--tag={IMAGE}", "--quiet"]]:
        subprocess.run([*command, *target, "."], cwd=ROOT, check=True, timeout=600)


def prepare(binary: Path) -> ExitStack:
    build(binary)
    return ExitStack()


if __name__ == "__main__":
    run_checks(
        __doc__,
        prepare,
        the_image_needs_a_key,
        one_node_keeps_its_data,
        three_replicas_serve_behind_nginx,
    )
