import re
import shlex
from datetime import timedelta
from pathlib import Path

import pytest

from made_up import MONDAY, made_up_result, made_up_run, without_plan
from sasoc_flows.store.publishing import publish
from sasoc_flows.store.queries import ask

PAGE = (Path(__file__).parents[2] / "docs/reference/database.md").read_text(encoding="utf-8")
QUERIES = dict(re.findall(r"^### ([^\n]+)\n\n```sql\n(.+?)```", PAGE, re.M | re.S))

# The number of rows in each answer, and how its first row begins.
ANSWERS = {
    "The roster": (14, ("desk", "day", "Mon-Fri 07:00-15:00", "high", 1)),
    "People to employ, by skill": (3, ("low", 8 + 8, 12 + 12)),
    "What changed since the previous plan": (1, ("desk", "day", None, "low", 1)),
    "The five SLAs most likely to be missed in a month": (5, ("network", "Globex", "P4", 0.9)),
    "SLAs that the current staffing would miss": (3 + 4, ("network", "Globex", "P4", 0.9)),
    "The volume at which each plan first falls short": (2, ("desk", 1.1)),
    "Workers and cost, week by week": (2, (MONDAY, 2, 16 + 17, 41.58)),
    "How past plans did on real requests": (
        2,
        ("desk", MONDAY - timedelta(weeks=2), pytest.approx(0.912, abs=1e-3), 0.9),
    ),
    "Each trial against the published plan": (1, ("trial", "desk", 1.2, 1.0, 3)),
    "Systems that need attention": (
        1,
        ("network", "failed", "The run failed, and made no new plan. The reason why there is no plan.", True),
    ),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    def desk(day_low):
        return made_up_result(staffing=((day_low, 3, 1), (3, 2, 1), (0, 0, 2)))

    folder = tmp_path_factory.mktemp("documented")
    for run in (
        made_up_run("first", desk(4), made_up_result("network", slack=-0.005, assumed=True)),
        made_up_run("replaced", desk(9), week=1),
        made_up_run("second", desk(5), without_plan("network"), week=1, hour=1),
        made_up_run("trial", desk(8), week=1, hour=2, trial=True, volume_factor=1.2),
    ):
        publish(folder / "out", run)
    return folder


def test_there_are_ten_queries():
    assert list(QUERIES) == list(ANSWERS)
    assert len(QUERIES) == 10


@pytest.mark.parametrize("title", ANSWERS)
def test_each_query_gives_the_right_answer(folder, title):
    _, rows = ask(folder / "out", QUERIES[title])
    count, first = ANSWERS[title]
    assert (len(rows), rows[0][: len(first)]) == (count, first)


def test_the_page_lists_exactly_the_tables_and_views_there_are(folder):
    listing = PAGE.partition("## Tables and views")[2].partition("## Ten queries")[0]
    _, relations = ask(folder / "out", "SHOW TABLES")
    assert set(re.findall(r"`(\w+)`", listing)) == {name for (name,) in relations}


def test_the_commands_run(folder, sasoc):
    commands = re.findall(r"^\$ sasoc ([^>\n]+)", PAGE, re.M)
    assert commands
    for command in commands:
        status, stdout, _ = sasoc(*shlex.split(command), "--output", folder / "out")
        assert status == 0
        assert len(stdout.splitlines()) > 10
