"""The kernel against exact results, each within four standard errors of a tight estimate."""

from dataclasses import replace

import numpy as np
import pytest

from desks import daily, desk, run, trace
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.request import MINUTE_MS
from sasoc_engine.model.system import Shift

COUNT = 2_000_000


def poisson_minutes(rng, per_hour):
    return rng.exponential(60 / per_hour, COUNT).cumsum()


def lognormal(rng, mean, sigma):
    return mean * rng.lognormal(-(sigma**2) / 2, sigma, COUNT)


def waits_and_stays(system, workers, arrivals, efforts, priority=0):
    starts, finishes = run(system, [[workers]], trace(arrivals, efforts, priority, measured=arrivals[-1]))
    return starts - arrivals, finishes - arrivals


def assert_mean(values, exact, precision):
    batches = [batch.mean() for batch in np.array_split(values, 41)[1:]]
    error = np.std(batches, ddof=1) / np.sqrt(len(batches))
    assert error < precision * exact
    assert np.mean(batches) == pytest.approx(exact, abs=4 * error)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize(("workers", "exact"), [(13, 0.795595), (14, 0.888350)])
def test_erlang_c_service_level(rng, workers, exact):
    waits, _ = waits_and_stays(desk(), workers, poisson_minutes(rng, 200), rng.exponential(3, COUNT))
    assert_mean(waits <= 1 / 3, exact, 0.004)


@pytest.mark.parametrize(
    ("workers", "hours", "exact"), [(11, 3, 0.848331), (12, 3, 0.928953), (40, 2, 0.864665)]
)
def test_m_m_c_time_in_system(rng, workers, hours, exact):
    _, stays = waits_and_stays(desk(), workers, poisson_minutes(rng, 10), rng.exponential(60, COUNT))
    assert_mean(stays <= 60 * hours, exact, 0.005)


@pytest.mark.parametrize(("sigma", "exact"), [(0.5, 1.498030), (1, 3.171329)])
def test_pollaczek_khinchine_mean_wait(rng, sigma, exact):
    waits, _ = waits_and_stays(desk(), 1, poisson_minutes(rng, 0.7), lognormal(rng, 60, sigma))
    assert_mean(waits / 60, exact, 0.012)


def test_owners_are_separate_m_m_1_queues(rng):
    """Each of five gets 0.7 requests an hour and serves one, so a stay is exponential with rate 0.3."""
    arrivals = poisson_minutes(rng, 3.5)
    traces = replace(
        trace(arrivals, rng.exponential(60, COUNT), measured=arrivals[-1]), lots=rng.random(COUNT)
    )
    _, finishes = run(desk(behaviour=Behaviour(owned=True)), [[5]], traces)
    assert_mean(finishes - arrivals <= 4 * 60, 1 - np.exp(-0.3 * 4), 0.005)


@pytest.mark.parametrize(("preempt", "exact"), [((), [1.070678, 1.951130, 4.353390]), (("P1",), [0.535667])])
def test_mean_stay_by_priority(rng, preempt, exact):
    priority = rng.choice(3, COUNT, p=np.array([2, 3, 2]) / 7)
    system, efforts = (
        desk(priorities=("P1", "P2", "P3"), preempt=preempt),
        lognormal(rng, 30 * (priority + 1), 0.5),
    )
    _, stays = waits_and_stays(system, 1, poisson_minutes(rng, 0.7), efforts, priority)
    for level, hours in enumerate(exact):
        assert_mean(stays[priority == level] / 60, hours, 0.01)


def test_the_published_day_of_a_twelve_agent_call_centre(rng):
    """ContactCenters gives 0.902, within 0.900 to 0.904, for days of 480 minutes that start empty."""
    open_minutes = poisson_minutes(rng, 4.2 * 60)
    waits, _ = waits_and_stays(
        desk(), 12, open_minutes + 960 * (open_minutes // 480), rng.exponential(2, COUNT)
    )
    assert_mean(waits <= 1 / 3, 0.902, 0.002)


def run_with_patience(system, staffing, arrivals, efforts, patience):
    """Each caller's wait in minutes, and whether they hung up."""
    traces = trace(arrivals, efforts, measured=arrivals[-1])
    give_up_ms = traces.requests["arrival_ms"] + np.rint(patience * MINUTE_MS).astype(np.int64)
    starts, _ = run(system, staffing, replace(traces, give_up_ms=give_up_ms))
    return np.minimum(starts - traces.requests["arrival_ms"] / MINUTE_MS, patience), np.isinf(starts)


@pytest.mark.parametrize(
    ("per_minute", "service", "patience", "workers", "wait_at_all", "abandon", "mean_wait_seconds"),
    [
        (48, 1, 2, 50, 0.4678, 0.0309, 3.71),
        (5, 2, 2, 10, 0.5421, 0.1251, 15.01),
        (102, 1, 1, 100, 0.5917, 0.0499, 3.00),
    ],
)
def test_erlang_a(rng, per_minute, service, patience, workers, wait_at_all, abandon, mean_wait_seconds):
    arrivals = poisson_minutes(rng, 60 * per_minute)
    drawn = rng.exponential(patience, COUNT)
    waits, hung_up = run_with_patience(desk(), [[workers]], arrivals, rng.exponential(service, COUNT), drawn)
    assert_mean(waits > 1e-6, wait_at_all, 0.01)
    assert_mean(hung_up, abandon, 0.02)
    assert_mean(60 * waits, mean_wait_seconds, 0.02)


def test_overhead_delays_the_queue_like_effort_but_not_the_request_itself(rng):
    """Pollaczek-Khinchine, for exponential effort of 30 minutes and 12 of overhead, at one an hour."""
    system = desk(behaviour=Behaviour(overhead_minutes=12))
    _, stays = waits_and_stays(system, 1, poisson_minutes(rng, 1), rng.exponential(30, COUNT))
    assert_mean(stays, (42**2 + 30**2) / 60 / (2 * (1 - 0.7)) + 30, 0.01)


def test_the_published_day_with_abandonment_and_changing_staff(rng):
    """ContactCenters' example CallCC, within the intervals that it publishes."""
    agents = np.array([4, 6, 8, 8, 8, 7, 8, 8, 6, 6, 4, 4, 4, 4])  # the last stay on to clear the queue
    calls = np.array([100, 150, 150, 180, 200, 150, 150, 150, 120, 100, 80, 70, 60])
    days = 1000
    counts = rng.poisson(rng.gamma(10, 0.1, (days, 1)) * calls)
    hours = np.repeat((24 * np.arange(days)[:, None] + np.arange(13)).ravel(), counts.ravel())
    arrivals = np.sort(60 * (hours + rng.random(len(hours))))
    shifts = [
        Shift(str(agent), sum((daily(hour, 1) for hour in np.flatnonzero(agents > agent)), ()))
        for agent in range(8)
    ]
    system = desk(shifts=shifts, behaviour=Behaviour(finish_at_shift_end=True))
    patience = rng.exponential(1000 / 60, len(hours)) * (rng.random(len(hours)) < 0.9)

    waits, lost = run_with_patience(
        system, [[1]] * 8, arrivals, rng.exponential(100 / 60, len(hours)), patience
    )

    assert 0.0311 < lost.mean() < 0.0374
    assert 0.844 < (waits < 1 / 3).mean() < 0.862
