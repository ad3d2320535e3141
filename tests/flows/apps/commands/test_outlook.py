"""`sasoc outlook`, and the same through the API, the flow and the weekly run."""

import json
import os
import re
from datetime import timedelta

import numpy as np
import pytest

import sasoc as api
from processes import Api
from tiny_desk import AS_OF, query, write_desk

pytestmark = pytest.mark.usefixtures("shared_answers")

HIRING = """
[systems.north.hiring]
employed = { junior = 1, senior = 1 }
attrition = 0
lead_weeks = 2
ramp_weeks = 1
"""
DOUBLED = f"known_changes = [{{ start = {AS_OF + timedelta(weeks=8)}, factor = 2 }}]\n"
TOTALS = """
as_of = 2026-03-02
[logs]
paths = ["days.csv"]
columns = { opened_at = "day", count = "requests" }
[systems.desk]
shifts = [{ name = "day", days = "daily", start = "08:00", end = "16:00" }]
slas = [{ target = 0.8, within = "2h" }]
"""


def write_totals(folder, later=()):
    """Two years of daily totals with a season, up to the as-of date; and then these."""
    days = np.arange(-770, 0)
    counts = np.random.default_rng(0).poisson(100 + 40 * np.sin(2 * np.pi * days / 365.25))
    lines = [f"{AS_OF + timedelta(day - 770)},{count}" for day, count in enumerate([*counts, *later])]
    folder.mkdir(exist_ok=True)
    (folder / "days.csv").write_text("\n".join(["day,requests", *lines]))
    (folder / "sasoc.toml").write_text(TOTALS)
    return folder / "sasoc.toml"


@pytest.mark.slow
def test_a_doubling_is_met_by_hires_and_stored(sasoc, tmp_path):
    config = write_desk(tmp_path, ["north"], bottom=DOUBLED + HIRING)
    status, stdout, stderr = sasoc("outlook", config, "--weeks", 12, "--json")
    weeks = json.loads(stdout)["systems"]["north"]["weeks"]

    assert status == 0
    assert [week["week_start"] for week in weeks] == [str(AS_OF + timedelta(weeks=n)) for n in range(12)]
    assert [weeks[7]["requests"], weeks[8]["requests"]] == pytest.approx([200, 400], rel=0.1)
    assert weeks[8]["people_to_employ"] > weeks[7]["people_to_employ"]
    assert weeks[7]["hires"] > 0
    assert 2 + sum(week["hires"] for week in weeks) == max(week["people_to_employ"] for week in weeks)
    assert "too late" in stderr
    stored = query(
        tmp_path / "out", "SELECT people_to_employ, hires FROM latest_outlook ORDER BY outlook_week"
    )
    assert stored == [(week["people_to_employ"], week["hires"]) for week in weeks]


def test_the_forecast_alone_reads_all_of_the_daily_totals_and_nothing_after_its_date(sasoc, tmp_path):
    status, stdout, _ = sasoc("outlook", write_totals(tmp_path / "cut"), "--forecast-only", "--json")
    weeks = json.loads(stdout)["systems"]["desk"]["weeks"]
    later = api.outlook(write_totals(tmp_path / "whole", later=[900] * 60), forecast_only=True)["desk"]

    assert status == 0
    assert set(weeks[0]) == {"week_start", "requests", "requests_low", "requests_high"}
    assert [weeks[12]["requests"], weeks[38]["requests"]] == pytest.approx([980, 420], rel=0.06)
    assert later.seasonal
    assert later.weeks["requests"].tolist() == [week["requests"] for week in weeks]
    assert not (tmp_path / "cut" / "out").exists()


def test_a_system_without_history_is_named_and_spares_the_others(sasoc, tmp_path):
    config = write_desk(tmp_path, ["north"], bottom="volume_factor = 3\n[systems.west]\n")
    status, stdout, stderr = sasoc("outlook", config, "--forecast-only", "--weeks", 2)
    found = api.outlook(config, forecast_only=True, weeks=2)

    assert status == 0
    assert "80% band" in stdout
    assert "west is skipped" in stderr
    assert "no requests" in found["west"].reason
    assert found["north"].weeks["requests"][0] == pytest.approx(600, rel=0.1)


@pytest.mark.parametrize(
    ("keys", "words", "complaint"),
    [
        ("", ["--weeks", 53], "from 1 to 52"),
        ("", ["--as-of", "2025-01-06"], "no requests before 2025-01-06"),
        ("known_changes = [{ start = 2026-05-01 }]", [], "nothing changes"),
        ("known_changes = [{ start = 2026-05-01, end = 2026-04-01, factor = 2 }]", [], "before the start"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(sasoc, tmp_path, keys, words, complaint):
    status, stdout, stderr = sasoc("outlook", write_desk(tmp_path, ["north"], bottom=keys), *words)

    assert (status, stdout) == (2, "")
    assert complaint in stderr


@pytest.mark.slow
def test_the_flow_stores_an_outlook_even_without_hiring(prefect_server, tmp_path):
    config = write_desk(tmp_path, ["north"])
    with prefect_server.connected():
        from sasoc_flows.outlook import outlook

        assert outlook(str(config), weeks=4, return_state=True).is_completed()
    stored = query(tmp_path / "out", "SELECT count(people_to_employ), count(hires) FROM latest_outlook")

    assert stored == [(4, 0)]

    server = Api(prefect_server.api_url)
    shown = {one["key"]: one["data"] for one in server.of_run("artifacts", server.runs_of(config)[0])}
    weeks = query(
        tmp_path / "out", "SELECT outlook_week::TEXT, people_to_employ FROM latest_outlook ORDER BY 1"
    )
    [(payroll,)] = query(tmp_path / "out", "SELECT sum(payroll) FROM latest_budget")
    assert [(row["Week of"], row["People"]) for row in json.loads(shown["outlook-north-weeks"])] == weeks
    assert f"| {payroll:.2f} |" in shown["outlook-summary"].replace("\\", "")
    assert shown["outlook-north-chart"].count("](data:image/svg+xml") == 2
    assert shown[None] == 100  # its progress


@pytest.mark.slow
def test_the_weekly_run_refreshes_the_outlook_of_a_system_with_hiring(sasoc, tmp_path):
    config = write_desk(tmp_path, ["south", "north"], bottom=HIRING)

    status, stdout, _ = sasoc("run", config)
    assert status == 0
    assert "of overtime" in stdout
    stored = query(
        tmp_path / "out",
        "SELECT system, count(hires) FROM latest_outlook SEMI JOIN runs USING (run_id) GROUP BY system",
    )
    assert stored == [("north", 52)]

    log = next(tmp_path.glob("*.csv"))
    log.write_text("\n".join(log.read_text().splitlines()[::2]) + "\n")
    status, stdout, stderr = sasoc("outlook", config, "--system", "north")
    assert (status, stdout) == (1, "")
    assert "The log has lost" in stderr


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        (f"known_changes = [{{ start = {AS_OF}, factor = 2 }}]\nvolume_factor = 2", "counts twice"),
        ("known_changes = [{ start = 2026-05-01, weekly_requests = -900 }]", "is more than the"),
        ("known_changes = [{ start = 2026-01-26, weekly_requests = 900 }]", "is more than the"),
    ],
)
def test_a_known_change_that_cannot_be_meant_is_warned_of(sasoc, tmp_path, keys, warning):
    assert warning in sasoc("outlook", write_desk(tmp_path, ["north"], bottom=keys), "--forecast-only").stderr


@pytest.mark.slow
def test_recruiting_that_is_due_is_said_though_the_first_day_is_not_shown(sasoc, tmp_path):
    _, stdout, _ = sasoc("outlook", write_desk(tmp_path, ["north"], bottom=HIRING), "--weeks", 2)

    assert re.search(rf"Recruit \d+ by {AS_OF}, to start on {AS_OF + timedelta(weeks=2)}", stdout)


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        "",
        f"known_changes = [{{ start = {AS_OF}, factor = 3 }}]",
        'holidays = { country = "US" }\nexclude_dates = [2026-03-02, 2026-03-03, 2026-03-04]',
    ],
    ids=["an ordinary week", "a change that the log cannot show yet", "days off"],
)
def test_the_first_week_has_the_requests_and_the_people_of_the_plan(sasoc, tmp_path, keys):
    config = write_desk(tmp_path, ["north"], bottom=keys)
    log = tmp_path / "log.csv"
    rows = log.read_text().splitlines(keepends=True)
    log.write_text("".join(row for row in rows if not row.startswith("2026-02-16")))  # Washington's Birthday
    os.utime(log, (0, 0))
    requests = json.loads(sasoc("check", config, "--json").stdout)["systems"]["north"]["weekly_requests"]
    whole = api.outlook(config, weeks=2)["north"]
    volume_only = api.outlook(config, weeks=2, forecast_only=True)["north"]

    assert whole.weeks["requests"][0] == pytest.approx(requests)
    assert whole.weeks["people_to_employ"][0] == api.plan(config)["north"].people_to_employ
    assert volume_only.weeks.equals(whole.weeks[volume_only.weeks.columns])
    assert not any("would move it by" in warning for warning in whole.warnings)


@pytest.mark.parametrize("command", ["check", "outlook"])
@pytest.mark.parametrize(
    "change",
    ["weekly_requests = 1e7", "weekly_requests = 4e5", "factor = 99 }, { start = 2026-05-04, factor = 99"],
)
def test_a_year_too_large_to_staff_is_refused_before_any_search(
    sasoc, tmp_path, monkeypatch, command, change
):
    monkeypatch.delattr("sasoc_flows.answers.outlook.staff")
    keys = f"known_changes = [{{ start = 2026-05-04, {change} }}]"
    status, stdout, stderr = sasoc(command, write_desk(tmp_path, ["north"], bottom=keys))

    assert (status, stdout) == (2, "")
    assert re.search(r"north.*week of 2026-05-04.*5,000 workers.*known_changes", " ".join(stderr.split()))


@pytest.mark.slow
def test_a_shorter_outlook_leaves_a_year_in_the_database(sasoc, tmp_path):
    config = write_desk(tmp_path, ["north"], bottom=HIRING)
    views = ("latest_outlook", "latest_outlook_months", "latest_outlook_notes")

    def stored():
        return [
            query(tmp_path / "out", f"SELECT * EXCLUDE run_id FROM {view} ORDER BY ALL") for view in views
        ]

    sasoc("outlook", config)
    year = stored()
    _, stdout, _ = sasoc("outlook", config, "--weeks", 4, "--json")

    assert len(json.loads(stdout)["systems"]["north"]["weeks"]) == 4
    assert len(year[0]) == 52
    assert stored() == year


@pytest.mark.slow
@pytest.mark.parametrize(("most", "first_short"), [(6, 8), (2, 0)])
def test_a_limit_is_not_given_as_the_need(tmp_path, most, first_short):
    free = api.outlook(write_desk(tmp_path, ["north"], bottom=DOUBLED))["north"]
    capped = api.outlook(write_desk(tmp_path, ["north"], bottom=f"{DOUBLED}max_workers = {most}"))["north"]
    people = capped.weeks["people_to_employ"]
    start = AS_OF + timedelta(weeks=first_short)

    assert people[first_short] > most
    assert people.tolist() == pytest.approx(free.weeks["people_to_employ"].tolist(), abs=1)
    assert any(f"too few in {52 - first_short} weeks, first in that of {start}" in w for w in capped.warnings)
    assert not any("limits" in warning for warning in free.warnings)
