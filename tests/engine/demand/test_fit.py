"""The whole fit, against the truth that generated the history."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sasoc_engine.demand.fit import ShortHistoryError
from sasoc_engine.demand.history import History
from sasoc_engine.demand.synthetic import generate_history

HALF_YEAR = np.ones(26)


def test_rates_mix_and_effort_are_recovered(truth, fit):
    known = truth(weekly=3000)
    demand = fit(generate_history(known, HALF_YEAR, seed=1)).demand

    assert demand.rates.sum(axis=2) == pytest.approx(known.rates.sum(axis=2), rel=0.06)
    assert np.abs(demand.rates - known.rates).sum() < 0.03 * known.weekly_requests
    assert demand.mix == pytest.approx(known.mix, abs=0.02)
    assert demand.effort.mean_minutes == pytest.approx(known.effort.mean_minutes, rel=0.02)
    assert demand.effort.sigma == pytest.approx(known.effort.sigma, rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("day_cv", [0.0, 0.15, 0.3, 0.6])
@pytest.mark.parametrize("hour_cv", [0.0, 0.5])
def test_busyness_is_recovered_and_a_trend_is_not_mistaken_for_it(truth, fit, day_cv, hour_cv):
    known, growing = truth(day_cv=day_cv, hour_cv=hour_cv), 1.02 ** np.arange(-26, 0)
    fits = [fit(generate_history(known, growing, seed)).demand for seed in range(5)]

    assert np.median([demand.day_cv for demand in fits]) == pytest.approx(day_cv, rel=0.15)
    assert np.median([demand.hour_cv for demand in fits]) == pytest.approx(hour_cv, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("weekly", [20, 500, 5000])
def test_busyness_vanishes_on_poisson_arrivals(truth, fit, weekly):
    fits = [fit(generate_history(truth(weekly), np.ones(12), seed)).demand for seed in range(10)]

    assert sum(demand.day_cv == demand.hour_cv == 0 for demand in fits) >= 9


@pytest.mark.slow
@pytest.mark.parametrize("growth", [-0.02, 0.01, 0.04])
def test_a_trend_is_recovered_and_carried_into_the_planned_week(truth, fit, growth):
    result = fit(generate_history(truth(3000, day_cv=0.1), (1 + growth) ** np.arange(-26, 0), seed=2))

    assert result.demand.weekly_requests == pytest.approx(3000, rel=0.05)
    assert {d.kind: d.value for d in result.diagnostics}["trend"] == pytest.approx(growth, abs=0.003)


def test_the_plain_model_is_each_class_mean_and_nothing_else(truth, fit):
    history = generate_history(truth(day_cv=0.2, hour_cv=0.3), 1.03 ** np.arange(10), seed=3)
    demand = fit(history, poisson_only=True).demand

    counts = np.zeros((3, 2, 168))
    np.add.at(counts, (history.customer, history.priority, history.hour % 168), 1)
    assert demand.rates == pytest.approx(counts / 10)
    assert (demand.week_cv, demand.day_cv, demand.hour_cv) == (0, 0, 0)


def test_dividing_a_stream_among_customers_leaves_its_load_alone(truth, fit):
    history = generate_history(truth(300, customers=[1], day_cv=0.2), np.ones(8), seed=4)
    customer = np.random.default_rng(0).integers(10, size=len(history.minute))
    whole, split = fit(history), fit(replace(history, customers=tuple("ABCDEFGHIJ"), customer=customer))

    assert split.demand.rates.sum(axis=(0, 1)) == pytest.approx(whole.demand.rates.sum(axis=(0, 1)), rel=1e-4)
    assert split.demand.load().sum(axis=2) == pytest.approx(whole.demand.load().sum(axis=2), rel=0.01)
    assert split.demand.day_cv == whole.demand.day_cv


@pytest.mark.parametrize(("days", "enough"), [(0, False), (1, False), (10, False), (14, True)])
def test_two_weeks_of_history_are_needed(truth, fit, days, enough):
    history = generate_history(truth(), np.ones(3), seed=5)
    history = history.without(np.arange(3 * 168).reshape(3, 168) < (21 - days) * 24)

    if enough:
        assert fit(history).demand.weekly_requests == pytest.approx(1000, rel=0.06)
    else:
        with pytest.raises(ShortHistoryError):
            fit(history)


def test_unknown_complexity_takes_the_stated_mix_or_else_the_lowest(truth, fit):
    history = generate_history(truth(), np.ones(4), seed=6)
    history = replace(history, complexity=np.full_like(history.complexity, -1))
    stated, unstated = fit(history, complexity_mix=np.array([0.3, 0.7])), fit(history)

    assert stated.demand.mix == pytest.approx(np.tile([0.3, 0.7], (3, 2, 1)))
    assert unstated.demand.mix == pytest.approx(np.tile([1, 0], (3, 2, 1)))
    for result in stated, unstated:
        assert result.demand.load().sum() == pytest.approx(history.effort_minutes.sum() / 60 / 4, rel=0.03)
    warned = [{d.kind for d in result.diagnostics if d.is_warning} for result in (stated, unstated)]
    assert warned[1] - warned[0] == {"unknown_complexity"}


@st.composite
def odd_histories(draw):
    """A few clumps of requests, of any size and place, with efforts from seconds to months."""
    weeks, rng = draw(st.integers(2, 9)), np.random.default_rng(draw(st.integers(0, 999)))
    clumps = st.tuples(st.floats(0, 1), st.sampled_from([1, 600, 1e4, 1e6]), st.sampled_from([1, 2, 40, 900]))
    minute = np.concatenate(
        [at * weeks * 10080 + rng.random(n) * width for at, width, n in draw(st.lists(clumps, min_size=1))]
    ) % (weeks * 10080)
    efforts = draw(st.lists(st.sampled_from([np.nan, 0.01, 5, 5.5, 60, 1e5]), min_size=1, max_size=9))
    customer, priority, complexity = (rng.integers(low, 2, len(minute)) for low in (0, 0, -1))
    start, exposure = date(2026, 7, 6) - timedelta(weeks=weeks), np.ones((weeks, 168))
    history = History(
        start, exposure, ("A", "B"), minute, customer, priority, complexity, rng.choice(efforts, len(minute))
    )
    return history.without(np.arange(weeks * 168).reshape(weeks, 168) < draw(st.integers(0, 200)))


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(derandomize=True, deadline=None, max_examples=100)
@given(odd_histories(), st.booleans(), st.sets(st.dates(date(2026, 6, 1), date(2026, 7, 12))))
def test_any_history_gives_a_sound_model_or_is_too_short(fit, history, plain, holidays):
    try:
        result = fit(history, assumed=20.0, poisson_only=plain, holidays=frozenset(holidays))
    except ShortHistoryError as short:
        assert short.weeks < 2
        return
    demand = result.demand
    assert np.isfinite(demand.load()).all()
    assert (demand.rates >= 0).all()
    assert 0 < demand.weekly_requests < 3 * result.requests
    assert demand.mix.sum(axis=2) == pytest.approx(1)
    assert all(0 <= cv < 20 for cv in (demand.week_cv, demand.day_cv, demand.hour_cv))
    assert sum(week.requests for week in result.weeks) == result.requests
    assert all(d.value is None or np.isfinite(d.value) for d in result.diagnostics)
