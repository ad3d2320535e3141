from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from sasoc_engine.demand.gaps import screen
from sasoc_engine.demand.synthetic import generate_history
from sasoc_flows.wording import message

HALF_YEAR = np.ones(26)
HOURS = np.arange(26 * 168).reshape(26, 168)


def losing(history, hours):
    """The requests of those hours are gone, and nothing says so."""
    return replace(history.without(hours), exposure=history.exposure)


def warnings_of(result):
    return {d.kind: message(d) for d in result.diagnostics if d.is_warning}


@pytest.mark.slow
@pytest.mark.parametrize("poisson_only", [False, True])
@pytest.mark.parametrize("first_hour", [0, 1500, 23 * 168])
def test_a_three_week_hole_is_missing_data_wherever_it_lies(truth, fit, first_hour, poisson_only):
    hole = (first_hour <= HOURS) & (first_hour + 3 * 168 > HOURS)
    result = fit(losing(generate_history(truth(), HALF_YEAR, seed=1), hole), poisson_only=poisson_only)

    assert result.demand.weekly_requests == pytest.approx(1000, rel=0.03)
    assert result.demand.day_cv == 0
    assert sum(week.observed_share for week in result.weeks) == pytest.approx(23, abs=0.05)
    assert "gap_days" in warnings_of(result)


def test_months_of_a_mere_trickle_are_a_gap_and_the_history_is_called_old(truth, fit):
    result = fit(generate_history(truth(), np.repeat([1, 0.02], [8, 18]), seed=2))

    assert result.demand.weekly_requests == pytest.approx(1000, rel=0.05)
    assert "from 2026-03-02 to 2026-07-05" in warnings_of(result)["gap_days"]
    assert "ends on 2026-03-01, 126 days before" in warnings_of(result)["stale_days"]


def test_an_unlisted_holiday_is_left_out_and_named(truth, fit):
    history = generate_history(truth(day_cv=0.1), HALF_YEAR, seed=3)
    on_the_day = history.hours_on(frozenset({date(2026, 7, 2)}))
    result = fit(losing(history, on_the_day & (HOURS % 6 > 0)))

    assert result.demand.weekly_requests == pytest.approx(1000, rel=0.03)
    assert "on 2026-07-02." in warnings_of(result)["quiet_days"]


@pytest.mark.parametrize(("weekly", "day_cv"), [(3, 0), (30, 0.3), (1000, 0), (1000, 0.3)])
def test_ordinary_lulls_and_closed_weekends_are_not_gaps(truth, weekly, day_cv):
    histories = [generate_history(truth(weekly, day_cv=day_cv), HALF_YEAR, seed) for seed in range(10)]
    kept = [screen(losing(history, HOURS % 168 >= 114), frozenset()).kept for history in histories]

    assert np.mean([history.exposure for history in kept]) > 0.998


@pytest.mark.parametrize(
    "volumes", [[*[1] * 20, 40, *[1] * 5], np.repeat([1, 4], 13), np.repeat([4, 1], [24, 2])]
)
def test_a_freak_week_or_a_step_does_not_make_a_gap_of_the_other_weeks(truth, volumes):
    assert screen(generate_history(truth(500), volumes, seed=4), frozenset()).kept.exposure.all()
