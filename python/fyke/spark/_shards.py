"""Where a sharded index is kept, and the work that one task does on one shard.

    STORE/catalog        a store whose one document lists the shards
    STORE/shards/NUMBER  a store for each shard, with that shard's index

Every attempt to build a shard writes an index of a new name. The catalog, which is written last,
names the attempts that Spark has accepted. So a task that dies or runs twice changes no answer,
and a build takes effect whole or not at all.
"""

import json
import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Any

from .._client import Client
from .._errors import Error
from .._indexes import Index
from .._server import Settings, serve
from ..types import IndexOptions
from ._rows import LIMITS, groups

CATALOG_FORMAT = 1
# A server needs up to eight times a bulk's size in memory.
BULK_CHARACTERS = 32 << 20
# What a document counts towards that beside its id and text.
DOCUMENT_OVERHEAD = 200


@dataclass(frozen=True)
class Shard:
    number: int
    index: str
    documents: int
    bytes: int


@dataclass(frozen=True)
class Catalog:
    # How many stores the build has used. A shard without documents is not in `shards`.
    stores: int
    shards: list[Shard]
    options: IndexOptions


class Store:
    def __init__(self, place: str | os.PathLike[str], settings: Settings | None) -> None:
        place = os.fspath(place)
        scheme, is_url, rest = place.partition("://")
        if is_url and scheme not in ("s3", "s3a") or not place:
            raise ValueError(f"a store is s3://BUCKET/PREFIX or a shared folder, not {place!r}")
        # An executor has another working folder than the driver.
        self.place = f"s3://{rest.rstrip('/')}" if is_url else os.path.abspath(place)
        self._settings: dict[str, Any] = {**LIMITS, **(settings or {})}

    def read_catalog(self) -> Catalog | None:
        with self._serve("catalog") as client, ignoring_absence():
            fields = json.loads(client.index("catalog").get_document("catalog"))
            if fields.pop("format") != CATALOG_FORMAT:
                raise Error("stored_newer", f"{self.place} was built by a newer fyke: upgrade")
            return Catalog(**fields | {"shards": [Shard(**shard) for shard in fields["shards"]]})
        return None

    def write_catalog(self, catalog: Catalog) -> None:
        with self._serve("catalog") as client:
            document = json.dumps({"format": CATALOG_FORMAT, **asdict(catalog)})
            client.index("catalog").put_document("catalog", document)

    def delete_catalog(self) -> None:
        with self._serve("catalog") as client, ignoring_absence():
            client.index("catalog").delete()

    def build_shard(
        self, number: int, documents: Iterable[dict[str, Any]], options: IndexOptions
    ) -> Shard:
        """`documents` have an `id` and a `text`, and come in the order of their ids."""
        with self._serve(f"shards/{number}") as client:
            index = client.index(uuid.uuid4().hex)
            if options:
                index.create(**options)
            sent = 0
            for bulk in groups(with_sound_ids(documents), size_in_bulk, BULK_CHARACTERS):
                sent += index.add(bulk)["added"]
            built = index.describe()
            if built["documents"] != sent:
                raise Error("conflict", f"another build is writing to {self.place}: run one only")
            return Shard(number, index.name, built["documents"], built["bytes"])

    @contextmanager
    def open_shard(self, shard: Shard) -> Iterator[Index]:
        with self._serve(f"shards/{shard.number}") as client:
            try:
                yield client.index(shard.index)
            except Error as error:
                if error.code != "index_not_found":
                    raise
                remedy = (
                    "if it was built again, open it again; a folder must be shared by all hosts"
                )
                detail = f"shard {shard.number} of {self.place} is missing: {remedy}"
                raise Error(error.code, detail, error.status) from None

    def sweep(self, number: int, kept: set[str]) -> None:
        """Deletes what earlier builds and failed attempts have left in a shard's store."""
        with self._serve(f"shards/{number}") as client:
            for name in {index["name"] for index in client.indexes()} - kept:
                with ignoring_absence():
                    client.index(name).delete()

    def _serve(self, part: str) -> Client:
        return serve(f"{self.place}/{part}", **self._settings)


@contextmanager
def ignoring_absence() -> Iterator[None]:
    try:
        yield
    except Error as error:
        if error.code != "index_not_found":
            raise


def with_sound_ids(documents: Iterable[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """A server keeps the later of two documents with one id, but rows have no order."""
    previous = None
    for document in documents:
        if document["id"] is None:
            raise Error("invalid_input", "a document's id is null: give every row an id")
        if document["id"] == previous:
            raise Error("invalid_input", f"two documents have the id {previous!r}: keep only one")
        previous = document["id"]
        yield document


def size_in_bulk(document: dict[str, Any]) -> int:
    return len(document["id"]) + len(document["text"]) + DOCUMENT_OVERHEAD
