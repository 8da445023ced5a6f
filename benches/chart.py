"""Prints docs/scanning.svg: the first table of docs/performance.md, as dots on a log scale."""

import math
from html import escape
from itertools import dropwhile, takewhile
from pathlib import Path

PAGE = Path(__file__).parent.parent / "docs" / "performance.md"

# Each column of the table, with its colour and the outline of its mark.
MARKS = {
    "Hyperscan": ("#d9822b", "m-4.5-4.5h9v9h-9z"),
    "aho-corasick": ("#9a6fd0", "m0-6 6 10.5h-12z"),
    "daachorse": ("#3d9bd6", "m0-6.5 6.5 6.5-6.5 6.5-6.5-6.5z"),
    "fyke": ("#12a37f", "m-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0"),
}
TICKS = [3, 10, 30, 100, 300, 1_000, 3_000, 10_000]
WIDTH, LEFT, RIGHT, TOP, ROW = 860, 280, 760, 62, 28

STYLE = """<style>
  svg { font: 14px system-ui, sans-serif; fill: #24292f }
  .ground { fill: #fff } line { stroke: #d8dee4 } .faint { fill: #656d76; font-size: 12px }
  @media (prefers-color-scheme: dark) {
    svg { fill: #e6edf3 } .ground { fill: #0d1117 } line { stroke: #30363d } .faint { fill: #9198a1 }
  }
</style>"""


def workloads() -> list[dict[str, str]]:
    lines = dropwhile(lambda line: not line.startswith("|"), PAGE.read_text().splitlines())
    table = takewhile(lambda line: line.startswith("|"), lines)
    heads, _, *rows = ([cell.strip(" *") for cell in line.split("|")[1:-1]] for line in table)
    return [row for row in (dict(zip(heads, cells)) for cells in rows) if row["fyke"]]


def place(speed: float) -> int:
    share = math.log(speed / TICKS[0]) / math.log(TICKS[-1] / TICKS[0])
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
    for name, x in zip(reversed(MARKS), [LEFT + 8, LEFT + 88, LEFT + 208, LEFT + 342]):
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
        print(*(mark(name, place(float(row[name].replace(",", ""))), y) for name in MARKS))
        print(text(WIDTH - 16, y, f"{row['To the best']}×", "end"))
    print("</svg>")


if __name__ == "__main__":
    main()
