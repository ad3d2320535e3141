"""Storms are found where a history has them, nowhere else, and are drawn as they were found."""

from dataclasses import replace

import numpy as np
import pytest

from sasoc_engine.demand.busyness import fit_busyness
from sasoc_engine.demand.model import Storms
from sasoc_engine.demand.profiles import week_profile
from sasoc_engine.demand.sample import Sampler
from sasoc_engine.demand.storms import fit_storms
from sasoc_engine.demand.synthetic import generate_history

STORMY_DAYS = (9, 45, 86, 122, 150)  # weekdays


def found_in(history):
    busyness = fit_busyness(history, 30)
    return fit_storms(history, week_profile(history.counts(), history.exposure, busyness.hour_cv), busyness)


def tripled_on(days, history):
    repeats = np.where(np.isin(history.minute // 1440, days), 3, 1)
    columns = ("minute", "customer", "priority", "complexity", "effort_minutes")
    return replace(history, **{name: getattr(history, name).repeat(repeats) for name in columns})


def daily_totals(demand, weeks=20_000):
    days = np.tile(np.arange(7), (weeks, 1))
    return Sampler(demand).hourly_rates(np.random.default_rng(0), days).sum(axis=2)


@pytest.mark.parametrize(
    ("weekly", "cvs"),
    [(15, {}), (1000, {}), (1000, {"day_cv": 0.3}), (300, {"week_cv": 0.1, "hour_cv": 0.6})],
)
def test_a_history_without_storms_hardly_ever_gets_them(truth, weekly, cvs):
    demand = truth(weekly, customers=[1], **cvs)
    found = [found_in(generate_history(demand, np.ones(26), seed)) for seed in range(12)]

    assert sum(one is not None for one in found) <= 1


def test_a_lasting_step_is_no_storm(truth):
    assert found_in(generate_history(truth(customers=[1]), [1] * 16 + [2] * 10, 0)) is None


@pytest.mark.slow
def test_tripled_days_are_found_and_widen_the_tail_but_not_the_calm_days(truth, fit):
    history = tripled_on(STORMY_DAYS, generate_history(truth(customers=[1], day_cv=0.1), np.ones(26), 0))
    fitted = fit(history)
    demand = fitted.demand

    assert set(STORMY_DAYS) <= set(np.flatnonzero(found_in(history).days))
    assert demand.storms.chance * demand.storms.extra == pytest.approx(5 * 2 / 182, rel=0.25)
    assert demand.day_cv == pytest.approx(0.1, abs=0.05)
    assert "storms" in {diagnostic.kind for diagnostic in fitted.diagnostics}
    mondays = daily_totals(demand)[:, 0]
    assert np.quantile(mondays, 0.99) > 2.5 * np.median(mondays)
    assert fit(history, poisson_only=True).demand.storms is None


def test_drawn_storms_keep_the_mean_and_have_the_stated_spread(truth):
    demand = truth(day_cv=0.15, storms=Storms(chance=0.05, extra=2))
    totals = daily_totals(demand)

    assert totals.sum(axis=1).mean() == pytest.approx(demand.weekly_requests, rel=0.01)
    assert (totals / totals.mean(axis=0)).std() == pytest.approx(demand.day_spread, rel=0.04)


def test_a_storm_of_last_week_counts_for_no_more_than_an_older_one(truth, fit):
    calm = generate_history(truth(customers=[1]), np.ones(26), 0)
    old, new = (fit(tripled_on((9, 45, day), calm)).demand for day in (88, 179))

    assert new.weekly_requests == pytest.approx(old.weekly_requests, rel=0.02)
    # Three times two weekdays' requests, of which a week has 5.6, over 26 weeks.
    assert new.weekly_requests == pytest.approx(
        fit(calm).demand.weekly_requests * (1 + 6 / 5.6 / 26), rel=0.02
    )


def test_several_busy_days_at_the_end_may_be_the_new_level(truth, fit):
    calm = generate_history(truth(customers=[1]), np.ones(26), 0)

    assert fit(tripled_on(range(178, 182), calm)).demand.weekly_requests > 1150
