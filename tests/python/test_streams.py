"""Streams through both clients, over connections that break and servers that restart."""

import asyncio
import itertools
import json
import random

import fyke
import pytest
from outages import Restartable, failing_with, relay

SECRETS = ["plum-7731", "żółw🐢"]
TEXT = "🧭 plum-7731, not plum-77; żółw🐢żółw🐢 or żółw.\n" * 4 + "plum-"
MASKED = TEXT.replace(SECRETS[0], "[REDACTED]").replace(SECRETS[1], "[REDACTED]")


def cut(text, size):
    return [text[at : at + size] for at in range(0, len(text), size)]


def interrupted(pieces, interrupt, every):
    for number, piece in enumerate(pieces, 1):
        yield piece
        if number % every == 0:
            interrupt()


@pytest.fixture
def restartable(tmp_path):
    with Restartable(tmp_path) as server:
        yield server


@pytest.fixture
def steady(restartable, connect):
    """A client of the server that restarts."""
    return connect(restartable.url, restartable.key, retry_for=30)


def test_an_empty_piece_never_ends_a_stream(client):
    client.set("s").put(SECRETS, secret=True)
    pieces = ["", "a plu", b"", None, "m-77", "", "31 b", b""]
    assert list(client.set("s").redact_stream(pieces)) == ["a ", "[REDACTED] b"]
    assert list(client.set("s").redact_stream([])) == []


def test_pieces_may_be_cut_anywhere(client):
    matcher = client.inline(SECRETS)
    assert "".join(matcher.redact_stream(cut(TEXT.encode(), 1))) == MASKED
    assert b"".join(matcher.redact_byte_stream([b"\xff", TEXT])) == b"\xff" + MASKED.encode()
    assert "".join(matcher.redact_stream(TEXT)) == MASKED
    found = [match for message in matcher.stream(cut(TEXT, 2)) for match in message["matches"]]
    assert found == matcher.scan(TEXT)["matches"]


def test_a_piece_may_be_larger_than_a_frame(connect):
    with fyke.serve(max_frame_bytes="64KiB") as server:
        matcher = connect(server.url, server.api_key).inline(SECRETS)
        assert "".join(matcher.redact_stream([TEXT * 1000])) == MASKED * 1000


def test_a_stop_takes_no_further_piece(client):
    pieces = iter(["a <E", "ND> b", "c"])
    matcher = client.inline([{"text": "<END>", "action": "stop"}])
    assert list(matcher.redact_stream(pieces)) == ["a "]
    assert list(pieces) == ["c"]


def test_held_text_stays_held_when_the_source_fails(client):
    def source():
        yield "a plum-77"
        raise ConnectionError("the model has gone")

    masked = client.inline(SECRETS).redact_stream(source())
    assert next(masked) == "a "
    with pytest.raises(ConnectionError, match="the model has gone"):
        next(masked)


def test_a_streams_errors_have_the_servers_code(client):
    with failing_with("set_not_found"):
        list(client.set("s").redact_stream(["a"]))
    client.set("s").put(SECRETS)
    with failing_with("invalid_option") as caught:
        list(client.set("s").stream(["a"], mode="loud"))
    assert "loud" in caught.value.detail
    masked = client.set("s").redact_stream(['["plum-7731", }'], records="json", mask="*")
    assert next(masked) == '["*"'
    with failing_with("invalid_json"):
        next(masked)


def test_a_deleted_set_ends_the_stream_that_follows_it(server, client):
    server.set("s").put(SECRETS)
    masked = client.set("s").redact_stream(itertools.repeat("a", 10_000), follow=True)
    assert next(masked) == "a"
    server.set("s").delete()
    with failing_with("deleted"):
        list(masked)


@pytest.mark.parametrize("options", [{}, {"records": "lines"}])
def test_connections_may_break_at_any_byte(server, connect, options):
    server.set("s").put(SECRETS, loose=True, packs=["pii"], secret=True)
    dice = random.Random(1)
    with relay(server.url, (dice.randrange(1, 2500) for _ in itertools.count())) as flaky:
        stored = connect(flaky.url, server.api_key, retry_for=30).set("s")
        assert "".join(stored.redact_stream(cut(TEXT.encode(), 3), **options)) == MASKED
        assert flaky.cuts > 5


def test_an_answer_that_breaks_off_between_its_parts_is_not_repeated(server, connect):
    with relay(server.url, [700_000]) as flaky:
        matcher = connect(flaky.url, server.api_key).inline(["a"])
        masked = "".join(matcher.redact_stream(["b", "a" * 2000], mask="*" * 1000))
        assert (masked, flaky.cuts) == ("b" + "*" * 2_000_000, 1)


@pytest.mark.parametrize("how", ["kill", "terminate"])
def test_a_stream_keeps_its_version_over_restarts(restartable, steady, how):
    steady.set("s").put(SECRETS, secret=True)

    def replace_and_restart():
        with fyke.Client(restartable.url, restartable.key) as other:
            other.set("s").put(["other"], secret=True)
        restartable.restart(how)

    pieces = interrupted(cut(TEXT, 4), replace_and_restart, 23)
    assert "".join(steady.set("s").redact_stream(pieces)) == MASKED


def events(text):
    for piece in cut(text, 20):
        choice = {"index": 0, "delta": {"content": piece}, "finish_reason": None}
        yield f"data: {json.dumps({'object': 'chat.completion.chunk', 'choices': [choice]})}\n\n"
    yield "data: [DONE]\n\n"


@pytest.mark.parametrize(
    ("set_options", "pieces", "options"),
    [
        ({"max_edits": 1}, cut(TEXT, 20), {"select": "best"}),
        ({}, cut(TEXT, 20), {"follow": True, "mode": "redact"}),
        ({}, list(events(TEXT)), {"records": "sse", "mode": "redact"}),
        ({}, cut(TEXT, 20), {"tally": True}),
    ],
)
def test_streams_without_checkpoints_resume_too(restartable, steady, set_options, pieces, options):
    many = [f"<{number}>" for number in range(2100 * ("tally" in options))]
    steady.set("s").put(SECRETS + many, **set_options)
    whole = list(steady.set("s").stream(pieces, **options))
    assert whole[-1]["count"] >= 12
    resumed = steady.set("s").stream(interrupted(pieces, restartable.restart, 4), **options)
    assert list(resumed) == whole


def test_a_stream_against_an_index_resumes(restartable, steady):
    steady.index("i").put_document("d", TEXT[10:90])
    whole = list(steady.index("i").stream(cut(TEXT, 20), min_length=20))
    assert whole[-1]["count"] > 0
    pieces = interrupted(cut(TEXT, 20), restartable.restart, 4)
    assert list(steady.index("i").stream(pieces, min_length=20)) == whole


def test_a_replay_that_would_differ_fails(restartable, steady):
    steady.set("s").put(SECRETS)
    steady.index("i").put_document("d", "abc")
    masked = steady.set("s").redact_stream(["a plum-77", "31"], follow=True)
    lengths = steady.index("i").stream(["abc", "d"], mode="symbols")
    assert (next(masked), next(lengths)["lengths"]) == ("a ", [1, 2, 3])
    restartable.restart()
    steady.set("s").put(["plum-77XX"])
    steady.index("i").put_document("d", "ab")
    for stream in (masked, lengths):
        with failing_with("cannot_resume"):
            next(stream)


def test_a_stream_that_is_too_long_to_keep_fails(restartable, steady, monkeypatch):
    monkeypatch.setattr("fyke._stream.HISTORY_BYTES", 100)
    steady.set("s").put(SECRETS)
    pieces = interrupted(cut(TEXT, 50), restartable.restart, 3)
    with failing_with("cannot_resume"):
        list(steady.set("s").redact_stream(pieces, follow=True))


def test_a_connection_lost_in_an_overlong_match_fails(restartable, steady):
    steady.set("s").put([{"regex": '"[^"]*"'}], max_length=64)
    given = []
    with failing_with("cannot_resume"):
        pieces = interrupted(['a "', "secret " * 30, 'secret" b'], restartable.restart, 2)
        given.extend(steady.set("s").redact_stream(pieces))
    assert "".join(given) in ("a ", "a [REDACTED]")


def test_a_server_that_stays_away_ends_the_stream(restartable, connect):
    matcher = connect(restartable.url, restartable.key, resume_for=0.2).inline(SECRETS)
    masked = matcher.redact_stream(["a plum-77", "31"])
    assert next(masked) == "a "
    restartable.stop()
    with pytest.raises(fyke.Error) as caught:
        next(masked)
    assert caught.value.code in ("unreachable", "connection_lost")


def test_a_stream_that_is_left_frees_its_place(connect):
    with fyke.serve(max_streams=1) as server:
        matcher = connect(server.url, server.api_key, retry_for=30).inline(SECRETS)
        for _ in range(3):
            masked = matcher.redact_stream(itertools.repeat("a"))
            assert next(masked) == "a"
            masked.close()


def test_async_sources_run_side_by_side(server):
    async def main():
        all_begun = asyncio.Barrier(20)

        async def tokens():
            for number, piece in enumerate(cut(TEXT, 30)):
                if number == 1:
                    await all_begun.wait()
                yield piece

        async def mask(matcher):
            return "".join([piece async for piece in matcher.redact_stream(tokens())])

        # The blocking client works inside a running loop too, as in a notebook.
        assert "".join(server.inline(SECRETS).redact_stream([TEXT])) == MASKED
        async with fyke.AsyncClient(server.url, api_key=server.api_key) as client:
            return await asyncio.gather(*(mask(client.inline(SECRETS)) for _ in range(20)))

    assert asyncio.run(main()) == [MASKED] * 20
