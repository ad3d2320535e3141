"""The page in Chromium, against the database."""

import re
from contextlib import contextmanager

import httpx
import pandas as pd
import pytest
from playwright.sync_api import expect

import sasoc
from made_up import made_up_result, made_up_run, without_plan
from report_page import DESKTOP, PHONE, chromium
from sasoc_flows.store.publishing import publish
from tiny_desk import query

pytestmark = pytest.mark.slow

expect.set_options(timeout=120_000)


@contextmanager
def visiting(address):
    """On leaving, checks that no script of a name ran, and that nothing was fetched from elsewhere."""
    with chromium() as browser, browser.new_page(viewport={"width": DESKTOP, "height": 900}) as page:
        page.set_default_timeout(120_000)
        faults, fetched = [], []
        for kind in "pageerror", "dialog":
            page.on(kind, lambda event: faults.append(event))
        page.on("request", lambda request: fetched.append(request.url))
        page.goto(address)
        yield page
        assert faults == []
        assert all(url.startswith(address.split("/plans")[0]) and not url.endswith("/x") for url in fetched)


def fits_a_phone(page):
    page.set_viewport_size({"width": PHONE, "height": 700})
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size({"width": DESKTOP, "height": 900})
    return width == PHONE


def settled(page):
    """The rows of the comparison, each as the plan's figure and the scenario's."""
    page.wait_for_selector("#answer:not(.is-stale) [data-settled=true]")
    rows = (row.locator("th, td").all_inner_texts() for row in page.locator("#totals tbody tr").all())
    return {title.strip(): figures for title, *figures in rows}


def cells(page):
    return [int(cell.input_value()) for cell in page.locator("[name=workers]").all()]


def test_a_what_if_by_keyboard_is_what_evaluate_says_and_can_be_shared(site, output, name):
    [(workers, cost, attainment)] = query(
        output, "SELECT workers, cost, attainment FROM latest_systems WHERE system <> 'south'"
    )
    with visiting(site) as page:
        assert page.locator(".verdict tbody tr").first.locator("[data-label=Need]").inner_text() == str(
            workers
        )
        page.locator(".verdict a").first.press("Enter")
        expect(page.locator(".facts dd").first).to_contain_text(str(workers))
        assert fits_a_phone(page)
        page.get_by_role("link", name="Try a what-if").press("Enter")
        assert settled(page)["Places"] == [str(workers)] * 2

        page.get_by_label("senior on early").press("ArrowUp")
        page.get_by_label("Volume").fill("130")
        page.get_by_label("Target of P1").fill("99.9")
        shown = settled(page)
        staffing = pd.DataFrame(
            {"shift": ["early"] * 2 + ["late"] * 2, "skill": ["junior", "senior"] * 2, "workers": cells(page)}
        )
        expect(page.locator("#gist")).to_contain_text("It would miss 1 of 1 SLA")
        assert page.locator("#answer .heat td[title]").count() == 5 * 12
        page.get_by_text("Mon, interval by interval").press("Enter")
        assert page.locator("#intervals-Mon tbody tr:visible").count() == 12
        assert fits_a_phone(page)

        page.goto(page.url)
        assert settled(page) == shown
        page.get_by_label("junior on late").fill("-1")
        expect(page.locator("#gist")).to_have_text(
            "The workers of junior on late must be a number from 0 to 5,000."
        )

    score = sasoc.evaluate(output.parent / "sasoc.toml", name, staffing, volume_factor=1.3)
    assert shown["Places"] == [str(workers), str(workers + 1)]
    assert shown["Weekly cost"] == [f"{cost:.2f}", f"{score.cost:.2f}"]
    assert shown["On time"] == [f"{attainment:.1%}", f"{score.attainment:.1%}"]


def test_a_scenario_is_searched_from_saved_published_and_withdrawn(site, output):
    of_south = "SELECT workers FROM latest_recommendations WHERE system = 'south' ORDER BY shift, skill"
    planned = query(output, of_south)
    what_if = f"{site}/plans/what-if?name=south&run=first"
    with visiting(f"{what_if}&workers=0&workers=8&workers=0&workers=0&volume=150") as page:
        page.get_by_role("button", name="best with these people").click()
        expect(page.locator("#said")).to_contain_text("best use")
        assert (sum(cells(page)), cells(page)[0], cells(page)[2]) == (8, 0, 0)
        assert cells(page)[3] >= 2

        page.get_by_role("button", name="cheapest").click()
        expect(page.locator("#said")).to_contain_text("cheapest staffing found")
        busier = cells(page)
        assert sum(busier) > sum(workers for (workers,) in planned)

        for action, note in (
            ("Save as a trial", "Busy <b>week</b>"),
            ("Publish as the week's plan", "A launch"),
        ):
            page.goto(what_if + "".join(f"&workers={n}" for n in busier) + "&volume=150")
            page.get_by_text("Save or publish").click()
            page.get_by_label("A name for the trial").fill(note)
            page.get_by_role("button", name=action).click()
            expect(page.locator(".instruction")).to_contain_text(note)
            if action.startswith("Save"):
                page.get_by_role("link", name="Try a what-if").click()
                expect(page.get_by_label("Volume")).to_have_value("150")
            assert (query(output, of_south) == planned) == action.startswith("Save")
        assert query(output, of_south) == [(workers,) for workers in busier]
        assert query(
            output, "SELECT trial, volume_factor FROM runs JOIN run_notes USING (run_id) ORDER BY 1"
        ) == [(False, 1), (True, 1.5)]
        assert (
            f"late,senior,{busier[3]}"
            in page.request.get(f"{site}/reports/latest.csv").text().split("south", 1)[1]
        )

        page.get_by_text("Withdraw this plan").click()
        page.get_by_role("button", name="Withdraw run").click()
        expect(page.locator("#runs")).to_contain_text("Withdrawn")
    assert query(output, of_south) == planned


def test_a_staffing_that_misses_is_published_only_once_confirmed_and_changes_no_need(site, output):
    of_south = "SELECT workers, coalesce(needed_workers, workers) FROM latest_systems WHERE system = 'south'"
    [(need, _)] = query(output, of_south)
    with visiting(f"{site}/plans/what-if?name=south{'&workers=0' * 4}") as page:
        page.get_by_text("Save or publish").click()
        page.get_by_label("A name for the trial").fill("Nobody")
        page.get_by_role("button", name="Publish as").click()
        page.get_by_role("button", name="Do not publish").click()
        expect(page.locator("#said")).to_have_text("Nothing was stored.")
        assert query(output, of_south) == [(need, need)]

        page.get_by_role("button", name="Publish as").click()
        with page.expect_request("**/store?*"):
            page.get_by_role("button", name="Publish anyway").click()
        expect(page.get_by_role("button", name="Cancel")).to_be_hidden()
        expect(page.locator(".instruction")).to_contain_text(f"Work toward{need} places")
    assert query(output, of_south) == [(0, need)]


def test_each_state_shows_without_a_restart(serving, tmp_path):
    with serving(tmp_path) as site, visiting(site) as page:
        expect(page.locator("h1")).to_have_text("No plan yet")
        many = [made_up_result(f"team {n}", trust="matches") for n in range(18)]
        publish(
            tmp_path,
            made_up_run("a", made_up_result("desk", trust="differs"), without_plan("network"), *many),
        )
        page.reload()

        assert page.locator(".verdict tbody tr").count() == 20
        attention = query(
            tmp_path, "SELECT system FROM latest_systems WHERE needs_attention ORDER BY ordinal"
        )
        assert (
            page.locator(".alarm a").all_inner_texts()
            == [name for (name,) in attention]
            == ["desk", "network"]
        )
        assert fits_a_phone(page)
        for name, said in ("desk", "Do not rely on"), ("network", "The reason why there is no plan"):
            page.locator(".alarm").get_by_role("link", name=name).click()
            expect(page.locator("main")).to_contain_text(said)
            assert not re.search(r"\b(None|nan)\b|`", page.text_content("main"))
            page.go_back()


@pytest.mark.parametrize("address", ["/plans/system?name=nobody", "/plans/?run=none", "/nothing"])
def test_a_wrong_address_leads_back(site, address):
    answer = httpx.get(site + address, trust_env=False)
    assert answer.status_code == 404
    assert "Go to all systems" in answer.text
