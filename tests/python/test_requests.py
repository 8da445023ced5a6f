"""Sets, scans and indexes, through both clients."""

import gzip
import itertools
import pickle
import socket

import fyke
import pytest
from outages import failing_with, relay


def spans(matches):
    return [(match["start"], match["end"]) for match in matches]


@pytest.mark.parametrize("name", ["Client", "Matcher", "PatternSet", "Index"])
def test_both_clients_have_the_same_methods(name):
    def public(kind):
        return {member for member in dir(kind) if not member.startswith("_")}

    assert public(getattr(fyke, name)) == public(getattr(fyke, f"Async{name}"))


def test_a_set_is_written_read_and_deleted(client):
    words = client.set("a.b")
    written = words.put(["he", b"\0\xff", {"regex": "x+", "id": "xs"}], fold=["spaces", "accents"])
    assert (written["version"], written["count"]) == (1, 3)
    assert words.describe() == written
    assert words.patch(add=["she"], remove=["he"], if_version=1)["version"] == 2
    assert [pattern.get("text") for pattern in words.patterns()] == ["\0\ufffd", None, "she"]
    client.set("copy").put(**words.export())
    assert client.set("copy").redact_bytes(b"sh\xc3\xa9 xx \xfe", mask="*") == b"* * \xfe"
    assert [listed["name"] for listed in client.sets()] == ["a.b", "copy"]
    for stale in (lambda: words.put([], if_absent=True), lambda: words.delete(if_version=1)):
        with failing_with("precondition_failed"):
            stale()
    words.delete()
    with failing_with("set_not_found"):
        words.describe()


def test_lists_and_matches_are_whole(client):
    words = [f"<{number}>" for number in range(2500)]
    client.set("s").put(iter(words))
    assert [pattern["text"] for pattern in client.set("s").patterns()] == words
    assert len(client.set("s").scan("<7>" * 12_000)["matches"]) == 12_000


def test_offsets_index_what_was_passed(client):
    turtles = client.inline(["🐢", {"text": "a&b=c+d %"}], packs=["secrets", "pii"])
    text = "\ufeffżółw 🐢 a&b=c+d % ada@example.org"
    for passed in (text, text.encode()):
        found = [passed[start:end] for start, end in spans(turtles.scan(passed)["matches"])]
        words = ["🐢", "a&b=c+d %", "ada@example.org"]
        assert found == (words if passed is text else [word.encode() for word in words])
    assert turtles.redact(text, mask="") == "\ufeffżółw   "


def test_records_take_several_fields(client):
    masked = client.inline(["x"]).redact(
        '{"a":"x","b":"x","c":"x"}', records="json", field=["a", "c"], mask="*"
    )
    assert masked == '{"a":"*","b":"x","c":"*"}'


def test_files_are_decoded_and_decompressed(client, tmp_path):
    (table := tmp_path / "towns.csv").write_text("name;code\r\nŁódź;LCJ\r\n", "utf-16")
    (text := tmp_path / "text.gz").write_bytes(gzip.compress("To Łódź.".encode("utf-16")))
    client.set("s").put_file(table, column="name", id_column="code")
    assert client.set("s").redact(text, mask_style="id") == "To [LCJ]."
    with pytest.raises(FileNotFoundError):
        client.set("s").put_file(tmp_path / "missing")


def test_a_misread_text_is_never_passed_in_silence(client):
    secret, text = client.inline(["plum"]), "the plum is ripe".encode("utf-16-le")
    with failing_with("invalid_encoding"):
        secret.redact(text)
    with pytest.warns(fyke.ServerWarning, match="UTF-16"):
        secret.scan(text)
    assert secret.redact(text, charset="utf-16le", mask="*") == "the * is ripe"
    assert secret.redact(b"\xff\xfe" + text, mask="*") == "the * is ripe"


def test_an_index_answers_queries(client):
    index = client.index("fables")
    odd_ids = ["..", "a/b?c#d %é"]
    for id in odd_ids:
        assert index.put_document(id, "żółw and hare")["id"] == id
    added = index.add([{"id": 7, "text": b"\xff hare", "by": "Aesop"}])
    assert (added["added"], index.describe()["documents"]) == (1, 3)
    assert index.get_document("7") == b"\xff hare"
    assert [document["id"] for document in index.documents()] == ["..", "7", odd_ids[1]]
    assert index.count("HARE", ignore_case=True) == 3
    assert index.counts(["żółw", b"\xff", "fox"]) == [2, 1, 0]
    assert spans(index.search("hare")) == [(9, 13), (2, 6), (9, 13)]
    assert next(index.search(b"\xff"))["metadata"] == {"by": "Aesop"}
    assert index.next("ha")["next"] == [{"text": "r", "count": 3}]
    assert index.repeats(limit=1)["repeats"][0]["text"] == "żółw and hare"
    assert spans(index.scan("é żółw and fox", min_length=5)["matches"]) == [(2, 11)]
    index.delete_document("..")
    assert [listed["documents"] for listed in client.indexes()] == [2]
    index.delete()
    assert list(client.indexes()) == []


def test_errors_have_the_servers_code(server, client, connect):
    with failing_with("invalid_pattern") as caught:
        client.set("s").put([{"regex": "("}])
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.status, str(copy)) == (422, f"invalid_pattern: {caught.value.detail}")
    with failing_with("invalid_option"):
        client.inline(["a"]).scan("a", colour="red")
    with failing_with("invalid_option"):
        client.inline().redact("a")
    with failing_with("unauthorized"):
        list(connect(server.url, api_key="").sets())
    with failing_with("unauthorized"):
        connect(server.url, api_key="").index("i").put_document("large", bytes(20 << 20))
    with failing_with("unexpected_reply") as caught:
        client.inline(["a" * 70_000]).scan("a")
    assert "store the patterns" in caught.value.detail


def test_an_absent_server_is_named(connect):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        client = connect(f"127.0.0.1:{reserved.getsockname()[1]}", retry_for=0.1)
        with failing_with("unreachable"):
            client.set("s").describe()
        with failing_with("unreachable"):
            list(client.set("s").redact_stream(["a"]))


def test_mistakes_in_python_are_refused(client):
    for mistake in (
        lambda: client.set("s").put("plum"),
        lambda: client.set("s").patch(add={"text": "plum"}),
        lambda: client.index("i").add(["text"]),
        lambda: client.inline(["a"]).redact(5),
        lambda: client.inline(["a"]).redact("a", mode="stop"),
        lambda: list(client.inline(["a"]).redact_stream([5])),
        lambda: list(client.inline(["a"]).stream(["a"], resume="token")),
    ):
        with pytest.raises(TypeError):
            mistake()
    with pytest.raises(ValueError) as caught:
        fyke.Client(client.url, api_key="two\nlines")
    assert "lines" not in str(caught.value)


def test_only_what_is_safe_is_repeated(server, connect):
    server.set("s").put(["a"])
    with relay(server.url, [1, 1]) as flaky:
        assert connect(flaky.url, server.api_key, retry_for=60).set("s").redact("a", mask="") == ""
        assert flaky.cuts == 2
    with relay(server.url, itertools.repeat(1)) as flaky, failing_with("connection_lost"):
        connect(flaky.url, server.api_key).set("s").patch(add=["b"])
    assert server.set("s").describe()["count"] == 2


def test_loopback_is_never_reached_through_a_proxy(server, connect, monkeypatch):
    with relay(server.url, itertools.repeat(0)) as proxy:
        for name in ("http_proxy", "https_proxy", "all_proxy"):
            monkeypatch.setenv(name, proxy.url)
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("FYKE_URL", server.url)
        monkeypatch.setenv("FYKE_API_KEY", server.api_key)
        matcher = connect().inline(["a"])
        assert matcher.redact("ab") == "".join(matcher.redact_stream(["ab"])) == "[REDACTED]b"
        assert proxy.cuts == 0
