"""Prints docs/scanning.svg: the tables of speed in docs/performance.md, as dots on a log scale."""

import math
from html import escape
from itertools import groupby
from pathlib import Path

PAGE = Path(__file__).parent.parent / "docs" / "performance.md"

# Each column of the table, with its colour and the outline of its mark.
MARKS = {
    "Hyperscan": ("#d9822b", "m-4.5-4.5h9v9h-9z"),
    "aho-corasick": ("#9a6fd0", "m0-6 6 10.5h-12z"),
    "daachorse": ("#3d9bd6", "m0-6.5 6.5 6.5-6.5 6.5-6.5-6.5z"),
    "memmem": ("#8c959f", "m-2-7h4v14h-4z"),
    "regex": ("#d1495b", "m0 6 6-10.5h-12z"),
    "fyke": ("#12a37f", "m-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0"),
}
TICKS = [10, 30, 100, 300, 1_000, 3_000, 10_000, 30_000, 100_000]
WIDTH, LEFT, RIGHT, TOP, ROW = 900, 320, 810, 62, 24

STYLE = """<style>
  svg { font: 14px system-ui, sans-serif; fill: #24292f }
  .ground { fill: #fff } line { stroke: #d8dee4 } .faint { fill: #656d76; font-size: 12px }
  @media (prefers-color-scheme: dark) {
    svg { fill: #e6edf3 } .ground { fill: #0d1117 } line { stroke: #30363d } .faint { fill: #9198a1 }
  }
</style>"""


def workloads() -> list[dict[str, str]]:
    """The rows of the tables that have a column for aho-corasick."""
    found = []
    for _, table in groupby(PAGE.read_text().splitlines(), lambda line: line.startswith("|")):
        heads, *rows = ([cell.strip(" *") for cell in line.split("|")[1:-1]] for line in table)
        if "aho-corasick" in heads:
            found += [dict(zip(heads, cells)) for cells in rows[1:]]
    return [row for row in found if row["fyke"]]


def place(speed: float) -> int:
    share = math.log(max(speed, TICKS[0] / 1.2) / TICKS[0]) / math.log(TICKS[-1] / TICKS[0])
    return round(LEFT + share * (RIGHT - LEFT))


def text(x: int, y: int, words: str, anchor: str = "start", style: str = "") -> str:
    return (
        f'<text x="{x}" y="{y + 5}" text-anchor="{anchor}" class="{style}">{escape(words)}</text>'
    )


def mark(name: str, x: int, y: int) -> str:
    colour, outline = MARKS[name]
    return f'<path d="M{x} {y}{outline}" fill="{colour}"/>'


def main() -> None:
    rows = workloads()
    bottom = TOP + ROW * len(rows) - ROW // 2
    print(f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 52}">', STYLE)
    print('<rect class="ground" width="100%" height="100%" rx="6"/>')
    for name, x in zip(reversed(MARKS), [130, 200, 280, 385, 495, 620]):
        print(mark(name, x, 22), text(x + 14, 22, name))
    print(text(WIDTH - 16, 22, "to the best peer", "end", "faint"))
    for tick in TICKS:
        x = place(tick)
        print(f'<line x1="{x}" x2="{x}" y1="{TOP - ROW // 2}" y2="{bottom}"/>')
        print(text(x, bottom + 12, f"{tick:,}", "middle", "faint"))
    print(text((LEFT + RIGHT) // 2, bottom + 34, "MB/s on one core", "middle", "faint"))
    for number, row in enumerate(rows):
        y = TOP + ROW * number
        print(text(LEFT - 16, y, row["Patterns / text"], "end"))
        print(f'<line x1="{LEFT}" x2="{RIGHT}" y1="{y}" y2="{y}" stroke-dasharray="2 3"/>')
        speeds = {name: float(row[name].replace(",", "")) for name in MARKS if row.get(name)}
        print(*(mark(name, place(speed), y) for name, speed in speeds.items()))
        print(text(WIDTH - 16, y, f"{row['To the best']}×", "end"))
    print("</svg>")


if __name__ == "__main__":
    main()
