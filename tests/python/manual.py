"""Runs the Python blocks of a manual page, each of which must print the block after it."""

import io
import re
from contextlib import redirect_stdout

from conftest import ROOT

BLOCKS = re.compile(r"^```python\n(.*?)^```\n\s*^```text\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def check_page(name, edit=str, **names):
    page = edit((ROOT / "docs" / name).read_text())
    blocks = BLOCKS.findall(page)
    assert 0 < len(blocks) == page.count("```python")
    for code, expected in blocks:
        with redirect_stdout(io.StringIO()) as printed:
            exec(code, dict(names))  # noqa: S102
        assert printed.getvalue().strip() == expected.strip()
