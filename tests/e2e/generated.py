"""Makes a client from openapi.yaml with openapi-python-client, and uses the server through it."""

import importlib
import io
import json
import os
import re
import secrets
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from caller import Caller, run_checks
from harness import serve

SPECIFICATION = Path(__file__).resolve().parents[2] / "openapi.yaml"
PACKAGE = "generated_client"

# Each body that has one of these types can also be sent as JSON or as bytes.
HARMLESS = re.compile(r"Unsupported content type (text/(plain|csv)|application/x-ndjson)")

AUTOMATON = {"start": 0, "accepting": [0], "edges": [{"a": 0}]}
# A value for each field that an operation under /v1/analyze or /v1/build requires.
REQUIRED: dict[str, object] = {
    "automaton": AUTOMATON,
    "indices": [2, 3],
    "other": "nabana",
    "pattern": "ana",
    "patterns": ["he", "she"],
    "words": ["ban", {"text": "ana"}],
}


@dataclass
class Api:
    """The generated package, connected to a server. No type checker can see what is generated."""

    client: Any
    models: Any
    specification: dict[str, Any]

    def operations(self) -> dict[str, dict[str, Any]]:
        paths = self.specification["paths"].values()
        return {one["operationId"]: one for methods in paths for one in methods.values()}

    def call(self, operation: str, *path: Any, status: int = 200, **arguments: Any) -> Any:
        """The parsed reply. Its model must have each field of the JSON, but for a message's `type`."""
        reply = self.module(operation).sync_detailed(*path, client=self.client, **arguments)
        assert reply.status_code == status, (operation, reply)
        if "json" in reply.headers.get("Content-Type", ""):
            assert reply.parsed.to_dict() == json.loads(reply.content), (operation, reply)
            assert set(getattr(reply.parsed, "additional_keys", [])) <= {"type"}, (operation, reply)
        return reply.parsed

    def module(self, operation: str) -> Any:
        [tag] = self.operations()[operation]["tags"]
        return importlib.import_module(f"{PACKAGE}.api.{tag}.{operation}")


def generate(folder: str) -> None:
    tools = Path(sys.executable).parent
    command = [str(tools / "openapi-python-client"), "generate", "--meta=none"]
    command += [f"--path={SPECIFICATION}", f"--output-path={Path(folder, PACKAGE)}"]
    environment = os.environ | {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(command, env=environment, check=True, capture_output=True, text=True)
    report = done.stdout + done.stderr
    warnings = re.findall(r"^(?:WARNING|Unable).*\n\s*(.*)", report, re.MULTILINE)
    assert all(map(HARMLESS.fullmatch, warnings)), report
    assert "will not be generated" not in report, report
    sys.path.insert(0, folder)


@contextmanager
def connected(binary: Path) -> Iterator[Api]:
    key = secrets.token_urlsafe()
    with serve(binary, env={"FYKE_API_KEY": key}) as server:
        make = partial(importlib.import_module(PACKAGE).AuthenticatedClient, token=key)
        with make(f"http://{server.address}", httpx_args={"trust_env": False}) as client:
            specification = Caller(server.address).json("GET", "/openapi.json")
            yield Api(client, importlib.import_module(f"{PACKAGE}.models"), specification)


def as_body(content: bytes) -> Any:
    return importlib.import_module(f"{PACKAGE}.types").File(io.BytesIO(content))


def has_every_route(api: Api) -> None:
    committed = re.findall(r"operationId: (\w+)", SPECIFICATION.read_text())
    assert list(api.operations()) == committed
    for operation in committed:
        assert callable(api.module(operation).asyncio), operation


def creates_changes_and_uses_a_set(api: Api) -> None:
    models = api.models
    patterns = [
        "plum",
        models.TextPattern(text="Lisbon", mask="<CITY>"),
        models.BytesPattern(base64="/w=="),
        models.RegexPattern(regex=r"pin=(\d+)", group=1, id="pin"),
    ]
    body = models.SetDefinition(patterns=patterns, loose=True)
    written = api.call("put_set", "s", body=body, status=201)
    assert (written.version, written.count, written.ignore_case) == (1, 4, True)
    change = models.SetPatch(add=["pear"], remove=["plum"])
    assert api.call("patch_set", "s", body=change).version == 2

    text = "plum, PEAR, lisbón, pin=2718".encode()
    done = api.call("scan_set", "s", body=as_body(text), mode=models.ScanSetMode.REDACT)
    assert done.text == "plum, [REDACTED], <CITY>, pin=[REDACTED]"
    assert api.call("get_set", "s").patterns[2].regex == r"pin=(\d+)"
    assert api.call("put_set", "copy", body=api.call("export_set", "s"), status=201).count == 4
    api.call("put_set", "bare", body=["a", "b"], secret=True, status=201)
    listed = [(one.name, one.secret) for one in api.call("list_sets").sets]
    assert listed == [("bare", True), ("copy", False), ("s", False)]

    api.call("delete_set", "s", status=204)
    assert api.call("get_set", "s", status=404).code == "set_not_found"
    fold = [models.ScanPatternsFoldItem.ACCENTS, models.ScanPatternsFoldItem.SPACES]
    done = api.call("scan_patterns", body=as_body(text), pattern=["lisbon", "plum"], fold=fold)
    assert [match.pattern for match in done.matches] == ["plum", "lisbon"]
    # Only a WebSocket can go further, but the options have been checked.
    api.call("stream_set", "copy", status=426)
    api.call("stream_patterns", pattern=["a"], status=426)


def fills_and_queries_an_index(api: Api) -> None:
    models, document = api.models, b"a banana \xff"
    api.call("put_document", "i", "a/b ?", body=as_body(document), status=201)
    assert api.call("get_document", "i", "a/b ?").payload.read() == document
    bulk = [models.BulkDocument(id="c", text="bandana")]
    assert api.call("add_documents", "i", body=bulk).added == 1
    assert [one.id for one in api.call("list_documents", "i").documents] == ["a/b ?", "c"]
    assert api.call("describe_index", "i").documents == 2
    assert [one.name for one in api.call("list_indexes").indexes] == ["i"]

    assert api.call("count_in_index", "i", q="ana").count == 3
    queries = models.IndexQueries(queries=["ana", "x"])
    assert api.call("count_batch_in_index", "i", body=queries).counts == [3, 0]
    assert api.call("search_index", "i", q="band").hits[0].document == "c"
    assert api.call("next_in_index", "i", q="ban").total == 2
    assert api.call("repeats_in_index", "i").repeats[0].length == 3
    done = api.call("scan_against_index", "i", body=as_body(b"my bandana"), min_length=7)
    assert [(one.start, one.document) for one in done.matches] == [(3, "c")]
    api.call("stream_against_index", "i", status=426)

    api.call("delete_document", "i", "c", status=204)
    api.call("delete_index", "i", status=204)


def calls_the_other_routes(api: Api) -> None:
    schemas, replies = api.specification["components"]["schemas"], {}
    for name, operation in api.operations().items():
        if operation["tags"][0] in ("analyze", "build"):
            reference = operation["requestBody"]["content"]["application/json"]["schema"]["$ref"]
            request = reference.rsplit("/", 1)[1]
            fields = {field: REQUIRED[field] for field in schemas[request].get("required", [])}
            optional = {"text": "banana", "script": True}
            fields |= {k: v for k, v in optional.items() if k in schemas[request]["properties"]}
            if "automaton" in fields and "other" in fields:
                fields["other"] = AUTOMATON
            replies[name] = api.call(name, body=getattr(api.models, request).from_dict(fields))
    assert [edit.op for edit in replies["analyze_edit_distance"].script] == ["substitute"] * 2
    word = api.call("generate", api.models.GenerateFamily.FIBONACCI, length=8)
    assert word.word == "abaababa"
    assert api.call("health").status == api.call("readiness").status == "ok"
    assert "fyke_" in api.call("metrics")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        generate(folder)
        run_checks(
            __doc__,
            connected,
            has_every_route,
            creates_changes_and_uses_a_set,
            fills_and_queries_an_index,
            calls_the_other_routes,
        )


if __name__ == "__main__":
    main()
