"""How often real days exceed the one-week model's 99th percentile, and how far off its weekly total is.

    python -m benchmarks.storms [--quick]

Each week is forecast from the 26 before it. Nothing here is timed.
"""

import sys
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from benchmarks.long_series import real_arrivals
from benchmarks.tables import print_table
from sasoc_engine.demand.busyness import fit_busyness
from sasoc_engine.demand.effort import AssumedEffort
from sasoc_engine.demand.fit import Assumptions, fit_demand
from sasoc_engine.demand.gaps import screen
from sasoc_engine.demand.history import History
from sasoc_engine.demand.sample import Sampler
from sasoc_engine.model.system import WEEK_HOURS, WEEK_MINUTES

_HISTORY_WEEKS = 26
_EFFORT_MINUTES = 20.0
_ASSUMED = Assumptions(AssumedEffort(np.full((1, 1), _EFFORT_MINUTES), np.full((1, 1), 0.5)))
_DRAWN_DAYS = np.tile(np.arange(7), (1_500, 1))


def _row(name: str, requests: pd.Series, count: int) -> list[str]:
    rng = np.random.default_rng(0)
    first = requests.index[0].normalize()
    first += pd.Timedelta(days=-first.weekday() % 7)
    minutes = ((requests.index - first) / pd.Timedelta(minutes=1)).to_numpy().repeat(requests)
    if requests.max() > 1:  # totals, which are spread over their interval
        minutes += rng.random(len(minutes)) * np.diff(np.unique(minutes)).min()
    weeks = np.linspace(_HISTORY_WEEKS, minutes.max() // WEEK_MINUTES - 1, count).astype(int)

    exceeded = []
    totals = []
    stormy = []
    for week in np.unique(weeks).tolist():
        since = minutes - (week - _HISTORY_WEEKS) * WEEK_MINUTES
        past = np.sort(since[(since >= 0) & (since < _HISTORY_WEEKS * WEEK_MINUTES)])
        real = np.histogram(minutes - week * WEEK_MINUTES, 7, (0, WEEK_MINUTES))[0]
        if not real.any():
            continue
        monday = first.date() + timedelta(weeks=week)
        zeros = np.zeros(len(past), dtype=np.int64)
        exposure = np.ones((_HISTORY_WEEKS, WEEK_HOURS))
        start = monday - timedelta(weeks=_HISTORY_WEEKS)
        history = History(start, exposure, ("all",), past, zeros, zeros, zeros, zeros * np.nan)
        demand = fit_demand(history, _ASSUMED, monday, monday).demand
        day_cv = fit_busyness(screen(history, frozenset()).kept, _EFFORT_MINUTES).day_cv
        models = demand, replace(demand, storms=None, day_cv=day_cv)
        drawn = [rng.poisson(Sampler(model).hourly_rates(rng, _DRAWN_DAYS).sum(axis=2)) for model in models]
        exceeded.append((real > np.quantile(drawn, 0.99, axis=1)).mean(axis=1))
        totals.append((abs(demand.weekly_requests - real.sum()), real.sum()))
        stormy.append(demand.storms is not None)
    error, total = np.sum(totals, axis=0)
    shares = error / total, np.mean(stormy), *np.mean(exceeded, axis=0)
    return [name, str(len(totals)), *(f"{share:.1%}" for share in shares)]


if __name__ == "__main__":
    weeks = 4 if "--quick" in sys.argv else 100
    print_table(
        [
            "Series",
            "Weeks",
            "Weekly error",
            "Fits with storms",
            "Days over the 99th percentile",
            "Without storms",
        ],
        [_row(name, requests, weeks) for name, requests in real_arrivals().items()],
    )
