"""An index of documents, and the queries, scans and streams against it."""

import os
from collections.abc import AsyncGenerator, Iterable, Mapping
from typing import Any, Unpack, cast

from ._methods import Awaiting, Blocking, iterator, method
from ._session import Session, unit_of
from ._stream import FromStart, converse
from ._wire import Body, Query, as_list, json_texts, segment, to_base64, to_json
from .types import (
    BulkFileOptions,
    BulkOptions,
    BulkResult,
    CountOptions,
    Document,
    DocumentCount,
    Hit,
    IndexDescription,
    IndexOptions,
    Message,
    NextOptions,
    NextSymbols,
    PassageOptions,
    PassageScanOptions,
    Pieces,
    RepeatOptions,
    Repeats,
    SearchOptions,
    Text,
    VersionOption,
)


class _Index:
    def __init__(self, session: Session, name: str) -> None:
        self._session, self._path = session, f"/v1/indexes/{segment(name)}"
        self.name = name

    @method
    async def create(self, **options: Unpack[IndexOptions]) -> IndexDescription:
        """Creates the index empty. Only one that folds needs this: a first document creates others."""
        created = await self._session.call("PUT", self._path, body=Body.of_json(options))
        return cast(IndexDescription, created)

    @method
    async def describe(self, **options: Unpack[VersionOption]) -> IndexDescription:
        """The index's version, size and options."""
        return cast(IndexDescription, await self._session.call("GET", self._path, options))

    @method
    async def delete(self) -> None:
        """Deletes the index with all its documents."""
        await self._session.fetch("DELETE", self._path)

    @method
    async def put_document(self, id: str, text: Text, *, charset: str | None = None) -> Document:
        """Adds or replaces one document: a string, bytes or a `Path`."""
        query, body = {"charset": charset}, Body.of_text(text)
        return cast(Document, await self._session.call("PUT", self._document(id), query, body))

    @method
    async def get_document(self, id: str, **options: Unpack[VersionOption]) -> bytes:
        """The document's stored bytes."""
        return await self._session.fetch("GET", self._document(id), options)

    @method
    async def delete_document(self, id: str) -> None:
        """Deletes one document."""
        await self._session.fetch("DELETE", self._document(id))

    @iterator
    def documents(self, **options: Unpack[VersionOption]) -> AsyncGenerator[Document, None]:
        """Yields the id, size and metadata of each document, in the order of ids."""
        return self._session.pages(f"{self._path}/documents", "documents", options)

    @method
    async def add(
        self, documents: Iterable[Mapping[str, Any]], **options: Unpack[BulkOptions]
    ) -> BulkResult:
        """Adds or replaces documents in one write. Fields beside `id` and `text` are metadata."""
        field = options.get("text_field", "text")
        lines = (bulk_line(document, field) for document in as_list(documents, "documents"))
        body = Body(b"".join(lines), {"Content-Type": "application/x-ndjson"})
        return await self._add(options, body)

    @method
    async def add_file(
        self, path: str | os.PathLike[str], **options: Unpack[BulkFileOptions]
    ) -> BulkResult:
        """As `add`, from a file of JSON Lines, a JSON array or CSV, compressed or not."""
        return await self._add(options, Body.of_file(path))

    @method
    async def count(self, query: str | bytes, **options: Unpack[CountOptions]) -> int:
        """How often `query` occurs."""
        return (await self._counts([query], options))[0]

    @method
    async def counts(
        self, queries: Iterable[str | bytes], **options: Unpack[CountOptions]
    ) -> list[int]:
        """How often each query occurs, from one request."""
        return await self._counts(queries, options)

    @iterator
    def count_by_document(
        self, query: str | bytes, **options: Unpack[CountOptions]
    ) -> AsyncGenerator[DocumentCount, None]:
        """Yields each document that has `query`, with how often it does."""
        asked = {**wanted(query), **options, "by": "document"}
        return self._session.pages(f"{self._path}/count", "counts", asked)

    @iterator
    def search(
        self, query: str | bytes, **options: Unpack[SearchOptions]
    ) -> AsyncGenerator[Hit, None]:
        """Yields each occurrence of `query` with its context, by document and then by start."""
        asked = {**wanted(query), "unit": unit_of(query), **options}
        return self._session.pages(f"{self._path}/search", "hits", asked)

    @method
    async def next(self, query: str | bytes, **options: Unpack[NextOptions]) -> NextSymbols:
        """The symbols that follow `query`, with their counts."""
        asked = {**wanted(query), **options}
        return cast(NextSymbols, await self._session.call("GET", f"{self._path}/next", asked))

    @method
    async def repeats(self, **options: Unpack[RepeatOptions]) -> Repeats:
        """The longest texts that occur more than once."""
        asked = {"unit": "char", **options}
        return cast(Repeats, await self._session.call("GET", f"{self._path}/repeats", asked))

    @method
    async def scan(self, text: Text, **options: Unpack[PassageScanOptions]) -> Message:
        """By default, the reply's `matches` are the passages of `text` that a document has too."""
        return await self._session.scan(f"{self._path}/scan", text, options)

    @iterator
    def stream(
        self, pieces: Pieces, **options: Unpack[PassageOptions]
    ) -> AsyncGenerator[Message, None]:
        """Sends the pieces as they come. Yields the answers to each, and `done` at the end."""
        replay = FromStart(needs_same_version=False)
        return converse(self._session, f"{self._path}/stream", pieces, options, replay)

    def _document(self, id: str) -> str:
        return f"{self._path}/documents/{segment(id)}"

    async def _add(self, options: Query, body: Body) -> BulkResult:
        added = await self._session.call("POST", f"{self._path}/documents", options, body)
        return cast(BulkResult, added)

    async def _counts(self, queries: Iterable[str | bytes], options: Query) -> list[int]:
        body = Body.of_json({"queries": json_texts(queries, "queries")})
        reply = await self._session.call(
            "POST", f"{self._path}/count", options, body, is_query=True
        )
        return cast(list[int], reply["counts"])


class Index(_Index, Blocking):
    """An index of documents, which need not exist yet. `Client.index` makes one."""


class AsyncIndex(_Index, Awaiting):
    """An index of documents, which need not exist yet. `AsyncClient.index` makes one."""


def wanted(query: str | bytes) -> Query:
    return {"q_base64": to_base64(query)} if isinstance(query, bytes) else {"q": query}


def bulk_line(document: Mapping[str, Any], text_field: str) -> bytes:
    if not isinstance(document, Mapping):
        raise TypeError('a document must be a dict such as {"id": "a", "text": "..."}')
    fields = dict(document)
    if isinstance(fields.get(text_field), bytes):
        fields["base64"] = to_base64(fields.pop(text_field))
    return to_json(fields) + b"\n"
