"""Catch-ups and known changes, on histories whose every day has a planted factor."""

from datetime import date, timedelta

import numpy as np
import pytest

from sasoc_engine.demand.changes import Change
from sasoc_engine.demand.history import History
from sasoc_engine.demand.stated import Expected, with_stated
from sasoc_flows.wording import message

MONDAY = date(2026, 7, 6)
WEEKS = 16
START = MONDAY - timedelta(weeks=WEEKS)
USUAL = np.array([600, 500, 500, 500, 400, 0, 0])
PAST = [date(2026, 4, 6), date(2026, 5, 1), date(2026, 5, 25)]  # Monday, Friday, Monday
AFTER = [date(2026, 4, 7), date(2026, 5, 4), date(2026, 5, 26)]


def day(offset):
    return MONDAY + timedelta(days=offset)


def planted(factors, seed=0, cv=0.04):
    rng = np.random.default_rng(seed)
    days = [factors.get(START + timedelta(days=one), 1) for one in range(7 * WEEKS)]
    counts = rng.poisson(np.tile(USUAL, WEEKS) * days * rng.gamma(cv**-2, cv**2, len(days)))
    minute = np.sort(1440 * np.arange(len(days)).repeat(counts) + rng.uniform(480, 1080, counts.sum()))
    zeros = np.zeros(len(minute), np.int64)
    return History(START, np.ones((WEEKS, 168)), ("all",), minute, zeros, zeros, zeros, zeros * np.nan)


def daily(rates):
    return rates.sum(axis=(0, 1)).reshape(7, 24).sum(axis=1)


@pytest.mark.parametrize(
    ("holiday", "factors"),
    [
        (0, [0, 1.4, 1, 1, 1, 1, 1]),
        (4, [1, 1, 1, 1, 0, 1, 1]),
        (-3, [1.4, 1, 1, 1, 1, 1, 1]),
        (30, [1] * 7),
    ],
    ids=["Monday", "Friday", "last Friday", "none"],
)
def test_the_working_day_after_a_holiday_catches_up_as_past_ones_did(fit, holiday, factors):
    history = planted(dict.fromkeys([*PAST, day(holiday)], 0) | dict.fromkeys(AFTER, 1.4))
    result = fit(history, assumed=5, holidays=frozenset([*PAST, day(holiday)]))

    assert daily(result.demand.rates) == pytest.approx(USUAL * factors, rel=0.07, abs=5)
    assert daily(result.demand.rates / result.holiday_factors) == pytest.approx(USUAL, rel=0.04, abs=5)
    assert result.demand.day_cv < 0.06
    said = [message(one) for one in result.diagnostics if one.kind == "catch_up"]
    assert [f"than usual on {day(factors.index(1.4))}," in one for one in said] == [True] * (1.4 in factors)


def test_one_busy_day_after_a_holiday_is_no_catch_up(fit):
    history = planted(dict.fromkeys(PAST, 0) | {AFTER[0]: 2})

    assert fit(history, assumed=5, holidays=frozenset([*PAST, MONDAY])).holiday_factors.max() == 1


@pytest.mark.slow
def test_chance_is_seldom_taken_for_a_catch_up(fit):
    holidays = frozenset([*PAST, MONDAY])
    fits = [
        fit(planted(dict.fromkeys(PAST, 0), seed, cv=0.15), assumed=5, holidays=holidays)
        for seed in range(15)
    ]

    assert sum(one.holiday_factors.max() > 1 for one in fits) <= 1


@pytest.mark.parametrize("poisson_only", [False, True])
@pytest.mark.parametrize("began", [2, -3, -14, -70])
@pytest.mark.parametrize("how", [{"factor": 1.5}, {"weekly_requests": 1250}])
def test_a_known_change_counts_once_whenever_it_began(fit, how, began, poisson_only):
    history = planted({day(offset): 1.5 for offset in range(began, 0)})
    result = fit(history, assumed=5, changes=(Change(day(began), **how),), poisson_only=poisson_only)

    expected = USUAL * np.where(np.arange(7) >= began, 1.5, 1)
    assert daily(result.demand.rates) == pytest.approx(expected, rel=0.05, abs=5)


def test_a_change_that_has_ended_is_not_carried_on(fit):
    history = planted({day(offset): 1.5 for offset in range(-21, 0)})
    result = fit(history, assumed=5, changes=(Change(day(-21), day(-1), 1.5),))

    assert result.demand.weekly_requests == pytest.approx(USUAL.sum(), rel=0.03)


@pytest.mark.parametrize("requests", [0, 300])
def test_what_is_stated_of_a_holiday_leaves_the_ordinary_week_alone(fit, requests):
    own = fit(planted(dict.fromkeys(PAST, 0)), assumed=5, holidays=frozenset([*PAST, MONDAY]))
    result = with_stated(own, {MONDAY: Expected(requests)})

    assert daily(result.demand.rates)[0] == pytest.approx(requests, abs=0.01)
    assert result.holiday_factors.min() > 0
    assert result.demand.rates / result.holiday_factors == pytest.approx(
        own.demand.rates / own.holiday_factors
    )


def test_other_weeks_keep_their_pattern_and_effort(fit):
    own = fit(planted({}), assumed=5, changes=(Change(day(3), day(3), 2),))
    usual = with_stated(own, {day(1): Expected(1500, 9)}).usual_demand()

    assert daily(usual.rates) / usual.weekly_requests == pytest.approx(USUAL / USUAL.sum(), abs=0.01)
    assert usual.mean_effort_minutes == pytest.approx(5)
