"""Runs Schemathesis: no request may get a 5xx, or a reply that the specification does not allow."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import serve

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]

# Most requests name things that exist, so that they get past the 404.
CONFIGURATION = """
[dictionaries.names]
values = ["sample"]

[parameters]
"path.name" = { dictionary = "names", probability = 0.8 }
"path.index" = { dictionary = "names", probability = 0.8 }
"path.id" = { dictionary = "names", probability = 0.8 }
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--examples", default="50", help="random requests for each operation")
    arguments = parser.parse_args()
    specification = Path(__file__).resolve().parents[2] / "openapi.yaml"

    with (
        serve(arguments.binary, "--max-batch-symbols=64Ki") as server,
        tempfile.TemporaryDirectory() as folder,
    ):
        Path(folder, "schemathesis.toml").write_text(CONFIGURATION)
        # Deleting comes last, since it takes away what the other operations work on.
        for selection in ("--exclude-method=DELETE", "--include-method=DELETE"):
            server.put("patterns/sample", b"a\n0\nbanana")
            server.put("indexes/sample/documents/sample", b"a banana, 0 bananas \xff")
            command = [str(Path(sys.executable).with_name("schemathesis")), "run"]
            command += [str(specification), f"--url=http://{server.address}", selection]
            command += [f"--checks={','.join(CHECKS)}", f"--max-examples={arguments.examples}"]
            command += ["--phases=coverage,fuzzing", "--seed=1", "--suppress-health-check=all"]
            environment = os.environ | {"no_proxy": "127.0.0.1"}
            subprocess.run(command, cwd=folder, env=environment, check=True)


if __name__ == "__main__":
    main()
