"""The hours that count as served, from moments of work that are drawn in known hours."""

import numpy as np
import pytest

from desks import daily, desk
from sasoc_engine.calibration.served import served_minutes
from sasoc_engine.model.system import DAY_MINUTES, WEEK_MINUTES, Shift, Sla, weekly_mask

WEEKDAYS = range(5)
SYSTEM = desk(
    Sla("P1", 0.9, 240),
    shifts=[
        Shift("day", daily(9, 8, WEEKDAYS)),
        Shift("late", daily(17, 6, WEEKDAYS)),
        Shift("night", daily(23, 10)),
        Shift("saturday", daily(9, 8, [5])),
    ],
)
OFFICE = daily(9, 8, WEEKDAYS)


def work(windows, hourly, weeks=range(8), seed=0):
    rng = np.random.default_rng(seed)
    minutes = np.flatnonzero(weekly_mask(windows))
    drawn = [rng.choice(minutes, rng.poisson(hourly * len(minutes) / 60)) + WEEK_MINUTES * w for w in weeks]
    return np.concatenate(drawn) + 0.5


def staffed_shifts(*more):
    served = served_minutes(np.concatenate([work(OFFICE, 20), *more]), SYSTEM)
    return [shift.name for shift in SYSTEM.shifts if (weekly_mask(shift.windows) & served).any()]


def test_a_quiet_evening_is_served_until_its_work_ends():
    evening = daily(17, 3, WEEKDAYS)
    served = served_minutes(np.r_[work(OFFICE, 100), work(evening, 4)], SYSTEM)
    assert (served == weekly_mask(OFFICE + evening)).all()


@pytest.mark.parametrize("seed", range(5))
def test_a_few_requests_a_day_keep_a_shift(seed):
    assert staffed_shifts(work(daily(9, 8, [5]), 0.4, seed=seed)) == ["day", "saturday"]


def test_one_late_night_a_week_keeps_a_shift():
    assert staffed_shifts(work(daily(17, 4, [3]), 5)) == ["day", "late"]


@pytest.mark.parametrize(
    "stray",
    [
        pytest.param(work(daily(17, 0.5, WEEKDAYS), 10), id="staying late"),
        pytest.param(work(daily(8.7, 0.3, WEEKDAYS), 10), id="coming early"),
        pytest.param(work(daily(9, 8, [5]), 20, weeks=[6]), id="one Saturday"),
        pytest.param(work(daily(17, 6, WEEKDAYS), 5, weeks=range(4)), id="an evening closed a month ago"),
        pytest.param(np.arange(54).repeat(30) * DAY_MINUTES + 120.0, id="a nightly job"),
    ],
)
def test_stray_work_opens_no_shift(stray):
    assert staffed_shifts(stray) == ["day"]
