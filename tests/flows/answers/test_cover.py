"""Cover for a backlog, absences over midnight and clock changes. A plain queue in Python knows the truth."""

import heapq
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import sasoc as api
from sasoc_flows.answers.questions import Replan
from sasoc_flows.answers.replan import answer
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.wording.intervals import of_cover

MONDAY = datetime(2026, 2, 16)
HOURLY, EFFORT, WITHIN, PEOPLE, BACKLOG = 12, 15, 60, 4, 500
_CONFIGURATION = """
timezone = "{zone}"
[logs]
paths = ["log.csv"]
[logs.columns]
started_at = "started_at"
[systems.desk]
calibrate = false
arrivals = "poisson"
shifts = [
  {{ name = "day", days = "daily", start = "06:00", end = "22:00" }},
  {{ name = "night", days = "daily", start = "22:00", end = "06:00" }},
]
slas = [{{ target = 0.8, within = "{within}m", measure = "response" }}]
"""


def write_desk(folder, until, zone="UTC", within=WITHIN, backlog=0, late_since=None):
    """Requests come evenly in real time. The backlog is the newest of them, which nobody has started."""
    rng = np.random.default_rng(0)
    minutes = 9 * 7 * 24 * 60
    ago = pd.to_timedelta(np.sort(rng.uniform(0, minutes, HOURLY * minutes // 60))[::-1], "min").round("s")
    opened = pd.Series(pd.Timestamp(until, tz=zone) - ago)
    started = opened.where(opened.index < len(opened) - backlog)
    if late_since:
        started += pd.to_timedelta(2 * within * (opened > pd.Timestamp(late_since, tz=zone)), "min")
    efforts = rng.lognormal(np.log(EFFORT) - 0.125, 0.5, len(opened))
    log = pd.DataFrame({"opened_at": opened, "started_at": started, "effort_minutes": efforts})
    log.to_csv(folder / "log.csv", index=False)
    (folder / "sasoc.toml").write_text(_CONFIGURATION.format(zone=zone, within=within))
    return folder / "sasoc.toml"


def roster(people=PEOPLE):
    return pd.DataFrame({"shift": ["day", "night"], "skill": "agent", "workers": people})


def said(config, start, **options):
    question = Replan(system="desk", start=str(start), staffing=roster(), **options)
    return of_cover(answer(load_config(config), question).rest)


def true_share(cover):
    """Of the week's requests, behind the backlog. One who stays past the overtime's end makes up for it."""
    rng = np.random.default_rng(1)
    week = 7 * 24 * 60
    extra = [
        ((row.start - MONDAY) / timedelta(minutes=1), (row.end - MONDAY) / timedelta(minutes=1))
        for row in cover.itertuples()
        for _ in range(row.workers)
    ]
    on_time = []
    for _ in range(40):
        arrivals = np.r_[np.zeros(BACKLOG), np.sort(rng.uniform(0, week, rng.poisson(HOURLY * 168)))]
        efforts = rng.lognormal(np.log(EFFORT) - 0.125, 0.5, len(arrivals))
        free = sorted([(0, np.inf)] * PEOPLE + extra)
        for arrival, effort in zip(arrivals.tolist(), efforts.tolist(), strict=True):
            while max(free[0][0], arrival) + effort / 2 >= free[0][1]:
                heapq.heappop(free)
            start = max(free[0][0], arrival)
            heapq.heapreplace(free, (start + effort, free[0][1]))
            on_time += [start - arrival <= WITHIN] * (arrival > 0)
    return np.mean(on_time)


def most_at_once(cover):
    return max(cover["workers"][(cover["start"] <= at) & (cover["end"] > at)].sum() for at in cover["start"])


@pytest.fixture(scope="module")
def behind(tmp_path_factory):
    return write_desk(tmp_path_factory.mktemp("behind"), MONDAY, backlog=BACKLOG)


@pytest.mark.slow
def test_a_backlog_gets_the_cover_that_it_needs_and_no_more(behind):
    result = api.replan(behind, "desk", MONDAY, staffing=roster())
    assert result.attainment == pytest.approx(true_share(result.cover[:0]), abs=0.05)
    assert (result.holds, result.holds_with_cover) == (False, True)
    assert true_share(result.cover) == pytest.approx(0.81, abs=0.03)
    # The backlog's work, less what the spare person does in the fifth of the week that may be late.
    assert result.cover_hours == pytest.approx(BACKLOG * EFFORT / 60 - 0.2 * 168, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("limit", [{"max_extra_people": 1}, {"max_extra_hours": 45}])
def test_within_a_limit_it_does_what_can_be_done_and_says_that_it_falls_short(behind, limit):
    result = api.replan(behind, "desk", MONDAY, staffing=roster(), **limit)
    assert most_at_once(result.cover) <= limit.get("max_extra_people", np.inf)
    assert result.cover_hours <= limit.get("max_extra_hours", 70)
    hours = limit.get("max_extra_hours", 168)
    at_once = pd.DataFrame({"start": [MONDAY], "end": MONDAY + timedelta(hours=hours), "workers": 1})
    assert true_share(result.cover) > true_share(at_once) - 0.02
    assert result.attainment_with_cover == pytest.approx(true_share(result.cover), abs=0.04)
    assert not result.holds_with_cover


@pytest.mark.parametrize(("people", "gets_cover"), [(4, False), (3, True)])
def test_no_overtime_chases_a_target_that_waiting_on_others_puts_out_of_reach(tmp_path, people, gets_cover):
    saturday = MONDAY + timedelta(days=5)
    config = write_desk(tmp_path, saturday, within=45)
    waiting = 'outside_wait = { share = 0.3, mean = "20h" }\n'
    config.write_text(config.read_text().replace('"response"', '"resolution"') + waiting)
    result = api.replan(config, "desk", saturday, staffing=roster(people))
    assert (result.cover_hours > 0, result.holds_with_cover) == (gets_cover, False)
    # Waiting on others leaves 70% at best, and the desk's own queue may take 20 points of that.
    assert 0.48 < result.attainment_with_cover < 0.68


@pytest.mark.slow
def test_a_failing_week_is_never_told_that_it_needs_no_overtime(behind, tmp_path):
    assert said(behind, MONDAY, max_extra_people=0).startswith("A target would be missed, and no overtime")
    friday = MONDAY + timedelta(days=4)
    assert said(write_desk(tmp_path, friday), friday) == "No overtime is needed."
    assert "The week misses its target" in said(write_desk(tmp_path, friday, late_since=MONDAY), friday)


@pytest.mark.slow
def test_a_night_under_its_floor_is_covered_though_the_week_meets_its_target(tmp_path):
    start = MONDAY + timedelta(hours=18)
    config = write_desk(tmp_path, start, within=5)
    result = api.replan(config, "desk", start, staffing=roster(6), absent={"night": 4}, until=start.date())
    assert result.attainment > 0.8
    assert (result.holds, result.holds_with_cover) == (False, True)
    assert result.cover["start"].min() >= MONDAY + timedelta(hours=22)
    assert result.cover["end"].max() <= MONDAY + timedelta(hours=32)


@pytest.mark.parametrize("hour", [18, 26])
def test_an_absence_lasts_to_the_end_of_its_shift(tmp_path, hour):
    start = MONDAY + timedelta(hours=hour)
    result = api.replan(
        write_desk(tmp_path, start),
        "desk",
        start,
        staffing=roster(8),
        absent={"night": 3},
        until="2026-02-16",
    )
    on_duty = result.intervals.set_index("start")["on_duty"]
    assert [on_duty[MONDAY + timedelta(hours=at)] for at in (26, 29, 30, 46, 50)] == [5, 5, 8, 8, 8]


@pytest.mark.slow
def test_the_absent_of_sunday_night_do_not_come_back_with_the_new_week(tmp_path):
    start = MONDAY + timedelta(days=6, hours=22)
    config = write_desk(tmp_path, start, within=240)
    result = api.replan(config, "desk", start, staffing=roster(8), absent={"night": 8}, max_extra_people=0)
    assert result.attainment == 0


@pytest.mark.slow
@pytest.mark.parametrize(("sunday", "hours"), [(datetime(2026, 3, 29), 23), (datetime(2026, 10, 25), 25)])
def test_a_day_on_which_the_clocks_change_has_its_real_hours(tmp_path, sunday, hours):
    config = write_desk(tmp_path, sunday, "Europe/Amsterdam", within=5)
    result = api.replan(config, "desk", sunday, staffing=roster(1), max_extra_people=2)
    at_two = result.intervals[result.intervals["start"].dt.hour == 2]
    assert at_two["requests"].sum() == pytest.approx((hours - 23) * HOURLY, rel=0.25)
    assert at_two.empty == (hours == 23)
    usual_hour = (result.requests - at_two["requests"].sum()) / 23
    assert usual_hour == pytest.approx(HOURLY, rel=0.1)
    assert result.requests / usual_hour == pytest.approx(hours, abs=0.3)

    # A time that the clocks skip would be refused here.
    start, end = (result.cover[edge].dt.tz_localize("Europe/Amsterdam", True) for edge in ("start", "end"))
    real = ((end - start) * result.cover["workers"]).sum() / timedelta(hours=1)
    assert result.cover["start"].min() == sunday
    assert result.cover_hours == real


def test_a_skipped_moment_is_refused_and_the_jump_is_no_gap_in_the_log(tmp_path):
    config = write_desk(tmp_path, datetime(2026, 3, 29, 1, 59), "Europe/Amsterdam")
    with pytest.raises(InputError, match=r"skip 2026-03-29 02:30.*03:30"):
        api.replan(config, "desk", "2026-03-29 02:30", staffing=roster(8))
    assert api.replan(config, "desk", "2026-03-29 03:05", staffing=roster(8)).holds


@pytest.mark.parametrize("limit", [{"max_extra_people": -1}, {"max_extra_hours": float("nan")}])
def test_a_senseless_limit_is_refused(behind, limit):
    with pytest.raises(InputError, match="from 0 up"):
        api.replan(behind, "desk", MONDAY, staffing=roster(), **limit)
