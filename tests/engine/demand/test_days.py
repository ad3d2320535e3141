"""The forecast of each day, on counts drawn from a known process."""

import numpy as np
import pytest
from scipy.signal import lfilter

from sasoc_engine.demand.days import day_factors
from sasoc_engine.demand.level import forecast_level

WEEKS = 16
SHARES = np.array([0.2, 0.15, 0.15, 0.15, 0.1, 0.1, 0.15])


def forecasts(counts, days_unseen=0):
    """The next week's days, by the weekly level alone and by the combination."""
    is_seen = (np.arange(counts.size) < counts.size - days_unseen).reshape(counts.shape)
    counts, usual, variance = counts * is_seen * 1.0, SHARES * is_seen, np.zeros(WEEKS)
    level = forecast_level(counts.sum(axis=1), usual.sum(axis=1), variance, WEEKS).weekly_requests
    return level * SHARES, level * SHARES * day_factors(counts, usual, variance, level, WEEKS)


def misses(memory, days_unseen=0):
    """Each forecast's mean distance from the true means, where a day's busyness has this memory."""
    found = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        noise = rng.normal(0, 0.25 * np.sqrt(1 - memory**2), 7 * WEEKS + 7)
        means = 5000 * SHARES * np.exp(lfilter([1], [1, -memory], noise)).reshape(-1, 7)
        found.append(np.abs(forecasts(rng.poisson(means[:-1]), days_unseen) - means[-1]).mean(axis=1))
    return np.mean(found, axis=0)


def test_where_busy_days_come_in_spells_the_last_days_are_followed():
    alone, combined = misses(0.93)

    assert combined < 0.97 * alone


@pytest.mark.parametrize("days_unseen", [0, 4], ids=["on Monday", "on Thursday"])
def test_where_one_day_says_nothing_of_the_next_nothing_is_lost(days_unseen):
    alone, combined = misses(0.0, days_unseen)

    assert combined < 1.01 * alone


def test_a_weekday_pattern_that_has_changed_is_followed():
    now = np.array([0.1, 0.15, 0.15, 0.15, 0.2, 0.1, 0.15])
    counts = np.random.default_rng(0).poisson(5000 * np.repeat([SHARES, now], [4, 12], axis=0))

    alone, combined = np.abs(np.array(forecasts(counts)) - 5000 * now).sum(axis=1)
    assert combined < alone / 4


def test_a_history_too_short_for_a_record_keeps_the_level():
    counts = np.array([1000 * SHARES, 3000 * SHARES])

    assert (day_factors(counts, np.tile(SHARES, (2, 1)), np.zeros(2), 2000, 2) == 1).all()
