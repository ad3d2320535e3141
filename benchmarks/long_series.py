"""Years of arrivals, real and generated, for the benchmarks of forecasts. Each begins on a Monday."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benchmarks import public_logs
from sasoc_engine.decisions.outlook.past import DailyCounts
from sasoc_engine.demand.effort import AssumedEffort
from sasoc_engine.demand.fit import Assumptions, fit_demand
from sasoc_engine.demand.history import History
from sasoc_engine.demand.tables import by_day
from sasoc_engine.model.system import WEEK_HOURS, Floats

_FILES = {
    "Emergency department": "iowa_emergency_hourly",
    "Tree requests": "toronto_trees_daily",
    "Support forum": "thunderbird_questions",
    "Software help desk": "software_helpdesk",
}
_WEEKS = np.arange(220)
_WEEKDAY_SHARES = [0.2, 0.19, 0.18, 0.18, 0.17, 0.04, 0.04]
_ASSUMED = Assumptions(AssumedEffort(np.full((1, 1), 20.0), np.full((1, 1), 0.5)))


def real_arrivals() -> dict[str, pd.Series]:
    """Requests by the time of each request, or of each interval's start."""
    found = {}
    for name, file in _FILES.items():
        log = pd.read_csv(public_logs.folder("arrivals") / f"{file}.csv.gz")
        times = pd.to_datetime(log["opened_at" if "opened_at" in log else "interval_start"])
        found[name] = pd.Series(log["requests"].to_numpy() if "requests" in log else 1, times).sort_index()
    return found


def real_series() -> dict[str, DailyCounts]:
    found = {}
    for name, requests in real_arrivals().items():
        days = requests.resample("D").sum()
        days = days.iloc[-days.index[0].weekday() % 7 :]
        found[name] = DailyCounts(days.index[0].date(), days.to_numpy(np.float64)[: len(days) // 7 * 7])
    return found


def generated_series() -> dict[str, DailyCounts]:
    """Desks of other characters than the real ones."""
    rng = np.random.default_rng(1)
    in_the_year = _WEEKS % 52.18

    def surges(memory: float, spread: float) -> Floats:
        return lfilter([spread * np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=len(_WEEKS)))

    logs = {
        "A mild season": 0.001 * _WEEKS + 0.08 * np.sin(2 * np.pi * _WEEKS / 52.18) + surges(0.8, 0.02),
        "A school year": 0.6 * (abs(in_the_year - 37) < 2)
        - 0.9 * (abs(in_the_year - 30) < 5)
        + surges(0.9, 0.08),
        "Growth": 0.006 * _WEEKS + surges(0.7, 0.04),
        "Decline with surges": -0.008 * _WEEKS + surges(0.9, 0.2),
        "A random walk": rng.normal(0, 0.04, len(_WEEKS)).cumsum(),
        "Sudden steps": (rng.normal(0, 0.4, len(_WEEKS)) * (rng.random(len(_WEEKS)) < 0.025)).cumsum(),
    }
    found = {}
    for name, log_volumes in logs.items():
        means = np.outer(1000 * np.exp(log_volumes), _WEEKDAY_SHARES).ravel()
        days = rng.poisson(means * rng.gamma(100, 0.01, len(means)))
        found[name] = DailyCounts(date(2018, 1, 1), days.astype(np.float64))
    return found


def planned_days(counts: DailyCounts, origin: int, weeks: int = 26) -> Floats:
    """The weekly plan's requests on each day of that week. A past request gets a random time in its day."""
    days = counts.requests[7 * (origin - weeks) : 7 * origin].astype(np.int64)
    minutes = 1440 * (np.arange(len(days)).repeat(days) + np.random.default_rng(0).random(days.sum()))
    zeros = np.zeros(len(minutes), dtype=np.int64)
    monday = counts.first_day + timedelta(weeks=origin)
    start = monday - timedelta(weeks=weeks)
    exposure = np.ones((weeks, WEEK_HOURS))
    history = History(start, exposure, ("all",), np.sort(minutes), zeros, zeros, zeros, zeros * np.nan)
    return by_day(fit_demand(history, _ASSUMED, monday, monday).demand.rates.sum(axis=(0, 1)))
