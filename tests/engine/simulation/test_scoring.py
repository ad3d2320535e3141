"""Sampler, kernel and statistics together, against closed forms and plain counting."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from desks import daily, demand, desk
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.request import HOUR_MS
from sasoc_engine.model.system import Calendar, Limit, Shift, Sla
from sasoc_engine.simulation.replications import Replications, Simulator
from sasoc_engine.simulation.scoring import score
from sasoc_flows.wording.constraints import breach_messages

PLENTY = np.array([[40]])


def test_with_no_waiting_attainment_is_the_share_of_efforts_that_fit():
    system = desk(Sla("P1", 0.9, 45))
    (sla,) = score(system, demand(system, rate=2), PLENTY).slas
    exact = stats.lognorm(0.5, scale=30 * np.exp(-0.125)).cdf(45)
    assert sla.attainment == pytest.approx(exact, abs=0.001)
    assert sla.monthly_requests == pytest.approx(2 * 720)
    assert sla.status == "unmet"


def test_intervals_cover_the_truth_nine_times_in_ten():
    system = desk(Sla("P1", 0.9, 45))
    exact, quiet = stats.lognorm(0.5, scale=30 * np.exp(-0.125)).cdf(45), demand(system, 0.05, customers="AB")
    scores = [score(system, quiet, PLENTY, seed=seed, replications=40).slas[0] for seed in range(150)]
    assert 0.82 <= np.mean([sla.ci_low <= exact <= sla.ci_high for sla in scores]) <= 0.97


def test_a_few_requests_on_time_do_not_prove_perfection():
    system = desk(Sla("P1", 0.9, 600))
    (sla,) = score(system, demand(system, rate=0.005), PLENTY, replications=5).slas
    assert sla.attainment == 1
    assert sla.ci_low < 0.92


def test_the_monthly_chance_is_binomial_where_requests_are_independent():
    system = desk(Sla("P1", 0.85, 45))
    (sla,) = score(system, demand(system, rate=0.05), PLENTY, replications=8000).slas
    counts, late = np.arange(120), stats.lognorm(0.5, scale=30 * np.exp(-0.125)).sf(45)
    exact = stats.poisson(36).pmf(counts) @ stats.binom(counts, late).cdf(counts * 15 // 100)
    assert sla.monthly_chance == pytest.approx(exact, abs=0.02)


def test_pooling_agrees_with_counting_each_customers_own_requests():
    """One customer calls by night, when the desk is short, and the other mostly by day."""
    system = desk(Sla("P1", 0.9, 60), shifts=[Shift("day", daily(8, 12)), Shift("night", daily(20, 12))])
    by_day = np.tile((np.arange(24) >= 8) & (np.arange(24) < 20), 7)
    simulator = Simulator(
        system, demand(system, np.array([[1.5 * ~by_day], [0.2 + 3 * by_day]]), customers="NB")
    )
    sample, staffing = Replications(simulator, 0, 0, block=400), np.array([[4], [1]])
    traces = sample.traces(0)
    requests, opens_ms = traces.requests, np.repeat(traces.measure_from_ms, np.diff(traces.bounds))
    late = simulator.engines.run(traces, staffing).finish_ms > requests["arrival_ms"] + HOUR_MS
    counted = [
        late[(requests["arrival_ms"] >= opens_ms) & (requests["customer"] == c)].mean() for c in (0, 1)
    ]
    assert counted[0] > 3 * counted[1]
    assert sample.stats(staffing, 1).shares[:2] == pytest.approx(counted, abs=0.002)


def test_occupancy_is_load_over_workers_however_uneven_the_weeks():
    system = desk(shifts=[Shift("weekdays", daily(6, 16, range(5))), Shift("nobody", daily(0, 4))])
    result = score(system, demand(system, rate=1, week_cv=0.2), np.array([[3], [0]]), replications=1500)
    assert result.occupancy == (pytest.approx(84 / 240, abs=0.004), None)


def test_an_overloaded_backlog_grows_by_the_excess():
    system = desk(internal_customers=("A",), max_occupancy=1)
    result = score(system, demand(system, rate=5), np.array([[2]]))
    assert result.backlog_growth == (pytest.approx(0.2, abs=0.003),)
    assert breach_messages(result)[0].startswith("The backlog of agent work grows by 20.")


def test_no_workers_miss_everything():
    system = desk(Sla("P1", 0.9, 60))
    result = score(system, demand(system), np.array([[0]]))
    assert (result.attainment, result.backlog_growth, result.occupancy) == (0, (1,), (None,))


def test_a_customers_own_sla_wins_and_one_without_demand_says_so():
    system = desk(Sla("P1", 0.9, 600), Sla("P1", 0.5, 1, "B"), Sla("P1", 0.9, 60, "gone"))
    slas = score(system, demand(system, customers="AB"), PLENTY).slas
    assert {sla.customer: sla.status for sla in slas} == {"A": "met", "B": "unmet", "gone": "no_demand"}


def test_a_weekday_desk_meets_in_business_hours_what_it_cannot_round_the_clock():
    hours = daily(9, 8, range(5))
    plain = desk(Sla("P1", 0.95, 8 * 60), shifts=[Shift("office", hours)])
    clocked = replace(plain, slas=(Sla("P1", 0.95, 8 * 60, clock=Calendar("office", hours)),))
    reached = [score(system, demand(system, minutes=2), PLENTY).attainment for system in (plain, clocked)]
    # Round the clock, only what arrives from 01:02 to 16:58 on a weekday can be done in time.
    assert reached == [pytest.approx(5 * (16 - 4 / 60) / 168, abs=0.004), 1]


def test_both_engines_give_the_same_score():
    system = desk(Sla("P1", 0.9, 60))
    ours, plain = (
        score(system, demand(system), np.array([[1]]), replications=3, engine=e)
        for e in ("compiled", "simpy")
    )
    assert (ours.slas, ours.occupancy, ours.replications) == (plain.slas, plain.occupancy, 3)


def test_broken_limits_are_named():
    system = desk(limits=(Limit("always", "agent", most=1),), min_on_duty=3)
    assert breach_messages(score(system, demand(system), np.array([[2]]), replications=50)) == (
        "Shift always has 2 of skill agent, and its limit is at most 1.",
        "Fewer than the 3 required are on duty during always. `min_on_duty` sets that.",
    )


def test_abandonment_is_late_capped_and_no_backlog():
    """One worker whose callers never wait loses Erlang B's share: a / (1 + a)."""
    behaviour = Behaviour(patience=Delay(1e-6))
    system = desk(Sla("P1", 0.5, 1, measure="response"), behaviour=behaviour, max_abandoned=0.3)

    result = score(system, demand(system, rate=1, minutes=30), np.array([[1]]))

    assert result.abandoned == pytest.approx(1 / 3, abs=0.005)
    assert result.attainment == pytest.approx(2 / 3, abs=0.005)
    assert result.backlog_growth[0] == pytest.approx(0, abs=0.001)
    assert [breach[:19] for breach in breach_messages(result)] == ["Customers abandon 3"]


@pytest.mark.parametrize(("pauses", "on_time"), [(False, (1 - 0.3 / np.e) * 0.8), (True, 1 - 0.3 / np.e)])
def test_waiting_outside_holds_no_worker_and_only_holds_can_be_paused(pauses, on_time):
    behaviour = Behaviour(overhead_minutes=1, hold=(Delay(1e7, 0.2),), outside_wait=(Delay(600, 0.3),))
    system = desk(Sla("P1", 0.5, 601, pause_on_hold=pauses), behaviour=behaviour)

    result = score(system, demand(system, rate=6, minutes=1), np.array([[1]]))

    assert result.attainment == pytest.approx(on_time, abs=0.005)
    assert result.occupancy[0] == pytest.approx(0.1, abs=0.002)
