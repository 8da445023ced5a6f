"""Debian's headless Chromium, driven by Playwright, for the checks that need a browser."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from playwright.sync_api import Browser, ConsoleMessage, Page, sync_playwright


@dataclass
class Tab:
    page: Page
    errors: list[str] = field(default_factory=list)
    """Uncaught exceptions and console errors so far. A test removes those that it provokes."""


@contextmanager
def chromium() -> Iterator[Browser]:
    """The `chromium` on the PATH. It can reach 127.0.0.1 and nothing else."""
    executable = shutil.which("chromium")
    assert executable, "there is no `chromium` on the PATH: install the package of that name"
    flags = [
        "--disable-background-networking",
        "--disable-component-update",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=executable, args=flags) as browser,
    ):
        yield browser


@contextmanager
def tab(browser: Browser) -> Iterator[Tab]:
    """A blank tab with storage of its own. It must be left with no `errors`."""
    with browser.new_context() as context:
        opened = Tab(context.new_page())

        def note(message: ConsoleMessage) -> None:
            if message.type == "error":
                opened.errors.append(message.text)

        opened.page.on("console", note)
        opened.page.on("pageerror", lambda error: opened.errors.append(str(error)))
        yield opened
        assert not opened.errors, opened.errors
