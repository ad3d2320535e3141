"""Intervals against Erlang's formulas, and against the week's own figures."""

import numpy as np
import pytest
from scipy.linalg import expm

from benchmarks.paper import paper_systems
from desks import daily, demand, desk
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.request import MINUTE_MS
from sasoc_engine.model.system import Break, Shift, Sla
from sasoc_engine.simulation.intervals.required import required_by_hour
from sasoc_engine.simulation.intervals.week import intervals_of
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.scoring import score_with

CALLS = Sla("P1", 0.8, 0.5, measure="response")
MINUTES = 4


def erlang(workers, hourly, patience=np.inf, most=150):
    """The share started in time, the abandoned and the mean wait, from the queue's Markov chain."""
    service, leaving = 1 / MINUTES, 1 / patience
    states = np.arange(1, workers + most)
    rates = np.minimum(states, workers) * service + (states - workers).clip(min=0) * leaving
    chances = np.r_[1, np.cumprod(hourly / 60 / rates)]
    chances /= chances.sum()
    # A caller with so many ahead moves up, gives up, or from the front is started.
    moving = workers * service + np.arange(most) * leaving
    chain = np.diag(np.r_[0, -moving - leaving]) + np.diag(moving, -1)
    on_time = chances[:workers].sum() + chances[workers:] @ expm(chain * CALLS.within_minutes)[1:, 0]
    queue = chances[workers:] @ np.arange(most)
    return on_time, queue * leaving / (hourly / 60), 3600 * queue / hourly


class Exponential(Simulator):
    def draw(self, rng, replications, span):
        traces = super().draw(rng, replications, span)
        traces.requests["effort_ms"] = np.ceil(rng.exponential(MINUTES * MINUTE_MS, len(traces.requests)))
        return traces


def week_of(simulator, staffing, blocks=16):
    score = score_with(simulator, np.array(staffing), seed=0, replications=2 * blocks * simulator.block)
    return score, intervals_of(simulator, score, 0, blocks)


@pytest.mark.slow
@pytest.mark.parametrize("patience", [np.inf, 3])
def test_a_stationary_desk_is_erlangs_in_every_interval(patience):
    system = desk(CALLS, behaviour=Behaviour(patience=Delay(patience) if patience < np.inf else None))
    _, week = week_of(Exponential(system, demand(system, 60, MINUTES)), [[6]], blocks=48)
    on_time, abandoned, wait = erlang(6, 60, patience)

    assert len(week.requests) == 336
    assert week.requests == pytest.approx(30)
    assert week.attainment == pytest.approx(on_time, abs=0.05)
    assert week.attainment.mean() == pytest.approx(on_time, abs=0.004)
    if patience < np.inf:
        assert week.abandoned.mean() == pytest.approx(abandoned, abs=0.002)
    else:
        assert week.mean_wait_seconds.mean() == pytest.approx(wait, rel=0.04)


@pytest.mark.parametrize("patience", [np.inf, 0.7, 10])
def test_the_required_are_the_fewest_that_meet_the_target(patience):
    system = desk(CALLS, behaviour=Behaviour(patience=Delay(patience) if patience < np.inf else None))
    rates = np.resize([0, 3, 40, 170, 900], 168)
    required = required_by_hour(system, demand(system, rates, MINUTES))
    assert required[0] == 0
    for rate, workers in zip(rates[1:5], required[1:5], strict=True):
        assert erlang(workers, rate, patience)[0] >= 0.799
        assert workers == 1 or erlang(workers - 1, rate, patience)[0] < 0.801


def test_work_that_can_wait_is_required_in_the_staffed_hours():
    system = desk(Sla("P1", 0.9, 24 * 60), shifts=[Shift("day", daily(8, 10))])
    required = required_by_hour(system, demand(system, 10, 30)).reshape(7, 24)
    assert not required[:, :8].any()
    assert 24 * 5 <= required[0].sum() <= 24 * 5 + 20


def test_they_add_up_to_the_week():
    system, model = paper_systems()["SS4"]
    score, week = week_of(Simulator(system, model), np.full(system.shape, 2), blocks=4)
    assert len(week.requests) == 168
    assert week.requests.sum() == pytest.approx(model.weekly_requests)
    assert np.average(week.attainment, weights=week.judged) == pytest.approx(score.attainment)
    assert week.on_duty.sum() == pytest.approx(system.paid_hours(score.staffing))


def test_the_queue_carries_over_and_breaks_leave_the_desk():
    system = desk(CALLS, shifts=[Shift("day", daily(8, 8), breaks=(Break(15, 360, 360),))])
    hour = np.arange(168) % 24
    _, week = week_of(
        Simulator(system, demand(system, 20 * (hour // 8 == 1) + 70 * (hour == 9), MINUTES)), [[4]]
    )
    assert week.attainment[17] > 0.9 > 0.3 > week.attainment[20]  # 08:30 and 10:00 have the same load
    assert week.on_duty[27:30].tolist() == [4, 2, 4]
