"""Scanning a column's rows in few requests, with the answers that each would get by itself.

Rows are sent as JSON Lines of strings, in which the server searches each string separately.
"""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from .._indexes import Index
from .._sets import Matcher
from .._wire import to_json
from ..types import Match

T = TypeVar("T")
Row = str | None
# A row with its place in the column.
Placed = tuple[int, str]

REQUEST_CHARACTERS = 1 << 20
# A row may be a whole book, and its answer is needed whole.
LIMITS = {"max_record_bytes": "1GiB", "max_reply_bytes": "1GiB"}
# These control codes may show a misread text, such as UTF-16, which the server refuses to mask.
# JSON's escapes would hide them from it.
RARE_CODES = re.compile(r"[\x00-\x06\x0e-\x1a\x1c-\x1f]")


def redact_rows(
    matcher: Matcher, rows: Sequence[Row], options: Mapping[str, Any], has_stops: bool
) -> list[Row]:
    """With `has_stops` each row gets a request, since a stop would drop all later rows."""
    masked = list(rows)
    together = []
    for place, row in placed(rows):
        if has_stops or RARE_CODES.search(row):
            masked[place] = matcher.redact(row, **options)
        else:
            together.append((place, row))
    for group in requests(together):
        lines = matcher.redact(json_lines(group), records="jsonl", **options).split("\n")[:-1]
        for (place, _), line in zip(group, lines, strict=True):
            masked[place] = json.loads(line)
    return masked


def scan_rows(
    target: Matcher | Index, rows: Sequence[Row], options: Mapping[str, Any]
) -> dict[int, list[Match]]:
    """The matches of each row that has any, by its place."""
    found: dict[int, list[Match]] = defaultdict(list)
    asked = {"unit": "char", **options, "records": "jsonl"}
    for group in requests(placed(rows)):
        for entry in target.scan(json_lines(group), **asked)["records"]:
            place, _ = group[entry["record"] - 1]
            found[place] += entry["matches"]
    return dict(found)


def placed(rows: Sequence[Row]) -> Iterator[Placed]:
    return ((place, row) for place, row in enumerate(rows) if row)


def json_lines(group: Iterable[Placed]) -> bytes:
    return b"".join(to_json(row) + b"\n" for _, row in group)


def requests(rows: Iterable[Placed]) -> Iterator[list[Placed]]:
    return groups(rows, lambda row: len(row[1]), REQUEST_CHARACTERS)


def groups(items: Iterable[T], size_of: Callable[[T], int], most: int) -> Iterator[list[T]]:
    """Consecutive items whose sizes add up to at most `most`. A larger item is a group by itself."""
    group: list[T] = []
    total = 0
    for item in items:
        size = size_of(item)
        if group and total + size > most:
            yield group
            group, total = [], 0
        group.append(item)
        total += size
    if group:
        yield group
