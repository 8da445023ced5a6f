"""Checks that no import of Rust modules runs in a circle.

Modules with the same parent are siblings. One sibling imports another if it, or a module inside it,
names anything inside the other, also through a `use` in a third module. A parent and its own child
may use each other. Tests are left out.
"""

import argparse
import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

# A module or an item, by its path from the root of the crate.
Name = tuple[str, ...]
# The modules that each module imports, each with one such import in words.
Graph = dict[Name, dict[Name, str]]

NOT_CODE = re.compile(
    r"""//[^\n]* | /\*.*?\*/ | \bb?r(\#*)".*?"\1 | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])'""",
    re.DOTALL | re.VERBOSE,
)
INLINE_TESTS = re.compile(r"^#\[cfg\(test\)\]\n[^\n;]*\{\n.*?^\}", re.DOTALL | re.MULTILINE)
USE = re.compile(r"\buse\s+([^;<]+);")
PATH = re.compile(r"\b(?:crate|super)(?:::\w+)+")


def expand(tree: str) -> Iterator[tuple[str, Name]]:
    """Each name that a `use` brings in, and the path that it stands for.

    >>> list(expand("a::{self, b::{C as D}, e::*}"))
    [('a', ('a',)), ('D', ('a', 'b', 'C')), ('*', ('a', 'e', '*'))]
    """
    prefixes: list[Name] = [()]
    path: Name = ()
    alias = ""
    for token in re.findall(r"\bas\s+\w+|\w+|[*{},]", tree + ","):
        if token == "{":
            prefixes.append(prefixes[-1] + path)
            path = ()
        elif token in "},":
            if path:
                whole = prefixes[-1] + (() if path == ("self",) else path)
                yield alias or whole[-1], whole
            if token == "}":
                prefixes.pop()
            path, alias = (), ""
        elif len(token.split()) == 2:
            alias = token.split()[1]
        else:
            path += (token,)


class Crate:
    def __init__(self, source: Path) -> None:
        # The paths that each module names, and those that it brings in under a name.
        self.paths: dict[Name, list[Name]] = {}
        self.imports: dict[Name, dict[str, Name]] = {}
        for file in sorted(source.rglob("*.rs")):
            parts = file.relative_to(source).with_suffix("").parts
            if "tests" in parts:
                continue
            module = parts[:-1] if parts[-1] == "mod" or parts == ("lib",) else parts
            code = INLINE_TESTS.sub("", NOT_CODE.sub("", file.read_text()))
            used = [pair for tree in USE.findall(code) for pair in expand(tree)]
            inline = [tuple(path.split("::")) for path in PATH.findall(code)]
            self.imports[module] = dict(used)
            self.paths[module] = [path for _, path in used] + inline

    def home(self, module: Name, path: Name) -> Name:
        """The module that defines what `path` names in `module`. For another crate it is `module`."""
        for at, step in enumerate(path):
            if step in ("crate", "super", "self"):
                module = {"crate": (), "super": module[:-1], "self": module}[step]
            elif (*module, step) in self.paths:
                module = (*module, step)
            elif at > 0 and step != "*" and step in self.imports[module]:
                return self.home(module, self.imports[module][step] + path[at + 1 :])
            else:
                break
        return module

    def siblings(self) -> Graph:
        """The imports between siblings."""
        graph: Graph = defaultdict(dict)
        for module, paths in self.paths.items():
            for path in paths:
                target = self.home(module, path)
                parting = [at for at, (a, b) in enumerate(zip(module, target)) if a != b]
                if parting:
                    depth = parting[0] + 1
                    example = f"{'::'.join(module)} names {'::'.join(path)}"
                    graph[module[:depth]].setdefault(target[:depth], example)
        return graph


def circles(graph: Graph) -> Iterator[list[str]]:
    """The imports in each circle. A circle is cut once it is reported, so that the next shows."""
    while True:
        try:
            graphlib.TopologicalSorter(graph).prepare()
            return
        except graphlib.CycleError as error:
            steps = list(pairwise(reversed(error.args[1])))
        yield [graph[importer][imported] for importer, imported in steps]
        del graph[steps[-1][0]][steps[-1][1]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="the folder that has lib.rs")
    arguments = parser.parse_args()
    crate = Crate(arguments.source)
    assert () in crate.paths, "the folder has no lib.rs"
    families: dict[str, Graph] = defaultdict(dict)
    for module, imports in crate.siblings().items():
        families["::".join(module[:-1]) or "crate"][module] = imports
    faults = [
        "\n    ".join([f"a circle in {parent}:", *imports])
        for parent, graph in families.items()
        for imports in circles(graph)
    ]
    if faults:
        sys.exit("\n".join(sorted(faults)))
    print(f"no import of {len(crate.paths)} modules runs in a circle")


if __name__ == "__main__":
    main()
