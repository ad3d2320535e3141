"""The correction for how much work happened to arrive, held to plain counts of long simulations."""

from dataclasses import replace

import numpy as np
import pytest

from desks import daily, demand, desk
from sasoc_engine.demand.model import Storms
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.request import MONTH, Span
from sasoc_engine.model.system import Shift, Sla
from sasoc_engine.simulation.replications import Replications, Simulator, Stream
from sasoc_engine.simulation.scoring import SURE_ERRORS

PHONES = desk(
    Sla("P1", 0.8, 0.5, measure="response"),
    shifts=(Shift("day", daily(9, 4, days=range(2))),),
    behaviour=Behaviour(Delay(3), overhead_minutes=0.5, finish_at_shift_end=True),
)
STAFFING = np.array([[26]])


def calls(**busyness):
    model = demand(PHONES, 300, minutes=4, **busyness)
    return replace(model, rates=model.rates * PHONES.hourly_duty()[0])


def counted(stats):
    return stats.part.sum(axis=0, dtype=float) / np.maximum(stats.totals, 1e-9)


@pytest.mark.parametrize("span", [MONTH, Span(1, 7)])
def test_luck_has_a_mean_of_zero_with_storms_and_a_cap_on_the_effort(span):
    model = calls(week_cv=0.05, day_cv=0.1, hour_cv=0.1, storms=Storms(0.05, 0.5))
    model = replace(model, effort=replace(model.effort, cap_minutes=np.full((1, 1), 6.0)))
    luck = Replications(Simulator(PHONES, model), 0, Stream.SCORE, 7, span=span).stats(STAFFING, 50).luck
    assert (abs(luck.mean(axis=0)) <= 3.5 * luck.std(axis=0) / np.sqrt(len(luck))).all()


def test_short_samples_find_the_long_runs_shares_sooner_and_know_their_error():
    simulator = Simulator(PHONES, calls(day_cv=0.1, hour_cv=0.1))
    long_run = Replications(simulator, 0, Stream.SCORE, 32, span=Span(1, 7)).stats(STAFFING, 150)
    samples = [long_run[first : first + 32] for first in range(0, len(long_run), 32)]
    measures = simulator.measures
    columns = np.r_[measures.late, measures.occupancy, measures.abandoned, measures.late_in_period]
    truth = counted(long_run)[columns]
    plain, corrected, errors = (
        np.array([figure(one)[columns] for one in samples])
        for figure in (counted, lambda one: one.shares, lambda one: one.errors)
    )

    assert corrected.mean(axis=0) == pytest.approx(truth, abs=0.01)
    assert np.median(corrected.std(axis=0) / plain.std(axis=0)) < 0.7
    # A verification passes a staffing on such a bound, so a miss may hide behind it in at most 5% of runs.
    assert (corrected + SURE_ERRORS * errors < truth).mean(axis=0).max() <= 0.05


def test_a_day_warms_up_a_desk_whose_callers_hang_up_and_no_other():
    always = replace(PHONES, shifts=desk().shifts)
    model = demand(always, 20, minutes=5)
    simulator = Simulator(always, model)
    assert simulator.month.warm_up_days == 1
    short, long = (
        Replications(simulator, 0, Stream.SCORE, span=span).stats(np.array([[1]]), 8).shares[0]
        for span in (simulator.month, MONTH)
    )
    assert short == pytest.approx(long, abs=0.005)

    for patience in None, Delay(3, share=0.9), Delay(600):
        assert Simulator(replace(always, behaviour=Behaviour(patience)), model).month == MONTH
    assert Simulator(always, demand(always, 0.1, minutes=600)).month == MONTH
