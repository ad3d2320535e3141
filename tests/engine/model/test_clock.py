from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from desks import MONDAY, daily
from sasoc_engine.model.clock import BusinessClock, PastClock
from sasoc_engine.model.request import MINUTE_MS, WEEK_MS
from sasoc_engine.model.system import Calendar, Window, weekly_mask

OFFICE = daily(9, 8, range(5))


def deadline(windows, arrival, hours, zone="UTC", calendar_zone=None, holidays=()):
    at = datetime.fromisoformat(arrival)
    monday = datetime.combine(at.date() - timedelta(at.weekday()), datetime.min.time())
    calendar = Calendar("c", windows, calendar_zone or zone, frozenset(holidays))
    clock, ms = BusinessClock(calendar, zone, monday.date(), hours * 60), timedelta(milliseconds=1)
    (due,) = clock.deadlines(np.array([(at - monday) // ms]), round(hours * 60 * MINUTE_MS))
    return f"{monday + int(due) * ms:%Y-%m-%d %H:%M}"


@pytest.mark.parametrize(
    ("windows", "arrival", "hours", "due"),
    [
        (daily(9, 4) + daily(14, 4), "2026-01-05 12:30", 1, "2026-01-05 14:30"),
        (daily(17, 8), "2026-01-06 02:00", 1, "2026-01-06 18:00"),
        (daily(17, 8), "2026-01-06 04:48", 1, "2026-01-06 18:00"),
        (daily(17, 8), "2026-01-11 23:30", 2, "2026-01-12 17:30"),
        (daily(9, 8, [2]), "2026-01-08 10:00", 20, "2026-01-28 13:00"),
        (OFFICE, "2026-01-10 12:00", 8, "2026-01-12 17:00"),
    ],
)
def test_the_clock_runs_only_while_open(windows, arrival, hours, due):
    assert deadline(windows, arrival, hours) == due


def test_a_holiday_stops_the_clock():
    assert deadline(OFFICE, "2026-04-03 16:00", 2, holidays=[date(2026, 4, 6)]) == "2026-04-07 10:00"


@pytest.mark.parametrize(("day", "due"), [("2026-03-29", "05:00"), ("2026-10-25", "03:00")])
def test_a_clock_change_takes_or_gives_an_hour(day, due):
    assert deadline(daily(0, 8), f"{day} 00:00", 4, "Europe/Amsterdam") == f"{day} {due}"


@pytest.mark.parametrize(("day", "due"), [("2026-03-02", "16:00"), ("2026-03-16", "15:00")])
def test_a_calendar_keeps_its_own_zone_when_only_that_one_has_changed_its_clocks(day, due):
    assert deadline(OFFICE, f"{day} 08:00", 1, "Europe/Amsterdam", "America/New_York") == f"{day} {due}"


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.builds(Window, st.integers(0, 10_079), st.integers(200, 3000)), min_size=1, max_size=4),
    st.integers(0, 10_079),
    st.integers(1, 1500),
)
def test_deadlines_equal_counting_minute_by_minute(windows, arrival, within):
    is_open, minute, left = weekly_mask(tuple(windows)), arrival, within
    while left:
        left, minute = left - int(is_open[minute % 10_080]), minute + 1
    clock = BusinessClock(Calendar("c", tuple(windows)), "UTC", MONDAY, within)
    arrivals = arrival * MINUTE_MS + np.array([0, 3 * WEEK_MS])
    assert (clock.deadlines(arrivals, within * MINUTE_MS) - arrivals == (minute - arrival) * MINUTE_MS).all()


@pytest.mark.parametrize("seed", range(3))
def test_a_past_clock_agrees_with_counting_open_minutes_one_by_one(seed):
    rng = np.random.default_rng(seed)
    holiday = int(rng.integers(5))
    clock = PastClock(
        Calendar("c", OFFICE, "UTC", frozenset([MONDAY + timedelta(holiday)])), "UTC", MONDAY, 4
    )
    start = rng.integers(14 * 1440, size=40)
    end = start + rng.integers(1, 10 * 1440, size=40)
    for first, last in zip(start.tolist(), end.tolist(), strict=True):
        days = ((minute, *divmod(minute, 1440)) for minute in range(first, last))
        open_minutes = [at for at, day, time in days if day % 7 < 5 and day != holiday and 540 <= time < 1020]
        run = int(rng.integers(len(open_minutes) + 1))
        share = run / max(len(open_minutes), 1)
        [took] = clock.time_to_run(np.array([first]), np.array([last]), np.array([share]))
        assert took == pytest.approx(open_minutes[run - 1] + 1 - first if run else 0, abs=1e-4)
