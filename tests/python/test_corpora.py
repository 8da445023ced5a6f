"""Loading a corpus, indexes that fold, and counts by document, through both clients."""

import gzip

from outages import failing_with


def test_a_bulk_reports_what_it_replaced_and_skipped(client):
    index = client.index("i")
    index.add([{"url": "a", "body": "old"}], id_field="url", text_field="body")
    documents = [{"id": "a", "text": "new"}, {"id": "b"}, {"id": "c", "text": "new"}]
    with failing_with("invalid_input"):
        index.add(documents)
    result = index.add(documents, on_error="skip")
    assert (result["added"], result["replaced"], result["skipped"]) == (2, 1, 1)
    assert [(error["line"], error["code"]) for error in result["errors"]] == [(2, "invalid_input")]
    assert index.counts(["old", "new"]) == [0, 2]


def test_a_table_is_loaded_as_a_spreadsheet_saves_it(client, tmp_path):
    table = 'url;body\r\nhare;"Slow; żółw"\r\n'.encode("utf-16")
    (path := tmp_path / "corpus.csv.gz").write_bytes(gzip.compress(table))
    client.index("i").add_file(path, format="csv", id_field="url", text_field="body")
    assert client.index("i").get_document("hare").decode() == "Slow; żółw"


def test_an_index_folds(client):
    index = client.index("i")
    assert index.create(loose=True)["loose"] is True
    with failing_with("conflict"):
        index.create(fold=["gaps"])
    index.put_document("d", "Un CAFÉ\n  noir.")
    assert [hit["match"] for hit in index.search("cafe noir")] == ["CAFÉ\n  noir"]
    (passage,) = index.scan("¿café   Noir?", min_length=9)["matches"]
    assert (passage["start"], passage["end"], passage["document_start"]) == (1, 12, 3)


def test_counts_by_document_are_whole(client):
    index = client.index("i")
    index.add({"id": f"{n:04}", "text": "a" * (n % 3)} for n in range(1600))
    expected = [{"document": f"{n:04}", "count": n % 3} for n in range(1600) if n % 3]
    assert list(index.count_by_document("A", ignore_case=True)) == expected
    assert list(index.count_by_document(b"b")) == []
