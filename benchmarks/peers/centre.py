"""A call centre of several shifts and priorities in plain Python. It shares no code with our simulators.

Times are minutes after a Monday.
"""

import heapq
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.peers.phones import MONDAY, WEEK, write_log
from sasoc_engine.model.system import Bools, Floats, Ints

_DAYS = np.array([1.5, 1.2, 1.1, 1.05, 1, 0.06, 0])  # each day's calls, over Friday's
_HOURS = np.array([0] * 8 + [0.6, 1, 1.2, 1.15, 0.9, 1, 1, 0.9, 0.7, 0.2, 0.12, 0.08] + [0] * 4)
_SATURDAY = (np.arange(24) >= 9) & (np.arange(24) < 17)
_SIGMA = 0.6
_CONFIGURATION = """
as_of = {as_of}
[logs]
paths = ["log.csv"]
[logs.columns]
started_at = "started_at"
resolved_at = "resolved_at"
outcome = "outcome"
agent = "agent"
[systems.centre]
shifts = [
  {{ name = "early", days = "Mon-Fri", start = "08:00", end = "16:00" }},
  {{ name = "day", days = "Mon-Fri", start = "09:00", end = "17:00" }},
  {{ name = "late", days = "Mon-Fri", start = "12:00", end = "20:00" }},
  {{ name = "saturday", days = "Sat", start = "09:00", end = "17:00" }},
]
slas = [{{ target = 0.8, within = "30s", measure = "response" }}]
"""


@dataclass(frozen=True)
class Centre:
    """It has a heavy Monday, a quiet evening and a small Saturday. Its people follow the calls."""

    weekly_calls: float
    minutes: float = 4
    patience: float = 4
    day_cv: float = 0.05

    @property
    def rates(self) -> Floats:
        """By hour of the week."""
        shape = np.outer(_DAYS, _HOURS)
        shape[5] *= _SATURDAY
        return self.weekly_calls * shape.ravel() / shape.sum()

    def calls(self, rng: np.random.Generator, week: int = 0) -> Floats:
        """A row for each: its arrival, effort and patience."""
        arrivals = arrivals_at(rng, self.rates * rng.lognormal(0, self.day_cv, 7).repeat(24)) + week * WEEK
        efforts = rng.lognormal(np.log(self.minutes) - _SIGMA**2 / 2, _SIGMA, len(arrivals))
        return np.c_[arrivals, efforts, rng.exponential(self.patience, len(arrivals))]

    def write(self, folder: Path, weeks: int = 8, seed: int = 0, settings: str = "") -> Path:
        """Its log, and a configuration that states neither today's people nor the open hours."""
        load = self.rates * self.minutes / 60
        agents = np.ceil(load + 0.8 * np.sqrt(load)).repeat(60)
        present = np.arange(agents.max())[:, None] < agents
        rng = np.random.default_rng(seed)
        write_log(folder / "log.csv", [self.calls(rng, week) for week in range(weeks)], present)
        as_of = (pd.Timestamp(MONDAY) + pd.Timedelta(weeks=weeks)).date()
        (folder / "sasoc.toml").write_text(_CONFIGURATION.format(as_of=as_of) + settings)
        return folder / "sasoc.toml"


def arrivals_at(rng: np.random.Generator, hourly: Floats) -> Floats:
    hours = np.arange(len(hourly)).repeat(rng.poisson(hourly))
    return np.sort(60 * (hours + rng.random(len(hours))))


def waits_of(calls: Floats, priorities: Ints, present: Bools, overhead: float = 0) -> Floats:
    """Each call's wait, or infinity. `present` is by agent and minute of one week.

    A free agent takes the oldest call of the lowest priority number, and finishes it whatever the time.
    """
    minutes = np.where(present, np.arange(WEEK), np.inf)
    next_present = np.minimum.accumulate(minutes[:, ::-1], axis=1)[:, ::-1].tolist()
    arrivals, efforts, patience = calls.T.tolist()
    ranks = priorities.tolist()
    waits = np.full(len(calls), np.inf)
    free = [(0.0, agent) for agent in range(len(present))]
    queue: list[tuple[int, int]] = []
    come = 0
    while free[0][0] < WEEK:
        now, agent = free[0]
        while come < len(arrivals) and arrivals[come] <= now:
            heapq.heappush(queue, (ranks[come], come))
            come += 1
        if (back := next_present[agent][int(now)]) > now:
            heapq.heapreplace(free, (back, agent))
        elif not queue:
            heapq.heapreplace(free, (arrivals[come] if come < len(arrivals) else np.inf, agent))
        elif now - arrivals[call := heapq.heappop(queue)[1]] <= patience[call]:
            waits[call] = now - arrivals[call]
            heapq.heapreplace(free, (now + efforts[call] + overhead, agent))
    return waits
