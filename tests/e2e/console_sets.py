"""Drives the console's Sets view in Chromium. Usage: console_sets.py BINARY [PART OF A NAME]"""

import json
from base64 import b64encode
from secrets import token_hex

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
from playwright.sync_api import Locator, Page, expect

API_KEY, READ_KEY = token_hex(), token_hex()


@check()
def a_new_set_is_tested_saved_and_deleted(tab: Tab) -> None:
    page = open_sets(tab)
    page.click("#set-save")
    expect(page.locator("#set-name")).to_be_focused()
    page.fill("#set-name", "places")
    page.check("#sets [name=loose]")
    page.check("#sets [value=punctuation]")
    add(page, "text", f"Lisbon\n  Lisbon Treaty \n\nWHO\n{MARKUP}")
    add(page, "regex", r"pin (\d+)")
    options_of(page, 0).get_by_label("Mask").fill("<b>CITY")
    options_of(page, 1).get_by_label("Action").select_option("allow")
    options_of(page, 2).get_by_label("Ignore case").select_option("no")
    options_of(page, 3).get_by_label("Action").select_option("stop")
    regex = options_of(page, 4)
    for label, value in {"Id": "pin", "Group": "1", "Except": "^0+$\n^1234$"}.items():
        regex.get_by_role("textbox", name=label, exact=True).fill(value)

    page.fill("#set-text", "Who is WHO in LISBÓN? Lisbon Treaty, pin 1234, pin 2718 in Lis")
    page.select_option("#sets [name=mask_style]", "id")
    masked = "Who is [REDACTED] in <b>CITY? Lisbon Treaty, pin 1234, pin [pin] in"
    expect(page.locator("#set-redacted")).to_have_text(masked)
    expect(page.locator("#set-redacted mark")).to_have_text(["[REDACTED]", "<b>CITY", "[pin]"])
    expect(page.locator("#set-undecided code")).to_have_text("Lis")
    expect(page.locator("#set-tested")).to_contain_text("not yet saved")
    assert api(page, "GET", "patterns")["sets"] == []

    # A line that was typed and not added is saved too.
    page.fill("#set-typed", "x{9}")
    save(page, "Stored version 1, with 6 patterns.")
    expect(page.locator("#set-list li")).to_have_text(["places 6 patterns · version 1"])
    stored = api(page, "GET", "patterns/places/export")
    assert stored["loose"] and "punctuation" in stored["fold"], stored
    assert stored["patterns"] == [
        {"text": "Lisbon", "mask": "<b>CITY"},
        {"text": "Lisbon Treaty", "action": "allow"},
        {"text": "WHO", "ignore_case": False},
        {"text": MARKUP, "action": "stop"},
        {"regex": r"pin (\d+)", "id": "pin", "group": 1, "except": ["^0+$", "^1234$"]},
        {"regex": "x{9}"},
    ], stored
    expect(page.locator("#set-tested")).to_have_text("The stored set")
    page.fill("#set-text", f"Lisbon {MARKUP} and more")
    expect(page.locator("#set-undecided")).to_have_text(f"Stopped at {MARKUP}")
    expect(page.locator("#set-redacted")).to_have_text("<b>CITY")

    page.click("#set-delete")
    expect(page.locator("#sets-none")).to_be_visible()
    assert api(page, "GET", "patterns")["sets"] == []


@check()
def an_edit_changes_nothing_else(tab: Tab) -> None:
    odd = [" padded", "two\r\nlines", {"base64": "AP8="}, {"text": "gone", "mask": ""}]
    options = {"whole_words": True, "fold": ["accents"], "wildcard": "¿", "max_length": 999}
    patterns = [*odd, *(f"word {number}" for number in range(20))]
    api(tab.page, "PUT", "patterns/mixed", {"patterns": patterns, "packs": ["pii"], **options})
    expected = api(tab.page, "GET", "patterns/mixed/export")
    page = open_sets(tab)
    expect(page.locator("#set-rows .warning")).to_have_count(1)
    expect(pattern(page, 1)).not_to_be_editable()

    page.click("#set-next")
    pattern(page, 12).fill("changed")
    pattern(page, 12).press("Enter")
    page.fill("#set-filter", "PII/CARD")
    page.get_by_label("Remove pattern 25").click()
    expected["patterns"][12] = "changed"
    assert expected["patterns"].pop(25)["id"] == "pii/card"
    with page.expect_download() as downloading:
        page.click("#set-download")
    api(page, "PUT", "patterns/copy", json.loads(downloading.value.path().read_bytes()))
    save(page, "Stored version 2")
    for name in ("mixed", "copy"):
        assert api(page, "GET", f"patterns/{name}/export") == expected, name


@check()
def a_refused_write_loses_nothing(tab: Tab) -> None:
    api(tab.page, "PUT", "patterns/shared", ["one"])
    page = open_sets(tab)
    problem = page.locator("#set-problem")
    add(page, "regex", "(?=a)")
    expect(page.locator("#set-test-problem")).to_contain_text("look-around")
    page.click("#set-save")
    expect(problem).to_contain_text("pattern 1")

    pattern(page, 1).fill("mine")
    api(page, "PATCH", "patterns/shared", {"add": ["theirs"]})
    page.reload()
    expect(pattern(page, 1)).to_have_value("mine")
    page.click("#set-save")
    expect(problem).to_contain_text("has changed since version 1")
    page.click("#set-revert")
    expect(pattern(page, 1)).to_have_value("theirs")

    page.click("#set-new")
    page.click("#set-example")
    expect(page.locator("#set-matches mark")).to_have_text(["WHO", "LISBÓN", "plum-7731"])
    page.fill("#set-name", "shared")
    page.click("#set-save")
    expect(problem).to_contain_text("There is already a set")
    assert api(page, "GET", "patterns/shared/export") == {"patterns": ["one", "theirs"]}
    forgive_refusals(tab)


@check()
def a_secret_reaches_no_address_and_no_storage(tab: Tab) -> None:
    page, addresses = open_sets(tab), []
    first, second, third = token_hex(), token_hex(), token_hex()
    page.on("request", lambda request: addresses.append(request.url))
    page.on("websocket", lambda socket: addresses.append(socket.url))
    page.fill("#set-name", "keys")
    page.check("#set-secret")
    page.check("#sets [name=encodings]")
    add(page, "text", first)
    expect(page.locator("#set-tested")).to_have_text("Save the set to test it")
    save(page, "Stored version 1")
    expect(page.locator("#set-rows li")).to_have_count(0)
    expect(page.locator("#set-download")).to_be_hidden()

    page.fill("#set-text", f"{b64encode(first.encode()).decode()} {second}.")
    expect(page.locator("#set-count")).to_have_text("1 match")
    for typed, button, report in [
        (second, "#set-patch-add", "Added 1 pattern."),
        (third, "#set-patch-remove", "Removed 0 patterns."),
        (first, "#set-patch-remove", "Removed 1 pattern."),
    ]:
        page.fill("#set-typed", typed)
        save(page, report, button)
    expect(page.locator("#set-matches mark")).to_have_text([second])

    # Unticking the box does not make the stored set's patterns public.
    page.fill("#set-typed", third)
    page.uncheck("#set-secret")
    page.click("#set-patch-add")
    expect(page.locator("#set-problem")).to_contain_text("Options change only")
    traces = reload_and_spy(page) + " ".join(addresses)
    assert not any(secret in traces for secret in (first, second, third)), traces
    expect(page.locator("#set-name")).to_have_value("keys")
    expect(page.locator("#set-typed")).to_be_empty()

    page.fill("#set-typed", third)
    save(page, "with 1 pattern")
    page.fill("#set-text", f"{second} {third}.")
    expect(page.locator("#set-matches mark")).to_have_text([third])
    page.click("#set-new")
    expect(page.locator("#set-text")).to_be_empty()
    assert api(page, "GET", "patterns/keys")["secret"]


@check()
def a_large_set_is_patched_without_being_loaded(tab: Tab) -> None:
    api(tab.page, "PUT", "patterns/large", "\n".join(map(str, range(100_001))))
    page = open_sets(tab)
    expect(page.locator("#set-unlisted")).to_contain_text("is not loaded")
    page.fill("#set-typed", "plum")
    save(page, "with 100,002 patterns", "#set-patch-add")


@check()
def an_unreadable_set_is_listed_and_can_be_deleted(tab: Tab) -> None:
    api(tab.page, "PUT", "patterns/broken", ["one"])
    listed = {"sets": [{"name": "broken", "error": {"detail": MARKUP}}], "next": None}
    tab.page.route("**/v1/patterns", lambda route: route.fulfill(json=listed), times=1)
    page = open_sets(tab)
    expect(page.locator("#set-list .problem")).to_have_text(MARKUP)
    page.locator("#set-list").get_by_text("Delete").click()
    expect(page.locator("#sets-none")).to_be_visible()


@check()
def a_file_becomes_a_set(tab: Tab) -> None:
    page = open_sets(tab)
    page.fill("#set-name", "towns")
    page.check("#sets [name=ignore_case]")
    page.get_by_text("Take the patterns from a file").click()
    table = "name;code\r\nŁódź;LCJ\r\nLisbon;LIS\r\n".encode("utf-16")
    page.set_input_files("#set-file", text_file("towns.csv", table))
    page.select_option("#sets [name=format]", "csv")
    page.click("#set-import")
    expect(page.locator("#set-problem")).to_contain_text("column")
    page.fill("#sets [name=column]", "name")
    page.fill("#sets [name=id_column]", "code")
    save(page, "with 2 patterns", "#set-import")
    page.fill("#set-text", "ŁÓDŹ!")
    expect(page.locator("#set-tally")).to_have_text("1 × LCJ")

    for name in ("column", "id_column"):
        page.fill(f"#sets [name={name}]", "")
    page.select_option("#sets [name=format]", index=0)
    page.set_input_files("#set-file", text_file("towns.txt", b"# Towns\n# by size\nPorto\n"))
    save(page, "with 3 patterns", "#set-import")
    expect(page.locator("#set-report .warning")).to_contain_text("comments")
    forgive_refusals(tab)


@check("--api-key", API_KEY, "--read-key", READ_KEY)
def a_draft_outlasts_a_change_of_key(tab: Tab) -> None:
    page = tab.page
    page.get_by_label("API key").fill(READ_KEY)
    page.keyboard.press("Enter")
    open_sets(tab).click("#set-example")
    page.click("#set-save")
    expect(page.locator("#set-problem")).to_contain_text("the read key cannot write")
    page.click("#key-toggle")
    page.keyboard.type(f"{API_KEY}\n")
    save(page, "Stored version 1, with 4 patterns.")
    forgive_refusals(tab)


def open_sets(tab: Tab) -> Page:
    """Shows the view once it has listed the sets, and says yes to each of its questions."""
    tab.page.on("dialog", lambda dialog: dialog.accept())
    visit(tab.page, "Sets")
    expect(tab.page.locator("#set-list li, #sets-none:visible").first).to_be_visible()
    return tab.page


def add(page: Page, kind: str, lines: str) -> None:
    page.select_option("#set-kind", kind)
    page.fill("#set-typed", lines)
    page.click("#set-add")


def pattern(page: Page, index: int) -> Locator:
    return page.get_by_label(f"Pattern {index}", exact=True)


def options_of(page: Page, index: int) -> Locator:
    page.get_by_label(f"Options of pattern {index}").click()
    return page.locator("#set-rows li").nth(index).locator(".more")


def save(page: Page, report: str, button: str = "#set-save") -> None:
    """Presses a button that writes, and waits until the new version is shown."""
    page.click(button)
    expect(page.locator("#set-report")).to_contain_text(report)
    expect(page.locator("#set-panels")).not_to_have_attribute("inert", "")


if __name__ == "__main__":
    run_all("sets")
