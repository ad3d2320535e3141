"""Each rule on a case small enough to work out on paper, in both simulators."""

from functools import partial
from math import inf

import numpy as np
import pytest

import desks
from desks import daily, desk, trace, with_table
from sasoc_engine.model.system import Shift, Sla

TWO = ("P1", "P2")
SKILLS = ("low", "high")
DAY, LATE = Shift("day", daily(8, 8)), Shift("late", daily(16, 8))


@pytest.fixture(params=["compiled", "simpy"])
def run(request):
    return lambda *args, **kwargs: [
        times.tolist() for times in partial(desks.run, engine=request.param)(*args, **kwargs)
    ]


def test_priority_goes_first_and_then_arrival(run):
    starts, _ = run(desk(priorities=TWO), [[1]], trace([0, 1, 2, 3], 10, priority=[1, 1, 0, 0]))
    assert starts == [0, 30, 10, 20]


def test_earliest_deadline_goes_first_and_no_deadline_last(run):
    system = desk(Sla("P2", 0.9, 60), Sla("P3", 0.9, 30), priorities=("P1", "P2", "P3"), policy="edf")
    starts, _ = run(system, [[1]], trace([0, 1, 2, 3, 40], [50, 10, 10, 10, 10], priority=[0, 0, 1, 2, 2]))
    assert starts == [0, 80, 60, 50, 70]


@pytest.mark.parametrize("policy", ["prio-pull", "edf"])
def test_internal_work_ranks_last_and_never_preempts(run, policy):
    system = desk(
        Sla("P2", 0.9, 60), priorities=TWO, internal_customers=("us",), preempt=("P1",), policy=policy
    )
    requests = trace([0, 1, 2], 10, priority=[1, 0, 1], customer=[0, 1, 0])
    assert run(system, [[1]], requests, customers=("A", "us"))[0] == [0, 20, 10]


def test_an_arrival_goes_to_the_lowest_skill_that_can_do_it(run):
    starts, _ = run(desk(skills=SKILLS), [[1, 1]], trace([0, 1, 2], 10, complexity=[0, 1, 1]))
    assert starts == [0, 1, 11]


def test_the_worker_idle_longest_pulls(run):
    # The day's worker has been idle since 8:00, so takes the request and has to hand it over at 16:00.
    system = desk(shifts=[Shift("noon", daily(12, 8)), DAY])
    _, finishes = run(system, [[1], [1]], trace([950, 955], [20, 60]))
    assert finishes == [1025, 1015]


def test_a_lower_queue_swings_open_above_the_threshold(run):
    starts, _ = run(desk(skills=SKILLS, swing_threshold=1), [[1, 1]], trace([0, 1, 2], 10))
    assert starts == [0, 2, 10]


def test_a_lower_queue_is_open_when_nobody_of_its_skill_is_on_duty(run):
    assert run(desk(skills=SKILLS, swing_threshold=5), [[0, 1]], trace([0], 10))[0] == [0]


def test_preemption_takes_the_worst_ranked_and_loses_no_work(run):
    system = desk(priorities=TWO, preempt=("P1",))
    assert run(system, [[2]], trace([0, 1, 5], [20, 20, 10], priority=[1, 1, 0])) == [[0, 1, 5], [20, 31, 15]]


def test_a_preempting_priority_is_never_interrupted(run):
    system = desk(priorities=TWO, preempt=TWO)
    assert run(system, [[1]], trace([0, 5], 20, priority=[1, 0]))[0] == [0, 20]


def test_an_urgent_request_waits_out_an_unstaffed_night(run):
    system = desk(shifts=[DAY], preempt=("P1",))
    assert run(system, [[3]], trace([23 * 60], 10)) == [[32 * 60], [32 * 60 + 10]]


def test_three_busy_workers_are_replaced_by_one(run):
    starts, finishes = run(desk(shifts=[DAY, LATE]), [[3], [1]], trace([950, 951, 952], 30))
    assert (starts, finishes) == ([950, 951, 952], [980, 1001, 1023])


def test_a_shift_may_cross_the_end_of_the_week(run):
    system = desk(shifts=[Shift("sunday night", daily(22, 8, days=[6]))])
    assert run(system, [[1]], trace([10, 10_000], [20, 200]))[1] == [30, 10_200]


def test_at_one_instant_a_worker_finishes_before_a_request_arrives(run):
    system = desk(priorities=TWO)
    assert run(system, [[1]], trace([0, 5, 10], 10, priority=[1, 1, 0]))[0] == [0, 10, 20]


def test_work_that_ends_on_the_stroke_of_the_shift_is_done(run):
    assert run(desk(shifts=[DAY]), [[1]], trace([950, 951], 10)) == [[950, 1920], [960, 1930]]


def test_with_no_workers_nothing_starts(run):
    assert run(desk(), [[0]], trace([0, 1], 10)) == [[inf, inf], [inf, inf]]


def test_a_full_queue_loses_the_arrival(run):
    assert run(desk(), [[1]], trace([0, 1, 2, 15], 10), buffer=1)[1] == [10, 20, inf, 30]


def test_the_drain_is_bounded(run):
    assert run(desk(), [[1]], trace([0], 10**6)) == [[0], [inf]]


@pytest.mark.parametrize("staffing", [[[1, 1]], [[-1]], [[10**6]]])
def test_an_impossible_staffing_is_refused(staffing):
    with pytest.raises(ValueError, match="a staffing of desk needs"):
        desks.run(desk(), np.array(staffing), trace([0], 10))


def test_the_table_decides_who_takes_a_request(run):
    """Here the first skill helps with the second queue, and the second takes only its own."""
    system = with_table(desk(skills=SKILLS), [[True, False], [False, True]], [[False, False], [True, False]])
    assert run(system, [[1, 1]], trace([0, 1], 10, complexity=0))[0] == [0, 10]
    assert run(system, [[1, 1]], trace([0, 1], 10, complexity=1))[0] == [0, 1]
    assert run(system, [[1, 1]], trace([0, 1], 10, complexity=[1, 0]))[0] == [0, 1]
