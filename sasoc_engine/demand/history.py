"""What a fit starts from: one system's past requests, and which hours the log covers."""

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from sasoc_engine.model.system import WEEK_HOURS, Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class History:
    """Whole weeks on the wall clock. The last five arrays have an entry per request."""

    start: date  # a Monday
    exposure: Floats  # real hours observed, by week and hour of the week; 0 or 2 where the clocks change
    customers: tuple[str, ...]
    minute: Floats  # after the start
    customer: Ints
    priority: Ints
    complexity: Ints  # -1 where the log has none
    effort_minutes: Floats  # NaN where the log has none

    @property
    def hour(self) -> Ints:
        """Each request's hour, counted from the start."""
        return (self.minute / 60).astype(np.int64)

    def counts(self) -> Floats:
        """Requests by week and hour of the week."""
        return tally((self.exposure.size,), self.hour).reshape(self.exposure.shape)

    def typical_efforts(self) -> tuple[list[int], list[float | None]]:
        """By week, how many requests have a recorded effort, and the geometric mean of their minutes."""
        is_recorded = self.effort_minutes > 0
        week = self.hour[is_recorded] // WEEK_HOURS
        counts = np.bincount(week, minlength=len(self.exposure)).tolist()
        logs = np.bincount(week, np.log(self.effort_minutes[is_recorded]), len(counts))
        return counts, [math.exp(log / n) if n else None for log, n in zip(logs, counts, strict=True)]

    def date_of(self, hour: int) -> date:
        return self.start + timedelta(days=int(hour) // 24)

    def hours_on(self, dates: frozenset[date]) -> Bools:
        """By week and hour of the week, whether it falls on one of the dates."""
        return hours_on(dates, self.start, len(self.exposure))

    def without(self, hours: Bools) -> "History":
        """The same history, with those hours marked as unobserved."""
        exposure = np.where(hours, 0.0, self.exposure)
        kept = exposure.ravel()[self.hour] > 0
        return replace(
            self,
            exposure=exposure,
            minute=self.minute[kept],
            customer=self.customer[kept],
            priority=self.priority[kept],
            complexity=self.complexity[kept],
            effort_minutes=self.effort_minutes[kept],
        )


def hours_on(dates: frozenset[date], monday: date, weeks: int) -> Bools:
    """For each hour of so many weeks from that Monday, whether it falls on one of the dates."""
    days = np.isin(np.arange(7 * weeks), [(day - monday).days for day in dates])
    return np.repeat(days, 24).reshape(weeks, -1)


def tally(shape: tuple[int, ...], *indices: Ints, weights: Floats | None = None) -> Floats:
    """A table of how many entries, or how much weight, fall in each place."""
    places = np.ravel_multi_index(indices, shape)
    return np.bincount(places, weights, minlength=int(np.prod(shape))).astype(np.float64).reshape(shape)
