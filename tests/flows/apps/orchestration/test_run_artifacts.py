"""What a stored run puts among Prefect's artifacts. No server is needed to see that."""

from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest
from markdown_it import MarkdownIt
from prefect.logging import disable_run_logger

from made_up import MONDAY, made_up_result, made_up_run, made_up_system
from sasoc_engine.week.result import SystemResult
from sasoc_flows import weekly
from sasoc_flows.answers.options import WhatIf
from sasoc_flows.apps.orchestration import artifacts
from sasoc_flows.apps.ui.addresses import announced
from sasoc_flows.output.report import files
from sasoc_flows.store.publishing import publish


@pytest.fixture
def shown(tmp_path, monkeypatch):
    """Stores a run, and returns the content and the description of each artifact, by key."""
    monkeypatch.setattr(files, "_files", lambda _, suffixes: dict.fromkeys(suffixes, b""))  # slow to draw

    def show(run, output=tmp_path):
        made = {}
        for maker in "create_markdown_artifact", "create_table_artifact":
            monkeypatch.setattr(artifacts, maker, lambda data, key, said: made.update({key: (data, said)}))
        options = SimpleNamespace(output=output, what_if=WhatIf())
        with disable_run_logger():
            weekly._report.fn(options, publish(output, run), tmp_path)
        return made

    return show


@pytest.mark.slow
def test_only_the_published_plan_takes_its_keys(shown, tmp_path):
    assert set(shown(made_up_run())) == {"summary", "desk-staffing", "desk-slas", "desk-chart"}

    skipped = SystemResult(made_up_system(), "skipped", "It has no requests.")
    others = {
        "trial": shown(made_up_run("tried", hour=1, trial=True)),
        "older": shown(made_up_run("late", hour=2, week=-1)),
        "elsewhere": shown(made_up_run("apart", hour=3), tmp_path / "other"),
        "unplanned": shown(made_up_run("empty", skipped, hour=4, week=52)),
    }
    for prefix, made in others.items():
        assert {key.partition("-")[0] for key in made} == {prefix}
        assert all(description.startswith("**") for _, description in made.values())

    mixed = shown(made_up_run("both", made_up_result(), made_up_result("network"), hour=5, week=-1))
    assert {"summary", "older-desk-staffing", "network-staffing"} <= set(mixed)
    assert "A newer plan stands for desk" in mixed["summary"][0]


def test_a_summary_links_to_its_own_report_and_page_or_says_how_to_open_them(shown, tmp_path):
    unserved, _ = shown(made_up_run())["summary"]
    assert f"{tmp_path}/reports/{MONDAY}_first.html" in unserved.replace("\\", "")
    assert "sasoc ui" in unserved
    assert "`" not in unserved

    name = "a) [b](c) & d"
    with announced(tmp_path, "http://127.0.0.1:4200"):
        made = shown(made_up_run("second", made_up_result(name), hour=1))
    assert all(card.startswith("[Report](http://127.0.0.1:4200/reports/") for _, card in made.values())
    served, _ = made["summary"]
    parts = [part for token in MarkdownIt().parse(served) for part in token.children or ()]
    own, workbook, page, standing, system = (
        urlsplit(one.attrs["href"]) for one in parts if one.type == "link_open"
    )
    assert own.geturl() == f"http://127.0.0.1:4200/reports/{MONDAY}_second.html"
    assert (tmp_path / workbook.path.lstrip("/")).is_file()
    assert (page.path, page.query) == ("/plans/", "run=second")
    assert (standing.path, standing.query) == ("/plans/", "")
    assert parse_qs(system.query) == {"name": [name], "run": ["second"]}


@pytest.mark.slow
def test_a_trial_stands_beside_the_published_plan(shown):
    assert "none to compare with" in shown(made_up_run("early", trial=True))["trial-summary"][0]

    shown(made_up_run(hour=1))
    tried = made_up_result(staffing=((7, 3, 1), (3, 2, 0), (0, 0, 2)))
    summary, _ = shown(made_up_run("tried", tried, hour=2, trial=True))["trial-summary"]
    rows = summary.replace("\\", "").splitlines()
    assert "|  | The published plan | This trial |" in rows
    assert "| Places | 17 | 18 |" in rows
    assert [row for row in rows if row.startswith(("| low", "| medium", "| high"))] == [
        "| low on day | 5 | 7 |",
        "| high on late | 1 | 0 |",
    ]
