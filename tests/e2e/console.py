"""Drives the console in Chromium, but for its Sets view. Usage: console.py BINARY [PART OF A NAME]"""

import re
from secrets import token_hex
from urllib.parse import quote

from browser import Tab
from console_checks import (
    MARKUP,
    api,
    check,
    forgive_refusals,
    reload_and_spy,
    run_all,
    text_file,
    visit,
)
from playwright.sync_api import Locator, expect

DOCUMENT_ID = "🐟 <img src=x onerror=alert(1)> <script> 100%?#.txt"
API_KEY, READ_KEY = 'all+/=,"~~~???', "only-read"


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
    visit(page, "Sets")
    expect(page.locator("#sets-none")).to_be_visible()
    visit(page, "API")
    expect(page.locator(".operation").first).to_be_visible()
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
    expect(page.locator("#live-undecided")).to_have_text("Undecided, 2 bytes: ab")
    assert not sockets
    page.click("#live-end")
    expect(page.locator("#live-redacted")).to_have_text(f"{redacted}ab")
    expect(page.locator("#live-undecided")).to_be_hidden()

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
    page.uncheck("#live [value=pii]")
    page.fill("#live-regexes", "S[a-z]+g")
    expect(page.locator("#live-matches mark")).to_have_text(["Saving", "plum-7731"])
    page.fill("#live-regexes", "(?=a)")
    expect(page.locator("#live-problem")).to_contain_text("look-around")
    forgive_refusals(tab)


@check()
def live_folds_and_shows_what_is_undecided(tab: Tab) -> None:
    page = tab.page
    undecided, redacted = page.locator("#live-undecided"), page.locator("#live-redacted")
    expect(undecided).to_have_text("Undecided, 6 bytes: Ada␣Lo")
    page.fill("#live-patterns", "zolw morski")
    page.fill("#live [name=wildcard]", "")
    page.check("#live [name=loose]")
    expect(page.locator("#live [value=accents]")).to_be_checked()
    page.select_option("#live [name=mask_style]", "stars")
    page.fill("#live-text", "🐟 ŻÓŁW  mor")
    expect(undecided).to_have_text("Undecided, 12 bytes: ŻÓŁW␣␣mor")
    expect(redacted).to_have_text("🐟")
    page.locator("#live-text").press_sequentially("ski!")
    expect(redacted.locator("mark")).to_have_text("*" * 12)
    expect(undecided).to_have_text("Nothing is undecided")
    expect(page.locator("#live-tally")).to_have_text("1 × zolw morski")

    page.uncheck("#live [name=loose]")
    expect(page.locator("#live-count")).to_have_text("0 matches")
    page.fill("#live-patterns", "")
    expect(page.locator("#live-nothing")).to_be_visible()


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
    page.fill("#live [name=wildcard]", MARKUP)
    expect(page.locator("#live-problem")).to_contain_text("wildcard")
    expect(page.locator("#live-matches")).to_be_empty()
    page.fill("#live [name=wildcard]", "?")
    page.fill("#live [name=mask]", "x" * 2000)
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
    expect(page.locator("#copies .source")).to_have_text(f"{DOCUMENT_ID} at 5")

    page.on("dialog", lambda dialog: dialog.accept())
    page.locator("#documents").get_by_text("Show more").click()
    page.get_by_label(f"Delete {DOCUMENT_ID}").click()
    expect(page.locator("#hits .summary")).to_have_text("0 occurrences")
    page.get_by_text("Delete index").click()
    expect(page.locator("#index-empty")).to_be_visible()


@check()
def a_found_document_opens_at_the_place(tab: Tab) -> None:
    page = tab.page
    passage = f"the żółw hides by {MARKUP} in the reeds"
    # The stray bytes are where a decoder's count of symbols differs from the server's.
    before = b"FIRST \xe2\x82" + "🐟🐟 ż\n".encode() * 2000
    document = before + passage.encode() + "ż 🐟🐟\n".encode() * 2000 + b"LAST"
    api(page, "PUT", f"indexes/pond/documents/{quote(DOCUMENT_ID)}", document)
    visit(page, "Indexes")
    text, mark = page.locator("#reader-text"), page.locator("#reader mark")

    page.fill("#search", "ŻÓŁW")
    page.click("#hits .link")
    expect(mark).to_have_text("żółw")
    expect(mark).to_be_in_viewport()
    expect(page.locator("#reader-id")).to_have_text(DOCUMENT_ID)
    expect(page.locator("#reader-place")).to_have_text(f"at byte {len(before) + 4}")
    expect(text).not_to_contain_text(re.compile("FIRST|LAST|\ufffd"))
    for button, word in [("#reader-earlier", "FIRST"), ("#reader-later", "LAST")]:
        page.click(button)
        expect(text).to_contain_text(word)
        expect(page.locator(button)).to_be_hidden()
    assert text.text_content() == document.decode(errors="replace")
    page.keyboard.press("Escape")
    expect(page.locator("#hits .link")).to_be_focused()

    page.set_viewport_size({"width": 360, "height": 740})
    page.fill("#copies-text", f"🎣:{passage}!")
    page.click("#copies .link")
    expect(mark).to_have_text(passage)
    expect(mark).to_be_in_viewport()
    page.click("#reader-close")
    page.click("#documents .link")
    expect(text).to_contain_text(re.compile("^FIRST"))
    expect(mark).to_have_count(0)
    page.click("#reader-close")

    # Text that is not the copy is never marked as if it were.
    respelled = document.replace(b"the ", b"THE   ")
    api(page, "PUT", f"indexes/pond/documents/{quote(DOCUMENT_ID)}", respelled)
    page.click("#copies .link")
    expect(mark).to_have_text("THE")


@check()
def input_outlasts_a_reload_unless_it_is_secret(tab: Tab) -> None:
    page = tab.page
    for index in ("first", "second"):
        api(page, "PUT", f"indexes/{index}/documents/{index}", "a net")
    page.fill("#live-patterns", "cafe")
    page.check("#live [name=loose]")
    page.fill("#live-text", "Un CAFÉ.")
    visit(page, "Structures")
    page.get_by_role("radio", name="Suffix array").check()
    page.fill("#structure-text", "abc")
    page.select_option("#structure-algorithm", "skew")
    visit(page, "Indexes")
    page.select_option("#index", "second")
    page.fill("#search", "net")

    assert "Un CAFÉ." in reload_and_spy(page)
    expect(page.locator("#hits bdi")).to_have_text(["second"])
    visit(page, "Structures")
    expect(page.locator("td:last-child")).to_have_text(["abc", "bc", "c"])
    expect(page.locator("#structure-algorithm")).to_have_value("skew")
    visit(page, "Live")
    expect(page.locator("#live-matches mark")).to_have_text(["CAFÉ"])

    secret = token_hex()
    page.fill("#live-patterns", secret)
    page.fill("#live-text", f"It is {secret}.")
    assert secret not in page.evaluate("JSON.stringify(sessionStorage)")
    page.check("#live-secret")
    expect(page.locator("#live-tally")).to_have_text("1 × Pattern 0")
    assert secret not in reload_and_spy(page)
    expect(page.locator("#live-count")).to_have_text("3 matches")


@check()
def the_reference_describes_every_route(tab: Tab) -> None:
    page, origin = tab.page, tab.page.url
    paths = page.request.get(f"{origin}openapi.json").json()["paths"]
    visit(page, "API")
    shown = page.locator(".operation:visible")
    expect(shown).to_have_count(sum(map(len, paths.values())))
    page.fill("#reference-filter", "PUT mask_column")
    expect(shown.locator("> summary")).to_contain_text(["Create or replace a set"])
    expect(shown).to_have_count(1)
    page.fill("#reference-filter", MARKUP)
    expect(page.get_by_text("No route has")).to_be_visible()

    page.goto(f"{origin}#/reference/put_set")
    put = page.locator("#operation-put_set")
    expect(put.locator("dl > div", has_text="max_length")).to_contain_text("at most 16,777,216")
    for summary in ("application/json", "Fields of SetDefinition", "Fields of RegexPattern"):
        put.get_by_text(summary).first.click()
    expect(put.locator("dt", has_text=re.compile("^regex"))).to_have_text("regex required")

    # Everything opens without an error, and no type or meaning is left unnamed.
    page.evaluate(
        """async () => {
            for (let closed; (closed = document.querySelectorAll("#operations details:not([open])")).length;) {
                await Promise.all([...closed].map((one) => new Promise((opened) => {
                    one.addEventListener("toggle", opened);
                    one.open = true;
                })));
            }
        }"""
    )
    expect(page.locator("#operation-stream_set")).to_contain_text("Fields of “answer”")
    assert not re.search(r"undefined|\[object ", page.text_content("#operations") or "")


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
    api(page, "PUT", f"patterns/{'n' * 128}", {"packs": ["pii"]})
    results = {"Indexes": "#copies li", "Live": ".bars", "Sets": ".notes", "Structures": ".leaf"}
    for view, result in (results | {"API": ".operation"}).items():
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


if __name__ == "__main__":
    run_all("console")
