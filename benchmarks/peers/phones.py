"""A phone desk in plain Python, which shares no code with our simulators. Times are minutes."""

import csv
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from sasoc_engine.model.system import Bools, Floats

MONDAY = datetime(2026, 1, 5)
WEEK = 7 * 24 * 60
WITHIN = 0.5
_SIGMA = 0.6


@dataclass(frozen=True)
class Phones:
    """Calls come on weekdays from 8 to 20. Each week and each day is busier or quieter than usual."""

    hourly: float
    minutes: float = 5
    patience: float = 6
    week_cv: float = 0
    day_cv: float = 0.04

    def calls(self, rng: np.random.Generator, week: int, level: float) -> Floats:
        """A row for each: its arrival, effort and patience."""
        hours = np.arange(168)
        rates = (hours < 120) * (hours % 24 >= 8) * (hours % 24 < 20) * (1 + 0.25 * np.cos(hours % 24 - 11))
        rates = rates * self.hourly * level * rng.lognormal(0, self.day_cv, 7).repeat(24)
        arrived = hours.repeat(rng.poisson(rates))
        arrivals = np.sort(60 * (arrived + rng.random(len(arrived)))) + week * WEEK
        efforts = rng.lognormal(np.log(self.minutes) - _SIGMA**2 / 2, _SIGMA, len(arrivals))
        return np.c_[arrivals, efforts, rng.exponential(self.patience, len(arrivals))]


def answered(calls: Floats, present: Bools) -> tuple[Floats, list[int]]:
    """Each call's wait, or infinity, and its agent. `present` is by agent and minute of the week."""
    minutes = np.where(present, np.arange(WEEK), np.inf)
    next_present = np.minimum.accumulate(
        np.c_[minutes, np.full((len(present), WEEK), np.inf)][:, ::-1], axis=1
    )[:, ::-1]
    each = np.arange(len(present))
    free = np.zeros(len(present))
    waits, agents = [], []
    for arrival, effort, patience in np.c_[calls[:, 0] % WEEK, calls[:, 1:]].tolist():
        ready = np.maximum(free, arrival)
        starts = np.maximum(ready, next_present[each, ready.astype(int)])
        agent = int((starts + 1e-9 * free).argmin())
        wait = starts[agent] - arrival
        if wait <= patience:
            free[agent] = starts[agent] + effort
        waits.append(wait if wait <= patience else np.inf)
        agents.append(agent)
    return np.array(waits), agents


def presence(*stretches: tuple[float, float, int], days: range = range(5)) -> Bools:
    """For so many agents from one hour of the day to another."""
    minute = np.arange(WEEK)
    on_days = np.isin(minute // 1440, days)
    rows = [
        on_days & (minute % 1440 >= 60 * start) & (minute % 1440 < 60 * end) for start, end, _ in stretches
    ]
    return np.repeat(rows, [agents for *_, agents in stretches], axis=0)


def write_log(path: Path, weeks: list[Floats], present: Bools) -> None:
    with path.open("w", newline="") as file:
        log = csv.writer(file)
        log.writerow(["opened_at", "started_at", "resolved_at", "effort_minutes", "agent", "outcome"])
        for calls in weeks:
            for (arrival, effort, patience), wait, agent in zip(
                calls, *answered(calls, present), strict=True
            ):
                if np.isinf(wait):
                    log.writerow([_at(arrival), "", _at(arrival + patience), "", "", "abandoned"])
                else:
                    times = map(_at, (arrival, arrival + wait, arrival + wait + effort))
                    log.writerow([*times, f"{effort:.3f}", f"a{agent}", "handled"])


def _at(minute: float) -> str:
    return f"{MONDAY + timedelta(minutes=minute):%Y-%m-%d %H:%M:%S}"
