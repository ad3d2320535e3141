"""The long-range forecast against generated desks whose true volume is known."""

from datetime import date, timedelta

import numpy as np
import pytest

from sasoc_engine.decisions.outlook.forecast import Change, VolumeAssumptions, forecast_volume
from sasoc_engine.decisions.outlook.past import DailyCounts
from sasoc_engine.demand.fit import ShortHistoryError

MONDAY = date(2026, 1, 5)
SHARES = np.array([0.2, 0.2, 0.2, 0.2, 0.2, 0, 0])


def days_of(volumes, seed=0):
    return np.random.default_rng(seed).poisson(np.outer(volumes, SHARES)).ravel().astype(float)


def forecast(days, **assumptions):
    return forecast_volume(
        DailyCounts(MONDAY - timedelta(len(days)), days), VolumeAssumptions(**assumptions), MONDAY
    )


def season(weeks):
    return 1000 * (1 + 0.3 * np.sin(2 * np.pi * np.asarray(weeks) / 52.18))


def test_a_season_seen_twice_is_carried_forward():
    found = forecast(days_of(season(np.arange(110))))

    assert found.seasonal
    assert found.requests == pytest.approx(season(np.arange(110, 162)), rel=0.06)


def test_a_steady_desk_gets_no_season_and_no_trend():
    found = forecast(days_of(np.full(110, 1000)))

    assert not found.seasonal
    assert found.requests == pytest.approx(1000, rel=0.03)


def test_a_surge_seen_once_does_not_come_back():
    found = forecast(days_of(1000 + 600 * np.exp(-(((np.arange(60) - 25) / 5) ** 2))))

    assert not found.seasonal
    assert found.requests.max() < 1.1 * found.requests.min()


def test_steady_growth_is_carried_on_but_damped():
    found = forecast(days_of(500 * 1.01 ** np.arange(60)))
    truth = 500 * 1.01 ** np.arange(60, 112)

    assert found.requests[12] == pytest.approx(truth[12], rel=0.04)
    assert found.requests[12] < found.requests[51] < truth[51]


def test_a_short_history_gets_a_wider_band_and_its_burst_of_growth_ends():
    short = forecast(days_of(1000 * 1.08 ** np.arange(6)))
    long = forecast(days_of(np.full(110, 1000)))

    assert (short.high / short.low)[26] > 1.3 * (long.high / long.low)[26]
    assert short.requests[51] < 2 * short.requests[0]


def test_the_band_holds_about_four_weeks_in_five_of_desks_that_wander():
    inside = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        volumes = 500 * np.exp(rng.normal(0, 0.03, 76).cumsum() + rng.normal(0, 0.08, 76))
        days = days_of(volumes, seed)
        found = forecast(days[: 50 * 7])
        real = days[50 * 7 :].reshape(-1, 7).sum(axis=1)
        inside.append((found.low[:26] <= real) & (real <= found.high[:26]))

    assert 0.72 <= np.mean(inside) <= 0.93


def test_neither_a_gap_nor_a_storm_nor_a_cut_last_day_moves_the_level():
    days = days_of(np.full(40, 1000))
    days[30 * 7 + 2 : 36 * 7] = 0
    days[37 * 7] *= 20
    days[-3] /= 4
    found = forecast_volume(DailyCounts(MONDAY - timedelta(280), days[:-2]), VolumeAssumptions(), MONDAY)

    assert found.past.gap_days >= 28
    assert found.requests[0] == pytest.approx(1000, rel=0.04)


def test_a_holiday_lowers_its_week_but_not_the_volume_that_people_are_sized_for():
    days = days_of(np.full(30, 1000))
    days[[70, 140]] /= 4
    past = [MONDAY - timedelta(weeks=weeks) for weeks in (20, 10)]
    found = forecast(days, holidays=frozenset([*past, MONDAY + timedelta(weeks=3)]))

    assert found.requests[3] / found.ordinary[3] == pytest.approx(1 - 0.2 * 0.75, abs=0.02)
    assert found.requests[2] == pytest.approx(found.ordinary[2])


def test_known_changes_apply_from_their_day_to_their_last():
    days = days_of(np.full(30, 1000))
    changes = (
        Change(MONDAY + timedelta(weeks=4), factor=1.5),
        Change(
            MONDAY + timedelta(weeks=10, days=3), MONDAY + timedelta(weeks=12, days=-1), weekly_requests=300
        ),
    )
    before = forecast(days).requests
    after = forecast(days, changes=changes).requests

    assert after[[3, 4, 12]] / before[[3, 4, 12]] == pytest.approx([1, 1.5, 1.5])
    assert (after - 1.5 * before)[[10, 11]] == pytest.approx([120, 300], rel=0.05)


@pytest.mark.parametrize("size", [{"factor": 1.5}, {"weekly_requests": 500}])
def test_a_change_that_has_begun_is_not_counted_twice(size):
    found = forecast(
        days_of([1000] * 25 + [1500] * 5), changes=(Change(MONDAY - timedelta(weeks=5), **size),)
    )

    assert found.requests[:26] == pytest.approx(1500, rel=0.04)


def test_a_very_thin_desk_keeps_its_mean():
    days = days_of(np.full(80, 1.5))

    assert forecast(days).requests[:13].mean() == pytest.approx(days.sum() / 80, rel=0.25)


def test_one_week_is_too_little():
    with pytest.raises(ShortHistoryError):
        forecast(days_of([1000]))
