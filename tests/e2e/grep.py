"""Checks that `fyke scan` prints what `grep -F` prints, and that an endless line takes no memory."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path


def apart(words: list[str]) -> list[str]:
    """The words of which no two occurrences can overlap in any case. Earlier ones are preferred."""
    kept: list[str] = []
    wholes: set[str] = set()
    pieces: set[str] = set()
    starts: set[str] = set()
    ends: set[str] = set()
    for word in words:
        low = word.lower()
        cuts = range(1, len(low))
        own_starts, own_ends = {low[:cut] for cut in cuts}, {low[cut:] for cut in cuts}
        own_pieces = {low[i:j] for i in range(len(low)) for j in range(i + 1, len(low) + 1)}
        nests = low in pieces or own_pieces & wholes
        if not (nests or own_starts & (ends | own_ends) or own_ends & starts):
            kept.append(word)
            wholes.add(low)
            pieces |= own_pieces
            starts |= own_starts
            ends |= own_ends
    return kept


def output(command: list[str]) -> bytes:
    # The text is ASCII, and in a UTF-8 locale grep takes minutes for -i with -w.
    environment = os.environ | {"LC_ALL": "C"}
    return subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout


def compare(binary: Path, text: Path, words: list[str], layout: str) -> None:
    with tempfile.NamedTemporaryFile("w") as listed:
        print(*words, sep="\n", file=listed, flush=True)
        for flags in ([], ["-i"], ["-w"], ["-i", "-w"]):
            arguments = [layout, *flags, "-f", listed.name, str(text)]
            ours = output([str(binary), "scan", *arguments])
            if ours != output(["grep", "-aF", *arguments]):
                sys.exit(f"fyke and grep differ on {len(words)} words with {layout} {flags}")
            lines = ours.count(b"\n")
            print(f"{len(words)} words,", layout, *flags, f"give the same {lines} lines")


def peak_mib(command: list[str], mebibytes: int) -> float:
    """The most memory that `command` has taken once it has read a line of this length."""
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        assert process.stdin
        for _ in range(mebibytes):
            process.stdin.write(b"needle".rjust(1 << 20, b"x"))
        status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("folder", type=Path, help="holds english.txt and words-10000.txt")
    arguments = parser.parse_args()
    text = arguments.folder / "english.txt"
    words = (arguments.folder / "words-10000.txt").read_text().split()

    # grep lists only occurrences that do not overlap, but its lines are the same for any words.
    compare(arguments.binary, text, apart(words), "-onb")
    compare(arguments.binary, text, words[:200], "-nb")

    for command in ("scan -e needle", "scan -e absent", "redact -e needle"):
        short, long = (peak_mib([arguments.binary, *command.split()], n) for n in (8, 128))
        print(f"{command}: {short:.0f} MiB for a line of 8 MiB, {long:.0f} MiB for one of 128")
        if long > short + 8:
            sys.exit("its memory grows with the line")


if __name__ == "__main__":
    main()
