"""Breaks keep their rules, go where they hurt least, and are the same in both simulators."""

from dataclasses import replace

import numpy as np
import pytest

from desks import daily, demand, desk, run, trace
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.system import Break, Shift, Sla
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.scoring import score
from sasoc_engine.simulation.stagger import Stagger

LUNCH = Break(30, 180, 300)
CALLS = Sla("P1", 0.8, 20 / 60, measure="response")


def random_desk(rng):
    shifts = []
    for name in "ab":
        first = Break(int(rng.integers(5, 40)), *sorted(rng.integers(0, 200, 2).tolist()))
        second = Break(int(rng.integers(5, 60)), first.earliest, first.earliest + first.minutes + 150)
        shifts.append(Shift(name, daily(int(rng.integers(24)), 8, range(2, 7)), breaks=(first, second)))
    behaviour = Behaviour(
        patience=Delay(30) if rng.random() < 0.5 else None,
        finish_at_shift_end=bool(rng.integers(2)),
        owned=bool(rng.integers(2)),
    )
    return desk(Sla("P1", 0.8, 120), shifts=shifts, skills=("low", "high"), behaviour=behaviour)


@pytest.mark.parametrize("seed", range(8))
def test_every_worker_gets_each_break_within_its_window(seed):
    rng = np.random.default_rng(seed)
    system = random_desk(rng)
    staffing = rng.integers(0, 50, (2, 2))
    schedule = Stagger(system, demand(system, rng.random(168) * 40)).schedule(staffing).by_worker()

    assert len(schedule.shift) == staffing.sum()
    for place, minutes_at_desk in enumerate(schedule.at_desk.sum(axis=1)):
        shift = system.shifts[schedule.shift[place]]
        # Breaks that overlapped would leave more.
        assert minutes_at_desk == pytest.approx(60 * (shift.weekly_hours - shift.break_hours))
        starts = schedule.breaks[schedule.breaks[:, 0] == place, 1].reshape(5, 2)
        after = starts - np.array([window.start_minute for window in shift.windows])[:, None]
        for pause, started in zip(shift.breaks, after.T, strict=True):
            assert (pause.earliest <= started).all() and (started <= pause.latest).all()


@pytest.mark.parametrize("seed", range(8))
def test_the_kernel_equals_the_simpy_model_with_breaks(seed):
    rng = np.random.default_rng(seed)
    system = random_desk(rng)
    simulator = Simulator(system, demand(system, 1.5, minutes=40))
    simulator.engines.cross_check(simulator.draw(rng, range(1)), rng.integers(1, 4, (2, 2)))


def test_a_request_waits_for_the_only_workers_lunch():
    system = desk(CALLS, shifts=[Shift("day", daily(9, 8), breaks=(Break(30, 180, 180),))])
    starts, _ = run(system, [[1]], trace([12 * 60 + 10], [5]))
    assert starts.tolist() == [12 * 60 + 30]


def test_lunch_avoids_the_busy_hour_and_never_empties_the_desk():
    system = desk(CALLS, shifts=[Shift("day", daily(9, 8), breaks=(LUNCH,))])
    rates = np.where(np.arange(168) % 24 == 12, 30, 8)
    schedule = Stagger(system, demand(system, rates, minutes=5)).schedule(np.array([[3]]))
    at_desk = schedule.at_desk.sum(axis=0)
    assert (at_desk[12 * 60 : 13 * 60] == 3).all()
    assert at_desk[9 * 60 : 17 * 60].min() == 2


def test_the_only_two_seniors_do_not_lunch_together():
    system = desk(CALLS, shifts=[Shift("day", daily(9, 8), breaks=(LUNCH,))], skills=("junior", "senior"))
    schedule = Stagger(system, demand(system, 40, 5, mix=[0.9, 0.1])).schedule(np.array([[8, 2]]))
    seniors = schedule.staffing[:, 1] @ schedule.at_desk
    assert seniors[9 * 60 : 17 * 60].min() == 1


def test_occupancy_is_of_the_time_at_the_desk():
    day = Shift("day", daily(0, 24))
    plain, paused = (
        score(system, demand(system, 6, 10), np.array([[4]]), replications=14).occupancy[0]
        for system in (
            desk(CALLS, shifts=[one]) for one in (day, replace(day, breaks=(Break(360, 0, 1080),)))
        )
    )
    assert plain == pytest.approx(1 / 4, abs=0.01)
    assert paused == pytest.approx(1 / 3, abs=0.01)
