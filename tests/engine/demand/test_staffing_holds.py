"""What the fit is for: the staffing that follows from it.

Few cells, so that a short search comes close to the best staffing.
Long efforts, so that few requests keep many workers busy and one worker is a small share of the cost.
"""

from dataclasses import replace

import numpy as np
import pytest

from sasoc_engine.demand.synthetic import generate_history
from sasoc_engine.model.system import ServiceSystem, Shift, Sla, Window
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.scoring import score

pytestmark = pytest.mark.slow

SEED = 0
WEEK = np.repeat(np.arange(27), 168).reshape(27, 168)
SYSTEM = ServiceSystem(
    "desk",
    priorities=("urgent", "routine"),
    skills=("junior", "senior"),
    skill_costs=(1.0, 1.3),
    shifts=tuple(
        Shift(name, tuple(Window((24 * day + hour) * 60, 12 * 60) for day in range(7)))
        for name, hour in (("day", 7), ("night", 19))
    ),
    slas=(Sla("urgent", 0.9, 20, measure="response"), Sla("routine", 0.9, 120, measure="response")),
)


def plan(fitted):
    result = recommend(SYSTEM, fitted.demand, SearchSettings(iterations=40))
    assert result.status == "ok"
    return result.score


@pytest.fixture(scope="module")
def bursty(truth):
    return truth(700, customers=[1], day_cv=0.3).scaled(effort=4)


@pytest.fixture(scope="module")
def log(bursty):
    """Half a year, and the week that follows it."""
    return generate_history(bursty, np.ones(27), SEED)


@pytest.fixture(scope="module")
def fit_half_year(fit):
    return lambda log, **keys: fit(log.without(WEEK == 26), as_of=log.date_of(26 * 168), **keys)


@pytest.fixture(scope="module")
def first(fit_half_year, log):
    return plan(fit_half_year(log))


def test_on_poisson_arrivals_the_default_model_costs_at_most_three_percent_more(truth, fit):
    history = generate_history(truth(700, customers=[1]).scaled(effort=4), np.ones(26), SEED)
    default, plain = plan(fit(history)).cost, plan(fit(history, poisson_only=True)).cost

    assert default <= 1.03 * plain


def test_on_days_that_vary_by_thirty_percent_only_the_default_model_holds(bursty, log, fit_half_year, first):
    def worst_miss(planned):
        real = score(SYSTEM, bursty, planned.staffing, seed=1, replications=500)
        return max(sla.sla.target - sla.attainment for sla in real.slas)

    assert worst_miss(first) <= 0.01 < worst_miss(plan(fit_half_year(log, poisson_only=True)))


def test_a_stream_divided_among_ten_customers_gets_about_the_same_staffing(log, fit_half_year, first):
    customer = np.random.default_rng(SEED).integers(10, size=len(log.minute))
    split = fit_half_year(replace(log, customers=tuple("ABCDEFGHIJ"), customer=customer))

    assert plan(split).cost == pytest.approx(first.cost, rel=0.05)
    # Free of the search's own noise: the same people serve each of the ten as well as they served the one.
    whole = {sla.sla: sla.attainment for sla in first.slas}
    parts = score(SYSTEM, split.demand, first.staffing, replications=1000).slas
    assert [sla.attainment for sla in parts] == pytest.approx([whole[sla.sla] for sla in parts], abs=0.01)


def test_from_week_to_week_a_stationary_logs_forecast_moves_a_third_as_much_as_its_weeks(bursty, fit):
    """Judged on the forecast: a plan that starts from last week's is kept by `keep_margin` regardless."""
    history = generate_history(bursty, np.ones(38), SEED)
    week = np.repeat(np.arange(38), 168).reshape(38, 168)
    demands = [
        fit(history.without((week < end - 26) | (week >= end)), as_of=history.date_of(end * 168)).demand
        for end in range(26, 38)
    ]
    forecasts = np.array([demand.weekly_requests for demand in demands])
    real = history.counts().sum(axis=1)[25:37]

    assert np.abs(np.diff(forecasts)).mean() < np.abs(np.diff(real)).mean() / 3
    assert np.abs(np.diff(forecasts)).mean() < 0.02 * bursty.weekly_requests


def test_planned_afresh_the_next_week_of_a_stationary_log_costs_within_five_percent(log, fit, first):
    assert plan(fit(log.without(WEEK == 0))).cost == pytest.approx(first.cost, rel=0.05)
