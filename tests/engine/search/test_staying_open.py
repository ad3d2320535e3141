import itertools
from dataclasses import replace

import numpy as np
import pytest

from desks import daily, demand, desk
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.findings import FindingError
from sasoc_engine.model.limits import StaffingLimits
from sasoc_engine.model.system import WEEK_MINUTES, Limit, Shift, Sla, Window, weekly_mask, weekly_windows
from sasoc_engine.search.open_hours import open_as_today
from sasoc_engine.search.pipeline import recommend, score_given
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.week.steps.staffing import _opened
from sasoc_flows.wording import message
from sasoc_flows.wording.constraints import breach_messages

QUICK = SearchSettings(iterations=20)
DAY, LATE, EVENING = Shift("day", daily(8, 8)), Shift("late", daily(12, 8)), Shift("evening", daily(18, 4))
PHONES = desk(
    Sla("P1", 0.8, 1, measure="response"),
    shifts=[DAY, LATE, EVENING],
    behaviour=Behaviour(patience=Delay(3), finish_at_shift_end=True),
)
CALLS = demand(PHONES, (10 * weekly_mask(DAY.windows) + 0.3 * weekly_mask(daily(16, 6)))[::60], minutes=5)
TODAY = np.array([[3], [0], [1]])


def random_windows(rng, count):
    return tuple(Window(int(rng.integers(WEEK_MINUTES)), int(rng.integers(1, 4000))) for _ in range(count))


@pytest.mark.parametrize("seed", range(20))
def test_the_limits_agree_with_a_count_of_each_minute(seed):
    rng = np.random.default_rng(seed)
    shifts = [Shift(name, random_windows(rng, 2)) for name in "abcd"]
    covered = weekly_mask(tuple(window for shift in shifts for window in shift.windows))
    is_open = weekly_mask(random_windows(rng, 2)) & covered
    system = replace(PHONES, shifts=tuple(shifts), open=weekly_windows(is_open), min_on_duty=seed % 3)
    limits = StaffingLimits(system)
    for workers in itertools.product(range(3), repeat=4):
        on_duty = sum(
            count * weekly_mask(shift.windows) for count, shift in zip(workers, shifts, strict=True)
        )
        keeps = (on_duty[is_open] > 0).all() and (on_duty[covered] >= system.min_on_duty).all()
        staffing = np.array(workers)[:, None]
        assert limits.admits(staffing) == (not limits.breaches(staffing)) == keeps


@pytest.mark.slow
@pytest.mark.parametrize("hours", [(), daily(8, 11), daily(8, 14), daily(20, 1, [5])])
def test_the_plan_is_the_cheapest_that_staffs_the_open_hours(hours):
    def holds(staffing):
        is_staffed = PHONES.staffed_minutes(staffing)[weekly_mask(hours)].all()
        return is_staffed and not score_given(PHONES, CALLS, QUICK, staffing).breaches

    every = (np.array(workers)[:, None] for workers in itertools.product(range(4), repeat=3))
    cheapest = next(filter(holds, sorted(every, key=PHONES.cost)))
    plan = recommend(replace(PHONES, open=hours), CALLS, QUICK)
    assert (plan.status, plan.score.staffing.tolist()) == ("ok", cheapest.tolist())
    assert plan.cost_floor <= plan.score.cost


def test_a_staffing_that_closes_open_hours_is_told_which():
    score = score_given(replace(PHONES, open=daily(8, 14)), CALLS, QUICK, np.array([[3], [0], [1]]))
    assert breach_messages(score)[0].startswith(
        "Nobody is on duty Mon-Sun 16:00-18:00, when somebody must be."
    )


def test_too_few_workers_for_the_open_hours_are_refused_with_the_hours():
    with pytest.raises(FindingError) as refusal:
        recommend(replace(PHONES, open=daily(8, 14), max_workers=2), CALLS, QUICK)
    assert "Mon-Sun 20:00-22:00 in desk. That takes at least 3 workers" in message(refusal.value.finding)


@pytest.mark.slow
def test_a_full_shift_leaves_a_worker_for_the_other_open_hours():
    system = replace(PHONES, open=EVENING.windows, max_workers=2, limits=(Limit("late", "agent", most=0),))
    plan = recommend(system, CALLS.scaled(10), QUICK)
    assert (plan.status, plan.score.staffing.tolist()) == ("unmet", [[1], [0], [1]])


@pytest.mark.parametrize(
    ("changes", "hours"),
    [
        ({}, DAY.windows + EVENING.windows),
        ({"limits": (Limit("evening", "agent", most=0),)}, DAY.windows + daily(18, 2)),
        ({"max_workers": 1}, ()),
        ({"behaviour": Behaviour()}, DAY.windows + EVENING.windows),
    ],
)
def test_todays_hours_stay_open_where_limits_allow(changes, hours):
    system = open_as_today(replace(PHONES, **changes), PHONES.staffed_minutes(TODAY))
    assert (set(system.open), system.open_is_assumed) == (set(hours), bool(hours))


def test_a_step_from_today_first_staffs_the_open_hours():
    system = replace(PHONES, open=daily(8, 14))
    assert _opened(system, TODAY, np.array([[9], [4], [2]])).tolist() == [[3], [1], [1]]
