"""Masking and scanning a column of a DataFrame."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Unpack

import pyarrow
from pyspark.sql import Column, functions
from pyspark.sql.pandas.functions import arrow_udf
from pyspark.sql.pandas.types import to_arrow_type
from pyspark.sql.types import (
    ArrayType,
    BooleanType,
    LongType,
    StringType,
    StructField,
    StructType,
)

from .._server import Settings, serve
from .._sets import PatternSet
from .._wire import as_list
from ..types import MaskOptions, Pattern, SelectOptions, SetOptions
from ._rows import LIMITS, Row, redact_rows, scan_rows

MATCHES = ArrayType(
    StructType(
        [
            StructField("start", LongType()),
            StructField("end", LongType()),
            StructField("index", LongType()),
            StructField("id", StringType()),
            StructField("pattern", StringType()),
            StructField("edits", LongType()),
            StructField("overlong", BooleanType()),
        ]
    )
)


class Patterns:
    """A set of patterns, as `PatternSet.put` takes it, for the columns of DataFrames.

    `settings` are those of `fyke.serve`, for the server of each task.
    """

    def __init__(
        self,
        patterns: Iterable[Pattern] = (),
        *,
        settings: Settings | None = None,
        **options: Unpack[SetOptions],
    ) -> None:
        self._patterns, self._options = as_list(patterns, "patterns"), options
        self._settings: dict[str, Any] = {**LIMITS, **(settings or {})}

    def redact(self, column: Column | str, **options: Unpack[MaskOptions]) -> Column:
        """The column's strings, with a mask in place of each match. A null stays null."""
        refuse_others(options, MaskOptions.__annotations__)
        with self._served() as stored:
            stored.redact("", **options)
        has_stops = any(
            isinstance(pattern, Mapping) and pattern.get("action") == "stop"
            for pattern in self._patterns
        )

        def masked(stored: PatternSet, rows: list[Row]) -> list[Row]:
            return redact_rows(stored, rows, options, has_stops)

        return self._apply(masked, column, StringType())

    def scan(self, column: Column | str, **options: Unpack[SelectOptions]) -> Column:
        """The array of each string's matches, with offsets in characters. A null stays null."""
        refuse_others(options, SelectOptions.__annotations__)
        with self._served() as stored:
            stored.scan("", **options)

        def matches(stored: PatternSet, rows: list[Row]) -> list[Any]:
            found = scan_rows(stored, rows, options)
            return [None if row is None else found.get(at, []) for at, row in enumerate(rows)]

        return self._apply(matches, column, MATCHES)

    @contextmanager
    def _served(self) -> Iterator[PatternSet]:
        """The driver calls this too, so that a bad pattern or option fails before any job."""
        with serve(**self._settings) as client:
            stored = client.set("patterns")
            stored.put(self._patterns, **self._options)
            yield stored

    def _apply(
        self,
        answer: Callable[[PatternSet, list[Row]], list[Any]],
        column: Column | str,
        result_type: StringType | ArrayType,
    ) -> Column:
        arrow_type = to_arrow_type(result_type)

        def fyke(batches: Iterator[pyarrow.Array]) -> Iterator[pyarrow.Array]:
            with self._served() as stored:
                for batch in batches:
                    yield pyarrow.array(answer(stored, batch.to_pylist()), arrow_type)

        # Spark reads the kind of function from its type hints, which its stubs do not allow for.
        function: Callable[[Column], Column] = arrow_udf(fyke, result_type)  # type: ignore[call-overload]
        return function(as_strings(column))


def as_column(column: Column | str) -> Column:
    return functions.col(column) if isinstance(column, str) else column


def as_strings(column: Column | str) -> Column:
    return as_column(column).cast("string")


def refuse_others(options: Iterable[str], known: Iterable[str]) -> None:
    """The server would take some other options, such as `mode`, and answer in another shape."""
    if others := sorted(set(options) - set(known)):
        raise TypeError(f"`{others[0]}` is not an option here: use {', '.join(known)}")
