"""Floors by day and hour: their defaults, their count, and the searches that keep them."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from desks import daily, demand, desk
from sasoc_engine.decisions.allocation.allocate import allocate
from sasoc_engine.decisions.allocation.pool import Pool, Team
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.system import Shift, Sla, weekly_mask
from sasoc_engine.search.pipeline import recommend, score_given
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Replications, Simulator
from sasoc_flows.wording import messages
from sasoc_flows.wording.constraints import breach_messages

QUICK = SearchSettings(iterations=20)
SLA = Sla("P1", 0.8, 0.5, measure="response", min_day="usual", min_hour="usual")
WEEKDAYS, SATURDAY = Shift("weekdays", daily(9, 8, range(5))), Shift("saturday", daily(9, 8, [5]), cost=10)
PHONES = desk(
    SLA,
    shifts=[WEEKDAYS, SATURDAY],
    behaviour=Behaviour(patience=Delay(3), finish_at_shift_end=True),
    open=WEEKDAYS.windows + SATURDAY.windows,
)
CALLS = demand(PHONES, (40 * weekly_mask(WEEKDAYS.windows) + 14 * weekly_mask(SATURDAY.windows))[::60], 4)


def by_period(system, calls, staffing, blocks=8):
    """The share on time of each judged day and hour, by its first hour."""
    simulator = Simulator(system, calls)
    stats = Replications(simulator, 0, 0).stats(np.array(staffing), blocks)
    columns = simulator.measures.late_in_period
    rows = zip(simulator.measures.floors.periods, stats.shares[columns], stats.totals[columns], strict=True)
    return {(one.is_day, one.hours.argmax()): 1 - share for one, share, requests in rows if requests}


def erlang_c(workers, load, wait_in_efforts):
    waiting = load**workers / math.factorial(workers) * workers / (workers - load)
    chance = waiting / (waiting + sum(load**n / math.factorial(n) for n in range(workers)))
    return 1 - chance * math.exp(-(workers - load) * wait_in_efforts)


@pytest.mark.parametrize(
    ("changes", "floors"),
    [
        ({}, (0.7, 0.5)),
        ({"within_minutes": 15, "target": 0.25}, (0.15, 0)),
        ({"within_minutes": 16}, (0, 0)),
        ({"within_minutes": 240, "min_day": 0.6}, (0.6, 0)),
        ({"min_hour": None}, (0.7, 0)),
    ],
)
def test_the_usual_floors_follow_the_target_of_a_short_deadline(changes, floors):
    assert replace(SLA, **changes).floors == floors


def test_each_day_has_the_share_of_its_own_queue():
    system = desk(SLA)
    loads = np.array([3.2, 2, 2, 2, 2, 1, 1])
    shares = by_period(system, demand(system, 30 * loads.repeat(24), minutes=2, sigma=0.83), [[5]])
    for day, load in enumerate(loads):
        assert shares[True, 24 * day] == pytest.approx(erlang_c(5, load, 0.25), abs=0.015)
    assert shares[False, 12] == pytest.approx(erlang_c(5, 3.2, 0.25), abs=0.03)


def test_hours_that_are_neither_open_nor_staffed_have_no_floor():
    closed = by_period(replace(PHONES, open=()), CALLS, [[5], [0]], blocks=1)
    assert max(hour for _, hour in closed) == 4 * 24 + 16
    assert by_period(PHONES, CALLS, [[5], [0]], blocks=1)[True, 5 * 24] == 0


def test_an_hour_counts_only_its_open_minutes_and_a_day_its_closed_ones_too():
    system = replace(PHONES, shifts=(Shift("day", daily(9, 7.5, range(5))),), open=())
    shares = by_period(system, demand(system, 10 * weekly_mask(WEEKDAYS.windows)[::60], 4), [[20]])
    assert shares[False, 16] == 1
    assert shares[True, 0] == pytest.approx(7.5 / 8, abs=0.01)


def test_hours_with_hardly_a_request_are_judged_together_and_hire_nobody():
    system = desk(SLA)
    calls = demand(system, 0.05, minutes=4)
    assert len([key for key in by_period(system, calls, [[1]], blocks=1) if not key[0]]) < 10
    plan = recommend(system, calls, QUICK)
    assert (plan.status, plan.score.workers) == ("ok", 1)


def test_a_missed_floor_names_its_day_and_its_hours_once():
    day, hour = breach_messages(score_given(PHONES, CALLS, QUICK, np.array([[6], [1]])))
    assert day.startswith("On Saturday, 4")
    assert "against a floor of 70%. The SLA's `min_day`" in day
    assert hour.startswith("On Sat 1")


@pytest.mark.slow
def test_the_plan_is_the_cheapest_that_keeps_the_floors():
    every = (np.array(workers)[:, None] for workers in itertools.product(range(4, 7), range(1, 4)))
    holding = (
        one for one in sorted(every, key=PHONES.cost) if not score_given(PHONES, CALLS, QUICK, one).breaches
    )
    plan = recommend(PHONES, CALLS, QUICK)
    assert (plan.status, plan.score.staffing.tolist()) == ("ok", next(holding).tolist())
    lifted = replace(PHONES, slas=(replace(SLA, min_day=None, min_hour=None),))
    assert recommend(lifted, CALLS, QUICK).score.staffing[1] < plan.score.staffing[1]


@pytest.mark.parametrize(("workers", "given_up"), [(7, False), (5, True)])
def test_a_pool_keeps_the_floors_or_says_which_days_it_gives_up(workers, given_up):
    allocation = allocate([Team(Simulator(PHONES, CALLS), None)], Pool(workers), QUICK)
    assert allocation.teams[0].score.staffing[1] == (1 if given_up else 2)
    said = [one for one in messages(allocation.findings) if "gives up Saturday." in one]
    assert bool(said) == given_up
