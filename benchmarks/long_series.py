"""Years of arrivals, real and generated, for the benchmarks of forecasts. Each begins on a Monday."""

from datetime import date

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benchmarks import public_logs
from sasoc_engine.decisions.outlook.past import DailyCounts
from sasoc_engine.model.system import Floats

_FILES = {
    "Emergency department": "iowa_emergency_hourly",
    "Tree requests": "toronto_trees_daily",
    "Support forum": "thunderbird_questions",
    "Software help desk": "software_helpdesk",
}
_WEEKS = np.arange(220)
_WEEKDAY_SHARES = [0.2, 0.19, 0.18, 0.18, 0.17, 0.04, 0.04]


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
