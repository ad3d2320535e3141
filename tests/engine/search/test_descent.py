"""What the search does differently on a large desk."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.generated_logs import call_centre
from benchmarks.many_shifts import round_the_clock
from sasoc_engine.model.request import MONTH
from sasoc_engine.search import warm_start
from sasoc_engine.search.ceiling import build_problem
from sasoc_engine.search.floor import cost_floor
from sasoc_engine.search.params import SASOC
from sasoc_engine.search.sasoc.stage import constants_for, run_sasoc
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Replications, Simulator, Stream

SYSTEM, DEMAND = round_the_clock(6, skills=1)


def problem_at(volume, **settings):
    simulator = Simulator(SYSTEM, DEMAND.scaled(volume))
    return replace(build_problem(simulator, SearchSettings(**settings)), floor=cost_floor(simulator))


def test_the_gain_follows_the_distance_on_a_large_desk_alone():
    large, small = problem_at(3), problem_at(0.1)
    start = warm_start.cover(large)
    near, far = (constants_for(large, factor * start).step for factor in (2, 4))
    assert SASOC.step < near < far
    assert constants_for(small, warm_start.cover(small)) is SASOC


def test_a_large_desk_of_two_cells_leaves_the_descent_to_the_refinement():
    simulator = Simulator(*call_centre())
    problem = replace(build_problem(simulator, SearchSettings()), floor=cost_floor(simulator))
    assert constants_for(problem, 2 * warm_start.cover(problem)) is SASOC


def test_sasoc_comes_down_from_three_times_the_people_to_about_the_work():
    problem = problem_at(3, iterations=300)
    answer = run_sasoc(problem, 3 * warm_start.cover(problem))
    work = problem.simulator.demand.load().sum()
    assert 1 < SYSTEM.paid_hours(answer) * SYSTEM.max_occupancy / work < 1.25


def test_single_weeks_show_what_whole_months_do():
    simulator = problem_at(3).simulator
    assert simulator.brief.days < MONTH.days / 3
    staffing = np.array([[10], [8], [55], [25], [25], [15]])
    weeks = Replications(simulator, 0, Stream.REFINE, span=simulator.brief).stats(staffing, 30)
    months = Replications(simulator, 0, Stream.SCORE).stats(staffing, 10)
    late, busy = simulator.measures.late, simulator.measures.occupancy
    assert months.shares[late].max() > 0.05
    assert weeks.shares[late] == pytest.approx(months.shares[late], abs=0.02)
    assert weeks.shares[busy] == pytest.approx(months.shares[busy], abs=0.01)


def test_a_promise_for_each_month_is_searched_on_months():
    assert Simulator(replace(SYSTEM, monthly_confidence=0.9), DEMAND.scaled(3)).brief == MONTH
