"""Times `fyke scan` beside ripgrep, as whole processes, once they have printed the same.

ripgrep's occurrences never overlap. So counts are compared under --select=longest, with each list
sorted longest first, which makes ripgrep prefer the longest too.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# The list, the text, and the flags for both programs.
WORKLOADS = [
    ("one word", "english", []),
    ("words-10", "english", []),
    ("words-100", "english", []),
    ("words-1000", "english", []),
    ("words-1000", "english", ["-i"]),
    ("words-1000", "english", ["-w"]),
    ("words-10000", "english", []),
    ("words-100000", "english", []),
    ("tokens-100000", "log", []),
]

# With its default cache, ripgrep is many times slower on long lists under -i and -w.
RIPGREP = ["rg", "--no-config", "--fixed-strings", "--dfa-size-limit=1G"]

# The flags of fyke and of ripgrep for each task.
TASKS = {
    "count": (["--count", "--select=longest"], ["--count-matches"]),
    "lines": ([], ["--no-line-number"]),
}

MOST_RUNS = 7
# A program gets no further run once it has used up this many seconds.
BUDGET = 1.5


def run(command: list[str]) -> tuple[float, bytes]:
    """The output goes to a pipe, since some programs stop early when it is discarded."""
    start = time.perf_counter()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    return time.perf_counter() - start, output


def race(commands: list[list[str]]) -> tuple[list[float], bytes]:
    """The best time of each command, and the output of all. They take turns."""
    firsts = [run(command) for command in commands]
    if len({output for _, output in firsts}) > 1:
        sys.exit(f"the outputs differ: {commands}")
    times = [[seconds] for seconds, _ in firsts]
    for _ in range(MOST_RUNS - 1):
        for command, taken in zip(commands, times):
            if sum(taken) < BUDGET:
                taken.append(run(command)[0])
    return [min(taken) for taken in times], firsts[0][1]


def patterns(folder: Path, name: str) -> list[str]:
    if name == "one word":
        return ["Shakespeare"]
    return sorted((folder / f"{name}.txt").read_text().split(), key=len, reverse=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a release build")
    parser.add_argument("folder", type=Path, help="holds the texts and lists, as NAME.txt")
    parser.add_argument("only", nargs="*", help="the lists to run; by default all")
    arguments = parser.parse_args()

    print(run(["rg", "--version"])[1].decode().splitlines()[0], end="\n\n")
    print("| Patterns / text | Task | Found | fyke, ms | ripgrep, ms | Ratio |")
    print("| --- | --- | ---: | ---: | ---: | ---: |")
    for name, text, flags in WORKLOADS:
        if arguments.only and name not in arguments.only:
            continue
        with tempfile.NamedTemporaryFile("w") as listed:
            print(*patterns(arguments.folder, name), sep="\n", file=listed, flush=True)
            shared = [*flags, "-f", listed.name, str(arguments.folder / f"{text}.txt")]
            for task, (ours, theirs) in TASKS.items():
                fyke = [str(arguments.binary), "scan", *ours, *shared]
                ripgrep = [*RIPGREP, *theirs, *shared]
                (own, peer), output = race([fyke, ripgrep])
                found = int(output) if task == "count" else output.count(b"\n")
                label = " ".join([name, *flags, "/", text])
                times = f"{own * 1000:.0f} | {peer * 1000:.0f} | {peer / own:.2f}x"
                print(f"| {label} | {task} | {found:,} | {times} |", flush=True)


if __name__ == "__main__":
    main()
