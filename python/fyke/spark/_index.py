"""An index that is split into shards, and how the shards' answers are joined.

A hash of a document's id chooses its shard. No occurrence crosses documents, so counts add up and
hits are simply put together. Copied passages need one more step: see `longest_passages`.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from itertools import chain, groupby
from typing import Any, Self, Unpack

import pyarrow
from pyspark.sql import Column, DataFrame, SparkSession, Window, functions
from pyspark.sql.pandas.types import to_arrow_schema
from pyspark.sql.types import StructType

from .._errors import Error
from .._indexes import Index
from .._server import Settings, serve
from .._wire import as_list
from ..types import IndexOptions, Unit
from ._patterns import as_column, as_strings
from ._rows import groups, scan_rows
from ._shards import Catalog, Shard, Store

Fields = dict[str, Any]
# Turns one shard's rows into rows of the result.
Work = Callable[[int, Iterator[Fields]], Iterable[Any]]

BATCH_ROWS = 10_000
BATCH_CHARACTERS = 16 << 20

SHARD = "number int, index string, documents long, bytes long"
HIT = "document string, start long, end long, before string, match string, after string"
PASSAGE = "start long, end long, document string, document_start long, count long"


class ShardedIndex:
    """An index whose documents are spread over shards in a store that all executors reach.

    `store` is `s3://BUCKET/PREFIX` or a shared folder, and holds this index alone. `settings` are
    those of `fyke.serve`, for the server of each task. The constructor opens an index that exists.
    """

    def __init__(
        self,
        spark: SparkSession,
        store: str | os.PathLike[str],
        *,
        settings: Settings | None = None,
    ) -> None:
        self._spark, self._store = spark, Store(store, settings)
        catalog = self._store.read_catalog()
        if catalog is None:
            raise Error("index_not_found", f"{self._store.place} holds no index: build one first")
        self._catalog = catalog

    @classmethod
    def build(
        cls,
        corpus: DataFrame,
        store: str | os.PathLike[str],
        *,
        shards: int,
        id: Column | str = "id",
        text: Column | str = "text",
        overwrite: bool = False,
        settings: Settings | None = None,
        **options: Unpack[IndexOptions],
    ) -> Self:
        """Indexes each row as a document. Ids must be unique. A null text counts as an empty one."""
        if shards < 1:
            raise ValueError("`shards` must be at least 1")
        spark, place = corpus.sparkSession, Store(store, settings)
        old = place.read_catalog()
        if old and not overwrite:
            raise Error("conflict", f"{place.place} holds an index: pass overwrite=True")
        check_options(options)

        def build_shard(number: int, documents: Iterator[Fields]) -> list[Fields]:
            return [asdict(place.build_shard(number, documents, options))]

        documents = corpus.select(
            functions.pmod(functions.xxhash64(as_strings(id)), shards).cast("int").alias("shard"),
            as_strings(id).alias("id"),
            functions.coalesce(as_strings(text), functions.lit("")).alias("text"),
        )
        rows = by_shard(documents, shards, build_shard, SHARD, order=["id"]).collect()
        built = [Shard(**row.asDict()) for row in sorted(rows)]
        place.write_catalog(Catalog(shards, built, options))
        sweep(spark, place, max(shards, old.stores if old else 0), built)
        return cls(spark, store, settings=settings)

    @property
    def documents(self) -> int:
        """How many documents it has."""
        return sum(shard.documents for shard in self._catalog.shards)

    @property
    def bytes(self) -> int:
        """The size of their texts in UTF-8."""
        return sum(shard.bytes for shard in self._catalog.shards)

    def count(self, query: str, *, ignore_case: bool = False) -> int:
        """How often `query` occurs. Each call loads every shard, so prefer `counts` for many."""
        return self.counts([query], ignore_case=ignore_case)[0]

    def counts(self, queries: Iterable[str], *, ignore_case: bool = False) -> list[int]:
        """How often each query occurs."""
        asked = as_list(queries, "queries")
        if not all(asked):
            raise Error("invalid_input", "a query may not be empty")

        def count(index: Index, _: Iterator[Fields]) -> Iterator[Fields]:
            counts = enumerate(index.counts(asked, ignore_case=ignore_case))
            return ({"query": query, "count": count} for query, count in counts if count)

        found = self._ask(self._one_row(), count, "query long, count long")
        totals = {query: total for query, total in found.groupBy("query").sum("count").collect()}
        return [totals.get(query, 0) for query in range(len(asked))]

    def count_by_document(self, query: str, *, ignore_case: bool = False) -> DataFrame:
        """A row of `document` and `count` for each document that has `query`."""
        return self._ask(
            self._one_row(),
            lambda index, _: index.count_by_document(query, ignore_case=ignore_case),
            "document string, count long",
        )

    def search(self, query: str, *, ignore_case: bool = False, context: int = 40) -> DataFrame:
        """A row for each occurrence: `document`, `start`, `end`, `before`, `match` and `after`."""
        return self._ask(
            self._one_row(),
            lambda index, _: index.search(query, ignore_case=ignore_case, context=context),
            HIT,
        )

    def passages(
        self,
        texts: DataFrame,
        *,
        id: Column | str = "id",
        text: Column | str = "text",
        min_length: int = 50,
        unit: Unit = "char",
    ) -> DataFrame:
        """A row for each passage of `texts` that a document has too, and that cannot be extended.

        Its columns are the text's `id`, `start`, `end`, one `document` with its `document_start`,
        and the `count` of the passage in all documents.
        """
        if min_length < 1:
            raise ValueError("`min_length` must be at least 1")
        options = {"min_length": min_length, "unit": unit}

        def scan(index: Index, rows: Iterator[Fields]) -> Iterator[Fields]:
            for batch in groups(rows, lambda row: len(row["text"]), BATCH_CHARACTERS):
                found = scan_rows(index, [row["text"] for row in batch], options)
                for place, passages in found.items():
                    key = {"id": batch[place]["id"], "digest": batch[place]["digest"]}
                    yield from ({**key, **passage} for passage in passages)

        # The digest keeps apart different texts that have one id.
        rows = texts.select(as_column(id).alias("id"), as_strings(text).alias("text"))
        rows = rows.where("text IS NOT NULL").distinct()
        rows = rows.withColumn("digest", functions.sha2("text", 256))
        key = f"id {rows.schema['id'].dataType.simpleString()}, digest string"
        return longest_passages(self._ask(rows, scan, f"{key}, {PASSAGE}"))

    def delete(self) -> None:
        """Deletes the index from its store."""
        current = self._store.read_catalog() or self._catalog
        self._store.delete_catalog()
        sweep(self._spark, self._store, max(current.stores, self._catalog.stores), [])

    def _one_row(self) -> DataFrame:
        return self._spark.range(1, numPartitions=1)

    def _ask(
        self,
        rows: DataFrame,
        answer: Callable[[Index, Iterator[Fields]], Iterable[Any]],
        schema: str,
    ) -> DataFrame:
        """Gives all of `rows` to each shard."""
        # A task takes these along, and must not take `self`, which holds the session.
        store, shards = self._store, self._catalog.shards

        def work(place: int, rows: Iterator[Fields]) -> Iterator[Any]:
            with store.open_shard(shards[place]) as index:
                yield from answer(index, rows)

        return by_shard(for_each(rows, len(shards)), len(shards), work, schema)


def for_each(rows: DataFrame, shards: int) -> DataFrame:
    """A copy of each row for each shard, with that one's number in `shard`."""
    # `sequence` would count down to -1 if there are no shards.
    numbers = functions.slice(
        functions.sequence(functions.lit(0), functions.lit(shards)), 1, shards
    )
    return rows.withColumn("shard", functions.explode(numbers))


def by_shard(
    rows: DataFrame, shards: int, work: Work, schema: str, order: Iterable[str] = ()
) -> DataFrame:
    """Runs `work` once on all the rows that have the same `shard`, in a task for each."""
    result = StructType.fromDDL(schema)
    assert isinstance(result, StructType)
    arrow_schema = to_arrow_schema(result)

    def fyke(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.RecordBatch]:
        fields = chain.from_iterable(batch.to_pylist() for batch in batches)
        for shard, group in groupby(fields, lambda row: row.pop("shard")):
            for batch in groups(work(shard, group), lambda _: 1, BATCH_ROWS):
                yield pyarrow.RecordBatch.from_pylist(batch, arrow_schema)

    placed = rows.repartitionById(max(shards, 1), "shard").sortWithinPartitions("shard", *order)
    return placed.mapInArrow(fyke, result)


def longest_passages(found: DataFrame) -> DataFrame:
    """The passages of the whole index, from those of each shard.

    A passage that no document extends is also one that no document of its own shard extends. So
    every shard that has it reports it, and their counts add up. Any other passage of a shard lies
    inside a longer one of another shard, and is dropped.
    """
    source = functions.min(functions.struct("document", "document_start")).alias("source")
    count = functions.sum("count").alias("count")
    merged = found.groupBy("id", "digest", "start", "end").agg(source, count)
    in_order = Window.partitionBy("id", "digest").orderBy("start", functions.desc("end"))
    reach = functions.max("end").over(in_order.rowsBetween(Window.unboundedPreceding, -1))
    outermost = merged.withColumn("reach", reach).where("reach IS NULL OR reach < end")
    return outermost.select("id", "start", "end", "source.*", "count")


def sweep(spark: SparkSession, store: Store, stores: int, kept: list[Shard]) -> None:
    names = {shard.index for shard in kept}

    def sweep_one(number: int, _: Iterator[Fields]) -> list[Fields]:
        store.sweep(number, names)
        return []

    one_row = spark.range(1, numPartitions=1)
    by_shard(for_each(one_row, stores), stores, sweep_one, "unused int").collect()


def check_options(options: IndexOptions) -> None:
    """Has a server refuse a bad option before any job."""
    if options:
        with serve() as client:
            client.index("options").create(**options)
