"""The compiled kernel against the SimPy model."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.paper import paper_systems
from desks import daily, demand, desk, trace, with_table
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.request import MINUTE_MS, NEVER, Status
from sasoc_engine.model.schedule import NO_SHIFT, Duty, Schedule
from sasoc_engine.model.system import WEEK_MINUTES, Calendar, Shift, Sla, Window
from sasoc_engine.simulation import kernel
from sasoc_engine.simulation.engines import Engines
from sasoc_engine.simulation.replications import Replications, Simulator
from sasoc_engine.simulation.sla_table import SlaTable

PRIORITIES = ("P1", "P2", "P3")
CUSTOMERS = ("A", "B", "internal")
OFFICE = Calendar("office", daily(9, 8, range(5)))

windows = st.builds(
    Window, st.integers(0, 287).map(lambda n: 10 * n), st.sampled_from([10, 70, 480, 1500, 9000])
)
slas = st.builds(
    Sla,
    st.sampled_from(PRIORITIES),
    st.just(0.9),
    st.sampled_from([10, 60, 500]),
    st.sampled_from([None, "A"]),
    st.sampled_from(["response", "resolution"]),
    st.sampled_from([None, None, OFFICE]),
)


@st.composite
def cases(draw):
    shifts = draw(st.lists(st.lists(windows, min_size=1, max_size=3), min_size=1, max_size=4))
    system = desk(
        *draw(st.lists(slas, max_size=4)),
        shifts=[Shift(str(number), tuple(hours)) for number, hours in enumerate(shifts)],
        priorities=PRIORITIES,
        skills=("low", "medium", "high")[: draw(st.integers(1, 3))],
        internal_customers=("internal",),
        policy=draw(st.sampled_from(["prio-pull", "edf"])),
        preempt=tuple(draw(st.sets(st.sampled_from(PRIORITIES)))),
        swing_threshold=draw(st.sampled_from([0, 0, 1, 3])),
        behaviour=Behaviour(
            overhead_minutes=draw(st.sampled_from([0, 0, 10, 0.75])),
            finish_at_shift_end=draw(st.booleans()),
            owned=draw(st.booleans()),
            time_on_queue=draw(st.sampled_from([1, 1, 0.5, 0.7])),
        ),
    )
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    if draw(st.booleans()):
        takes, helps = rng.random((2, rng.integers(1, 5), len(system.skills))) < 0.4
        takes[np.arange(len(takes)), rng.integers(len(system.skills), size=len(takes))] = True
        takes[rng.integers(len(takes), size=len(system.skills)), np.arange(len(system.skills))] = True
        system = with_table(system, takes, helps)
        system = replace(system, slas=(*system.slas, Sla("P1", 0.9, 20, queue="0")))
    if not system.behaviour.owned:
        speeds = draw(st.sampled_from([(1,), (1,), (1, 1), (1, 1.7, 2.5)]))
        system = replace(system, behaviour=replace(system.behaviour, concurrency=speeds))
    count, grain = draw(st.sampled_from([0, 30, 300, 300])), draw(st.sampled_from([10, 10, 0.001]))
    arrivals = np.sort(rng.integers(3000 / grain, size=count)) * grain  # a coarse grain makes many ties
    efforts = rng.integers(1, 90 / grain, size=count) * grain
    kinds = (rng.integers(size, size=count) for size in (3, len(system.queues), 3))
    traces = replace(trace(arrivals, efforts, *kinds), lots=rng.random(count))
    if draw(st.booleans()):
        patience_ms = np.rint(rng.integers(120 / grain, size=count) * grain * 60_000).astype(np.int64)
        give_up_ms = np.where(rng.random(count) < 0.9, traces.requests["arrival_ms"] + patience_ms, NEVER)
        traces = replace(traces, give_up_ms=give_up_ms, outside_ms=rng.integers(10**7, size=count))
    return system, rng.integers(4, size=system.shape), traces, draw(st.sampled_from([2, 1000]))


@pytest.mark.slow
@settings(max_examples=500, deadline=None, derandomize=True)
@given(cases())
def test_both_give_every_request_the_same_times_and_no_work_is_lost(case):
    system, staffing, traces, buffer = case
    sla_table = SlaTable(system, demand(system, customers=CUSTOMERS))
    traces = sla_table.apply(replace(traces, measured_ms=traces.measured_ms * 3))
    engines = Engines(sla_table, buffer)
    ours, plain = engines.run(traces, staffing), engines.run(traces, staffing, "simpy")
    for compiled, simpy in zip(ours, plain, strict=True):
        np.testing.assert_array_equal(compiled, simpy)

    requests, done, begun = traces.requests, ours.finish_ms < NEVER, ours.start_ms < NEVER
    assert (ours.start_ms >= requests["arrival_ms"]).all()
    assert (ours.finish_ms - ours.start_ms >= requests["effort_ms"])[done].all()
    assert np.array_equal(done, ours.status == Status.FINISHED)
    assert not (begun & (ours.status >= Status.ABANDONED)).any()
    if len(traces.give_up_ms):
        assert (ours.start_ms <= traces.give_up_ms)[begun].all()
        assert np.array_equal(ours.resolved_ms, np.where(done, ours.finish_ms + traces.outside_ms, NEVER))
    measured = ours.finish_ms <= 3 * WEEK_MINUTES * 60_000
    if len(system.behaviour.concurrency) == 1:
        assert (
            requests["effort_ms"][measured].sum() <= ours.busy_ms.sum() <= requests["effort_ms"][begun].sum()
        )


@settings(max_examples=150, deadline=None, derandomize=True)
@given(cases(), st.integers(0, 10**6), st.sampled_from([10, 70]), st.sampled_from([1, 23, 100]))
def test_both_agree_on_a_replay_and_start_work_only_with_somebody_able_on_duty(case, seed, minutes, steps):
    """As in a replay, each place is one person with hours of their own, and the behaviour is passed in."""
    system, _, traces, buffer = case
    rng = np.random.default_rng(seed)
    skills = rng.integers(len(system.skills), size=rng.integers(1, 8))
    places = np.eye(len(system.skills), dtype=np.int64)[skills]
    filled = (rng.random((len(places), steps)) < 0.7).repeat(3, axis=1)
    behaviour = Behaviour(
        overhead_minutes=rng.choice([0, 10]),
        finish_at_shift_end=bool(rng.integers(2)),
        owned=bool(rng.integers(2)),
    )
    sla_table = SlaTable(system, demand(system, customers=CUSTOMERS))
    traces = sla_table.apply(traces)
    engines = Engines(sla_table, buffer, behaviour)
    schedule = Schedule(places, np.full(len(places), NO_SHIFT), filled, minutes)
    engines.cross_check(traces, schedule)

    start_ms = engines.run(traces, schedule).start_ms
    begun = start_ms < NEVER
    on_duty = filled[:, start_ms[begun] // (minutes * MINUTE_MS) % filled.shape[1]].T
    able = system.routing.can_take[traces.requests["complexity"][begun]][:, skills]
    assert (on_duty & able).any(axis=1).all()


def test_a_duty_gives_back_the_steps_that_it_was_made_of():
    """Both simulators trust it, so they cannot check it for each other."""
    steps = np.random.default_rng(0).random((3, 500)) < 0.9
    duty = Duty.of_steps(steps, 7)
    lengths = np.diff(duty.change_ms, append=duty.period_ms)
    assert np.array_equal(duty.on_duty.repeat(lengths, axis=0).T, steps.repeat(7, axis=1))


@pytest.mark.parametrize("engine", ["compiled", "simpy"])
def test_a_schedule_replaces_the_shifts_and_repeats(engine):
    """Off for the second ten minutes of every thirty: work stops at 10 and 40, and resumes at 20 and 50."""
    sla_table = SlaTable(desk(), demand(desk()))
    schedule = Schedule.of_headcounts(np.array([[1, 0, 1]]), step_minutes=10)
    times = Engines(sla_table).run(sla_table.apply(trace([5, 41], [10, 1])), schedule, engine)
    assert (times.start_ms / MINUTE_MS).tolist() == [5, 50]
    assert (times.finish_ms / MINUTE_MS).tolist() == [25, 51]


@pytest.mark.parametrize("policy", ["prio-pull", "edf"])
def test_both_agree_on_months_of_an_overloaded_desk(policy):
    system, true_demand = paper_systems()["SS4"]
    simulator = Simulator(replace(system, policy=policy, swing_threshold=2), true_demand)
    traces, staffing = Replications(simulator, 0, 0, block=2).traces(0), np.ones(system.shape, np.int64)
    ours, plain = (simulator.engines.run(traces, staffing, engine) for engine in ("compiled", "simpy"))
    assert (ours.finish_ms == NEVER).any()
    assert all(np.array_equal(compiled, simpy) for compiled, simpy in zip(ours, plain, strict=True))


def test_the_cross_check_notices_one_millisecond(monkeypatch):
    simulate = kernel.simulate

    def off_by_one(*arguments):
        start_ms, finish_ms, *others = simulate(*arguments)
        finish_ms[1] += 1
        return start_ms, finish_ms, *others

    sla_table = SlaTable(desk(), demand(desk()))
    traces = sla_table.apply(trace([0, 1, 2], 10))
    Engines(sla_table).cross_check(traces, np.array([[1]]))
    monkeypatch.setattr(kernel, "simulate", off_by_one)
    with pytest.raises(RuntimeError, match="on 1 of 3 requests"):
        Engines(sla_table).cross_check(traces, np.array([[1]]))


def test_raising_in_the_tick_cancels_the_blocks_that_have_not_begun(monkeypatch):
    begun, raised = [], threading.Event()

    def run(staffing, block):
        begun.append(block)
        if block:
            raised.wait()

    def tick():
        raise KeyboardInterrupt

    simulator = Simulator(desk(), demand(desk()), threads=1, tick=tick)
    sample = Replications(simulator, 0, 0)
    monkeypatch.setattr(sample, "_run", run)
    with pytest.raises(KeyboardInterrupt) as _kept_with_its_traceback:
        sample.stats(np.array([[1]]), 50)
    raised.set()
    simulator.pool.submit(int).result()
    assert begun in ([0], [0, 1])
