"""The outlook reads gaps and holidays as the weekly fit does, over histories of any length."""

from datetime import date, timedelta

import numpy as np
import pytest

from sasoc_engine.decisions.outlook.past import DailyCounts, weekly_past
from sasoc_engine.demand.gaps import screen
from sasoc_engine.demand.history import History
from sasoc_engine.demand.holidays import plan_holidays

START = date(2024, 1, 1)
SHARES = [0.18, 0.18, 0.18, 0.18, 0.18, 0.05, 0.05]


def days_of(volumes, seed=0):
    return np.random.default_rng(seed).poisson(np.outer(volumes, SHARES)).ravel()


def past_of(days, holidays=frozenset()):
    return weekly_past(DailyCounts(START, days.astype(float)), holidays, frozenset())


@pytest.mark.parametrize("seed", range(5))
def test_it_leaves_out_the_days_that_the_weekly_fit_does_and_finds_its_holiday_factor(seed):
    rng = np.random.default_rng(seed)
    days = days_of(np.full(26, 1000), seed)
    gap, quiet_day, holiday = 7 * rng.permutation([4, 11, 18]) + rng.integers(0, 5, 3)
    days[gap : gap + rng.integers(2, 20)] = 0
    days[quiet_day] //= 5
    days[holiday] //= 2
    holidays = frozenset({START + timedelta(int(holiday))})
    minutes = 1440 * (np.arange(len(days)).repeat(days) + rng.random(days.sum()))
    zeros = np.zeros(len(minutes), dtype=np.int64)
    history = History(START, np.ones((26, 168)), ("all",), minutes, zeros, zeros, zeros, zeros * np.nan)
    screening = screen(history, holidays)
    planned = plan_holidays(screening, np.repeat(SHARES, 24) / 24, holidays, holidays, START)
    past = past_of(days, holidays)

    assert past.kept == pytest.approx(screening.kept.counts().sum(axis=1) * (past.observed > 0))
    assert past.holiday_factor == pytest.approx(planned.factor, rel=0.03)
    assert past.requests[holiday // 7] == days.reshape(-1, 7)[holiday // 7].sum()
    assert past.complete[holiday // 7]
    assert not past.complete[gap // 7]


def test_the_early_years_of_a_desk_that_grew_fiftyfold_are_no_gap():
    past = past_of(days_of(np.geomspace(100, 5000, 260)))

    assert past.gap_days == 0
    assert past.weeks == pytest.approx(260)


def test_a_missing_year_is_a_gap():
    past = past_of(days_of([1000] * 30 + [0] * 60 + [1000] * 26))

    assert past.gap_days == 60 * 7
    assert past.weeks == pytest.approx(56)


def test_a_deep_low_season_is_kept_and_a_sudden_trickle_is_not():
    season = 300 * np.exp(1.6 * np.sin(2 * np.pi * np.arange(104) / 52))
    trickle = [1000] * 20 + [60] * 4 + [1000] * 2

    assert past_of(days_of(season)).weeks == pytest.approx(104)
    assert past_of(days_of(trickle)).gap_days == 4 * 7
