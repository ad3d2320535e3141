"""Measures how much more than Poisson the counts vary, from day to day and from hour to hour.

Hours are compared with their own day and days with their own week, so neither mistakes a trend for noise.
"""

import math
from dataclasses import dataclass

import numpy as np

from sasoc_engine.demand.history import History, tally
from sasoc_engine.demand.tables import by_day, ratio, row_and_column_factors, shares
from sasoc_engine.model.system import WEEK_MINUTES, Floats

_STANDARD_ERRORS = 2.33  # a factor must stand this far above chance: one Poisson log in a hundred gets one
_SPANS = np.array([15, 30, 60, 120, 240])  # minutes
_EFFORTS_IN_SPAN = 5


@dataclass(frozen=True)
class Busyness:
    day_cv: float
    hour_cv: float
    dispersion: float  # the variance of a typical request's hour over its mean; one for Poisson arrivals

    def variance_of_total(self, expected: Floats) -> Floats:
        """The squared relative spread that these factors give each week's total, by week."""
        hourly = shares(expected)
        hours = (1 + self.day_cv**2) * self.hour_cv**2 * (hourly**2).sum(axis=-1)
        return np.asarray(self.day_cv**2 * (by_day(hourly) ** 2).sum(axis=-1) + hours)


def fit_busyness(history: History, mean_effort_minutes: float, foreseen: Floats | float = 1.0) -> Busyness:
    """`foreseen` has factors on whole days, by week and hour, that are forecast and so are no busyness."""
    counts = history.counts()
    _, rates = row_and_column_factors(counts, history.exposure * foreseen, pull=1.0)
    hourly = history.exposure * foreseen * rates
    of_hours = _excess_variance(_by_weekday(counts), _by_weekday(history.exposure))
    # The model's bursts last exactly one clock hour, and real ones do not. So the hourly factor is raised
    # until it reproduces the variance of arrivals over the time that a queue takes to build up.
    span = int(_SPANS[np.abs(np.log(_SPANS / (_EFFORTS_IN_SPAN * mean_effort_minutes))).argmin()])
    hour_variance = max(of_hours, _variance_over(span, history, hourly))

    # Independent hours do not quite cancel within a day, and that part is already accounted for.
    left_by_hours = hour_variance * _uncancelled(hourly, 24)
    day_variance = _excess_variance(by_day(counts), by_day(hourly), left_by_hours) / (1 + left_by_hours)

    typical_hour = float((hourly**2).sum() / hourly.sum())
    dispersion = 1 + typical_hour * ((1 + day_variance) * (1 + (of_hours or hour_variance)) - 1)
    return Busyness(math.sqrt(day_variance), math.sqrt(hour_variance), dispersion)


def _variance_over(span: int, history: History, hourly: Floats) -> float:
    """The variance of an hourly factor that makes spans of so many minutes vary as they really do."""
    weeks = len(hourly)
    hours = span // 60
    counts = tally((weeks * WEEK_MINUTES // span,), (history.minute / span).astype(np.int64)).reshape(
        weeks, -1
    )
    if hours:
        exposure = hourly.reshape(weeks, -1, hours).sum(axis=2)
        return _excess_variance(_by_weekday(counts), _by_weekday(exposure)) / _uncancelled(hourly, hours)
    whole = np.repeat(history.exposure == 1, 60 // span, axis=1).astype(np.float64)
    return _excess_variance(_by_weekday(counts * whole), _by_weekday(whole))


def _uncancelled(hourly: Floats, hours: int) -> float:
    """The share of an hourly factor's variance that is left in the sum of so many hours."""
    return float((hourly**2).sum() / (hourly.reshape(-1, hours).sum(axis=1) ** 2).sum())


def _by_weekday(table: Floats) -> Floats:
    return table.reshape(len(table), 7, -1).swapaxes(0, 1)


def _excess_variance(counts: Floats, exposure: Floats, explained: float = 0.0) -> float:
    """The variance of a factor on each count of a row x column table; zero unless it is clearly there.

    A moment estimate in which a count weighs by its mean squared, so the busy times decide.
    """
    rows, columns = row_and_column_factors(counts, exposure)
    mean = exposure * rows * columns
    # Fitting a row and a column to each count absorbs part of its variance; this is the part left.
    free = (1 - shares(mean)) * (1 - ratio(mean, mean.sum(axis=-2, keepdims=True)))
    known = mean + explained * mean**2
    excess = ((counts - mean) ** 2 - free * known).sum()
    if excess <= _STANDARD_ERRORS * math.sqrt(2 * max((free * known**2).sum(), 1)):
        return 0.0
    return float(excess / np.maximum((free * mean**2).sum(), 1))
