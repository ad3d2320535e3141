"""The week so far moves the forecast only at a desk whose past shows that it should."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from desks import MONDAY, demand, desk
from sasoc_engine.decisions.replan.pace import pace_of
from sasoc_engine.demand.history import History
from sasoc_engine.model.system import WEEK_MINUTES

WEEKS = 12
HALF = WEEK_MINUTES // 2


@pytest.mark.parametrize(("lasts", "least", "most"), [(1, 1.2, 1.32), (0, 1, 1.08), (-1, 1, 1)])
@pytest.mark.parametrize("seed", range(4))
def test_a_busy_start_counts_as_far_as_such_starts_have_lasted(seed, lasts, least, most):
    rng = np.random.default_rng(seed)
    early = rng.normal(0, 0.15, WEEKS)
    halves = np.c_[early, lasts * early + rng.normal(0, 0.02, WEEKS)].ravel()
    counts = rng.poisson(8400 * np.r_[np.exp(halves), 1.3])
    minute = np.sort(HALF * (np.arange(len(counts)).repeat(counts) + rng.random(counts.sum())))
    none = np.zeros(len(minute), np.int64)
    history = History(MONDAY, np.ones((WEEKS + 1, 168)), ("A",), minute, none, none, none, none * np.nan)
    forecast = replace(demand(desk(), 100), week_start=MONDAY + timedelta(weeks=WEEKS))

    pace = pace_of(history, forecast, HALF)

    assert pace.so_far == pytest.approx(1.3, abs=0.04)
    assert least <= pace.factor <= most + 0.02
