"""Run infini-gram or Rusty-DAWG on the JSON request on standard input, and print a JSON reply."""

import importlib
import json
import resource
import subprocess
import sys
import time


def index(folder: str) -> None:
    """Build infini-gram's index of the bytes in folder/data."""
    open_files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    options = {
        "--data_dir": f"{folder}/data",
        "--save_dir": f"{folder}/index",
        "--token_dtype": "u8",
        "--mem": "8",
        "--ulimit": str(open_files),
    }
    command = [sys.executable, "-m", "infini_gram.indexing"]
    command += [word for option in options.items() for word in option]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def count(folder: str, queries: list[str]) -> dict[str, object]:
    """Count each query with infini-gram's local engine, as it comes by default."""
    engine = importlib.import_module("infini_gram.engine").InfiniGramEngine(
        f"{folder}/index", eos_token_id=0, vocab_size=255, token_dtype="u8"
    )
    tokens = [list(query.encode()) for query in queries]
    for query in tokens[:1000]:
        engine.count(query)
    start = time.perf_counter()
    counts = [engine.count(query)["count"] for query in tokens]
    return {"counts": counts, "seconds": time.perf_counter() - start}


def follow(text: str, streams: list[str]) -> list[tuple[int, float]]:
    """Follow each stream through the DAWG of text: the sum of its lengths, and its best rate."""
    dawg = importlib.import_module("rusty_dawg").Dawg()
    dawg.build([ord(symbol) for symbol in text])
    step = dawg.transition_and_count

    def run(tokens: list[int]) -> tuple[int, float]:
        state, length, lengths = dawg.get_initial(), 0, []
        start = time.perf_counter()
        for token in tokens:
            state, length = step(state, token, length)
            lengths.append(length)
        rate = len(tokens) / (time.perf_counter() - start)
        return sum(lengths), rate

    return [max(run([ord(symbol) for symbol in stream]) for _ in range(2)) for stream in streams]


def main() -> None:
    request = json.load(sys.stdin)
    reply: object = None
    match request.pop("job"):
        case "index":
            index(**request)
        case "count":
            reply = count(**request)
        case "follow":
            reply = follow(**request)
    json.dump(reply, sys.stdout)


if __name__ == "__main__":
    main()
