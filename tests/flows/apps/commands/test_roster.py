"""`sasoc roster`, from a people file to calendars."""

import csv
import json
import re
import shutil
from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest
from icalendar import Calendar
from prefect.client.orchestration import get_client
from python_calamine import CalamineWorkbook

import sasoc as api
from made_up import made_up_run
from roster_checker import Worked, faults
from rostered_desk import NAMES, write_rostered_desk
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.jobs import plan_systems
from sasoc_flows.answers.options import resolve_options
from sasoc_flows.apps.orchestration.tracking import send_last_records
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.roster import roster as roster_flow
from sasoc_flows.store.publishing import publish
from tiny_desk import AS_OF, query, write_desk

pytestmark = pytest.mark.usefixtures("shared_answers")

TUESDAY = AS_OF + timedelta(1)


@pytest.fixture(scope="module")
def published_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rostered")
    (folder / "leave.csv").write_text(f"person,start,end\nzebedee 4,{AS_OF},{TUESDAY}\n")
    (folder / "wishes.csv").write_text(f"person,date,wants,shift\nZebedee 1,{TUESDAY},yes,late\n")
    config = write_rostered_desk(
        folder, 'leave = "leave.csv"\nwishes = "wishes.csv"\nmin_rest = "13h"\n', end=AS_OF + timedelta(7)
    )
    return config, api.roster(config, "north", publish=True)


@pytest.fixture
def published(published_once):
    return published_once[1]


@pytest.fixture
def config(published_once, tmp_path):
    return shutil.copytree(published_once[0].parent, tmp_path / "desk") / "sasoc.toml"


@pytest.fixture
def roster(sasoc, config):
    def run(*words):
        status, stdout, stderr = sasoc("roster", config, "--system", "north", "--json", *words)
        assert status == 0, stderr
        return json.loads(stdout)

    return run


def standing(config):
    return set(query(config.parent / "out", "SELECT person, date::VARCHAR, shift FROM latest_roster"))


def cells(assignments):
    return {(one["person"], str(one["date"]), one["shift"]) for one in assignments}


def events(config):
    files = (config.parent / "out/rosters/north/calendars").glob("*.ics")
    calendars = [Calendar.from_ical(file.read_bytes()) for file in files]
    return {
        (str(one["name"]).removesuffix(": north"), event.start, event.end): str(event["uid"])
        for one in calendars
        for event in one.events
    }


def test_a_published_roster_keeps_the_rules_and_is_the_same_in_every_form(published, config):
    assignments = published.assignments.to_dict("records")
    times = {
        (one["person"], *map(datetime.fromisoformat, (one["start"], one["end"]))): one["shift"]
        for one in assignments
    }
    for name in NAMES:
        worked = [
            Worked(shift, start, end) for (person, start, end), shift in times.items() if person == name
        ]
        leave = [AS_OF, TUESDAY] * (name == "Zebedee 4")
        assert faults(worked, AS_OF, AS_OF + timedelta(13), max_hours=30, min_rest=13, leave=leave) == set()
    assert ("Zebedee 1", str(TUESDAY), "late") in cells(assignments) == standing(config)
    assert {one["start"][10:] for one in assignments} == {"T08:00:00+01:00", "T14:00:00+01:00"}
    assert set(events(config)) == set(times)
    assert published.gaps.empty
    assert published.attainment == pytest.approx(api.plan(config)["north"].attainment, abs=0.015)
    assert published.paid_hours == 6 * len(assignments)

    workbook, table, _ = published.files
    assert [
        row[0] for row in CalamineWorkbook.from_path(workbook).get_sheet_by_name("Roster").to_python()[1:]
    ] == NAMES
    assert set(pd.read_csv(table)["person"]) <= {*NAMES, "'=Zebedee 2"} - {"=Zebedee 2"}


@pytest.mark.parametrize("form", [0, 1])
def test_its_files_read_back_with_the_same_score(published, roster, form):
    checked = roster("--check", published.files[form])
    assert cells(checked["assignments"]) == cells(published.assignments.to_dict("records"))
    assert (checked["broken_rules"], checked["attainment"]) == ([], published.attainment)


def test_an_edit_has_its_broken_rules_named_and_is_not_published(sasoc, config):
    edit = [
        ("Zebedee 4", AS_OF, "late"),
        ("Zebedee 4", TUESDAY, "early"),
        ("Zebedee 5", AS_OF, "early"),
        ("Zebedee 5", AS_OF, "late"),
        ("Zebedee 6", AS_OF + timedelta(5), "early"),
    ]
    with (config.parent / "edit.csv").open("w", newline="") as file:
        csv.writer(file, delimiter=";").writerows([("Person", "Date", "Shift"), *edit])
    before = standing(config)
    status, stdout, stderr = sasoc(
        "roster", config, "--system", "north", "--check", file.name, "--publish", "--json"
    )
    checked = json.loads(stdout)
    assert [(one["person"][-1], one["date"][-2:], one["rule"]) for one in checked["broken_rules"]] == [
        ("4", "02", "leave"), ("4", "03", "leave"), ("4", "03", "min_rest"),
        ("5", "02", "one_shift_a_day"), ("6", "07", "shift_days"),
    ]  # fmt: skip
    assert checked["attainment"] < 0.3 < 0.8 < checked["attainment_with_overtime"]
    assert checked["overtime_hours"] == 6 * sum(one["workers"] for one in checked["gaps"]) > 0
    assert (status, "not published" in stderr, standing(config)) == (1, True, before)


def test_an_absence_is_mended_remembered_and_can_be_withdrawn(sasoc, roster, config):
    before, ids = standing(config), events(config)
    mended = roster("--absent", "zebedee 1", "--from", TUESDAY, "--publish")
    assert standing(config) == cells(mended["assignments"])
    assert ("Zebedee 1", str(TUESDAY), "late") in before - standing(config)
    assert (len(mended["changes"]), mended["gaps"], mended["broken_rules"]) in [
        (count, [], []) for count in (2, 3, 4)
    ]
    assert {ids[key] == uid for key, uid in events(config).items() if key in ids} == {True}
    assert set(events(config)) != set(ids)

    again = roster("--weeks", 1)  # although they wish to work then
    assert not [one for one in cells(again["assignments"]) if one[:2] == ("Zebedee 1", str(TUESDAY))]
    assert standing(config) == cells(mended["assignments"])
    assert sasoc("withdraw", config, mended["run_id"]).status == 0
    assert (standing(config), events(config)) == (before, ids)


def test_a_rule_holds_across_the_join_with_the_published_weeks(config, published):
    config.write_text(config.read_text().replace('"13h"', '"13h"\nweekly_rest = "90h"'))
    friday = published.assignments[published.assignments["date"] == AS_OF + timedelta(11)]["person"].iloc[0]
    edit = pd.DataFrame(
        {"person": friday, "date": [AS_OF + timedelta(14 + day) for day in range(4)], "shift": "early"}
    )
    assert "weekly_rest" in set(api.roster(config, "north", check=edit).broken_rules["rule"])
    shutil.rmtree(config.parent / "out")
    assert api.roster(config, "north", check=edit).broken_rules.empty


def test_without_a_people_file_it_counts_full_timers_across_a_clock_change(tmp_path):
    monday = date(2026, 3, 23)
    config = write_desk(
        tmp_path, ["north"], top=f'as_of = {monday}\ntimezone = "Europe/Amsterdam"', end=monday
    )
    made = api.roster(config, "north", weeks=2)
    assert made.heads == made.assignments.groupby("date").size().max()
    assert {start[-6:] for start in made.assignments["start"]} == {"+01:00", "+02:00"}
    assert made.gaps.empty
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_later_week_has_its_own_holiday_and_forecast(tmp_path):
    """With queues in place of a ladder, breaks, and too few people."""
    config = write_rostered_desk(tmp_path)
    holiday, rush = AS_OF + timedelta(9), AS_OF + timedelta(15)
    keys = f"""[systems.north]
exclude_dates = [{holiday}]
closed_on_holidays = true
forecast = "forecast.csv"
takes = {{ junior = ["junior"], senior = ["senior", "junior"] }}
max_cut = false
"""
    breaks = 'end = "14:00", breaks = [{ length = "20m", earliest = "2h", latest = "4h" }]'
    config.write_text(
        config.read_text().replace('[systems."north"]\n', keys).replace('end = "14:00"', breaks)
    )
    config.write_text(config.read_text().replace("[search]", '[logs.columns]\nqueue = "queue"\n[search]'))
    log = tmp_path / "log.csv"
    log.write_text(log.read_text().replace("complexity", "queue"))
    (tmp_path / "forecast.csv").write_text(f"date,requests\n{rush},200\n")
    made = api.roster(config, "north", weeks=3)
    days = made.days.set_index("date")
    assert days.loc[holiday, "paid_hours"] == 0 < days.loc[holiday + timedelta(1), "paid_hours"]
    assert days.loc[rush, "requests"] == pytest.approx(200, rel=0.05)
    assert days.loc[rush, "paid_hours"] >= 1.5 * days.loc[TUESDAY, "paid_hours"]
    assert made.gaps["date"].min() >= AS_OF + timedelta(14)
    assert made.broken_rules.empty


@pytest.mark.parametrize(
    ("file", "text", "said"),
    [
        (
            "people",
            "person,skill,hours\n1,senior,30\n2,senoir,30",
            'people.csv, line 3: there is no skill "senoir"; did you mean "senior"?',
        ),
        (
            "people",
            "person,skill,hours,shifts\n1,senior,30,early; night",
            'line 2: there is no shift "night"',
        ),
        ("people", "person,skill,hours\n1,senior,30\n1,junior,30", 'line 3: "1" is on line 2 too'),
        ("people", "person,skill,hours\n1,senior,full", 'line 2: hours "full" are no hours of a week'),
        (
            "people",
            "person,skill,hours,min_hours\n1,senior,30,32",
            "line 2: min_hours is 32, above the 30 of hours",
        ),
        ("people", "person,skill\n1,senior", 'there is no column "hours"'),
        (
            "people",
            "person,skill,hours\n" + "".join(f"p{one},senior,30\n" for one in range(501)),
            "501 people are past the limit of 500",
        ),
        (
            "leave",
            "person,start,end\nNobody,2026-03-02,2026-03-03",
            'leave.csv, line 2: there is no person "Nobody"',
        ),
        (
            "leave",
            "person,start,end\nZebedee 1,02/03/2026,03/03/2026",
            'line 2: start "02/03/2026" reads as 2026-02-03 and as 2026-03-02',
        ),
        (
            "leave",
            "person,start,end\nZebedee 1,2026-03-04,2026-03-03",
            "line 2: the end, 2026-03-03, is before the start",
        ),
        ("wishes", "person,date,wants\nZebedee 1,2026-03-04,maybe", 'wishes.csv, line 2: wants is "maybe"'),
        (
            "people",
            "person,skill,hours,min_hours,days\nZebedee 4,senior,30,,\nZebedee 1,senior,30,30,Mon-Wed",
            '"Zebedee 1" has no legal roster from 2026-03-02 to 2026-03-08. These cannot all hold: '
            "at least 30 hours in the week (min_hours) and only the person's own days (days)",
        ),
    ],
    ids=range(12),
)
def test_a_fault_names_its_place(sasoc, config, file, text, said):
    (config.parent / f"{file}.csv").write_text(text + "\n")
    status, _, stderr = sasoc("roster", config, "--system", "north")
    assert (status, said in stderr) == (2, True), stderr


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--weeks", 9], "from 1 to 8"),
        (["--absent", "Zebedee 1"], "--from DATE"),
        (["--absent", "Zebedee 1", "--from", "2026-05-05"], "No roster"),
        (["--absent", "Nobody", "--from", TUESDAY], 'no person "Nobody"'),
    ],
)
def test_a_wrong_option_is_refused(sasoc, config, words, said):
    status, _, stderr = sasoc("roster", config, "--system", "north", *words)
    assert (status, said in stderr) == (2, True), stderr


@pytest.mark.slow
def test_replan_and_the_scorecard_take_the_published_roster(config, published):
    def planned(as_of):
        options = resolve_options(load_config(config), Choices(as_of=as_of))
        return plan_systems(options, read_requests(options.config, as_of))

    publish(config.parent / "out", made_up_run("plan", *planned(AS_OF), as_of=AS_OF, week_start=AS_OF))
    thursday = AS_OF + timedelta(3)
    thin = published.assignments[
        (published.assignments["date"] != thursday) | (published.assignments["shift"] == "late")
    ]
    promised = api.roster(
        config, "north", check=thin[thin["date"] < AS_OF + timedelta(7)], publish=True
    ).attainment

    rest = api.replan(config, "north", f"{thursday} 07:00", max_extra_hours=0).intervals
    on_duty = rest.set_index(rest["start"].astype(str))["on_duty"]
    assert on_duty[f"{thursday} 09:00:00"] == 0 < on_duty[f"{thursday + timedelta(1)} 09:00:00"]
    [result] = planned(AS_OF + timedelta(7))
    assert result.scorecard.promised == promised < published.attainment - 0.03


@pytest.mark.slow
def test_the_weekly_run_drafts_a_roster_and_no_name_reaches_prefect_or_the_report(
    sasoc, prefect_server, tmp_path
):
    config, started = write_rostered_desk(tmp_path), datetime.now(UTC)
    assert re.search(r"^Roster: .*/north/.*_draft\.xlsx$", sasoc("run", config).stdout, re.M)
    assert query(tmp_path / "out", "SELECT published, weeks FROM rosters") == [(False, 2)]
    (tmp_path / "edit.csv").write_text(f"person,date,shift\nZebedee 1,{AS_OF + timedelta(5)},early\n")
    with prefect_server.connected():
        states = [roster_flow(str(config), "north", check="edit.csv", return_state=True)]
    (tmp_path / "people.csv").write_text("person,skill,hours\nZebedee 1,senior,30\nZebedee 1,senior,30\n")
    status, stdout, _ = sasoc("run", config)
    assert (status, "people.csv, line 3" in stdout) == (0, True)

    with prefect_server.connected(), get_client(sync_client=True) as client:
        states.append(roster_flow(str(config), "north", return_state=True))
        send_last_records()
        seen = str([client.read_artifacts(), client.read_flow_runs(), client.read_task_runs(), states])
        seen += str([log for log in client.read_logs(sort="TIMESTAMP_DESC") if log.timestamp >= started])
    assert [state.is_completed() for state in states] == [True, False]
    assert "It breaks 1 rule" in seen
    assert "has no draft roster" in seen
    assert "zebedee" not in (seen + (tmp_path / "out/reports/latest.html").read_text()).lower()
