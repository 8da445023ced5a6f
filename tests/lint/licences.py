"""Checks that every crate in Cargo.lock may be used under a permissive licence.

A crate states its licence as an SPDX expression, such as `(MIT OR Apache-2.0) AND Unicode-3.0`.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# None of these asks more of a program than to keep the notice.
ALLOWED = {
    "0BSD",
    "Apache-2.0",
    "Apache-2.0 WITH LLVM-exception",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "CDLA-Permissive-2.0",
    "ISC",
    "MIT",
    "NCSA",
    "Unicode-3.0",
    "Unlicense",
    "Zlib",
}


def is_allowed(expression: str) -> bool:
    """Whether the allowed licences are enough. Older crates write `/` for `OR`.

    >>> is_allowed("GPL-3.0 / MIT"), is_allowed("GPL-3.0 AND MIT OR (ISC AND Zlib)")
    (True, True)
    >>> is_allowed("(MIT OR ISC) AND GPL-3.0"), is_allowed("MIT WITH a-clause"), is_allowed("")
    (False, False, False)
    """
    if inner := re.search(r"\(([^()]*)\)", expression):
        verdict = "MIT" if is_allowed(inner[1]) else "refused"
        return is_allowed(expression.replace(inner[0], f" {verdict} "))
    choices = re.split(r" OR |/", expression)
    return any(all(part.strip() in ALLOWED for part in one.split(" AND ")) for one in choices)


def main() -> None:
    command = ["cargo", "metadata", "--locked", "--all-features", "--quiet", "--format-version=1"]
    crates = json.loads(subprocess.check_output(command, cwd=ROOT))["packages"]
    refused = [
        f"{crate['name']} {crate['version']}: {crate['license'] or 'no SPDX expression'}"
        for crate in crates
        if not is_allowed(crate["license"] or "")
    ]
    if refused:
        sys.exit("\n".join([*refused, "Use another crate, or read the licence and allow it here."]))
    print(f"all {len(crates)} crates have an allowed licence")


if __name__ == "__main__":
    main()
