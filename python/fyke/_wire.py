"""How Python's values are written in URLs and bodies."""

import base64
import codecs
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote, urlencode

from .types import Message, Pattern, Text

T = TypeVar("T")
Query = Mapping[str, object]

FILE_PIECE_BYTES = 1 << 20
SMALL_BODY_BYTES = 4 << 10
# The options whose lists are written with commas. Other lists repeat their option.
JOINED_OPTIONS = {"fold", "packs"}
# A file's first bytes. Those of the last kind are a skippable frame, as pzstd writes.
COMPRESSIONS = {b"\x1f\x8b": "gzip", b"\x28\xb5\x2f\xfd": "zstd", b"\x50\x2a\x4d\x18": "zstd"}


@dataclass(frozen=True)
class Body:
    """A request's body: bytes, or a file that is read while it is sent."""

    content: bytes | os.PathLike[str] = b""
    headers: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_large(self) -> bool:
        """Whether the server may answer while it is still being sent."""
        return not isinstance(self.content, bytes) or len(self.content) > SMALL_BODY_BYTES

    @classmethod
    def of_json(cls, value: object) -> "Body":
        return cls(to_json(value), {"Content-Type": "application/json"})

    @classmethod
    def of_text(cls, text: Text) -> "Body":
        if isinstance(text, os.PathLike):
            return cls.of_file(text)
        data = to_bytes(text)
        # The server would drop this mark, which shifts every offset. Other texts go without a type,
        # since the server would not warn of a misread one that is declared as bytes.
        is_marked = data.startswith(codecs.BOM_UTF8)
        return cls(data, {"Content-Type": "application/octet-stream"} if is_marked else {})

    @classmethod
    def of_file(cls, path: str | os.PathLike[str]) -> "Body":
        path = Path(path)
        # A pipe could be read only once, so a repeated request would send less, or nothing.
        if path.exists() and not path.is_file():
            raise ValueError(f"{path} is not a regular file: read it, and pass its content")
        with path.open("rb") as file:
            start = file.read(4)
        for magic, name in COMPRESSIONS.items():
            if start.startswith(magic):
                return cls(path, {"Content-Encoding": name})
        return cls(path)


def file_pieces(path: os.PathLike[str]) -> Iterator[bytes]:
    with open(path, "rb") as file:
        while piece := file.read(FILE_PIECE_BYTES):
            yield piece


def target(path: str, query: Query) -> str:
    """The path with its query. Options that are `None` are left out."""
    pairs: list[tuple[str, str]] = []
    for name, value in query.items():
        items = value if isinstance(value, list | tuple | set | frozenset) else [value]
        words = [to_word(item) for item in items if item is not None]
        if name in JOINED_OPTIONS and words:
            words = [",".join(words)]
        pairs += [(name, word) for word in words]
    return f"{path}?{urlencode(pairs)}" if pairs else path


def to_word(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode()
    return str(value).lower() if isinstance(value, bool) else str(value)


def segment(name: str) -> str:
    """A name as one part of a path. Dots are escaped, since `..` would lead to another route."""
    if not name:
        raise ValueError("a name or an id may not be empty")
    return quote(name, safe="").replace(".", "%2E")


def to_json(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()


def to_bytes(text: object) -> bytes:
    if isinstance(text, str):
        return text.encode()
    if isinstance(text, bytes | bytearray | memoryview):
        return bytes(text)
    raise TypeError(f"a text must be str or bytes, not {type(text).__name__}")


def to_base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def as_list(values: Iterable[T], name: str) -> list[T]:
    """Refuses a single value, which Python would take apart into its characters or keys."""
    if isinstance(values, str | bytes | Mapping):
        raise TypeError(f"`{name}` must be a list, not one {type(values).__name__}: put it in []")
    return list(values)


def json_texts(texts: Iterable[Pattern], name: str) -> list[Any]:
    """Patterns or queries as JSON takes them."""
    return [
        {"base64": to_base64(text)} if isinstance(text, bytes) else text
        for text in as_list(texts, name)
    ]


def exact_bytes(message: Message) -> bytes:
    """The text in a message, with any bytes that are not UTF-8."""
    return base64.b64decode(message["base64"]) if "base64" in message else message["text"].encode()


def conditions(if_version: int | None, if_absent: bool = False) -> dict[str, str]:
    """The headers that make a write conditional."""
    headers = {} if if_version is None else {"If-Match": f'"{if_version}"'}
    return headers | ({"If-None-Match": "*"} if if_absent else {})
