"""Owned requests and other duties, on cases small enough to work out on paper, in both simulators."""

from dataclasses import replace

import numpy as np
import pytest

from desks import daily, demand, desk, run, trace
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.system import DAY_MINUTES, Shift
from sasoc_engine.simulation.replications import Simulator

OWNED = Behaviour(owned=True)
both = pytest.mark.parametrize("engine", ["compiled", "simpy"])


def starts(engine, system, staffing, traces, lots):
    return run(system, staffing, replace(traces, lots=np.array(lots)), engine)[0].tolist()


@both
def test_a_request_waits_for_its_owner_by_rank_while_another_is_idle(engine):
    system = desk(priorities=("P1", "P2"), behaviour=OWNED)
    requests = trace([0, 1, 2, 25], 10, priority=[1, 1, 0, 1])
    assert starts(engine, system, [[2]], requests, [0.1, 0.2, 0.4, 0.5]) == [0, 20, 10, 25]


@both
def test_a_higher_skill_is_dealt_easy_work_only_without_anybody_of_its_own(engine):
    system = desk(skills=("low", "high"), behaviour=OWNED)
    assert starts(engine, system, [[1, 1]], trace([0, 1], 10), [0.1, 0.9]) == [0, 10]
    assert starts(engine, system, [[0, 2]], trace([0, 1], 10), [0.1, 0.9]) == [0, 1]


@both
def test_a_request_waits_over_a_weekend_for_its_owner_but_not_over_a_week(engine):
    shifts = Shift("weekdays", daily(9, 8, range(5))), Shift("weekend", daily(9, 8, [5, 6]))
    friday, sunday, monday = (day * DAY_MINUTES for day in (4, 6, 7))
    last_minute = 17 * 60 - 1
    requests = trace([friday + last_minute] * 2 + [sunday + last_minute] * 2, 10)
    assert starts(engine, desk(shifts=shifts, behaviour=OWNED), [[1], [1]], requests, [0.5] * 4) == [
        friday + last_minute,
        monday + 9 * 60 + 9,
        sunday + last_minute,
        monday + 9 * 60 + 28,
    ]


@both
@pytest.mark.parametrize("owned", [False, True])
def test_other_duties_follow_each_request_in_proportion_to_its_effort_and_overhead(engine, owned):
    system = desk(behaviour=Behaviour(overhead_minutes=2, time_on_queue=0.5, owned=owned))
    begun, finished = run(system, [[1]], replace(trace([0, 0, 0], [10, 30, 5]), lots=np.zeros(3)), engine)
    assert (begun.tolist(), finished.tolist()) == ([0, 24, 88], [10, 54, 93])


def test_a_pooled_desk_draws_no_lots_and_lots_change_no_other_draw():
    pooled, owned = (
        Simulator(system, demand(system)).draw(np.random.default_rng(0), range(2))
        for system in (desk(), desk(behaviour=OWNED))
    )
    assert (len(pooled.lots), len(owned.lots)) == (0, len(owned.requests))
    assert np.array_equal(pooled.requests, owned.requests)
