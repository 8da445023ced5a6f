"""`fyke.spark` on a cluster of two executors and an S3 server, all on loopback. Linux only.

Every answer is compared with that of one server, which is asked about one text at a time.
"""

import os
import random
import shutil
import signal
import sys
from contextlib import contextmanager
from pathlib import Path

import fyke
import pytest
from bucket import NAME, Bucket
from conftest import ROOT
from fyke.spark import Patterns, ShardedIndex
from manual import check_page
from outages import command_of, descendants, failing_with, wait_for_end
from pyspark.errors import PythonException
from pyspark.sql import SparkSession

WORDS = [
    "the",
    "a",
    "fox",
    "hare",
    "Fox",
    "żółw",
    "🐢",
    "café",
    "CAFE",
    "Straße",
    "runs",
    "sleeps",
    '"quick"',
    "a\\b",
    "line\nend",
]
PATTERNS = [
    "żółw 🐢",
    {"text": "fox runs", "id": "fox"},
    "a\\b",
    {"regex": r"^the\s+\w+"},
    "e\nend",
]
ODD_TEXTS = [None, "", " ", "\ufefffox runs", "a\0fox runs", "a\u2028b\r\n", "ada@example.org"]
QUERIES = ["fox", "🐢 the", "e\ne", "absent", "cafe", "a"]
SHARDS = 3
MIN_LENGTH = 20


def sentences(seed, count):
    dice = random.Random(seed)
    return [" ".join(dice.choices(WORDS, k=dice.randrange(30))) for _ in range(count)]


TEXTS = ODD_TEXTS + sentences(1, 200)
# Some documents share a long passage, whole or in part, so that several shards have it.
SHARED = " ".join(sentences(2, 4))
CORPUS = [None, *sentences(3, 150), *(f"{n}{SHARED[n : 90 + n % 4]}{n}" for n in range(12))]
CORPUS += [SHARED[20:150]] * 5
DOCUMENTS = [{"id": n, "text": text or ""} for n, text in enumerate(CORPUS)]
COPIES = [*TEXTS[:60], SHARED, SHARED[25:70], CORPUS[7] + CORPUS[9], "¿" + CORPUS[11][5:]]


@pytest.fixture(scope="module")
def bucket():
    with Bucket() as bucket, pytest.MonkeyPatch.context() as patch:
        for name, value in bucket.variables().items():
            patch.setenv(name, value)
        yield bucket


@pytest.fixture(scope="module")
def spark(bucket, tmp_path_factory):
    scratch = tmp_path_factory.mktemp("spark")
    # The executors inherit these, and the bucket's.
    variables = {
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_LOCAL_HOSTNAME": "127.0.0.1",
        "SPARK_LOCAL_DIRS": str(scratch),
        "PYSPARK_PYTHON": sys.executable,
        "PYTHONPATH": str(ROOT / "python"),
    }
    # Short jobs end before Java's optimizing compiler has paid for itself.
    java = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    settings = {
        "spark.master": "local-cluster[2,1,1024]",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.extraJavaOptions": java,
        "spark.executor.extraJavaOptions": java,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "40",
        "spark.sql.warehouse.dir": str(scratch),
        "spark.shuffle.io.maxRetries": "0",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "300s",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in variables.items():
            patch.setenv(name, value)
        session = SparkSession.builder.config(map=settings).getOrCreate()
        driver = session.sparkContext._gateway.proc
        try:
            assert len(executors()) == 2
            yield session
        finally:
            started = descendants(driver.pid)
            session.stop()
            driver.stdin.close()
            driver.wait()
            wait_for_end(started)


@pytest.fixture(scope="module")
def one():
    """The one server, with the whole corpus."""
    with fyke.serve() as client:
        client.index("plain").add(DOCUMENTS)
        yield client


def executors():
    return [pid for pid in descendants(os.getpid()) if "ExecutorBackend" in command_of(pid)]


def servers_of(executor):
    program = f"{os.environ['FYKE_BINARY']} serve"
    return [pid for pid in descendants(executor) if command_of(pid).startswith(program)]


def frame(spark, texts):
    return spark.createDataFrame(list(enumerate(texts)), "id long, text string")


def column(frame, expression):
    rows = frame.select("id", expression.alias("value")).collect()
    return [row.asDict(recursive=True)["value"] for row in sorted(rows, key=lambda row: row.id)]


def each(answer, texts):
    return [None if text is None else answer(text) for text in texts]


def without_nulls(matches):
    return [{key: value for key, value in match.items() if value is not None} for match in matches]


@contextmanager
def killing_an_executor(bucket, is_due):
    """Kills the executor whose server makes the first request to the bucket that `is_due`."""
    orphans = []

    def intercept(request, carry_out):
        reply = carry_out()
        if not orphans and is_due(request):
            part = "/".join(request.path.split("/")[2:5])
            for executor in executors():
                if any(store_of(pid).endswith(part) for pid in servers_of(executor)):
                    orphans.extend(descendants(executor))
                    os.kill(executor, signal.SIGKILL)
        return reply

    previous, bucket.intercept = bucket.intercept, intercept
    try:
        yield
    finally:
        bucket.intercept = previous
    assert orphans, "no executor was killed"
    wait_for_end(orphans)


def store_of(server):
    try:
        variables = Path(f"/proc/{server}/environ").read_text().split("\0")
    except OSError:
        return ""
    return next((line for line in variables if line.startswith("FYKE_STORE=")), "")


def assert_same_passages(spark, sharded, whole):
    rows = sharded.passages(frame(spark, COPIES), min_length=MIN_LENGTH).collect()
    expected = [
        (n, passage["start"], passage["end"], passage["count"])
        for n, text in enumerate(COPIES)
        for passage in whole.scan(text or "", min_length=MIN_LENGTH)["matches"]
    ]
    assert sorted((row.id, row.start, row.end, row["count"]) for row in rows) == sorted(expected)
    assert max(count for *_, count in expected) > 5
    # Of several places, either may name any.
    for row in rows:
        hits = whole.search(COPIES[row.id][row.start : row.end])
        assert (row.document, row.document_start) in [(h["document"], h["start"]) for h in hits]


def test_a_column_is_masked_and_scanned(spark, one):
    options = {"packs": ["pii"], "ignore_case": True}
    texts, patterns = frame(spark, TEXTS), Patterns(PATTERNS, **options)
    whole = one.set("with-options")
    whole.put(PATTERNS, **options)
    masked = column(texts, patterns.redact("text", mask_style="id", mask='"\n'))
    assert masked == each(lambda text: whole.redact(text, mask_style="id", mask='"\n'), TEXTS)
    assert sum(before != after for before, after in zip(TEXTS, masked)) > 100
    found = each(without_nulls, column(texts, patterns.scan("text")))
    assert found == each(lambda text: whole.scan(text)["matches"], TEXTS)


def test_a_stop_ends_only_its_own_row(spark):
    patterns = Patterns(["fox", {"text": "<END>", "action": "stop"}], secret=True)
    texts = frame(spark, ["a fox<END> b", "fox", "<END>", "c"])
    assert column(texts, patterns.redact("text", mask="*")) == ["a *", "*", "", "c"]


def test_what_cannot_be_masked_fails(spark):
    with failing_with("invalid_pattern"):
        Patterns([{"regex": "("}]).redact("text")
    misread = frame(spark, ["a plum".encode("utf-16-le").decode()])
    with pytest.raises(PythonException, match="invalid_encoding"):
        column(misread, Patterns(["plum"]).redact("text"))


def test_masking_outlives_an_executor(spark, one, tmp_path):
    marker, victims = tmp_path / "killed", executors()

    def rows(number, _):
        """The first attempt at the last partition kills its executor, part of the way through."""
        for n in range(number, 20 * len(TEXTS), 2):
            if n == 19 * len(TEXTS) and not marker.exists():
                ancestor = os.getpid()
                while ancestor not in victims:
                    status = Path(f"/proc/{ancestor}/status").read_text()
                    ancestor = int(status.split("PPid:")[1].split()[0])
                marker.write_text(str(ancestor))
                os.kill(ancestor, signal.SIGKILL)
            yield n, TEXTS[n % len(TEXTS)]

    source = spark.sparkContext.parallelize([], 2).mapPartitionsWithIndex(rows)
    masked = column(source.toDF("id long, text string"), Patterns(PATTERNS).redact("text"))
    one.set("plain").put(PATTERNS)
    assert masked == each(one.set("plain").redact, TEXTS) * 20
    assert int(marker.read_text()) not in executors()


def test_shards_answer_as_one_index_and_outlive_executors(spark, bucket, one):
    store, whole = f"s3://{NAME}/plain", one.index("plain")

    def commits_a_shard(request):
        return request.method == "PUT" and "/shards/" in request.path and "/log/" in request.path

    with killing_an_executor(bucket, commits_a_shard):
        ShardedIndex.build(frame(spark, CORPUS), store, shards=SHARDS)
    sharded = ShardedIndex(spark, store)
    assert (sharded.documents, sharded.bytes) == (len(CORPUS), whole.describe()["bytes"])
    for number in range(SHARDS):
        with fyke.serve(f"{store}/shards/{number}") as shard:
            # The killed attempt's index is gone.
            (index,) = shard.indexes()
            assert 0 < index["documents"] < len(CORPUS)

    assert sharded.counts(QUERIES) == whole.counts(QUERIES)
    hits = [row.asDict() for row in sharded.search("FOX r", ignore_case=True, context=5).collect()]
    hits.sort(key=lambda hit: (hit["document"], hit["start"]))
    assert hits == list(whole.search("FOX r", ignore_case=True, context=5))
    with killing_an_executor(bucket, lambda request: "/blobs/" in request.path):
        assert_same_passages(spark, sharded, whole)


def test_shards_fold_as_one_index(spark, one, tmp_path):
    whole = one.index("loose")
    whole.create(loose=True)
    whole.add(DOCUMENTS)
    sharded = ShardedIndex.build(frame(spark, CORPUS), tmp_path, shards=2, loose=True)
    counts = sorted(map(tuple, sharded.count_by_document("STRASSE  fox").collect()))
    assert counts == [tuple(entry.values()) for entry in whole.count_by_document("straße fox")]
    assert len(counts) > 5
    assert_same_passages(spark, sharded, whole)


def test_a_build_takes_effect_whole_or_not_at_all(spark, tmp_path):
    with failing_with("index_not_found"):
        ShardedIndex(spark, tmp_path)
    first = ShardedIndex.build(frame(spark, ["a a"]), tmp_path, shards=2)
    with failing_with("conflict"):
        ShardedIndex.build(frame(spark, ["a"]), tmp_path, shards=1)
    twice = frame(spark, ["a"]).union(frame(spark, ["b"]))
    with pytest.raises(PythonException, match="two documents have the id '0'"):
        ShardedIndex.build(twice, tmp_path, shards=1, overwrite=True)
    assert ShardedIndex(spark, tmp_path).count("a") == 2

    empty = ShardedIndex.build(frame(spark, []), tmp_path, shards=1, overwrite=True)
    assert (empty.count("a"), list(tmp_path.glob("shards/*/indexes/*/blobs/*"))) == (0, [])
    with pytest.raises(PythonException, match="open it again"):
        first.count("a")
    empty.delete()
    with failing_with("index_not_found"):
        ShardedIndex(spark, tmp_path)


def test_a_stored_index_of_format_1_opens(spark, tmp_path):
    store = shutil.copytree(ROOT / "tests/python/fixtures/sharded-1", tmp_path / "store")
    index = ShardedIndex(spark, store)
    assert (index.documents, index.counts(["fox", "żółw", "the"])) == (2, [1, 1, 3])


def test_the_manual_holds(spark):
    check_page("spark.md", lambda page: page.replace("s3://bucket/", f"s3://{NAME}/"), spark=spark)
