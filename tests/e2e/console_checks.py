"""What the checks of the console share: their registry, their runner, and a few steps."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from browser import Tab, chromium, tab
from harness import serve
from playwright.sync_api import FilePayload, Page, expect

MARKUP = "<script>throw 1</script>"

Check = Callable[[Tab], None]
CHECKS: list[tuple[Check, tuple[str, ...]]] = []


def check(*flags: str) -> Callable[[Check], None]:
    """Registers a check. It gets the console of a new server that has these flags."""
    return lambda function: CHECKS.append((function, flags))


def api(page: Page, method: str, path: str, body: Any = None) -> Any:
    """The JSON that the page's server gives for a request under /v1, which must succeed."""
    reply = page.request.fetch(f"{page.url.split('#')[0]}v1/{path}", method=method, data=body)
    assert reply.ok, reply.text()
    return reply.json()


def reload_and_spy(page: Page) -> str:
    """Reloads the page, and returns all that the browser stored for it in between."""
    page.add_init_script("window.stored = JSON.stringify([sessionStorage, localStorage])")
    page.reload()
    return str(page.evaluate("window.stored + document.cookie + location.href"))


def visit(page: Page, view: str) -> None:
    page.get_by_role("link", name=view).click()
    expect(page).to_have_title(f"{view} · fyke")


def text_file(name: str, content: bytes) -> FilePayload:
    return {"name": name, "mimeType": "text/plain", "buffer": content}


def forgive_refusals(tab: Tab) -> None:
    """Chromium itself logs each request that the server refuses. Any other error still counts."""
    refusal = re.compile(
        r"Failed to load resource: .* status of 4|WebSocket connection to .* failed"
    )
    tab.errors[:] = [error for error in tab.errors if not refusal.match(error)]


def run_all(title: str) -> None:
    """Runs the checks with the binary on the command line: all, or those with the word after it."""
    binary, only = Path(sys.argv[1]), "".join(sys.argv[2:])
    chosen = [entry for entry in CHECKS if only in entry[0].__name__]
    expect.set_options(timeout=30_000)
    with chromium() as browser:
        for function, flags in chosen:
            with serve(binary, *flags) as server, tab(browser) as opened:
                opened.page.goto(f"http://{server.address}/")
                function(opened)
                expect(opened.page.locator("main script, main [onerror]")).to_have_count(0)
            print("ok", function.__name__, flush=True)
    print(f"{title}: {len(chosen)} passed, 0 failed")
