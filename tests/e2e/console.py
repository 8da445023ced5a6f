"""Drives every view of the console in Chromium. Usage: console.py BINARY"""

import re
import sys
from collections.abc import Callable
from pathlib import Path

from browser import Tab, chromium, tab
from harness import serve
from playwright.sync_api import FilePayload, Locator, Page, expect

MARKUP = "<script>throw 1</script>"
DOCUMENT_ID = "🐟 <img src=x onerror=alert(1)> <script> 100%?#.txt"
API_KEY, READ_KEY = 'all+/=,"~~~???', "only-read"

Check = Callable[[Tab], None]
CHECKS: list[tuple[Check, tuple[str, ...]]] = []


def check(*flags: str) -> Callable[[Check], None]:
    """Registers a check. It gets the console of a new server that has these flags."""
    return lambda function: CHECKS.append((function, flags))


@check()
def opens_on_an_example_and_only_reads(tab: Tab) -> None:
    page, requests = tab.page, []
    page.on("request", lambda request: requests.append(request))
    reply = page.reload()
    assert reply and "default-src 'none'" in reply.headers["content-security-policy"]
    expect(page.locator("#live-matches mark")).to_have_text(
        ["Ada Lovelace", "4242 4242 4242 4242", "sk-live-7Hq2x9Lm"]
    )
    for example, count in [(1, 4), (2, 12), (3, 3), (4, 3), (5, 1)]:
        page.get_by_label("Example").first.select_option(index=example)
        expect(page.locator("#live-matches")).to_have_text(page.input_value("#live-text"))
        expect(page.locator("#live-count")).to_have_text(re.compile(f"^{count} match"))

    visit(page, "Indexes")
    expect(page.locator("#index-empty")).to_be_visible()
    visit(page, "Structures")
    expect(page.locator(".leaf")).to_have_count(12)
    origin = page.url.split("#")[0]
    assert all(request.url.startswith(origin) for request in requests)
    assert page.request.get(f"{origin}v1/indexes").json()["indexes"] == []
    assert page.request.get(f"{origin}v1/patterns").json()["sets"] == []


@check()
def live_answers_while_typing(tab: Tab) -> None:
    page = tab.page
    page.fill("#live-patterns", "aba\n🐟🐟\n<script>")
    page.fill("#live-text", f"😀{MARKUP}🐟🐟ababa")
    marks = page.locator("#live-matches mark")
    expect(marks).to_have_text(["<script>", "🐟🐟", "ab", "a", "ba"])
    expect(page.locator("#live-matches .overlap")).to_have_text("a")
    expect(page.locator("#live-matches")).to_have_text(f"😀{MARKUP}🐟🐟ababa")
    expect(page.locator(".strip b")).to_have_text(list("000000001" + "0" * 16 + "01" + "00101"))

    # Typing goes on in the open streams, and a possible match is held back until they end.
    sockets = []
    page.on("websocket", lambda socket: sockets.append(socket))
    page.locator("#live-text").press_sequentially(" ab")
    expect(page.locator("#live-status")).to_contain_text("44 bytes")
    redacted = "😀[REDACTED]throw 1</script>[REDACTED][REDACTED] "
    expect(page.locator("#live-redacted")).to_have_text(redacted)
    assert not sockets
    page.click("#live-end")
    expect(page.locator("#live-redacted")).to_have_text(f"{redacted}ab")

    page.click("#live-replay")
    expect(page.locator("#live-frames")).to_contain_text('→ "baba"')
    expect(page.locator("#live-status")).to_contain_text("Ended")
    expect(page.locator("#live-redacted")).to_have_text(f"{redacted}ab")
    expect(page.locator("#live-count")).to_have_text("4 matches")


@check()
def live_takes_regexes_and_packs(tab: Tab) -> None:
    page = tab.page
    page.select_option("#live-example", "Text known by its shape")
    found = ["ada@example.org", "ORD-204817", "192.0.2.7", "plum-7731"]
    expect(page.locator("#live-matches mark")).to_have_text(found)
    page.uncheck("[name=pii]")
    page.fill("#live-regexes", "S[a-z]+g")
    expect(page.locator("#live-matches mark")).to_have_text(["Saving", "plum-7731"])
    page.fill("#live-regexes", "(?=a)")
    expect(page.locator("#live-problem")).to_contain_text("look-around")
    forgive_refusals(tab)


@check()
def live_plots_steps_and_takes_a_long_text(tab: Tab) -> None:
    page = tab.page
    page.fill("#live-patterns", "aaaa")
    page.fill("#live-text", "aaab🐟")
    expect(page.get_by_label("mp: 1 1 1 4 4", exact=True)).to_be_visible()
    expect(page.get_by_label("kmp: 1 1 1 1 4", exact=True)).to_be_visible()
    expect(page.get_by_label("realtime: 1 1 1 2 ")).to_be_visible()

    # At once, as a paste would be, and longer than a frame.
    long_text = "🐟 aaaa and some more\n" * 4000
    page.locator("#live-text").evaluate("(field, text) => field.value = text", long_text)
    page.dispatch_event("#live-text", "input")
    expect(page.locator("#live-count")).to_have_text("4,000 matches")
    expect(page.locator("#live-matches")).to_contain_text("Only the first")
    expect(page.locator("#steps")).to_contain_text("The plot needs")


@check()
def mistakes_are_explained_in_place(tab: Tab) -> None:
    page = tab.page
    page.fill("[name=wildcard]", MARKUP)
    expect(page.locator("#live-problem")).to_contain_text("wildcard")
    expect(page.locator("#live-matches")).to_be_empty()
    page.fill("[name=wildcard]", "?")
    page.fill("[name=mask]", "x" * 2000)
    expect(page.locator("#live-mask-problem")).to_contain_text("`mask` is over")
    expect(page.locator("#live-problem")).to_be_hidden()
    expect(page.locator("#live-count")).to_have_text("3 matches")

    visit(page, "Indexes")
    page.fill("#index-name", "no spaces")
    page.set_input_files("#files", text_file("a.txt", b"text"))
    expect(page.locator("#uploads .problem")).to_contain_text("name")
    page.click("#index-example")
    page.fill("#copies-length", "0")
    expect(page.locator("#copies-problem")).to_contain_text("`min_length` is 0")

    visit(page, "Structures")
    page.fill("#structure-text", "a" * 61)
    expect(page.locator("#structure-problem")).to_contain_text("Remove 1 symbol")
    forgive_refusals(tab)


@check()
def takes_files_before_the_indexes_are_listed(tab: Tab) -> None:
    page, held = tab.page, []
    page.route(re.compile(r"/v1/indexes(\?|$)"), lambda route: held.append(route), times=1)
    with page.expect_request(re.compile(r"/v1/indexes(\?|$)")):
        visit(page, "Indexes")
    page.set_input_files("#files", text_file("early.txt", b"net"))
    expect(page.locator("#documents bdi")).to_have_text(["early.txt"])


@check()
def indexes_search_and_find_copies(tab: Tab) -> None:
    page = tab.page
    visit(page, "Indexes")
    passage = f"🐟 swims past {MARKUP} and into the net"
    page.set_input_files("#files", text_file(DOCUMENT_ID, f"A😀{passage}.".encode("utf-16")))
    expect(page.locator("#documents bdi")).to_have_text([DOCUMENT_ID])
    lines = "".join(f'{{"id": "row/{row:02}", "text": "net {row}"}}\n' for row in range(24))
    dropped = page.evaluate_handle(
        """lines => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([lines], "rows.jsonl"));
            return transfer;
        }""",
        lines,
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": dropped})
    expect(page.locator("#documents h2")).to_contain_text("25 documents")

    page.fill("#search", "NET")
    expect(page.locator("#hits .summary")).to_have_text("25 occurrences")
    page.locator("#hits").get_by_text("Show more").click()
    expect(page.locator("#hits li")).to_have_count(25)
    page.fill("#search-context", "5")
    page.fill("#search", "<script>")
    expect(page.locator("#hits .excerpt")).to_have_text(["…past <script>throw…"])
    expect(page.locator("#hits bdi")).to_have_text(DOCUMENT_ID)

    page.fill("#copies-text", f"🎣🎣 {passage}!")
    expect(page.locator("#copies mark")).to_have_text([passage])
    expect(page.locator("#copies .source")).to_have_text(f"{DOCUMENT_ID} at 3")

    page.on("dialog", lambda dialog: dialog.accept())
    page.locator("#documents").get_by_text("Show more").click()
    page.get_by_label(f"Delete {DOCUMENT_ID}").click()
    expect(page.locator("#hits .summary")).to_have_text("0 occurrences")
    page.get_by_text("Delete index").click()
    expect(page.locator("#index-empty")).to_be_visible()


@check()
def structures_are_drawn(tab: Tab) -> None:
    page = tab.page
    visit(page, "Structures")
    page.fill("#structure-text", "b🐟n🐟n🐟")
    page.select_option("#structure-algorithm", "ukkonen")
    expect(page.locator(".leaf text")).to_have_text(list("6042531"))
    page.get_by_role("radio", name="Suffix array").check()
    expect(page.locator("td:nth-child(2)")).to_have_text(list("042531"))
    expect(page.locator("td:nth-child(3)")).to_have_text(list("002013"))

    text = "<script>🐟"
    page.fill("#structure-text", text)
    expect(page.locator("td:last-child").first).to_have_text(text)
    page.get_by_role("radio", name="Suffix tree").check()
    expect(page.locator("svg .label")).to_contain_text([f"{text}$"])
    page.get_by_role("radio", name="Subword graph").check()
    expect(page.locator("svg .node")).to_have_count(10)
    expect(page.locator("svg .symbol")).to_have_count(17)
    page.fill("#structure-text", "")
    expect(page.locator("svg .node")).to_have_count(1)

    page.get_by_role("radio", name="Automaton").check()
    page.fill("#structure-patterns", f"{text}\nt>")
    expect(page.locator("svg .caption")).to_have_text(["t>", "t>", text])
    expect(page.locator("svg .link")).to_have_count(2)
    page.uncheck("#structure-links")
    expect(page.locator("svg .link")).to_have_count(0)
    expect(page.locator("svg .node")).to_have_count(12)


@check()
def works_by_keyboard(tab: Tab) -> None:
    page, keyboard = tab.page, tab.page.keyboard

    def reach(target: Locator) -> None:
        expect(target).to_be_visible()
        for _ in range(60):
            keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        raise AssertionError(f"Tab never reaches {target}")

    reach(page.get_by_label("Ignore case").first)
    keyboard.press("Space")
    reach(page.locator("#live-text"))
    keyboard.press("Control+a")
    keyboard.type("to ADA LOVELACE.")
    expect(page.locator("#live-redacted")).to_have_text("to [REDACTED].")

    reach(page.get_by_role("link", name="Indexes"))
    keyboard.press("Enter")
    reach(page.locator("#files"))
    reach(page.locator("#index-example"))
    keyboard.press("Enter")
    expect(page.locator("#search")).to_be_focused()
    expect(page.locator("#copies bdi")).to_have_text(["eels.txt", "fyke-nets.txt", "mending.txt"])
    keyboard.press("Control+a")
    keyboard.type("hoop")
    expect(page.locator("#hits mark")).to_have_text(["hoop", "hoop"])

    reach(page.get_by_role("link", name="Structures"))
    keyboard.press("Enter")
    reach(page.get_by_role("radio", name="Suffix tree"))
    keyboard.press("ArrowDown")
    expect(page.locator("#structure h2")).to_have_text("Subword graph")


@check()
def fits_a_phone_in_light_and_dark(tab: Tab) -> None:
    page = tab.page
    page.set_viewport_size({"width": 360, "height": 740})
    visit(page, "Indexes")
    page.click("#index-example")
    for view, result in [("Indexes", "#copies li"), ("Live", ".bars"), ("Structures", ".leaf")]:
        visit(page, view)
        expect(page.locator(result).first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, view
    expect(page.locator("header")).to_have_css("background-color", "rgb(255, 255, 255)")
    page.emulate_media(color_scheme="dark")
    expect(page.locator("header")).to_have_css("background-color", "rgb(25, 30, 33)")


@check("--api-key", API_KEY, "--read-key", READ_KEY)
def works_with_a_key(tab: Tab) -> None:
    page = tab.page

    def enter(key: str) -> None:
        expect(page.get_by_label("API key")).to_be_focused()
        page.keyboard.type(f"{key}\n")

    enter("wrong")
    expect(page.locator("#key-problem")).to_contain_text("not one of this server's")
    enter(READ_KEY)
    expect(page.locator("#live-count")).to_have_text("3 matches")
    visit(page, "Indexes")
    page.click("#index-example")
    expect(page.locator("#example-problem")).to_contain_text("key")
    forgive_refusals(tab)

    page.click("#key-toggle")
    enter(API_KEY)
    page.click("#index-example")
    expect(page.locator("#hits .summary")).to_have_text("3 occurrences")
    visit(page, "Live")
    page.reload()
    expect(page.locator("#live-count")).to_have_text("3 matches")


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


def main() -> None:
    expect.set_options(timeout=30_000)
    with chromium() as browser:
        for function, flags in CHECKS:
            with serve(Path(sys.argv[1]), *flags) as server, tab(browser) as opened:
                opened.page.goto(f"http://{server.address}/")
                function(opened)
                expect(opened.page.locator("main script, main [onerror]")).to_have_count(0)
            print("ok", function.__name__, flush=True)
    print(f"console: {len(CHECKS)} passed, 0 failed")


if __name__ == "__main__":
    main()
