import re
from dataclasses import replace

import numpy as np
import pytest

from made_up import made_up_result, made_up_run, made_up_score, made_up_system, without_plan
from report_page import chromium, opened, unfold
from sasoc_engine.model.results import SlaScore
from sasoc_flows.inputs.ingest.findings import oddity
from sasoc_flows.output.report.page import page as draw

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page_of(browser, report_of, tmp_path):
    def open_report(*runs):
        path = tmp_path / "report.html"
        path.write_text(draw(report_of(*runs)), encoding="utf-8")
        return opened(browser, path)

    return open_report


def test_no_text_of_any_kind_becomes_markup_or_widens_the_page(page_of):
    names = [
        '"><img src=x onerror=alert(1)>',
        "</title></style><script>alert(1)</script>",
        "{{ 7 * 7 }}" + "w" * 90,
    ]
    system = made_up_system(names[2], shifts=names, skills=tuple(names))
    failed = replace(without_plan(names[0]), error=names[1])
    run = made_up_run(names[0], made_up_result(system=system, customers=[*names, "a\u202eb"]), failed)
    intake = replace(run.intake, findings=tuple(map(oddity, names)), other_systems=dict.fromkeys(names, 1))
    with page_of(replace(run, intake=intake)) as page:
        unfold(page)
        assert set(page.locator(".slas .name").all_inner_texts()) == {*names, "a\\u202eb"}
        assert all(name in page.inner_text(place) for name in names for place in ("#data", "#setup"))


def test_of_120_slas_the_worst_come_first_and_all_are_in_one_grid(page_of):
    customers = [f"Customer {n}" for n in range(30)]
    with page_of(made_up_run("a", made_up_result(customers=customers, slack=-0.0109))) as page:
        unfold(page, ".fold")
        shown = page.locator(".slas tbody tr:visible")
        assert shown.count() == 10
        assert "Customer 29, P4" in shown.first.inner_text()
        assert page.locator(".matrix tbody tr").count() == 30
        assert page.locator(".matrix td.n").count() == 120
        assert page.locator(".matrix td.missed").count() == page.locator(".slas tr.missed").count() == 4
        page.get_by_text("The other 110 SLAs with their ranges").click()
        assert shown.count() == 120


def test_the_grid_marks_the_gaps_to_one_base(page_of):
    earlier = made_up_run("earlier", made_up_result(system=made_up_system(shifts=("day", "late", "dark"))))
    with page_of(earlier, made_up_run("now", week=1)) as page:
        assert page.locator(".cell .gap").all_inner_texts() == ["\N{MINUS SIGN}1", "+1", "+1", "+1"]
        assert "against today's staffing" in page.inner_text(".system")
    now = made_up_result()
    now = replace(now, evidence=replace(now.evidence, current=None), monday=None)
    with page_of(earlier, made_up_run("now", now, week=1)) as page:
        assert page.locator(".cell .gap").all_inner_texts() == ["+2"]
        assert "against last week's plan That also had 2 high on dark." in page.inner_text(".system")


def test_systems_with_parts_missing_are_drawn(page_of):
    whole = made_up_result("idle")
    score = made_up_score(whole.system, ["Acme"], np.zeros((3, 3), int))
    slas = tuple(SlaScore("Acme", sla, "no_demand", 0, None, None, None, None) for sla in whole.system.slas)
    nobody = replace(whole.recommendation, score=replace(score, slas=slas, attainment=None), path=())
    fit = replace(whole.fit, demand=whole.fit.demand.scaled(volume=0), weeks=(), diagnostics=())
    idle = replace(whole, fit=fit, recommendation=nobody, evidence=None, last_week=None, monday=None)
    fitted_only = replace(without_plan("fitted"), fit=whole.fit)
    now = made_up_run("now", idle, fitted_only, without_plan(), without_plan("new", "skipped"), week=1)
    with page_of(made_up_run("earlier"), now) as page:
        statuses = page.locator(".titled .status").all_inner_texts()
        assert statuses == ["No SLA has demand", "Failed", "Failed", "Too little history"]
        assert "Its plan for the week of 6 July 2026" in page.inner_text(".decision >> nth=2")


def test_a_system_that_differs_leads_with_both_figures_and_never_meets_every_sla(page_of):
    with page_of(made_up_run("a", made_up_result(trust="differs"))) as page:
        assert "Meets every SLA" not in page.text_content("main")
        assert page.inner_text(".attention >> nth=0").endswith("really on time, where the model gives 92%.")
        assert "Do not rely on the figures" in page.inner_text(".decision")
        assert page.inner_text("[data-label=Have]") == "15*"
        assert "* Estimated from the log." in page.inner_text("#top")
        unfold(page)
        assert page.locator("[aria-label*='real and simulated'] circle:visible").count() == 8


def test_what_is_folded_on_a_screen_is_all_there_on_paper(page_of):
    systems = made_up_result(trust="matches"), made_up_result("blind", trust="unchecked")
    with page_of(made_up_run("a", *systems)) as page:
        assert "has not been checked" in page.inner_text("#top")
        assert page.locator(".attention, .slas:visible, .terms:visible").count() == 0
        page.emulate_media(media="print")
        folded = page.inner_text("main")
        unfold(page)
        assert page.inner_text("main") == folded
        assert "Estimated from the logs\nCustomers give up after 6.0 min" in folded
        assert "26 overdue of 30 (4 internal)" in folded
        assert "map \N{LEFT SINGLE QUOTATION MARK}resolved_at" in folded
        page.emulate_media(media="screen")


def test_only_the_appendix_names_files_and_keys(page_of):
    systems = made_up_result(trust="differs", slack=-0.02, assumed=True), without_plan("network")
    with page_of(made_up_run("a", *systems, made_up_result("blind"))) as page:
        unfold(page)
        for_managers = " ".join(page.locator("section:not(.appendix)").all_inner_texts())
        assert not re.search(r"\w_\w|\.(csv|toml|html|duckdb)|\[logs", for_managers)
        assert "assumed_effort" in page.inner_text("#setup")


def test_estimated_effort_is_marked_and_has_the_staffing_at_both_ends(page_of):
    result = made_up_result(trust="matches")
    with page_of(made_up_run("a", replace(result, fit=replace(result.fit, effort_estimated=True)))) as page:
        assert "At 41 min to 70 min a request, the model needs 14 to 21 workers." in page.inner_text("#top")
        assert "its effort is estimated" in page.inner_text("#top")
        assert page.locator(".block h3", has_text="estimated effort").count() == 3
        assert page.locator(".effort .tag").all_text_contents() == ["estimated"] * 12
