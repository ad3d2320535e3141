import itertools
from dataclasses import replace

import numpy as np
import pytest

from desks import daily, demand, desk
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.limits import StaffingLimits
from sasoc_engine.model.system import Calendar, Limit, Shift, Sla
from sasoc_engine.search.floor import cost_floor
from sasoc_engine.simulation.replications import Replications, Simulator, Stream

DAY, NIGHT = Shift("day", daily(8, 12)), Shift("night", daily(20, 12), cost=2)
PATIENT = Sla("P1", 0.8, 48 * 60)


def floor_of(system, rate, **keywords):
    return cost_floor(Simulator(system, demand(system, rate, **keywords)))


def test_where_only_occupancy_binds_it_is_the_cost_of_the_load_over_the_cap():
    system = desk(PATIENT)
    assert floor_of(system, rate=20) == pytest.approx(system.cost(np.array([[12]])))  # 10 / 0.85 = 11.8


def test_overhead_holds_workers_but_is_no_part_of_occupancy():
    little, much = (desk(PATIENT, behaviour=Behaviour(overhead_minutes=minutes)) for minutes in (3, 15))
    assert floor_of(little, rate=20) == pytest.approx(little.cost(np.array([[12]])))
    assert floor_of(much, rate=20) == pytest.approx(much.cost(np.array([[15]])))


def test_other_duties_and_the_occupancy_cap_are_not_counted_on_top_of_each_other():
    little, much = (desk(PATIENT, behaviour=Behaviour(time_on_queue=share)) for share in (0.9, 0.6))
    assert floor_of(little, rate=20) == pytest.approx(little.cost(np.array([[12]])))  # 10 / 0.85
    assert floor_of(much, rate=20) == pytest.approx(much.cost(np.array([[17]])))  # 10 / 0.6


def test_abandoned_requests_take_no_work():
    system = desk(Sla("P1", 0.5, 60), behaviour=Behaviour(patience=Delay(5)))
    assert floor_of(system, rate=20) == pytest.approx(system.cost(np.array([[6]])))
    assert floor_of(replace(system, max_abandoned=0.1), rate=20) == pytest.approx(
        system.cost(np.array([[11]]))
    )


def test_a_short_deadline_needs_the_dear_night_and_a_long_one_does_not():
    long, short = (desk(Sla("P1", 0.95, minutes), shifts=[DAY, NIGHT]) for minutes in (48 * 60, 90))
    assert floor_of(long, rate=20) == pytest.approx(long.cost(np.array([[24], [0]])))
    # Of the night's 10 Erlangs, only the longest requests and those of the last 90 minutes can wait.
    assert floor_of(short, rate=20) >= short.cost(np.array([[19], [5]])) - 1e-3


def test_there_is_none_where_the_limits_allow_too_few():
    assert floor_of(desk(PATIENT, limits=(Limit("always", "agent", most=2),)), rate=20) is None


def random_desk(rng):
    """Two to four cells, with every rule that the floor has to allow for."""
    skills = ("low", "high")[: rng.integers(1, 3)]
    office = Calendar("office", daily(9, 8, range(5)))
    slas = [
        Sla(
            priority,
            rng.uniform(0.5, 0.9),
            float(rng.choice([120, 240, 900])),
            measure=rng.choice(["response", "resolution"], p=[0.3, 0.7]),
            clock=office if rng.random() < 0.2 else None,
        )
        for priority in ("P1", "P2")
    ]
    behaviour = Behaviour(
        patience=Delay(rng.uniform(30, 300)) if rng.random() < 0.4 else None,
        overhead_minutes=float(rng.choice([0, 8])),
        finish_at_shift_end=rng.random() < 0.4,
        owned=rng.random() < 0.3,
        time_on_queue=float(rng.choice([1, 1, 0.7])),
    )
    system = desk(
        *slas,
        shifts=[DAY, Shift("night", daily(20, rng.choice([8, 12])), cost=rng.uniform(1, 2))],
        priorities=("P1", "P2"),
        skills=skills,
        policy=rng.choice(["prio-pull", "edf"]),
        preempt=("P1",) if rng.random() < 0.5 else (),
        max_occupancy=float(rng.choice([0.85, 1])),
        behaviour=behaviour,
    )
    rates = np.where((np.arange(168) - 8) % 24 < 12, rng.uniform(0.5, 3), rng.uniform(0.2, 1.5))
    return system, demand(system, rates, sigma=rng.uniform(0.2, 1), day_cv=rng.uniform(0, 0.2))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_no_staffing_under_the_floor_is_feasible(seed):
    system, model = random_desk(np.random.default_rng(seed))
    simulator = Simulator(system, model, threads=1)
    floor = cost_floor(simulator)
    every = np.array(list(itertools.product(range(9), repeat=system.cell_costs().size))).reshape(
        -1, *system.shape
    )
    cheaper = [
        one for one in every[StaffingLimits(system).admits(every)] if 0.75 * floor < system.cost(one) < floor
    ]

    assert floor > 0

    sample = Replications(simulator, seed, Stream.SCORE, block=4)
    for staffing in cheaper:
        for blocks in (1, 64):
            stats = sample.stats(staffing, blocks)
            if simulator.constraints.shortfall(stats.shares - 5 * stats.errors) > 0:
                break
        assert simulator.constraints.shortfall(stats.shares) > 0, staffing
