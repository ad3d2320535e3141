"""From a log, through the whole flow, to the page in a browser."""

import csv
import json
import re
import shutil

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from benchmarks import public_logs
from made_up import HOSTILE
from report_page import DESKTOP, PHONE, chromium, opened, unfold
from sasoc_flows.apps.demo.generator import write_demo
from sasoc_flows.store.queries import ask

pytestmark = pytest.mark.slow

NO_UCI = public_logs.missing("uci_servicenow")
QUICK_SEARCH = "\n[search]\niterations = 20\n"
CHARTS_OF_A_SYSTEM = 7
MOST_WORDS_PRINTED = 260
MOST_WORDS_AT_FIRST_SIGHT = 1000

ROSTERS = """() => [...document.querySelectorAll('.system')].flatMap(system => {
    const skills = [...system.querySelectorAll('.planned thead th')].slice(1).map(th => th.textContent);
    return [...system.querySelectorAll('.planned tbody tr')].flatMap(row =>
        [...row.querySelectorAll('.cell b')].map((cell, n) => [
            system.querySelector('h2').textContent, row.querySelector('.name').textContent,
            skills[n], +cell.textContent
        ]));
})"""
DRAWN_CHARTS = """() => [...document.querySelectorAll('.chart > svg')].filter(chart => {
    const frame = chart.getBoundingClientRect();
    const marks = [...chart.querySelectorAll('path, circle')].map(mark => mark.getBoundingClientRect());
    const inside = mark => mark.left > frame.left - 8 && mark.right < frame.right + 8
        && mark.top > frame.top - 8 && mark.bottom < frame.bottom + 8;
    return frame.width > 150 && marks.some(mark => mark.width > 5) && marks.every(inside);
}).length"""


def assert_shows_the_database(page, output):
    _, cells = ask(output, "SELECT system, shift, skill, workers FROM latest_recommendations")
    assert any(workers for *_, workers in cells)
    assert sorted(map(tuple, page.evaluate(ROSTERS))) == sorted(cells)
    unfold(page)
    charts = page.locator(".chart:not(.heat)").count()
    assert charts >= CHARTS_OF_A_SYSTEM * len({system for system, *_ in cells})
    for width, media in (PHONE, "screen"), (700, "print"), (DESKTOP, "screen"):
        page.set_viewport_size({"width": width, "height": 900})
        page.emulate_media(media=media)
        assert page.evaluate(DRAWN_CHARTS) == charts


def assert_one_set_of_figures(printed, page, output):
    """The terminal, the page, the workbook and the views."""
    book = CalamineWorkbook.from_path(output / "reports/latest.xlsx")
    header, *lines = book.get_sheet_by_name("Summary").to_python()
    summary = {line[0]: dict(zip(header, line, strict=True)) for line in lines}
    in_the_book = " ".join(line[2] for line in book.get_sheet_by_name("Findings").to_python())
    _, systems = ask(output, "SELECT system, current_workers, workers, cost, attainment FROM latest_systems")
    for name, have, need, cost, attainment in systems:
        [line] = (line for line in printed.splitlines() if line.startswith(f"{name} "))
        assert line.split() == page.locator(".verdict tr", has_text=name).inner_text().split()
        assert [line.split()[place] for place in (1, 2, 6, 7)] == [
            str(have),
            str(need),
            f"{cost:,.0f}",
            "EUR",
        ]
        row = summary[name]
        assert (row["Current workers"], row["Workers"], row["Weekly cost"]) == (
            have,
            need,
            pytest.approx(cost),
        )

        _, findings = ask(
            output,
            f"SELECT kind, value, headline FROM latest_findings WHERE system = '{name}' ORDER BY ordinal",
        )
        assert [value for kind, value, _ in findings if kind == "attainment"] == [attainment]
        assert all(headline in in_the_book for *_, headline in findings)
        lines = printed.partition(f"\n{name}\n  ")[2].partition("\n\n")[0].split("\n  ")
        assert lines[0].startswith("On Monday: ")
        assert row["What to change"].startswith(lines[0])
        shown = page.locator(".decision", has=page.get_by_role("heading", name=name)).locator("dl > div")
        assert [text.replace("\n", ": ") for text in shown.all_inner_texts()] == lines


def test_the_demo(sasoc, tmp_path):
    config = write_demo(tmp_path)
    config.write_text(config.read_text() + QUICK_SEARCH)
    status, stdout, stderr = sasoc("run", config)
    assert status == 0
    assert len((stdout + stderr).split()) <= MOST_WORDS_PRINTED
    with chromium() as browser, opened(browser, tmp_path / "out/reports/latest.html") as page:
        assert_one_set_of_figures(stdout, page, tmp_path / "out")
        assert len(page.inner_text("main").split()) <= MOST_WORDS_AT_FIRST_SIGHT
        assert_shows_the_database(page, tmp_path / "out")
        assert page.inner_text("#top").count("The model matches the real desk") == 1
        assert page.inner_text("#top").count("Largest risk") == 2
        assert "assumed effort" not in page.inner_text("main")
        for_planners = " ".join(page.locator("section:not(.appendix)").all_inner_texts())
        assert not re.search("SASOC|Poisson|lognormal|replication|Lagrang|seed", for_planners, re.I)


@pytest.mark.skipif(bool(NO_UCI), reason=str(NO_UCI))
def test_the_uci_log(sasoc, tmp_path):
    shutil.copy(public_logs.folder("uci_servicenow") / "incident_event_log.csv.gz", tmp_path)
    config = tmp_path / "sasoc.toml"
    config.write_text(public_logs.config_text("uci_servicenow") + QUICK_SEARCH)
    assert sasoc("run", config).status == 0
    with chromium() as browser, opened(browser, tmp_path / "out/reports/latest.html") as page:
        assert_shows_the_database(page, tmp_path / "out")
        assert page.inner_text("#top").count("its effort is assumed") == 3
        assert page.locator(".block:has(.planned) h3", has_text="assumed effort").count() == 3


def test_hostile_names_pass_from_a_log_to_every_output_as_text(sasoc, tmp_path):
    folder = tmp_path / "planner"
    folder.mkdir()
    opened_at = np.datetime64("2026-06-08T09:00") + np.arange(0, 28 * 1440, 31)
    with (folder / "log.csv").open("w", newline="") as file:
        rows = [(at, HOSTILE[n % 5], HOSTILE[n // 5 % 5], 10 + n % 7) for n, at in enumerate(opened_at)]
        csv.writer(file).writerows([("opened_at", "system", "customer", "effort_minutes"), *rows])
    (folder / "sasoc.toml").write_text(
        'as_of = 2026-07-06\n[logs]\npaths = ["log.csv"]\n[defaults]\nskills = ["=1+1"]\n'
        'shifts = [{ name = "[red]", days = "Mon-Sun", start = "08:00", end = "16:00" }]\n'
        'slas = [{ priority = "all", target = 0.8, within = "24h" }]\n'
        + "".join(f'[systems."{name}"]\n' for name in HOSTILE)
        + QUICK_SEARCH
    )
    status, stdout, _ = sasoc("run", folder / "sasoc.toml")
    assert status == 0
    assert all(f"{name}\n  On Monday: Roster" in stdout for name in HOSTILE)

    reports = folder / "out/reports"
    assert list(tmp_path.iterdir()) == [folder]
    assert all(re.fullmatch(r"(latest|[\d_a-f-]+)\.(html|xlsx|csv)", file.name) for file in reports.iterdir())
    every_pair = {(system, customer) for system in HOSTILE for customer in HOSTILE}
    assert set(ask(folder / "out", "SELECT system, customer FROM latest_slas")[1]) == every_pair
    rows = CalamineWorkbook.from_path(reports / "latest.xlsx").get_sheet_by_name("SLAs").to_python()
    assert {(system, customer) for system, customer, *_ in rows[1:]} == every_pair
    arguments = "--system", "=1+1", "--staffing", reports / "latest.csv", "--replications", 4, "--json"
    scored = json.loads(sasoc("evaluate", folder / "sasoc.toml", *arguments).stdout)
    assert {sla["customer"] for sla in scored["slas"]} == set(HOSTILE)
    with chromium() as browser, opened(browser, reports / "latest.html") as page:
        assert_shows_the_database(page, folder / "out")
        assert page.locator(".system h2").all_inner_texts() == list(HOSTILE)
        assert sorted(page.locator(".slas .name").all_inner_texts()) == sorted(HOSTILE * 5)
