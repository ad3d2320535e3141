"""From a people file to a published roster with one swap, in Chromium."""

from datetime import timedelta

import httpx
import pytest
from icalendar import Calendar
from playwright.sync_api import expect

from report_page import PHONE, chromium
from rostered_desk import NAMES, write_rostered_desk
from tiny_desk import AS_OF, query

pytestmark = pytest.mark.slow


def test_a_planner_swaps_two_shifts_publishes_and_withdraws(sasoc, serving, tmp_path):
    config, output = write_rostered_desk(tmp_path, 'min_rest = "13h"'), tmp_path / "out"
    assert sasoc("roster", config, "--system", "north").status == 0
    with serving(output) as site, chromium() as browser, browser.new_page() as page:
        faults = []
        for kind in "pageerror", "dialog":
            page.on(kind, lambda event: faults.append(event))
        page.goto(site)
        page.get_by_role("link", name="Roster of north").click()

        def cell(person, day):
            return page.locator("#roster tbody tr").nth(person).locator("button").nth(day)

        def monday_after(*changes):
            for person, day, shift in changes:
                cell(person, day).click()
                page.locator("#choice").select_option(label=shift)
            page.wait_for_selector("[data-settled=true]", timeout=120_000)
            return int(page.locator("[data-figure=share] td").first.inner_text().rstrip("%"))

        as_drafted = monday_after()
        assert page.locator("#roster tbody th span").all_inner_texts() == NAMES
        shifts = [cell(person, 0).inner_text() for person in range(5)]  # of the seniors
        assert (
            monday_after(*((person, 0, "off") for person in range(5) if shifts[person] != "off"))
            < as_drafted - 10
        )
        monday_after((0, 5, "early"))
        expect(page.locator("#broken")).to_contain_text("a shift only on the days that it runs")
        expect(page.locator("#publish")).to_be_disabled()
        page.get_by_role("button", name="Undo all changes").click()

        one, other = shifts.index("early"), shifts.index("off")
        assert abs(monday_after((one, 0, "off"), (other, 0, "early")) - as_drafted) <= 1
        page.locator("#publish").click()
        expect(page.locator("header .status")).to_have_text("Published", timeout=120_000)
        monday_after()  # the page then has no connection open
        mondays = dict(query(output, f"SELECT person, shift FROM latest_roster WHERE date = '{AS_OF}'"))
        assert (mondays.get(NAMES[one]), mondays[NAMES[other]]) == (None, "early")
        with page.expect_download() as download:
            page.get_by_role("link", name="calendar").nth(other).click()
        first = Calendar.from_ical(download.value.path().read_bytes()).events[0]
        assert (first.start.isoformat(), first.end - first.start) == (
            f"{AS_OF}T07:00:00+00:00",
            timedelta(hours=6),
        )

        page.set_viewport_size({"width": PHONE, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE
        for edits, said in ("99.0.0", "no cell"), ("0.5.0", "not published"):
            refusal = httpx.post(f"{site}/plans/roster-publish?name=north", content=edits, timeout=60)
            assert (refusal.status_code, said in refusal.text) == (400, True)
        page.get_by_text("Withdraw this roster").click()
        page.get_by_role("button", name="Withdraw it").click()
        expect(page.locator("header .status")).to_have_text("Withdrawn", timeout=120_000)
        monday_after()
        assert faults == []
    assert query(output, "FROM latest_roster") == []
    assert not list(output.glob("rosters/north/calendars/*"))
