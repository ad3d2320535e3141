"""Skill sets and chats against Markov chains and a published day, on exponential traces."""

from dataclasses import replace

import numpy as np
import pytest

from desks import demand, desk, trace
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.request import MINUTE_MS, NEVER, Status
from sasoc_engine.model.system import Shift, Window
from sasoc_engine.simulation.engines import Engines
from sasoc_engine.simulation.sla_table import SlaTable

ENGINES = pytest.mark.parametrize(("engine", "minutes"), [("compiled", 300_000), ("simpy", 6_000)])


def with_sets(*groups, **settings):
    """Each group takes its first queue, and helps with the others."""
    skills = tuple(map(str, range(len(groups))))
    takes, helps = tuple(tuple(one[:1]) for one in groups), tuple(tuple(one[1:]) for one in groups)
    return desk(skills=skills, **{"takes": takes, "helps": helps} | settings)


def exponential(rng, arrival, queue, service_rate, giving_up_rate, minutes):
    traces = trace(arrival, rng.exponential(1 / service_rate), complexity=queue, measured=minutes)
    patience_ms = (rng.exponential(1 / giving_up_rate) * MINUTE_MS).astype(np.int64)
    return replace(traces, give_up_ms=traces.requests["arrival_ms"] + patience_ms)


def steady(rates, service, giving_up, minutes):
    rng = np.random.default_rng(0)
    arrival = np.sort(rng.uniform(0, minutes, rng.poisson(sum(rates) * minutes)))
    queue = rng.choice(len(rates), len(arrival), p=np.divide(rates, sum(rates)))
    return exponential(rng, arrival, queue, np.take(service, queue), np.take(giving_up, queue), minutes)


def served(system, staffing, traces, engine):
    table = SlaTable(system, demand(system))
    return Engines(table).run(table.apply(traces), np.array(staffing), engine)


def near(shares, minutes):
    """Four standard errors or so, as neighbouring requests share a fate."""
    return pytest.approx(shares, abs=4 / np.sqrt(minutes))


@ENGINES
@pytest.mark.parametrize(
    ("system", "workers", "rates", "delayed", "abandoned"),
    [
        (
            with_sets("a", "ba"),
            [3, 4],
            [[0.8, 0.5], [0.25, 0.2], [0.5, 0.25]],
            [0.25498, 0.44619],
            [0.09549, 0.13578],
        ),
        (
            with_sets("ab", "cb", "b", takes=(("a",), ("c",), ("b",))),
            [3, 3, 0],
            [[0.4, 0.3, 0.5], [0.25] * 3, [0.5] * 3],
            [0.52683, 0.32441, 0.21791],
            [0.24044, 0.14341, 0.08316],
        ),
        (
            with_sets("a", "b", "ba"),
            [3, 3, 2],
            [[0.8, 0.6], [0.25, 0.2], [0.5, 0.25]],
            [0.30961, 0.2905],
            [0.125, 0.07826],
        ),
    ],
    ids=["N", "W", "M"],
)
def test_three_designs_match_their_markov_chains(system, workers, rates, delayed, abandoned, engine, minutes):
    traces = steady(*rates, minutes)

    times = served(system, [workers], traces, engine)

    queue = traces.requests["complexity"]
    waited, gave_up = times.start_ms > traces.requests["arrival_ms"], times.status == Status.ABANDONED
    assert np.bincount(queue, waited) / np.bincount(queue) == near(delayed, minutes)
    assert np.bincount(queue, gave_up) / np.bincount(queue) == near(abandoned, 3 * minutes)


@pytest.mark.slow
@ENGINES
def test_chats_match_limited_processor_sharing(engine, minutes):
    traces = steady([1], [0.1], [0.5], minutes)

    times = served(desk(behaviour=Behaviour(concurrency=(1, 1.7, 2.5))), [[5]], traces, engine)

    done = times.finish_ms < NEVER
    assert np.mean(times.start_ms > traces.requests["arrival_ms"]) == near(0.14724, minutes)
    assert np.mean(times.status == Status.ABANDONED) == near(0.05729, 4 * minutes)
    assert (times.finish_ms - times.start_ms)[done].mean() / MINUTE_MS / 11.748 == near(1, minutes)


@pytest.mark.parametrize(
    ("engine", "days"), [("compiled", 400), pytest.param("simpy", 25, marks=pytest.mark.slow)]
)
def test_the_published_day_of_simple_msk(engine, days):
    """ContactCenters' example. Each shift is the people whom a period adds, or who leave after it."""
    rates = np.array([[4.2, 5.3, 3.2], [5.1, 4.3, 4.8], [6.3, 5.2, 4.8]])
    shifts = [Shift(str(n), (Window(*hours),)) for n, hours in enumerate([(0, 1440), (0, 240), (120, 120)])]
    behaviour = Behaviour(finish_at_shift_end=True)
    system = desk(skills=("A", "B"), takes=(("0", "1"), ("1", "2")), shifts=shifts, behaviour=behaviour)
    rng = np.random.default_rng(0)
    totals = []
    for _ in range(days):
        counts = rng.poisson(120 * rates * rng.gamma(28.7, 1 / 28.7))
        queue, period = np.unravel_index(np.arange(9).repeat(counts.ravel()), (3, 3))
        order = np.argsort(arrival := 120 * (period + rng.random(len(period))))
        by_period = (np.take(one, period[order]) for one in ([0.5, 0.6, 0.4], [0.3, 0.4, 0.2]))
        traces = exponential(rng, arrival[order], queue[order], *by_period, 1440)
        times = served(system, [[9, 11], [3, 4], [6, 5]], traces, engine)
        lost, due_ms = times.status == Status.ABANDONED, traces.requests["arrival_ms"] + 20_000
        counted = len(lost) - (lost & (traces.give_up_ms < due_ms)).sum()
        totals.append([(~lost).sum(), lost.sum(), (times.start_ms <= due_ms).sum(), counted])

    answered, lost, in_time, counted = np.mean(totals, axis=0)
    errors = 3 * np.std(totals, axis=0) / np.sqrt(days)
    assert answered == pytest.approx(4297, abs=27 + errors[0])
    assert lost == pytest.approx(910, abs=35 + errors[1])
    assert in_time / counted == pytest.approx(0.501, abs=0.008 + 0.6 / np.sqrt(days))
